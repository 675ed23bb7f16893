"""What Auto does only on large problems: sketches, slow modes and threads."""

import numpy as np
import ot
import pytest

import sinkcore as sc
from benchmarks import stress
from sinkcore.numerics import blocks
from tests.oracle import RELAXATIONS, clouds


@pytest.mark.filterwarnings("ignore:If reg_type")
@pytest.mark.parametrize("relaxation", RELAXATIONS)
def test_a_sketched_start_ends_at_pots_plan(relaxation):
    cost, a, b = clouds(500, 700)
    problem = sc.Transport(cost, a, b, 0.01 * cost.max(), **relaxation)
    expected = ot.unbalanced.sinkhorn_unbalanced(
        a, b, cost, problem.eps, (problem.tau_a, problem.tau_b), reg_type="entropy",
        stopThr=1e-12, numItermax=5_000,
    )  # fmt: skip
    solution = sc.solve(problem, tol=1e-10)
    assert abs(solution.plan - expected).sum() < 1e-8
    cold = problem.sweep()(problem.start, translate=True)
    assert solution.history.residual[0] < cold.residual / 2


def test_costs_with_no_geometry_get_no_sketch():
    for cost in np.random.default_rng(0).random((600, 600)), np.ones((600, 600)):
        assert sc.Transport(cost).sketch(0.01) is None


# One whose plan is 50,000 times heavier than its weights, and two with degenerate costs.
@pytest.mark.parametrize("seed", [179, 55, 59])
def test_hard_large_problems_take_few_iterations(seed):
    problem = stress.random_problem(seed, largest=1_500)
    solution = sc.solve(problem, tol=stress.TOL, max_iter=400)
    assert solution.converged
    assert stress.residual(problem, solution.plan, solution.f, solution.g) <= 1e-6


@pytest.mark.parametrize("eps", [1e-2, 2e-5])  # a dense kernel, and a sparse one
def test_threads_change_nothing(monkeypatch, eps):
    problem = sc.Transport(*clouds(700, 650), eps)
    alone = sc.solve(problem)
    monkeypatch.setattr(blocks, "ENTRIES_A_THREAD", 1_000)
    monkeypatch.setattr(blocks, "_allowed_threads", lambda: 3)
    np.testing.assert_array_equal(sc.solve(problem).plan, alone.plan)
    assert alone.converged
