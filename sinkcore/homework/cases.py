"""The seeded problems that `check` runs a function on."""

import math
from collections.abc import Iterator

import numpy as np

from sinkcore.arrays import Array, squared_distances
from sinkcore.methods.function import TAUS, FunctionMethod
from sinkcore.transport.problem import Transport

EQUAL, UNEQUAL, NOT_SQUARE, SMALL_EPS = "Equal weights", "Unequal weights", "Not square", "Small ε"
OTHER_SCALE = "Other scale"
RELAXED = {"tau_a": "Relaxed rows", "tau_b": "Relaxed columns", "both": "Both relaxed"}
_TAU = {"tau_a": 0.3, "tau_b": 0.5}


def cases(method: FunctionMethod) -> Iterator[tuple[str, Transport]]:
    """Five problems, and a relaxed one for each τ that is optional.

    A function that needs a τ is not meant for a hard side, so it gets that τ in every problem.
    """
    defaults = {name: p.default for name, p in method.keywords.items() if name in TAUS}
    optional = [name for name, tau in defaults.items() if tau is None or tau == math.inf]
    needed = {name: _TAU[name] for name in defaults if name not in optional}
    cost, a, b = _clouds(6, 6, seed=1)
    yield EQUAL, Transport(cost, eps=0.1, **needed)
    yield UNEQUAL, Transport(cost, a, b, eps=0.1, **needed)
    yield NOT_SQUARE, Transport(*_clouds(5, 8, seed=2), eps=0.1, **needed)
    yield OTHER_SCALE, Transport(2 * cost, 3 * a, 3 * b, eps=0.1, **needed)
    yield SMALL_EPS, Transport(*_far_clusters(), eps=1e-3, **needed)
    for name in optional:
        yield RELAXED[name], Transport(cost, a, b, eps=0.1, **needed, **{name: _TAU[name]})
    if len(optional) == 2:
        yield RELAXED["both"], Transport(cost, a, 1.5 * b, eps=0.1, **_TAU)


def _clouds(n: int, m: int, seed: int) -> tuple[Array, Array, Array]:
    rng = np.random.default_rng(seed)
    cost = squared_distances(rng.random((n, 2)), rng.random((m, 2)))
    a, b = rng.uniform(0.2, 1, n), rng.uniform(0.2, 1, m)
    return cost / cost.max(), a / a.sum(), b / b.sum()


def _far_clusters() -> tuple[Array, Array, Array]:
    """Most of the mass must cross between two clusters, where exp(−C/ε) is zero at ε = 0.001.

    The last row lies far from both, so its whole row of that kernel is zero, relaxed or not.
    """
    rng = np.random.default_rng(3)
    left, right, far = (0, 0), (1, 0), (0.5, 0.85)
    x = np.array([left, left, right, right, far]) + rng.normal(0, 0.02, (5, 2))
    y = np.array([left, left, right, right, right]) + rng.normal(0, 0.02, (5, 2))
    cost = squared_distances(x, y)
    a, b = np.array([0.4, 0.45, 0.04, 0.05, 0.06]), np.array([0.05, 0.07, 0.25, 0.3, 0.33])
    return cost / cost.max(), a, b
