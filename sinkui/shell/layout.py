"""The parts that every page is built from."""

from collections.abc import Iterable
from functools import cache

import pandas as pd
import streamlit as st

from sinkui.common import paths, text
from sinkui.common.compat import Container
from sinkui.inputs import link, reconnect, room, uploads, widgets
from sinkui.inputs.state import state
from sinkui.live.building.settings import Declared
from sinkui.shell import lessons

# Of those that a link can hide. They are still drawn: a hidden file picker must keep its file.
PARTS = {
    "sidebar": '[data-testid="stSidebar"], [data-testid="stExpandSidebarButton"]',
    "formulas": ":has(> .st-key-formulas)",
}
_DOUBLE_CLICKS = (paths.PACKAGE / "inputs" / "double_clicks.js").read_text(encoding="utf-8")


@cache
def _css(page: str) -> str:
    """The page's own rules, if it has any, and then the shared ones."""
    files = paths.PACKAGE / "features" / page / "page.css", paths.PACKAGE / "shell" / "style.css"
    return "".join(path.read_text(encoding="utf-8") for path in files if path.exists())


def apply_style() -> None:
    large = "html { font-size: 20px !important; }" if link.presenting() else ""
    hidden = "".join(f"{PARTS[part]} {{ display: none; }}" for part in PARTS if link.hides(part))
    st.html(f"<style>{_css(state().page)}{large}{hidden}</style>")


def header(title: str, purpose: str = "") -> Container:
    """The page's first line, and the lesson being followed. Returns a place for more controls."""
    with st.container(horizontal=True, vertical_alignment="center", key="header"):
        st.title(title, anchor=False, width="content")
        if purpose and not link.presenting():
            st.caption(purpose, width="content")
        more = st.container(horizontal=True, vertical_alignment="center", width="stretch")
        with st.container(horizontal=True, vertical_alignment="center", width="content", key="end"):
            room.share_button()
            link.presentation_switch()
            background_scripts()
    with st.container(key="lesson"):
        lessons.banner()
    return more


def background_scripts() -> None:
    reconnect.watch()
    st.components.v2.component("double_clicks", js=_DOUBLE_CLICKS)(key="double-clicks")


def notices(warnings: Iterable[str] = (), errors: Iterable[str] = ()) -> None:
    """Show warnings and errors. They take one container always, so the player keeps its place."""
    with st.container(key="notices"):
        uploads.mention_missing()
        for error in errors:
            st.error(text.markdown(error), icon=":material/error:")
        widgets.warnings(warnings)


def point(words: str) -> None:
    """A line on what the player shows. Always one element, so that the player keeps its place."""
    if words and not (link.presenting() or link.store().get("lesson")):
        st.markdown(words)
    else:
        st.empty()


def explain(body: str, title: str = "What you are seeing") -> None:
    with st.expander(title, expanded=not link.presenting()):
        st.markdown(body)


def formulas() -> Container:
    """The place for a page's formulas and their symbols, which a link can hide."""
    return st.container(key="formulas")


def row() -> Container:
    return st.container(horizontal=True, vertical_alignment="center")


def show_table(frame: pd.DataFrame) -> None:
    st.html(text.html_table(frame))


def show_code(code: str, choice: Declared | None = None) -> None:
    """Offer code to copy, under the buttons of a `choice` on which it depends."""
    # Not an expander, for which the browser would fetch a large highlighter at once.
    with st.popover("Python that repeats this run", icon=":material/code:"):
        if choice:
            widgets.draw(choice.control, choice.value)
        st.code(code, "python", wrap_lines=True)
