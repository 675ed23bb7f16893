"""Sinkhorn's algorithm as textbooks first write it, to show why solvers do not."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sinkcore.arrays import Array, bounded_exp
from sinkcore.interfaces import Diverged, Method
from sinkcore.lazy import cached_property
from sinkcore.state import State
from sinkcore.transport.problem import Transport
from sinkcore.transport.state import TransportState

TINY = float(np.finfo(float).tiny)  # below it a float loses digits, and soon is zero
HUGE = 1e280  # a sum of such entries is still finite
HARMLESS = 650  # scalings whose product is under e^650 lift no entry below TINY above 1e-25
REMEDY = "Raise ε, or choose Sinkhorn, which takes the same steps with logarithms."


def kernel(cost: Array, eps: float) -> Array:
    """K = exp(−C/ε) as double precision holds it: zero from C = 745 ε up."""
    with np.errstate(over="ignore", under="ignore"):
        entries: Array = np.exp(-cost / eps)
    return entries


class ScaledState(TransportState):
    """The plan diag(u) K diag(v), which is empty wherever K has underflowed."""

    def __init__(
        self, problem: Transport, k: Array, u: Array, v: Array, sums: tuple[Array, Array], work: int
    ) -> None:
        support, eps = problem.support, problem.eps
        self._k, self._scalings = k, (u, v)
        log_u, log_v = np.log(u), np.log(v)
        if support.offset is not None:
            log_u -= support.offset / eps
        if support.column_offset is not None:
            log_v -= support.column_offset / eps
        super().__init__(support, eps, work, (log_u, log_v, 0.0), sums)

    def plan_rows(self, rows: slice, out: Array | None = None) -> Array:
        u, v = self._scalings
        plan: Array = np.multiply(self._k[rows], v, out=out)
        plan *= u[rows, None]
        return plan

    @cached_property
    def lost(self) -> float:
        """The L1 error in the plan that is due to the entries of K that underflowed."""
        if sum(np.log(each.max()) for each in self._scalings) < HARMLESS:
            return 0.0
        true = bounded_exp(self.support.exponent(slice(None), self.v, self.eps) + self.u[:, None])
        return float(abs(true - self.support_plan())[self._k < TINY].sum())

    @cached_property
    def dual(self) -> float:
        return super().dual - self.eps * self.lost

    def verify(self) -> float:
        # Right sums are not enough: they may be those of another problem, with fewer pairs.
        return super().verify() + 2 * self.lost


@dataclass(frozen=True)
class PlainScaling(Method):
    """Scale the rows and columns of K = exp(−C/ε) itself, for balanced problems. No settings.

    In exact arithmetic its iterates are Sinkhorn's. In double precision K underflows at small ε,
    and the run ends as diverged.
    """

    name = "plain"
    label = "Plain scaling"
    summary = "Sinkhorn's steps on K = exp(−C/ε) itself, which rounds to zero when ε is small."
    formula = (
        r"K_{ij}=e^{-C_{ij}/\varepsilon},\qquad u_i \gets \frac{a_i}{\sum_j K_{ij}v_j},\qquad "
        r"v_j \gets \frac{b_j}{\sum_i K_{ij}u_i}"
    )
    takes = ("balanced",)

    def steps(self, problem: Transport, tol: float) -> Iterator[State]:
        support = problem.support
        cost = problem.cost[np.ix_(support.rows, support.columns)]
        k = kernel(cost, problem.eps)
        u, v = np.ones(len(support.a)), np.ones(len(support.b))
        k_v = k @ v
        for iteration in itertools.count(1):
            with np.errstate(all="ignore"):
                u = support.a / k_v
                k_u = u @ k
                v = support.b / k_u
                k_v = k @ v
                sums = u * k_v, v * k_u
            if not all(((each > 0) & (each < np.inf)).all() for each in (u, v, *sums)):
                if iteration == 1:  # a run needs a state to end on
                    yield _unscaled(problem, k)
                raise Diverged(f"{_underflow(k, cost)}{_breakdown(k)} {REMEDY}")
            state = ScaledState(problem, k, u, v, sums, 2 * iteration)
            yield state
            if state.residual <= tol <= 2 * state.lost:
                raise Diverged(
                    f"{_underflow(k, cost)}the sums are met, but by the wrong plan: the right one "
                    f"needs entries that K has lost. {REMEDY}"
                )


def _unscaled(problem: Transport, k: Array) -> State:
    k = np.minimum(k, HUGE)
    u, v = (np.ones(size) for size in k.shape)
    return ScaledState(problem, k, u, v, (k @ v, u @ k), 2)


def _underflow(k: Array, cost: Array) -> str:
    zeros = np.count_nonzero((k == 0) & (cost < np.inf))
    if not zeros:
        return ""
    share = zeros / k.size
    amount = f"{share:.0%}" if 0.01 < share < 0.99 else f"{zeros:,} of the {k.size:,} entries"
    return f"{amount} of K = exp(−C/ε) underflowed to zero, and "


def _breakdown(k: Array) -> str:
    if k.max() == np.inf:
        return "a negative cost made K overflow."
    for line, axis in ("row", 1), ("column", 0):
        if not k.any(axis=axis).all():
            return f"a whole {line} is zero, so scaling it divides by zero."
    return "the scalings u and v left the range of a float, which ends near 1e308."
