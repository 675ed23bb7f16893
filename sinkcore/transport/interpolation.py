"""Displacement interpolation: at time t, the entry P_ij of a plan is at (1 − t) x_i + t y_j.

A plan has too many entries to draw. These make a smaller one that moves the same mass the same way.
"""

import math

import numpy as np
from scipy.sparse import csr_array

from sinkcore.arrays import Array

MOST_BINS = 100
SCATTERED_BINS = 48  # for points that lie on no grid
FINEST_GRID = 2_000  # steps; points that need more lie on none
NEGLIGIBLE = 1e-6  # of a plan's mass
GOLDEN = (5**0.5 - 1) / 2


def thinned(plan: Array, most: int) -> Array:
    """Reduce a plan to at most `most` entries, by systematic sampling of its mass.

    Keeping only the largest entries would make a blurred plan look sharp. So the mass is cut, in
    the order of the entries, into `most` equal parcels, and each goes to one entry that it covers.
    """
    total = float(plan.sum())
    matters = plan > NEGLIGIBLE * total / plan.size
    if np.count_nonzero(matters) <= most:
        return plan * matters
    # Even marks would pick the same columns in every row.
    marks = np.arange(most) + (0.5 + GOLDEN * np.arange(most)) % 1
    running = np.cumsum(plan)
    picked = np.searchsorted(running, marks * (running[-1] / most))
    parcels = np.zeros(plan.shape)
    np.add.at(parcels.ravel(), picked, total / most)
    return parcels


class Bins:
    """Even bins for the points x and y on a line: their own grid, if they have one.

    Attributes:
        centers: The middle of each bin.
        source: The matrix that sums the source's weights into the bins.
        target: The matrix that sums the target's weights into the bins.
    """

    def __init__(self, x: Array, y: Array) -> None:
        places = np.unique(np.r_[x, y])
        low, span = places[0], np.ptp(places)
        step = _grid_step(places) or span / (SCATTERED_BINS - 1) or 1.0
        steps = round(span / step) + 1
        # A whole number of steps to a bin, or some bins would hold more than their neighbors.
        each = math.ceil(steps / MOST_BINS)
        count = math.ceil(steps / each)
        self.centers: Array = low + step * (each * np.arange(count) + (each - 1) / 2)

        def summing(points: Array) -> csr_array:
            bins, n = np.rint((points - low) / step).astype(int) // each, len(points)
            return csr_array((np.ones(n), (bins, np.arange(n))), shape=(count, n))

        self.source, self.target = summing(x), summing(y)

    def pooled(self, plan: Array) -> Array:
        """The mass that a `plan` between the points moves from each bin to each bin."""
        pooled: Array = (self.target @ (self.source @ plan).T).T
        return pooled


def _grid_step(places: Array) -> float | None:
    """The step of an even grid through these sorted places, to the few digits that files keep."""
    span = float(np.ptp(places))
    gaps = np.diff(places)
    gaps = gaps[gaps > span / FINEST_GRID]
    if not gaps.size:
        return None
    step = span / np.rint(gaps / gaps.min()).sum()
    along = (places - places[0]) / step
    return float(step) if abs(along - np.rint(along)).max() < 0.1 else None
