"""The player, from a page's side: start a run, show it, wait for it, save it."""

import html
import json
import re
import time
import zlib
from collections.abc import Callable, Hashable, Sequence
from functools import cache
from importlib.metadata import version

import streamlit as st

from sinkui import paths
from sinkui.figures import Json
from sinkui.inputs import settings
from sinkui.inputs.uploads import is_private
from sinkui.live import sharing
from sinkui.live.run import Run
from sinkui.live.scene import Grid, Scene, describe, everything, update

FIRST_SLICE_SECONDS = 0.045
FIRST_ROWS = 3_000
QUIET_SECONDS = 5
PICTURE_FIRST_SECONDS = 0.3

_WEB = paths.PACKAGE / "live" / "web"
_SCRIPTS = "dom", "feed", "axes", "chart", "picture", "panel", "bar", "player"


@cache
def _read(*names: str) -> str:
    return "\n".join((_WEB / name).read_text(encoding="utf-8") for name in names)


_JS, _CSS = _read(*(f"{name}.js" for name in _SCRIPTS)), _read("player.css")
# Served on its own and kept by the browser, or it would travel again with every change.
MODULE = f"{_JS}\nexport {{ Player }};"


def interruptible() -> None:
    """Let Streamlit end this script here if a control has changed or the tab has closed."""
    st.session_state.get("page")


def drop() -> None:
    """Let go of this session's run."""
    sharing.revoke(st.session_state.get("ticket"))
    st.session_state["run"] = st.session_state["ticket"] = st.session_state["first"] = None


def start(key: Hashable, make: Callable[[], Run], entries: int = 0) -> Run:
    """The run for `key`, which must name everything that it depends on. Drops the one before."""
    held = st.session_state.get("run")
    if held and held[0] == key and not held[1].abandoned:
        run: Run = held[1]
        return run
    del held
    drop()

    def begin() -> Run:
        run = sharing.admit(make, entries)
        run.advance(FIRST_SLICE_SECONDS)
        return run

    run = begin() if is_private(key) else sharing.shared(key, begin, interruptible)
    st.session_state["run"] = key, run
    return run


def play(run: Run, make: Callable[[], Scene], look: Hashable = (), *, reserve: float = 3) -> Scene:
    """Show the run. A new `look` redraws it where it stands, without solving again.

    The player fills the window, but for `reserve` lines of text beneath it when not presenting.
    """
    look = look, settings.presenting()
    with run.lock:
        if (scene := run.scenes.get(look)) is None:
            scene = run.scenes[look] = make()
    ticket = st.session_state.get("ticket")
    changed = not ticket or ticket.scene is not scene
    if changed:
        # A player that already has this run asks for the frame it is on, not the first.
        want = [] if ticket and ticket.run is run else [0]
        replaced, ticket = ticket, sharing.issue(run, scene)
        st.session_state["ticket"] = ticket
        sharing.revoke(replaced)
        st.session_state["first"] = {
            "run": describe(run),
            "scene": scene.describe(),
            "first": update(run, scene, {}, want, max_rows=FIRST_ROWS),
            "feed": f"live/runs/{ticket.token}",
        }
    _mount(
        "player", st.session_state["first"] | {"reserve": 0.5 if settings.presenting() else reserve}
    )
    if changed and st.session_state.get("has_played"):
        # The browser would draw the rest of the page first, and keep the new picture waiting.
        st.session_state["ticket"].shown.wait(PICTURE_FIRST_SECONDS)
    st.session_state["has_played"] = True
    assert isinstance(scene, Scene)
    return scene


def show_charts(key: str, views: Sequence[Json], grid: Grid, height: float | None = None) -> None:
    """Charts that do not move, in the player's style. `height` is in lines of text."""
    scene = Scene([[view] for view in views], grid, id=str(hash(json.dumps(views))))
    _mount(key, {"scene": scene.describe(), "height": height, "reserve": 7})


def _mount(key: str, data: Json) -> None:
    component = st.components.v2.component(
        "player", js=_read("streamlit.js"), css=_CSS, isolate_styles=False
    )
    component(key=key, data=data | {"scripts": _scripts(), "large": settings.presenting()})


@cache
def _scripts() -> Json:
    """Addresses that change with their contents."""
    return {
        "plotly": f"live/plotly.js?v={version('plotly')}",
        "player": f"live/player.js?v={zlib.crc32(MODULE.encode()):x}",
    }


def wait_for(run: Run) -> None:
    """Return when the run is done. The player pulls it along, unless it has gone quiet."""
    if run.done:
        return
    with st.spinner("The results come when the run ends…"):
        while not run.done and run.idle_seconds < QUIET_SECONDS:
            interruptible()
            time.sleep(0.15)
        while not run.done:
            interruptible()
            with run.turn():
                run.advance()


def save_button(run: Run, scene: Scene, title: str) -> None:
    large = settings.presenting()
    st.download_button(
        "Run as HTML",
        lambda: offline_html(run, scene, title, large),
        f"{title.lower().replace(' ', '-')}.html",
        "text/html",
        help="One file that plays this run without a network, for slides and course sites.",
        on_click="ignore",
        icon=":material/download:",
    )


def offline_html(run: Run, scene: Scene, title: str, large: bool = False) -> str:
    data = {"run": describe(run), "scene": scene.describe(), "first": everything(run, scene)}
    parts = {
        "title": html.escape(title),
        "css": _CSS,
        "plotly": paths.plotly_js().read_text(encoding="utf-8"),
        "player": _JS,
        # Users' text must not be able to close the script element.
        "data": json.dumps(data | {"large": large, "reserve": 1}).replace("<", r"\u003c"),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], _read("offline.html"))
