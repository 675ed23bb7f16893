"""Run a caller's function on a few problems, and report what holds."""

import traceback
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from sinkcore.errors import InputError
from sinkcore.homework import cases
from sinkcore.homework.diagnosis import diagnose
from sinkcore.homework.mistakes import Mistake
from sinkcore.homework.trial import PATIENCE, Trial
from sinkcore.methods.function import Function, FunctionMethod, as_method

_PACKAGE = Path(__file__).parent.parent

_SLOW = "It was still making progress at the limit, so it may be right, but it is too slow."
_UNKNOWN = (
    "This is none of the mistakes that check knows. After each iteration, the sums of "
    "exp((f[:, None] + g[None, :] - cost) / eps) should come closer to a along axis 1, and to b "
    "along axis 0. sinkui.watch shows them."
)


class Check:
    """The result of `check`. Printing it gives the report, and it is true if the function passed.

    Attributes:
        passed: Whether the function converged on every problem.
        results: A dictionary from each problem's name to whether the function converged on it.
        mistakes: The names of the mistakes that were recognized, such as "wrong sign".
        error: The first exception that was raised, with its traceback, or None.
    """

    def __init__(self, label: str, trials: dict[str, Trial], mistakes: list[Mistake]) -> None:
        self.results = {name: trial.passed for name, trial in trials.items()}
        self.passed = all(self.results.values())
        self.mistakes = list(dict.fromkeys(mistake.name for mistake in mistakes))
        self.error = next((trial.error for trial in trials.values() if trial.error), None)
        self._report = "\n".join(_report(label, trials, mistakes, self.error))

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return self._report


def check(function: Function) -> Check:
    """Run your own algorithm on a few small seeded problems, and name its mistakes.

    The problems have equal weights, unequal weights, a cost that is not square, costs and masses
    that are not scaled to 1, and an ε at which exp(−C/ε) underflows. A function that names `tau_a`
    or `tau_b`, or takes `**kwargs`, also gets relaxed ones; if it needs a τ, or has a finite
    default for it, that side is relaxed in all of them.

    Args:
        function: A generator function of (cost, a, b, eps) that yields the potentials (f, g) after
            each iteration. Its plan, exp((f_i + g_j − C_ij)/ε), must reach a residual of 1e-6 of
            the mass. Only the optimal plan has that form and those sums. Up to 2e-3 is allowed for
            the rounding of single precision, or if it stops itself while still converging. It gets
            100,000 iterations, and may go 10,000 of them without progress.

    Returns:
        A `Check`, with `passed`. Printing it gives the report. An exception in the function is
        reported with its traceback, and not raised.

    Raises:
        InputError: If `function` is not a function of those four arguments.
    """
    method = as_method(function)
    if not isinstance(method, FunctionMethod):
        raise InputError(f"check takes a function of your own, and {method!r} is built in.")
    # The report says what the function's overflows and divisions by zero led to.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        problems = dict(cases.cases(method))
        first = Trial(method.function, problems[cases.UNEQUAL], PATIENCE)
        # Once the function is known to fail, the other problems need not wait as long.
        patience = PATIENCE if first.passed else first.enough_patience
        trials = {
            name: first if name == cases.UNEQUAL else Trial(method.function, problem, patience)
            for name, problem in problems.items()
        }
        mistakes = list(dict.fromkeys(diagnose(method, trials)))
    return Check(method.label, trials, mistakes)


def _report(
    label: str, trials: dict[str, Trial], mistakes: list[Mistake], error: Exception | None
) -> Iterator[str]:
    failed = [trial for trial in trials.values() if not trial.passed]
    count = f"fails {len(failed)} of" if failed else "passes all"
    yield f"{label} {count} {len(trials)} problems."
    for name, trial in trials.items():
        yield f"  {'✓' if trial.passed else '✗'} {name:16}{_size(trial):30}{trial.outcome}"
    notes = [f"{name[0].upper()}{name[1:]}: {advice}" for name, advice in mistakes]
    if isinstance(error, InputError):
        notes.append(str(error))
    if not mistakes and any(trial.ended for trial in failed):
        notes.append("It ended too early. Yield inside `while True:`, and it is stopped for you.")
    if failed and not notes and not error:
        # If this one failed, the others were given up sooner.
        judged = failed if trials[cases.UNEQUAL].passed else [trials[cases.UNEQUAL]]
        notes.append(_SLOW if all(trial.unfinished for trial in judged) else _UNKNOWN)
    for note in notes:
        yield "\n" + note.replace(". ", ".\n")  # a sentence a line, so that no formula is broken
    if error and not isinstance(error, InputError):
        yield "\n" + _own_traceback(error)


def _size(trial: Trial) -> str:
    problem = trial.problem
    taus = [f", τ{side} = {tau:g}" for side, tau in (("a", problem.tau_a), ("b", problem.tau_b))]
    finite = [text for text in taus if "inf" not in text]
    relaxed = ", τa and τb" if len(finite) == 2 else "".join(finite)
    return f"{len(problem.a)} × {len(problem.b)}, ε = {problem.eps:g}{relaxed}"


def _own_traceback(error: Exception) -> str:
    """Format an error's traceback, from the first frame of the caller's own function."""
    frames = error.__traceback__
    while frames and Path(frames.tb_frame.f_code.co_filename).is_relative_to(_PACKAGE):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames)).rstrip()
