"""The experiments of Fukunaga and Kasai, arXiv:2205.13846."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
import pandas as pd

from sinkcore.arrays import Array
from sinkcore.driver import iterate
from sinkcore.errors import InputError
from sinkcore.experiments import quadratic
from sinkcore.experiments.trials import as_optimum, trial
from sinkcore.interfaces import Method
from sinkcore.methods.sinkhorn import Sinkhorn
from sinkcore.progress import Progress, parts, quietly
from sinkcore.state import State
from sinkcore.transport.bounds import Bound, TheoremBounds
from sinkcore.transport.exact import exact_plan
from sinkcore.transport.gaps import (
    feasible_plan,
    functional_value,
    ot_distance_gap,
    transport_cost,
)
from sinkcore.transport.problem import Transport
from sinkcore.transport.state import TransportState

ACCURACIES = 1.0, 0.7, 0.5, 0.3, 0.2, 0.1, 0.05
TAUS = 100, 40, 10, 4, 1, 0.4, 0.1, 0.04, 0.01, 0.004, 0.001, 0.0001


def random_data(
    n: int, seed: int = 0, costs: float = 10, weights: float = 5
) -> tuple[Array, Array, Array]:
    """Costs uniform from 1 to `costs`; weights uniform from 1 to `weights`, then normalized."""
    rng = np.random.default_rng(seed)
    cost, (a, b) = rng.uniform(1, costs, (n, n)), rng.uniform(1, weights, (2, n))
    return cost, a / a.sum(), b / b.sum()


def unregularized_optimum(problem: Transport, progress: Progress = quietly) -> tuple[float, float]:
    """Bounds from below and above on the least functional value, with rows relaxed and ε = 0."""
    cost, a, b, tau = problem.cost, problem.a, problem.b, problem.tau_a
    cold = Transport(cost, a, b, 1e-7 * problem.cost_range, tau_a=tau)
    state = trial(cold, None, 1e-8, progress, max_iter=2_000)
    # Any f gives a feasible dual point, and so a lower bound, once g is its c-transform.
    f = state.f
    lower = -tau * a @ np.expm1(-f / tau) + b @ (cost - f[:, None]).min(axis=0)
    upper = functional_value(problem, feasible_plan(problem, state.plan))
    if not upper - lower <= 1e-5 * max(abs(upper), problem.cost_range):
        raise InputError(
            f"The optimum to measure against is only known to lie between {lower:.6g} and "
            f"{upper:.6g}. Lower τ, or use a smaller problem."
        )
    return float(lower), upper


class Theorems:
    """The gaps of each state and the theorems' bounds on them, as in the paper's Figure 1."""

    def __init__(self, problem: Transport, progress: Progress = quietly) -> None:
        self.problem, self._bounds = problem, TheoremBounds(problem)
        self._optimum = unregularized_optimum(problem, progress)[0]
        same_mass = math.isclose(problem.a.sum(), problem.b.sum())
        self.exact = exact_plan(problem) if same_mass else None
        optimal_f = as_optimum(trial(problem, None, 1e-10, progress, max_iter=2_000), problem.eps).f
        makers = {
            "4.1": self._bounds.functional_gap,
            "4.7": lambda: self._bounds.marginal_gap_any_mass(optimal_f),
            "4.9": self._bounds.marginal_gap,
            "4.11": self._bounds.ot_distance_gap,
        }
        self.unmet = {name: why for name in makers if (why := self._bounds.why_not(name))}
        self.bounds: dict[str, Bound] = {
            name: make() for name, make in makers.items() if name not in self.unmet
        }

    def t(self, iteration: int) -> float:
        return self._bounds.t(2 * iteration)

    def full_bound(self, name: str, iteration: int) -> float:
        """A theorem's bound with its decaying term, or for "columns" Theorem 4.7's on those."""
        if name == "columns":
            return self._bounds.t(2 * iteration - 1)
        return self.bounds[name].slope * self.t(iteration) + self.bounds[name].limit

    def gaps(self, state: State) -> dict[str, float]:
        problem, plan = self.problem, state.build_plan()
        row = {
            "functional_gap": functional_value(problem, plan) - self._optimum,
            "row_gap_max": float(abs(plan.sum(axis=1) - problem.a).max()),
        }
        if self.exact is not None:
            row["ot_gap"] = ot_distance_gap(problem, plan, self.exact)
            # An infeasible plan can cost less than the optimum.
            row["ot_gap_unrounded"] = abs(transport_cost(problem, plan - self.exact))
        return row

    def __call__(self, state: State) -> dict[str, float]:
        row = self.gaps(state)
        for name, bound in self.bounds.items():
            row[f"bound {name}"] = self.full_bound(name, state.iteration)
            row[f"limit {name}"] = bound.limit
        if self.bounds and state.halfway:
            columns = np.maximum(state.halfway.column_sums, 1e-300)
            row["column_log_gap"] = float(abs(np.log(columns / self.problem.b)).max())
            row["bound columns"] = self.full_bound("columns", state.iteration)
        return row


def outlier_served(state: State) -> dict[str, float]:
    """The share of their mass that the outliers of the example "stray" send."""
    assert isinstance(state, TransportState)
    far = max(1, len(state.row_sums) // 10)
    return {"served": float(state.row_sums[-far:].sum() / state.support.a[-far:].sum())}


def iterations_to_plan(problem: Transport, method: Method, error: float = 1e-4) -> float:
    """The first iteration whose plan is within `error` of the optimal one in L1; NaN if none is."""
    tight = trial(problem, None, 1e-5 * error, max_iter=2_000)
    optimal = as_optimum(tight, problem.eps, error / 100).plan
    for state in iterate(problem, method, tol=1e-5 * error, max_iter=100_000):
        if abs(state.build_plan() - optimal).sum() < error:
            return state.iteration
    return math.nan


def three_relaxations(n: int, eps: float, tau: float, seed: int = 0) -> list[Transport]:
    """The same random data with no side, one side and both sides relaxed (experiment F.2)."""
    data = random_data(n, seed)
    taus = (None, None), (tau, None), (tau, tau)
    return [Transport(*data, eps, tau_a=tau_a, tau_b=tau_b) for tau_a, tau_b in taus]


def cost_and_margins(problem: Transport, state: State) -> dict[str, float]:
    plan = state.build_plan()
    return {
        "cost": transport_cost(problem, plan),
        "row_gap_max": float(abs(plan.sum(axis=1) - problem.a).max()),
        "column_gap_max": float(abs(plan.sum(axis=0) - problem.b).max()),
    }


def iteration_counts(
    n: int = 100,
    taus: Sequence[float] = (1, 10, 100),
    seeds: Sequence[int] = (0,),
    accuracies: Sequence[float] = ACCURACIES,
    progress: Progress = quietly,
    max_iter: int = 30_000,
) -> pd.DataFrame:
    """The half iterations to reach each accuracy, beside Corollary 4.2's (experiment F.1)."""
    rows = []
    for (tau, seed), share in parts(list(product(taus, seeds)), progress):
        data = random_data(n, seed, costs=100, weights=10)
        optimum = unregularized_optimum(Transport(*data, tau_a=tau), share)[0]
        for accuracy, piece in parts(accuracies, share):
            problem = Transport(*data, accuracy / (4 * math.log(n)), tau_a=tau)
            observed = math.nan
            for state in iterate(problem, Sinkhorn(), tol=1e-14, max_iter=max_iter):
                piece(state.iteration / max_iter)
                if functional_value(problem, state.build_plan()) - optimum <= accuracy:
                    observed = 2 * state.iteration
                    break
            predicted = TheoremBounds(problem).iterations_for(accuracy)
            rows.append((tau, seed, accuracy, predicted, observed))
    return pd.DataFrame(rows, columns=["tau", "seed", "accuracy", "predicted", "observed"])


