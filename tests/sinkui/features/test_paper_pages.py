"""The Race and Relaxation pages: what they draw of the papers, and links saved from them."""

from urllib.parse import parse_qsl

import numpy as np
import pytest

import sinkcore as sc
from sinkcore.methods import METHODS
from sinkui.live.runs.run import Run
from sinkui.live.runs.track import Track
from tests.sinkui.app import handle_of, run_of, state_of, visit


def views(app):
    scene = state_of(app).session.handle.scene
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
    app = visit("relaxation", view="bounds")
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


def test_relaxation_opens_on_the_outlier_and_that_run_converges():
    app = visit("relaxation")
    assert handle_of(app).setup.texts["show"] == "result"
    assert handle_of(app).spec.title == "Why relax" and run_of(app).tracks[0].status == "converged"


@pytest.mark.parametrize("view", ["view=bounds&", ""])
def test_a_saved_relaxation_runs_as_it_did(view):
    link = f"{view}eps=0.05&tau=1&full=1&rival=0&mass=1&max_iter=300&size=10&seed=3"
    track = run_of(visit("relaxation", **dict(parse_qsl(link)))).tracks[0]
    assert (len(track), track.last("row_gap_max")) == pytest.approx((300, 0.1036288373))


@pytest.mark.parametrize("method", [m() for m in METHODS if "balanced" in m.takes], ids=repr)
def test_a_limit_that_is_at_its_highest_is_not_to_be_raised(method):
    example = sc.examples.make("mixtures", 16)
    problem = sc.Transport(example.cost, example.a, example.b, 1e-4)
    tracks = [Track(problem, method, 1e-13, 2, highest=highest) for highest in (2, 3)]
    Run(tracks).finish()
    assert tracks[0].status == "out of iterations" and "limit" not in tracks[0].message
    assert tracks[1].message == sc.solve(problem, method, tol=1e-13, max_iter=2).message
