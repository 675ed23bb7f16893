"""The Shapes page, without a browser."""

import io

import numpy as np
import plotly.graph_objects as go
import pytest
from PIL import Image

import sinkcore as sc
from sinkcore.shapes import gallery
from sinkui.features.shapes.choices import StrokesControl, built_in
from sinkui.features.shapes.spec import HEAD_START, AllBlends, Blend, Shapes
from sinkui.features.shapes.view import TILE_GAP, recipe
from sinkui.live.runs.spec import Work
from tests.sinkui.app import checked, handle_of, preview, run_of, state_of, track_of, visit
from tests.sinkui.features.test_pages import draws, short_runs  # noqa: F401

HISTOGRAMS = {"data": "histograms"}
FLOW = {"view": "flow", "points": "25"}


def test_the_default_run_ends_well_with_a_duality_gap_and_its_code_repeats_it():
    app, names = visit("shapes"), {}
    run = run_of(app)
    track = run.tracks[0]
    assert track.status == "converged" and "our extension" in track.label
    gaps = np.array(track.columns["duality_gap"])
    assert len(gaps) == len(track) and 0 < gaps[-1] < 1e-4 * gaps[0]
    exec(app.code[0].value, names)
    assert abs(names["found"].density - run.last_snapshot()).sum() < 1e-9


def test_only_the_entropic_flow_shrinks_and_only_at_a_large_eps():
    large, small = track_of("shapes", view="flow"), track_of("shapes", **FLOW, eps="0.001")
    assert large.status == small.status == "converged"
    assert large.last("entropic_spread") < 0.75 and small.last("entropic_spread") > 0.98
    assert large.last("debiased_spread") == pytest.approx(1, abs=0.01)
    assert track_of("shapes", **FLOW, eta="0.02", max_iter="10").status == "out of iterations"


def test_the_picture_follows_the_point_and_the_pen():
    app = visit("shapes", **HISTOGRAMS, histogram_a="draw", histogram_b="right-bell")

    def mean(**texts):
        (run := preview(app, **texts).run).finish()
        return run.last_snapshot() @ np.linspace(0, 1, gallery.SIDE)

    assert mean(at="25_50") == pytest.approx(0.75 * 0.5 + 0.25 * 0.8, abs=2e-3)  # blank is even
    assert mean(at="50_0", drawing="strokes~4_0_10_0_30_0") == pytest.approx(0.5, abs=3e-3)
    with pytest.raises(sc.InputError, match="out of range"):
        preview(app, at="101_0")


@pytest.mark.usefixtures("short_runs")
@pytest.mark.parametrize(
    "link",
    [
        {"count": "3", "at": "0_0", "eps": "1e-4", "debias": "1", "method": "auto"},
        {"count": "2", "shape_a": "draw", "shape_b": "own", "eps": "0.1", "method": "sinkhorn"},
        HISTOGRAMS | {"count": "4", "at": "100_100", "tol": "1e-6", "mu0": "1e-4"},
        HISTOGRAMS | {"tol": "0.1", "max_iter": "10", "debias": "1", "homotopy": "0"},
        FLOW | {"eps": "1", "eta": "1.5", "target": "own"},
        {"view": "flow", "points": "400", "eps": "0.001", "eta": "0.02"},
    ],
    ids=str,
)
def test_the_ends_of_the_controls_draw_valid_figures(link):
    app = visit("shapes", **link)
    assert draws(app) and not app.error
    kept = state_of(app).settings["shapes"]
    assert all(kept[name] == v or float(kept[name]) == float(v) for name, v in link.items())
    assert handle_of(app).run.tracks[0].status != "stopped"
    for view in (view for views in handle_of(app).scene.panels for view in views):
        if "data" in view:
            go.Figure(view["data"], view["layout"])


@pytest.mark.usefixtures("short_runs")
@pytest.mark.parametrize("kept", [{"shape_a": "draw"}, {"view": "flow"}], ids=str)
def test_bad_values_fall_back_to_the_defaults(kept):
    defaults = visit("shapes", **kept).session_state["state"].settings["shapes"]
    for bad in "nan", "-1_5", "<b>x":
        app = visit("shapes", **dict.fromkeys(defaults, bad) | kept)
        assert state_of(app).settings["shapes"] == defaults


def test_a_drawing_is_read_as_it_was_written_or_not_at_all():
    dial, text = StrokesControl("drawing", "", ""), "strokes~0_1_5_6_7_8~3_2_99_0"
    assert dial.write(dial.read(text)) == text
    for bad in "0_0", "0_0_1_2_3", "8_0_1_1", "0_3_1_1", "0_0_1_100", "0_0" + "_1_1" * 1_000:
        assert dial.read(f"strokes~{bad}") is None


def test_the_sheet_carries_a_disc_from_one_corner_to_the_other():
    discs = Shapes((built_in("left-disc"), built_in("right-disc")), False, ())
    sheet = np.asarray(Image.open(io.BytesIO(AllBlends(discs, 2e-3, False).compute(Work()))))
    tiles = np.array_split(sheet[TILE_GAP:-TILE_GAP].min(axis=2) < 200, 7, axis=1)
    heights = [np.nonzero(tile)[0].mean() / len(tile) for tile in tiles]
    assert heights == pytest.approx(np.linspace(0.79, 0.21, 7), abs=0.01)


@pytest.mark.usefixtures("short_runs")
def test_a_look_at_histograms_loses_no_drawing():
    link = {"shape_b": "draw", "drawing": "strokes~1_0_10_10_80_80"}
    app = visit("shapes", **link)
    for data in "histograms", "pictures":
        checked(app.button_group(key="shapes.data").set_value(data).run())
    assert state_of(app).settings["shapes"].items() >= link.items()


def test_the_shares_shown_add_up():
    shapes = [built_in(name).value for name in ("star", "ring", "heart")]
    assert recipe(shapes, np.array([0.33, 0.335, 0.335])) == "33% star + 33% ring + 34% heart"


def test_a_long_run_has_its_duality_gap_before_it_ends(monkeypatch):
    monkeypatch.setitem(HEAD_START, False, 1e-3)
    shapes = Shapes((built_in("left-bell"), built_in("two-bells")), True, ())
    run = Blend(shapes, (50, 50), 1e-4, False, sc.Sinkhorn(), 1e-6, 10_000).compute(Work())
    track = run.tracks[0]
    while not (track.done or track.columns["duality_gap"]):
        run.advance(0.0)
    assert not track.done
