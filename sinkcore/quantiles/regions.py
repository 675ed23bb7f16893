"""Two or three responses: quantiles, contours and ranks, at calibrated levels."""

import numpy as np

from sinkcore.arrays import Array, Mask
from sinkcore.quantiles import reference
from sinkcore.quantiles.bounds import ResponseBounds
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.polygons import cut_off
from sinkcore.quantiles.ranks import RankMap
from sinkcore.quantiles.state import QuantileState

CONTOUR_POINTS = {2: 72, 3: 240}
MOST_DISTINCT_DRAWS = 20_000


class Regions:
    """Several responses' quantiles in the data's units, at rows of x from `Design.read_x`."""

    def __init__(self, design: Design, state: QuantileState, left_out: Array | None) -> None:
        """Calibrate the levels on the rows `left_out`, given as rank lengths and weights.

        Without them, it uses the points to which the plan sends the reference points.
        """
        self._design, self._ranks = design, RankMap(state)
        self._bounds = ResponseBounds(design)
        if left_out is None:
            at_the_mean = np.zeros((1, design.x.shape[1]))
            plan = state.build_plan()
            images = plan @ design.y / plan.sum(axis=1, keepdims=True)
            left_out = np.c_[self._ranks.lengths(at_the_mean, images), np.ones(len(images))]
        self._left_out, count = left_out, len(left_out)
        lengths, weights = left_out[np.argsort(left_out[:, 0])].T
        # Tied rows would give two levels one contour.
        self._lengths = np.r_[0, lengths + 1e-7 * np.arange(1, count + 1) / count]
        self._levels = np.r_[0, np.cumsum(weights / weights.mean())] / (count + 1)

    def refitted(self, design: Design, state: QuantileState) -> "Regions":
        """The regions of another fit, with this one's calibration."""
        return Regions(design, state, self._left_out)

    def quantile(self, u: Array, places: Array) -> Array:
        """The vector quantile Q(u, x). Either argument may be one row."""
        # A contour reaches equally far in rank on every side, also where no row can lie.
        return np.clip(self._unbounded(u, places), *self._bounds.seen(places))

    def _unbounded(self, u: Array, places: Array) -> Array:
        x = self._design.whiten_x(places)
        level = np.linalg.norm(u, axis=1, keepdims=True)
        ranks = u / np.maximum(level, 1e-300) * np.interp(level, self._levels, self._lengths)
        ranks = np.broadcast_to(ranks, (len(u) if len(x) == 1 else len(x), u.shape[1]))
        return self._design.restore_y(self._ranks.points(ranks, x), x)

    def quantiles(self, levels: Array, places: Array) -> Array:
        """The quantile of each reference point in `levels`, at each row of x."""
        found = self.quantile(np.tile(levels, (len(places), 1)), np.repeat(places, len(levels), 0))
        return found.reshape(len(places), *levels.shape)

    def contour(self, level: float, place: Array, points: int | None) -> Array:
        dimension = len(self._design.responses)
        directions = reference.directions(dimension, points or CONTOUR_POINTS[dimension])
        if dimension != 2:
            return self.quantile(level * directions, place)
        found = cut_off(self._unbounded(level * directions, place), *self._bounds.seen(place))
        return np.vstack([found, found[:1]])

    def contains(self, level: float, places: Array, values: Array) -> Mask:
        return self.level(places, values) <= level + 1e-12

    def level(self, places: Array, values: Array) -> Array:
        return self._polar(places, values)[0]

    def radius(self, places: Array, values: Array) -> Array:
        return self.level(places, values)

    def rank(self, places: Array, values: Array) -> Array:
        levels, directions = self._polar(places, values)
        # Shortened by rounding's worth, so that it is always a valid level.
        return np.minimum(levels, 1 - 1e-15)[:, None] * directions

    def _polar(self, places: Array, values: Array) -> tuple[Array, Array]:
        """Each row's level, and the direction of its rank."""
        x = self._design.whiten_x(places)
        ranks = self._ranks.ranks(x, self._design.whiten_y(values, x))
        lengths = np.hypot.reduce(ranks, axis=1)
        last, left = self._lengths[-1], 1 - self._levels[-1]
        beyond = 1 - left * last / np.maximum(lengths, last)
        levels = np.where(lengths > last, beyond, np.interp(lengths, self._lengths, self._levels))
        low, high = self._bounds.seen(places)
        levels[((values < low) | (values > high)).any(axis=1)] = 1.0
        return levels, ranks / np.maximum(lengths, 1e-300)[:, None]

    def sample(self, size: int, place: Array, rng: np.random.Generator) -> Array:
        distinct = min(size, MOST_DISTINCT_DRAWS)  # each costs a small Newton solve
        u = rng.normal(size=(distinct, len(self._design.responses)))
        u *= rng.random((distinct, 1)) / np.linalg.norm(u, axis=1, keepdims=True)
        draws = self.quantile(u, place)
        return draws if size == distinct else rng.choice(draws, size)
