"""Response scales and robust spreads, so that a long tail or an outlier does not set the scale."""

from dataclasses import dataclass

import numpy as np

from sinkcore.arrays import Array
from sinkcore.quantiles.classical import with_one
from sinkcore.quantiles.weights import Weights

WILD = 10.0  # robust standard deviations; a table with no row beyond is left as it is
PULLED_IN_TO = 4.0
WORTH_A_SCALE = 0.15  # the gain in log-likelihood, for each row
SKEWED = 0.2  # a log-normal law with σ = 0.25
UNEVEN = 3.0  # between the widest and narrowest spread; the solver itself copes with less
NARROWEST = 0.1  # of the mean spread
_REWEIGHTINGS = 12  # a fixed number: these fits only set a scale, and any scale is valid


@dataclass(frozen=True)
class Linear:
    """The identity scale. The other scales are increasing maps with the same methods."""

    label, short = "linear", "linear"

    def forward(self, values: Array) -> Array:
        return values

    def back(self, values: Array) -> Array:
        return values

    def slope(self, values: Array) -> Array:
        return np.ones_like(values)


@dataclass(frozen=True)
class Log(Linear):
    label, short = "logarithmic", "log"

    def forward(self, values: Array) -> Array:
        return np.log(np.maximum(values, 1e-300))  # a new row at zero is outside every contour

    def back(self, values: Array) -> Array:
        return np.exp(np.minimum(values, 600))

    def slope(self, values: Array) -> Array:
        return 1 / values


@dataclass(frozen=True)
class Asinh(Linear):
    """A scale that is linear within `width` of `origin`, and logarithmic beyond on both sides."""

    origin: float
    width: float
    label, short = "nearly logarithmic (asinh)", "asinh"

    def forward(self, values: Array) -> Array:
        return np.arcsinh((values - self.origin) / self.width)

    def back(self, values: Array) -> Array:
        return self.origin + self.width * np.sinh(np.clip(values, -600, 600))

    def slope(self, values: Array) -> Array:
        return np.asarray(1 / np.hypot(values - self.origin, self.width))


Scale = Linear
LINEAR = Linear()


def logarithmic(values: Array, weights: Weights) -> Scale:
    """The logarithm, or the nearest thing to it that takes zeros and negative values."""
    return Log() if values.min() > 0 else _asinh_from(0.0, values, weights)


