"""The barycenter in one call."""

import warnings
from dataclasses import dataclass

from numpy.typing import ArrayLike

from sinkcore.arrays import Array
from sinkcore.driver import Solution, solve
from sinkcore.interfaces import Method
from sinkcore.shapes.problem import BarycenterProblem
from sinkcore.shapes.state import BarycenterState


@dataclass(frozen=True, eq=False)
class Barycenter:
    """The result of `barycenter`: the density, and the run that found it.

    Attributes:
        density: The barycenter, in the shape of one of the densities. It sums to 1.
        solution: The run. Its `f`, `g` and `plan` have one entry for each density.
    """

    density: Array
    solution: Solution


def barycenter(
    densities: ArrayLike,
    weights: ArrayLike | None,
    eps: float,
    debias: bool = False,
    method: Method | None = None,
    tol: float = 1e-4,
) -> Barycenter:
    """The entropic barycenter of histograms or pictures.

    For the densities a_k, it is the density q that minimizes

        Σ λk W(a_k, q),   W(a, q) = min ⟨C, P⟩ + ε Σ P (log P − 1) over the plans P from a to q

    (Benamou et al., arXiv:1412.5154). Each axis of the grid is `linspace(0, 1)`, and C is the
    squared distance. It warns if the run does not converge.

    Args:
        densities: k histograms of shape (k, n), or k pictures of shape (k, h, w). Entries may be
            zero. Each is scaled to mass 1.
        weights: The k weights λ, which are scaled to sum to 1. Some may be zero. None means equal.
        eps: The weight ε of the entropy. It blurs q by a variance of ε/2 along each axis.
        debias: Take ½ W(q, q) from the objective, which undoes that blur (Janati, Cuturi and
            Gramfort, arXiv:2006.02575). Its finest detail converges slowly.
        method: `Sinkhorn()`, `AccSinkhorn()` or, by default, `Auto()`.
        tol: Stop once the plans' row and column sums are this near a_k and q: in L1, and averaged
            with the weights.

    Returns:
        The `density` q, and the `solution` that found it.

    Raises:
        InputError: If an argument is malformed, a density has no mass, the densities have over
            4,194,304 entries or 4,096 points on an axis, or the method cannot solve a barycenter.
    """
    problem = BarycenterProblem(densities, weights, eps, debias)
    solution = solve(problem, method, tol=tol)
    if not solution.converged:
        warnings.warn(f"The barycenter is not accurate. {solution.message}", stacklevel=2)
    assert isinstance(solution.state, BarycenterState)
    return Barycenter(solution.state.density, solution)
