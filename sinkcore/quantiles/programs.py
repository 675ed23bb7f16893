"""The exact line of classical quantile regression at any level, solved when it is first wanted.

Only the rows near a line decide it. So those far above a first guess are merged into one row, and
those far below into another; if each then lies on its side of the result, that is the result for
all the rows. This is the preprocessing of Portnoy and Koenker (1997).
"""

import numpy as np

from sinkcore.arrays import Array
from sinkcore.lazy import cached_property
from sinkcore.progress import Progress, parts, quietly
from sinkcore.quantiles import classical
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.weights import Weights, merge_equal_rows

TOL = 1e-11
PILOT_LEVELS = np.array([0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 0.98])
NEAR_ROWS = 2.0  # times the root of rows × coefficients
ON_THE_LINE = 1e-9
FAR = 1e4  # standard deviations; a value much further out would leave the others too few digits
_TAIL = np.array([0.001, 0.0025, 0.005, 0.025])
ROUND_LEVELS = np.arange(1, 20) / 20
USUAL_LEVELS = np.sort(np.r_[_TAIL, np.arange(1, 100) / 100, 1 - _TAIL])


def outermost_level(design: Design) -> float:
    """The level below whose line no row can lie, so that every lower one has the same line."""
    return float(0.5 * design.weights.relative.min() / len(design.y))


def line_levels(design: Design) -> Array:
    """The levels whose lines a model always has. The more rows, the further out they go."""
    halvings = np.ceil(np.log2(_TAIL[0] * 2 * len(design.y)))
    far = _TAIL[0] / 2 ** np.arange(1, halvings + 1)
    return np.sort(np.r_[far, USUAL_LEVELS, 1 - far])


class Programs:
    """The cached exact lines of a design: an intercept and slopes, for its whitened x and y."""

    def __init__(self, design: Design) -> None:
        self.design, self._outermost = design, outermost_level(design)
        self._known: dict[float, Array] = {}
        self._solvers: dict[float, _Solver] = {}

    def lines(self, levels: Array, progress: Progress = quietly) -> Array:
        wanted = np.clip(levels, self._outermost, 1 - self._outermost).tolist()
        if new := sorted(set(wanted) - set(self._known)):
            self._known.update(zip(new, self._solve(np.array(new), progress), strict=True))
        return np.array([self._known[level] for level in wanted])

    def _solve(self, levels: Array, progress: Progress, reach: float = FAR) -> Array:
        """Solve for the lines with outliers clipped to `reach`, as only a row's side matters."""
        if reach not in self._solvers:
            self._solvers[reach] = _Solver(self.design, reach)
        lines, y = self._solvers[reach].solve(levels, progress), self.design.untamed_y[:, 0]
        wild = abs(y) > reach
        heights = lines @ classical.with_one(self.design.x[wild]).T
        if (reached := (heights * np.sign(y[wild]) > reach / 2).any(axis=1)).any():
            lines[reached] = self._solve(levels[reached], lambda _: progress(1.0), reach * FAR)
        return lines


class _Solver:
    def __init__(self, design: Design, reach: float) -> None:
        # Merged, repeated rows and whole-number weights are one program. That matters where
        # several lines are equally good.
        table = np.column_stack([design.places, design.values])
        rows, self._weights = merge_equal_rows(table, design.weights.relative)
        self._weights /= self._weights.mean()
        self._x, self._y = design.x[rows], design.untamed_y[rows, 0].clip(-reach, reach)
        self._basis = classical.with_one(self._x)

    def solve(self, levels: Array, progress: Progress) -> Array:
        rows, size = self._basis.shape
        if size == 1:
            # A level that falls between two rows takes the lower, whatever the rounding.
            found = Weights(self._weights).quantile(self._y, levels * (1 - 1e-12), "inverted_cdf")
            return np.reshape(found, (-1, 1))
        near = int(NEAR_ROWS * np.sqrt(rows * size)) + 4 * size
        if 3 * near > rows:
            return classical.regress(self._x, self._y, self._weights, levels, TOL, progress)
        lines = []
        for batch, share in parts(
            classical.batches(len(levels), max(2 * near, rows // 8)), progress
        ):
            share(0.0)
            lines.append(self._from_near_rows(levels[batch], near))
        return np.concatenate(lines)

    @cached_property
    def _pilot(self) -> tuple[Array, Array]:
        """Rough lines at PILOT_LEVELS, and the spread that they give each row."""
        tol = 0.2 / len(self._y)
        lines = classical.regress(self._x, self._y, self._weights, PILOT_LEVELS, tol)
        spread = self._basis @ (lines[-2] - lines[1])
        return lines, np.maximum(spread, 0.1 * abs(spread).mean() + 1e-6)

    def _from_near_rows(self, levels: Array, near: int) -> Array:
        basis, (pilots, spread) = self._basis, self._pilot
        guesses = np.column_stack([np.interp(levels, PILOT_LEVELS, each) for each in pilots.T])
        residuals = self._y - guesses @ basis.T
        offsets, weights = residuals / spread, Weights(self._weights)
        offsets -= np.array(list(map(weights.quantile, offsets, levels)))[:, None]
        distances = abs(offsets) / np.linalg.norm(basis, axis=1)  # a line is less sure at its ends
        sides = np.where(offsets > 0, 1, -1)

        lines, left = guesses.copy(), np.arange(len(levels))
        while len(left) and 1.5 * near < len(basis):
            kept = np.argpartition(distances[left], near, axis=1)[:, :near]
            far = sides[left]
            np.put_along_axis(far, kept, 0, axis=1)
            x = [basis[kept] * self._weights[kept, None]]
            y = [np.take_along_axis(residuals[left], kept, axis=1) * self._weights[kept]]
            for side in -1, 1:
                members = (far == side) * self._weights
                x.append((members @ basis)[:, None])
                y.append((members * residuals[left]).sum(axis=1, keepdims=True))
            moves = classical.minimize_loss(np.hstack(x), np.hstack(y), levels[left], TOL)
            lines[left] = guesses[left] + moves
            astray = far * (residuals[left] - moves @ basis.T) < -ON_THE_LINE
            # A few rows on the wrong side join the near ones. Many mean that too few were near.
            few = astray.sum(axis=1, keepdims=True) < near / 2
            distances[left] = np.where(astray & few, 0, distances[left])
            left, near = left[astray.any(axis=1)], 2 * near
        if len(left):
            lines[left] = classical.regress(self._x, self._y, self._weights, levels[left], TOL)
        return lines
