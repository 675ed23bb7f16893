"""What people are told when the server has no room."""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
import pytest
from streamlit.testing.v1 import AppTest

from sinkui.live.scheduling.scheduler import SCHEDULER, Limits
from tests.sinkui.app import checked, handle_of, run_of, said, state_of, visit
from tests.sinkui.features.transport.test_named_problems import uploaded


def test_a_newcomer_to_a_full_server_is_told_and_those_present_go_on(monkeypatch):
    present = visit("playground")
    monkeypatch.setattr(SCHEDULER, "limits", Limits(sessions=1))
    assert "server is full" in visit("playground").error[0].value
    assert not checked(present.run()).error


def test_an_upload_beyond_the_total_is_refused_with_the_reason(monkeypatch):
    monkeypatch.setattr(SCHEDULER, "limits", Limits(upload_bytes=10))
    app = visit("playground", problem="cost")
    checked(
        next(button for button in app.button if button.label == "Use this example").click().run()
    )
    assert "no room for this file" in app.error[0].value and not any(
        p.file for p in state_of(app).pickers.values()
    )


def pick_three_photos_and_a_huge_one():
    import streamlit as st

    from sinkui.inputs import link, uploads
    from sinkui.live.building.files import File, Picker
    from sinkui.live.runs.keys import Private

    link.open_page("color")
    uploads.upload(Picker("photo", "Photo", "", keeps_earlier=True))
    for name, size in {"a": 4, "b": 4, "c": 4, "huge": 11}.items():
        uploads.put("photo", File(name, bytes(size), Private(name)))
    st.text(" ".join(file.name for file in uploads.held("photo")))


def test_the_oldest_kept_photo_makes_room_but_not_for_one_that_cannot_fit(monkeypatch):
    monkeypatch.setattr(SCHEDULER, "limits", Limits(upload_bytes=10))
    monkeypatch.setattr(SCHEDULER, "_uploads", {})
    app = checked(AppTest.from_function(pick_three_photos_and_a_huge_one).run())
    assert app.text[0].value == "b c"
    assert [toast.value for toast in app.toast] == ["a was removed, to make room."]


def test_all_rows_means_as_many_as_fit_and_says_so_first(with_table, monkeypatch):
    monkeypatch.setattr(SCHEDULER, "limits", replace(SCHEDULER.limits, working_bytes=40 * 25 * 700))
    monkeypatch.setattr(SCHEDULER, "_working", WeakKeyDictionary())  # other tests' runs take room
    table = dict(zip("abc", np.random.default_rng(0).normal(size=(3, 900)), strict=True))
    app = with_table(table, responses="a,b", covariates="c", grid="25", rows="200")
    app = checked(next(b for b in app.button if b.label == "Fit 700 rows").click().run())
    assert not app.error and run_of(app).tracks[0].status == "converged"
    assert "Fitting 700 of 900 rows" in said(app.caption)


def test_a_busy_server_keeps_the_picture_and_a_run_too_large_is_not_busy(monkeypatch):
    app = visit("playground", size="16", eps="0.0377")  # so that no run is shared
    monkeypatch.setattr(SCHEDULER, "limits", replace(SCHEDULER.limits, working_bytes=40 * 100**2))
    monkeypatch.setattr(SCHEDULER, "_promised", 40 * 100**2)
    app = checked(app.select_slider(key="playground.size").set_value(64).run())
    assert "busy" in said(app.warning) and handle_of(app).spec.entries == 16**2
    assert app.select_slider(key="playground.size").value == 16 and not app.error
    assert "takes up to 10,000" in said(visit("playground", size="200", eps="0.0377").error)


def test_a_million_routes_are_refused_unread(monkeypatch):
    monkeypatch.setattr(
        "sinkcore.io.tables.reader._read", lambda *given: pytest.fail("It was read")
    )
    routes = "From,To,Cost\n" + "A,B,1\n" * 999**2
    assert "up to 500 sources" in said(uploaded({"matrix": routes}, problem="cost").error)
