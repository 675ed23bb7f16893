"""How far a plan is from optimal, measured on the plan itself."""

import math
import warnings

import numpy as np
from scipy.special import kl_div, xlogy

from sinkcore import validation
from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.state import State
from sinkcore.transport.exact import exact_plan
from sinkcore.transport.forbidden import FORGIVEN, route
from sinkcore.transport.potentials import Pair, as_state, state_of
from sinkcore.transport.problem import Transport
from sinkcore.transport.rounding import round_plan, shrunk_to_fit


def transport_cost(problem: Transport, plan: Array) -> float:
    """⟨C, P⟩, in which a forbidden pair with no mass costs nothing."""
    if problem.support.whole and not problem.support.has_forbidden:
        return float(np.vdot(problem.cost, plan))
    used = plan != 0
    return float(problem.cost[used] @ plan[used])


def rounded(problem: Transport, plan: Array) -> Array:
    """Round a plan as `round_plan` does, but avoiding forbidden and prohibitive pairs."""
    if problem.support.has_forbidden:
        shrunk, a, b = shrunk_to_fit(plan, problem.a, problem.b)
        for limit in problem.support.prohibitive, math.inf:
            allowed = problem.cost < limit
            filled = route(allowed, a, b, shrunk * allowed)[0]
            if filled.sum() >= (1 - FORGIVEN) * a.sum():
                return filled
    return round_plan(plan, problem.a, problem.b)


def functional_value(problem: Transport, plan: Array) -> float:
    """The objective without its entropy: <C,P> and the penalties of the relaxed sides."""
    value = transport_cost(problem, plan)
    for tau, axis, weights in (problem.tau_a, 1, problem.a), (problem.tau_b, 0, problem.b):
        if tau < math.inf:
            value += tau * _divergence(plan.sum(axis=axis), weights)
    return value


def _divergence(x: Array, y: Array) -> float:
    """KL(x | y). Near x = y the usual form cancels to noise, which a large τ would magnify."""
    near = abs(x - y) < 0.5 * y
    excess = (x[near] - y[near]) / y[near]
    close = y[near] @ ((1 + excess) * np.log1p(excess) - excess)
    return float(close + kl_div(x[~near], y[~near]).sum())


def primal_value(problem: Transport, plan: Array) -> float:
    return functional_value(problem, plan) + problem.eps * float((xlogy(plan, plan) - plan).sum())


def feasible_plan(problem: Transport, plan: Array) -> Array:
    """The plan with its hard marginals made exact."""
    if problem.kind == "balanced":
        return rounded(problem, plan)
    if problem.kind == "unbalanced":
        return plan
    # The floor gives a line whose mass has underflowed something to scale.
    usable = np.outer(problem.a > 0, problem.b > 0) & (problem.cost < problem.support.prohibitive)
    plan = plan + 1e-200 * usable
    axis, weights = (
        (0, problem.b[None, :]) if problem.tau_b == math.inf else (1, problem.a[:, None])
    )
    feasible: Array = plan / np.maximum(plan.sum(axis=axis, keepdims=True), 1e-300) * weights
    return feasible


def certified_gap(problem: Transport, state: State | Pair) -> float:
    """An upper bound on the duality gap D* − D that needs no reference solve.

    Args:
        problem: The `Transport` that was run.
        state: Any state of that run, such as `solution.state`; or a pair of potentials (f, g).

    Returns:
        The objective of the state's plan, once its hard marginals are made exact, minus D.

    Raises:
        InputError: If `state` is neither, or does not fit the problem.
    """
    state = as_state(_transport(problem), state)
    return primal_value(problem, feasible_plan(problem, state.build_plan())) - state.dual


def ot_distance_gap(problem: Transport, plan: Array | Pair, exact: Array | None = None) -> float:
    """The excess cost of a plan over the unregularized optimum, once the plan is made feasible.

    This is Definition 4.1 of Fukunaga and Kasai (arXiv:2205.13846). The rounding is that of
    `round_plan`, or a maximum flow if there are forbidden pairs to avoid.

    Args:
        problem: The problem that gives the cost and the weights.
        plan: A matrix of the cost's shape, with no negative entry; or a pair of potentials (f, g).
            On a 2 × 2 problem, a pair that could be a plan's two rows is read as those.
        exact: The result of `exact_plan(problem)`, to avoid solving for it again.

    Returns:
        ⟨C, round(P)⟩ − ⟨C, exact⟩, in the units of the cost.

    Raises:
        InputError: If the plan is malformed, the masses differ, or no plan has both marginals.
    """
    matrix = _plan(_transport(problem), plan)
    exact = exact_plan(problem) if exact is None else exact
    return transport_cost(problem, rounded(problem, matrix) - exact)


def _transport(problem: object) -> Transport:
    if not isinstance(problem, Transport):
        raise InputError(f"Expected a Transport(...) first, not {type(problem).__name__}.")
    return problem


def _plan(problem: Transport, plan: Array | Pair) -> Array:
    """Check a plan, or build one from a pair of potentials (f, g)."""
    if not isinstance(plan, tuple | list) or len(plan) != 2:
        if hasattr(type(plan), "plan"):
            raise InputError("Expected a plan or a pair (f, g): pass this object's `.plan`.")
        return validation.real_array("plan", plan)
    n, m = problem.cost.shape
    rows = [validation.real_array("plan", row) for row in plan]
    if n == 2 and all(row.shape == (m,) and not (m == 2 and row.min() < 0) for row in rows):
        if m == 2 and isinstance(plan, tuple) and isinstance(plan[0], np.ndarray):
            warnings.warn(
                "Two arrays of length 2 are read as the rows of a plan. If they are the potentials "
                "(f, g), pass np.exp((f[:, None] + g - cost) / eps).",
                stacklevel=3,
            )
        return np.array(rows)
    return state_of(problem, plan).build_plan()
