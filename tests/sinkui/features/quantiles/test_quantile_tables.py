"""The Quantiles page on the user's own tables: categories, scores and what comes back."""

import numpy as np
import pandas as pd
import pytest

import sinkcore as sc
from sinkcore.quantiles import bootstrap, dates
from sinkui.live.building.files import File
from sinkui.live.runs.keys import Private
from tests.sinkui.app import checked, download, handle_of, put_upload, run_of, said, state_of, visit

WAVES = list(pd.date_range("2023-01-15", periods=8, freq="30D").strftime("%d/%m/%Y"))
RNG = np.random.default_rng(0)
TABLE = pd.DataFrame({"wave": WAVES[::-1] * 21, "x": RNG.uniform(0, 9, 168).round(2)})
TABLE["y"] = (2 * TABLE.wave.map(WAVES.index) + RNG.normal(0, 0.3, 168)).round(2)


def with_files(files, **link):
    app = visit("quantiles", data="own", grid="50", **link)
    for name, text in files.items():
        file = File(f"{name}.csv", text.encode(), Private(name))
        put_upload(app, f"quantiles.{name}", file)
    return checked(app.run())


def saved(app, label):
    return sc.read_table(download(app, label)["data"])


def test_the_reference_is_chosen_the_axis_stays_and_the_code_agrees(with_table):
    link = {"responses": "y", "covariates": "wave", "tab": "effects"}
    app = with_table(TABLE, reference=f"wave:{WAVES[1]}", **link)
    both = [f"wave:{WAVES[1]}", f"wave:{WAVES[3]}"]
    app = checked(app.multiselect(key="quantiles.reference").set_value(both).run())
    assert state_of(app).settings["quantiles"]["reference"] == both[1]
    effects, names = saved(app, "Effects as CSV"), {"table": TABLE}
    medians = effects[effects.level == 0.5]
    assert list(medians.covariate) == [f"wave: {w} vs {WAVES[3]}" for w in WAVES if w != WAVES[3]]
    np.testing.assert_allclose(medians.effect, [-6, -4, -2, 2, 4, 6, 8], atol=0.4)
    assert handle_of(app).scene.panels[0][0]["layout"]["xaxis"]["ticktext"] == WAVES
    curves = saved(app, "Curves as CSV")
    assert list(curves.wave) == WAVES and curves["quantile 0.5"].is_monotonic_increasing
    exec(app.code[0].value, names)
    assert list(names["effects"].covariate) == list(effects.covariate)
    np.testing.assert_allclose(names["effects"].high, effects.high)


@pytest.mark.slow
def test_two_responses_have_interactions_and_a_reference_among_codes(with_table, monkeypatch):
    monkeypatch.setattr(bootstrap, "REFITS", 3)
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"arm": rng.integers(1, 3, 300) * 1.0, "x": rng.uniform(0, 3, 300)})
    table = table.assign(y=4 * table.arm * table.x + rng.normal(size=300), z=rng.normal(size=300))
    link = {"responses": "y,z", "covariates": "arm,x", "categories": "arm", "curves": "straight"}
    app = with_table(table, tab="effects", reference="arm:2", interactions="arm:x", **link)
    app = checked(next(b for b in app.button if b.label == "Compute intervals").click().run())
    effects, names = saved(app, "Effects as CSV"), {"table": table}
    crossed = effects[(effects.covariate == "(arm: 1 vs 2) × x") & (effects.response == "y")]
    assert crossed.effect.iloc[0] == pytest.approx(-4, abs=0.4)
    exec(app.code[0].value, names)
    assert list(names["effects"].covariate) == list(effects.covariate)
    np.testing.assert_allclose(names["effects"].effect, effects.effect, atol=0.01)


def test_every_category_is_compared(with_table):
    app = with_table(TABLE, responses="x,y", covariates="wave", spread="1", grid="50")
    contours = saved(app, "Contours as CSV")
    assert list(contours.wave.unique()) == WAVES and contours["contour level"].nunique() == 3
    scene = handle_of(app).scene
    assert [t["name"] for t in scene.panels[0][0]["data"] if t.get("fill")] == WAVES
    traces = scene.draw(run_of(app).last_snapshot(), True)["contours"]["traces"].values()
    heights = [np.mean(trace["y"]) for trace in traces if "text" not in trace]
    np.testing.assert_allclose(heights, 2 * np.arange(8), atol=0.5)


def test_new_rows_have_the_fits_missing_codes_and_keep_their_decimal_commas():
    table = TABLE.assign(age=30).to_csv(index=False, sep=";", decimal=",")
    files = {"table": table, "new": "x;y\n1,5;4\n99;4\n2,5;-999\n"}
    app = with_files(files, responses="y", covariates="x", table_missing="-999; x = 99; age = 0")
    assert "2 of 3 new rows" in said(app.info) and "no score (line 3)" in said(app.info)
    scored = saved(app, "New rows, scored")
    assert scored["quantile level"].notna().tolist() == [True, False, False]
    for label in "New rows, scored", "Rows with their levels":
        _, rows = download(app, label)["data"].split(b"\n", 1)
        assert b"." not in rows and b";0," in rows


def test_the_page_says_where_its_curves_are_not_the_lines(with_table):
    x = np.linspace(0, 1, 168)
    noise = np.random.default_rng(0).normal(size=168)
    app = with_table({"x": x, "y": x**4 * noise}, curves="straight")
    assert "levels cross at" in said(app.caption)
    assert "levels cross" not in said(with_table({"x": x, "y": noise}, curves="straight").caption)


def test_the_century_is_a_doubt_on_the_page(with_table, monkeypatch):
    monkeypatch.setattr(dates, "this_year", lambda: 2026)
    born = pd.date_range("1945-01-20", periods=168, freq="90D").strftime("%d/%m/%y")
    assert "read as 1945 to 1986" in said(with_table({"dob": born, "y": TABLE.x}).warning)
