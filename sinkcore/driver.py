"""The one loop that owns stopping, status, timing and history."""

import copy
import math
import time
from collections.abc import Iterator

import pandas as pd

from sinkcore import validation
from sinkcore.arrays import Array, largest
from sinkcore.errors import InputError
from sinkcore.interfaces import Diverged, Ended, Method, Problem, mass_at
from sinkcore.lazy import cached_property
from sinkcore.methods.auto import Auto
from sinkcore.methods.function import Function, as_method
from sinkcore.state import State, Status
from sinkcore.transport.problem import Transport

RELATIVE_TOL = 1e-6


def iterate(
    problem: Problem,
    method: Method | Function | None = None,
    *,
    tol: float | None = None,
    max_iter: int = 10_000,
) -> Iterator[State]:
    """Run a method one iteration at a time.

    Args:
        problem: The problem to solve, such as a `Transport`.
        method: A method such as `Sinkhorn()`, by default `Auto()`; or your generator function of
            (cost, a, b, eps) that yields (f, g). It gets a relaxed side's τ as `tau_a` or `tau_b`.
        tol: Stop once the L1 residual is at most this; by default 1e-6 of the plan's mass.
        max_iter: Stop after this many iterations.

    Returns:
        An iterator of the `State` after each iteration. The last carries the final status. The
        potentials are the method's own, except that a converged state is at its best shift.

    Raises:
        InputError: If an argument is malformed, or the method does not solve this kind of problem.
    """
    return drive(problem, Auto() if method is None else as_method(method), tol, max_iter)


def drive(
    problem: Problem, method: Method, tol: float | None, max_iter: int, at_limit: bool = False
) -> Iterator[State]:
    """Check the arguments of `iterate`, and start. `at_limit` says that max_iter cannot rise."""
    if not isinstance(problem, Transport | Problem):  # the protocol alone is slow to check
        raise InputError(
            f"Expected a problem such as Transport(...), not {type(problem).__name__}."
        )
    if problem.kind not in method.takes:
        raise InputError(
            f"{method.label} solves {' and '.join(method.takes)} problems; "
            f"this one is {problem.kind}. Try Auto."
        )
    tol = None if tol is None else validation.number("tol", tol)
    return _drive(problem, method, tol, validation.count("max_iter", max_iter), at_limit)


def _drive(
    problem: Problem, method: Method, tol: float | None, max_iter: int, at_limit: bool
) -> Iterator[State]:
    follows_mass = tol is None and problem.kind == "unbalanced"
    tol = RELATIVE_TOL * problem.mass if tol is None else tol
    steps = method.steps(problem, tol)
    state: State | None = None
    seconds, check_below = 0.0, tol
    for iteration in range(1, max_iter + 1):
        began = time.perf_counter()
        try:
            new = next(steps)
            if follows_mass:
                check_share, tol = check_below / tol, RELATIVE_TOL * mass_at(problem, new)
                check_below = check_share * tol
            far = new.surely_above(check_below)
            if not ((far or math.isfinite(new.residual)) and largest(abs(new.v)) < 1e200):
                raise Diverged(f"the potentials overflowed. {_advice(method, at_limit)}")
            state = new
        except Ended as reason:
            assert state is not None
            state = copy.copy(state)  # the same iteration again, now with its status
            state.status, state.message = Status.OUT_OF_ITERATIONS, str(reason)
            break
        except Diverged as reason:
            if state is None:
                raise InputError(f"{method.label} could not start: {reason}") from None
            state = copy.copy(state)  # the last finite iterate, so that the plan is never NaN
            state.status, state.message = Status.DIVERGED, f"Diverged: {reason}"
        else:
            if not far and state.eps == problem.eps and state.residual <= check_below:
                estimate, state.residual = state.residual, state.verify()
                if state.residual <= tol:
                    state = state.at_best_shift()
                    state.status = Status.CONVERGED
                    state.message = "Converged: the residual is {}, within the tolerance of {}."
                    state.message = state.message.format(*_told_apart(state.residual, tol))
                else:
                    vars(state).pop("plan", None)  # the kernel is about to need that memory again
                    check_below = 0.9 * estimate  # a check costs a dense pass: wait for progress
            if iteration == max_iter and state.status is Status.RUNNING:
                state.status = Status.OUT_OF_ITERATIONS
                state.message = _out_of_iterations(problem, method, state, tol, at_limit)
        seconds += time.perf_counter() - began
        state.iteration, state.seconds = iteration, seconds
        if state.status is not Status.RUNNING:
            break
        yield state
    del steps  # frees the kernel before anyone builds the plan
    assert state is not None
    yield state


