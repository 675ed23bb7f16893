"""What people are told when the server has no room."""

from streamlit.testing.v1 import AppTest

from sinkui.live.scheduler import SCHEDULER, Limits
from tests.ui.app import checked, visit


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
    assert "no room for this file" in app.error[0].value and not app.session_state["uploads"]


def pick_three_photos_and_a_huge_one():
    import streamlit as st

    from sinkui.inputs import link, uploads
    from sinkui.live.files import File, Picker
    from sinkui.live.keys import Private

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
