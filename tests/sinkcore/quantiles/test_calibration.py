import itertools
import threading

import numpy as np
import pandas as pd
import pytest

import sinkcore as sc
from sinkcore.quantiles.calibration import calibrate
from sinkcore.quantiles.design import Design
from sinkui import samples

LEVELS = np.array([0.5, 0.8, 0.9])


def linear_table(noise, responses, covariates, rows):
    rng = np.random.default_rng(1)
    x = rng.normal(size=(rows, covariates))
    errors = getattr(rng, noise)(size=(rows, responses)) @ rng.normal(size=(responses, responses))
    return x, x @ rng.normal(size=(covariates, responses)) + errors


@pytest.mark.parametrize(
    ("noise", "responses", "covariates"),
    [("lognormal", 1, 3), ("uniform", 2, 10), ("normal", 3, 10)],
)
@pytest.mark.slow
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
    model = sc.fit_quantiles(engel[["income"]], engel.foodexp)
    after = np.array([model.quantile(p, [500, 1_000]) for p in levels])
    assert (np.diff(after, axis=0) >= 0).all()
    # Neighboring levels can share one line, and a value on it gets the most central of them.
    alone = np.pad(np.diff(after[:, 1]) > 1e-3, 1, constant_values=True)
    found = model.level([1_000], after[:, 1])
    np.testing.assert_allclose([model.quantile(p, [1_000])[0] for p in found], after[:, 1])
    np.testing.assert_allclose(
        found[alone[1:] & alone[:-1]], levels[alone[1:] & alone[:-1]], atol=0.0101
    )


@pytest.mark.filterwarnings("ignore:15 rows are too few")
@pytest.mark.parametrize("responses", [1, 2, 3])
def test_the_smallest_table_with_a_category_of_one_row(responses):
    rows = 5 * (2 + responses)
    x = pd.DataFrame({"kind": ["rare", *["usual"] * (rows - 1)]})
    y = np.random.default_rng(0).normal(size=(rows, responses))
    model = sc.fit_quantiles(x, y)
    assert np.isfinite(model.contour(0.9, {"kind": "usual"})).all()
    assert model.contains(0.9, x, y).mean() >= 0.8


@pytest.mark.slow
def test_a_calibration_that_waits_at_any_report_does_not_hold_up_another():
    """The server makes a job wait its turn inside `progress`, while other viewers' jobs run."""
    design = Design(*linear_table("normal", 2, 1, 30))
    stuck_at, reports = [], itertools.count()

    def let_another_finish(done):
        if not stuck_at:
            other = threading.Thread(target=calibrate, args=(design, 0.1), daemon=True)
            other.start()
            other.join(30)
            report = next(reports)
            if other.is_alive():
                stuck_at.append(report)

    calibrate(design, 0.1, let_another_finish)
    assert next(reports) > 0
    assert not stuck_at
