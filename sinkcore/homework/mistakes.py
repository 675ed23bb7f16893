"""Name what is wrong with a function, from the pairs that it yields.

In Sinkhorn's algorithm each potential is an update of the other, and the same holds at the fixed
point of any faster scheme. So we look for the fewest known mistakes that give those very updates.
"""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from sinkcore.arrays import Array
from sinkcore.transport.problem import Transport

Pair = tuple[Array, Array]
Step = tuple[Pair, Pair]  # what was yielded before an iteration, and after it
MATCH = 1e-4  # in ε: how nearly an update must reproduce a potential
_MODERATE = 1e6  # larger potentials have too few digits left to be compared
_CONSTANT_COUNTS = 1.1  # as so many slips, if an update is reproduced only up to a constant


class Mistake(NamedTuple):
    name: str
    advice: str


class Side(NamedTuple):
    """One of the two updates, with the cost turned so that its sums run along axis 1."""

    cost: Array
    weights: Array
    other_weights: Array
    tau: float
    other_tau: float
    words: dict[str, str]


_WORDS = (
    {"f": "f", "g": "g", "a": "a", "b": "b", "line": "row", "axis": "1", "spread": "g[None, :]"},
    {"f": "g", "g": "f", "a": "b", "b": "a", "line": "column", "axis": "0", "spread": "f[:, None]"},
)
_WORDS[0]["product"], _WORDS[1]["product"] = "K @ v", "K.T @ u"
_AXES = Mistake(
    "swapped axes",
    "The update of {f} mixes up rows and columns. It needs a sum along each {line} of the cost: "
    "axis={axis}, with {spread} in the exponent. With a kernel K and scalings, it is {product}.",
)
_PARTLY_DAMPED = Mistake(
    "misplaced τ",
    "In the update of {f}, tau_{a} / (tau_{a} + eps) must multiply both log({a}) and the log of "
    "the sum.",
)
_WRONG_DAMPING = Mistake(
    "misplaced τ", "The factor on the update of {f} must be tau_{a} / (tau_{a} + eps)."
)
_MAXIMUM = Mistake(
    "maximum not added back",
    "The update of {f} takes the largest exponent out of the sum, and does not add it back. "
    "With m the maximum of z, log(sum(exp(z))) is m + log(sum(exp(z - m))).",
)
_EXPONENT = "In the update of {f}, the exponent must be ({g} - cost) / eps"
# The changes to an update that `_update` knows. Where two explain as much, the earlier is named.
_SLIPS = {
    "no weights": Mistake(
        "ignored weights",
        "The update of {f} does not use {a}, so every {line} gets the same mass. "
        "It needs the term eps * log({a}).",
    ),
    "no log": Mistake("missing logarithm", "The update of {f} uses {a} where it needs log({a})."),
    "minus weights": Mistake("wrong sign", "The update of {f} must add log({a}), not subtract it."),
    "plus sum": Mistake(
        "wrong sign", "The update of {f} must divide by the sum: subtract its log."
    ),
    "plus cost": Mistake("wrong sign", _EXPONENT + ": the cost has a minus sign."),
    "minus other": Mistake("wrong sign", _EXPONENT + ": {g} has a plus sign."),
    "no other": Mistake("missing potential", _EXPONENT + ", with the newest {g}."),
    "transposed": _AXES,
    "other outside": _AXES,
    "other weights": Mistake(
        "swapped axes", "The update of {f} uses {b}, but the {line}s' weights are {a}."
    ),
    "cost not over eps": Mistake("misplaced ε", _EXPONENT + ": the cost is divided by eps."),
    "cost times eps": Mistake("misplaced ε", _EXPONENT + ": divide by eps, do not multiply."),
    "other not over eps": Mistake("misplaced ε", _EXPONENT + ": {g} is divided by eps too."),
    "weights not times eps": Mistake(
        "misplaced ε", "In the update of {f}, log({a}) must be multiplied by eps."
    ),
    "sum not times eps": Mistake(
        "misplaced ε", "In the update of {f}, the log of the sum must be multiplied by eps."
    ),
    "own inside": Mistake(
        "own potential in the sum",
        _EXPONENT + ", without {f} itself. With {f} in it, the sum is the plan's {line} sum, and "
        "what you compute is the change of {f}.",
    ),
    "added to own": Mistake(
        "update added to the potential",
        "The formula gives the new {f}, not a change of it. Assign it with =, and not with +=.",
    ),
    "maxima dropped": _MAXIMUM,
    "maximum dropped": _MAXIMUM,
    "only maxima": Mistake(
        "maximum in place of the sum",
        "The update of {f} takes only the largest term of each {line}. It needs the sum of them "
        "all: use scipy.special.logsumexp.",
    ),
    "no axis": Mistake(
        "missing axis",
        "The update of {f} sums over the whole matrix, which gives one number. It needs a sum for "
        "each {line}: pass axis={axis}.",
    ),
    "sum without log": Mistake(
        "missing logarithm", "The update of {f} uses the sum where it needs the log of the sum."
    ),
    "not damped": Mistake(
        "ignored τ",
        "The {line}s are relaxed, so the whole update of {f} must be multiplied by "
        "tau_{a} / (tau_{a} + eps).",
    ),
    "weights not damped": _PARTLY_DAMPED,
    "sum not damped": _PARTLY_DAMPED,
    "inverse damping": _WRONG_DAMPING,
    "rest of damping": _WRONG_DAMPING,
    "other damping": Mistake(
        "misplaced τ",
        "The update of {f} is damped by tau_{b}, which belongs to the update of {g}.",
    ),
}
_UP_TO_ONE = [set[str](), *({slip} for slip in _SLIPS)]
_UP_TO_TWO = _UP_TO_ONE + [set(slips) for slips in itertools.combinations(_SLIPS, 2)]
_UP_TO_TWO.remove({"own inside", "added to own"})  # together they are a right update
_AT_ZERO = {"only maxima", "no weights"}  # the update's limit as ε goes to 0
_OF_SQUARES = {"other weights", "transposed", "other outside"}
_OF_CONSTANTS = {"no axis", "maximum dropped"}  # only the very constant tells these from others

