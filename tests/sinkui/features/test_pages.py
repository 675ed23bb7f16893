"""Every page and view: each control at both ends, bad links, and figures that Plotly accepts."""

import json

import plotly.graph_objects as go
import pytest

from sinkui.live.answering.slices import update
from sinkui.live.building.controls import Slider
from sinkui.live.runs import run as runs
from sinkui.live.scheduling.scheduler import SCHEDULER
from sinkui.live.scheduling.sharing import SharedResults
from tests.sinkui.app import checked, handle_of, run_of, state_of, visit

LIVE = [
    ("home", {}),
    ("playground", {"kind": "unbalanced", "method": "acc-sinkhorn"}),
    ("playground", {"problem": "moons", "method": "overrelaxed"}),
    ("playground", {"problem": "draw", "power": "1"}),
    ("playground", {"problem": "4x4", "method": "plain", "rates": "1"}),
    ("race", {"methods": "sinkhorn,annealed"}),
    ("race", {"view": "inside"}),
    ("relaxation", {"view": "bounds", "size": "10"}),
    ("relaxation", {"view": "outlier"}),
    ("relaxation", {"view": "accelerated", "size": "20"}),
    ("relaxation", {"view": "three", "size": "20"}),
    ("color", {"samples": "100", "relax": "1"}),
    ("quantiles", {"at.body_mass_g": "4000", "method": "modified", "grid": "50"}),
    ("quantiles", {"data": "engel", "covariates": "[]"}),
    ("quantiles", {"responses": "body_mass_g", "covariates": "species,bill_depth_mm"}),
    ("words", {"count": "50"}),
]
# A date's slider is pushed to both ends in a browser.
DATED = [
    ("quantiles", {"rows": "200", "outliers": "0.9", "spread": "1", "log": "wind"}),
    ("quantiles", {"rows": "200", "responses": "precipitation", "log": "precipitation"}),
    ("quantiles", {"rows": "200", "responses": "temp_max,temp_min,wind", "dates": "trend"}),
]
STILL = [
    ("race", {"view": "sweeps", "eps": "1e-5"}),
    ("race", {"view": "accuracy"}),
    ("relaxation", {"view": "counts", "size": "5", "repeat": "1"}),
    ("relaxation", {"view": "sweep", "size": "5", "max_iter": "30"}),
    ("color", {"strip": "1", "samples": "50", "map": "nearest", "palette": "sunset"}),
    ("words", {"count": "20", "table": "1"}),
]


def name(case):
    return "-".join(case.values()) if isinstance(case, dict) else case


@pytest.fixture
def short_runs(monkeypatch):
    """Runs end "out of time" at once, which these pages must also survive."""
    monkeypatch.setattr(SCHEDULER, "shared", SharedResults())  # other tests must not get them
    monkeypatch.setattr(runs, "RUN_SECONDS", 0.05)
    monkeypatch.setattr(runs, "REFERENCE_SECONDS", 0.05)


def draws(app):
    """The scene is valid Plotly, and its first and last frames can be sent."""
    if not (handle := state_of(app).session.handle):
        return False
    handle.run.finish()
    message = update(handle.run, handle.scene, {}, [0, len(handle.run.snapshots) - 1], seconds=99)
    json.dumps([message, handle.scene.describe()], allow_nan=False)
    return bool(message["series"])


@pytest.mark.parametrize(("page", "link"), LIVE, ids=name)
def test_each_control_at_both_ends(page, link, short_runs):
    first = visit(page, **link)
    assert draws(first) and not first.error[1:]
    changes = [(w.key, w.options[end]) for w in first.select_slider for end in (0, -1)]
    changes += [(w.key, value) for w in first.slider for value in (w.min, w.max)]
    sliders = [c for c, _, _ in handle_of(first).setup.in_player if isinstance(c, Slider)]
    changes += [(f"{page}.{each.name}", end) for each in sliders for end in (each.low, each.high)]
    changes += [(w.key, int(not w.value)) for w in first.toggle if w.key != "presenting"]
    for key, value in changes:
        setting, shown = key.split(".", 1)[1], str(value).replace(",", "")
        if setting not in ("strip", "table"):
            app = visit(page, **link | {setting: shown})
            assert float(state_of(app).settings[page][setting]) == float(shown)
            assert draws(app), (setting, shown)


