"""Overrelaxed Sinkhorn with the safeguard of Thibault, Chizat, Dossal and Papadakis.

Algorithm 1 of arXiv:1711.01851.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from sinkcore import validation
from sinkcore.arrays import Array
from sinkcore.interfaces import Method, knob
from sinkcore.state import State
from sinkcore.transport.problem import Transport

MARGIN = 0.01  # the paper's δ


@dataclass(frozen=True)
class OverrelaxedSinkhorn(Method):
    """Sinkhorn's updates, each overshot by a factor ω, for balanced problems.

    A safeguard lowers ω wherever the dual would fall (Thibault, Chizat, Dossal and Papadakis,
    arXiv:1711.01851).

    Args:
        omega: The factor ω; 1 is Sinkhorn. The slower Sinkhorn is, the nearer 2 the best ω lies.
            Beyond the best, it oscillates and can stall.

    Raises:
        InputError: If `omega` is not strictly between 0 and 2.
    """

    omega: float = knob(
        1.8,
        "Overrelaxation ω",
        "How far each update overshoots: 1 is Sinkhorn. Harder problems want more, but too much "
        "oscillates and can stall.",
        *(1.0, 1.2, 1.4, 1.6, 1.7, 1.8, 1.9, 1.92, 1.95, 1.98),
    )

    name = "overrelaxed"
    label = "Overrelaxed Sinkhorn"
    summary = "Overshoot each of Sinkhorn's updates, as far as the dual still rises."
    formula = (
        r"f \gets (1-\omega)f+\omega f_{\text{Sinkhorn}},\qquad "
        r"g \gets (1-\omega)g+\omega g_{\text{Sinkhorn}}"
    )
    takes = ("balanced",)
    _hint = "If the gap oscillates or has stalled, lower ω; if it falls steadily, raise ω a little"
    advice = f"{_hint} or the iteration limit. Or try Auto."
    advice_at_limit = f"{_hint}. Or try Auto."

    def __post_init__(self) -> None:
        validation.number("omega (ω)", self.omega, 0, 2)

    def steps(self, problem: Transport, tol: float) -> Iterator[State]:
        sweep, support, v = problem.sweep(), problem.support, problem.start
        log_rows = sweep.log_row_sums(v)
        u = support.log_a - log_rows  # as good a start as zero, and it cannot overflow
        while True:
            u = self._overshoot(u, support.log_a - log_rows)
            log_columns = sweep.log_column_sums(u)
            v = self._overshoot(v, support.log_b - log_columns)
            work = sweep.work
            log_rows = sweep.log_row_sums(v)
            state = sweep.state(u, v, log_rows, log_columns)
            state.work = work
            yield state

    def _overshoot(self, old: Array, exact: Array) -> Array:
        limit = _largest_safe_omega(float((old - exact).min()), self.omega + MARGIN)
        omega = min(max(1.0, limit - MARGIN), self.omega)
        return old + omega * (exact - old)


def _largest_safe_omega(log_x: float, high: float) -> float:
    """The largest ω up to `high` with φ_ω(x) = x(1 − x^−ω) − ω log x ≥ 0, by bisection."""

    def safe(omega: float) -> bool:
        overshoot = min((1 - omega) * log_x, 700.0)
        return math.expm1(log_x) - math.expm1(overshoot) - omega * log_x >= 0

    if log_x > -1e-6 or safe(high):
        return high
    low = 1.0
    for _ in range(14):
        middle = (low + high) / 2
        low, high = (middle, high) if safe(middle) else (low, middle)
    return low