# What a pair might be instead of potentials, and how to get those from it.
_READINGS: list[tuple[Mistake | None, Callable[[Transport, Array, Array], Pair]]] = [
    (None, lambda p, f, g: (f, g)),
    (
        Mistake(
            "scalings in place of potentials",
            "These are the scalings u and v. Yield eps * log(u), eps * log(v).",
        ),
        lambda p, u, v: (p.eps * np.log(u), p.eps * np.log(v)),
    ),
    (
        Mistake("misplaced ε", "These are f / eps and g / eps. Multiply both by eps."),
        lambda p, f, g: (p.eps * f, p.eps * g),
    ),
    (
        Mistake(
            "wrong sign", "These are -f and -g. The plan is exp((f + g - cost) / eps): negate both."
        ),
        lambda p, f, g: (-f, -g),
    ),
    (
        Mistake("wrong logarithm", "These are logarithms to base 10. Use the natural one, np.log."),
        lambda p, f, g: (math.log(10) * f, math.log(10) * g),
    ),
    (
        Mistake("swapped axes", "The pair is in the wrong order. Yield f, for the rows, then g."),
        lambda p, g, f: (f, g),
    ),
    (
        Mistake(
            "another convention",
            "These potentials are for the plan a_i b_j exp((f_i + g_j - C_ij) / eps). Here the "
            "weights are inside them: yield f + eps * log(a), g + eps * log(b).",
        ),
        lambda p, f, g: (f + p.eps * np.log(p.a), g + p.eps * np.log(p.b)),
    ),
]
_STALE = Mistake(
    "simultaneous updates",
    "f and g are both computed from the previous iteration. Compute g from the new f.",
)
_STUCK = Mistake(
    "no progress",
    "Every iteration yields the same pair. Set the starting values before the loop, and inside it "
    "compute each potential from the newest value of the other.",
)
_COOLED_TO_ZERO = Mistake(
    "wrong ε", "Its ε goes on falling to zero. End the cooling at eps, with max(eps, ...)."
)
_CONSTANT = Mistake(
    "wrong total mass",
    "The updates are right up to a constant, which multiplies the whole plan. A constant added to "
    "one potential, such as its mean, must be taken from the other; and a sum must not be a mean.",
)
_GUARD = Mistake(
    "guard in the logarithm",
    "The update of {f} adds about {guard:.1g} to {term}, which changes the problem. Leave it out: "
    "scipy.special.logsumexp takes the log of a sum safely, and needs no guard.",
)


