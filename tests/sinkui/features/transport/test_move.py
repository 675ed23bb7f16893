"""The Move tab's frames, read as the player reads them."""

import base64
import json
import zlib

import numpy as np
import pytest
from scipy.stats import norm

import sinkcore as sc
from sinkcore.transport.interpolation import Bins, thinned
from sinkui.features.transport.views.move import MOST_DOTS, MoveView
from tests.sinkui.app import handle_of, run_of, visit

SIGMAS = 0.06, 0.09


def plan_in(frame, columns):
    levels = np.frombuffer(zlib.decompress(base64.b64decode(frame["levels"])), np.uint8)
    return frame["unit"] * levels.reshape(-1, columns).astype(float) ** 2


def gaussian_variance(t, eps):
    """Of the entropic interpolation between two Gaussians, for the cost |x − y|²."""
    a, b = SIGMAS
    covariance = np.sqrt(a**2 * b**2 + eps**2 / 16) - eps / 4
    return (1 - t) ** 2 * a**2 + t**2 * b**2 + 2 * t * (1 - t) * covariance


@pytest.mark.parametrize("eps", [1e-3, 0.02, 1])
@pytest.mark.parametrize(("size", "dimensions"), [(64, 1), (150, 1), (500, 1), (64, 2), (300, 2)])
def test_gaussians_spread_as_the_closed_form_says(size, dimensions, eps):
    grid = np.linspace(0, 1, size)
    a, b = (norm.pdf(grid, mean, sigma) for mean, sigma in zip((0.3, 0.6), SIGMAS, strict=True))
    a, b = a / a.sum(), b / b.sum()
    plan = sc.solve(sc.Transport((grid[:, None] - grid) ** 2, a, b, eps)).plan
    points = np.c_[grid, 0 * grid][:, :dimensions]
    places = Bins(grid, grid).centers if dimensions == 1 else grid
    sent = plan_in(MoveView(points, points, a, b).draw(plan), len(places))
    assert sent.sum() == pytest.approx(1, abs=0.01)
    for t in 0, 0.25, 0.5, 0.9, 1:
        at = (1 - t) * places[:, None] + t * places
        mean = np.average(at, weights=sent)
        assert mean == pytest.approx(0.3 + 0.3 * t, abs=1e-3)
        variance = np.average((at - mean) ** 2, weights=sent)
        assert variance == pytest.approx(gaussian_variance(t, eps), rel=0.015)


def test_thinning_keeps_both_sums_of_a_flat_plan():
    few = thinned(np.full((128, 128), 1 / 128**2), MOST_DOTS)
    assert np.count_nonzero(few) <= MOST_DOTS
    np.testing.assert_allclose(np.r_[few.sum(axis=0), few.sum(axis=1)], 1 / 128, rtol=0.2)


@pytest.mark.parametrize(
    ("x", "y", "count"),
    [
        ([3, 1, 2, 2], [5, 9], 9),
        (np.linspace(0, 1, 31).round(3), [0, 1], 31),
        ([1.7e9, 1.7e9 + 60], [1.7e9 + 180], 4),
        (np.random.default_rng(0).random(200), [0.5], 48),
        ([7], [7], 1),
    ],
)
def test_uploaded_points_fall_into_the_nearest_bins(x, y, count):
    bins = Bins(np.array(x, float), np.array(y, float))
    assert len(bins.centers) == count
    for points, summing in (x, bins.source), (y, bins.target):
        nearest = abs(bins.centers[:, None] - points).argmin(axis=0)
        np.testing.assert_array_equal(summing.toarray(), np.eye(count)[nearest].T)


@pytest.mark.parametrize(
    "link",
    [
        {"problem": "moons", "method": "apdagd"},
        {"problem": "mixtures", "kind": "unbalanced"},
        {"problem": "draw", "drawing": "bars~0_900_5~300_0_300", "method": "plain"},
    ],
    ids=str,
)
def test_each_frame_moves_its_own_iterations_plan(link):
    app = visit("playground", **link, max_iter="10")
    run, handle = run_of(app), handle_of(app)
    states = sc.iterate(handle.spec.problem(), handle.spec.method, max_iter=10)
    for (_, shot), state in zip(run.snapshots, states, strict=True):
        sent = plan_in(handle.scene.draw(shot, False)["move"], state.plan.shape[1])
        assert abs(sent - state.plan).sum() < 0.02 * state.plan.sum()


def test_a_plan_with_no_mass_and_a_cloud_with_no_extent_can_be_sent():
    move = MoveView(np.ones((1, 2)), np.ones((1, 2)), np.ones(1), np.ones(1))
    frame = move.draw(np.zeros((1, 1)))
    assert json.dumps([move.view(), frame], allow_nan=False) and not plan_in(frame, 1).any()
