"""The affine map that best fits a change of colors."""

import numpy as np

from sinkcore.arrays import Array

RIDGE = (0.25 / 255) ** 2  # a variance below that of rounding to 8 bits says nothing of a slope
FREE_GAIN = 2.0  # beyond this, no axis is stretched more than the widest
MARGIN = 0.05  # about the diagonal of a look-up table's cell


class AffineTrend:
    """The least-squares fit of `after` to `before`, which have a color in each row.

    Whatever line or plane holds all of `after`, such as the greys, holds every value of the fit.
    """

    def __init__(self, before: Array, after: Array) -> None:
        self._center, self._mean = before.mean(axis=0), after.mean(axis=0)
        centered = before - self._center
        covariance = centered.T @ centered / len(before)
        cross = centered.T @ (after - self._mean) / len(before)
        variances, self._axes = np.linalg.eigh(covariance)
        by_axis = cross.T @ self._axes / (variances + RIDGE)
        # The narrow axes may hold only noise, which a plan spreads over the whole palette.
        gains = np.linalg.norm(by_axis, axis=0)
        most = max(FREE_GAIN, gains[-1])
        self.slopes: Array = by_axis * (most / np.maximum(gains, most)) @ self._axes.T
        along = centered @ self._axes
        self._box = np.array([along.min(axis=0) - MARGIN, along.max(axis=0) + MARGIN])

    def __call__(self, colors: Array) -> Array:
        """Map colors, with no stretch beyond the fitted ones, or rare colors would be garish."""
        along = self._axes.T @ (colors - self._center).T
        inside = np.clip(along, *self._box[..., None])
        beyond = without_stretch(self.slopes) @ self._axes @ (along - inside)
        values: Array = self._mean + (self.slopes @ self._axes @ inside + beyond).T
        return values


def without_stretch(matrix: Array) -> Array:
    """The nearest matrix that lengthens no vector."""
    left, gains, right = np.linalg.svd(matrix)
    bounded: Array = left * np.minimum(gains, 1) @ right
    return bounded