def best_scale(x: Array, values: Array, weights: Weights) -> Scale:
    """A scale that makes the residuals much more nearly normal, and x explain no less; or none."""
    low, high = weights.quantile(values, [0.005, 0.995])
    # People can read a logarithm, and it keeps a positive response positive: it wins a near tie.
    head_starts: dict[Scale, float] = {
        _asinh_from(low, values, weights): 0.0,
        _asinh_from(high, values, weights): 0.0,
    }
    strays = (values <= 0).sum() <= max(1, len(values) // 500)  # a wild value must not veto it
    head_starts[Log() if strays else logarithmic(values, weights)] = WORTH_A_SCALE
    # A frequent value, such as no rain, would reward any scale that is steep there.
    which = np.unique(values, return_inverse=True)[1]
    counts = np.bincount(which, weights.relative)
    rows = (counts[which] <= len(values) / 5) & ((values > 0) | ~strays)
    if len(np.unique(values[rows])) < 10:
        return LINEAR
    if _skew(_robust_residuals(x, values, weights), weights) < SKEWED:
        return LINEAR
    judged = x[rows], values[rows], weights[rows]
    plain = _log_likelihoods(*judged, LINEAR)
    best, most = LINEAR, -np.inf
    for scale, head_start in head_starts.items():
        normal, any_shape = _log_likelihoods(*judged, scale) - plain
        gain = head_start + any_shape + normal / 4
        if normal > WORTH_A_SCALE and any_shape > -WORTH_A_SCALE / 2 and gain > most:
            best, most = scale, gain
    return best


def effects_multiply(x: Array, values: Array, weights: Weights) -> bool:
    """Whether x explains a positive response much better on a logarithmic scale."""
    if not x.size or values.min() <= 0:
        return False
    gains = _log_likelihoods(x, values, weights, Log())
    gains -= _log_likelihoods(x, values, weights, LINEAR)
    return bool(gains.min() > 2 * WORTH_A_SCALE)


def tamed(x: Array, values: Array, scale: Scale, weights: Weights) -> Array:
    """Winsorize values that are on `scale`: only an outlier's side matters to a quantile."""
    residuals = _robust_residuals(x, values, weights)
    spread = robust_spread(residuals, weights)
    # On a logarithmic scale even a wild value is only a few deviations out, so all are pulled in.
    calm = scale == LINEAR and abs(residuals).max() <= WILD * spread
    if calm or spread <= 1e-9 * robust_spread(np.diff(values), weights[1:]):
        return values
    limit = PULLED_IN_TO * spread
    return np.where(abs(residuals) > limit, values - residuals + np.sign(residuals) * limit, values)


def spread_line(x: Array, residuals: Array, weights: Weights) -> Array:
    """Coefficients for `spread_at`: how the residuals' size goes with x, if it does so strongly.

    One ε for all would blur the narrow parts of x away, and their contours would hold everything.
    """
    basis, sizes = with_one(x), abs(residuals) / weights.mean(abs(residuals))
    line = even = np.eye(basis.shape[1])[0]
    for _ in range(_REWEIGHTINGS):
        weighted = basis.T * weights.relative / spread_at(x, line) ** 2
        line = (line + np.linalg.lstsq(weighted @ basis, weighted @ sizes)[0]) / 2
    spreads = spread_at(x, line)
    # In log-likelihood.
    gain = weights.effective_rows * weights.mean(1 - np.log(spreads) - sizes / spreads)
    narrow, wide = weights.quantile(spreads, [0.05, 0.95])
    chosen: Array = line if wide > UNEVEN * narrow and gain > 3 * len(line) else even
    return chosen


def spread_at(x: Array, line: Array) -> Array:
    spreads: Array = np.maximum(line[0] + x @ line[1:], NARROWEST)
    return spreads


def robust_spread(residuals: Array, weights: Weights) -> float:
    """A robust standard deviation, from the 0.9 quantile of the nonzero residuals' sizes."""
    return _nonzero_quantile(abs(residuals), weights, 0.9) / 1.645


def is_squashed(values: Array, weights: Weights | None = None) -> bool:
    """Whether three quarters of the values lie in the lowest fifth of a linear axis."""
    # Never the largest value itself: one wild row is no reason for another scale.
    weights = weights or Weights.equal(len(values))
    low, most, high = weights.quantile(values, [0.005, 0.75, 0.995], "lower")
    distinct = len(np.unique(values))
    return bool(distinct > 12 and most - low < (high - low) / 5 and abs(low) < (high - low) / 5)


def _skew(values: Array, weights: Weights) -> float:
    low, middle, high = weights.quantile(values, [0.05, 0.5, 0.95])
    return float(abs(high + low - 2 * middle) / (high - low + 1e-300))


def _nonzero_quantile(sizes: Array, weights: Weights, level: float) -> float:
    if (nonzero := sizes > 0).all():
        return float(weights.quantile(sizes, level))
    return float(weights[nonzero].quantile(sizes[nonzero], level)) if nonzero.any() else 1.0


def _asinh_from(origin: float, values: Array, weights: Weights) -> Asinh:
    return Asinh(float(origin), _nonzero_quantile(abs(values - origin), weights, 0.1))


def _robust_residuals(x: Array, values: Array, weights: Weights) -> Array:
    """Huber's regression, started from the median so that no wild value ever has a full say."""
    basis, centered = with_one(x), values - weights.quantile(values, 0.5)
    residuals: Array = centered
    for _ in range(_REWEIGHTINGS if x.size else 0):
        spread = robust_spread(residuals, weights)
        weighted = basis.T * (weights.relative * spread / np.maximum(abs(residuals), spread))
        residuals = centered - basis @ np.linalg.lstsq(weighted @ basis, weighted @ centered)[0]
    return residuals


def _log_likelihoods(x: Array, values: Array, weights: Weights, scale: Scale) -> Array:
    """A regression's mean log-likelihoods on `scale`: with normal errors, and with any shape.

    Both are up to a constant, and neither depends on the farthest hundredth of the rows.
    """
    residuals = _robust_residuals(x, scale.forward(values), weights)
    edges = weights.quantile(residuals, np.linspace(0.01, 0.99, 11), "nearest")
    spread = weights.std(np.clip(residuals, edges[0], edges[-1])) + 1e-300
    widths = np.maximum(np.diff(edges), spread / 1e3)  # of a histogram with ten equal shares
    stretch = weights.mean(np.log(scale.slope(values)))
    return np.array([stretch - np.log(spread), stretch - np.log(widths).mean()])
