"""The reference law: uniform on (0, 1) for one response, spherical uniform for more.

Its radius is uniform on (0, 1), so the sphere of radius p holds mass p.
"""

import numpy as np

from sinkcore.arrays import Array

DEFAULT_GRID = {1: 100, 2: 400, 3: 600}
_SHELLS = {2: (12, 60), 3: (8, 300)}  # how many, and the points on a sphere of radius 1
_GOLDEN = (1 + 5**0.5) / 2
_PLASTIC = 1.324717957244746  # the golden ratio's counterpart for two coordinates at once


def grid(dimension: int, size: int) -> Array:
    """Points of equal weight that spread evenly over the law."""
    index = np.arange(size)
    radius = (index[:, None] + 0.5) / size
    if dimension == 1:
        return radius
    if dimension == 2:
        return radius * _circle(index / _GOLDEN)
    return radius * _sphere((index / _PLASTIC + 0.5) % 1, index / _PLASTIC**2)


def shells(dimension: int) -> tuple[Array, Array]:
    """Points on concentric spheres, and their weights. Unlike a grid's, their outline is round."""
    count, outermost = _SHELLS[dimension]
    points, weights = [], []
    for radius in (np.arange(count) + 0.5) / count:
        size = max(4 * dimension, round(outermost * radius ** (dimension - 1)))
        points.append(radius * directions(dimension, size))
        weights.append(np.full(size, 1 / (size * count)))
    return np.vstack(points), np.concatenate(weights)


def directions(dimension: int, size: int) -> Array:
    """Unit vectors spread evenly over the sphere; in the plane, in order around the circle."""
    index = np.arange(size)
    if dimension == 2:
        return _circle(index / size)
    return _sphere((index + 0.5) / size, index / _GOLDEN)


def _circle(turns: Array) -> Array:
    return np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)])


def _sphere(height: Array, turns: Array) -> Array:
    z = 2 * height - 1
    return np.column_stack([np.sqrt(1 - z**2)[:, None] * _circle(turns), z])
