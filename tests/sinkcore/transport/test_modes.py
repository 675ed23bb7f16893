import itertools
import math

import numpy as np
import ot
import pytest

import sinkcore as sc
from sinkcore.transport.landscape import Landscape
from sinkcore.transport.modes import birkhoff_rate
from tests import oracle


def test_the_four_by_four():
    example = sc.examples.make("4x4")
    problem = sc.Transport(example.cost, example.a, example.b, 0.1)
    found = Landscape(problem).modes.rates[0], birkhoff_rate(problem)
    assert np.round(found, 4).tolist() == [0.6639, 0.9998]


@pytest.mark.parametrize("eps", [0.02, 0.1, 0.5])
@pytest.mark.parametrize("shape", [(7, 5), (5, 9), (6, 2)])
def test_the_rates_are_the_squared_singular_values_of_pots_plan(shape, eps):
    cost, a, b = oracle.clouds(*shape)
    plan = ot.sinkhorn(a, b, cost, eps, numItermax=100_000, stopThr=1e-14)
    wanted = np.linalg.svd(plan / np.sqrt(np.outer(a, b)), compute_uv=False)[1:] ** 2
    rates = Landscape(sc.Transport(cost, a, b, eps)).modes.rates
    assert rates[: len(wanted)] == pytest.approx(wanted, abs=1e-10)
    assert rates[len(wanted) :] == pytest.approx(0, abs=1e-12)


@pytest.mark.parametrize("eps", [0.02, 0.1, 0.5])
@pytest.mark.parametrize("seed", range(3))
def test_pots_iterates_end_at_the_rate_and_stay_below_the_bound(seed, eps):
    cost, a, b = oracle.clouds(7, 5, seed)
    problem = sc.Transport(cost, a, b, eps)
    modes, errors = Landscape(problem).modes, [np.ones(4)]
    while errors[-1][0] > 1e-11:  # POT fixes the columns first, so it gets the transpose
        assert len(errors) < 500
        steps = {"numItermax": len(errors), "stopThr": 0, "warn": False, "log": True}
        scaling = ot.sinkhorn(b, a, cost.T, eps, **steps)[1]["u"]
        errors.append(abs(modes.errors(eps * np.log(scaling))))
    assert errors[-1][0] / errors[-2][0] == pytest.approx(modes.rates[0], rel=1e-3)
    bound = np.ptp(modes.best) / 2 * birkhoff_rate(problem) ** np.arange(len(errors) - 1)
    assert (np.max(errors[1:], axis=1) <= bound).all()


@pytest.mark.parametrize("taus", oracle.RELAXATIONS)
def test_a_step_multiplies_each_mode_by_its_rate(taus):
    problem = sc.Transport(*oracle.clouds(6, 5), 0.05, **taus)
    modes = Landscape(problem).modes
    assert len(modes.rates) == 4 + bool(taus)
    for k, shape in enumerate(modes.shapes):
        g = modes.best + 1e-7 * shape
        f = oracle.update(problem.cost, g, problem.a, 0.05, problem.tau_a)
        g = oracle.update(problem.cost.T, f, problem.b, 0.05, problem.tau_b)
        assert modes.errors(g) / 1e-7 == pytest.approx(
            modes.rates * (np.arange(len(modes.rates)) == k), abs=1e-5
        )


@pytest.mark.parametrize("taus", [{}, {"tau_a": 5.0}])
def test_the_slowest_mode_swings_only_below_the_critical_mu(taus):
    problem = sc.Transport(*oracle.clouds(8, 8, 2), 0.02, **taus)
    modes = Landscape(problem).modes

    def reversals(mu):
        states = sc.iterate(problem, sc.AccSinkhorn(mu, homotopy=False), tol=1e-13)
        errors = np.array([modes.errors(state.g)[len(taus)] for state in states])
        return np.count_nonzero(np.diff(np.sign(errors[abs(errors) > 1e-13])))

    assert reversals(1.05 * modes.critical_mu) <= 1 < reversals(0.8 * modes.critical_mu)


def test_the_bound_is_attained_by_the_simplest_problem():
    problem = sc.Transport([[0, 1], [1, 0]], eps=0.7)
    assert Landscape(problem).modes.rates[0] == pytest.approx(birkhoff_rate(problem))


def test_the_bound_is_its_definition():
    c = np.random.default_rng(0).normal(size=(5, 4))
    places = itertools.product(range(5), range(5), range(4), range(4))
    largest = max(c[i, k] + c[j, m] - c[j, k] - c[i, m] for i, j, k, m in places)
    assert birkhoff_rate(sc.Transport(c, eps=2)) == pytest.approx(math.tanh(largest / 8) ** 2)


def test_the_bound_needs_a_balanced_problem_with_every_route():
    assert math.isnan(birkhoff_rate(sc.Transport([[0, np.inf], [1, 0]], [1, 3], [2, 2], 0.5)))
    assert math.isnan(birkhoff_rate(sc.Transport([[0, 1], [1, 0]], tau_a=1)))


def test_groups_with_no_route_between_them_have_no_mode_that_sets_them_apart():
    block, none = np.array([[0.0, 1], [1, 0]]), np.full((2, 2), np.inf)
    problem = sc.Transport(np.block([[block, none], [none, 2 * block]]), eps=1)
    assert Landscape(problem).modes.rates == pytest.approx(np.tanh([1, 0.5]) ** 2)
