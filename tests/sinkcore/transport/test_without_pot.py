"""`exact_plan` on a machine for which POT has no wheel, against POT."""

import sys

import numpy as np
import ot
import pytest

import sinkcore as sc
from tests.oracle import clouds


def cases():
    rng = np.random.default_rng(3)
    cost, a, b = clouds(40, 55)
    yield "clouds", (cost, a, b)
    yield "one row", clouds(1, 5)
    yield "one pair", clouds(1, 1)
    yield "ties", (rng.integers(0, 3, (30, 30)), None, None)
    yield "tiny costs", (1e-14 * cost, a, b)
    yield "uneven weights", (cost, a**8 / (a**8).sum(), b**8 / (b**8).sum())
    holes = rng.random(cost.shape) < 0.3
    yield "forbidden", (np.where(holes, np.inf, cost), a, b)
    yield "huge costs", (np.where(holes, 10 ** rng.uniform(8, 100, cost.shape), cost), a, b)
    yield "a huge row", (np.vstack([np.full(55, 1e15), cost[1:]]), a, b)


@pytest.mark.parametrize("data", [pytest.param(data, id=name) for name, data in cases()])
def test_scipy_finds_the_optimum_of_pot(data, monkeypatch):
    problem = sc.Transport(*data)
    expected = sc.exact_plan(problem)
    monkeypatch.delattr(ot, "emd")
    monkeypatch.setitem(sys.modules, "ot", None)
    plan = sc.exact_plan(problem)
    assert plan.min() >= 0 and not plan[problem.cost > 1e16].any()
    np.testing.assert_allclose(
        np.r_[plan.sum(1), plan.sum(0)], np.r_[problem.a, problem.b], 0, 1e-13
    )
    ordinary = np.where(problem.cost < 1e8, problem.cost, 0)
    assert np.vdot(ordinary, plan) == pytest.approx(np.vdot(ordinary, expected), rel=1e-9, abs=0)
