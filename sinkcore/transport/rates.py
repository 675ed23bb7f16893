"""How fast Sinkhorn's error falls on a balanced problem: the rate it ends at, and a bound."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg import svdvals

from sinkcore.arrays import Array
from sinkcore.driver import iterate
from sinkcore.errors import InputError
from sinkcore.methods.sinkhorn import Sinkhorn
from sinkcore.progress import Progress, quietly
from sinkcore.reference import tight_run
from sinkcore.state import Status
from sinkcore.transport.problem import Transport

SECONDS = 10.0  # for the solve that the prediction needs


@dataclass(frozen=True)
class Rates:
    """Sinkhorn's linear rates: the factors by which an iteration shrinks the error.

    Attributes:
        predicted: The rate near the optimum; NaN if the optimum was not found.
        birkhoff: A rate that holds from the first iteration on; NaN if a pair is forbidden.
        first_gap: The marginal gap after one iteration.
        first_distance: Hilbert's projective distance from the row sums to a, at that time.
    """

    predicted: float
    birkhoff: float
    first_gap: float
    first_distance: float

    def predicted_gap(self, iterations: Array) -> Array:
        """The gap, had it fallen at the predicted rate from the start. Only the slope is meant."""
        gaps: Array = self.first_gap * self.predicted ** (iterations - 1)
        return gaps

    def bound_on_gap(self, iterations: Array) -> Array:
        """Birkhoff's bound on the gap at unit mass: 2 tanh(d/4), for Hilbert's distance d."""
        gaps: Array = 2 * np.tanh(self.first_distance * self.birkhoff ** (iterations - 1) / 4)
        return gaps


def rates(problem: Transport, progress: Progress = quietly) -> Rates:
    """Sinkhorn's rates on a balanced `problem`. `progress` is told how far the work has come."""
    if problem.kind != "balanced":
        raise InputError(f"These rates hold for balanced problems; this one is {problem.kind}.")
    support, predicted, birkhoff = problem.support, math.nan, math.nan
    for state in tight_run(problem):
        progress(min(1.0, state.seconds / SECONDS))
        if state.seconds > SECONDS:
            break
    if state.status is Status.CONVERGED:
        predicted = local_rate(state.plan[np.ix_(support.rows, support.columns)])
    if not support.has_forbidden:
        birkhoff = math.tanh(cost_diameter(support.cost) / (4 * problem.eps)) ** 2
    first = next(iterate(problem, Sinkhorn(), max_iter=1))
    ratios = first.build_plan().sum(axis=1)[support.rows] / support.a
    distance = float(np.ptp(np.log(np.maximum(ratios, 1e-300))))
    return Rates(predicted, birkhoff, first.gaps()["marginal_gap"], distance)


def local_rate(plan: Array) -> float:
    """The asymptotic rate: σ₂² of diag(a)^−½ P diag(b)^−½, for the optimal `plan` P."""
    rows, columns = (np.sqrt(np.maximum(plan.sum(axis=axis), 1e-300)) for axis in (1, 0))
    values = svdvals(plan / rows[:, None] / columns)
    return min(float(values[1]) ** 2, 1.0) if len(values) > 1 else 0.0


def cost_diameter(cost: Array) -> float:
    """Δ, the largest C_ik + C_jl − C_jk − C_il of a finite `cost`: the most that a swap saves."""
    return max(float(np.ptp(cost[i:] - row, axis=1).max()) for i, row in enumerate(cost))


def observed_rate(gaps: Array) -> float:
    """The mean rate over the last tenth of a run's `gaps`, one an iteration; NaN if too few."""
    steps = max(1, len(gaps) // 10)
    if len(gaps) < 2 or not gaps[-1 - steps] > 0:
        return math.nan
    return float((gaps[-1] / gaps[-1 - steps]) ** (1 / steps))
