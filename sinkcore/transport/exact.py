"""The unregularized optimum, whatever the sizes of the costs."""

import numpy as np

from sinkcore.arrays import Array, Mask
from sinkcore.errors import InputError
from sinkcore.transport.forbidden import require_feasible
from sinkcore.transport.problem import Transport
from sinkcore.transport.rounding import require_equal_masses
from sinkcore.transport.simplex import simplex

ACCURACY = 1e-8  # of a typical cost that the plan pays
DUST = 1e-14  # of the mass: what rounding can leave on a pair, which a huge cost would magnify
MOST_ROUNDS = 40  # each gains about ten digits, and a float spans 600


def exact_plan(problem: Transport) -> Array:
    """A plan of least ⟨C, P⟩ with marginals a and b: the problem without its ε and τ.

    This is POT's network simplex (Bonneel et al., 2011), repeated if costs of very different sizes
    have cost it digits. Without POT it is SciPy's dual simplex, which is slower. Forbidden pairs
    get no mass.

    Args:
        problem: The problem, of which only the cost and the weights are used.

    Returns:
        A dense float64 plan, of the cost's shape.

    Raises:
        InputError: If the two masses differ, no plan can avoid the forbidden pairs, or the
            simplex does not reach the optimum.
    """
    if not isinstance(problem, Transport):
        raise InputError(f"Expected a Transport(...), not {type(problem).__name__}.")
    require_equal_masses(problem.a, problem.b, "The exact optimum")
    rows, columns = np.flatnonzero(problem.a), np.flatnonzero(problem.b)
    a, b = problem.a[rows] / problem.a.sum(), problem.b[columns] / problem.b.sum()
    cost = problem.cost[np.ix_(rows, columns)]
    forbidden = np.isinf(cost)
    if forbidden.any() and problem.kind != "balanced":  # a balanced one has been checked
        require_feasible(cost, a, b, rows, columns)
    # No chain of allowed pairs costs this much, so a feasible plan has no use for it.
    largest = float(abs(cost).max(where=~forbidden, initial=0.0)) or 1.0
    if largest > 1e290:
        cost, largest = cost * 2.0**-64, largest * 2.0**-64
    cost[forbidden] = 2 * sum(cost.shape) * largest

    found = _refined(cost, a, b)
    found[forbidden] = 0
    plan = np.zeros(problem.cost.shape)
    plan[np.ix_(rows, columns)] = found * problem.a.sum()
    return plan


def _refined(cost: Array, a: Array, b: Array) -> Array:
    """Repeat the simplex, removing huge costs each time, until the plan is accurate.

    It sees only the first digits of the largest cost. If the plan avoids that, it is capped. If
    not, the potentials are taken out of the cost, which changes no plan's rank.
    """
    sizes = cost - cost.min(axis=1, keepdims=True)
    sizes -= sizes.min(axis=0)
    for _ in range(MOST_ROUNDS):
        # The simplex has absolute thresholds, so it gets unit masses and a cost from 0 to 1.
        least, scale = cost.min(), np.ptp(cost) or 1.0
        plan, f, g = simplex((cost - least) / scale, a, b)
        used = plan > np.minimum(DUST, 1e-6 * np.minimum.outer(a, b))
        plan[~used] = 0
        if cost[used].max() == least:
            return plan
        if np.ptp(capped := _capped(cost, used)) < scale / 100:
            cost = capped
            continue
        cost = _less(cost, scale * f + least, scale * g)
        error, paid = cost[used].max() - cost.min(), sizes[used & (sizes > 0)]
        if not paid.size or error <= ACCURACY * np.median(paid):
            return plan
        cost = _capped(cost, used)
    raise InputError(
        "The costs differ too much in size for an exact optimum. Set the huge ones to inf."
    )


def _capped(cost: Array, used: Mask) -> Array:
    """Cap the cost so high that no cycle through a capped pair could beat the `used` pairs."""
    least = cost.min()
    capped: Array = np.minimum(cost, least + 2 * sum(cost.shape) * (cost[used].max() - least))
    return capped


def _less(cost: Array, f: Array, g: Array) -> Array:
    """C − (f ⊕ g), with the rounding error of that sum taken out too (Knuth's two-sum)."""
    total = f[:, None] + g
    g_part = total - f[:, None]
    lost = (f[:, None] - (total - g_part)) + (g - g_part)
    reduced: Array = (cost - total) - lost
    return reduced
