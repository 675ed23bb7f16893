"""Weights from a point among two, three or four corners of the unit square, with y downward."""

import numpy as np

from sinkcore.arrays import Array

CORNERS: dict[int, list[tuple[float, float]]] = {
    2: [(0, 0.5), (1, 0.5)],
    3: [(0.5, 0), (0, 1), (1, 1)],
    4: [(0, 0), (1, 0), (0, 1), (1, 1)],
}


def weights_at(count: int, x: float, y: float) -> Array:
    """The corners' weights whose mean is (x, y), once that is moved into the line or triangle."""
    if count == 2:
        return np.array([1 - x, x])
    if count == 3:
        right = min(max(x - 0.5 + y / 2, 0), y)
        return np.array([1 - y, y - right, right])
    return np.outer([1 - y, y], [1 - x, x]).ravel()


def lattice(count: int, side: int) -> list[tuple[float, float]]:
    """Even points over the line, the triangle or the square, with `side` on each edge."""
    steps = np.linspace(0, 1, side).tolist()
    if count == 2:
        return [(x, 0.5) for x in steps]
    if count == 3:
        return [(x + (1 - y) / 2, y) for row, y in enumerate(steps) for x in steps[: row + 1]]
    return [(x, y) for y in steps for x in steps]
