"""The Quantiles page's own curves and effects against others' code, and what it offers for them."""

import base64
import gzip
import io
import json
from urllib.parse import parse_qsl

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import sinkcore as sc
from sinkcore.quantiles import bootstrap, classical, synthetic
from sinkui import samples
from sinkui.common import text
from sinkui.features.quantiles.views import effects as view
from sinkui.features.quantiles.views import latex_text
from sinkui.hosts import stops
from sinkui.live.answering.downloads import finish
from tests.sinkcore.quantiles.references import linear_program, with_one
from tests.sinkui.app import checked, download, handle_of, preview, run_of, said, state_of, visit

SOLVER = "method=sinkhorn&eps=0.1&rows=2000&calibrate=1&tol=0.0001&max_iter=3000&seed=0&curves=auto"


def saved(app, label):
    return pd.read_csv(io.BytesIO(download(app, label)["data"]), encoding="utf-8-sig")


def traces(app, panel=0):
    return {t.get("name"): t for t in handle_of(app).scene.panels[panel][0]["data"]}


@pytest.mark.parametrize("rows", [50, 900, pytest.param(20_000, marks=pytest.mark.slow)])
def test_the_pages_curves_and_effects_are_those_of_scipy_and_statsmodels(with_table, rows):
    rng = np.random.default_rng(rows)
    x = rng.uniform(1, 3, rows)
    y = x * rng.lognormal(0, 1, rows)
    link = {"responses": "y", "covariates": "x", "curves": "straight", "tab": "effects"}
    app = with_table({"x": x, "y": y}, all_rows="1", **link)
    assert f"Fitting all {rows:,} rows" in said(app.caption)
    effects, curves = saved(app, "Effects as CSV"), saved(app, "Curves as CSV")
    lines = np.array([linear_program(with_one(x), y, level) for level in effects.level])
    np.testing.assert_allclose(effects.effect, lines[:, 1], atol=1e-6)
    np.testing.assert_allclose(effects.least_squares, np.polyfit(x, y, 1)[0])
    expected = np.sort(with_one(curves.x) @ lines.T).clip(0)
    for level in 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95:
        k = round(20 * level) - 1
        np.testing.assert_allclose(curves[f"quantile {level}"], expected[:, k], atol=1e-5)
        theirs = sm.QuantReg(y, with_one(x)).fit(q=level, max_iter=10_000)  # only approximate
        assert effects.effect[k] == pytest.approx(theirs.params[1], abs=0.05 * effects.std_error[k])
    # Only the smallest table has a widened band, which says so.
    widened = "Widened to hold 90% of new rows" in traces(app)
    assert widened == (rows == 50) == ("90% of new rows: to" in curves)


def test_engel_is_fitted_whole_and_checked_on_a_second_fit_and_the_code_repeats_it(monkeypatch):
    app, names = visit("quantiles", data="engel", tab="effects"), {}
    effects = saved(app, "Effects as CSV")
    assert effects.effect.iloc[-1] == pytest.approx(0.709, abs=5e-4)
    assert "of 47 held-out rows" in said(app.success)
    assert "a second fit, to 188" in said(app.caption)
    assert {"95% interval", "Least squares", "Quantile effect"} <= set(traces(app, 1))
    latex = download(app, "Effects as LaTeX")["data"].decode()
    starred = " & ".join(
        f"${slope}{{}}^*$" for slope in ("0.402", "0.474", "0.560", "0.644", "0.686")
    )
    assert rf"income & {starred} & $0.485$ \\" in latex
    monkeypatch.setattr(sc, "read_table", lambda name: samples.table("engel"))
    exec(app.code[0].value, names)
    np.testing.assert_allclose(names["effects"].high, effects.high)


def test_a_subsample_is_named_and_all_rows_are_offered():
    app = visit("quantiles", data="gaussian", responses="y1", rows="500", tab="effects")
    assert "only 500 of the 2,500 rows" in said(app.info)
    assert "a sample of 500" in download(app, "Effects as LaTeX")["data"].decode()
    app = checked(next(b for b in app.button if b.label.startswith("Fit all")).click().run())
    assert "Fitting all 2,500 rows" in said(app.caption) and not app.info


