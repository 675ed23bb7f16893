"""Quantile regression against things we did not write."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import linalg, stats
from scipy.optimize import linprog

import sinkcore as sc
from sinkcore.arrays import squared_distances
from sinkcore.quantiles import reference, synthetic
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.fit import build_problem
from sinkcore.quantiles.problem import QuantileProblem

METHODS = [sc.Sinkhorn(), sc.ModifiedSinkhorn(1.0), sc.AccSinkhorn(), sc.Auto()]


def small_problem(eps, rows=30, grid=12):
    table = synthetic.banana(rows)
    return build_problem(Design(table[["x"]], table[["y1", "y2"]]), eps, grid)


def test_one_response_is_classical_quantile_regression():
    engel = sm.datasets.engel.load_pandas().data
    model = sc.fit_quantiles(engel[["income"]], engel.foodexp, eps=3e-4, grid=400)
    for level in 0.1, 0.25, 0.5, 0.75, 0.9:
        expected = sm.QuantReg(engel.foodexp, sm.add_constant(engel.income)).fit(q=level)
        low, high = model.quantile(level, [500, 1500])
        assert (high - low) / 1000 == pytest.approx(expected.params["income"], abs=0.01)
        assert low == pytest.approx(expected.predict([1, 500])[0], rel=0.02)


def test_small_eps_reaches_the_linear_program():
    problem = small_problem(1e-4)
    cost = squared_distances(problem.u, problem.y) / 2
    n, m = cost.shape
    rows, columns = np.kron(np.eye(n), np.ones(m)), np.kron(np.ones(n), np.eye(m))
    constraints = np.vstack([rows, columns, np.kron(np.eye(n), problem.x.T)])
    targets = np.r_[np.full(n, 1 / n), np.full(m, 1 / m), np.zeros(n)]
    exact = linprog(cost.ravel(), A_eq=constraints, b_eq=targets)
    solution = sc.solve(problem, tol=1e-8)
    assert solution.converged
    assert np.vdot(cost, solution.plan) == pytest.approx(exact.fun, abs=2e-4)
    np.testing.assert_allclose(constraints @ solution.plan.ravel(), targets, atol=1e-8)


def test_gaussian_closed_form():
    """With a Gaussian reference, Q(u, x) = E[y|x] + Λu and Λ = (Ω + ε²/4)^½ − ε/2."""
    eps, omega, slopes = 0.5, np.array([[1.5, 0.6], [0.6, 0.8]]), np.array([[1.0, -0.5]])
    normal = stats.norm.ppf(stats.qmc.Sobol(3, seed=0).random(2048))
    x = (normal[:, :1] - normal[:, :1].mean()) / normal[:, :1].std()
    y = x @ slopes + normal[:, 1:] @ np.linalg.cholesky(omega).T
    u = stats.norm.ppf(stats.qmc.Sobol(2, seed=1).random(512))
    plan = sc.solve(QuantileProblem(u, x, y, eps), tol=1e-6).plan
    spread = np.linalg.lstsq(u, len(u) * plan @ y)[0]
    expected = linalg.sqrtm(omega + eps**2 / 4 * np.eye(2)) - eps / 2 * np.eye(2)
    np.testing.assert_allclose(spread, expected, atol=0.015)
    np.testing.assert_allclose((plan.sum(axis=0) * x.T) @ y, slopes, atol=0.015)


@pytest.mark.parametrize("method", METHODS, ids=lambda method: method.name)
def test_every_method_reaches_the_same_plan(method):
    problem = small_problem(0.1, 80, 40)
    solution = sc.solve(problem, method, tol=1e-7)
    assert solution.converged
    np.testing.assert_allclose(solution.plan, sc.solve(problem, tol=1e-10).plan, atol=1e-6)
    assert abs(solution.plan @ problem.x).max() < 1e-7


def test_too_long_a_step_diverges_and_says_why():
    solution = sc.solve(small_problem(0.1, 80, 40), sc.ModifiedSinkhorn(2.5))
    assert solution.status == "diverged" and "Try η = 1" in solution.message
    assert np.isfinite(solution.plan).all()


@pytest.mark.parametrize("make", [synthetic.gaussian, synthetic.banana])
@pytest.mark.parametrize("responses", [["y2"], ["y1", "y2"]])
@pytest.mark.slow
def test_held_out_coverage_with_default_settings(make, responses):
    fitted, fresh = make(2_000, seed=1), make(10_000, seed=2)
    model = sc.fit_quantiles(fitted[["x"]], fitted[responses])
    for level in 0.5, 0.8, 0.9:
        inside = model.contains(level, fresh[["x"]], fresh[responses])
        assert inside.mean() == pytest.approx(level, abs=0.04)


def test_contours_follow_the_true_ellipses():
    table = synthetic.gaussian(3_000)
    model = sc.fit_quantiles(table[["x"]], table[["y1", "y2"]])
    for level in 0.5, 0.8:
        found = model.level(np.full(73, 0.3), synthetic.gaussian_contour(level, 0.3))
        assert abs(found - level).mean() < 0.03


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_reference_has_a_uniform_radius(dimension):
    radius = np.linalg.norm(reference.grid(dimension, 500), axis=1)
    assert stats.kstest(radius, "uniform").statistic < 0.005
