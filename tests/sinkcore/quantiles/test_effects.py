"""Effects and their intervals, weights, and interactions."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import sinkcore as sc
from sinkcore.quantiles import bootstrap, synthetic
from sinkui import samples
from tests.sinkcore.quantiles.references import linear_program, with_one

pytestmark = pytest.mark.filterwarnings("ignore:Fewer than")
ENGEL = samples.table("engel")


def trial(rows=400, seed=0, boost=10):
    """The drug works only in group b."""
    rng = np.random.default_rng(seed)
    x = pd.DataFrame({"drug": rng.choice(["no", "yes"], rows), "group": rng.choice([*"ab"], rows)})
    return x, 10 + boost * ((x.drug == "yes") & (x.group == "b")) + rng.normal(size=rows)


def test_engel_against_the_figures_of_r():
    """From quantreg 5.94: summary(rq(foodexp ~ income, tau), se = "nid")."""
    found = sc.fit_quantiles(ENGEL[["income"]], ENGEL.foodexp).effects([0.25, 0.5, 0.75, 0.95])
    assert list(found) == ["covariate", "response", "level", "effect", "std_error", "low", "high"]
    np.testing.assert_allclose(found.effect, [0.47410, 0.56018, 0.64401, 0.70907], atol=1e-5)
    np.testing.assert_allclose(found.std_error[:3], [0.02906, 0.02828, 0.02324], rtol=0.01)


@pytest.mark.parametrize("rows", [51, 1_001])
def test_numbers_and_categories_against_the_linear_program(rows):
    rng = np.random.default_rng(rows)
    x = pd.DataFrame({"mass": rng.normal(4e6, 5e5, rows), "site": rng.choice([*"abc"], rows)})
    y, weights = x.mass / 1e3 + 300 * rng.lognormal(size=rows), rng.uniform(1, 5, rows)
    found = sc.fit_quantiles(x, y, 0.1, weights=weights).effects([0.13, 0.5])
    assert found.covariate.unique().tolist() == ["mass", "site: b vs a", "site: c vs a"]
    basis = with_one(np.c_[x.mass / 1e6, x.site == "b", x.site == "c"])
    for level, part in found.groupby("level"):
        expected = linear_program(basis, y, level, weights)[1:] / [1e6, 1, 1]
        np.testing.assert_allclose(part.effect, expected, rtol=1e-6)


def test_standard_errors_are_near_those_of_statsmodels_and_follow_the_confidence():
    table = synthetic.gaussian(3_000)
    model = sc.fit_quantiles(table[["x"]], table.y1, 0.1)
    theirs = sm.QuantReg(table.y1, sm.add_constant(table.x)).fit(q=0.5)
    found = model.effects(0.5, confidence=0.8).iloc[0]
    assert found.std_error == pytest.approx(theirs.bse["x"], rel=0.1)
    assert (found.high - found.effect) / found.std_error == pytest.approx(1.2816, abs=0.01)


@pytest.mark.slow
def test_intervals_hold_the_truth_with_weights_that_depend_on_the_response():
    rng, held = np.random.default_rng(7), []
    for _ in range(120):
        x, noise = rng.uniform(0, 2, 1_500), rng.normal(size=1_500)
        chance = np.where(noise > 0, 1, 0.25)
        kept = np.flatnonzero(rng.random(1_500) < chance)[:300]
        y = x + (1 + x) * noise
        model = sc.fit_quantiles(x[kept], y[kept], 1.0, grid=4, weights=1e4 / chance[kept])
        found, truth = model.effects([0.25, 0.5, 0.75]), 1 + np.array([-0.6745, 0, 0.6745])
        held.append((found.low < truth) & (truth < found.high))
    assert 0.92 <= np.mean(held) <= 0.98


def test_a_curves_effect_is_its_slope_at_a_point_or_averaged():
    rng = np.random.default_rng(0)
    x = pd.DataFrame({"a": rng.uniform(0, 3, 900), "b": rng.random(900)})
    model = sc.fit_quantiles(x, x.a**2 + x.b + 0.1 * rng.normal(size=900), 0.1, curves=5)
    for at, slope in ({"a": 1}, 2), ([2, 0.5], 4), (x.iloc[0], 2 * x.a[0]), (None, 2 * x.a.mean()):
        assert model.effects(0.5, at).effect[0] == pytest.approx(slope, abs=0.15)


def test_on_a_logarithmic_scale_effects_are_still_in_the_datas_units():
    rng = np.random.default_rng(0)
    x = pd.DataFrame({"age": rng.random(501), "union": rng.integers(0, 2, 501)})
    y = np.exp(3 + x.age + 0.5 * x.union + 0.3 * rng.normal(size=501))
    found = sc.fit_quantiles(x, y, 0.1, log=True).effects(0.5, at={"age": 0, "union": 0})
    theirs = sm.QuantReg(np.log(y), sm.add_constant(x)).fit(q=0.5)
    base, (_, age, union) = np.exp(theirs.params["const"]), theirs.params
    np.testing.assert_allclose(found.effect, [base * age, base * np.expm1(union)], rtol=1e-3)
    gradient = np.array([base * age, base, 0])
    error = np.sqrt(gradient @ theirs.cov_params() @ gradient)
    assert found.std_error[0] == pytest.approx(error, rel=0.3)


def test_a_dates_effect_is_by_the_day():
    days = pd.DataFrame({"day": pd.date_range("2020-01-01", periods=200)})
    y = 2 * np.arange(200) + np.random.default_rng(0).normal(size=200)
    assert sc.fit_quantiles(days, y, 0.1).effects(0.5).effect[0] == pytest.approx(2, abs=0.01)


def test_two_responses_get_a_seeded_bootstrap(monkeypatch):
    monkeypatch.setattr(bootstrap, "REFITS", 12)
    table, done = synthetic.gaussian(300), []
    model = sc.fit_quantiles(table[["x"]], table[["y1", "y2"]], 0.1)
    found = model.effects([(0, 0), (0.5, 0)], progress=done.append)
    assert found.level.tolist() == [(0, 0), (0.5, 0)] * 2 and done[-1] == 1
    assert (abs(found.effect - [3, 3, 1.5, 1.5]) < 3 * found.std_error).all()
    assert found.std_error.between(0.05, 0.25).all()  # least squares has 0.1 and 0.09
    same, other = (model.effects([(0, 0), (0.5, 0)], seed=seed) for seed in (0, 1))
    assert same.equals(found) and other.effect.equals(found.effect) and not other.equals(found)


@pytest.mark.parametrize("options", [{}, {"curves": 4}, {"log": True}], ids=str)
def test_whole_number_weights_give_the_fit_of_repeated_rows(options):
    rng = np.random.default_rng(0)
    x = pd.DataFrame({"a": rng.random(150), "site": rng.choice([*"abc"], 150)})
    y, counts = np.exp(x.a + rng.normal(size=150)), rng.integers(0, 5, 150)
    rows, levels = np.repeat(np.arange(150), counts), [0.1, 0.333, 0.5, 0.9]
    weighted = sc.fit_quantiles(x, y, 0.1, weights=counts, **options)
    repeated = sc.fit_quantiles(x.iloc[rows], y.iloc[rows], 0.1, **options)
    np.testing.assert_allclose(
        weighted.quantile(levels, x), repeated.quantile(levels, x), atol=1e-5
    )
    ours, theirs = weighted.effects(levels), repeated.effects(levels)
    np.testing.assert_allclose(ours.effect, theirs.effect, atol=1e-5)
    assert np.median(ours.std_error / theirs.std_error) > 1.3  # repeating a row is no new evidence


def test_with_two_responses_they_give_the_same_transport():
    rng = np.random.default_rng(0)
    x, counts = rng.random((200, 1)), rng.integers(1, 5, 200)
    y, rows = np.exp(x + rng.normal(size=(200, 2))), np.repeat(np.arange(200), counts)
    repeated = sc.fit_quantiles(x[rows], y[rows], 0.1, tol=1e-7, calibrate=False)
    for method in sc.Auto(), sc.Sinkhorn(), sc.AccSinkhorn(), sc.ModifiedSinkhorn():
        options = {"tol": 1e-7, "calibrate": False, "method": method}
        weighted = sc.fit_quantiles(x, y, 0.1, weights=counts, **options)
        plan = weighted.solution.plan[:, rows] / counts[rows]
        np.testing.assert_allclose(plan, repeated.solution.plan, atol=1e-8)
        assert weighted.solution.state.dual == pytest.approx(repeated.solution.state.dual)


def test_weighted_regions_hold_their_share_of_the_population():
    rng = np.random.default_rng(0)
    people = rng.normal(size=(6_000, 2))
    chance = np.where(np.hypot(*people.T) > 1.2, 0.3, 0.06)
    kept = rng.random(6_000) < chance
    model = sc.fit_quantiles(None, people[kept], 0.1, weights=1 / chance[kept])
    assert model.contains(0.5, None, people).mean() == pytest.approx(0.5, abs=0.06)


def test_the_size_of_the_weights_changes_nothing():
    weights = np.random.default_rng(0).uniform(1, 3, len(ENGEL))
    small, large = (
        sc.fit_quantiles(ENGEL[["income"]], ENGEL.foodexp, 0.1, weights=k * weights).effects(0.3)
        for k in (1e-3, 1e6)
    )
    pd.testing.assert_frame_equal(small, large)


def test_weights_are_matched_by_label():
    x, y, weights = ENGEL[["income"]], ENGEL.foodexp, 1 / ENGEL.income
    with pytest.warns(UserWarning, match="weights and y have the same row labels"):
        turned = sc.fit_quantiles(x, y, 0.1, weights=weights[::-1])
    assert turned.effects(0.5).equals(sc.fit_quantiles(x, y, 0.1, weights=weights).effects(0.5))


@pytest.mark.parametrize("options", [{"curves": "auto"}, {"interactions": [("group", "drug")]}])
def test_an_interaction_gives_each_cell_its_own_median(options):
    x, y = trial()
    model, cells = sc.fit_quantiles(x, y, 0.1, **options), y.groupby([x.drug, x.group]).median()
    np.testing.assert_allclose(model.quantile(0.5, cells.index.to_frame()), cells, atol=0.05)
    assert "interact" in model.notes[0]
    in_a, in_b, overall = (
        model.effects(0.5, at).effect[0] for at in ({"group": "a"}, {"group": "b"}, None)
    )
    assert in_b - in_a == pytest.approx(10, abs=0.6)
    assert overall == pytest.approx(in_a + (in_b - in_a) * (x.group == "b").mean())


def test_two_numbers_interact_by_their_product_and_noise_does_not():
    rng = np.random.default_rng(0)
    x = pd.DataFrame(rng.normal(size=(401, 3)), columns=[*"abc"])
    y = x.a * x.c + x.b + rng.normal(size=401)
    model = sc.fit_quantiles(x, y, 0.1, curves="auto")
    assert [note[:11] for note in model.notes[3:]] == ["“a” and “c”"]
    line = linear_program(with_one(np.c_[x, x.a * x.c]), y, 0.5)
    assert model.effects(0.5, {"c": 2}).effect[0] == pytest.approx(line[1] + 2 * line[4])
    assert not sc.fit_quantiles(*trial(boost=0), 0.1, curves="auto").notes
    assert not sc.fit_quantiles(*trial(), 0.1, curves="auto", interactions=[]).notes


def test_a_categorical_of_codes_is_a_category_in_its_own_order():
    codes = np.arange(120) % 3 + 1
    y = 5.0 * (codes == 2) + np.random.default_rng(0).normal(0, 0.1, 120)
    x = pd.DataFrame({"arm": pd.Categorical(codes, [2, 1, 3, 4])})
    found = sc.fit_quantiles(x, y, 0.1).effects(0.5)
    assert found.covariate.tolist() == ["arm: 1 vs 2", "arm: 3 vs 2"]
    np.testing.assert_allclose(found.effect, -5, atol=0.1)


@pytest.mark.slow
def test_forty_six_cities_are_a_category():
    rng = np.random.default_rng(0)
    city, age = np.arange(1_380) % 46, rng.uniform(-3, 3, 1_380)
    x = pd.DataFrame({"city": [f"c{k:02}" for k in city], "age": age})
    model = sc.fit_quantiles(x, city + age**2 + 0.2 * rng.normal(size=1_380), 0.1, curves="auto")
    assert model.solution.converged and "a curve" in model.notes[0]
    np.testing.assert_allclose(model.effects(0.5).effect[:45], np.arange(1, 46), atol=0.3)


def test_printing_a_model_gives_a_summary():
    printed = str(sc.fit_quantiles(ENGEL[["income"]], ENGEL.foodexp))
    assert printed.startswith("Quantiles of foodexp given income, from 235 rows")
    assert "Converged" in printed and "0.5602 (0.028)" in printed
    assert "0.5: 582.541" in str(sc.fit_quantiles(None, ENGEL.foodexp))
    assert "income, foodexp, from" in str(sc.fit_quantiles(None, ENGEL, 0.1))


def test_ties_and_thin_tails_are_doubts():
    rng = np.random.default_rng(0)
    model = sc.fit_quantiles(rng.random(200), rng.poisson(1, 200), 0.1)
    with pytest.warns(UserWarning, match="Many rows share one value"):
        assert (model.effects(0.5).std_error > 0).all()
    with pytest.warns(UserWarning, match="Fewer than 5 rows lie beyond level 0.99,"):
        sc.fit_quantiles(ENGEL[["income"]], ENGEL.foodexp, 0.1).effects([0.5, 0.99])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"weights": [1, 2]}, "but y has 400 rows"),
        ({"weights": np.r_[-1, np.ones(399)]}, "cannot be negative"),
        ({"weights": np.r_[np.nan, np.ones(399)]}, r"weights\[0\] is NaN"),
        ({"weights": np.zeros(400)}, "Every weight"),
        ({"weights": np.r_[1e-20, np.ones(399)]}, "too wide a range"),
        ({"weights": "drug"}, "real numbers"),
        ({"interactions": ("drug", "group")}, "list of pairs"),
        ({"interactions": [("drug", "dose")]}, "“dose”, which is not a column"),
        ({"interactions": [("drug", "drug")]}, "with itself"),
    ],
)
def test_bad_weights_and_interactions_are_named(options, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.fit_quantiles(*trial(), **options)


def test_an_empty_cell_is_named():
    x, y = trial()
    with pytest.raises(sc.InputError, match="No row has “drug” = yes and “group” = b"):
        sc.fit_quantiles(x[y < 15], y[y < 15], interactions=[("drug", "group")])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"at": {"dose": 1}}, "“dose”, which is not a covariate"),
        ({"at": {"group": "c"}}, "no category 'c'"),
        ({"at": {"group": ["a", "b"]}}, "one row"),
        ({"confidence": 95}, "confidence must be"),
        ({"levels": [50]}, "levels must be"),
    ],
)
def test_bad_arguments_of_effects_are_named(options, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.fit_quantiles(*trial(), 1.0).effects(**options)


def test_a_bootstrap_interval_is_wider_where_its_error_rests_on_few_rows(monkeypatch):
    monkeypatch.setattr(bootstrap, "REFITS", 12)
    rng = np.random.default_rng(0)
    model = sc.fit_quantiles(rng.random(150), rng.normal(size=(150, 2)), 0.1, grid=100)
    found = model.effects([[0, 0], [0.9, 0]])
    center, edge = ((found.high - found.effect) / found.std_error)[:2]
    assert 2 < center < 2.5 and edge > 3.5
