"""The map from reference points to whitened responses that an iterate defines, and its inverse."""

import numpy as np

from sinkcore.arrays import Array, row_blocks
from sinkcore.lazy import cached_property
from sinkcore.progress import Progress, quietly
from sinkcore.quantiles import reference
from sinkcore.quantiles.rows import Rows
from sinkcore.quantiles.state import QuantileState

# Radii and directions of the mesh on which Q is inverted.
MESH = {1: (301, 1), 2: (26, 64), 3: (15, 300)}
CHUNK_ENTRIES = 500_000


def between_radii(dimension: int) -> Array:
    """The levels halfway between the mesh's radii, at which `overshoot` is known."""
    steps = MESH[dimension][0] - 1
    return (np.arange(steps) + 0.5) / steps


class QuantileMap:
    """Q(u, x): the least-squares fit of y on (1, x), weighted by the plan's row for u.

    Q(·, x) is the gradient of a potential ψ, so its inverse at y is argmax_u <u, y> − ψ(u, x).
    Where contours cross, that is their monotone rearrangement: regions are always nested.
    """

    def __init__(self, state: QuantileState, progress: Progress = quietly) -> None:
        self.state, self._progress = state, progress
        self._x, self._y = state.rows.x, state.rows.y
        self.dimension = self._y.shape[1]

    def coefficients(self, u: Array) -> Array:
        """For each reference point, Q's intercept and slopes."""
        found = []
        for part in self._chunks(u):
            rows = Rows(part, self._x, self._y, self.state.eps)
            weights = rows.empty()
            sums = self._balance(rows, 1e-5, weights)[2]
            products = (rows.basis[:, :, None] * self._y[:, None, :]).reshape(len(self._y), -1)
            cross = (weights @ products / sums[:, :1]).reshape(len(part), -1, self.dimension)
            ridge = 1e-9 * np.eye(rows.basis.shape[1])
            found.append(np.linalg.solve(rows.moments(sums) + ridge, cross))
        return np.concatenate(found)

    def overshoot(self, x: Array, y: Array) -> Array:
        """How far each y lies beyond each contour of `between_radii`; negative inside it.

        That is the slope in r of the largest <u, y> − ψ(u, x) on the sphere of radius r.
        """
        points = np.hstack([y, np.ones((len(y), 1)), np.broadcast_to(x, (len(y), x.shape[1]))])
        radii, directions = MESH[self.dimension]
        best = np.empty((len(points), radii))
        for part in row_blocks(len(points), radii * directions):
            best[part] = (points[part] @ self._mesh).reshape(-1, radii, directions).max(axis=2)
        return np.diff(best, axis=1) * (radii - 1)

    def levels(self, x: Array, y: Array, margins: Array | float = 0.0) -> Array:
        """The radius of the u that is sent to each y, with the contours moved out by `margins`."""
        levels = np.empty(len(y))
        for part in row_blocks(len(y), MESH[self.dimension][0]):
            levels[part] = _peak(self.overshoot(x if len(x) == 1 else x[part], y[part]) - margins)
        return levels

    @cached_property
    def _mesh(self) -> Array:
        """Columns that, multiplied by (y, 1, x), give <u, y> − ψ(u, x)."""
        radii, count = MESH[self.dimension]
        u = np.linspace(0, 1, radii)[:, None]
        if self.dimension > 1:
            u = u[:, None] * reference.directions(self.dimension, count)
        u = u.reshape(-1, self.dimension)
        columns, chunks = [], self._chunks(u)
        coarse = self.dimension > 1  # its radii are too far apart to notice rough potentials
        for done, part in enumerate(chunks):
            self._progress(done / len(chunks))
            rows = Rows(part, self._x, self._y, self.state.eps, single=coarse)
            tilt, tops, sums = self._balance(rows, 1e-3 if coarse else 1e-5, rows.empty())
            f = rows.eps * (-tops - np.log(sums[:, 0])) - (part**2).sum(axis=1) / 2
            columns.append(np.column_stack([part, f, rows.eps * tilt]))
        return np.concatenate(columns).T.copy()

    def _chunks(self, u: Array) -> list[Array]:
        return np.array_split(u, min(len(u), 1 + len(u) * len(self._y) // CHUNK_ENTRIES))

    def _balance(self, rows: Rows, tol: float, out: Array) -> tuple[Array, Array, Array]:
        """Given h, a new reference point needs only its own f and g. Its neighbor's are a start."""
        grid = self.state.rows.u
        nearest = (rows.u @ grid.T - (grid**2).sum(axis=1) / 2).argmax(axis=1)
        return rows.balance(self.state.tilt[nearest], self.state.v, tol, out)


def _peak(slopes: Array) -> Array:
    """Where in (0, 1) a function with these slopes is highest, by a parabola through its top."""
    steps, each = slopes.shape[1], np.arange(len(slopes))
    best = np.pad(slopes.cumsum(axis=1), ((0, 0), (1, 0))).argmax(axis=1)
    middle = np.clip(best, 1, steps - 1)
    before, after = slopes[each, middle - 1], slopes[each, middle]
    bend = before - after
    peak = np.where(bend > 0, middle + (before + after) / (2 * np.maximum(bend, 1e-30)), best)
    level: Array = np.clip(peak / steps, 0, 1)
    return level
