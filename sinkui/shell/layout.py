"""The parts that every page is built from."""

from collections.abc import Iterable
from functools import cache

import pandas as pd
import streamlit as st

from sinkui import paths, text
from sinkui.compat import Container, Page
from sinkui.inputs import link, room, tables, uploads
from sinkui.lessons import LESSONS, Lesson

# Of those that a link can hide. They are still drawn: a hidden file picker must keep its file.
PARTS = {
    "sidebar": '[data-testid="stSidebar"], [data-testid="stExpandSidebarButton"]',
    "formulas": ":has(> .st-key-formulas)",
}


def page_named(name: str) -> Page:
    script = paths.ROOT / "pages" / f"{name}.py"
    return st.Page(script, title=name.title(), default=name == "home")


@cache
def _css() -> str:
    return (paths.PACKAGE / "shell" / "style.css").read_text(encoding="utf-8")


def apply_style() -> None:
    large = "html { font-size: 20px !important; }" if link.presenting() else ""
    hidden = "".join(f"{PARTS[part]} {{ display: none; }}" for part in PARTS if link.hides(part))
    st.html(f"<style>{_css()}{large}{hidden}</style>")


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
    with st.container(key="lesson"):
        slug = link.store().get("lesson")
        for number, lesson in enumerate(LESSONS, 1):
            if lesson.slug == slug and lesson.page == st.session_state["page"]:
                _lesson_banner(number, lesson)
    return more


def _lesson_banner(number: int, lesson: Lesson) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="lesson-banner"):
        title, asked = f"**Lesson {number}.**", f"**{lesson.question}** {lesson.watch}"
        if link.presenting():  # the teacher gives the background, and the picture needs room
            st.markdown(f"{title} {asked}", width="stretch")
            with st.popover("Background"):
                st.markdown(lesson.background)
        else:
            st.markdown(f"{title} {lesson.background}  \n{asked}", width="stretch")
        with st.popover("Answer"):
            st.markdown(lesson.answer)
        if number < len(LESSONS):
            lesson_link(LESSONS[number], "Next")
        st.button("Close", type="tertiary", on_click=link.change, args=("lesson", None))


def lesson_link(lesson: Lesson, label: str) -> None:
    settings = lesson.link | ({link.PRESENT: "1"} if link.presenting() else {})
    if lesson.page == st.session_state["page"]:
        settings[link.SAME_PAGE] = "1"
    st.page_link(
        page_named(lesson.page),
        label=label,
        query_params=settings,
        icon=":material/arrow_forward:",
        icon_position="right",
    )


def notices(warnings: Iterable[str] = (), errors: Iterable[str] = ()) -> None:
    """Always one container, so that the player after it keeps its place and is not rebuilt."""
    with st.container(key="notices"):
        uploads.mention_missing()
        for error in errors:
            st.error(text.markdown(error), icon=":material/error:")
        for warning in warnings:
            with row():
                st.warning(text.markdown(warning), icon=":material/warning:")
                tables.offer_remedy(warning)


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


def show_code(code: str) -> None:
    with st.expander("Python that repeats this run"):
        st.code(code, "python", wrap_lines=True)
