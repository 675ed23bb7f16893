"""Run a caller's function on a few problems, and report what holds."""

import traceback
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from sinkcore.errors import InputError
from sinkcore.homework import cases
from sinkcore.homework.mistakes import Mistake, find_mistakes
from sinkcore.homework.trial import MAX_ITER, Trial
from sinkcore.methods.function import Function, FunctionMethod, as_method

PATIENCE = 500  # iterations without progress, after which a run is given up
_PACKAGE = Path(__file__).parent.parent

_UNDERFLOW = Mistake(
    "underflow",
    "At a small ε, exp(-cost / eps) rounds to zero and the scalings overflow. Adding a tiny number "
    "only changes the problem. Work with f and g, and take each sum with scipy.special.logsumexp.",
)
_AXES = Mistake(
    "swapped axes",
    "It works only when the cost is square. f and a have an entry for each row, and g and b for "
    "each column: look at the sizes that you start from, and at each axis= and transpose.",
)
_WEIGHTS = Mistake(
    "ignored weights", "It works only with equal weights. The rows must sum to a, the columns to b."
)
_FIXED_EPS = Mistake("ignored ε", "It uses an ε of its own. Use the argument eps.")
_RESCALED = Mistake(
    "rescaled input",
    "It works only if the largest cost and the total mass are 1. Use cost, a and b as they are "
    "given: dividing them by a maximum or a sum makes another problem.",
)
_CONSTANT = Mistake(
    "wrong total mass",
    "The updates are right up to a constant. A constant added to one potential, such as its mean, "
    "must be taken from the other.",
)
_SLOW = "It was still making progress at the limit, so it may be right, but it is too slow."
_UNKNOWN = (
    "This is none of the mistakes that check knows. After each iteration, the sums of "
    "exp((f[:, None] + g[None, :] - cost) / eps) should come closer to a along axis 1, and to b "
    "along axis 0. sinkui.watch shows them."
)


class Check:
    """What `check` returns. Printing it gives the report, and it is true if it passed.

    Attributes:
        passed: Whether the function converged on every problem.
        results: For each problem's name, whether it converged there.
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
    or `tau_b` also gets relaxed ones; if such a parameter has no default of None or infinity, that
    side is relaxed in all of them.

    Args:
        function: A generator function of (cost, a, b, eps) that yields the potentials (f, g) after
            each iteration. Its plan, exp((f_i + g_j − C_ij)/ε), must reach a residual of 1e-6 of
            the mass within 10,000 iterations. Only the optimal plan has that form and those sums.

    Returns:
        A `Check`, with `passed`. Printing it gives the report. An exception in the function is
        reported with its traceback, and not raised.

    Raises:
        InputError: If `function` is not a function of those four arguments.
    """
    method = as_method(function)
    if not isinstance(method, FunctionMethod):
        raise InputError(f"check takes a function of your own, and {method!r} is built in.")
    trials: dict[str, Trial] = {}
    # The report says what the function's overflows and divisions by zero led to.
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        for name, problem in cases.cases(method):
            # At a small ε a right algorithm can stand still for long, so it gets every iteration.
            patient = name == cases.SMALL_EPS and trials[cases.UNEQUAL].passed
            trials[name] = Trial(method.function, problem, MAX_ITER if patient else PATIENCE)
        mistakes = list(dict.fromkeys(_diagnose(method.function, trials)))
    return Check(method.label, trials, mistakes)


def _diagnose(function: Function, trials: dict[str, Trial]) -> Iterator[Mistake]:
    unequal, oblong, small = (trials[k] for k in (cases.UNEQUAL, cases.NOT_SQUARE, cases.SMALL_EPS))
    if not unequal.passed:
        found = _mistakes_in(unequal) or [_FIXED_EPS] * _ignores_eps(function, unequal)
        yield from found or ([_WEIGHTS] if trials[cases.EQUAL].passed and unequal.stuck else [])
        return
    if not oblong.passed and not oblong.unfinished:
        yield _AXES
    if trials[cases.OTHER_SCALE].stuck:
        yield _RESCALED
    if not small.passed and _ignores_eps(function, unequal):
        yield _FIXED_EPS
    elif small.not_finite or small.stuck or isinstance(small.error, ArithmeticError):
        yield _UNDERFLOW
    for name, trial in trials.items():
        if name in cases.RELAXED.values() and not trial.passed:
            yield from _mistakes_in(trial)


def _ignores_eps(function: Function, trial: Trial) -> bool:
    """Whether it yields the same at another ε."""
    other = Trial(function, trial.problem.with_parameters(eps=2 * trial.problem.eps), 3)
    if min(len(trial.pairs), len(other.pairs)) < 3:
        return False
    return np.array_equal(np.r_[trial.pairs[2]], np.r_[other.pairs[2]])


def _mistakes_in(trial: Trial) -> list[Mistake]:
    found = find_mistakes(trial.problem, trial.pairs[:-1] if trial.not_finite else trial.pairs)
    return [_CONSTANT] if found == [] and trial.stuck else found or []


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
    if any(trial.ended for trial in failed):
        notes.append("It ended too early. Yield inside `while True:`, and it is stopped for you.")
    if failed and not notes and not error:
        notes.append(_SLOW if all(trial.unfinished for trial in failed) else _UNKNOWN)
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
    """From the function's own first frame on."""
    frames = error.__traceback__
    while frames and Path(frames.tb_frame.f_code.co_filename).is_relative_to(_PACKAGE):
        frames = frames.tb_next
    return "".join(traceback.format_exception(type(error), error, frames)).rstrip()
