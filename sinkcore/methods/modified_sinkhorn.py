"""Quantile regression with a projected gradient step for g, in place of the implicit equation.

The idea is Kato and Wang's (arXiv:2603.21554). The formulas and constants are our own.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sinkcore import validation
from sinkcore.interfaces import Diverged, Method, knob
from sinkcore.quantiles.problem import QuantileProblem
from sinkcore.state import State

WINDOW = 50


@dataclass(frozen=True)
class ModifiedSinkhorn(Method):
    """Sinkhorn for `fit_quantiles`, with one gradient step on the covariates' multipliers.

    `Sinkhorn` solves for them in each iteration. The idea is Kato and Wang's (arXiv:2603.21554).

    Args:
        eta: The step η. 1 is natural; a run whose step overshoots ends as "diverged".

    Raises:
        InputError: If `eta` is not a positive number.
    """

    eta: float = knob(
        1.0,
        "Step size η",
        "The length of the gradient step on g: 1 is natural, and much more overshoots.",
        *(0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 1.0, 1.3, 1.6, 2.0, 2.5, 3.0, 5.0),
    )

    name = "modified"
    label = "Modified Sinkhorn"
    summary = "One gradient step on g in each iteration, instead of solving for it."
    formula = (
        r"g_i \gets \mathrm{proj}(g_i-\eta\,\varepsilon\,m_i),\qquad "
        r"m_i=\text{the mean of }x\text{ in row }i,\qquad\text{then } f \text{ and } h"
    )
    takes = ("quantile",)
    advice = "If the gaps oscillate, lower η; otherwise raise the limit or try Auto."
    advice_at_limit = "If the gaps oscillate, lower η; otherwise try Auto."

    def __post_init__(self) -> None:
        validation.number("eta (η)", self.eta)

    def steps(self, problem: QuantileProblem, tol: float) -> Iterator[State]:
        sweep, size = problem.sweep(), len(problem.u)
        radius = 100 * problem.cost_range / problem.eps
        state = sweep.rescale(sweep.at(np.zeros(size), sweep.tilt, problem.start))
        best_before = math.inf
        while True:
            best, falls = math.inf, 0
            for _ in range(WINDOW):
                totals = np.maximum(state.row_moments[:, :1], 1e-300)
                u = state.u - np.log(size * totals[:, 0])
                tilt = state.tilt - self.eta * state.row_moments[:, 1:] / totals
                center = tilt.mean(axis=0)  # h takes this over, so the plan stays as it is
                tilt -= center
                tilt /= np.maximum(1, np.linalg.norm(tilt, axis=1, keepdims=True) / radius)
                before = state
                state = sweep.rescale(sweep.at(u, tilt, state.v + problem.x @ center))
                yield state
                best = min(best, state.residual)
                falls += state.dual < before.dual - before.dual_noise
            if falls > WINDOW / 5 and best > 0.9 * best_before:
                raise Diverged(
                    f"the step η = {self.eta:g} overshoots, so g swings back and forth instead of "
                    f"settling. Try η = {min(self.eta / 2, 1):g}, a larger ε, or Sinkhorn, which "
                    "needs no step."
                )
            best_before = best
