"""The one loop that owns stopping, status, timing and history."""

import copy
import math
import time
from collections.abc import Iterator

import pandas as pd

from sinkcore import validation
from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.interfaces import Diverged, Method, Problem
from sinkcore.lazy import cached_property
from sinkcore.methods.auto import Auto
from sinkcore.state import State, Status
from sinkcore.transport.problem import Transport


def iterate(
    problem: Problem, method: Method | None = None, *, tol: float = 1e-6, max_iter: int = 10_000
) -> Iterator[State]:
    """Yield the state after each iteration. The last one carries the final status."""
    method = Auto() if method is None else method
    if not isinstance(problem, Transport | Problem):  # the protocol alone is slow to check
        raise InputError(
            f"Expected a problem such as Transport(...), not {type(problem).__name__}."
        )
    if not isinstance(method, Method):
        raise InputError(f"Expected a method such as Sinkhorn(), not {method!r}.")
    if problem.kind not in method.takes:
        raise InputError(
            f"{method.label} solves {' and '.join(method.takes)} problems; "
            f"this one is {problem.kind}. Try Auto."
        )
    tol, max_iter = validation.number("tol", tol), validation.count("max_iter", max_iter)
    return _drive(problem, method, tol, max_iter)


def _drive(problem: Problem, method: Method, tol: float, max_iter: int) -> Iterator[State]:
    steps = method.steps(problem, tol)
    state: State | None = None
    seconds, check_below = 0.0, tol
    for iteration in range(1, max_iter + 1):
        began = time.perf_counter()
        try:
            new = next(steps)
            if not (math.isfinite(new.residual) and abs(new.v).max() < 1e200):
                raise Diverged(f"the potentials overflowed. {method.advice}")
            state = new
        except Diverged as reason:
            if state is None:
                raise InputError(f"{method.label} could not start: {reason}") from None
            state = copy.copy(state)  # the last finite iterate, so that the plan is never NaN
            state.status, state.message = Status.DIVERGED, f"Diverged: {reason}"
        else:
            if state.eps == problem.eps and state.residual <= check_below:
                estimate, state.residual = state.residual, state.verify()
                if state.residual <= tol:
                    state.status = Status.CONVERGED
                    state.message = f"Converged: the residual is {state.residual:.2g} ≤ {tol:g}."
                else:
                    vars(state).pop("plan", None)  # the kernel is about to need that memory again
                    check_below = 0.9 * estimate  # a check costs a dense pass: wait for progress
            if iteration == max_iter and state.status is Status.RUNNING:
                state.status = Status.OUT_OF_ITERATIONS
                state.message = _out_of_iterations(problem, method, state, tol)
        seconds += time.perf_counter() - began
        state.iteration, state.seconds = iteration, seconds
        if state.status is not Status.RUNNING:
            break
        yield state
    del steps  # frees the kernel before anyone builds the plan
    assert state is not None
    yield state


def _out_of_iterations(problem: Problem, method: Method, state: State, tol: float) -> str:
    if state.eps != problem.eps:
        return (
            f"Out of iterations while still cooling: this plan is for ε = {state.eps:.2g}, "
            f"not {problem.eps:g}. Raise the iteration limit."
        )
    advice = method.advice
    if state.residual < 1e-15 * problem.mass * (10 + problem.cost_range / problem.eps):
        advice = "That is near the limit of double precision: loosen the tolerance or raise ε."
    return f"Out of iterations with the residual at {state.residual:.2g}, above {tol:g}. {advice}"


def history_row(state: State) -> dict[str, float]:
    row = {
        "iteration": state.iteration,
        "seconds": state.seconds,
        "work": state.work,
        "eps": state.eps,
        "dual": state.dual,
        "residual": state.residual,
        **state.gaps(),
    }
    if state.mu is not None:
        row["mu"] = state.mu
    return row


class Solution:
    """The last state of a run, and the way there."""

    def __init__(self, state: State, rows: list[dict[str, float]]) -> None:
        self.state = state
        self.status, self.message = state.status, state.message
        self.converged = state.status is Status.CONVERGED
        self.iterations, self.seconds = state.iteration, state.seconds
        self.residual = state.residual
        self._rows = rows

    @property
    def plan(self) -> Array:
        return self.state.plan

    @property
    def f(self) -> Array:
        return self.state.f

    @property
    def g(self) -> Array:
        return self.state.g

    @cached_property
    def history(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows)

    def __repr__(self) -> str:
        return f"<Solution after {self.iterations} iterations. {self.message}>"


def solve(
    problem: Problem, method: Method | None = None, *, tol: float = 1e-6, max_iter: int = 10_000
) -> Solution:
    """Run `method` (Auto by default) until the plan's L1 residual is at most `tol`."""
    rows = []
    for state in iterate(problem, method, tol=tol, max_iter=max_iter):
        rows.append(history_row(state))
    return Solution(state, rows)
