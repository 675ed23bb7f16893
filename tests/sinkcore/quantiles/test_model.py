import numpy as np
import pytest

import sinkcore as sc
from sinkcore.quantiles import synthetic
from sinkcore.quantiles.study import Study
from sinkui import samples

PENGUINS = samples.table("penguins")
COMPLETE = PENGUINS.dropna()
BILL = ["bill_length_mm", "bill_depth_mm"]


def fit(study, **options):
    return sc.fit_quantiles(*study.split(study.fitted), **options)


def test_results_are_in_the_datas_units():
    x, y = COMPLETE[["body_mass_g"]], COMPLETE[BILL]
    grams = sc.fit_quantiles(x, y).contour(0.8, [4000])
    kilos = sc.fit_quantiles(x / 1000, y * [1e-3, 50] + [0, 1e6]).contour(0.8, [4])
    np.testing.assert_allclose((kilos - [0, 1e6]) / [1e-3, 50], grams, rtol=1e-3)
    np.testing.assert_array_equal(grams[0], grams[-1])


def test_points_of_a_contour_have_its_level():
    table = synthetic.banana(1_000)
    model = sc.fit_quantiles(table[["x"]], table[["y1", "y2"]])
    assert abs(model.level([0.5], model.contour(0.7, [0.5])) - 0.7).mean() < 0.02


def test_categories_no_covariates_and_three_responses():
    model = sc.fit_quantiles(COMPLETE[["species", "sex"]], COMPLETE.body_mass_g)
    for (species, sex), rows in COMPLETE.groupby(["species", "sex"]):
        median = model.quantile(0.5, {"species": species, "sex": sex})
        assert median[0] == pytest.approx(rows.body_mass_g.median(), rel=0.05)
    solid = sc.fit_quantiles(None, COMPLETE[[*BILL, "body_mass_g"]])
    inside = solid.contains(0.5, None, COMPLETE[[*BILL, "body_mass_g"]])
    assert solid.contour(0.5).shape[1] == 3 and inside.mean() == pytest.approx(0.5, abs=0.05)


def test_samples_have_the_conditional_law():
    table = synthetic.gaussian(2_000)
    draws = sc.fit_quantiles(table[["x"]], table[["y1", "y2"]]).sample(5_000, [0.5], seed=0)
    np.testing.assert_allclose(draws.mean(axis=0), [1.5, 0.75], atol=0.1)
    np.testing.assert_allclose(np.cov(draws.T), [[1, -0.5], [-0.5, 0.74]], atol=0.15)


@pytest.mark.parametrize(
    ("change", "responses", "covariates", "cause"),
    [
        ({"k": 1.0}, BILL, ["k"], "“k” is constant"),
        ({"k": 1.0}, ["k"], [], "“k” is constant"),
        ({"kg": PENGUINS.body_mass_g / 1e3}, BILL, ["body_mass_g", "kg"], "“kg” is collinear"),
        ({"id": [f"p{i}" for i in range(344)]}, BILL, ["id"], "“id”.*looks like an ID"),
        ({"few": [1.0, 2, 3] + [None] * 341}, ["few"], [], "Too few rows: “few”"),
        ({"none": np.nan}, BILL, ["none"], "“none” has no values"),
        ({"big": [np.inf, *range(343)]}, BILL, ["big"], "“big” holds an infinite"),
    ],
)
def test_bad_columns_are_named(change, responses, covariates, cause):
    with pytest.raises(sc.InputError, match=cause):
        Study(PENGUINS.assign(**change), responses, covariates)


def test_a_study_counts_splits_and_keeps_rare_categories():
    frame = PENGUINS.assign(tag=["rare", *["usual"] * 343])
    study = Study(frame, BILL, ["tag", "sex"], limit=100, seed=3)
    assert (study.dropped, study.missing["sex"], len(study.fitted)) == (11, 11, 100)
    assert "rare" in set(study.fitted.tag)
    assert not set(study.fitted.index) & set(study.held_out.index)
    levels = study.rows_with_levels(fit(study))["quantile level"]
    assert len(levels) == 344 and levels.isna().sum() == 11


def test_an_outlier_lies_beyond_the_95_percent_contour():
    frame = synthetic.gaussian(400)
    frame.loc[7, "y2"] += 9
    study = Study(frame, ["y1", "y2"], ["x"])
    assert study.rows_with_levels(fit(study))["quantile level"][7] > 0.95


def test_an_x_outside_the_data_is_named():
    study = Study(synthetic.gaussian(500), ["y1", "y2"], ["x"])
    assert study.outside({"x": 0.0}) is None and "“x” runs from" in study.outside({"x": 1.2})


def test_rows_with_the_same_labels_are_matched_by_label():
    x, y = COMPLETE[["flipper_length_mm"]], COMPLETE.body_mass_g
    model, shuffled = sc.fit_quantiles(x, y), x.sample(frac=1, random_state=0)
    with pytest.warns(UserWarning, match="matched by label"):
        assert sc.fit_quantiles(shuffled, y).quantile(0.5, [220]) == model.quantile(0.5, [220])
    with pytest.warns(UserWarning, match="matched by label"):
        np.testing.assert_array_equal(model.level(shuffled, y), model.level(x, y))


@pytest.mark.filterwarnings("error")
def test_unrelated_labels_go_legacy():
    x, y = COMPLETE[["flipper_length_mm"]], COMPLETE.body_mass_g
    renamed = sc.fit_quantiles(x.set_axis(-x.index), y)
    assert renamed.quantile(0.5, [220]) == sc.fit_quantiles(x, y).quantile(0.5, [220])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"curves": "yes"}, "curves must be"),
        ({"curves": 0}, "curves must be"),
        ({"curves": True}, "curves must be"),
        ({"dates": "month"}, "dates must be"),
        ({"day_first": "no"}, "day_first must be"),
        ({"log": "height"}, "“height”, which is not a column of y"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(sc.InputError, match=cause):
        sc.fit_quantiles(COMPLETE[["body_mass_g"]], COMPLETE[BILL], **options)
