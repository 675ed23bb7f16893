"""Pairs of infinite cost, and of a cost so large that it means the same."""

import numpy as np
import ot
import pytest
from scipy.optimize import linprog

import sinkcore as sc
from benchmarks.stress import residual
from sinkcore.methods import METHODS
from sinkcore.transport.forbidden import ordinary_size
from sinkcore.transport.gaps import primal_value, transport_cost
from tests.oracle import RELAXATIONS, clouds

INF = np.inf


def with_holes(seed, share=0.3, shape=(12, 15)):
    cost, a, b = clouds(*shape, seed)
    cost[np.random.default_rng(seed + 1_000).random(shape) < share] = INF
    return cost, a, b


def optimum(cost, a, b):
    """SciPy's, over the allowed pairs alone; None if infeasible."""
    (n, m), allowed = cost.shape, np.isfinite(cost).ravel()
    sums = np.r_[np.kron(np.eye(n), np.ones(m)), np.kron(np.ones(n), np.eye(m))]
    return linprog(cost.ravel()[allowed], A_eq=sums[:, allowed], b_eq=np.r_[a, b]).fun


@pytest.mark.parametrize("method", [m() for m in METHODS if "balanced" in m.takes], ids=repr)
def test_every_method_avoids_forbidden_pairs(method):
    cost, a, b = with_holes(0)
    solution = sc.solve(sc.Transport(cost, a, b, 0.1), method, tol=1e-5)
    assert solution.converged and not solution.plan[cost == INF].any()
    assert abs(solution.plan - ot.sinkhorn(a, b, cost, 0.1, stopThr=1e-13)).sum() < 1e-4


@pytest.mark.parametrize("seed", range(30))
def test_feasibility_and_the_optimum_agree_with_scipy(seed):
    cost, a, b = with_holes(seed, 0.7)
    if (expected := optimum(cost, a, b)) is None:
        with pytest.raises(sc.InputError, match="No plan is feasible"):
            sc.Transport(cost, a, b)
        return
    problem = sc.Transport(cost, a, b, 1e-4)
    assert transport_cost(problem, sc.exact_plan(problem)) == pytest.approx(expected, abs=1e-9)
    solution = sc.solve(problem)
    assert -1e-9 < sc.ot_distance_gap(problem, solution.plan) < 1e-3
    assert -1e-9 < sc.certified_gap(problem, solution.state) < 1e-4


def test_infeasibility_names_the_lines():
    cost = [[0, 0, 0], [1, INF, INF], [0, 1, 1], [2, INF, INF]]
    with pytest.raises(sc.InputError, match=r"66\.7% .* rows 1, 3 .* column 0, .* 33\.3%"):
        sc.Transport(cost, [0, 1 / 3, 1 / 3, 1 / 3])
    with pytest.raises(sc.InputError, match=r"50\.0001% .* row 0 .* column 0, .* 50%"):
        sc.Transport([[0, INF], [1, 0]], [0.500001, 0.499999])
    with pytest.raises(sc.InputError, match="column 1"):
        sc.Transport([[0, INF], [1, INF]], tau_a=1)
    with pytest.raises(sc.InputError, match="Every pair"):
        sc.Transport([[INF]], tau_a=1, tau_b=1)
    with pytest.raises(sc.InputError, match="No plan is feasible"):
        sc.exact_plan(sc.Transport(cost, tau_a=1))


def test_a_problem_that_is_only_just_feasible():
    solution = sc.solve(sc.Transport(np.where(np.tri(6), 1 - np.eye(6)[::-1], INF), eps=0.1))
    assert solution.converged
    np.testing.assert_allclose(solution.plan, np.eye(6) / 6, atol=1e-5)


@pytest.mark.parametrize("taus", RELAXATIONS[1::2])
def test_a_relaxed_row_with_no_pair_sends_nothing(taus):
    cost, a, b = with_holes(1)
    cost[3], cost[5], a[5] = INF, INF, 0
    problem, rest = sc.Transport(cost, a, b, 0.05, **taus), np.r_[:3, 4, 6:12]
    solution = sc.solve(problem, tol=1e-10)
    smaller = sc.solve(sc.Transport(cost[rest], a[rest], b, 0.05, **taus), tol=1e-10)
    np.testing.assert_allclose(solution.plan[rest], smaller.plan, atol=1e-9)
    assert not solution.plan[3].any() and np.isfinite(solution.f).all()
    assert residual(problem, solution.plan, solution.f, solution.g) < 1e-9
    assert solution.state.dual == pytest.approx(primal_value(problem, solution.plan))
    assert solution.state.gaps()["row_gap"] == pytest.approx(abs(solution.plan.sum(1) - a).sum())


