"""Cutting a contour off at the bounds of its responses."""

import numpy as np

from sinkcore.arrays import Array


def cut_off(corners: Array, low: Array, high: Array) -> Array:
    """The part of a polygon that lies in a box, with as many corners.

    Each run of corners beyond a side is spread along that side, from where the outline leaves the
    box to where it comes back. Moved straight onto the side, they could cross the next contour.
    """
    corners, count = corners.copy(), len(corners)
    for sign, bounds in (-1, low), (1, high):
        for axis, bound in enumerate(np.ravel(bounds)):
            excess = sign * (corners[:, axis] - bound)
            beyond = excess > 0
            for first in np.flatnonzero(beyond & ~np.roll(beyond, 1)):
                run = (first + np.arange(np.roll(beyond, -first).argmin())) % count
                outer, inner = run[[0, -1]], (run[[0, -1]] + [-1, 1]) % count
                shares = excess[inner] / (excess[inner] - excess[outer])
                start, end = corners[inner] + shares[:, None] * (corners[outer] - corners[inner])
                corners[run] = np.linspace(start, end, len(run))
    return np.clip(corners, low, high)
