"""The Sinkhorn divergence between two clouds of points."""

import contextlib
import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sinkcore import validation
from sinkcore.arrays import Array, squared_distances
from sinkcore.driver import Solution, solve
from sinkcore.errors import InputError
from sinkcore.numerics.memory import free_bytes
from sinkcore.transport.clouds import CloudTransport
from sinkcore.transport.problem import Transport

MAX_POINTS = 20_000  # a cloud is also moved to itself, and that is the most `Transport` takes
FARTHEST = 1e100  # a coordinate whose square is still a cost
STORED_ENTRIES = 250_000  # up to here a cost is too small to be worth computing again
TOL = 1e-7  # the error of a dual value goes as the square of this


def divergence(
    x: ArrayLike,
    y: ArrayLike,
    a: ArrayLike | None = None,
    b: ArrayLike | None = None,
    eps: float = 0.1,
) -> float:
    """The Sinkhorn divergence between two weighted point clouds, as a float.

    For the clouds α = Σ a_i δ(x_i) and β = Σ b_j δ(y_j), it is

        S = OT(α, β) − ½ OT(α, α) − ½ OT(β, β),   OT = min ⟨C, P⟩ + ε KL(P | a ⊗ b)

    with C = |x − y|², not rescaled (Feydy et al., arXiv:1810.08278). Unlike OT, it is 0 for equal
    clouds and positive for all others. It warns if one of its three runs does not converge.

    It holds one matrix at a time: 8n² bytes for the larger cloud's n points, or 3.2 GB for 20,000.

    Args:
        x: n points, one a row; or n numbers, for points on a line.
        y: m points with as many coordinates. A DataFrame with the columns of `x` in another order
            is matched by label, with a warning.
        a: The n weights of `x`, which are scaled to sum to 1; by default equal. Some may be zero.
            A Series with the labels of `x.index` in another order is matched likewise.
        b: The m weights of `y`, scaled and matched as `a` is.
        eps: The weight ε of the entropy, in the units of the squared distance. As it falls, S tends
            to the squared Wasserstein distance; as it grows, to the squared distance of the means.

    Returns:
        S, in the units of the squared distance.

    Raises:
        InputError: If an argument is malformed, a cloud has more than 20,000 points, or that matrix
            does not fit in memory.
    """
    y = validation.aligned("y", y, "columns", "x", x, "columns")
    a = validation.aligned("a", a, "index", "x", x, "index")
    b = validation.aligned("b", b, "index", "y", y, "index")
    (x, a), (y, b) = _cloud("x", x, "a", a), _cloud("y", y, "b", b)
    if x.shape[1] != y.shape[1]:
        raise InputError(
            f"The points of x have {x.shape[1]} coordinates and those of y have {y.shape[1]}; "
            "give each point as a row."
        )
    most = max(len(x), len(y))
    needed = 8 * most**2
    with contextlib.suppress(MemoryError):
        if most**2 <= STORED_ENTRIES or needed < free_bytes():
            np.empty(needed, np.uint8)  # under a cap this fails now, and not after a run or two
            between = _dual(x, y, a, b, eps)
            return debiased(between, _dual(x, x, a, a, eps), _dual(y, y, b, b, eps))
    raise InputError(
        f"A cloud of {most:,} points needs a matrix of {needed / 1e9:.2g} GB, and there is not "
        "enough free memory. Subsample it: half the points need a quarter of the memory."
    )


def _dual(x: Array, y: Array, a: Array, b: Array, eps: float) -> float:
    if len(x) * len(y) <= STORED_ENTRIES:
        solution = couple(x, y, a, b, eps)
    else:
        solution = solve(CloudTransport(x, y, a, b, eps), tol=TOL)
    if not solution.converged:
        warnings.warn(f"The divergence is not accurate. {solution.message}", stacklevel=3)
    return solution.state.dual


def couple(
    x: Array, y: Array, a: Array | None, b: Array | None, eps: float, tol: float = TOL
) -> Solution:
    return solve(Transport(squared_distances(x, y), a, b, eps), tol=tol)


def debiased(between: float, first: float, second: float) -> float:
    """The Sinkhorn divergence from its three dual values, whose entropy constants cancel."""
    return max(between - (first + second) / 2, 0.0)  # only rounding could make it negative


def _cloud(name: str, given: Any, weights_name: str, weights: Any) -> tuple[Array, Array]:
    points = validation.real_array(name, given)
    if points.ndim not in (1, 2) or not points.size:
        raise InputError(f"{name} must hold points, one a row; its shape is {points.shape}.")
    if len(points) > MAX_POINTS:
        raise InputError(f"{name} has {len(points):,} points, over {MAX_POINTS:,}. Subsample them.")
    validation.require_finite(name, points)
    if abs(points).max() > FARTHEST:
        raise InputError(f"{name} has a coordinate of size {abs(points).max():g}; rescale it.")
    masses = validation.weights(weights_name, weights, len(points), "points", owner=name)
    masses /= masses.sum()
    return np.reshape(points, (len(points), -1))[masses > 0], masses[masses > 0]
