"""The buttons that pin a run, and each view's pins."""

from typing import Any

import streamlit as st

from sinkui.inputs import link
from sinkui.inputs.state import state
from sinkui.live.answering.handle import RunHandle
from sinkui.live.building.setup import Setup
from sinkui.live.runs.pins import DASHES, Pin


def held(setup: Setup[Any]) -> list[Pin]:
    """The pins of this page, view, problem and lesson. Another's would pass for other settings."""
    parts = (control.subject(value) for control, value, _ in setup.declared.values())
    tab = state()
    subject = tab.page, *filter(None, parts), link.store().get("lesson", "")
    last, tab.pinned_subject = tab.pinned_subject or subject, subject
    pins, closed_lesson = tab.pins.setdefault(subject, []), (*last[:-1], "") == subject
    if (tab.carries_pins or closed_lesson) and last != subject:
        pins[:] = tab.pins.pop(last, []) or pins
    tab.carries_pins = False
    return pins


def buttons(handle: RunHandle, note: str = "") -> None:
    """Draw the pin buttons. A `note` tells apart runs that differ in more than their sliders."""
    assert handle.setup is not None
    tracks, values = handle.run.tracks, handle.setup.parameters.values()
    method = [tracks[0].label] if len(tracks) == 1 else []
    pins, name = held(handle.setup), ", ".join([*method, *values, *filter(None, [note])])

    def pin() -> None:
        pins[:] = [*pins, Pin.of(handle.run, name)][-len(DASHES) :]

    help = "Keep this run's curves and a small picture while you change the settings."
    pinned = any(each.run.id == handle.run.id for each in pins)
    st.button("Pin this run", on_click=pin, help=help, disabled=pinned, icon=":material/keep:")
    if pins:
        st.button("Clear pins", on_click=pins.clear, type="tertiary")