@pytest.mark.parametrize(
    ("link", "iterations", "dual"),
    [
        ("data=weather&responses=temp_max,wind&covariates=date&grid=400", 41, 0.6243218137),
        ("data=engel&responses=foodexp&covariates=income&grid=100", 44, 0.5091583756),
        ("data=banana&responses=y2&covariates=x,y1&grid=100", 33, 0.4911046865),
        ("data=penguins&responses=body_mass_g&covariates=species,sex&grid=100", 29, 0.4868514727),
    ],
)
def test_a_version_2_link_gives_the_run_that_it_gave(link, iterations, dual):
    track = run_of(visit("quantiles", **dict(parse_qsl(f"{link}&{SOLVER}")))).tracks[0]
    assert (len(track), track.last("dual")) == (iterations, pytest.approx(dual, abs=1e-9))


def test_weights_codes_and_interactions_reach_the_fit_and_the_code(with_table):
    rng = np.random.default_rng(0)
    table = pd.DataFrame({"arm": rng.integers(1, 4, 301), "sex": rng.choice([*"fm"], 301)})
    table["y"] = 8.0 * ((table.arm == 2) & (table.sex == "m")) + rng.normal(size=301)
    table["w"] = rng.uniform(1, 9, 301) * (np.arange(301) > 0)
    link = {"responses": "y", "covariates": "arm,sex", "tab": "effects", "weights": "w"}
    app, names = with_table(table, categories="arm", **link), {"table": table}
    assert "“arm” and “sex” interact" in said(app.caption)
    assert "300 rows, weighted by “w”. 1 dropped for a weight of zero" in said(app.caption)
    effects = saved(app, "Effects as CSV")
    crossed = [f"(arm: {arm} vs 1) × (sex: m vs f)" for arm in (2, 3)]
    assert list(effects.covariate.unique()) == [
        "arm: 2 vs 1",
        "arm: 3 vs 1",
        "sex: m vs f",
        *crossed,
    ]
    source = effects[["rows_fitted", "rows_in_table", "weights"]].drop_duplicates()
    assert source.to_numpy().tolist() == [[300, 301, "w"]]
    exec(app.code[0].value, names)
    np.testing.assert_allclose(names["effects"].effect, effects.effect, atol=1e-6)
    for chosen, found in ([], False), (["auto", "arm:sex"], True):
        app = checked(app.multiselect(key="quantiles.interactions").set_value(chosen).run())
        assert ("interact" in said(app.caption)) == found
    assert state_of(app).settings["quantiles"]["interactions"] == "arm:sex"


def test_two_responses_get_arrows_at_once_and_intervals_on_request(monkeypatch):
    monkeypatch.setattr(bootstrap, "REFITS", 5)
    app = visit("quantiles", data="gaussian", rows="500", tab="effects")
    handle, run = handle_of(app), run_of(app)
    assert "x + 0.5" in traces(app)
    arrows = list(handle.scene.draw(run.last_snapshot(), True)["contours"]["traces"].values())[-1]
    moves = np.array([arrows["x"], arrows["y"]], float).reshape(2, -1, 3)
    np.testing.assert_allclose(np.diff(moves)[:, :, 0].mean(axis=1) / 0.5, [3, 1.5], atol=0.2)
    assert "95% interval" not in traces(app, 1) and "Effects as CSV" not in str(handle.downloads)

    app = checked(next(b for b in app.button if b.label == "Compute intervals").click().run())
    effects = saved(app, "Effects as CSV")
    assert len(effects) == 18 and {"level: y1", "level: y2"} <= set(effects)
    assert "95% interval" in traces(app, 1) and handle_of(app).run is run
    app = checked(app.number_input(key="quantiles.seed").set_value(1).run())
    assert "95% interval" not in traces(app, 1)


def test_any_two_of_three_responses_are_drawn():
    columns = "bill_length_mm,bill_depth_mm,body_mass_g"
    app = visit("quantiles", data="penguins", responses=columns, axes="12", tab="effects")
    panels = handle_of(app).scene.panels
    layout = panels[0][0]["layout"]
    assert layout["xaxis"]["title"]["text"] == "bill_depth_mm" and len(panels) == 3
    assert layout["yaxis"]["title"]["text"] == "body_mass_g"
    assert "species from Adelie to Chinstrap" in traces(app)


