"""Forbidden pairs: whether a plan can avoid them, and which huge costs amount to them."""

import math
from collections.abc import Iterable

import numpy as np
from scipy import sparse

from sinkcore.arrays import Array, Indices, Mask, row_blocks
from sinkcore.errors import InputError, listed

# Shares of the mass. Weights that miss by the first are forgiven, as float32 ones can; a cost is
# only called avoidable if no more than the second would need it.
FORGIVEN, ROUNDING = 1e-7, 1e-13
UNITS = 2**29  # SciPy's flows are 32-bit integers, and an edge and its reverse add up
DWARFS = 100  # a cost this many times the next is of another order


class Infeasible(InputError):
    """No plan avoids the forbidden pairs: `rows` hold more than the `columns` open to them take.

    If one of the two is empty, the other has no allowed pair at all.
    """

    def __init__(self, message: str, rows: Iterable[int] = (), columns: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.rows, self.columns = list(rows), list(columns)


def route(allowed: Mask, a: Array, b: Array, start: Array | None = None) -> tuple[Array, Indices]:
    """The largest partial plan from a to b on the allowed pairs, and the rows that are stuck.

    `start` is a partial plan to build on. Each round is a maximum flow in whole units of what is
    still to place, so a few rounds reach double precision.
    """
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    n, m = allowed.shape
    plan = np.zeros((n, m)) if start is None else start.copy()
    forward = sparse.csr_array(allowed).astype(np.int32) * UNITS
    while True:
        supply, demand = np.maximum(a - plan.sum(axis=1), 0), np.maximum(b - plan.sum(axis=0), 0)
        if (left := supply.sum()) <= ROUNDING * a.sum():
            return plan, np.empty(0, np.intp)
        unit = left / UNITS
        # The nodes are the source, the rows, the columns and the sink.
        edges = [
            [sparse.csr_array((1, 1), dtype=np.int32), _whole(supply[None], unit), None, None],
            [None, None, forward, None],
            [None, _whole(plan, unit).T, None, _whole(demand[:, None], unit)],
            [sparse.csr_array((1, 1), dtype=np.int32), None, None, None],
        ]
        graph = sparse.block_array(edges, format="csr")  # type: ignore[call-overload]
        found = maximum_flow(graph, 0, n + m + 1)
        moved = found.flow[1 : n + 1, n + 1 : -1].tocoo()
        plan[moved.row, moved.col] = np.maximum(plan[moved.row, moved.col] + unit * moved.data, 0)
        if found.flow_value < UNITS / 2:
            reached = breadth_first_order(graph - found.flow > 0, 0, return_predecessors=False)
            return plan, np.sort(reached[(reached > 0) & (reached <= n)]).astype(np.intp) - 1


def _whole(capacities: Array, unit: float) -> "sparse.csr_array[np.int32, tuple[int, int]]":
    edges = sparse.csr_array(capacities)
    edges.data = np.minimum(edges.data / unit, UNITS)
    return edges.astype(np.int32)


def _bottleneck(allowed: Mask, a: Array, b: Array, slack: float) -> tuple[Mask, Mask] | None:
    """Rows that hold more than the columns open to them can take, and those columns.

    Every line must have an allowed pair.
    """
    # The other columns are closed to all such rows, and the two groups outweigh the whole. That
    # cannot be if no row or column is closed to much, which spares most problems the flow.
    closed_b, closed_a = 0.0, np.zeros(len(b))
    for part in row_blocks(*allowed.shape):
        closed = (~allowed[part]).astype(float)
        closed_b, closed_a = max(closed_b, (closed @ b).max()), closed_a + a[part] @ closed
    if closed_a.max() + closed_b <= a.sum() * (1 + slack):
        return None
    rows = np.zeros(len(a), bool)
    rows[route(allowed, a, b)[1]] = True
    columns = np.asarray(allowed[rows].any(axis=0))
    return (rows, columns) if a[rows].sum() - b[columns].sum() > slack * a.sum() else None


def require_feasible(cost: Array, a: Array, b: Array, rows: Indices, columns: Indices) -> None:
    """Raise `Infeasible` unless a plan has these marginals; `rows` and `columns` name the lines."""
    allowed = np.isfinite(cost)
    require_partners("row", rows[~allowed.any(axis=1)])
    require_partners("column", columns[~allowed.any(axis=0)])
    if found := _bottleneck(allowed, a, b, FORGIVEN):
        held, taken = (w[chosen].sum() / a.sum() for w, chosen in zip((a, b), found, strict=True))
        digits = max(3, 2 - math.floor(math.log10(1 - taken / held)))  # enough to tell them apart
        raise Infeasible(
            f"No plan is feasible: {100 * held:.{digits}g}% of the mass is in "
            f"{_listed('row', rows[found[0]])} and may go only to "
            f"{_listed('column', columns[found[1]])}, with room for {100 * taken:.{digits}g}% "
            "(counting from 0). Allow more pairs, or relax a marginal.",
            rows[found[0]],
            columns[found[1]],
        )


def require_partners(side: str, alone: Indices) -> None:
    """Raise if any line of a hard marginal is `alone`, with no pair allowed."""
    if len(alone):
        raise Infeasible(
            f"No plan is feasible: every pair that could carry the mass of {_listed(side, alone)} "
            "(counting from 0) is forbidden. Allow one, or relax that marginal.",
            **{f"{side}s": alone},
        )


def _listed(side: str, numbers: Indices) -> str:
    noun = side if len(numbers) == 1 else f"{side}s"
    return f"{noun} {listed(numbers.tolist())}"


def can_avoid(allowed: Mask, a: Array, b: Array) -> bool:
    """Whether some plan with these marginals uses only the allowed pairs."""
    connected = allowed.any(axis=1).all() and allowed.any(axis=0).all()
    return bool(connected) and _bottleneck(allowed, a, b, ROUNDING) is None


def prohibitive_cost(cost: Array, marginals: tuple[Array, Array] | None, softness: float) -> float:
    """The least cost from which a pair carries no mass, or infinity if there is none.

    That holds of costs beyond a wide enough gap, if the rest leave a feasible plan: no chain of
    n + m cheaper pairs costs as much. `softness` is the difference in cost that makes a pair's mass
    underflow, and `marginals` are given if both are hard.
    """
    least, chain = float(cost.min()), sum(cost.shape)
    level = float(max(cost.min(axis=1).max(), cost.min(axis=0).max()))  # every line needs a pair
    while level < math.inf:
        above = float(cost.min(where=cost > level, initial=math.inf))
        reach = level + chain * (level - least + softness)
        if above <= reach:
            level = float(cost.max(where=cost <= reach, initial=above))
        elif above == math.inf or marginals is None or can_avoid(cost < above, *marginals):
            return above
        else:
            level = above
    return math.inf


def ordinary_size(cost: Array, a: Array, b: Array) -> float:
    """The largest size of a cost, leaving out those that stand in for infinity.

    Those dwarf all the others, are few or all equal, and can be avoided by a plan from a to b.
    """
    kept = np.ix_(a > 0, b > 0)
    sizes = np.where(cost < math.inf, abs(cost), 0.0)
    ordinary = level = largest = float(sizes.max())
    while below := float(sizes.max(where=sizes < level, initial=0.0)):
        if below > level / DWARFS:
            level = float(sizes.min(where=sizes > level / DWARFS, initial=level))
            continue
        huge = sizes >= level
        few = 2 * huge.sum() < np.isfinite(cost).sum()
        if not (few or level == largest) or cost[huge].min() < 0:
            break
        if not can_avoid((cost < level)[kept], a[a > 0], b[b > 0]):
            break
        ordinary = level = below
    return ordinary