def _advice(method: Method, at_limit: bool) -> str:
    return method.advice_at_limit if at_limit else method.advice


def _out_of_iterations(
    problem: Problem, method: Method, state: State, tol: float, at_limit: bool
) -> str:
    rounding = 1e-15 * mass_at(problem, state) * (10 + problem.cost_range / problem.eps)
    if state.eps != problem.eps:
        advice = "Raise ε." if at_limit else "Raise the iteration limit."
        if rounding > max(tol, state.residual):
            advice = "Costs this far above ε are beyond double precision: raise ε, or lower them."
        return (
            f"Out of iterations while still cooling: this plan is for ε = {state.eps:.2g}, "
            f"not {problem.eps:g}. {advice}"
        )
    advice = _advice(method, at_limit)
    if state.residual < rounding:
        advice = "That is near the limit of double precision: loosen the tolerance or raise ε."
    residual, wanted = _told_apart(state.residual, tol)
    return f"Out of iterations with the residual at {residual}, above {wanted}. {advice}"


def _told_apart(residual: float, tol: float) -> tuple[str, str]:
    """Format a residual and a tolerance with enough digits to show which is the larger."""
    for digits in range(2, 7):
        if f"{residual:.{digits}g}" != f"{tol:.{digits}g}":
            break
    return f"{residual:.{digits}g}", f"{tol:.{max(digits, 3)}g}"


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
    """The result of `solve`: a run's last state, its plan and its history.

    Attributes:
        status: "converged", "out of iterations" or "diverged", as a `Status`.
        converged: True only if `plan` itself meets the tolerance.
        message: A sentence on how the run ended and what to try.
        iterations: The number of iterations that were run.
        seconds: The solver's time, in seconds.
        residual: The L1 residual of the last iteration.
        state: The last `State`, at its best shift.
        problem: The solved problem. `solve` and `scan` take it, whichever function made it.
    """

    problem: Problem
    _arguments: tuple[Method, float | None, int]  # the method, tol and max_iter, to run it again

    def __init__(self, state: State, rows: list[dict[str, float]]) -> None:
        self.state = state.at_best_shift()
        self.status, self.message = state.status, state.message
        self.converged = state.status is Status.CONVERGED
        self.iterations, self.seconds = state.iteration, state.seconds
        self.residual = state.residual
        self._rows = rows

    @property
    def plan(self) -> Array:
        """The dense float64 plan. Never NaN."""
        return self.state.plan

    @property
    def f(self) -> Array:
        """The row potential, in the units of the cost."""
        return self.state.f

    @property
    def g(self) -> Array:
        """The column potential; in quantile regression, the covariates' multipliers."""
        return self.state.g

    @cached_property
    def history(self) -> pd.DataFrame:
        """A DataFrame with a row for each iteration.

        Its columns are `iteration`, `seconds`, `work`, `eps`, `dual`, `residual`, the gaps of
        `State.gaps`, and for Acc-Sinkhorn `mu`.
        """
        return pd.DataFrame(self._rows[: self.iterations])  # one that ended early repeats its last

    def __repr__(self) -> str:
        return f"<Solution after {self.iterations} iterations. {self.message}>"


def solve(
    problem: Problem,
    method: Method | Function | None = None,
    *,
    tol: float | None = None,
    max_iter: int = 10_000,
) -> Solution:
    """Run a method until its plan meets the tolerance.

    For transport the residual is ‖P1 − a·exp(−f/τa)‖₁ + ‖Pᵀ1 − b·exp(−g/τb)‖₁, at the best shift
    of the potentials. On a balanced problem that is the error in the row and column sums.

    Args:
        problem: The problem to solve, such as a `Transport`.
        method: A method such as `Sinkhorn()`, by default `Auto()`; or your generator function of
            (cost, a, b, eps) that yields (f, g). It gets a relaxed side's τ as `tau_a` or `tau_b`.
        tol: Stop once the residual is at most this; by default 1e-6 of the plan's mass.
        max_iter: Stop after this many iterations.

    Returns:
        A `Solution`. A run that does not converge raises nothing: see `converged` and `message`.

    Raises:
        InputError: If an argument is malformed, or the method does not solve this kind of problem.
    """
    rows = []
    for state in iterate(problem, method, tol=tol, max_iter=max_iter):
        rows.append(history_row(state))
    solution = Solution(state, rows)
    solution.problem = problem
    solution._arguments = Auto() if method is None else as_method(method), tol, int(max_iter)
    return solution
