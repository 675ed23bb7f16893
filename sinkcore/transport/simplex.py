"""One solve of the transport linear program: by POT if it is installed, or else by SciPy."""

import numpy as np
from scipy import sparse

from sinkcore.arrays import Array, Mask
from sinkcore.errors import InputError

FIRST_PAIRS, ADDED_PAIRS = 8, 4  # of each row and each column
# HiGHS's tolerances are absolute and at least 1e-10, so its numbers are made this much larger.
MASS_SCALE, COST_SCALE, TOLERANCE = 1e5, 1e3, 1e-10


def simplex(cost: Array, a: Array, b: Array) -> tuple[Array, Array, Array]:
    """An optimal plan and its two potentials, for unit masses and a cost from 0 to 1."""
    try:
        import ot  # slow to import, and most runs never need it
    except ImportError:  # it has no wheel for some machines
        return _by_scipy(cost, a, b)
    plan, log = ot.emd(a, b, cost, numItermax=2_000_000_000, log=True)
    if log["warning"]:
        raise InputError(f"The network simplex did not reach the optimum: {log['warning']}")
    return np.asarray(plan), log["u"], log["v"]


def _by_scipy(cost: Array, a: Array, b: Array) -> tuple[Array, Array, Array]:
    """Column generation: solve on a few pairs, and add those that the potentials show to gain."""
    reduced = cost - cost.min(axis=1, keepdims=True)
    pairs = _cheapest(reduced - reduced.min(axis=0), FIRST_PAIRS) | _northwest_corner(a, b)
    while True:
        plan, f, g = _on_pairs(cost, a, b, pairs)
        reduced = np.where(pairs, 0.0, cost - f[:, None] - g)
        gaining = reduced < -TOLERANCE / COST_SCALE
        if not gaining.any():
            return plan, f, g
        pairs |= gaining & _cheapest(reduced, ADDED_PAIRS)


def _cheapest(cost: Array, count: int) -> Mask:
    chosen = np.zeros(cost.shape, bool)
    for axis, size in enumerate(cost.shape):
        kept = min(count, size)
        order = np.argpartition(cost, kept - 1, axis).take(range(kept), axis)
        np.put_along_axis(chosen, order, True, axis)
    return chosen


def _northwest_corner(a: Array, b: Array) -> Mask:
    """The pairs of a feasible plan, which fills the rows and the columns in order."""
    ends = np.concatenate([a.cumsum()[:-1], b.cumsum()[:-1]])
    next_row = np.argsort(ends, kind="stable") < len(a) - 1
    pairs = np.zeros((len(a), len(b)), bool)
    pairs[0, 0] = pairs[next_row.cumsum(), (~next_row).cumsum()] = True
    return pairs


def _on_pairs(cost: Array, a: Array, b: Array, pairs: Mask) -> tuple[Array, Array, Array]:
    from scipy.optimize import linprog

    (n, m), (rows, columns) = cost.shape, pairs.nonzero()
    where = np.concatenate([rows, n + columns]), np.tile(np.arange(len(rows)), 2)
    sums = sparse.csr_array((np.ones(2 * len(rows)), where), (n + m, len(rows)))
    # One sum follows from the others. Leaving out the largest lets it absorb their rounding.
    kept = np.arange(n + m) != n + b.argmax()
    found = linprog(
        COST_SCALE * cost[pairs],
        A_eq=sums[kept],
        b_eq=MASS_SCALE * np.concatenate([a, b])[kept],
        method="highs-ds",
        options={
            "presolve": False,
            "primal_feasibility_tolerance": TOLERANCE,
            "dual_feasibility_tolerance": TOLERANCE,
        },
    )
    if not found.success or found.x is None:
        raise InputError(f"The simplex did not reach the optimum: {found.message}")
    plan, potentials = np.zeros((n, m)), np.zeros(n + m)
    plan[pairs] = np.maximum(found.x, 0) / MASS_SCALE
    potentials[kept] = found.eqlin.marginals / COST_SCALE
    return plan, potentials[:n], potentials[n:]
