"""A curve labelled with a level is that quantile, and a region holds its share or says so."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sinkcore as sc
from sinkcore.quantiles.programs import ROUND_LEVELS, USUAL_LEVELS
from tests.sinkcore.quantiles.references import linear_program, with_one


def long_tail(rows, seed=0):
    rng = np.random.default_rng(seed)
    x = rng.random(rows)
    return x, (1 + x) * rng.lognormal(0, 1.5, rows)


def test_a_small_table_gets_the_linear_programs_quantiles_and_a_wider_interval():
    table = pd.read_csv(Path(__file__).parent / "tables" / "small.csv")
    model, at = sc.fit_quantiles(table[["age", "site"]], table.pressure), [45, "north"]
    np.testing.assert_allclose(model.quantile([0.1, 0.95], at), [[118.4, 138.1]], atol=0.05)
    (low, high), (inner_low, inner_high) = model.contour(0.8, at), model.quantile([0.1, 0.9], at)[0]
    assert low < inner_low and inner_high < high


@pytest.mark.parametrize("rows", [50, 700])
def test_quantiles_are_the_linear_programs_sorted_where_they_cross(rows):
    rng = np.random.default_rng(rows)
    x = rng.normal(size=(rows, 2))
    y, at = x.sum(axis=1) + rng.standard_t(3, rows), 1.5 * rng.normal(size=(30, 2))
    lines = np.array([linear_program(with_one(x), y, level) for level in USUAL_LEVELS])
    theirs = with_one(at) @ lines.T
    assert (np.diff(theirs) < -0.01).any()
    with warnings.catch_warnings(action="ignore"):
        ours = sc.fit_quantiles(x, y).quantile(USUAL_LEVELS, at)
    rounded = np.isin(USUAL_LEVELS, ROUND_LEVELS)
    np.testing.assert_allclose(ours[:, rounded], np.sort(theirs[:, rounded]), atol=1e-6)
    above_all_before = theirs >= np.maximum.accumulate(theirs, axis=1) - 1e-9
    alone = above_all_before & (theirs <= np.minimum.accumulate(theirs[:, ::-1], 1)[:, ::-1] + 1e-9)
    assert rounded.sum() == 19 and alone.mean() > 0.1 and (np.diff(ours) >= 0).all()
    np.testing.assert_allclose(ours[alone], theirs[alone], atol=1e-6)


@pytest.mark.slow
def test_far_levels_of_a_long_tail():
    x, y = long_tail(20_000)
    model, levels = sc.fit_quantiles(x, y), [0.3333, 0.995, 0.9987, 0.9995, 0.9999]
    for level, curve in zip(levels, model.quantile(levels, x).T, strict=True):
        assert abs((y > curve + 1e-6).sum() - 20_000 * (1 - level)) <= 2
        expected = linear_program(with_one(x), y, level) @ [1, x.mean()]
        assert model.quantile(level, [x.mean()])[0] == pytest.approx(expected, rel=1e-7)


def test_a_level_that_the_rows_cannot_tell_is_named():
    x, y = long_tail(300)
    for options in {}, {"calibrate": False}:
        with pytest.warns(UserWarning, match="level 0.9999 gets its outermost line"):
            sc.fit_quantiles(x, y, **options).quantile(0.9999, [0.5])


def test_close_levels_never_cross_even_if_asked_for_one_at_a_time():
    rng = np.random.default_rng(1)
    x = rng.normal(size=(400, 3))
    model, at = sc.fit_quantiles(x, rng.normal(size=400)), 4 * rng.normal(size=(40, 3))
    levels = np.linspace(0.4003, 0.4197, 30)
    curves = np.column_stack([model.quantile(level, at) for level in levels])
    assert (np.diff(curves) >= 0).all()
    np.testing.assert_array_equal(model.quantile(levels[::-1], at), curves[:, ::-1])


@pytest.mark.slow
def test_intervals_hold_their_share_of_new_rows_or_warn_of_what_they_hold():
    rng, shares = np.random.default_rng(2), []
    for _ in range(80):
        x = rng.random(1_020)
        y = x + rng.normal(size=1_020)
        model = sc.fit_quantiles(x[:20], y[:20], 0.1)
        with pytest.warns(UserWarning, match="20 rows are too few for a 99% interval.*about 86%"):
            widest = model.contains(0.99, x[20:], y[20:]).mean()
        shares.append([model.contains(0.7, x[20:], y[20:]).mean(), widest])
    np.testing.assert_allclose(np.mean(shares, axis=0), [0.7, 0.86], atol=0.035)


@pytest.mark.parametrize("rows", [40, 400])
def test_contains_is_the_contour_with_its_ends(rows):
    model = sc.fit_quantiles(*long_tail(rows))
    for level in 0.5, 0.85:
        ends = model.contour(level, [0.5])[:, 0]
        assert model.contains(level, [0.5], ends).all()
        assert not model.contains(level, [0.5], ends + np.array([-1e-3, 1e-3])).any()


def test_a_region_from_few_rows_warns_too():
    model = sc.fit_quantiles(None, np.random.default_rng(0).normal(size=(30, 2)), 0.1)
    with pytest.warns(UserWarning, match="30 rows are too few for a 99% region.*about 97%"):
        model.contour(0.99)


def test_draws_and_outer_contours_of_counts_stay_near_the_data():
    rng = np.random.default_rng(0)
    ill = rng.integers(0, 6, 1_000)
    need = rng.gamma(1, 1, 1_000) * (3 + ill)
    y = np.c_[rng.poisson(need), rng.poisson(need * rng.gamma(0.3, 0.2, 1_000))]
    model = sc.fit_quantiles(ill, y, 0.1)
    for points in model.sample(3_000, [1], seed=0), model.contour(0.998, [1]):
        assert points.min() == 0 and (points.max(axis=0) <= 1.2 * y.max(axis=0)).all()
    assert not model.contains(0.998, [1], [[-0.5, 0], [5 * y.max(), 0]]).any()
    assert model.contains(0.9, ill, y).mean() == pytest.approx(0.9, abs=0.04)


@pytest.mark.parametrize("whole", [1, 100])
@pytest.mark.parametrize("responses", [1, 2])
def test_shares_stay_shares(responses, whole):
    rng = np.random.default_rng(0)
    x = rng.random((300, 1))
    model = sc.fit_quantiles(x, whole * rng.beta(0.5 + x, 0.7, (300, responses)), 0.1)
    for at in x.min(), x.max():
        points = np.vstack([model.sample(1_000, [at], seed=0), model.contour(0.98, [at])])
        assert 0 <= points.min() < 0.1 * whole and 0.9 * whole < points.max() <= whole


def test_the_contours_of_a_trend_go_on_beyond_the_data():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 8, (300, 1))
    model = sc.fit_quantiles(x, np.c_[10 - x, x] + rng.uniform(-1, 1, (300, 2)), 0.1)
    contour = model.contour(0.5, [15])
    np.testing.assert_allclose(contour.mean(axis=0), [-5, 15], atol=0.7)
    assert np.ptp(contour, axis=0).min() > 1


def test_a_rank_points_the_way_in_which_a_row_is_extreme_and_inverts_quantile():
    rng = np.random.default_rng(0)
    x = rng.random((400, 1))
    model = sc.fit_quantiles(x, 5 * x + rng.normal(size=(400, 2)) * [1, 100], 0.1)
    rows = np.array([[4.5, 2.5], [2.5, -200]])
    ranks = model.rank([0.5], rows)
    np.testing.assert_allclose(ranks, [[0.86, 0], [0, -0.86]], atol=0.15)
    np.testing.assert_allclose(np.linalg.norm(ranks, axis=1), model.level([0.5], rows))
    np.testing.assert_allclose(model.quantile(ranks, [0.5])[0], rows, atol=1e-3)
    assert model.quantile(ranks, x[:3]).shape == (3, 2, 2)
    single = sc.fit_quantiles(x, x[:, 0] + rng.normal(size=400))
    np.testing.assert_array_equal(single.rank([0.5], [0, 1]), single.level([0.5], [0, 1]))


@pytest.mark.parametrize("level", [[], [0.5, 1], [[0.5]], "half", [0.5, np.nan], True])
def test_a_bad_level_is_refused(level):
    with pytest.raises(sc.InputError, match="level must be"):
        sc.fit_quantiles(*long_tail(50), 0.1).quantile(level, [0.5])


def test_no_interval_holds_a_share_above_one():
    rng = np.random.default_rng(0)
    x = rng.random((300, 1))
    model = sc.fit_quantiles(x, np.minimum(0.4 + 0.6 * x + rng.normal(0, 0.15, (300, 1)), 1))
    assert model.contour(0.9, [0.99]).max() == 1 == model.quantile(0.95, [0.99])
    assert not model.contains(0.9, [0.99], [1.01]) and model._radius([0.99], [1.01]) == 1


@pytest.mark.parametrize("whole", [1, 100])
def test_a_shares_quantile_stops_at_the_whole_and_the_summary_says_so(whole):
    rng = np.random.default_rng(0)
    x = rng.random(300)
    share = whole / (1 + np.exp(2 - 7 * x + rng.normal(0, 0.5, 300)))
    assert linear_program(with_one(x), share, 0.9) @ [1, x.max()] > 1.01 * whole
    model = sc.fit_quantiles(x, share)
    assert model.quantile([0.9, 0.913, 0.999], x).max() == whole
    assert f"below 0 or above {whole}, but lines go there" in repr(model)


def test_only_rows_piled_at_one_stop_a_trend_beyond_the_data():
    rng = np.random.default_rng(0)
    x = rng.random(200)
    y = 0.2 + 0.7 * x + rng.uniform(-0.05, 0.05, 200)
    assert sc.fit_quantiles(x, y).quantile(0.5, [2]) == pytest.approx(1.6, abs=0.05)
    assert sc.fit_quantiles(x, np.minimum(y + 0.2, 1)).quantile(0.5, [2]) == 1


def test_the_summary_says_that_lines_cross_only_if_they_do():
    rng = np.random.default_rng(0)
    x, noise = rng.random(400), rng.normal(size=400)
    narrowing = x**4 * noise
    low, high = (with_one(x) @ linear_program(with_one(x), narrowing, p) for p in (0.1, 0.9))
    assert (low > high).any() and "levels cross at" in repr(sc.fit_quantiles(x, narrowing))
    assert "cross" not in repr(sc.fit_quantiles(x, x + noise))