class _Match(NamedTuple):
    """The slips by which one potential follows from the other."""

    slips: set[str]
    stale: bool  # from the other's value of the iteration before
    shifted: bool  # up to a constant

    @property
    def size(self) -> float:
        return len(self.slips) + _CONSTANT_COUNTS * self.shifted


def find_mistakes(problem: Transport, pairs: Sequence[Pair]) -> list[Mistake]:
    """The fewest known mistakes that give a failed run's updates, if any do.

    The weights must be unequal and ε not small, or different mistakes would look alike.
    """
    pairs = list(itertools.takewhile(lambda pair: _size(pair) < _MODERATE, pairs))
    if len(pairs) < 3:
        return []
    early, late = (pairs[1], pairs[2]), (pairs[-2], pairs[-1])
    last_two = [(pairs[-3], pairs[-2]), late]  # one alone could be half of a cycle
    # The first iterations tell the most, but only if the last agree: they may be a warm-up.
    # A fixed point alone tells less, and too many pairs of slips would fit it.
    found = (
        _guards(problem, late)
        or _fewest(problem, [early, *last_two], _UP_TO_TWO)
        or _fewest(problem, last_two, _UP_TO_ONE)
    )
    if not found and _follows(problem, late, _AT_ZERO) and not _follows(problem, early, _AT_ZERO):
        return [_COOLED_TO_ZERO]
    frozen = all(np.array_equal(np.r_[pairs[0]], np.r_[pair]) for pair in (*early, *late))
    # Starting afresh in every iteration looks just like leaving the other potential out.
    if frozen and all(name == _SLIPS["no other"].name for name, _ in found):
        return [_STUCK]
    return found


def follows_sinkhorn(problem: Transport, pairs: Sequence[Pair]) -> bool:
    """Whether a run begins with the updates of plain Sinkhorn."""
    return len(pairs) > 2 and _follows(problem, (pairs[1], pairs[2]), set())


def _follows(problem: Transport, step: Step, slips: set[str]) -> bool:
    sides = enumerate(_sides(problem))
    return all(_match(side, problem.eps, [_turned(step, k)], [slips]) for k, side in sides)


def _sides(p: Transport) -> tuple[Side, Side]:
    return (
        Side(p.cost, p.a, p.b, p.tau_a, p.tau_b, _WORDS[0]),
        Side(p.cost.T, p.b, p.a, p.tau_b, p.tau_a, _WORDS[1]),
    )


def _turned(step: Step, k: int) -> Step:
    """The step with side k's potential first in each pair."""
    before, after = step
    return (before[k], before[1 - k]), (after[k], after[1 - k])


def _size(pair: Pair) -> float:
    return float(abs(np.concatenate(pair)).max())


def _fewest(problem: Transport, steps: list[Step], choices: list[set[str]]) -> list[Mistake]:
    fewest, found = math.inf, list[Mistake]()
    for misreading, read in _READINGS:
        if misreading and fewest <= 1:
            break
        meant = [(read(problem, *before), read(problem, *after)) for before, after in steps]
        if (explained := _explain(problem, meant, choices)) is None:
            continue
        size, mistakes = explained
        if misreading:
            # Two such slips can undo each other, as they do in a stage of cooling at ε = 1.
            if any(name == misreading.name for name, _ in mistakes):
                continue
            size, mistakes = size + 1, [misreading, *mistakes]
        if size < fewest:
            fewest, found = size, mistakes
    return found


def _explain(
    problem: Transport, steps: list[Step], choices: list[set[str]]
) -> tuple[float, list[Mistake]] | None:
    """The number of slips that give these steps, and their mistakes. None if no known ones do."""
    if tuple(map(len, steps[0][0])) != problem.cost.shape:
        return None
    matches, mistakes = list[_Match](), list[Mistake]()
    for k, side in enumerate(_sides(problem)):
        match = _match(side, problem.eps, [_turned(step, k) for step in steps], choices)
        if match is None:
            return None
        matches.append(match)
        for slip in sorted(match.slips):
            name, advice = _SLIPS[slip]
            mistakes.append(Mistake(name, advice.format_map(side.words)))
    if not mistakes and all(match.stale for match in matches):
        mistakes = [_STALE]
    elif not mistakes and any(match.shifted for match in matches):
        mistakes = [_CONSTANT]
    return sum(match.size for match in matches), mistakes


