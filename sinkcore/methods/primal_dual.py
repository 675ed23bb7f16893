"""Accelerated primal-dual methods with a line search.

APDAGD: Dvurechensky, Gasnikov and Kroshnin, arXiv:1802.04367. APDAMD: Lin, Ho and Jordan,
arXiv:1901.06482, with the mirror map ‖·‖²/2n they use for transport. Under that map the two share
one recursion, and differ in the norm of the line search. Both return an average of plans.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from sinkcore.arrays import Array, log_sum_exp, row_blocks
from sinkcore.interfaces import Method
from sinkcore.state import State
from sinkcore.transport.problem import Transport
from sinkcore.transport.state import TransportState


class AveragedState(TransportState):
    """A state whose plan is an average of plans, and not the exponential of its potentials."""

    average: Array

    def plan_rows(self, rows: slice, out: Array | None = None) -> Array:
        block: Array = np.positive(self.average[rows], out=out)
        return block


@dataclass(frozen=True)
class APDAGD(Method):
    """Adaptive primal-dual accelerated gradient descent, for balanced problems. It has no settings.

    This is Nesterov's method on both potentials, with a line search (Dvurechensky, Gasnikov and
    Kroshnin, arXiv:1802.04367). Its plan is an average of plans, and so not exp((f ⊕ g − C)/ε).
    """

    name = "apdagd"
    label = "APDAGD"
    summary = "Nesterov's method on both potentials, with a line search and an averaged plan."
    formula = (
        r"\zeta \gets \zeta+\alpha\nabla D(\lambda),\qquad "
        r"\bar P \gets \frac{\alpha P(\lambda)+\beta\bar P}{\alpha+\beta},\qquad "
        r"M\alpha^2=\alpha+\beta"
    )
    takes = ("balanced",)
    advice = "Its averaged plan converges slowly: loosen the tolerance, or try Auto."
    advice_at_limit = advice
    norm: ClassVar[float] = 2

    def steps(self, problem: Transport, tol: float) -> Iterator[State]:
        sweep, support, mass = problem.sweep(), problem.support, problem.mass
        n, log_mass = len(support.a), math.log(mass)
        target = np.r_[support.a, support.b] / mass

        def objective(z: Array) -> tuple[float, Array, float]:
            """The dual to minimize, for unit mass; the log row sums; and the log total mass."""
            log_rows = sweep.log_row_sums(z[n:])
            log_total = log_sum_exp(z[:n] + log_rows)
            return log_total - float(target @ z), log_rows, log_total

        zeta = eta = sums = np.zeros(len(target))
        average: Array = np.zeros(support.cost.shape)
        beta, smoothness = 0.0, 1.0
        while True:
            smoothness /= 2
            while True:
                alpha = (1 + math.sqrt(1 + 4 * smoothness * beta)) / (2 * smoothness)
                share = alpha / (alpha + beta)
                point = share * zeta + (1 - share) * eta
                value, log_rows, log_total = objective(point)
                u = point[:n] + log_mass - log_total
                here = sweep.state(u, point[n:], log_rows, sweep.log_column_sums(u))
                marginals = np.r_[here.row_sums, here.column_sums]
                gradient = marginals / mass - target
                move = -share * alpha * gradient
                new_value, _, log_total = objective(point + move)
                bound = gradient @ move + smoothness / 2 * np.linalg.norm(move, self.norm) ** 2
                if new_value - value <= bound + 4e-16 * (abs(log_total) + target @ abs(point) + 1):
                    break
                smoothness *= 2
            # The floor keeps the steps sane once rounding makes the test pass by default.
            smoothness = max(smoothness, 1e-6 * target.max())
            zeta, eta, beta = zeta - alpha * gradient, point + move, beta + alpha
            sums = share * marginals + (1 - share) * sums
            previous, average = average, here.support_plan()
            for rows in row_blocks(n, len(target) - n):  # no third matrix
                average[rows] = share * average[rows] + (1 - share) * previous[rows]
            del previous
            sweep.work += 1
            potentials = eta[:n] + log_mass - log_total, eta[n:], 0.0
            state = AveragedState(
                support, problem.eps, sweep.work, potentials, (sums[:n], sums[n:])
            )
            state.average = average
            yield state


@dataclass(frozen=True)
class APDAMD(APDAGD):
    """APDAGD's mirror-descent form, for balanced problems. It has no settings.

    With the quadratic mirror map of Lin, Ho and Jordan (arXiv:1901.06482), it differs only in that
    its line search uses the maximum norm. Its plan is an average too.
    """

    name = "apdamd"
    label = "APDAMD"
    summary = "APDAGD's mirror-descent form: the line search measures steps in the maximum norm."
    norm = math.inf
