"""One response: a line in the features for each level, sorted at each x so that none cross.

Sorting is Chernozhukov, Fernández-Val and Galichon's rearrangement (arXiv:0704.3649). Of the
exact lines, those that people report, 0.05 to 0.95, are sorted first and the others kept in
between, so that the line of 0.1 is not displaced wherever that of 0.13 dips below it.
"""

import math

import numpy as np

from sinkcore.arrays import Array, Mask, row_blocks
from sinkcore.quantiles.bounds import ResponseBounds
from sinkcore.quantiles.classical import with_one
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.problem import SMOOTH_EPS
from sinkcore.quantiles.programs import (
    ROUND_LEVELS,
    USUAL_LEVELS,
    Programs,
    line_levels,
    outermost_level,
)
from sinkcore.quantiles.state import QuantileState
from sinkcore.state import Status

ROUNDING = 1e-6  # in whitened units: a quantile this near to a value is that value
SAME_LEVEL = 1e-14
NEGLIGIBLE = 0.01  # a loss of coverage for which it is not worth leaving the classical lines
NOTICEABLE = 0.01  # of the distance between the quartiles
FINEST = 0.05  # over the rows: the line hardly ever changes twice between levels this close


def coverage_lost(design: Design) -> float:
    """The coverage that intervals lose since a line passes through a row for each coefficient."""
    on_the_line = (1 + design.x.shape[1]) / design.weights.effective_rows
    return min(max(on_the_line - NEGLIGIBLE, 0), 0.5)


