"""The buttons that pin a run, and each view's pins."""

import streamlit as st

from sinkui.inputs import link
from sinkui.live.answering.handle import RunHandle
from sinkui.live.runs.pins import DASHES, Pin


def held() -> list[Pin]:
    """Those of this page, view, problem and lesson: another's would pass for other settings."""
    state = st.session_state
    everywhere: dict[tuple[str, ...], list[Pin]] = state.setdefault("pins", {})
    names = "view", "problem", "data", "lesson"
    texts = link.store()
    drawn = texts.get("problem") == "draw" and texts.get("drawing", "").startswith("bars")
    subject = state["page"], "bars" * drawn, *(texts.get(name, "") for name in names)
    last, state["pinned subject"] = state.get("pinned subject", subject), subject
    pins, closed_lesson = everywhere.setdefault(subject, []), (*last[:-1], "") == subject
    if (state.pop("carry pins", False) or closed_lesson) and last != subject:
        carried = everywhere.pop(last, [])
        pins[:] = carried or pins
    return pins


def carry_over() -> None:
    """From a callback: the next view is of the same problem by another name, so its pins stay."""
    st.session_state["carry pins"] = True


def buttons(handle: RunHandle, note: str = "") -> None:
    """A `note` tells apart runs that differ in more than their sliders."""
    tracks, values = handle.run.tracks, handle.setup.parameters.values() if handle.setup else ()
    method = [tracks[0].label] if len(tracks) == 1 else []
    pins, name = held(), ", ".join([*method, *values, *filter(None, [note])])

    def pin() -> None:
        pins[:] = [*pins, Pin.of(handle.run, name)][-len(DASHES) :]

    help = "Keep this run's curves and a small picture while you change the settings."
    pinned = any(each.run.id == handle.run.id for each in pins)
    st.button("Pin this run", on_click=pin, help=help, disabled=pinned, icon=":material/keep:")
    if pins:
        st.button("Clear pins", on_click=pins.clear, type="tertiary")