def _match(side: Side, eps: float, steps: list[Step], choices: list[set[str]]) -> _Match | None:
    """The fewest slips that turn the other potential into this side's, in every step."""
    if not np.ptp(steps[-1][1][0]):
        return None  # one number in every entry: it may never have been updated at all
    square, best = side.cost.shape[0] == side.cost.shape[1], None
    tolerances = [MATCH * eps + _rounding(after) for _, after in steps]
    for slips in choices:
        if best and len(slips) >= best.size:
            break
        if slips & _OF_SQUARES and not square:
            continue
        for stale in False, True:
            shifted = False
            for (before, after), tolerance in zip(steps, tolerances, strict=True):
                other = before[1] if stale else after[1]
                miss = after[0] - _update(side, eps, before[0], other, slips)
                if not np.ptp(miss) < tolerance:
                    break
                shifted |= abs(miss[0]) > 10 * tolerance
            else:
                match = _Match(slips, stale, shifted)
                if not (shifted and slips & _OF_CONSTANTS) and (not best or match.size < best.size):
                    best = match
    return best


def _rounding(pair: Pair) -> float:
    """The rounding error of a pair of potentials if they are in single precision; or else 0."""
    single = all(np.array_equal(x, x.astype(np.float32)) for x in pair)
    return 1e-6 * _size(pair) * single


def _guards(problem: Transport, step: Step) -> list[Mistake]:
    """The small numbers that are added to each sum, or to each weight, before its log is taken."""
    found, eps = [], problem.eps
    for k, side in enumerate(_sides(problem)):
        before, after = _turned(step, k)
        for other in after[1], before[1]:
            miss = (after[0] - _update(side, eps, before[0], other, set())) / eps
            miss *= 1 + eps / side.tau
            sums = np.exp((other - side.cost) / eps).sum(axis=1)
            added = {"the sum": sums * np.expm1(-miss), "{a}": side.weights * np.expm1(miss)}
            for term, guard in added.items():
                if abs(miss).max() > 1e-9 and np.ptp(guard) < 0.01 * guard.min() and guard[0] < 0.2:
                    words = side.words | {"term": term.format_map(side.words)}
                    advice = _GUARD.advice.format(guard=guard.mean(), **words)
                    found.append(Mistake(_GUARD.name, advice))
    return list(dict.fromkeys(found))


def _update(side: Side, eps: float, own: Array, other: Array, slips: set[str]) -> Array:
    """Sinkhorn's update of one potential, now `own`, from the other, with these slips."""

    def factor(slip: str, value: float) -> float:
        return value if slip in slips else 1.0

    cost = side.cost.T if "transposed" in slips else side.cost
    cost = cost * factor("plus cost", -1) * factor("cost not over eps", eps)
    cost = cost * factor("cost times eps", eps**2)
    other = other * factor("minus other", -1) * factor("other not over eps", eps)
    other = other * factor("no other", 0)
    exponent = ((other[:, None] if "other outside" in slips else other) - cost) / eps
    if "own inside" in slips:
        exponent = exponent + own[:, None] / eps
    log_sum = _log_sum(exponent, slips)
    log_sum *= factor("plus sum", -1) * factor("sum not times eps", 1 / eps)

    weights = side.other_weights if "other weights" in slips else side.weights
    gain = (weights if "no log" in slips else np.log(weights)) * factor("no weights", 0)
    gain *= factor("minus weights", -1) * factor("weights not times eps", 1 / eps)

    tau = side.other_tau if "other damping" in slips else side.tau
    damping = 1 / (1 + eps / (math.inf if "not damped" in slips else tau))
    if tau < math.inf:
        damping *= factor("inverse damping", damping**-2) * factor("rest of damping", eps / tau)
    gain *= factor("weights not damped", 1 / damping)
    log_sum *= factor("sum not damped", 1 / damping)
    updated: Array = damping * eps * (gain - log_sum)
    return updated + own if "added to own" in slips else updated


def _log_sum(exponent: Array, slips: set[str]) -> Array:
    """The log of each row's sum of exponentials, with these slips."""
    log_sum: Array = np.logaddexp.reduce(exponent, axis=1)
    if "only maxima" in slips:
        log_sum = exponent.max(axis=1)
    elif "maxima dropped" in slips:
        log_sum -= exponent.max(axis=1)
    if "no axis" in slips:
        log_sum[:] = np.logaddexp.reduce(log_sum)
    if "maximum dropped" in slips:
        log_sum -= exponent.max()
    return np.exp(log_sum) if "sum without log" in slips else log_sum
