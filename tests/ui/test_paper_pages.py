"""The Race and Relaxation pages: what they draw of the papers, and links saved from them."""

import numpy as np
import pytest

from tests.ui.app import run_of, visit


def views(app):
    scene = app.session_state["session"].handle.scene
    return {view["id"]: view for panel in scene.panels for view in panel}


def names(view):
    return [trace.get("name") for trace in view["data"]]


def test_the_guides_on_the_marginal_gap_are_the_square_roots():
    drawn = views(visit("race", eps="1e-5"))
    for id, powers in ("duality-gap", [1, 2]), ("marginal-gap", [0.5, 1]):
        assert [trace["meta"]["guide"] for trace in drawn[id]["data"][:2]] == powers


@pytest.mark.parametrize("link", [{}, {"backtrack": "1"}, {"homotopy": "0"}])
def test_envelopes_are_drawn_only_for_the_algorithm_of_the_theorem(link):
    app = visit("race", view="inside", eps="1e-5", **link)
    assert ("Bound by μ (21)" in names(views(app)["lyapunov"])) == (not link)
    assert any("m₀ ≥" in caption.value for caption in app.caption) == (not link)


def test_each_annealing_has_its_own_name():
    for link, label in ({}, "Debiased Annealed Sinkhorn"), ({"debias": "0"}, "Annealed Sinkhorn"):
        app = visit("playground", method="annealed", heat="2", **link)
        assert run_of(app).tracks[0].label == label


def test_a_bound_off_the_scale_is_marked_and_not_drawn():
    app = visit("relaxation")
    assert "4e22" in views(app)["functional"]["layout"]["annotations"][0]["text"]
    assert np.isnan(run_of(app).tracks[0].columns["shown 4.1"]).all()


def test_a_bound_is_drawn_from_where_it_fits():
    columns = run_of(visit("relaxation", tau="1", eps="0.05", size="10")).tracks[0].columns
    shown = np.array(columns["shown 4.9"])
    assert np.isnan(shown[0]) and shown[-1] == columns["bound 4.9"][-1]
    assert np.nanmax(shown) <= 100 * max(*columns["row_gap_max"], *columns["limit 4.9"])


def test_a_saved_race_runs_as_it_did():
    link = {"preset": "figure-1b", "eps": "1e-7", "tol": "0.0001", "seed": "0", "omega": "1.8"}
    link |= {"methods": "overrelaxed,annealed", "heat": "30", "kappa": "0.5"}
    assert [len(track) for track in run_of(visit("race", **link)).tracks] == [317, 1_447]