@pytest.mark.parametrize(("page", "link"), LIVE + DATED, ids=name)
def test_figures_are_valid_plotly_with_titled_axes(page, link, short_runs):
    app = visit(page, **link)
    assert draws(app)
    for views in state_of(app).session.handle.scene.panels:
        for view in (view for view in views if "data" in view):
            go.Figure(view["data"], view["layout"])
            axes = [axis for key, axis in view["layout"].items() if key[1:].startswith("axis")]
            assert all(axis["title"]["text"] for axis in axes)


@pytest.mark.parametrize(("page", "link"), STILL, ids=name)
def test_the_sweeps_and_tables(page, link):
    app = visit(page, **link)
    assert not app.error and state_of(app).session.jobs.results


@pytest.mark.parametrize("bad", ["nan", "-1", "1e999", "<b>x", "[", "1e30"])
@pytest.mark.parametrize(
    "page", ["playground", "race", "relaxation", "color", "quantiles", "words"]
)
def test_bad_values_fall_back_to_the_defaults(page, bad, short_runs):
    defaults = visit(page).session_state["state"].settings[page]
    app = visit(page, **dict.fromkeys(defaults, bad))
    assert state_of(app).settings[page] == defaults


@pytest.mark.parametrize("page", ["playground", "color"])
def test_every_algorithm_is_offered_and_runs(page, short_runs):
    from sinkui.specs.solver import methods_for

    for slug, method in methods_for("balanced").items():
        app = visit(page, method=slug, samples="50")
        assert run_of(app).tracks[0].label == method.label and draws(app)


def test_only_the_controls_that_apply_are_shown():
    def shown(**link):
        return set(visit("playground", **link).session_state["state"].settings["playground"])

    assert not {"tau", "mu0", "m0"} & shown() and "half" in shown()
    assert {"tau", "mu0", "m0"} <= shown(kind="semi-relaxed", method="acc-sinkhorn")
    assert not {"m0", "half"} & shown(method="acc-sinkhorn", homotopy="0")


def test_a_change_puts_every_setting_in_the_link():
    app = visit("playground", method="acc-sinkhorn")
    app = checked(app.select_slider(key="playground.tol").set_value(0.01).run())
    link = {name: "".join(value) for name, value in app.query_params.items()}
    assert link["tol"] == "0.01" and {"seed", "size", "mu0", "eps", "show"} <= set(link)
    assert run_of(visit("playground", **link)) is run_of(app)


def test_a_link_made_with_an_upload_says_so():
    for page, link in (
        ("color", {"content_file": "upload"}),
        ("quantiles", {"data": "own", "table": "upload"}),
    ):
        assert "not included" in visit(page, **link).info[0].value


def test_a_bound_whose_assumptions_fail_is_not_drawn():
    app = visit("relaxation", mass="2", size="5")
    (warning,) = (each.value.replace("\\", "") for each in app.warning)
    assert warning.startswith("Theorem 4.9 is not drawn, nor 4.11: it needs both masses")
    columns = run_of(app).tracks[0].columns
    assert "bound 4.7" in columns and "bound 4.9" not in columns


@pytest.mark.parametrize(
    "link",
    [
        {"kind": "unbalanced", "method": "acc-sinkhorn", "seed": "5"},
        {"problem": "4x4"},
        {"method": "plain"},
    ],
)
def test_the_playgrounds_code_repeats_the_run(link):
    app, names = visit("playground", **link), {}
    exec(app.code[0].value, names)
    assert names["solution"].residual == run_of(app).tracks[0].last("residual")
