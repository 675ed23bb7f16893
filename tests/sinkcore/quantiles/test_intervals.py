"""Intervals on hard tables: rare and noisy groups, clusters, and few rows."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sinkcore as sc
from sinkcore.quantiles import bootstrap, evidence, sandwich
from sinkcore.quantiles.contrasts import contrasts
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.effects import with_intervals
from sinkcore.quantiles.programs import Programs
from tests.sinkcore.quantiles.references import linear_program, with_one

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def case(name):
    return pd.read_csv(Path(__file__).parent / "tables" / f"{name}.csv")


def doubts(x, levels=(0.5,), **options):
    y = np.random.default_rng(0).normal(size=len(x))
    return " ".join(evidence.doubts(Design(x, y, **options), np.array(levels)))


def holds_zero(x, y, **options):
    """Whether each effect's interval at the median does."""
    design = Design(x, y, **options)
    wanted = contrasts(design, None, 1)
    found = sandwich.estimate(Programs(design), wanted, np.array([0.5]), lambda _: None)
    table = with_intervals(pd.DataFrame({"effect": found.effects.ravel()}), found, 0.95)
    return (table.low < 0) & (table.high > 0)


def test_a_noisy_group_leaves_the_others_their_errors():
    """From quantreg 5.94: summary(rq(y ~ line), se = "nid")."""
    table = case("noisy_group")
    found = sc.fit_quantiles(table[["line"]], table.y, 0.1).effects()
    np.testing.assert_allclose(found.std_error[found.level == 0.5], [0.20702, 34.953], rtol=1e-3)


@pytest.mark.parametrize("noisy_rows", [100, 20])
def test_with_two_responses_each_group_keeps_its_own_scale(noisy_rows, monkeypatch):
    monkeypatch.setattr(bootstrap, "REFITS", 6)
    rng, group = np.random.default_rng(0), np.repeat([0, 1, 2], [120, 120, noisy_rows])
    x = pd.DataFrame({"line": np.take([*"abc"], group)})
    y = np.take([1, 3, 1e3], group)[:, None] * rng.normal(size=(len(x), 2))
    found = sc.fit_quantiles(x, y, 0.1).effects((0.8, 0)).query("response == 'y[0]'")
    np.testing.assert_allclose(found.effect, 1.794 * np.array([2, 999]), rtol=0.3)  # of χ₂
    assert found.std_error.iloc[0] < 1
    assert "older link" in evidence.doubts(Design(x, y, legacy=True), np.zeros((1, 2)))[0]


def test_a_noisy_group_is_not_taken_for_a_long_tail():
    rng, group = np.random.default_rng(0), np.repeat([0, 1, 2], 100)
    x, spread = pd.DataFrame({"line": pd.Categorical(group)}), np.take([1, 20, 1e3], group)
    about_zero = spread * (rng.gamma(3, size=300) - 2.5)
    amounts = spread * rng.lognormal(size=300) * (rng.random(300) > 0.05)
    chosen = [
        [scale.short for scale in Design(x, np.c_[about_zero, amounts], legacy=legacy).scales]
        for legacy in (False, True)
    ]
    assert chosen == [["linear", "asinh"], ["asinh", "asinh"]]


def test_a_group_that_is_mostly_zeros_is_not_taken_for_a_quiet_one():
    rng, wet = np.random.default_rng(0), np.arange(200) % 2
    rain = rng.exponential(size=200) * (rng.random(200) < np.where(wet, 0.9, 0.1))
    x = pd.DataFrame({"wet": wet, "day": rng.random(200)})
    assert not any(Design(x, np.c_[rain, rng.normal(size=200)]).far_apart)


def test_a_small_quiet_group_among_noisy_ones_is_named():
    rng = np.random.default_rng(0)
    for quiet_rows, named in (30, True), (200, False):
        quiet = np.arange(400) < quiet_rows
        x = pd.DataFrame({"line": np.where(quiet, "a", "b"), "dose": rng.random(400)})
        design = Design(x, np.where(quiet, 1, 1e3) * rng.normal(size=400))
        said = " ".join(evidence.doubts(design, np.array([0.1, 0.5])))
        assert ("“line” = a vary far less" in said) == bool(said) == named


