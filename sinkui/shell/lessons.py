"""Lessons in the app: the banner of the one being followed, and the home page's cards."""

import re
from contextlib import suppress
from urllib.parse import quote

import streamlit as st

from sinkcore import InputError
from sinkui.common import text
from sinkui.course import checks, courses, markup
from sinkui.course.courses import Course
from sinkui.course.lesson import Lesson
from sinkui.inputs import link, widgets
from sinkui.inputs.state import state
from sinkui.shell.pages import page_named


def set_up() -> None:
    """Give the page its lesson's settings, unless the link has settings of its own."""
    store = link.store()
    with suppress(InputError):  # the banner says what is wrong
        found = "lesson" in store and courses.find(store["lesson"], state().page)
        if found and not checks.names_a_setting(found[1], store):
            store |= found[1].link | store


def banner() -> None:
    if (slug := link.store().get("lesson")) is None:
        return
    try:
        if (found := courses.find(slug, state().page)) is None:
            where = "on this page" if courses.find(slug) else "on this server"
            raise InputError(f"There is no lesson “{slug[:60]}” {where}. The home page lists them.")
    except InputError as mistake:
        st.warning(text.markdown(mistake), icon=":material/warning:")
        return
    with st.container(key="lesson-banner"):
        _banner(*found)


def _banner(course: Course, lesson: Lesson) -> None:
    number = course.number(lesson)
    # In Presentation the teacher gives the background. A long one would bury the question.
    folded = bool(lesson.question) and (link.presenting() or not _is_a_paragraph(lesson.background))
    parts = {"Background": lesson.background if folded else "", "Answer": lesson.answer}
    named = "" if folded and link.presenting() else f" {text.markdown(lesson.title)}"
    heading = f"**Lesson {number}.{named}{'.' if lesson.title[-1].isalnum() and named else ''}**"
    asked = _joined(_bold(lesson.question), lesson.to_try, " ")
    words = _joined(heading, asked if folded else _joined(lesson.background, asked, "  \n"), " ")
    with st.container(horizontal=True, vertical_alignment="center", key="lesson-row"):
        st.markdown(_markdown(lesson, words), width="stretch")
        opened = [part for label, part in parts.items() if part and _is_open(label, lesson)]
        if (file := lesson.exercise) and not link.presenting():
            help = f"Download {text.markdown(file.name)}."
            widgets.download_button("Exercise", file.data, file.name, help=help, type="tertiary")
        if number < len(course.lessons):
            lesson_link(course.lessons[number], "Next")
        st.button("Close", type="tertiary", on_click=link.change, args=("lesson", None))
    for part in opened:  # below, and not over the values that it talks about
        st.markdown(_markdown(lesson, part))


def _is_open(label: str, lesson: Lesson) -> bool:
    """Draw the button that opens and closes a part. Another lesson starts afresh."""
    flipped = state().flipped.get(label) == lesson.slug
    is_open = flipped != (label == "Background" and not link.presenting())

    def flip() -> None:
        state().flipped[label] = "" if flipped else lesson.slug

    icon = f":material/expand_{'less' if is_open else 'more'}:"
    st.button(label, on_click=flip, icon=icon, icon_position="right")
    return is_open


def _is_a_paragraph(words: str) -> bool:
    return not re.search(r"\n\s*\n|^\s*(#|[-*+>] |\d+[.)] |\||```|\$\$|!\[)", words, re.MULTILINE)


def _bold(words: str) -> str:
    return (
        f"**{words.strip()}**" if words and _is_a_paragraph(words) and "*" not in words else words
    )


def _joined(first: str, second: str, gap: str) -> str:
    """Two texts joined: as one paragraph if they are plain, to leave the picture its room."""
    plain = _is_a_paragraph(first) and _is_a_paragraph(second)
    return (gap if plain else "\n\n").join(filter(None, [first, second]))


def _markdown(lesson: Lesson, words: str) -> str:
    addresses = {path: picture.uri for path, picture in lesson.pictures.items()}
    for path, slug in lesson.links.items():
        with suppress(InputError):  # the home page says what is wrong with that lesson
            if found := courses.find(slug):
                addresses[path] = f"{found[1].page}?lesson={quote(slug)}"
    return markup.for_streamlit(words, addresses)


def lesson_link(lesson: Lesson, label: str) -> None:
    """Draw a link that names only the lesson, so a reload shows what its file says then."""
    settings = {"lesson": lesson.slug} | ({link.PRESENT: "1"} if link.presenting() else {})
    if lesson.page == state().page:
        settings[link.SAME_PAGE] = "1"
    icon = ":material/arrow_forward:"
    page = page_named(lesson.page)
    st.page_link(page, label=label, query_params=settings, icon=icon, icon_position="right")


def cards(course: Course) -> None:
    for mistake in course.mistakes.values():
        st.warning(text.markdown(f"Left out: {mistake}"), icon=":material/warning:")
    titled = 0
    for index, lecture in enumerate(course.lectures):
        if lecture.title:
            titled += 1
            st.subheader(f"Lecture {titled}: {text.markdown(lecture.title)}", anchor=False)
        if lecture.summary:
            st.caption(markup.for_streamlit(lecture.summary, {}))
        with st.container(key=f"cards-{index}"):
            for lesson in lecture.lessons:
                _card(course, lesson)


def _card(course: Course, lesson: Lesson) -> None:
    number = course.number(lesson)
    with st.container(border=True):
        if cover := course.folder.cover(lesson.cover):
            # Streamlit raises on what it cannot parse, and only these two are of our own making.
            is_ours = cover.media_type in ("image/png", "image/jpeg")
            st.image(cover.data if is_ours else cover.uri, width="stretch")
        title = f"**{number}. {text.markdown(lesson.title)}**"
        st.markdown(_markdown(lesson, _joined(title, lesson.question, "  \n")))
        lesson_link(lesson, f"Open lesson {number}")
