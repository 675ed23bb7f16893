"""The seeded problems that `check` runs a function on."""

import math
from collections.abc import Iterator
from itertools import combinations, islice

import numpy as np

from sinkcore.arrays import Array, squared_distances
from sinkcore.methods.function import TAUS, FunctionMethod
from sinkcore.transport.potentials import read_pair
from sinkcore.transport.problem import Transport

EQUAL, UNEQUAL, NOT_SQUARE, SMALL_EPS = "Equal weights", "Unequal weights", "Not square", "Small ε"
OTHER_SCALE = "Other scale"
RELAXED = {"tau_a": "Relaxed rows", "tau_b": "Relaxed columns", "both": "Both relaxed"}
NEARLY_HARD = 1e9  # a τ
_TAU = {"tau_a": 0.3, "tau_b": 0.5}


def cases(method: FunctionMethod) -> Iterator[tuple[str, Transport]]:
    """Five problems; a relaxed one for each optional τ; and an unbalanced one if both are.

    A function that needs a τ is not meant for a hard side, so it gets that τ in every problem.
    """
    cost, a, b = _clouds(6, 6, seed=1)
    needs = _taus_taken(method, Transport(cost, a, b, eps=0.1))
    optional = [name for name in TAUS if name in needs and not needs[name]]
    needed = {name: _TAU[name] for name in needs if needs[name]}
    yield EQUAL, Transport(cost, eps=0.1, **needed)
    yield UNEQUAL, Transport(cost, a, b, eps=0.1, **needed)
    yield NOT_SQUARE, Transport(*_clouds(5, 8, seed=2), eps=0.1, **needed)
    yield OTHER_SCALE, Transport(2 * cost, 3 * a, 3 * b, eps=0.1, **needed)
    yield SMALL_EPS, Transport(*_far_clusters(), eps=1e-3, **needed)
    for name in optional:
        yield RELAXED[name], Transport(cost, a, b, eps=0.1, **needed, **{name: _TAU[name]})
    if len(optional) == 2:
        yield RELAXED["both"], Transport(cost, a, 1.5 * b, eps=0.1, **_TAU)


def _taus_taken(method: FunctionMethod, problem: Transport) -> dict[str, bool]:
    """Each τ that the function takes, and whether it needs it.

    A signature with **kwargs does not say: they may be indexed, or passed on to a function that
    has no τ. So such a function is started with each choice of the τ that it does not name.
    """
    defaults = {name: p.default for name, p in method.keywords.items() if name in TAUS}
    needs = {name: tau is not None and tau != math.inf for name, tau in defaults.items()}
    unnamed = [name for name in TAUS if name not in needs and method.takes_any_keyword]
    if not unnamed:
        return needs

    def start(taus: dict[str, float]) -> Array | None:
        named = {name: _TAU[name] for name in needs if needs[name]}
        return _first_pairs(method, problem.with_parameters(**named, **taus))

    choices = [names for k in range(len(unnamed) + 1) for names in combinations(unnamed, k)]
    taken = [names for names in choices if start({n: _TAU[n] for n in names}) is not None]
    found = {
        name: all(name in names for names in taken)
        for name in unnamed
        if any(name in names for names in taken)
    }
    if (plain := start({})) is not None and _alike(plain, start({})):
        # If leaving a τ out is not like making it huge, it has a finite default.
        for name in found:
            found[name] = not _alike(plain, start({name: NEARLY_HARD}))
    return needs | found


def _first_pairs(method: FunctionMethod, problem: Transport) -> Array | None:
    """The function's first three pairs, in one array. None if it refuses its keywords."""
    try:
        pairs = [np.concatenate(read_pair(problem, x)) for x in islice(method.pairs(problem), 3)]
        return np.concatenate(pairs)
    except Exception as error:  # any other is left for a trial to report
        about_tau = isinstance(error, KeyError | TypeError) and any(n in str(error) for n in TAUS)
        return None if about_tau or isinstance(error, NotImplementedError) else np.zeros(0)


def _alike(one: Array, other: Array | None) -> bool:
    return other is not None and one.shape == other.shape and np.allclose(one, other, atol=1e-5)


def _clouds(n: int, m: int, seed: int) -> tuple[Array, Array, Array]:
    rng = np.random.default_rng(seed)
    cost = squared_distances(rng.random((n, 2)), rng.random((m, 2)))
    a, b = rng.uniform(0.2, 1, n), rng.uniform(0.2, 1, m)
    return cost / cost.max(), a / a.sum(), b / b.sum()


def _far_clusters() -> tuple[Array, Array, Array]:
    """A problem whose mass must cross between clusters, where exp(−C/ε) is zero at ε = 0.001.

    The last row lies far from both, so its whole row of that kernel is zero, relaxed or not.
    """
    rng = np.random.default_rng(3)
    left, right, far = (0, 0), (1, 0), (0.5, 0.85)
    x = np.array([left, left, right, right, far]) + rng.normal(0, 0.02, (5, 2))
    y = np.array([left, left, right, right, right]) + rng.normal(0, 0.02, (5, 2))
    cost = squared_distances(x, y)
    a, b = np.array([0.4, 0.45, 0.04, 0.05, 0.06]), np.array([0.05, 0.07, 0.25, 0.3, 0.33])
    return cost / cost.max(), a, b
