import itertools
import threading

import numpy as np
import pandas as pd
import pytest

import sinkcore as sc
from sinkcore.quantiles.calibration import find_margins
from sinkui import samples

LEVELS = np.array([0.5, 0.8, 0.9])


def linear_table(noise, responses, covariates, rows):
    rng = np.random.default_rng(1)
    x = rng.normal(size=(rows, covariates))
    errors = getattr(rng, noise)(size=(rows, responses)) @ rng.normal(size=(responses, responses))
    return x, x @ rng.normal(size=(covariates, responses)) + errors


@pytest.mark.parametrize(
    ("noise", "responses", "covariates"),
    [("lognormal", 1, 3), ("uniform", 2, 6), ("normal", 3, 10)],
)
def test_calibration_restores_coverage_that_the_plain_fit_lacks(noise, responses, covariates):
    x, y = linear_table(noise, responses, covariates, 7_000)

    def miss(**options):
        model = sc.fit_quantiles(x[:2_000], y[:2_000], **options)
        shares = [model.contains(level, x[2_000:], y[2_000:]).mean() for level in LEVELS]
        return abs(shares - LEVELS).max()

    assert miss() < 0.04 < miss(calibrate=False)


def test_the_drawn_curve_holds_the_rows_that_contains_says():
    x, y = linear_table("normal", 2, 4, 500)
    model, at = sc.fit_quantiles(x, y), np.zeros(4)
    points = np.random.default_rng(0).multivariate_normal(
        [0, 0], np.cov(model.sample(999, at, seed=0).T), 4_000
    )
    for level in LEVELS:
        spokes = (model.contour(level, at)[None] - points[:, None]) @ [1, 1j]
        inside = abs(np.angle(spokes[:, 1:] / spokes[:, :-1]).sum(axis=1)) > np.pi  # winds around
        assert (inside == model.contains(level, at, points)).mean() > 0.98


def test_calibration_crosses_no_quantile_lines_and_keeps_their_levels():
    engel, levels = samples.table("engel"), np.linspace(0.02, 0.98, 49)
    plain, model = (
        sc.fit_quantiles(engel[["income"]], engel.foodexp, calibrate=on) for on in (False, True)
    )
    before, after = (
        np.array([m.quantile(p, [500, 1_000]) for p in levels]) for m in (plain, model)
    )
    assert (np.diff(after, axis=0) >= np.diff(before, axis=0) - 1e-9).all()
    np.testing.assert_allclose(model.level([1_000], after[:, 1]), levels, atol=0.005)


@pytest.mark.parametrize("responses", [1, 2, 3])
def test_the_smallest_table_with_a_category_of_one_row(responses):
    rows = 5 * (2 + responses)
    x = pd.DataFrame({"kind": ["rare", *["usual"] * (rows - 1)]})
    y = np.random.default_rng(0).normal(size=(rows, responses))
    model = sc.fit_quantiles(x, y)
    assert np.isfinite(model.contour(0.9, {"kind": "usual"})).all()
    assert model.contains(0.9, x, y).mean() >= 0.8


def test_a_calibration_that_waits_at_any_report_does_not_hold_up_another():
    """The server makes a job wait its turn inside `progress`, while other viewers' jobs run."""
    x, y = linear_table("normal", 1, 1, 30)
    stuck_at, reports = [], itertools.count()

    def let_another_finish(done):
        if not stuck_at:
            other = threading.Thread(target=find_margins, args=(x, y), daemon=True)
            other.start()
            other.join(30)
            report = next(reports)
            if other.is_alive():
                stuck_at.append(report)

    find_margins(x, y, let_another_finish)
    assert next(reports) > 0
    assert not stuck_at