def tau_sweep(
    n: int = 50,
    eps: float = 0.05,
    seed: int = 0,
    iterations: int = 1_000,
    progress: Progress = quietly,
) -> pd.DataFrame:
    """Each method's plan after a fixed number of iterations, by τ = 1/λ (experiment F.3)."""
    return tau_sweep_of(Transport(*random_data(n, seed), eps), seed, iterations, progress)


def tau_sweep_of(
    problem: Transport, seed: int, iterations: int, progress: Progress = quietly
) -> pd.DataFrame:
    """Run `tau_sweep` on a given balanced problem. The seed orders BCFW's columns."""
    cost, a, b, eps = problem.cost, problem.a, problem.b, problem.eps
    exact = exact_plan(problem)
    cheapest = np.zeros_like(cost)
    cheapest[cost.argmin(axis=0), np.arange(len(b))] = b
    (_, first), (_, second), (_, third) = parts(range(3), progress)
    taus = np.array(TAUS, float)
    plans = {
        "SR-Sinkhorn": [
            trial(
                Transport(cost, a, b, eps, tau_a=tau),
                Sinkhorn(),
                1e-14,
                share,
                max_iter=iterations,
                max_seconds=math.inf,
            ).plan
            for tau, share in parts(TAUS, first)
        ],
        "FISTA": list(quadratic.fista(cost, a, b, taus, iterations, second)),
        "BCFW": list(quadratic.block_frank_wolfe(cost, a, b, taus, iterations, seed, third)),
    }
    found = [
        (name, tau, plan) for name in plans for tau, plan in zip(taus, plans[name], strict=True)
    ]
    found += [("Exact plan", math.inf, exact), ("One-constraint plan", 0.0, cheapest)]
    return pd.DataFrame(
        {
            "method": name,
            "tau": tau,
            "row_gap": np.linalg.norm(plan.sum(axis=1) - a),
            "cost": np.vdot(cost, plan),
            "deviation": np.linalg.norm(plan - exact),
        }
        for name, tau, plan in found
    )
