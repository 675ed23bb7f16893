"""Array types and small numerical helpers shared by the whole engine."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

Array = NDArray[np.floating[Any]]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# Half a megabyte of float64: a block stays in cache through several passes.
BLOCK_ENTRIES = 65_536


def row_blocks(rows: int, columns: int) -> Iterator[slice]:
    """Cut a matrix into blocks of whole rows, so that no temporary is as large as the matrix."""
    step = max(1, BLOCK_ENTRIES // max(columns, 1))
    return (slice(start, min(start + step, rows)) for start in range(0, rows, step))


def spread(size: int, count: int) -> Indices:
    """Pick up to `count` indices spread over `size`, in golden-ratio steps that match no grid."""
    return np.unique((np.arange(count) * (5**0.5 - 1) / 2 % 1 * size).astype(np.intp))


# On a small problem an iteration's time is NumPy's overhead for each call. These give the same bits
# as x.sum(), x.max() and x.min() of a vector, in a fifth to a half of the time. For the same reason
# the inner loops use `dot` for `@`, and constants that are arrays of no dimensions.
total = np.add.reduce


def largest(x: Array) -> float:
    return x.item(x.argmax())


def smallest(x: Array) -> float:
    return x.item(x.argmin())


_LEAST_EXPONENT, _MOST_EXPONENT = np.array(-650.0), np.array(650.0)


def bounded_exp(x: Array) -> Array:
    """exp(x) without overflow, and without the denormals that slow every later product."""
    result: Array = np.exp(np.minimum(np.maximum(x, _LEAST_EXPONENT), _MOST_EXPONENT))
    return result


def log_sum_exp(x: Array) -> float:
    """log Σ exp(x) of a vector; SciPy's general version costs more than a small sweep."""
    top = largest(x)
    return float(top + np.log(total(np.exp(np.maximum(x - top, _LEAST_EXPONENT)), None)))


def squared_distances(x: Array, y: Array) -> Array:
    """|x_i − y_j|² for two sets of points, one point a row."""
    return cdist(x, y, "sqeuclidean")
