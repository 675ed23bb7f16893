import itertools
import math

import numpy as np
import ot
import pytest

import sinkcore as sc
from sinkcore.transport.rates import cost_diameter, observed_rate, rates
from tests import oracle


def test_the_four_by_four():
    example = sc.examples.make("4x4")
    found = rates(sc.Transport(example.cost, example.a, example.b, 0.1))
    assert (round(found.predicted, 4), round(found.birkhoff, 4)) == (0.6639, 0.9998)


@pytest.mark.parametrize("eps", [0.02, 0.1, 0.5])
@pytest.mark.parametrize("seed", range(3))
def test_pots_iterates_end_at_the_rate_and_stay_below_the_bound(seed, eps):
    cost, a, b = oracle.clouds(7, 5, seed)
    found, gaps = rates(sc.Transport(cost, a, b, eps)), [1.0]
    while gaps[-1] > 1e-11:  # POT fixes the columns first, so it gets the transpose
        plan = ot.sinkhorn(b, a, cost.T, eps, numItermax=len(gaps), stopThr=0, warn=False)
        gaps.append(abs(plan.sum(axis=0) - a).sum())
    gaps = np.array(gaps[1:])
    assert found.predicted_gap(np.ones(1)) == pytest.approx(gaps[0])
    assert observed_rate(gaps) == pytest.approx(found.predicted, rel=0.02)
    assert (gaps <= found.bound_on_gap(np.arange(1, len(gaps) + 1))).all()


def test_the_bound_is_attained_by_the_simplest_problem():
    found = rates(sc.Transport([[0, 1], [1, 0]], eps=0.7))
    assert found.predicted == pytest.approx(found.birkhoff)


def test_the_diameter_is_its_definition():
    c = np.random.default_rng(0).normal(size=(5, 4))
    places = itertools.product(range(5), range(5), range(4), range(4))
    largest = max(c[i, k] + c[j, m] - c[j, k] - c[i, m] for i, j, k, m in places)
    assert cost_diameter(c) == pytest.approx(largest)


def test_only_what_applies_is_given():
    forbidden = rates(sc.Transport([[0, 1, np.inf], [1, 0, 1], [2, 1, 0]], eps=0.5))
    assert math.isnan(forbidden.birkhoff) and 0 < forbidden.predicted < 1
    one_row = rates(sc.Transport([[0, 1], [np.inf, 0]], [1, 0]))
    assert one_row.predicted == one_row.birkhoff == 0
    with pytest.raises(sc.InputError, match="balanced"):
        rates(sc.Transport([[0, 1], [1, 0]], tau_a=1))
