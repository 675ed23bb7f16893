"""Name what is wrong with a function, from the pairs that it yields.

In Sinkhorn's algorithm each potential is an update of the other, and the same holds at the fixed
point of any faster scheme. So we look for the fewest known mistakes that give those very updates.
"""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from sinkcore.arrays import Array
from sinkcore.transport.problem import Transport

Pair = tuple[Array, Array]
MATCH = 1e-5  # in ε: how nearly an update must reproduce a potential, up to a constant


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
    "not damped": Mistake(
        "ignored τ",
        "The {line}s are relaxed, so the whole update of {f} must be multiplied by "
        "tau_{a} / (tau_{a} + eps).",
    ),
    "weights not damped": _PARTLY_DAMPED,
    "sum not damped": _PARTLY_DAMPED,
    "other damping": Mistake(
        "misplaced τ",
        "The update of {f} is damped by tau_{b}, which belongs to the update of {g}.",
    ),
}
_UP_TO_TWO = [set(slips) for k in (0, 1, 2) for slips in itertools.combinations(_SLIPS, k)]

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
    "Every iteration yields the same pair. Set the starting values before the loop, and update "
    "them inside it.",
)


def find_mistakes(problem: Transport, pairs: Sequence[Pair]) -> list[Mistake] | None:
    """The fewest mistakes that explain a run: none if its updates are Sinkhorn's, None if nothing
    that we know explains it. The weights must be unequal, or some mistakes would not show."""
    if len(pairs) < 3:
        return None
    if np.array_equal(np.r_[pairs[0]], np.r_[pairs[-1]]):
        return [_STUCK]
    explanations: list[list[Mistake]] = []
    # The first iterations tell the most. At a fixed point, different slips can look alike.
    for steps in pairs[1:3], pairs[-2:]:
        for mistake, read in _READINGS:
            with np.errstate(all="ignore"):
                found = _explain(problem, *(read(problem, *pair) for pair in steps))
            if found is not None:
                explanations.append([mistake, *found] if mistake else found)
        if explanations:
            return min(explanations, key=len)
    return None


def _explain(problem: Transport, before: Pair, after: Pair) -> list[Mistake] | None:
    p, mistakes, stale = problem, list[Mistake](), []
    sides = (
        Side(p.cost, p.a, p.b, p.tau_a, p.tau_b, _WORDS[0]),
        Side(p.cost.T, p.b, p.a, p.tau_b, p.tau_a, _WORDS[1]),
    )
    if [len(x) for x in after] != list(p.cost.shape):
        return None
    for k, side in enumerate(sides):
        match = next(_matches(side, p.eps, after[k], (after[1 - k], before[1 - k])), None)
        if match is None:
            return None
        slips, is_stale = match
        stale.append(is_stale)
        for slip in sorted(slips):
            name, advice = _SLIPS[slip]
            mistakes.append(Mistake(name, advice.format_map(side.words)))
    return mistakes or ([_STALE] if all(stale) else [])


def _matches(
    side: Side, eps: float, potential: Array, others: Pair
) -> Iterator[tuple[set[str], bool]]:
    """The slips that turn the other potential into this one, and whether it was the older one."""
    square = side.cost.shape[0] == side.cost.shape[1]
    for slips in _UP_TO_TWO:
        if square or not slips & {"other weights", "transposed", "other outside"}:
            for is_stale, other in enumerate(others):
                if np.ptp(potential - _update(side, eps, other, slips)) < MATCH * eps:
                    yield slips, bool(is_stale)


def _update(side: Side, eps: float, other: Array, slips: set[str]) -> Array:
    """Sinkhorn's update of one potential from the other, with these slips."""

    def factor(slip: str, value: float) -> float:
        return value if slip in slips else 1.0

    cost = side.cost.T if "transposed" in slips else side.cost
    cost = cost * factor("plus cost", -1) * factor("cost not over eps", eps)
    cost = cost * factor("cost times eps", eps**2)
    other = other * factor("minus other", -1) * factor("other not over eps", eps)
    other = other * factor("no other", 0)
    exponent = ((other[:, None] if "other outside" in slips else other) - cost) / eps
    log_sum = np.logaddexp.reduce(exponent, axis=1)
    log_sum *= factor("plus sum", -1) * factor("sum not times eps", 1 / eps)

    weights = side.other_weights if "other weights" in slips else side.weights
    gain = (weights if "no log" in slips else np.log(weights)) * factor("no weights", 0)
    gain *= factor("minus weights", -1) * factor("weights not times eps", 1 / eps)

    tau = side.other_tau if "other damping" in slips else side.tau
    damping = 1 / (1 + eps / (math.inf if "not damped" in slips else tau))
    gain *= factor("weights not damped", 1 / damping)
    log_sum *= factor("sum not damped", 1 / damping)
    updated: Array = damping * eps * (gain - log_sum)
    return updated
