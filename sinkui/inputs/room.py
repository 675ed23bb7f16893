"""The buttons of the room's dialogs, and the way from a dialog's photo into a picker."""

import base64
import uuid
from collections.abc import Mapping
from typing import Any, Literal

import streamlit as st

from sinkui.common import compat
from sinkui.common.figures import Json
from sinkui.inputs import uploads
from sinkui.inputs.state import state
from sinkui.live.building.files import File
from sinkui.live.runs.keys import Private
from sinkui.room import scripts
from sinkui.room.inbox import ROOM, Inbox


def controls(uses: Mapping[str, str]) -> None:
    """A row of two buttons, "From a phone" and "Webcam".

    `uses` maps the name of each of the page's photo pickers to the label of the button that puts a
    photo into it.
    """
    inbox = state().inbox = state().inbox or Inbox(ROOM, compat.connection_check())

    def use() -> None:
        choice = st.session_state["room"].get("used")
        if not isinstance(choice, dict) or choice.get("picker") not in list(uses):
            return
        if "jpeg" in choice:
            name, data = "Webcam photo", base64.b64decode(choice["jpeg"])
        elif photo := inbox.take(choice["number"]):
            name, data = photo.name, photo.file.getvalue()
        else:
            return
        uploads.put(choice["picker"], File(name, data, Private(uuid.uuid4().hex)))

    data = {"dialogs": ["phones", "webcam"], "inbox": inbox.key, "uses": dict(uses)}
    _mount("room", data, "stretch", on_used_change=use)


def leave() -> None:
    """Close the phones' link, which nothing on another page would show to be open."""
    if inbox := state().inbox:
        inbox.close_link()


def share_button() -> None:
    """Draw the button for a QR code of the view's link. Nothing is computed until it is pressed."""
    _mount("share", {"dialogs": ["share"]}, "content")


def _mount(key: str, data: Json, width: Literal["stretch", "content"], **callbacks: Any) -> None:
    component = st.components.v2.component("room", js=scripts.COMPONENT)
    component(key=key, data=data | {"module": scripts.MODULE_ADDRESS}, width=width, **callbacks)