@pytest.mark.parametrize("eps", [3e-3, 1e-5])
def test_a_large_problem_with_only_near_pairs_allowed(eps):
    cost, a, b = clouds(650, 700)
    expected = sc.solve(sc.Transport(np.where(cost > 0.05, 5.0, cost), a, b, eps), tol=1e-9)
    solution = sc.solve(sc.Transport(np.where(cost > 0.05, INF, cost), a, b, eps), tol=1e-9)
    assert solution.converged and abs(solution.plan - expected.plan).sum() < 1e-6


def test_one_huge_cost_leaves_the_exact_plan_exact():
    problem = sc.Transport([[0.4, 0.7, 1e15], [0.8, 0.2, 0.2], [0.4, 0.7, 0.3]])
    assert np.vdot(problem.cost, sc.exact_plan(problem)) == pytest.approx(0.3)


@pytest.mark.parametrize("huge", [1e9, 1e15, 1e300, np.finfo(float).max, "of every size"])
@pytest.mark.parametrize("seed", range(3))
def test_huge_costs_give_what_infinite_ones_do(huge, seed):
    cost, a, b = with_holes(seed)
    if isinstance(huge, str):
        huge = 10 ** np.random.default_rng(seed).uniform(8, 100, cost.shape)
    problem, ideal = (sc.Transport(c, a, b, 0.01) for c in (np.minimum(cost, huge), cost))
    assert transport_cost(problem, sc.exact_plan(problem)) == pytest.approx(optimum(cost, a, b))
    solution = sc.solve(problem)
    assert abs(solution.plan - sc.solve(ideal).plan).sum() < 1e-5
    assert sc.Reference(problem).dual == pytest.approx(sc.Reference(ideal).dual)
    assert sc.ot_distance_gap(problem, solution.plan) < 0.05


@pytest.mark.parametrize("line", [np.s_[2], np.s_[:, 2]], ids=["row", "column"])
@pytest.mark.parametrize("seed", range(3))
def test_a_whole_line_of_huge_costs_leaves_the_rest_exact(line, seed):
    level, a, b = clouds(12, 12, seed)
    cost = level.copy()
    cost[line], level[line] = 1e15, 0
    problem = sc.Transport(cost, a, b, 0.01)
    np.testing.assert_allclose(sc.exact_plan(problem), ot.emd(a, b, level), atol=1e-12)
    solution = sc.solve(problem)
    assert abs(solution.plan - ot.sinkhorn(a, b, level, 0.01, numItermax=10**5)).sum() < 1e-4
    assert solution.state.dual == pytest.approx(np.vdot(cost, solution.plan), rel=1e-4)


def test_a_huge_cost_that_only_the_weights_force_is_named_as_the_cause():
    problem = sc.Transport([[1e15, 1], [0, 0.5]], [0.8, 0.2], [0.7, 0.3])
    assert "double precision" in sc.solve(problem, max_iter=300).message


@pytest.mark.parametrize(
    ("cost", "size"),
    [
        ([[0, 1, 1e6], [1, 0, 2], [2, 1, 0]], 2),
        ([[0, 1, INF], [1, 0, 2], [2, 1, 0]], 2),
        ([[0, 1e4, 1e9], [1, 0, 2], [2, 1, 0]], 2),
        ([[1, 999, 999], [999, 2, 999], [999, 999, 3]], 3),
        ([[1e6, 1e6, 1e6], [1, 0, 2], [2, 1, 0]], 1e6),  # no plan avoids them
        ([[1e-3, 1, 2], [1, 1e-3, 3], [2, 1, 1e-3]], 3),  # the large ones are the ordinary ones
        ([[0, 1], [1, 0]], 1),
    ],
)
def test_the_ordinary_size_leaves_out_stand_ins_for_infinity(cost, size):
    uniform = np.full(len(cost), 1 / len(cost))
    assert ordinary_size(np.array(cost, float), uniform, uniform) == size


def test_scaling_by_a_huge_cost_warns_and_says_what_to_pass():
    cost = [[0, 1, 1e6], [1, 0, 2], [2, 1, 0]]
    with pytest.warns(UserWarning, match=r"scale=2\.0"):
        assert sc.examples.from_cost(cost).cost.max() == 1
    assert sc.examples.from_cost(cost, scale=2.0).cost[1, 2] == 1