def test_a_rare_group_is_named():
    table = case("rare_site")
    with pytest.warns(UserWarning, match=r"Too few rows have “site” = c \(3 rows\), so"):
        sc.fit_quantiles(table[["site"]], table.y, 0.1).effects(0.5)
    for rows in 1, 5:
        rare = np.arange(200) < rows
        assert f"“arm” = a ({rows} row" in doubts(pd.DataFrame({"arm": np.where(rare, "a", "b")}))
        assert f"“flag” = 1 ({rows} row" in doubts(pd.DataFrame({"flag": 1 * rare}))
    assert "“dose” ≠ 0 (3 rows)" in doubts(pd.DataFrame({"dose": [1, 2, 5] + [0] * 99}))
    six = pd.DataFrame({"flag": 1 * (np.arange(200) < 6)})
    assert not doubts(six) and "(6 rows), hardly a row lies beyond level 0.1," in doubts(six, [0.1])


def test_a_rare_cell_of_an_interaction_is_named():
    x = pd.DataFrame({"a": [0] * 50 + [1] * 50, "b": [0] * 25 + [1] * 27 + [0] * 48})
    model = sc.fit_quantiles(x, np.arange(100) * 7 % 31 + x.index / 200, interactions=[("a", "b")])
    with pytest.warns(UserWarning, match=r"“a” = 1 with “b” = 1 \(2 rows\)"):
        model.effects(0.5)


@pytest.mark.slow
def test_small_groups_in_a_long_table_have_their_coverage():
    rng, sizes = np.random.default_rng(0), [2_000, *range(6, 16)]
    x = pd.DataFrame({"site": pd.Categorical(np.repeat(range(len(sizes)), sizes))})
    assert 0.92 <= np.mean([holds_zero(x, rng.normal(size=len(x))) for _ in range(50)]) <= 0.98


def test_clusters_change_only_the_intervals_and_agree_with_r():
    """From quantreg 5.94: summary(rq(score ~ program, tau), se = "boot", cluster =, R = 5000)."""
    table, levels = case("schools"), [0.25, 0.5, 0.75]
    plain, model = (
        sc.fit_quantiles(table[["program"]], table.score, 0.1, clusters=ids)
        for ids in (None, table.school)
    )
    found = model.effects(levels)
    np.testing.assert_allclose(found.std_error, [0.519, 0.627, 0.702], rtol=0.07)
    assert plain.effects(0.5).std_error[0] == pytest.approx(0.30, abs=0.01)
    assert found.effect.equals(plain.effects(levels).effect)
    np.testing.assert_array_equal(model.contour(0.8, [1]), plain.contour(0.8, [1]))
    assert "in 30 clusters" in str(model) and "clustered standard errors" in str(model)


@pytest.mark.slow
def test_thirty_clusters_have_their_coverage():
    rng, ids = np.random.default_rng(0), np.repeat(np.arange(30), 6)
    tables = (rng.normal(size=30)[ids] + rng.normal(size=180) for _ in range(200))
    assert 0.92 <= np.mean([holds_zero(ids % 2, y, clusters=ids) for y in tables]) <= 0.98


def test_copies_of_a_row_are_no_new_evidence_for_two_responses(monkeypatch):
    monkeypatch.setattr(bootstrap, "REFITS", 15)
    rng, ids = np.random.default_rng(0), np.repeat(np.arange(40), 8)
    y = rng.normal(size=(40, 2))[ids] + 0.1 * rng.normal(size=(320, 2))
    plain, clustered = (
        sc.fit_quantiles(ids % 2, y, 0.1, clusters=each).effects((0, 0)) for each in (None, ids)
    )
    assert plain.effect.equals(clustered.effect)
    assert (clustered.std_error / plain.std_error).between(1.8, 4.5).all()  # about √8


