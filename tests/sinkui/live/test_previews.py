"""Previews while a control is held, without a browser."""

import threading
from dataclasses import replace
from urllib.parse import urlencode

import numpy as np
import pytest

import sinkcore as sc
from sinkui.features.transport.drawing import MOST_POINTS, Drawing
from sinkui.live.answering.session import Session
from sinkui.live.building.controls import Slider
from sinkui.live.runs.spec import Work
from sinkui.live.scheduling import sharing
from sinkui.live.scheduling.fair_queue import FairQueue
from sinkui.live.scheduling.scheduler import Scheduler
from sinkui.specs.links import set_up
from tests.sinkui.app import handle_of, preview, visit
from tests.sinkui.live.fakes import until

SETUP = set_up("/playground?problem=draw&eps=0.1")


def page(scheduler=None):
    session = Session(scheduler or Scheduler())
    handle = session.show(SETUP.spec)
    handle.setup = SETUP
    return session, handle


@pytest.mark.parametrize("text", ["1e-9", "nan", "<b>"])
def test_values_are_checked_like_those_in_a_link(text):
    session, handle = page()
    with pytest.raises(sc.InputError, match="out of range"):
        session.show_preview(handle, {"eps": text})
    assert session.preview is None


def test_a_preview_changes_only_the_players_controls():
    session, handle = page()
    with pytest.raises(sc.InputError, match="controls here are: drawing, eps"):
        session.show_preview(handle, {"max_iter": "100000"})


def test_an_unknown_setting_is_refused_with_the_known_ones():
    with pytest.raises(sc.InputError, match=r"no setting “epsilon” here. There are: .*\beps\b"):
        SETUP.with_settings({"epsilon": "0.2"}, Work())


def test_the_page_reuses_the_last_previews_run_and_earlier_ones_are_let_go():
    session, handle = page()
    first, last = (session.show_preview(handle, {"eps": eps}) for eps in ("0.3", "0.2"))
    assert session.handle_for(first["token"]) is None
    assert (
        session.show(SETUP.with_settings({"eps": "0.2"}, Work()).spec).run.id == last["run"]["id"]
    )


def test_a_preview_waits_for_its_turn():
    session, handle = page(scheduler := Scheduler(queue=FairQueue(slots=1)))
    with scheduler.queue.take():
        threading.Thread(target=session.show_preview, args=(handle, {"eps": "0.3"})).start()
        until(lambda: scheduler.queue.waiting or session.preview)
        assert session.preview is None
    until(lambda: session.preview)


@pytest.mark.parametrize(
    ("name", "link"),
    [
        ("playground", {"kind": "unbalanced", "method": "acc-sinkhorn"}),
        ("race", {"preset": "figure-1a", "max_iter": "10"}),
        ("race", {"view": "inside", "max_iter": "10"}),
        *(
            ("relaxation", {"view": v, "size": "5"})
            for v in ("bounds", "outlier", "accelerated", "three")
        ),
        ("color", {"samples": "50", "relax": "1"}),
        ("quantiles", {"data": "engel", "method": "modified"}),
        ("words", {"count": "20"}),
    ],
    ids=str,
)
def test_each_slider_gives_the_view_that_its_link_gives_with_a_page_or_without(name, link):
    app = visit(name, **link)
    handle = handle_of(app)
    sliders = [control for control, _, _ in handle.setup.in_player if isinstance(control, Slider)]
    texts = {slider.name: slider.write(slider.high) for slider in sliders}
    followed = replace(preview(app, **texts).spec, draft=False)
    assert sliders and handle.spec != followed == handle_of(visit(name, **link | texts)).spec
    assert set_up(f"/{name}?{urlencode(link | texts)}").spec == followed


@pytest.mark.parametrize("name", ["mixtures", "spiral"])
def test_a_sample_survives_being_edited_and_fits_in_a_link(name):
    example = sc.examples.make(name, MOST_POINTS)
    text, names = str(Drawing.of(example)), {"sc": sc}
    drawing = Drawing.read(text)
    assert len(text) <= 2_500 and Drawing.of(sc.examples.make(name, MOST_POINTS + 1)) is None
    np.testing.assert_allclose(drawing.source(2).value.cost, example.cost, atol=0.005)
    np.testing.assert_allclose(drawing.source(2).value.a, example.a, atol=1e-3)
    exec(drawing.code(1), names)
    np.testing.assert_allclose(names["example"].cost ** 2, drawing.source(2).value.cost, atol=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        *("", "points", "points~1_2~3_4_5", "points~1_2_0~3_4_5", "points~1_2_nan~3_4_5"),
        *("points~1_2_1000~3_4_5", "bars~0_0~1_1", "bars~1_1~1_1_1", "cells~1~1~1", "x~1_1~1_1"),
        "points~" + "_".join("1" * 303) + "~3_4_5",
    ],
)
def test_a_drawing_that_is_not_sound_is_not_read(text):
    assert Drawing.read(text) is None


def test_previews_do_not_crowd_out_shared_runs():
    session, handle = page()
    for height in range(1, sharing.ENTRIES + 2):
        session.show_preview(handle, {"drawing": f"bars~{height}_5~5_5"})
    assert Session(session.jobs.scheduler).show(SETUP.spec).run is handle.run
