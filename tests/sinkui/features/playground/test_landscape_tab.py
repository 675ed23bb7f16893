"""The Landscape tab, as the page sends it."""

import io

import numpy as np
import pandas as pd
import pytest

from sinkcore.methods import METHODS
from sinkui.features.playground.landscape import ground
from sinkui.views.still import _numbers as unpacked
from tests.sinkui.app import checked, download, handle_of, preview, run_of, visit

TWO_BY_TWO = "Bakery_Café_€_crates~Mill_Oak~Park_Pier~5_4~4_5~1_4_5_2"


def landscape(**link):
    return visit("playground", **{"tab": "landscape", "eps": "0.05"} | link)


def views_of(handle):
    return {view["id"]: view for views in handle.scene.panels for view in views}


def column(app, name):
    return np.array(handle_of(app).scene.column(run_of(app), 0, name))


def test_nothing_is_computed_while_another_tab_is_open(monkeypatch):
    monkeypatch.setattr(ground, "Landscape", lambda *given: 1 / 0)
    handle = handle_of(visit("playground", eps="0.0123"))
    assert "radii" not in views_of(handle)["landscape"] and handle.scene.derived is None


def test_opening_the_tab_keeps_the_run():
    app = visit("playground", problem="4x4")
    opened = preview(app, tab="landscape")
    assert opened.run is run_of(app) and "radii" in views_of(opened)["landscape"]


def test_three_columns_have_their_names_and_the_users_prices():
    app = landscape(problem="table")
    across, up = views_of(handle_of(app))["landscape"]["axes"]
    assert (across["title"], up["title"]) == (
        "Park's price − Station's (€)",
        "Pier's price − Station's (€)",
    )
    prices = pd.read_csv(io.BytesIO(download(app, "Prices as CSV")["data"]), index_col="Name")
    price = prices["Price (€)"]
    assert across["best"] == pytest.approx(price["Park"] - price["Station"], abs=1e-4)
    path = pd.read_csv(io.BytesIO(download(app, "Path as CSV")["data"]))
    assert list(path) == ["iteration", "x", "y", "gap", "height"]
    assert path.x.to_numpy() == pytest.approx(9 * column(app, "x"))


@pytest.mark.parametrize(
    "link", [{"method": "acc-sinkhorn"}, {"table": TWO_BY_TWO, "half": "1", "eps": "0.3"}]
)
def test_the_height_is_the_gap_in_the_chart(link):
    app = landscape(problem="table", **link)
    gap, height = column(app, "duality_gap"), column(app, "height")
    assert (gap > 1e-9).sum() > 10
    assert height[gap > 1e-9] == pytest.approx(gap[gap > 1e-9], rel=1e-4)


def test_a_long_path_ends_with_the_run_and_falls_at_the_slowest_rate():
    app = landscape(problem="mixtures", eps="0.002")
    path = pd.read_csv(io.BytesIO(download(app, "Path as CSV")["data"]))
    assert (
        path.iteration.iloc[-1]
        == len(column(app, "x"))
        == len(run_of(app).tracks[0])
        > 2 * len(path)
    )
    rate = (path.x.iloc[-1] / path.x.iloc[-50]) ** (1 / np.ptp(path.iteration[-50:]))
    assert views_of(handle_of(app))["mode-shapes"]["modes"][0]["rate"] == f"× {rate:.4f} a step"
    assert column(app, "share")[-1] == pytest.approx(1) and column(app, "share")[0] < 0.999


@pytest.mark.parametrize(
    ("kind", "method"),
    [
        (k, m.name)
        for m in METHODS
        for k in ("balanced", "semi-relaxed", "unbalanced")
        if k in m.takes
    ],
)
def test_every_algorithm_has_a_path_that_nears_the_optimum(kind, method):
    app = landscape(problem="blobs", size="8", kind=kind, method=method, max_iter="1000")
    start = np.hypot(*views_of(handle_of(app))["landscape"]["start"])
    assert np.hypot(column(app, "x"), column(app, "y"))[-1] < 0.05 * start


def test_a_pin_from_another_tab_has_its_path_but_not_on_another_problem():
    app = visit("playground", problem="mixtures", eps="0.05")
    run_of(app)
    checked(next(b for b in app.button if b.label == "Pin this run").click().run())
    opened = preview(app, tab="landscape")
    (pinned,) = views_of(opened)["landscape"]["pinned"]
    assert unpacked(pinned["x"]) == pytest.approx(opened.scene.column(opened.run, 0, "x"), rel=1e-6)
    assert len(views_of(preview(app, tab="landscape", eps="0.01"))["landscape"]["pinned"]) == 1
    checked(next(n for n in app.number_input if n.label == "Seed").set_value(5).run())
    assert not views_of(preview(app, tab="landscape"))["landscape"]["pinned"]


def test_a_fixed_mu_has_its_mark_which_follows_eps():
    def mark(handle):
        return views_of(handle)["landscape"].get("marks", {}).get("mu0", [None])[0]

    link = {"problem": "4x4", "method": "acc-sinkhorn", "eps": "0.1"}
    app = landscape(**link, homotopy="0")
    assert mark(handle_of(app)) == 0.31 > mark(preview(app, eps="0.01"))
    assert mark(handle_of(landscape(**link))) is None


def test_where_it_cannot_be_drawn_a_line_says_why():
    app = landscape(problem="table", table="A_B__~Only~P_Q~3~1_2~1_2")
    assert "one source" in views_of(handle_of(app))["landscape"]["empty"]


def test_an_old_link_with_the_rates_keeps_its_run_and_shows_them():
    link = {"problem": "4x4", "eps": "0.1", "tol": "1e-6", "half": "0", "tab": "plan"}
    app = visit("playground", **link, rates="1")
    names = [trace.get("name") for trace in views_of(handle_of(app))["modes"]["data"]]
    assert names[:2] == ["Sinkhorn's rate: 0.664", "Birkhoff's bound: 0.9998"]
    assert len(run_of(app).tracks[0]) == 36
    assert "modes" not in views_of(handle_of(visit("playground", **link, rates="0")))


def test_birkhoffs_bound_is_drawn_only_where_it_holds():
    for link in {"method": "acc-sinkhorn"}, {"kind": "semi-relaxed"}:
        chart = views_of(handle_of(landscape(problem="4x4", eps="0.5", **link)))["modes"]
        assert not any("Birkhoff" in trace.get("name", "") for trace in chart["data"])


@pytest.mark.parametrize("link", [{"hide": "gaps"}, {"scan": "eps"}])
def test_the_modes_stay_without_the_gaps_and_beside_a_map(link):
    scene = handle_of(landscape(problem="table", **link)).scene
    areas = scene.grids.get("landscape", scene.grid).areas
    shown = {
        v["id"]
        for k, views in zip("abcdefgh", scene.panels, strict=False)
        if k in areas
        for v in views
    }
    assert {"landscape", "modes", "mode-shapes"} <= shown
    assert ("duality-gap" in shown) == ("scan" in link)
