"""The bounds of Fukunaga and Kasai (arXiv:2205.13846) on SR-Sinkhorn, as printed.

The paper's η is our ε. Its k counts half iterations: our iteration i ends at k = 2i.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from sinkcore.arrays import Array
from sinkcore.transport.problem import Transport


@dataclass(frozen=True)
class Bound:
    """A theorem's bound, as slope · t_k + limit."""

    slope: float
    limit: float


class TheoremBounds:
    def __init__(self, problem: Transport) -> None:
        self.problem = problem
        self.n, self.eps, self.tau = len(problem.a), problem.eps, problem.tau_a
        self.beta = float(problem.b.sum())
        self.cost_max, self.cost_sum = float(problem.cost.max()), float(problem.cost.sum())

    def why_not(self, theorem: str) -> str | None:
        """The assumption of a theorem that this problem breaks, if any."""
        p = self.problem
        if p.tau_a == math.inf or p.tau_b < math.inf:
            return "it needs the rows relaxed and the columns hard"
        if p.cost.shape != (self.n, self.n):
            return "it needs a square cost"
        if p.cost.min() < 0:
            return "it needs a cost with no negative entry"
        if self.cost_max == math.inf:
            return "it needs a cost with no forbidden pair"
        if not (p.a.all() and p.b.all()):
            return "it needs positive weights"
        if theorem in ("4.9", "4.11") and not np.allclose([p.a.sum(), self.beta], 1, rtol=1e-9):
            return f"it needs both masses to be 1, and they are {p.a.sum():.3g} and {self.beta:.3g}"
        return None

    @property
    def r(self) -> float:
        logs = abs(np.log(np.r_[self.problem.a, self.problem.b])).max()
        return float(logs + max(math.log(self.n), self.cost_max / self.eps - math.log(self.n)))

    @property
    def u(self) -> float:
        return self.cost_max + self.eps * math.log(self.problem.a.max() / self.problem.a.min())

    @property
    def c2(self) -> float:
        return 2 * self.beta * math.log(self.n)

    def t(self, k: float) -> float:
        """Lemma 4.3: the bound on ‖log(P_k / P*)‖∞. Theorem 4.7 bounds the columns by it too."""
        decay = math.exp(-((k - 1) / 2 - 1) * math.log1p(self.eps / self.tau))
        return 4 * self.tau / self.eps * self.r * decay

    def functional_gap(self) -> Bound:
        """Theorem 4.1's bound on the gap in the unregularized objective."""
        c1 = (2 * self.n * (self.tau + self.eps) * self.r / self.tau + 1) * self.beta
        return Bound(self.beta * self.cost_sum + self.tau * c1, self.eps * self.c2)

    def iterations_for(self, accuracy: float) -> float:
        """Corollary 4.2's count of half iterations. The problem's ε should be accuracy / 2c₂."""
        logs = math.log(16 * self.tau * self.r * self.c2 * self.functional_gap().slope)
        return 2 * (1 + 2 * self.c2 * self.tau / accuracy) * (logs - 2 * math.log(accuracy)) + 3

    def marginal_gap_any_mass(self, optimal_f: Array) -> Bound:
        """Theorem 4.7's bound on ‖P1 − a‖∞, for any masses."""
        gamma = max(float(self.problem.a.sum()), self.beta)
        return Bound(gamma, gamma * float(abs(optimal_f).max()) / self.tau)

    def marginal_gap(self) -> Bound:
        """Theorem 4.9's bound on ‖P1 − a‖∞, for unit masses."""
        return Bound(1.0, self.u / (self.tau + self.eps))

    def ot_distance_gap(self) -> Bound:
        """Theorem 4.11's bound on the rounded plan's excess cost."""
        entropy = max(float((w - xlogy(w, w)).sum()) for w in (self.problem.a, self.problem.b))
        c3, reach = 2 * math.log(self.n) + 1 - entropy, 2 * self.n * self.cost_max
        return Bound(reach + self.cost_sum, self.eps * c3 + reach * self.u / self.tau)