class Lines:
    """One response's quantiles in the data's units, at rows of x as `Design.read_x` gives them."""

    def __init__(self, design: Design, state: QuantileState, sharp: Array | None) -> None:
        """Take the solver's lines, or the exact `sharp` ones once it has converged."""
        self._design, self._levels = design, line_levels(design)
        grid = state.rows.u[:, 0]
        own = np.gradient(state.psi, grid, axis=0, edge_order=2)
        self._lines = np.column_stack([np.interp(self._levels, grid, each) for each in own.T])
        self._programs, self._lost = None, 0.0
        self.outermost = float(grid[0])  # every lower level has this one's line
        if sharp is not None and state.status is Status.CONVERGED:
            blur_left = max(0.0, 1 - SMOOTH_EPS / state.eps)
            self._lines = sharp + blur_left * (self._lines - sharp)
            self._lost, self.outermost = coverage_lost(design), 2 * outermost_level(design)
            if not blur_left:
                self._programs = Programs(design)
        values, counts = np.unique(design.values, return_counts=True)
        self._tied = values[counts > 1]
        self._bounds = ResponseBounds(design)

    def quantiles(self, levels: Array, places: Array) -> Array:
        """The quantiles, with a row for each row of x and a column for each level."""
        found = np.empty((len(places), len(levels)))
        between = abs(levels[:, None] - self._levels).min(axis=1) > SAME_LEVEL
        paths = {k: self._path(levels[k]) for k in np.flatnonzero(between) if self._programs}
        if self._programs and paths:
            self._programs.lines(np.concatenate(list(paths.values())))  # faster side by side
        for part in row_blocks(len(places), len(self._levels)):
            fan = self._fan(places[part])
            found[part] = self._interpolated(fan, levels)
            for k, path in paths.items():
                found[part, k] = self._along(path, fan, places[part])
        return found

    def corrections(self, levels: Array, places: Array, where: str) -> list[str]:
        """Sentences on where these quantiles leave their lines. `where` names the rows of x."""
        counts, largest = np.zeros(2, int), np.zeros(2)
        for part in row_blocks(len(places), len(self._levels)):
            rows = places[part]
            stages = self._heights(self._lines, rows), self._values(self._lines, rows)
            fan = self._fan(rows)
            found = [self._interpolated(each, levels) for each in (*stages, fan)]
            moves = abs(np.diff(found, axis=0)).max(axis=2)
            spread = np.ptp(self._interpolated(fan, np.array([0.25, 0.75])), axis=1)
            moves *= moves > NOTICEABLE * spread + self._slack(rows, found[-1][:, :1])[:, 0]
            counts += np.count_nonzero(moves, axis=1)
            largest = np.maximum(largest, moves.max(axis=1))
        name, floor, ceiling = self._design.responses[0], self._bounds.floor, self._bounds.ceiling
        ends = " or ".join(
            f"{side} {end:g}"
            for side, end in (("below", floor[0]), ("above", ceiling[0]))
            if np.isfinite(end)
        )
        causes = (
            (f"No row has “{name}” {ends}, but lines go there", "are kept within that range"),
            ("The lines of different levels cross", "are sorted"),
        )
        return [
            f"{cause} at {count:,} of the {len(places):,} {where}. There the quantiles {remedy}, "
            f"which moves them by up to {float(f'{move:.2g}'):,.12g}."
            for (cause, remedy), count, move in zip(causes, counts, largest, strict=True)
            if count
        ]

    def contour(self, level: float, place: Array, points: int | None) -> Array:
        return self.intervals(level, place).T

    def contains(self, level: float, places: Array, values: Array) -> Mask:
        low, high = self.intervals(level, places).T
        y, slack = values[:, 0], self._slack(places, values)[:, 0]
        inside: Mask = (low <= y + slack) & (y - slack <= high)
        return inside

    def level(self, places: Array, values: Array) -> Array:
        """Each value's level. A value that several quantiles share gets the most central one."""
        levels, slack = np.empty(len(values)), self._slack(places, values)
        for part in row_blocks(len(values), len(self._levels)):
            y = values[part]
            fan = self._fan(places if len(places) == 1 else places[part])
            fan = np.where(abs(fan - y) <= slack[part], y, fan)
            levels[part] = np.clip(0.5, self._level(fan, y, fan < y), self._level(fan, y, fan <= y))
        return levels

    def rank(self, places: Array, values: Array) -> Array:
        return self.level(places, values)

    def radius(self, places: Array, values: Array) -> Array:
        """The level of the smallest central interval that holds each row; 1 if none does."""
        distance = abs(2 * self.level(places, values) - 1)
        possible = values[:, 0] <= self._bounds.natural(places)[1][:, 0]
        return np.where((distance < 1) & possible, np.round(distance * (1 - self._lost), 12), 1.0)

    def sample(self, size: int, place: Array, rng: np.random.Generator) -> Array:
        draws = self._interpolated(self._fan(place), rng.random(size)).T
        return np.minimum(draws, self._bounds.natural(place)[1])

    def intervals(self, level: float, places: Array) -> Array:
        """Each row's central interval, widened so that it holds a share `level` of new rows."""
        levels = 0.5 + np.array([-0.5, 0.5]) * level / (1 - self._lost)
        if self._lost:
            blocks = row_blocks(len(places), len(self._levels))
            found = [self._interpolated(self._fan(places[part]), levels) for part in blocks]
            ends = np.vstack([np.empty((0, 2)), *found])
        else:
            ends = self.quantiles(levels, places)
        return np.minimum(ends, self._bounds.natural(places)[1])

    def _interpolated(self, fan: Array, levels: Array) -> Array:
        position = np.round(np.interp(levels, self._levels, np.arange(len(self._levels))), 9)
        low, high = fan[:, np.floor(position).astype(int)], fan[:, np.ceil(position).astype(int)]
        between: Array = low + position % 1 * (high - low)
        return between

    def _path(self, level: float) -> Array:
        """The levels that a bisection visits on its way from the fan's to this one, which is last.

        Each line is kept between those before it. So quantiles never cross, even if they are
        asked for one at a time, and one that crosses no other is left as it is.
        """
        after = int(np.searchsorted(self._levels, level))
        low, high = np.r_[0, self._levels, 1][after : after + 2]
        path = []
        for _ in range(math.ceil(math.log2((high - low) * len(self._design.y) / FINEST))):
            if abs((middle := (low + high) / 2) - level) <= SAME_LEVEL:
                break
            path.append(middle)
            low, high = (middle, high) if middle < level else (low, middle)
        return np.array([*path, level])

    def _along(self, path: Array, fan: Array, places: Array) -> Array:
        assert self._programs
        after = int(np.searchsorted(self._levels, path[-1]))
        low = fan[:, after - 1] if after else -np.inf
        high = fan[:, after] if after < fan.shape[1] else np.inf
        for level, line in zip(
            path, self._values(self._programs.lines(path), places).T, strict=True
        ):
            value: Array = np.clip(line, low, high)
            low, high = (value, high) if level < path[-1] else (low, value)
        return value

    def _fan(self, places: Array) -> Array:
        """Each row's quantiles at all the levels that have lines, sorted so that none cross."""
        fan, far = self._values(self._lines, places), (len(self._levels) - len(USUAL_LEVELS)) // 2
        if self._programs:
            rounded = abs(self._levels[:, None] - ROUND_LEVELS).argmin(axis=0)
            fan[:, rounded] = np.sort(fan[:, rounded], axis=1)
            walls = np.pad(fan[:, rounded], ((0, 0), (1, 1)), constant_values=(-np.inf, np.inf))
            after = np.searchsorted(rounded, np.arange(len(self._levels)))
            fan = np.clip(fan, walls[:, after], walls[:, after + 1])
        fan[:, far : fan.shape[1] - far].sort(axis=1)
        # The farthest lines rest on a handful of rows, so they yield to the others.
        fan[:, -far - 1 :] = np.maximum.accumulate(fan[:, -far - 1 :], axis=1)
        fan[:, far::-1] = np.minimum.accumulate(fan[:, far::-1], axis=1)
        return fan

    def _values(self, lines: Array, places: Array) -> Array:
        values = self._heights(lines, places)
        # Inside the data a response of one sign keeps it, and a share stays one. Beyond, a trend
        # may carry it across.
        floor, ceiling = self._bounds.floor[0], self._bounds.ceiling[0]
        if np.isfinite([floor, ceiling]).any():
            edge = np.clip(places, *self._bounds.box)
            at_edge = values if (edge == places).all() else self._heights(lines, edge)
            kept = np.clip(at_edge, floor, ceiling)
            values = np.where(kept == at_edge, values, kept + (values - at_edge))
        return np.minimum(values, ceiling) if self._bounds.capped[0] else values

    def _heights(self, lines: Array, places: Array) -> Array:
        x = self._design.whiten_x(places)
        whitened = (with_one(x) @ lines.T)[:, :, None]
        heights = self._design.restore_y(whitened, x[:, None])[:, :, 0]
        if not len(self._tied):
            return heights
        above = self._design.restore_y(whitened + ROUNDING, x[:, None])[:, :, 0]
        nearest = self._tied[np.maximum(np.searchsorted(self._tied, above, "right") - 1, 0)]
        return np.where(abs(nearest - heights) <= above - heights, nearest, heights)

    def _slack(self, places: Array, values: Array) -> Array:
        """The distance that rounding can put between a line and a row that it goes through."""
        x = self._design.whiten_x(places)
        whitened = self._design.whiten_y(values, x)
        low, high = (self._design.restore_y(whitened + k * ROUNDING, x) for k in (0, 1))
        slack: Array = high - low + 1e-12 * abs(values)
        return slack

    def _level(self, fan: Array, y: Array, below: Mask) -> Array:
        """Interpolate y's level from the last quantile `below` it to the next; 0 or 1 outside."""
        count, rows = below.sum(axis=1), np.arange(len(fan))
        after = np.clip(count, 1, len(self._levels) - 1)
        low, high = fan[rows, after - 1], fan[rows, after]
        share = (np.clip(y[:, 0], low, high) - low) / np.maximum(high - low, 1e-300)
        between = self._levels[after - 1] + share * np.diff(self._levels)[after - 1]
        return np.asarray(np.where(count == after, between, count > after), float)
