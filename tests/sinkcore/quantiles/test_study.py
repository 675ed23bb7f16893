"""Which rows the page fits and checks, and how it scores a second table."""

import numpy as np
import pandas as pd
import pytest

import sinkcore as sc
from sinkcore.quantiles import checks, synthetic
from sinkcore.quantiles.scoring import score
from sinkcore.quantiles.study import Study

RNG = np.random.default_rng(0)
TABLE = synthetic.gaussian(300).assign(arm=RNG.integers(1, 4, 300), w=RNG.integers(0, 4, 300))


def fit(study):
    return sc.fit_quantiles(*study.split(study.fitted), 0.1, weights=study.design.weights.relative)


def test_all_rows_are_fitted_and_coverage_is_checked_on_a_fit_of_its_own():
    study = Study(TABLE, ["y1"], ["x"], hold_out=False)
    other = study.for_checking()
    assert (len(study.design.y), len(study.held_out)) == (300, 0)
    assert (len(other.design.y), len(other.held_out)) == (240, 60)
    subsampled = Study(TABLE, ["y1"], ["x"], limit=200, hold_out=False)
    assert subsampled.for_checking() is subsampled and len(subsampled.held_out) == 100


def test_coverage_is_weighted():
    wide = RNG.random(2_000) < 0.5
    y = RNG.normal(size=2_000) * np.where(wide, 5, 1)
    table = pd.DataFrame({"x": RNG.random(2_000), "y": y, "w": np.where(wide, 1, 9)})
    study = Study(table, ["y"], ["x"], weight="w")
    model = fit(study)
    assert study.coverage(model, [0.8]).held_out[0] == pytest.approx(0.8, abs=0.06)
    report = checks.check(study, model, [0.8])
    assert not (report.held_out.too_few.any() or report.profiles[0].shares.too_few.any())


def test_codes_weights_of_zero_and_ranks():
    study = Study(TABLE, ["y1", "y2"], ["x", "arm"], hold_out=False, weight="w", categories=["arm"])
    assert study.design.categories == {"arm": [1, 2, 3]}
    assert study.weightless == (TABLE.w == 0).sum() == 300 - len(study.fitted)
    rows = study.rows_with_levels(fit(study)).dropna().astype(float)
    np.testing.assert_allclose(np.hypot(rows["rank: y1"], rows["rank: y2"]), rows["quantile level"])
    assert rows["rank: y1"].corr(rows.y1 - 3 * rows.x) > 0.8
    with pytest.raises(sc.InputError, match=r"“x” holds -0\.9.*cannot be negative"):
        Study(TABLE, ["y1"], ["arm"], weight="x")


def test_new_rows_are_scored_and_those_that_cannot_be_are_kept_and_named():
    study = Study(TABLE, ["y1"], ["x", "arm"], hold_out=False, categories=["arm"])
    model = fit(study)
    new = pd.DataFrame(
        {"x": [0, 0, None, 5, 0], "arm": [1.0, 9, 1, 2, 3], "y1": [9, 0, 0, 15, None]}
    )
    found = score(study, model, new, [0.5])
    assert found.table["quantile 0.5"].notna().tolist() == [True, False, False, True, True]
    assert found.table["quantile 0.5"][3] == model.quantile(0.5, [5, 2])[0]
    assert found.table["quantile level"][0] == 1 and found.table["quantile level"].count() == 2
    for cause, note in zip(["missing", "such as “9”", "extrapolation"], found.notes, strict=True):
        assert cause in note
    assert "predictions but no level" in score(study, model, new[["x", "arm"]], [0.5]).notes[-1]
    with pytest.raises(sc.InputError, match="no column “arm”"):
        score(study, model, new[["x"]], [0.5])


def test_new_dates_are_read_in_the_order_that_fits_them():
    days = pd.date_range("2020-01-01", periods=300)
    for written, new in ("%Y-%m-%d", ["02/01/2020", "02/13/2020"]), ("%m/%d/%Y", ["02/01/2020"]):
        table = pd.DataFrame({"day": days.strftime(written), "y": np.arange(300) + TABLE.y2 / 10})
        study = Study(table, ["y"], ["day"])
        found = score(study, fit(study), pd.DataFrame({"day": new}), [0.5])
        assert found.table["quantile 0.5"][0] == pytest.approx(31, abs=0.5)
