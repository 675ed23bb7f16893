"""Bounded runs that report their progress."""

from sinkcore.driver import iterate
from sinkcore.errors import InputError
from sinkcore.interfaces import Method, Problem
from sinkcore.progress import Progress, quietly
from sinkcore.state import State, Status


def trial(
    problem: Problem,
    method: Method | None,
    tol: float,
    progress: Progress = quietly,
    *,
    max_iter: int = 100_000,
    max_seconds: float = 20.0,
) -> State:
    """The last state of a run. If time ran out, its status is still "running"."""
    for state in iterate(problem, method, tol=tol, max_iter=max_iter):
        progress(min(1.0, max(state.iteration / max_iter, state.seconds / max_seconds)))
        if state.seconds > max_seconds:
            break
    return state


def as_optimum(state: State, eps: float | None = None, enough: float = 1e-6) -> State:
    """Return a trial's last state for use as the optimum; raise if it is not near `enough`."""
    near = eps in (None, state.eps) and state.residual <= enough
    if state.status is not Status.CONVERGED and not near:
        raise InputError(
            f"The optimum to measure against was not found: after {state.iteration:,} iterations "
            f"its residual is {state.residual:.2g}. Raise ε, or use a smaller problem."
        )
    return state


def outcome(state: State) -> dict[str, float]:
    converged = state.status is Status.CONVERGED
    return {"iterations": state.iteration, "seconds": state.seconds, "converged": converged}
