"""Answers from code we did not write, and from closed forms."""

import numpy as np
import ot
import pytest
from scipy.optimize import linprog

import sinkcore as sc
from sinkcore.transport.gaps import primal_value
from tests.oracle import RELAXATIONS, clouds

GENERAL = [sc.Sinkhorn(), sc.AccSinkhorn(), sc.AccSinkhorn(homotopy=False), sc.Auto()]


@pytest.mark.parametrize("method", GENERAL, ids=repr)
def test_balanced_plan_is_pots(method):
    cost, a, b = clouds(30, 45)
    expected = ot.sinkhorn(a, b, cost, 0.01, method="sinkhorn_log", stopThr=1e-13)
    solution = sc.solve(sc.Transport(cost, a, b, 0.01), method, tol=1e-11)
    assert solution.converged
    assert abs(solution.plan - expected).sum() < 1e-9


@pytest.mark.filterwarnings("ignore:If reg_type")
@pytest.mark.parametrize("method", GENERAL, ids=repr)
@pytest.mark.parametrize("relaxation", RELAXATIONS[1:])
def test_relaxed_plan_is_pots(method, relaxation):
    cost, a, b = clouds(30, 45)
    problem = sc.Transport(cost, a, 1.7 * b, 0.02, **relaxation)
    expected = ot.unbalanced.sinkhorn_unbalanced(
        a, 1.7 * b, cost, 0.02, (problem.tau_a, problem.tau_b), reg_type="entropy",
        stopThr=1e-14, numItermax=20_000,
    )  # fmt: skip
    solution = sc.solve(problem, method, tol=1e-11)
    assert abs(solution.plan - expected).sum() < 1e-9
    rebuilt = np.exp((solution.f[:, None] + solution.g - cost) / 0.02)
    np.testing.assert_allclose(solution.plan, rebuilt, rtol=1e-10)
    assert primal_value(problem, expected) == pytest.approx(solution.state.dual, abs=1e-10)


def test_exact_plan_is_the_linear_programs():
    cost, a, b = clouds(9, 7)
    constraints = np.r_[np.kron(np.eye(9), np.ones(7)), np.kron(np.ones(9), np.eye(7))]
    optimum = linprog(cost.ravel(), A_eq=constraints, b_eq=np.r_[a, b]).fun
    problem = sc.Transport(cost, a, b, 1e-5)
    assert np.vdot(cost, sc.exact_plan(problem)) == pytest.approx(optimum, abs=1e-12)
    assert np.vdot(cost, sc.exact_plan(sc.Transport(1e-14 * cost, a, b))) == pytest.approx(optimum)
    assert -1e-12 <= sc.ot_distance_gap(problem, sc.solve(problem, tol=1e-9).plan) < 1e-5


@pytest.mark.parametrize("eps", [3.0, 0.5, 0.1])
def test_two_by_two_closed_form(eps):
    stay = 0.5 / (1 + np.exp(-1 / eps))
    plan = sc.solve(sc.Transport([[0, 1], [1, 0]], eps=eps), tol=1e-13).plan
    np.testing.assert_allclose(plan, [[stay, 0.5 - stay], [0.5 - stay, stay]], atol=1e-13)


def test_gaussians_have_the_known_cross_covariance():
    x = np.linspace(-9, 9, 400)
    a, b = np.exp(-(x**2) / 2), np.exp(-(x**2) / (2 * 1.5**2))
    problem = sc.Transport((x[:, None] - x) ** 2 / 2, a / a.sum(), b / b.sum(), 0.3)
    plan = sc.solve(problem, tol=1e-11).plan
    assert x @ plan @ x == pytest.approx(np.sqrt(1.5**2 + 0.15**2) - 0.15, abs=1e-6)


def test_semi_relaxed_certified_gap_is_the_divergence_of_the_rows():
    cost, a, b = clouds(12, 9)
    problem = sc.Transport(cost, a, b, 0.05, tau_a=0.7)
    state = sc.solve(problem, sc.Sinkhorn(), max_iter=3).state
    rows, target = state.plan.sum(axis=1), a * np.exp(-state.f / 0.7)
    expected = 0.7 * (rows * np.log(rows / target) - rows + target).sum()
    assert sc.certified_gap(problem, state) == pytest.approx(expected)
