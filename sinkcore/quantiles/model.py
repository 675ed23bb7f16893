"""A fitted quantile model, in the data's own units."""

from collections.abc import Callable
from typing import Any

import numpy as np

from sinkcore import validation
from sinkcore.arrays import Array, Mask
from sinkcore.driver import Solution
from sinkcore.errors import InputError
from sinkcore.lazy import cached_property
from sinkcore.quantiles import reference
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.problem import DEFAULT_EPS
from sinkcore.quantiles.quantile_map import QuantileMap, between_radii
from sinkcore.quantiles.state import QuantileState

CONTOUR_POINTS = {2: 72, 3: 240}


class QuantileModel:
    """Conditional quantiles, contours, levels and samples."""

    solution: Solution  # set by fit_quantiles

    def __init__(
        self, design: Design, state: QuantileState, margins: Callable[[], Array] | None = None
    ) -> None:
        """`margins` is asked for the calibration when that is first needed."""
        self._design, self._state, self._map = design, state, QuantileMap(state)
        self._find_margins = margins
        self.dimension = len(design.responses)
        self._contours: dict[float, Array] = {}

    def quantile(self, level: Any, x: Any = None) -> Array:
        """One response: the `level` quantile for each row of x.

        With more, `level` is a point u of the unit ball, and each row of the result is Q(u, x).
        """
        if self.dimension == 1:
            u = np.array([validation.number("level", level, 0, 1)])
        else:
            u = validation.real_array("level", level)
            if u.shape != (self.dimension,) or not np.linalg.norm(u) <= 1:
                raise InputError(
                    f"With {self.dimension} responses a level is a point of the unit ball, with "
                    f"{self.dimension} coordinates. For a region of given mass, use contour()."
                )
        rows = self._design.whiten_x(x)
        coefficients = self._coefficients(u[None])[0]
        values = self._design.restore_y(_with_one(rows) @ coefficients, rows)
        return values[:, 0] if self.dimension == 1 else values

    def contour(self, level: float, x: Any = None) -> Array:
        """The boundary of the central region of mass `level`, at one row x.

        One response: an interval's two ends. Two: a closed curve. Three: points of a surface.
        """
        level, row = validation.number("level", level, 0, 1), self._one_row(x)
        if (coefficients := self._contours.get(level)) is None:
            if self.dimension == 1:
                u = np.array([[1 - level], [1 + level]]) / 2
            else:
                u = level * reference.directions(self.dimension, CONTOUR_POINTS[self.dimension])
            if len(self._contours) > 20:
                self._contours.clear()
            coefficients = self._contours[level] = self._coefficients(u)
        points = self._design.restore_y(_with_one(row)[0] @ coefficients, row)
        return np.vstack([points, points[:1]]) if self.dimension == 2 else points

    def level(self, x: Any, y: Any) -> Array:
        """For each row, the level of the quantile (one response) or contour through y."""
        rows = self._design.whiten_x(x)
        return self._map.levels(rows, self._design.whiten_y(y, rows), self._margins)

    def contains(self, level: float, x: Any, y: Any) -> Mask:
        """For each row, whether y lies in the central region of mass `level`."""
        level, found = validation.number("level", level, 0, 1), self.level(x, y)
        return (abs(2 * found - 1) if self.dimension == 1 else found) <= level

    def sample(self, size: int, x: Any = None, *, seed: int | None = None) -> Array:
        """Draws of y given one row x: pairs from the plan, each moved along its row's slopes."""
        size, row = validation.count("size", size), self._one_row(x)
        plan = self._state.build_plan()
        pairs = np.random.default_rng(seed).choice(plan.size, size, p=plan.ravel() / plan.sum())
        i, j = np.unravel_index(pairs, plan.shape)
        slopes = self._map.coefficients(self._state.rows.u)[i, 1:]
        draws = self._design.y[j] + np.einsum("nk,nkd->nd", row - self._design.x[j], slopes)
        return self._design.restore_y(draws, row)

    def _one_row(self, x: Any) -> Array:
        row = self._design.whiten_x(x)
        if len(row) != 1:
            raise InputError(f"x must be one row of covariates here, not {len(row)}.")
        return row

    @cached_property
    def _margins(self) -> Array:
        if self._find_margins is None:
            return np.zeros_like(between_radii(self.dimension))
        # With one response the margins mostly undo the entropy's blur. They fade with it, so that
        # the limit is still classical quantile regression.
        share = min(self._state.eps / DEFAULT_EPS, 1) if self.dimension == 1 else 1
        return share * self._find_margins()

    def _coefficients(self, u: Array) -> Array:
        """Q moves along u by the margin of level |u|, so it remains a gradient."""
        coefficients, radius = self._map.coefficients(u), np.linalg.norm(u, axis=1, keepdims=True)
        levels = between_radii(self.dimension)
        outward = 1 if self.dimension == 1 else u / np.maximum(radius, levels[0])
        coefficients[:, 0] += outward * np.interp(radius, levels, self._margins)
        return coefficients


def _with_one(x: Array) -> Array:
    return np.column_stack([np.ones(len(x)), x])
