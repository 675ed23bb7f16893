"""The optimal dual value D*, from a solve to a tight tolerance."""

import math
from collections import deque
from collections.abc import Iterator
from numbers import Real
from typing import cast

from sinkcore.driver import iterate
from sinkcore.interfaces import Problem
from sinkcore.state import State, Status
from sinkcore.transport.potentials import Pair, as_state


def tight_run(problem: Problem, enough: float = 0.0) -> Iterator[State]:
    """Iterate Auto to the least residual that rounding allows, or to one that is `enough`."""
    # Rounding in the exponents limits the residual to about 1e-16 · cost range / ε.
    tol = problem.mass * max(1e-9, 1e-14 * problem.cost_range / problem.eps)
    return iterate(problem, tol=max(tol, enough), max_iter=3_000)


class Optimum:
    """D* and its error, from the last state of a tight run. It keeps no problem in memory."""

    def __init__(self, problem: Problem, state: State) -> None:
        state = state.at_best_shift()
        self.dual = state.optimum
        # By concavity D* − D is at most the gradient times the distance left to go.
        distance = 1e-3 * problem.eps if state.status is Status.CONVERGED else problem.cost_range
        self.accuracy = max(state.dual_noise, state.residual * distance)
        if state.eps != problem.eps:
            self.accuracy = math.inf

    def gap(self, dual: float) -> float:
        """D* − `dual`, or NaN where the error in D* would hide that."""
        gap = self.dual - dual
        return gap if gap > 3 * self.accuracy else math.nan


class Reference(Optimum):
    """The optimal dual value D* of a problem, to measure the duality gaps of a run against.

    Args:
        problem: The problem, which `Auto` solves to a residual of about 1e-9 of its mass.
        state: The last state of such a solve, if there has been one already.

    Attributes:
        dual: The optimal dual value D*.
        accuracy: The estimated error of D*; infinite if the solve never reached the problem's ε.
    """

    def __init__(self, problem: Problem, state: State | None = None) -> None:
        super().__init__(problem, state or deque(tight_run(problem), maxlen=1)[0])
        self._problem = problem

    def duality_gap(self, state: State | Pair | float) -> float:
        """The duality gap D* − D, or NaN once it is too small to tell from the error in D*.

        Args:
            state: A state of the run, a pair of potentials (f, g), or a dual value.
        """
        if isinstance(state, Real) or getattr(state, "size", None) == 1:
            return self.gap(cast(float, state))
        return self.gap(as_state(self._problem, state).dual_at(self._problem.eps))
