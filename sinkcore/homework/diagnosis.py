"""Name the mistakes behind a function's failed trials.

That a problem fails names nothing. A mistake is named only if it gives the numbers that the
function yielded, or if a further run that isolates it fails too.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from sinkcore.arrays import Array
from sinkcore.homework import cases
from sinkcore.homework.mistakes import Mistake, Pair, find_mistakes, follows_sinkhorn
from sinkcore.homework.trial import SETTLED, Trial
from sinkcore.methods.function import TAUS, Function, FunctionMethod
from sinkcore.transport.potentials import state_of
from sinkcore.transport.problem import Transport

_SOLVED = 1e-3  # of the mass: the residual at which a pair is taken to solve another problem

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
_RESCALED = Mistake(
    "rescaled input",
    "It solves the problem in which {what}. Use cost, a and b as they are given: rescaling them "
    "makes another problem.",
)
_OTHER_EPS = "It settles on the potentials for ε = {found:.3g}, where eps is {eps:g}. "
_FIXED_EPS = Mistake("ignored ε", _OTHER_EPS + "Use the argument eps, and end any cooling at it.")
_WRONG_EPS = Mistake("wrong ε", _OTHER_EPS + "Use eps as it is given, and end any cooling at it.")
_INTEGERS = Mistake(
    "integer array",
    "It yields an array of integers, which drops the fraction of whatever is assigned to it. "
    "Start from np.zeros, which holds floats.",
)
_INFINITE_TAU = Mistake(
    "infinite τ",
    "A hard side's τ is inf, and inf / inf is NaN. Write tau / (tau + eps) as 1 / (1 + eps / tau).",
)
_UNREAD_TAU = Mistake(
    "ignored τ",
    "A function with **kwargs is given tau_a and tau_b in them. If yours is not meant for a "
    "relaxed side, name the parameters that it takes in place of **kwargs.",
)


def diagnose(method: FunctionMethod, trials: dict[str, Trial]) -> Iterator[Mistake]:
    function, unequal = method.function, trials[cases.UNEQUAL]
    if not unequal.passed:
        yield from _mistakes_in(method, unequal)
        return
    for name, trial in trials.items():
        if trial.passed or name == cases.EQUAL:  # with equal weights, mistakes look alike
            continue
        if name == cases.NOT_SQUARE and _mixes_sizes(function, trial):
            yield _AXES
        elif name == cases.SMALL_EPS:
            found = _another_problem(function, trial)
            yield from found or [_UNDERFLOW] * _underflows(function, trial, unequal)
        else:
            yield from _mistakes_in(method, trial)


def _mistakes_in(method: FunctionMethod, trial: Trial) -> list[Mistake]:
    if trial.whole_numbers and trial.stuck:
        return [_INTEGERS]
    if trial.not_finite and _needs_finite_tau(method, trial):
        return [_INFINITE_TAU]
    if found := _another_problem(method.function, trial):
        return found
    # On the way to an overflow, the last pairs have lost their digits.
    pairs = trial.pairs[: max(3, len(trial.pairs) // 2)] if trial.not_finite else trial.pairs
    found = find_mistakes(trial.problem, pairs)
    unnamed = method.taus(trial.problem).keys() - method.keywords.keys()
    unread = bool(unnamed) and any(name == _UNREAD_TAU.name for name, _ in found)
    return found + [_UNREAD_TAU] * unread


def _needs_finite_tau(method: FunctionMethod, trial: Trial) -> bool:
    """Whether the function gives NaN at once for τ = inf, but passes with a huge finite τ."""
    taken = [name for name in TAUS if name in method.keywords or method.takes_any_keyword]
    hard = {name: cases.NEARLY_HARD for name in taken if getattr(trial.problem, name) == math.inf}
    if not hard or len(trial.pairs) > 2:
        return False
    return Trial(method.function, trial.problem.with_parameters(**hard), SETTLED).passed


def _mixes_sizes(function: Function, trial: Trial) -> bool:
    """Whether the function raises a shape error on the wide problem or on its transpose."""
    p = trial.problem
    tall = Trial(function, _changed(p, cost=p.cost.T, a=p.b, b=p.a), 3)
    return any(
        isinstance(error, ValueError | IndexError) and not isinstance(error, np.linalg.LinAlgError)
        for error in (trial.error, tall.error)
    )


def _another_problem(function: Function, trial: Trial) -> list[Mistake]:
    """The mistake of a run that has settled on the solution of other costs, weights or ε."""
    if not trial.stuck:
        return []
    p, pair = trial.problem, trial.pairs[-1]
    if _solves(p, pair):  # too nearly to tell
        return []
    scales: dict[str, Callable[[Array], Any]]
    scales = {"maximum": np.max, "mean": np.mean, "median": np.median, "sum": np.sum}
    costs = [(f"the cost is divided by its {n}", p.cost / of(p.cost)) for n, of in scales.items()]
    costs.append(("the cost is halved", p.cost / 2))
    weights = [("", p.a, p.b), ("the weights sum to 1", p.a / p.a.sum(), p.b / p.b.sum())]
    for (of_weights, a, b), (of_cost, cost) in itertools.product(weights, [("", p.cost), *costs]):
        if _solves(_changed(p, cost=cost, a=a, b=b), pair):
            what = " and ".join(filter(None, [of_cost, of_weights]))
            return [Mistake(_RESCALED.name, _RESCALED.advice.format(what=what))]
    if (found := _eps_solved(p, pair)) is None:
        return []
    other = Trial(function, p.with_parameters(eps=0.9 * p.eps), trial.enough_patience)
    is_fixed = other.stuck and _solves(p.with_parameters(eps=found), other.pairs[-1])
    name, advice = _FIXED_EPS if is_fixed else _WRONG_EPS
    return [Mistake(name, advice.format(found=found, eps=p.eps))]


def _eps_solved(problem: Transport, pair: Pair) -> float | None:
    """The ε at which the pair is the solution, if there is one."""
    f, g = pair
    exponents = f[:, None] + g - problem.cost
    mass = problem.a @ np.exp(-f / problem.tau_a)
    # Every entry of these plans is below 1, so the total grows with ε.
    low, high = 1e-4 * problem.eps, 1e4 * problem.eps
    for _ in range(60):
        eps = math.sqrt(low * high)
        low, high = (eps, high) if np.exp(exponents / eps).sum() < mass else (low, eps)
    return eps if _solves(problem.with_parameters(eps=eps), pair) else None


def _solves(problem: Transport, pair: Pair) -> bool:
    return bool(state_of(problem, pair).residual < _SOLVED * problem.mass)


def _underflows(function: Function, small: Trial, unequal: Trial) -> bool:
    """Whether the function fails at a small ε by underflow, and not by too long a step, say.

    A constant added to the cost changes nothing about a problem, except that its kernel is zero.
    """
    broke = small.not_finite or isinstance(small.error, ArithmeticError | ValueError)
    witnesses = [unequal, small] if len(small.pairs) > 3 else [unequal]
    if broke and all(follows_sinkhorn(trial.problem, trial.pairs) for trial in witnesses):
        return True  # in exact arithmetic those updates converge at any ε
    if not broke and (small.ended or small.error):
        return False

    def raised(by: float, patience: int) -> Trial:
        p = unequal.problem
        return Trial(function, _changed(p, cost=p.cost + by * p.eps), patience)

    one, other = (raised(by, 3).pairs[:3] for by in (1e6, 2e6))
    blind = len(one) == len(other) and all(
        np.array_equal(np.r_[x], np.r_[y], equal_nan=True) for x, y in zip(one, other, strict=True)
    )
    # A gradient's steps do not see the cost either, and yet they get there.
    if not blind or raised(1e3, unequal.enough_patience).passed:
        return False
    # Underflow depends on cost / eps alone, as a bound on the potentials does not.
    shrunk = _changed(small.problem, cost=small.problem.cost / 100, eps=small.problem.eps / 100)
    return not Trial(function, shrunk, small.enough_patience).passed


def _changed(problem: Transport, **changes: Any) -> Transport:
    given = {name: getattr(problem, name) for name in ("cost", "a", "b", "eps", *TAUS)}
    return Transport(**given | changes)
