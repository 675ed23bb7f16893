"""The cost between two clouds of many points and coordinates, and their principal plane."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.linalg import svds

from sinkcore.arrays import Array, squared_distances
from sinkcore.progress import Progress, quietly

# From this many multiplications on, a matrix product is used. It is ten times as fast, and its
# error is rounding at the size of the largest distance, not of each.
BY_PRODUCT = 200_000_000
ROWS_A_BLOCK = 128


class Plane(NamedTuple):
    """Two clouds along their two main directions, and the share of the variance in those."""

    x: Array
    y: Array
    share: float


def distances(x: Array, y: Array, power: float, progress: Progress = quietly) -> Array:
    """|x_i − y_j| to this `power`, with no second matrix of that size."""
    if x.size * len(y) < BY_PRODUCT:
        found = squared_distances(x, y)
    else:
        middle, found = y.mean(axis=0), np.empty((len(x), len(y)))
        y = y - middle
        lengths = np.einsum("ij,ij->i", y, y)
        for start in range(0, len(x), ROWS_A_BLOCK):
            progress(start / len(x))
            rows, block = x[start : start + ROWS_A_BLOCK] - middle, found[start:][:ROWS_A_BLOCK]
            np.matmul(-2 * rows, y.T, out=block)
            block += lengths + np.einsum("ij,ij->i", rows, rows)[:, None]
            np.maximum(block, 0.0, out=block)
    if power != 2:
        found **= power / 2
    return found


def principal_plane(x: Array, y: Array) -> Plane:
    """Both clouds in the plane that holds most of their pooled variance."""
    both = np.vstack([x, y])
    both -= both.mean(axis=0)
    if not (total := float(np.vdot(both, both))):
        return Plane(0 * x[:, :2], 0 * y[:, :2], 1.0)
    if min(both.shape) > 200:
        _, sizes, axes = svds(both, 2, v0=np.linspace(1, 2, min(both.shape)), tol=1e-6)
    else:
        _, sizes, axes = np.linalg.svd(both, full_matrices=False)
    axes = axes[np.argsort(-sizes)[:2]]
    axes *= np.sign(axes[[0, 1], abs(axes).argmax(axis=1)])[:, None]  # the same way up every time
    places = both @ axes.T
    return Plane(places[: len(x)], places[len(x) :], float(np.vdot(places, places)) / total)
