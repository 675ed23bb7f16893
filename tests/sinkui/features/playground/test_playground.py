"""What the Playground offers, and where."""

import re

import numpy as np
import ot
import pytest

import sinkcore as sc
from tests.sinkui.app import handle_of, run_of, state_of, visit


def names_in(view):
    return [trace["name"] for trace in view["data"] if "name" in trace]


def test_plain_scaling_shows_where_its_kernel_is_zero():
    def legend(method):
        app = visit("playground", problem="mixtures", eps="1e-4", method=method, max_iter="10")
        return names_in(handle_of(app).scene.panels[0][0])

    assert set(legend("plain")) - set(legend("sinkhorn")) == {"K is zero (53%)"}


@pytest.mark.parametrize(
    ("page", "link"),
    [
        ("playground", {"problem": "blobs", "method": "plain"}),
        ("color", {"method": "plain", "samples": "50"}),
        ("race", {"methods": "plain", "preset": "words"}),
    ],
    ids=lambda case: case if isinstance(case, str) else "",
)
def test_plain_scaling_diverges_on_every_page_that_offers_it(page, link):
    app = visit(page, **link, eps="1e-5")
    run = run_of(app)
    assert run.tracks[0].status == "diverged" and "underflowed" in run.tracks[0].message
    assert not app.error and all(map(handle_of(app).draw, range(len(run.snapshots))))


def test_the_sidebar_keeps_in_view_only_what_teaches():
    sidebar = visit("playground").sidebar
    folded = {node.label for node in sidebar.expander[0] if getattr(node, "key", None)}
    assert folded == {"Cost", "Size", "Seed", "Tolerance", "Iteration limit"}


@pytest.mark.parametrize("bad", ["", "1_2", "x", "1_1_1_1_1_1_1_1_13", "-1_0_0_0_0_0_0_0_0"])
def test_the_plan_by_hand_has_no_solver_and_a_bad_one_is_empty(bad):
    app = visit("playground", problem="hand", plan=bad)
    kept = state_of(app).settings["playground"]
    assert kept["plan"] == "0_0_0_0_0_0_0_0_0" and handle_of(app) is None


def test_the_caption_gives_each_frames_cost_and_its_excess():
    def excess(**link):
        app = visit("playground", problem="mixtures", **link)
        caption = handle_of(app).draw(len(run_of(app).snapshots) - 1)["caption"]
        cost, above, optimum = map(float, re.findall(r"\d[\d.e-]*\d", caption))
        example, plan = sc.examples.make("mixtures"), run_of(app).tracks[0].state.plan
        assert cost == pytest.approx(np.vdot(example.cost, plan), rel=1e-4)
        assert optimum == pytest.approx(ot.emd2(example.a, example.b, example.cost), rel=1e-4)
        return above

    assert excess(eps="0.1") > 50 * excess(eps="0.001")
    assert excess(eps="0.1", method="greenkhorn") == excess(eps="0.1")
