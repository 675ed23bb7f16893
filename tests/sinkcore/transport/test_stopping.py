"""When a run is called converged: whatever the shift of its potentials, and whatever its mass."""

import re

import numpy as np
import ot
import pytest

import sinkcore as sc
from benchmarks.stress import residual
from sinkcore.transport.gaps import primal_value
from tests import oracle

RELAXED = [{"tau_a": 50.0}, {"tau_b": 50.0}, {"tau_a": 50.0, "tau_b": 20.0}]
GENERAL = [sc.Sinkhorn(), sc.AccSinkhorn(), sc.Auto()]


@pytest.mark.parametrize("taus", RELAXED)
def test_the_residual_ignores_a_shift_of_the_potentials(taus):
    problem = sc.Transport(*oracle.clouds(12, 9), 0.05, **taus)
    sweep = problem.sweep()
    state = sweep(problem.start)
    u, v = state.u - 300, state.v + 300
    shifted = sweep.state(u, v, sweep.log_row_sums(v), sweep.log_column_sums(u))
    assert shifted.residual == pytest.approx(state.residual, rel=1e-9)
    np.testing.assert_allclose(shifted.at_best_shift().f, state.at_best_shift().f, atol=1e-10)
    assert shifted.at_best_shift().dual > shifted.dual


@pytest.mark.filterwarnings("ignore:If reg_type")
def test_sinkhorn_stops_once_its_plan_is_right_and_returns_the_optimal_potentials():
    cost, a, b = oracle.clouds(12, 9)
    problem = sc.Transport(cost, a, b, 0.05, tau_a=10)
    plan, log = ot.unbalanced.sinkhorn_unbalanced(
        a, b, cost, 0.05, (problem.tau_a, problem.tau_b), reg_type="entropy",
        stopThr=1e-13, numItermax=100_000, log=True,
    )  # fmt: skip
    *_, last = sc.iterate(problem, sc.Sinkhorn(), tol=1e-9)
    assert last.status == "converged" and last.iteration < 200  # the shift takes thousands
    assert abs(last.plan - plan).sum() < 1e-8
    np.testing.assert_allclose(last.f, 0.05 * log["logu"], atol=1e-6)
    assert last.dual == pytest.approx(primal_value(problem, plan), abs=1e-9)


@pytest.mark.parametrize("taus", oracle.RELAXATIONS[1:])
def test_the_residual_is_about_the_plans_error_on_every_relaxation(taus):
    problem = sc.Transport(*oracle.clouds(12, 9), 0.05, **{k: 10 * t for k, t in taus.items()})
    plain, tight = sc.solve(problem, sc.Sinkhorn()), sc.solve(problem, tol=1e-12)
    assert 1e-7 < abs(plain.plan - tight.plan).sum() < 1e-5


@pytest.mark.parametrize("taus", RELAXED)
def test_the_history_is_the_papers_and_the_solution_has_its_residual(taus):
    problem = sc.Transport(*oracle.clouds(12, 9), 0.05, **taus)
    solution = sc.solve(problem, sc.Sinkhorn(), max_iter=5)
    for dual, (f, g) in zip(solution.history.dual, oracle.sinkhorn(problem), strict=False):
        sides = (problem.a, f, problem.tau_a), (problem.b, g, problem.tau_b)
        gained = sum(w @ (p if t == np.inf else t * (1 - np.exp(-p / t))) for w, p, t in sides)
        mass = np.exp((f[:, None] + g - problem.cost) / 0.05).sum()
        assert dual == pytest.approx(gained - 0.05 * mass, abs=1e-12)
    measured = residual(problem, solution.plan, solution.f, solution.g)
    assert measured == pytest.approx(solution.residual)


@pytest.mark.parametrize("method", GENERAL, ids=repr)
@pytest.mark.parametrize("taus", oracle.RELAXATIONS)
@pytest.mark.parametrize("mass", [1e-40, 1e-8, 1e10])
def test_the_plan_of_any_mass_is_the_unit_one_scaled(mass, taus, method):
    cost, a, b = oracle.clouds(20, 25)
    unit = sc.solve(sc.Transport(cost, a, b, 0.01, **taus), method)
    scaled = sc.solve(sc.Transport(cost, mass * a, mass * b, 0.01, **taus), method)
    # With no hard side, the entropy draws the mass toward 1.
    power = 2.5 / 2.51 if len(taus) == 2 else 1
    assert scaled.converged
    assert abs(scaled.plan / mass**power - unit.plan).sum() < 1e-5


