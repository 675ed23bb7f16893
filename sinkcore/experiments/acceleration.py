"""The experiments of Xu and Chen, arXiv:2605.30267."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from sinkcore.experiments.trials import as_optimum, outcome, trial
from sinkcore.interfaces import Method
from sinkcore.methods.acc_sinkhorn import AccSinkhorn
from sinkcore.methods.sinkhorn import Sinkhorn
from sinkcore.methods.stability import conditions_hold, envelopes, least_stage, lyapunov, radius
from sinkcore.progress import Progress, parts, quietly
from sinkcore.state import State
from sinkcore.transport.exact import exact_plan
from sinkcore.transport.gaps import rounded, transport_cost
from sinkcore.transport.problem import Transport

PAPER_EPS = 1.0, 1e-1, 1e-2, 1e-3, 1e-4


def synthetic(n: int, m: int, eps: float = 1e-8, seed: int = 0) -> Transport:
    """The problem of Figure 1: uniform random weights and costs, each scaled to sum to 1."""
    rng = np.random.default_rng(seed)
    a, b, cost = rng.random(n), rng.random(m), rng.random((n, m))
    return Transport(cost / cost.sum(), a / a.sum(), b / b.sum(), eps)


def at_eps(problem: Transport, eps: float) -> Transport:
    p = problem
    return Transport(p.cost, p.a, p.b, eps, tau_a=p.tau_a, tau_b=p.tau_b)


def table_over_eps(
    problem: Transport,
    tol: float,
    describe: Callable[[State], dict[str, Any]] = lambda state: {},
    progress: Progress = quietly,
) -> pd.DataFrame:
    """Compare Sinkhorn with Acc-Sinkhorn as Tables 2 and 3 do. `describe` adds columns."""
    rows: dict[float, dict[str, Any]] = {eps: {} for eps in PAPER_EPS}
    runs = list(product(PAPER_EPS, (Sinkhorn(), AccSinkhorn())))
    for (eps, method), share in parts(runs, progress):
        state = trial(at_eps(problem, eps), method, tol, share)
        rows[eps] |= {f"{method.name} {name}": value for name, value in outcome(state).items()}
        if isinstance(method, AccSinkhorn):
            rows[eps] |= describe(state)
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("eps")


def sweep_eps(
    problem: Transport,
    methods: Sequence[Method],
    values: Sequence[float],
    tol: float,
    progress: Progress = quietly,
    max_seconds: float = 3.0,
) -> pd.DataFrame:
    """Each method's effort at each ε. One that does not converge is not tried at a smaller ε."""
    rows, out = [], set()
    for (eps, method), share in parts(list(product(sorted(values)[::-1], methods)), progress):
        if method not in out:
            state = trial(at_eps(problem, eps), method, tol, share, max_seconds=max_seconds)
            rows.append({"eps": eps, "method": method.name, **outcome(state), "work": state.work})
            if not rows[-1]["converged"]:
                out.add(method)
    return pd.DataFrame(rows)


class Inside:
    """The quantities of Acc-Sinkhorn's analysis along a run. Call it on each state.

    Theorem 1 needs an R that bounds the iterates, and the start's Lyapunov function. We take the
    least that does so for the run so far.
    """

    def __init__(self, optimum: State) -> None:
        self._optimum = as_optimum(optimum)
        self._before: State | None = None
        self._steps = self._held = 0
        self._r = self._mu0 = 0.0

    def __call__(self, state: State) -> dict[str, float]:
        before, self._before = self._before, state
        stable = state.stable
        if stable is None and before is not None:
            assert before.momentum is not None and state.momentum is not None and state.mu
            alpha = math.sqrt(2 * state.mu)
            stable = conditions_hold(before, before.momentum, state, state.momentum, alpha)
        self._steps += stable is not None
        self._held += bool(stable)
        value = lyapunov(state, self._optimum)
        noise = 3 * self._optimum.dual_noise / state.eps
        assert state.mu is not None
        if before is None:
            self._mu0, self._r = state.mu, math.sqrt(max(value / state.mu - 1, 0))
        self._r = max(self._r, radius(state, self._optimum))
        by_stage, by_steps = envelopes(self._r, state.mu, self._mu0, state.iteration - 1)
        return {
            "radius": self._r,
            "least_m0": least_stage(self._r, self._mu0),
            "envelope 21": by_stage,
            "envelope 22": by_steps,
            "lyapunov": value if value > noise else math.nan,
            "stable": math.nan if stable is None else float(stable),
            "stable_share": self._held / self._steps if self._steps else math.nan,
        }


@dataclass(frozen=True)
class Approximation:
    eps: float
    tol: float
    iterations: int
    seconds: float
    converged: bool
    cost: float  # of the rounded plan


def approximate(
    problem: Transport, delta: float, method: Method, progress: Progress = quietly
) -> Approximation:
    """Unregularized transport to within `delta`: half for the entropy, half for stopping early.

    The paper gives ε = O(δ / log nm) and a tolerance of O(δ / ‖C‖∞). The constants are those for
    which Altschuler, Weed and Rigollet (arXiv:1705.09634) prove that rounding meets δ.
    """
    eps = delta / (2 * math.log(max(problem.cost.size, 2)))
    tol = delta / (8 * largest_cost(problem))
    state = trial(at_eps(problem, eps), method, tol, progress, max_seconds=8)
    cost = transport_cost(problem, rounded(problem, state.plan))
    converged = bool(outcome(state)["converged"])
    return Approximation(eps, tol, state.iteration, state.seconds, converged, cost)


def largest_cost(problem: Transport) -> float:
    """The largest size of a cost, ‖C‖∞, among the pairs that are allowed."""
    return float(abs(problem.cost).max(where=np.isfinite(problem.cost), initial=0.0)) or 1.0


def exact_cost(problem: Transport) -> float:
    return transport_cost(problem, exact_plan(problem))
