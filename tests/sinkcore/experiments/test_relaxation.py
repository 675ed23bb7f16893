import numpy as np
import pytest
from scipy.optimize import LinearConstraint, minimize

import sinkcore as sc
from sinkcore.experiments import quadratic, relaxation
from sinkcore.transport.gaps import functional_value


def scipy_minimum(objective, b, n):
    """Over non-negative plans with columns b."""
    columns = LinearConstraint(np.kron(np.ones(n), np.eye(n)), b, b)
    start, options = np.tile(b / n, n), {"ftol": 1e-13, "maxiter": 1_000}
    return minimize(
        lambda p: objective(p.reshape(n, n)),
        start,
        bounds=[(1e-14, 1)] * n**2,
        constraints=columns,
        options=options,
    ).fun


@pytest.mark.parametrize("solver", [quadratic.fista, quadratic.block_frank_wolfe])
def test_the_quadratic_solvers_agree_with_scipy(solver):
    cost, a, b = relaxation.random_data(5)
    taus = np.array([1.0, 30.0])
    for tau, plan in zip(taus, solver(cost, a, b, taus, 3_000), strict=True):

        def objective(p, tau=tau):
            return np.vdot(cost, p) + tau / 2 * ((p.sum(axis=1) - a) ** 2).sum()

        assert plan.min() >= 0
        np.testing.assert_allclose(plan.sum(axis=0), b)
        assert objective(plan) == pytest.approx(scipy_minimum(objective, b, 5), abs=5e-4)


def test_the_unregularized_optimum_agrees_with_scipy():
    problem = sc.Transport(*relaxation.random_data(4), tau_a=3.0)
    lower, upper = relaxation.unregularized_optimum(problem)
    expected = scipy_minimum(lambda plan: functional_value(problem, plan), problem.b, 4)
    assert lower - 1e-7 <= expected <= upper + 1e-6 and upper - lower < 1e-5


@pytest.mark.parametrize(("eps", "tau", "gain"), [(1e-3, 1, 15), (0.1, 10, 0.93)])
@pytest.mark.slow
def test_the_gain_in_stopping_is_the_gain_in_the_plan(eps, tau, gain):
    problem = sc.Transport(*relaxation.random_data(200), eps, tau_a=tau)
    methods = sc.Sinkhorn(), sc.AccSinkhorn()
    plain, fast = (sc.solve(problem, method).iterations for method in methods)
    assert plain / fast == pytest.approx(gain, rel=0.05)
    plain, fast = (relaxation.iterations_to_plan(problem, method) for method in methods)
    assert plain / fast == pytest.approx(gain, rel=0.05)


def test_the_corollary_predicts_more_iterations_than_are_needed():
    table = relaxation.iteration_counts(20, taus=(1, 10), accuracies=(1.0, 0.1))
    assert (table.observed < table.predicted).all()


def test_semi_relaxed_lies_between_the_other_two():
    costs = [
        relaxation.cost_and_margins(problem, sc.solve(problem, sc.Sinkhorn()).state)["cost"]
        for problem in relaxation.three_relaxations(60, 0.1, 0.1)
    ]
    assert costs == sorted(costs, reverse=True)


def test_the_tau_sweep_runs_between_the_two_plans():
    table = relaxation.tau_sweep(12, iterations=300).set_index("method")
    exact, loose = table.loc["Exact plan"], table.loc["One-constraint plan"]
    for name in "SR-Sinkhorn", "FISTA", "BCFW":
        tight, relaxed = table.loc[name].iloc[0], table.loc[name].iloc[-1]
        assert abs(tight.cost - exact.cost) < abs(tight.cost - loose.cost)
        assert relaxed.cost == pytest.approx(loose.cost, abs=0.02)
