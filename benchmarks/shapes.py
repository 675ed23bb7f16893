"""`barycenter` against POT's `convolutional_barycenter2d`, at equal error in the answer.

POT has no stopping rule in these terms, so it is told how many iterations to run, for free. We then
use the loosest tolerance whose answer is at least as good as POT's.
"""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
import ot

import sinkcore as sc
from sinkcore.arrays import Array
from sinkcore.interfaces import Method
from sinkcore.shapes import gallery
from sinkcore.shapes.problem import BarycenterProblem
from sinkcore.shapes.state import BarycenterState
from sinkui.common.text import number

TARGET = 10
ERROR = 1e-3  # in L1, from a solve to the residual TIGHT
TIGHT = 2e-6
FIRST_TOL, TOL_STEP = 4e-3, 0.7
# By default POT adds 1e-30 inside a logarithm, which changes the answer at these ε.
GUARD = 1e-300
FLOOR = 1e-12  # added to its densities: with exact zeros it can give NaN
CASES = [
    (("star", "ring", "heart", "cross"), (1, 1, 1, 1), 1e-3),
    (("star", "ring", "heart", "cross"), (1, 1, 1, 1), 4e-4),
    (("moon", "spiral", "square"), (5, 3, 2), 1e-3),
    (("dots", "heart"), (1, 2), 1e-3),
    (("left-disc", "moon"), (1, 1), 1e-3),
    (("star", "ring"), (1, 1), 1e-4),
]


@dataclass(frozen=True, eq=False)
class Case:
    densities: Array
    weights: Array
    eps: float
    answer: Array

    def error(self, density: Array) -> float:
        return float(abs(density / density.sum() - self.answer).sum())


def _timed(run: Callable[[], Array]) -> tuple[float, Array]:
    began = time.perf_counter()
    result = run()
    return time.perf_counter() - began, result


def _plain_iterations(case: Case) -> int:
    """POT's iteration is our Sinkhorn's, whose every iterate can be seen."""
    problem = BarycenterProblem(case.densities, case.weights, case.eps)
    for state in sc.iterate(problem, sc.Sinkhorn(), tol=TIGHT):
        assert isinstance(state, BarycenterState)
        if case.error(state.density) <= ERROR:
            break
    return state.iteration


def _pot(case: Case, convert: Callable[[Array], Any], iterations: int) -> tuple[float, float]:
    """Seconds and error. Its other method, "sinkhorn_log", takes the same steps far more slowly."""
    densities, weights = convert(case.densities + FLOOR), convert(case.weights)
    solver = partial(ot.bregman.convolutional_barycenter2d, stopThr=0, stabThr=GUARD, warn=False)

    def run(count: int) -> Array:
        return np.asarray(solver(densities, case.eps, weights, numItermax=count))

    run(10)  # past its first check, so that JAX has compiled all
    seconds, density = _timed(partial(run, iterations))
    if not (error := case.error(density)) <= 2 * ERROR:
        raise RuntimeError(f"POT's answer is {error:g} from ours, so there is nothing to compare.")
    return seconds, error


def _ours(case: Case, method: Method, error: float, turns: int) -> float:
    def run(tol: float) -> Array:
        return sc.barycenter(case.densities, case.weights, case.eps, method=method, tol=tol).density

    tol = FIRST_TOL
    while case.error(run(tol)) > error:
        tol *= TOL_STEP
    return statistics.median(_timed(partial(run, tol))[0] for _ in range(turns))


def _jax_array() -> Callable[[Array], Any] | None:
    if not find_spec("jax"):
        return None
    import jax

    jax.config.update("jax_enable_x64", True)  # in single precision POT gives NaN at these ε
    convert: Callable[[Array], Any] = jax.numpy.asarray
    return convert


def main() -> bool:
    jax_array, missed = _jax_array(), False
    print("| Shapes | ε | POT's iterations | POT | POT on JAX | Acc-Sinkhorn | Auto | Ratios |")
    print("|---" * 8 + "|")
    for names, shares, eps in CASES:
        densities = np.array([shape / shape.sum() for shape in map(gallery.shape, names)])
        weights = np.array(shares) / sum(shares)
        answer = sc.barycenter(densities, weights, eps, tol=TIGHT).density
        case = Case(densities, weights, eps, answer)
        iterations = _plain_iterations(case)
        peers = [_pot(case, convert, iterations) for convert in (np.asarray, jax_array) if convert]
        error = min(error for _, error in peers)
        accelerated, auto = (
            _ours(case, sc.AccSinkhorn(), error, 1),
            _ours(case, sc.Auto(), error, 5),
        )
        times = [f"{number(seconds)} s" for seconds, _ in peers]
        ratios = [seconds / auto for seconds, _ in peers]
        missed |= min(ratios) < TARGET
        cells = [
            *(", ".join(names), number(eps), f"{iterations:,}", *[*times, "–"][:2]),
            *(f"{number(accelerated)} s", f"{number(auto)} s"),
            ", ".join(f"{r:.0f}×" if r >= TARGET else f"{r:.1f}× **missed**" for r in ratios),
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
    return missed
