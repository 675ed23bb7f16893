"""Small seeded problems, and your own scaled like them: unit masses, and a largest cost of 1."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sinkcore import validation
from sinkcore.arrays import Array, squared_distances
from sinkcore.errors import InputError
from sinkcore.transport.forbidden import ordinary_size

__all__ = ["Example", "from_cost", "from_points", "make"]


@dataclass(frozen=True, eq=False)
class Example:
    """A problem's data, for `Transport(example.cost, example.a, example.b)`.

    Attributes:
        cost: The n × m cost matrix.
        a: The weights of the rows, which sum to 1.
        b: The weights of the columns, which sum to 1.
        x: The source's points, one a row; None if there is only a cost.
        y: The target's points, or None.
    """

    cost: Array
    a: Array
    b: Array
    x: Array | None = None
    y: Array | None = None


def from_cost(
    cost: ArrayLike,
    a: ArrayLike | None = None,
    b: ArrayLike | None = None,
    *,
    scale: float | None = None,
) -> Example:
    """Make an example from a cost matrix, scaled to unit masses and a largest cost of 1.

    Args:
        cost: An n × m matrix, in which infinity forbids a pair.
        a: The weights of the rows, as in `Transport`. They are divided by their sum.
        b: The weights of the columns, also divided by their sum.
        scale: The divisor of the cost; by default its largest finite size. If that dwarfs the
            other costs, a warning names the `scale` that the Playground would use.

    Returns:
        An `Example` with no points.

    Raises:
        InputError: If an argument is malformed.
    """
    matrix = _matrix("cost", cost, validation.require_costs)
    a = validation.aligned("a", a, "index", "cost", cost, "index")
    b = validation.aligned("b", b, "index", "cost", cost, "columns")
    rows, columns = _unit_weights(matrix, a, b)
    if scale is None:
        scale = float(abs(matrix).max(where=np.isfinite(matrix), initial=0.0)) or 1.0
        if 0 < (ordinary := ordinary_size(matrix, rows, columns)) < scale:
            warnings.warn(
                f"Dividing by the largest cost, {scale:g}, makes the others look alike at any "
                f"usual eps. Pass scale={ordinary!r}, or forbid the dearest pairs with inf.",
                stacklevel=2,
            )
    return Example(matrix / validation.number("scale", scale), rows, columns)


def from_points(
    x: ArrayLike,
    y: ArrayLike,
    a: ArrayLike | None = None,
    b: ArrayLike | None = None,
    *,
    power: float = 2,
) -> Example:
    """Make an example from two point clouds. The cost is a power of distance, over its maximum.

    pandas inputs that share their labels in another order are matched by label, with a warning.

    Args:
        x: The source's n points, one a row.
        y: The target's m points, with as many coordinates.
        a: The n weights of the source, uniform by default. They are divided by their sum.
        b: The m weights of the target.
        power: 2 for the cost |x − y|², and 1 for |x − y|.

    Returns:
        An `Example`.

    Raises:
        InputError: If an argument is malformed.
    """
    y = validation.aligned("y", y, "columns", "x", x, "columns")
    a = validation.aligned("a", a, "index", "x", x, "index")
    b = validation.aligned("b", b, "index", "y", y, "index")
    source, target = _matrix("x", x), _matrix("y", y)
    if source.shape[1] != target.shape[1]:
        raise InputError(
            f"The source's points have {source.shape[1]} coordinates and the target's "
            f"{target.shape[1]}; they need the same number."
        )
    cost = _matrix("cost", squared_distances(source, target))
    cost = cost / (cost.max() or 1.0)
    if validation.number("power", power) != 2:
        cost **= power / 2
    return Example(cost, *_unit_weights(cost, a, b), source, target)


def _unit_weights(cost: Array, a: ArrayLike | None, b: ArrayLike | None) -> tuple[Array, Array]:
    rows = validation.weights("a", a, cost.shape[0], "rows")
    columns = validation.weights("b", b, cost.shape[1], "columns")
    return rows / rows.sum(), columns / columns.sum()


def _matrix(
    name: str, value: ArrayLike, check: Callable[[str, Array], None] = validation.require_finite
) -> Array:
    matrix = validation.real_array(name, value)
    if matrix.ndim != 2 or not matrix.size:
        raise InputError(f"{name} must be a non-empty 2-D table; its shape is {matrix.shape}.")
    check(name, matrix)
    return matrix


def make(name: str, size: int = 64, seed: int = 0, *, power: float = 2) -> Example:
    """Generate one of the Playground's example problems.

    Args:
        name: Histograms on a line: "bumps", "mixtures" or "outlier". Clouds in the plane: "moons",
            "ring", "blobs", "spiral" or "stray". Or "4x4", which ignores `size` and `seed`.
        size: The bins or points on each side, from 2 to 20,000.
        seed: The seed of the random draw.
        power: 2 for the cost |x − y|², and 1 for |x − y|.

    Returns:
        An `Example`.

    Raises:
        InputError: If there is no such name, or a number is out of range.
    """
    size = validation.count("size", size, 2, 20_000)
    rng = np.random.default_rng(validation.count("seed", seed, 0))
    if name == "4x4":
        places = np.arange(4.0)[:, None]
        return from_points(places, places, [4, 3, 2, 1], [1, 2, 2, 5], power=power)
    if name in _HISTOGRAMS:
        grid = np.linspace(0, 1, size)[:, None]
        source, target = (_density(grid, np.array(bumps), rng) for bumps in _HISTOGRAMS[name])
        return from_points(grid, grid, source, target, power=power)
    if name in _CLOUDS:
        return from_points(*_CLOUDS[name](size, rng), power=power)
    known = ", ".join([*_HISTOGRAMS, *_CLOUDS, "4x4"])
    raise InputError(f"There is no example {name!r}; choose from {known}.")


# The center, width and mass of each bump: the source's, then the target's.
_HISTOGRAMS = {
    "bumps": ([(0.3, 0.09, 1)], [(0.65, 0.12, 1)]),
    "mixtures": (
        [(0.2, 0.06, 0.55), (0.6, 0.09, 0.45)],
        [(0.3, 0.05, 0.25), (0.55, 0.05, 0.3), (0.82, 0.06, 0.45)],
    ),
    "outlier": ([(0.22, 0.07, 0.88), (0.92, 0.015, 0.12)], [(0.3, 0.08, 1)]),
}


def _density(grid: Array, bumps: Array, rng: np.random.Generator) -> Array:
    center, width, mass = bumps.T
    center = center + rng.uniform(-0.03, 0.03, len(center))
    shapes = np.exp(-0.5 * ((grid - center) / width) ** 2) + 1e-4
    density: Array = shapes / shapes.sum(axis=0) @ mass
    return density


def _arc(angles: Array, radius: Array | float, noise: float, rng: np.random.Generator) -> Array:
    points = np.column_stack([radius * np.cos(angles), radius * np.sin(angles)])
    return points + rng.normal(0, noise, points.shape)


def _moons(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    half = np.linspace(0, np.pi, n)
    return _arc(half, 1, 0.07, rng), np.array([1.0, 0.1]) - _arc(half[::-1], 1, 0.07, rng)


def _ring(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    blob = rng.normal(0, 0.22, (n, 2))
    by_angle = np.argsort(np.arctan2(blob[:, 1], blob[:, 0]))
    return blob[by_angle], _arc(np.linspace(-np.pi, np.pi, n, endpoint=False), 1, 0.04, rng)


def _blobs(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    left = np.array([[-1, -0.5], [-1, 0.5]])[np.arange(n) * 2 // n]
    right = np.array([[0.8, -0.8], [1.2, 0], [0.8, 0.8]])[np.arange(n) * 3 // n]
    return left + rng.normal(0, 0.16, (n, 2)), right + rng.normal(0, 0.13, (n, 2))


def _spiral(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    along = np.sqrt(np.linspace(0.02, 1, n))
    return rng.uniform(-0.8, 0.8, (n, 2)), _arc(4 * np.pi * along, along, 0.015, rng)


def _stray(n: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Two clouds side by side; the last tenth of the source lies far from both."""
    source, far = rng.normal((-0.45, 0), 0.2, (n, 2)), max(1, n // 10)
    source[-far:] = rng.normal((2.3, 1.3), 0.08, (far, 2))
    return source, rng.normal((0.35, 0), 0.2, (n, 2))


_CLOUDS: dict[str, Callable[[int, np.random.Generator], tuple[Array, Array]]] = {
    "moons": _moons,
    "ring": _ring,
    "blobs": _blobs,
    "spiral": _spiral,
    "stray": _stray,
}