def test_a_time_of_year_is_written_without_a_year():
    app = visit(
        "quantiles", responses="temp_max", dates="year", curves="5", **{"at.date": "2000-03-05"}
    )
    assert set(saved(app, "Contours as CSV")["date (time of year)"]) == {"5 Mar"}
    days = saved(app, "Curves as CSV")["date (time of year)"]
    assert (days.iloc[0], days.iloc[-1], days.is_unique) == ("1 Jan", "31 Dec", True)


def test_too_few_rows_for_a_level_are_a_warning(with_table):
    assert "20 rows are too few for a 90% interval" in said(
        with_table(synthetic.growth(20)).warning
    )


def test_users_text_stays_text_in_latex(with_table):
    name = r"[a]_b & 5% \input{x}"
    table = synthetic.growth(100).rename(columns={"x": name})
    app = with_table(
        table, responses="y1", covariates=f'["{name}"]'.replace("\\", "\\\\"), tab="effects"
    )
    escaped = r"{[}a{]}\_b \& 5\% \textbackslash{}input\{x\}"
    assert (
        latex_text.escaped(name) == escaped
        and f"\n{escaped} & $" in download(app, "Effects as LaTeX")["data"].decode()
    )


def test_a_saved_page_has_quick_stops_its_x_and_its_credit():
    handle = handle_of(visit("quantiles", data="engel", **{"at.income": "1500"}))
    values = stops.values_around(handle.setup.declared["eps"], 12)
    assert (len(values), values[0], values[-1]) == (12, "0.01", "1")
    saved_stops = finish(stops.compute(handle.setup, {}, handle.jobs, 1e5))["stops"]
    stop = json.loads(gzip.decompress(base64.b64decode(saved_stops[0])))
    assert "income: 1500" in stop["settings"].replace(",", "") and "statsmodels" in stop["credit"]


def test_effects_at_a_moving_x_solve_no_more_programs(monkeypatch):
    link = {"responses": "temp_max", "dates": "year", "curves": "2", "rows": "200"}
    app = visit("quantiles", tab="effects", **link, **{"at.date": "2000-10-15"})
    autumn = saved(app, "Effects as CSV").effect
    monkeypatch.setattr(classical, "minimize_loss", None)
    monkeypatch.setattr(classical, "regress", None)
    spring = preview(app, **{"at.date": "2000-04-15"})
    assert "15 Apr" in (found := spring.spec._effects(spring.jobs)).method
    assert (autumn < 0).all() and (found.table.effect > 0).all()


def test_a_tiny_effect_is_rescaled_once_and_only_a_clear_one_gets_a_star():
    rows = [
        (name, "wage", level, effect, error, effect - 2 * error, effect + 2 * error)
        for name, effect, error in [("income", 2.4e-5, 4.6e-6), ("age", 0.5, 0.3)]
        for level in view.REPORTED
    ]
    columns = "covariate", "response", "level", "effect", "std_error", "low", "high"
    means = pd.DataFrame({"wage": [2.77e-5, 0.4]}, ["income", "age"])
    found = view.Effects(pd.DataFrame(rows, columns=columns), means, 0.95, "")
    latex, shown = view.latex(found), view.summary(found).iloc[0].tolist()
    assert "income (in units of 1e-5) & $2.40{}^*$" in latex and "age & $0.50$" in latex
    assert (shown[1].split(), shown[-1]) == (["2.40", "(1.48", "to", "3.32)"], "2.77")


def test_signs_and_greek_letters_need_no_package_of_latexs():
    assert latex_text.escaped("≥65 ΔT CO₂ −1") == r"$\ge$65 $\Delta$T CO$_2$ $-$1"


def test_a_response_may_have_the_name_of_one_of_the_tables_columns():
    rows = [("x", name, (0.0, 0.0), 1.0, 0.1, 0.8, 1.2) for name in ("Level", "Effect")]
    columns = "covariate", "response", "level", "effect", "std_error", "low", "high"
    means = pd.DataFrame({"Level": [1.0], "Effect": [1.0]}, ["x"])
    found = view.Effects(pd.DataFrame(rows, columns=columns), means, 0.95, "")
    assert text.html_table(view.summary(found)).count("1.00 (0.80") == 2
