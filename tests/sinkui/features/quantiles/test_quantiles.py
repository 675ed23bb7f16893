"""The Quantiles page: its verdicts and their buttons, and saved links."""

from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest

import sinkcore as sc
from sinkcore.quantiles import synthetic
from sinkui import samples
from tests.sinkui.app import checked, run_of, said, state_of, visit

SOLVER = "method=sinkhorn&eps=0.02&rows=2000&calibrate=1&tol=0.0001&max_iter=3000&seed=0"
BILLS = "responses=bill_length_mm,bill_depth_mm&covariates=body_mass_g&at.body_mass_g=4000"


def mend(app):
    return checked(app.button(key="verdict.mend").click().run())


def take_logarithms(app):
    [button] = [each for each in app.button if each.label == "Use a logarithmic scale"]
    return checked(button.click().run())


@pytest.mark.parametrize(
    ("link", "iterations", "dual"),
    [
        (f"data=penguins&{BILLS}&levels=0.5,0.8,0.9&spread=0&grid=400&{SOLVER}", 223, 0.4650403034),
        (f"data=penguins&levels=0.5,0.8,0.9&spread=0&{SOLVER}", 223, 0.4650403034),
        (f"data=engel&responses=foodexp&covariates=income&grid=100&{SOLVER}", 189, 0.4628814094),
        (f"data=gaussian&responses=y1,y2&covariates=x&grid=400&{SOLVER}", 111, 0.4368099752),
    ],
)
def test_a_version_1_link_gives_the_run_that_it_gave(link, iterations, dual):
    track = run_of(visit("quantiles", **dict(parse_qsl(link)))).tracks[0]
    assert (len(track), track.last("dual")) == (iterations, pytest.approx(dual, abs=1e-9))


def test_a_link_that_names_only_a_penguins_column_opens_on_penguins():
    settings = visit("quantiles", **{"at.body_mass_g": "5500"}).session_state["state"].settings
    kept = settings["quantiles"]
    assert (kept["data"], kept["covariates"]) == ("penguins", "body_mass_g")
    assert (kept["at.body_mass_g"], kept["curves"]) == ("5500", "auto")


@pytest.mark.parametrize("data", ["weather", "penguins", "engel", "gaussian", "banana"])
def test_every_sample_opens_with_a_good_verdict(data):
    app = visit("quantiles", data=data)
    assert "held-out rows are inside" in said(app.success) and not app.warning


def test_it_opens_on_the_weather_through_the_year_and_its_code_repeats_that(monkeypatch):
    app, names = visit("quantiles", **{"at.date": "2000-01-15"}), {}
    assert "the time of year" in said(app.caption)
    monkeypatch.setattr(sc, "read_table", lambda name: samples.table(name.removesuffix(".csv")))
    exec(app.code[0].value, names)
    january = run_of(app).last_snapshot().contour(0.9, ["2000-01-15"])
    np.testing.assert_allclose(names["model"].contour(0.9, ["2000-01-15"]), january)
    assert january[:, 0].max() < 17


@pytest.mark.parametrize(
    ("link", "cause"),
    [
        ({"data": "gaussian", "rows": "500", "eps": "0.5"}, "ε is shrinking"),
        ({"data": "gaussian", "rows": "500", "calibrate": "0"}, "ε is shrinking"),
        ({"dates": "trend", "curves": "straight"}, "follow the time of year"),
    ],
)
def test_a_warning_names_its_cause_and_its_button_removes_it(link, cause):
    app = visit("quantiles", **link)
    assert cause in said(app.warning) and not app.success
    assert cause not in said(mend(app).warning)


@pytest.mark.parametrize(("rows", "finding"), [(2_000, "Where “x” is 0"), (200, "curve along “x”")])
def test_straight_lines_on_a_growth_chart_are_caught(with_table, rows, finding):
    app = with_table(synthetic.growth(rows), curves="straight")
    assert finding in said(app.warning) and "traight lines" in said(app.warning)
    assert mend(app).success and "a curve" in said(app.caption)


def test_an_overfitted_model_is_caught_on_held_out_rows(with_table):
    noise = pd.DataFrame(np.random.default_rng(0).normal(size=(2_000, 10))).rename(columns=str)
    link = {"responses": "0,1", "covariates": ",".join("23456789"), "rows": "200", "eps": "0.02"}
    app = with_table(noise, calibrate="0", **link)
    assert "Calibrate" in app.button(key="verdict.mend").label
    assert mend(app).success


def test_a_squashed_response_is_offered_a_logarithmic_axis(with_table):
    rng = np.random.default_rng(0)
    app = with_table({"age": rng.uniform(20, 60, 400), "income": rng.lognormal(10, 1.5, 400)})
    assert "“income” are squashed" in said(app.info)
    view = take_logarithms(app).session_state["state"].session.handle.scene.panels[0][0]
    assert view["layout"]["yaxis"]["type"] == "log" and not app.info
    assert "logarithmic scale" in said(app.caption)


def test_ties_are_explained_and_are_no_warning(with_table):
    rng = np.random.default_rng(0)
    app = with_table({"age": rng.random(900), "visits": rng.poisson(1, 900)})
    assert "share one value of “visits”" in said(app.info) and not app.warning


def test_an_ambiguous_date_is_a_doubt_with_a_control(with_table):
    months = pd.date_range("2015-01-01", periods=96, freq="MS").strftime("%m/%d/%Y")
    app = with_table({"month": months, "sales": np.random.default_rng(0).normal(size=96)})
    assert "could be 2 Jan 2015" in said(app.warning)
    assert not checked(app.selectbox(key="quantiles.day_first").set_value("0").run()).warning


def test_a_run_that_fails_is_not_to_be_trusted():
    app = visit("quantiles", data="banana", rows="200", method="modified", eta="3")
    assert "not to be trusted" in said(app.error) and not app.success


def test_a_season_that_grows_with_the_trend_is_offered_a_logarithmic_scale(with_table):
    k, noise = np.arange(144), np.random.default_rng(0).normal(0, 0.03, 144)
    months = pd.date_range("1949-01-01", periods=144, freq="MS")
    app = with_table({"month": months, "n": np.exp(k / 80 + np.sin(k * np.pi / 6) / 4 + noise)})
    assert "seem to multiply “n”" in said(app.info)
    assert "multiply" not in said(take_logarithms(app).info)


def test_a_year_of_hours_shows_the_chosen_day_and_says_so(with_table):
    k, hours = np.arange(4_000), pd.date_range("2010-01-01", periods=4_000, freq="h")
    warmth = k / 200 + 3 * np.sin(k * np.pi / 12) + np.random.default_rng(0).normal(size=4_000)
    app = with_table({"when": hours, "temp": warmth}, rows="500")
    view = state_of(app).session.handle.scene.panels[0][0]
    assert "time of day" in view["layout"]["xaxis"]["title"]["text"]
    assert view["data"][1]["name"].startswith("Drawn for when near")
