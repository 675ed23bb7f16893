"""A coarse copy of a transport problem, whose solution is a good start for it.

Rows with about the same costs are merged, and so are columns. Only the costs are used, so this
works for any geometry, and finds out when there is none.
"""

from collections.abc import Callable

import numpy as np

from sinkcore.arrays import Array, Indices, row_blocks, spread
from sinkcore.interfaces import Problem
from sinkcore.state import State
from sinkcore.transport.support import Support

WORTHWHILE = 300_000  # entries
PROBES = 16  # costs by which two rows, or two columns, are compared
MAX_BLUR = 0.05  # the share of those costs' variance that merging may lose

Merged = tuple[Indices, Array]  # the points kept, and the weight that each now carries
Build = Callable[[Array, Array, Array], Problem]  # from a cost and its two weights


class TransportSketch:
    def __init__(self, whole: Support, build: Build, rows: Merged, columns: Merged) -> None:
        self._support = s = whole
        self._strip = s.cost[rows[0]]
        cost = self._strip.take(columns[0], axis=1)
        self.problem, self._entries = build(cost, rows[1], columns[1]), cost.size

    def lift(self, state: State) -> Array:
        """The whole problem's v: every column's update against the merged rows."""
        s, eps = self._support, self.problem.eps
        z = state.f[:, None] - self._strip
        top = z.max(axis=0)
        z -= top
        z *= 1 / eps
        rough = np.clip(z, -40, 0, out=np.empty(z.shape, np.float32))
        v: Array = s.log_b - top / eps - np.log(np.exp(rough, out=rough).sum(axis=0))
        return v / (1 + eps / s.tau_b)

    def work(self, state: State) -> float:
        return (state.work * self._entries + self._strip.size) / self._support.cost.size


def sketch(s: Support, build: Build) -> TransportSketch | None:
    """Build a problem's sketch; None if it is small or its points have no near neighbors."""
    n, m = s.cost.shape
    # Merged weights must still be valid ones, and a merged problem must still be feasible.
    if n * m < WORTHWHILE or max(s.a.sum(), s.b.sum()) >= 1e99 or s.has_forbidden:
        return None
    columns = _merge(s.cost[spread(n, PROBES)].T, s.b)
    rows = _merge(s.cost[:, spread(m, PROBES)], s.a) if columns else None
    return TransportSketch(s, build, rows, columns) if rows and columns else None


def _merge(probes: Array, weights: Array) -> Merged | None:
    """Keep some of the points, and give each the weight of all that are nearest to it."""
    size = len(weights)
    kept = spread(size, round(size**0.75))
    points = probes - probes.mean(axis=0)
    points -= points.mean(axis=1, keepdims=True)  # a potential absorbs a constant in the costs
    points = (points / (abs(points).max() or 1.0)).astype(np.float32)
    lengths = np.einsum("ij,ij->i", points, points)
    # With a column of ones, one product gives <p, q> − |q|²/2, which is largest for the nearest q.
    left = np.column_stack([points, np.ones(size, np.float32)])
    right = np.vstack([points[kept].T, -lengths[kept] / 2])
    blocks = row_blocks(size, len(kept))
    nearest = np.concatenate([(left[part] @ right).argmax(axis=1) for part in blocks])
    miss = points - points[kept[nearest]]
    if not weights @ np.einsum("ij,ij->i", miss, miss) < MAX_BLUR * (weights @ lengths):
        return None
    merged = np.bincount(nearest, weights, len(kept)).astype(float)
    return kept[merged > 0], merged[merged > 0]
