"""The order of a category's values, its reference, and the rows of interactions."""

import io

import numpy as np
import pandas as pd
import pytest

import sinkcore as sc
from sinkcore.quantiles import bootstrap
from sinkcore.quantiles.study import Study
from tests.sinkcore.quantiles.references import linear_program, with_one

GRADES = ["none", "low", "high"]
RNG = np.random.default_rng(0)
TABLE = pd.DataFrame({"dose": pd.Categorical(GRADES[::-1] * 41, GRADES, ordered=True)})
TABLE["y"] = TABLE.dose.cat.codes + RNG.normal(0, 0.1, 123)


def saved(table, method, **options):
    getattr(table, method)(file := io.BytesIO(), **options)
    return file.getvalue()


@pytest.mark.parametrize(
    ("data", "order"),
    [
        (saved(TABLE, "to_stata", write_index=False), GRADES),
        (saved(TABLE, "to_parquet"), GRADES),
        (saved(TABLE, "to_parquet", row_group_size=2), GRADES),
        (saved(TABLE.assign(dose=TABLE.dose.cat.as_unordered()), "to_parquet"), GRADES),
        (saved(TABLE.astype({"dose": str})[1:], "to_parquet"), sorted(GRADES)),
    ],
    ids=["Stata", "Parquet", "row groups", "a factor", "plain text"],
)
def test_labels_keep_the_files_order(data, order):
    frame = sc.read_table(data).dropna()
    assert frame.dose.dtype == "string"
    assert Study(frame, ["y"], ["dose"]).design.categories == {"dose": order}
    names = sc.fit_quantiles(frame[["dose"]], frame.y).effects(0.5).covariate
    assert list(names) == [f"dose: {value} vs {order[0]}" for value in order[1:]]


def test_labels_that_were_changed_after_reading_are_sorted_as_text():
    frame = sc.read_table(saved(TABLE, "to_parquet"))
    frame["dose"] = frame.dose.str.upper()
    assert Study(frame, ["y"], ["dose"]).design.categories == {"dose": ["HIGH", "LOW", "NONE"]}


def test_a_reference_goes_first_in_the_fit_and_keeps_its_place_in_the_column():
    study = Study(TABLE, ["y"], ["dose"], references={"dose": "high"})
    assert study.design.categories == {"dose": ["high", "none", "low"]}
    assert study.groups["dose"].values == GRADES


def test_an_interactions_row_is_the_coefficient_of_the_product():
    rng = np.random.default_rng(0)
    a, b, g = rng.normal(size=401), rng.uniform(50, 90, 401), rng.choice([*"pqr"], 401)
    y = a * b / 10 + 2 * a * (g == "q") + rng.normal(size=401)
    x, groups = pd.DataFrame({"a": a, "b": b, "g": g}), np.c_[g == "q", g == "r"]
    model = sc.fit_quantiles(x, y, interactions=[("a", "b"), ("a", "g")])
    found = model.effects(0.3, interactions=True)
    assert list(found.covariate[4:]) == ["a × b", "a × (g: q vs p)", "a × (g: r vs p)"]
    line = linear_program(with_one(np.c_[a, b, groups, a * b, a[:, None] * groups]), y, 0.3)
    np.testing.assert_allclose(found.effect[4:], line[-3:], atol=1e-6)
    assert found.low[5] < 2 < found.high[5] < found.low[5] + 1
    pd.testing.assert_frame_equal(model.effects(0.3), found[:4])


def test_groups_with_their_own_curves_have_an_interactions_row():
    rng = np.random.default_rng(0)
    x = pd.DataFrame({"t": rng.uniform(0, 3, 400), "g": rng.choice([*"pq"], 400)})
    y = x.t**2 * np.where(x.g == "q", 2, 1) + rng.normal(0, 0.2, 400)
    found = sc.fit_quantiles(x, y, curves="auto").effects(0.5, {"t": 1.5}, interactions=True)
    assert len(found) == 3 and "×" in found.covariate[2]
    assert found.effect[2] == pytest.approx(3, abs=0.4)


@pytest.mark.slow
def test_a_kink_in_two_responses_quantiles_does_not_swamp_their_interaction(monkeypatch):
    monkeypatch.setattr(bootstrap, "REFITS", 2)
    rng = np.random.default_rng(0)
    x = pd.DataFrame(rng.normal(size=(600, 2)), columns=[*"ab"])
    y = np.c_[2 * x.a * x.b, x.a] + rng.normal(size=(600, 2))
    model = sc.fit_quantiles(x, y, 0.1, interactions=[("a", "b")])
    found = model.effects([0, 0], interactions=True)
    np.testing.assert_allclose(found.effect[found.covariate == "a × b"], [2, 0], atol=0.15)