def test_few_clusters_are_a_doubt_in_all_in_a_group_and_in_a_tail():
    ids = np.repeat(np.arange(30), 10)
    x = pd.DataFrame({"treated": ids % 2})
    assert not doubts(x, clusters=ids) and "only 29 clusters" in doubts(x, clusters=ids % 29)
    assert "“treated” = 1 (3 clusters)" in doubts(x.assign(treated=1 * (ids < 3)), clusters=ids)
    alike = Design(x, ids + np.arange(300) / 1e3, clusters=ids)
    assert "only a few clusters lie beyond level 0.1," in evidence.doubts(alike, np.r_[0.1, 0.5])[0]


def test_clusters_are_matched_by_label_and_their_names_do_not_matter():
    table = case("schools")
    x, y = table[["program"]], table.score
    numbered = sc.fit_quantiles(x, y, 0.1, clusters=(-table.school.factorize()[0]).tolist())
    with pytest.warns(UserWarning, match="clusters and y have the same row labels"):
        turned = sc.fit_quantiles(x, y, 0.1, clusters=table.school.sample(frac=1, random_state=0))
    pd.testing.assert_frame_equal(turned.effects(0.5), numbered.effects(0.5))


@pytest.mark.parametrize(
    ("ids", "cause"),
    [
        ("school", "one ID a row"),
        ([1, 2], r"each of the 40 rows, but has shape \(2,\)"),
        (np.ones((40, 2)), r"shape \(40, 2\)"),
        (pd.Series([1, None] * 20, name="ward"), "“ward” has no ID in row 1"),
        (["a"] * 40, "every row in one cluster"),
    ],
)
def test_bad_clusters_are_named(ids, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.fit_quantiles(np.arange(40), np.arange(40) % 7, clusters=ids)


def test_21_rows_with_three_covariates_agree_with_r():
    """From quantreg 5.94: rq(loss ~ .)."""
    table = case("short_table")
    with pytest.warns(UserWarning, match="21 rows are few for 4 coefficients"):
        model = sc.fit_quantiles(table.drop(columns="loss"), table.loss)
    np.testing.assert_allclose(model.effects(0.5).effect, [0.832833, 1.026544, -0.208194], 1e-5)
    with pytest.raises(sc.InputError, match="must have 13 or more, and there are 12"):
        sc.fit_quantiles(table.drop(columns="loss")[:12], table.loss[:12])


def test_one_response_takes_thirty_covariates_and_two_do_not():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(201, 30))
    y = x.sum(axis=1) + rng.normal(size=201)
    found = sc.fit_quantiles(x, y, 0.1).effects(0.5)
    np.testing.assert_allclose(found.effect, linear_program(with_one(x), y, 0.5)[1:], atol=1e-6)
    with pytest.raises(sc.InputError, match="30 covariates; at most 40 fit with one response"):
        sc.fit_quantiles(x, np.c_[y, y**2])


def test_a_short_table_of_frequencies_gives_the_quantiles_of_its_repeated_rows():
    table = pd.DataFrame({"x": [0, 0, 0, 1, 1, 1], "y": [1, 2, 4, 2, 3, 7], "n": [9, 30, 12] * 2})
    rows, levels = table.loc[table.index.repeat(table.n)], [0.1, 0.5, 0.9]
    with pytest.warns(UserWarning, match="6 rows are few.*if they are counts, repeat"):
        model = sc.fit_quantiles(table[["x"]], table.y, weights=table.n)
    expected = rows.groupby("x").y.quantile(levels).unstack()
    with warnings.catch_warnings(action="ignore"):
        np.testing.assert_allclose(model.quantile(levels, [0, 1]), expected, atol=1e-6)


def test_how_far_out_a_contour_lies_rests_on_clusters_and_not_rows(monkeypatch):
    monkeypatch.setattr("sinkcore.quantiles.bootstrap.REFITS", 30)
    rng, ids = np.random.default_rng(0), np.repeat(np.arange(30), 5)
    y = 1.2 * rng.normal(size=(30, 2))[ids] + rng.normal(size=(150, 2))
    found = sc.fit_quantiles(ids % 2, y, 0.1, clusters=ids).effects([[0.8, 0]])
    outward, sideways = (found.high - found.effect) / found.std_error
    assert outward > 3.2 > sideways > 2
