"""All that the app remembers of one browser tab, but for its widgets' own values."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from sinkcore.io.tables import Table, TableError
from sinkui.live.answering.session import Session
from sinkui.live.building.files import File, Picker
from sinkui.live.runs.pins import Pin
from sinkui.room.inbox import Inbox

T = TypeVar("T")
Texts = dict[str, str]


@dataclass
class PickerState:
    """A file picker's files, and what the callbacks that change them need to know."""

    file: File | None = None
    held: list[File] = field(default_factory=list)  # that file and earlier ones, oldest first
    resets: Sequence[str] = ()
    keeps_earlier: bool = False
    emptied: int = 0  # Streamlit can empty a picker only by making a new one
    refusal: str = ""


@dataclass
class TableReading:
    picker: str
    file_name: str
    result: Table | TableError
    previewed: bool = False


@dataclass
class ScriptRun:
    """The files and warnings that this run of the page's script has met so far."""

    missing: list[str] = field(default_factory=list)  # labels of the files that the link lacks
    empty: list[Picker] = field(default_factory=list)  # pickers that can show an example
    readings: dict[str, TableReading] = field(default_factory=dict)  # by picker
    warned: set[str] = field(default_factory=set)
    playing: bool = False
    paused: bool = False  # the lesson's step asks its player to start so


@dataclass
class TabState:
    page: str = ""
    run: ScriptRun = field(default_factory=ScriptRun)

    settings: dict[str, Texts] = field(default_factory=dict)  # by page
    linked: set[str] = field(default_factory=set)  # pages whose settings are not all defaults
    address: Texts | None = None  # the address bar's settings, as they were last seen
    changed: bool = False  # by a callback, since the last run
    presenting: bool = False
    lost: bool = False  # the tab has reloaded because its session was gone
    # The link's bad values. None after a change, which can leave values behind that no longer fit.
    ignored: Texts | None = None
    replaced: Texts = field(default_factory=dict)  # the user's own work, for the player's Undo

    renewed: list[str] = field(default_factory=list)  # starts of widgets' keys, once a renewal
    shown: dict[str, str | None] = field(default_factory=dict)  # each widget's text, by its key
    labels: Texts = field(default_factory=dict)  # of each menu's choice, by its key
    shortcuts: Texts = field(default_factory=dict)  # present keys, by the usual ones
    pickers: dict[str, PickerState] = field(default_factory=dict)  # by "page.name"
    inbox: Inbox | None = None
    flipped: Texts = field(default_factory=dict)  # by a banner's part, the lesson it was flipped in

    session: Session | None = None
    last_shown: tuple[str, Texts] | None = None  # the page and settings of the last picture
    refused: str = ""  # why the last change was taken back
    heard: float | None = None  # the time of the player's last change
    has_played: bool = False
    pins: dict[tuple[str, ...], list[Pin]] = field(default_factory=dict)  # by subject
    pinned_subject: tuple[str, ...] = ()
    carries_pins: bool = False

    _own: dict[type, Any] = field(default_factory=dict)

    def own(self, kind: type[T]) -> T:
        """This tab's one instance of a class that only one module knows, such as a feature's."""
        if kind not in self._own:
            self._own[kind] = kind()
        found: T = self._own[kind]
        return found


def state() -> TabState:
    """This tab's state. Streamlit may end the script here, if a control has changed."""
    if "state" not in st.session_state:
        st.session_state["state"] = TabState()
    found: TabState = st.session_state["state"]
    return found
