"""The Sinkhorn divergence and its flow against POT, closed forms and finite differences."""

import sys
import tracemalloc
from itertools import islice

import numpy as np
import ot
import pandas as pd
import pytest

import sinkcore as sc
from sinkcore.shapes import flow, gallery

MODULE = sys.modules[sc.divergence.__module__]
RNG = np.random.default_rng(0)
X, Y = RNG.random((14, 2)), RNG.random((9, 2)) * 1.5
A, B = RNG.dirichlet(np.ones(14)), RNG.dirichlet(np.ones(9))


def pots(x, y, a, b, eps):
    return ot.solve_sample(x, y, a, b, reg=eps, reg_type="KL", tol=1e-12, max_iter=10**5).value


@pytest.mark.parametrize("eps", [0.05, 0.1, 10])
def test_it_agrees_with_three_solves_of_pot(eps):
    expected = pots(X, Y, A, B, eps) - (pots(X, X, A, A, eps) + pots(Y, Y, B, B, eps)) / 2
    found = sc.divergence(X, Y, A, B, eps)
    assert type(found) is float and found == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize("eps", [1e-4, 0.1, 100])
def test_a_shift_costs_its_square_and_none_costs_nothing(eps):
    assert sc.divergence(X, X + np.array([3, -4]), A, A, eps) == pytest.approx(25, abs=1e-7)
    assert 0 <= sc.divergence(X, X[::-1], eps=eps) < 1e-10


def test_its_two_limits():
    assert sc.divergence(X, Y, A, B, 1e-5) == pytest.approx(ot.emd2(A, B, ot.dist(X, Y)), abs=1e-4)
    assert sc.divergence(X, Y, A, B, 1e5) == pytest.approx(((A @ X - B @ Y) ** 2).sum(), abs=1e-5)


def test_counts_zero_weights_lines_and_labels():
    assert sc.divergence([0, 1, 9], [0, 0, 1], [2, 1, 0]) == pytest.approx(0, abs=1e-10)
    frame = pd.DataFrame(X, columns=["p", "q"])
    with pytest.warns(UserWarning, match="matched by label"):
        assert sc.divergence(frame, frame[["q", "p"]]) == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"x": np.ones((3, 3))}, "3 coordinates"),
        ({"x": []}, "x must hold points"),
        ({"y": [[0, np.inf]]}, r"y\[0, 1\] is infinite"),
        ({"y": [[0, 1e200]]}, "rescale"),
        ({"x": np.zeros((20_001, 2))}, "Subsample"),
        ({"a": [1, 2]}, "x has 14 points"),
        ({"b": -B}, "negative"),
        ({"eps": 0}, "eps"),
    ],
)
def test_bad_input_is_named(change, words):
    with pytest.raises(sc.InputError, match=words):
        sc.divergence(**{"x": X, "y": Y} | change)


@pytest.mark.parametrize("eps", [0.1, 0.003])
def test_it_holds_one_matrix_at_a_time(eps):
    x, y = np.random.default_rng(1).random((2, 1500, 2))
    tracemalloc.start()
    sc.divergence(x, y**2, eps=eps)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.3 * 8 * 1500**2


@pytest.mark.parametrize("eps", [1e-5, 0.1])
@pytest.mark.parametrize("outlier", [0, 30, 1e4])
def test_distances_that_are_not_stored_give_the_same(outlier, eps, monkeypatch):
    y, a = np.vstack([Y[1:], Y[0] + outlier]), np.r_[0, A[1:]]
    stored = sc.divergence(X, y, a, B, eps)
    monkeypatch.setattr(MODULE, "STORED_ENTRIES", 0)
    assert sc.divergence(X, y, a, B, eps) == pytest.approx(stored, rel=1e-7)


@pytest.mark.parametrize("known", [True, False], ids=["beforehand", "midway"])
def test_a_cloud_that_does_not_fit_in_memory_is_refused(known, monkeypatch):
    def fail(*_, **__):
        raise AssertionError if known else MemoryError

    monkeypatch.setattr(MODULE, "free_bytes", lambda: 1e6 if known else np.inf)
    monkeypatch.setattr(MODULE, "solve", fail)
    with pytest.raises(sc.InputError, match=r"5,000 points needs a matrix of 0\.2 GB"):
        sc.divergence(np.arange(5000), [0, 1])


def test_the_pulls_are_the_gradients():
    cloud, direction, h = flow.Target(Y, 0.1).pull_on(X), RNG.normal(size=X.shape), 1e-4
    losses = (lambda x: pots(x, Y, None, None, 0.1)), (lambda x: sc.divergence(x, Y))
    for loss, pull in zip(losses, (cloud.entropic_pull, cloud.debiased_pull), strict=True):
        slope = (loss(X + h * direction) - loss(X - h * direction)) / (2 * h)
        assert -2 / len(X) * np.vdot(pull, direction) == pytest.approx(slope, rel=1e-3)
    assert cloud.divergence == pytest.approx(sc.divergence(X, Y), abs=1e-8)


def test_toward_a_gaussian_the_entropic_flow_loses_half_eps_of_variance():
    from scipy.stats import norm

    target = 0.2 * norm.ppf((np.arange(80)[:, None] + 0.5) / 80)
    *_, last = islice(flow.flows(1 + target / 3, target, 0.03, 1.0), 40)
    assert last.entropic.points.var() == pytest.approx(target.var() - 0.015, rel=0.03)
    assert last.debiased.spread == pytest.approx(1, abs=0.003)


def test_points_are_scattered_by_mass_and_upright():
    density = gallery.shape("right-disc") * 3 + gallery.shape("left-disc")
    points = flow.scatter(density, 400, 5)
    upper = points[:, 1] > 0.5
    assert points.shape == (400, 2) and upper.mean() == pytest.approx(0.75, abs=0.02)
    assert np.hypot(*(points[upper] - 0.79).T).max() < 0.14
