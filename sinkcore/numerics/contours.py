"""Contours of a convex function of two variables whose least value is 0, at the origin.

Each contour meets each ray from the origin once. So one table of values along rays gives them all,
over any number of powers of ten.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from sinkcore.arrays import Array
from sinkcore.progress import Progress, quietly

GROWTH = 1.3  # from one radius of the table to the next
MISS = 0.008  # a point whose value is off by this share is found again, by bisection
BISECTIONS = 6
MOST_STRETCH = 1e5
TINY = 1e-300


class Contours(NamedTuple):
    levels: Array  # 1, 2 and 5 times the powers of ten, rising
    directions: Array  # a unit vector for each ray, in order around the origin
    radii: Array  # a row for each level, and a column for each ray


def contours(
    function: Callable[[Array], Array],
    near: float,
    far: float,
    lowest: float,
    progress: Progress = quietly,
) -> Contours:
    """Find the contours from about the level `lowest` out to the radius `far`.

    Args:
        function: Gives the value at each row of an array of points.
        near: A radius within which the function is all but quadratic.
        far: The largest radius at which it is evaluated. Contours beyond it are extrapolated.
        lowest: The least value of interest.
        progress: Is told the share of the work that is done.
    """
    directions = _directions(function, near)
    radii = np.geomspace(near, far, 2 + math.ceil(math.log(far / near, GROWTH)))
    rows = []
    for done, part in enumerate(parts := np.array_split(radii, 6)):
        rows.append(function((part[:, None, None] * directions).reshape(-1, 2)))
        progress(done / len(parts))
    values = np.concatenate(rows).reshape(len(radii), -1)
    logs = np.log(np.maximum.accumulate(np.maximum(values, TINY)))
    # One more row at each end: quadratic far within, and linear far beyond.
    log_radii = np.r_[math.log(near) - 40, np.log(radii), math.log(far) + 10]
    logs = np.vstack([logs[0] - 80, logs, logs[-1] + 10])

    top = min(values[-1].max(), 1e3 * np.median(values[-1]))  # a relaxed side is exponential
    powers = np.arange(math.floor(math.log10(lowest)), math.ceil(math.log10(max(top, lowest))) + 1)
    levels = np.outer(10.0**powers, [1, 2, 5]).ravel()
    wanted, rays = np.log(levels)[:, None], np.arange(len(directions))
    after = np.clip((logs < wanted[:, None]).sum(axis=1), 1, len(logs) - 1)
    low, high = log_radii[after - 1], log_radii[after]
    below, rise = logs[after - 1, rays], logs[after, rays] - logs[after - 1, rays]
    found = low + (high - low) * np.clip((wanted - below) / np.maximum(rise, TINY), 0, 1)

    # The table is too coarse where the function turns sharply.
    level, ray = np.nonzero((after > 1) & (after < len(logs) - 1))
    reached = function(np.exp(found[level, ray])[:, None] * directions[ray])
    missed = abs(reached / levels[level] - 1) > MISS
    level, ray = level[missed], ray[missed]
    low, high = low[level, ray], high[level, ray]
    for _ in range(BISECTIONS if len(ray) else 0):
        middle = (low + high) / 2
        inside = function(np.exp(middle)[:, None] * directions[ray]) < levels[level]
        low, high = np.where(inside, middle, low), np.where(inside, high, middle)
        progress(1.0)
    found[level, ray] = (low + high) / 2
    return Contours(levels, directions, np.exp(found))


def _directions(function: Callable[[Array], Array], near: float) -> Array:
    """Rays that suit the ellipses near the origin, rounder contours far out, and those between."""
    xx, yy, both, opposed = function(near * np.array([[1.0, 0], [0, 1], [1, 1], [1, -1]]))
    xy = (both - opposed) / 4
    (flat, curved), axes = np.linalg.eigh([[xx, xy], [xy, yy]])
    aspect = math.sqrt(curved / max(flat, curved / MOST_STRETCH**2)) if curved > 0 else 1.0
    count = 1 + round(math.log(aspect, 8))
    turns = np.linspace(0, 2 * np.pi, 96 if count == 1 else 64, endpoint=False)
    stretches = np.geomspace(1, aspect, count) if count > 1 else [math.sqrt(aspect)]
    points = np.vstack([np.c_[s * np.cos(turns), np.sin(turns)] for s in stretches]) @ axes.T
    angles = np.unique(np.arctan2(points[:, 1], points[:, 0]).round(12))
    return np.column_stack([np.cos(angles), np.sin(angles)])