@pytest.mark.parametrize("hard", [1e-8, 1e10])
def test_only_the_hard_side_sets_the_mass(hard):
    cost, a, b = oracle.clouds(20, 25)
    unit = sc.solve(sc.Transport(cost, a, b, 0.01, tau_a=0.5), tol=1e-10).plan
    scaled = sc.solve(sc.Transport(cost, a, hard * b, 0.01, tau_a=0.5))
    assert scaled.converged and abs(scaled.plan / hard - unit).sum() < 1e-5


def test_an_explicit_tolerance_is_absolute():
    cost, a, b = oracle.clouds(20, 25)
    problem = sc.Transport(cost, 1e4 * a, 1e4 * b, 0.01)
    solution = sc.solve(problem, sc.Sinkhorn(), tol=1e-6)
    assert residual(problem, solution.plan, solution.f, solution.g) <= 1e-6


@pytest.mark.parametrize("taus", [{}, *RELAXED])
@pytest.mark.parametrize("method", GENERAL[:2], ids=repr)
@pytest.mark.parametrize("shape", [(12, 9), (2, 2), (1, 3)])
def test_a_glance_at_one_line_never_delays_the_stop(shape, method, taus):
    problem = sc.Transport(*oracle.clouds(*shape), 0.05, **taus)
    residuals = []
    for state in sc.iterate(problem, method, tol=1e-11, max_iter=60):
        assert not state.surely_above(state.residual * (1 + 1e-9) + 1e-15)
        residuals.append(state.residual)
    for tol in 1.01 * np.array(residuals[::7]) + 1e-12:
        *_, last = sc.iterate(problem, method, tol=tol)
        assert last.iteration == 1 + np.argmax(residuals <= tol)


def test_a_run_with_no_history_measures_few_of_its_states():
    states = list(sc.iterate(sc.Transport(*oracle.clouds(12, 9), 0.01), sc.Sinkhorn()))
    assert len(states) > 50 and sum("residual" in vars(state) for state in states) < len(states) / 3


def far_apart(distance, n=20, m=25):
    rng = np.random.default_rng(1)
    cost = ot.dist(rng.random((n, 2)), rng.random((m, 2)) + np.array([distance, 0]))
    return cost, rng.dirichlet(np.ones(n)), rng.dirichlet(np.ones(m))


@pytest.mark.filterwarnings("ignore:If reg_type")
@pytest.mark.parametrize("method", GENERAL, ids=repr)
def test_the_default_tolerance_follows_a_tiny_mass(method):
    cost, a, b = far_apart(6.5)
    plan = ot.unbalanced.sinkhorn_unbalanced(
        a, b, cost, 0.2, 1.0, reg_type="entropy", stopThr=1e-15, numItermax=2_000
    )
    problem = sc.Transport(cost, a, b, 0.2, tau_a=1, tau_b=1)
    solution = sc.solve(problem, method)
    assert plan.sum() < 1e-7 and solution.converged
    assert abs(solution.plan - plan).sum() < 1e-5 * plan.sum()
    assert sc.solve(problem, method, tol=1e-6).iterations < solution.iterations


@pytest.mark.parametrize("method", GENERAL, ids=repr)
@pytest.mark.parametrize("added", [-100, 40, 600])
def test_a_constant_in_the_cost_only_scales_an_unbalanced_plan(added, method):
    cost, a, b = far_apart(0)
    unit = sc.solve(sc.Transport(cost, a, b, 0.01, tau_a=1, tau_b=0.5), tol=1e-10).plan
    solution = sc.solve(sc.Transport(cost + added, a, b, 0.01, tau_a=1, tau_b=0.5), method)
    assert solution.converged
    assert abs(solution.plan * np.exp(added / 1.51) - unit).sum() < 1e-5


@pytest.mark.parametrize("method", GENERAL, ids=repr)
def test_a_mass_that_underflows_converges_to_nothing(method):
    solution = sc.solve(sc.Transport(*far_apart(100), 0.05, tau_a=1, tau_b=1), method)
    assert solution.converged and solution.plan.sum() < 1e-250


def test_the_message_tells_the_residual_from_the_tolerance():
    problem = sc.Transport(*oracle.clouds(12, 9), 0.01)
    tol = float(f"{sc.solve(problem, sc.Sinkhorn(), max_iter=20).residual * 1.001:.4g}")
    message = sc.solve(problem, sc.Sinkhorn(), tol=tol).message
    residual, tolerance = map(float, re.findall(r"\d[\d.e-]*\d", message))
    assert residual < tolerance
