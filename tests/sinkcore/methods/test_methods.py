import numpy as np
import ot
import pytest

import sinkcore as sc
from sinkcore.methods import METHODS
from sinkcore.methods.stability import lyapunov
from tests import oracle


@pytest.mark.parametrize("method", [m() for m in METHODS if "balanced" in m.takes], ids=repr)
def test_every_method_reaches_pots_plan(method):
    cost, a, b = oracle.clouds(20, 14)
    solution = sc.solve(sc.Transport(cost, a, b, 0.02), method)
    assert solution.converged
    assert abs(solution.plan - ot.sinkhorn(a, b, cost, 0.02, stopThr=1e-13)).sum() < 1e-5
    assert (np.diff(solution.history.work) > 0).all()


@pytest.mark.parametrize("homotopy", [True, False])
def test_acc_sinkhorn_is_the_papers_scheme(homotopy):
    problem = sc.Transport(*oracle.clouds(160, 150), 1e-3)
    states = sc.iterate(problem, sc.AccSinkhorn(0.05, 4, homotopy=homotopy), max_iter=40)
    for state, x in zip(states, oracle.accelerated(problem, 0.05, 4, homotopy), strict=False):
        np.testing.assert_allclose(state.v, x, atol=1e-8)


def test_mu_halves_in_stages_that_grow_by_root_two():
    problem = sc.Transport(*oracle.clouds(20, 20), 1e-3)
    mu = sc.solve(problem, sc.AccSinkhorn(0.4, 4), max_iter=20).history.mu
    assert list(mu[1:]) == [0.4] * 4 + [0.2] * 6 + [0.1] * 9


def test_the_lyapunov_function_vanishes_and_backtracking_converges():
    problem = sc.Transport(*oracle.clouds(30, 30), 1e-2)
    optimum = sc.solve(problem, tol=1e-11).state
    states = list(sc.iterate(problem, sc.AccSinkhorn(backtrack=True)))
    assert states[-1].status == "converged"
    assert np.mean([state.stable for state in states[1:]]) > 0.9
    assert abs(lyapunov(states[-1], optimum)) < 1e-8 * lyapunov(states[0], optimum)


def test_greenkhorn_makes_the_greedy_updates():
    cost, a, b = oracle.clouds(6, 5)
    plan = np.exp(-cost / 0.1) / np.exp(-cost / 0.1).sum()
    for _ in range(2 * 11):
        sums, target = np.r_[plan.sum(axis=1), plan.sum(axis=0)], np.r_[a, b]
        worst = (sums - target + target * np.log(target / sums)).argmax()
        line = plan[worst] if worst < 6 else plan[:, worst - 6]
        line *= target[worst] / sums[worst]
    ours = sc.solve(sc.Transport(cost, a, b, 0.1), sc.Greenkhorn(), max_iter=2).plan
    np.testing.assert_allclose(ours, plan, rtol=1e-10)


def test_overrelaxation_never_lowers_the_dual_and_beats_sinkhorn():
    problem = sc.Transport(*oracle.clouds(40, 40), 2e-3)
    solution = sc.solve(problem, sc.OverrelaxedSinkhorn())
    assert np.diff(solution.history.dual).min() > -1e-14
    assert 3 * solution.iterations < sc.solve(problem, sc.Sinkhorn()).iterations


def test_annealing_stops_cooling_at_the_problems_eps():
    history = sc.solve(sc.Transport(*oracle.clouds(9, 9), 0.02), sc.AnnealedSinkhorn(5)).history
    np.testing.assert_allclose(history.eps, 0.02 * np.maximum(1, 5 / np.sqrt(history.iteration)))
