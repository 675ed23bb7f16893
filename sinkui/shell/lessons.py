"""Lessons in the app: the place that a link names, its banner, and the home page's cards."""

import re
from contextlib import suppress
from typing import Literal, NamedTuple
from urllib.parse import quote

import streamlit as st

from sinkcore import InputError
from sinkui.common import paths, text
from sinkui.course import checks, courses, markup
from sinkui.course.courses import Course
from sinkui.course.lesson import Lesson
from sinkui.course.step import EVERYTHING, IN_LINKS, LESSON, SEEN, STEP, Step
from sinkui.inputs import link, widgets
from sinkui.inputs.state import state
from sinkui.shell.pages import page_named

_KEYS = (paths.PACKAGE / "shell" / "step_keys.js").read_text(encoding="utf-8")


class Place(NamedTuple):
    course: Course
    lesson: Lesson
    step: Step

    @property
    def number(self) -> int:
        return self.course.number(self.lesson)

    def moved(self, by: int) -> "Place | None":
        """The place one step later or earlier, which may be in the next lesson or the last."""
        places = [(each, step) for each in self.course.lessons for step in each.steps]
        index = by + next(k for k, (_, step) in enumerate(places) if step is self.step)
        return Place(self.course, *places[index]) if 0 <= index < len(places) else None


def _linked() -> Place | None:
    """The place that the link names. Raises InputError if there is no such place."""
    store = link.store()
    if (slug := store.get(LESSON)) is None:
        return None
    if (found := courses.find(slug, state().page)) is None:
        where = "on this page" if courses.find(slug) else "on this server"
        raise InputError(f"There is no lesson “{slug[:60]}” {where}. The home page lists them.")
    course, lesson = found
    if (step := lesson.step(store.get(STEP, "1"))) is None:
        count = f"{len(lesson.steps)} step{'s' * (len(lesson.steps) > 1)}"
        raise InputError(f"“{lesson.title}” has {count}, and no step “{store[STEP][:20]}”.")
    return Place(course, lesson, step)


def set_up() -> Place | None:
    """Give the page its step's settings, and return that place if the link is its own.

    A link that lists settings and no step keeps just those. One that was made from a step
    gives way if the lesson's file has changed since.
    """
    try:
        place = _linked()
    except InputError:  # the banner says what is wrong
        return None
    if place is None:
        return None
    store, step = link.store(), place.step
    if SEEN not in store and STEP not in store and checks.names_a_setting(step, store):
        return None
    if step.page != state().page:
        st.switch_page(page_named(step.page), query_params=_address(place))
    if store.get(SEEN, step.checksum) != step.checksum and EVERYTHING not in store:
        link.restore(store := {name: store[name] for name in (LESSON, STEP) if name in store})
    if SEEN not in store:
        store |= step.link | store | {SEEN: step.checksum}
    state().run.paused = step.paused
    return place


def is_focused(place: Place) -> bool:
    """Whether the step is shown by itself, in place of its page."""
    store = link.store()
    return (
        bool(place.step.panels) and EVERYTHING not in store and checks.describes(place.step, store)
    )


def banner() -> None:
    """Over a whole page: the step's text if that is about it, and otherwise the way back."""
    try:
        place = _linked()
    except InputError as mistake:
        st.warning(text.markdown(mistake), icon=":material/warning:")
        return
    if place is None:
        return
    step = place.step
    with st.container(key="lesson-banner"):
        if not step.panels and step.page == state().page and checks.describes(step, link.store()):
            return _banner(place)
        with st.container(horizontal=True, vertical_alignment="center", key="lesson-row"):
            st.markdown(
                f"**Lesson {place.number}. {text.markdown(place.lesson.title)}**", width="stretch"
            )
            step_link(place, "Back to the lesson", "arrow_back")
            st.button("Close", type="tertiary", on_click=_close)


def _close() -> None:
    for name in IN_LINKS:
        link.change(name, None)


def _banner(place: Place) -> None:
    _, lesson, step = place
    # In Presentation the teacher gives the background. A long one would bury the question.
    folded = bool(step.question) and (link.presenting() or not _is_a_paragraph(step.background))
    parts = {"Background": step.background if folded else "", "Answer": step.answer}
    parts |= dict([step.more] if step.more else [])
    named = "" if folded and link.presenting() else f" {text.markdown(lesson.title)}"
    heading = (
        f"**Lesson {place.number}.{named}{'.' if lesson.title[-1].isalnum() and named else ''}**"
    )
    asked = _joined(_bold(step.question), step.to_try, " ")
    words = _joined(heading, asked if folded else _joined(step.background, asked, "  \n"), " ")
    with st.container(horizontal=True, vertical_alignment="center", key="lesson-row"):
        st.markdown(markdown(lesson, words), width="stretch")
        opened = [part for label, part in parts.items() if part and _is_open(label, step)]
        if not link.presenting():
            exercise_button(lesson)
        neighbors(place)
        st.button("Close", type="tertiary", on_click=_close)
    for part in opened:  # below, and not over the values that it talks about
        st.markdown(markdown(lesson, part))


def exercise_button(lesson: Lesson) -> None:
    if file := lesson.exercise:
        help = f"Download {text.markdown(file.name)}."
        widgets.download_button("Exercise", file.data, file.name, help=help, type="tertiary")


def neighbors(place: Place) -> None:
    """Previous and Next, with their keys."""
    before, after = place.moved(-1), place.moved(1)
    for other, label, icon in (before, "Previous", "arrow_back"), (after, "Next", "arrow_forward"):
        if other:
            with st.container(key=f"step-{label.lower()}", width="content"):
                step_link(other, label, icon)
    st.components.v2.component("step_keys", js=_KEYS)(key="step-keys")


def _is_open(label: str, step: Step) -> bool:
    """Draw the button that opens and closes a part. Another step starts afresh."""
    name = f"{step.slug}/{step.number}"
    flipped = state().flipped.get(label) == name
    is_open = flipped != (label == "Background" and not link.presenting())

    def flip() -> None:
        state().flipped[label] = "" if flipped else name

    icon = f":material/expand_{'less' if is_open else 'more'}:"
    st.button(text.markdown(label), on_click=flip, icon=icon, icon_position="right")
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


def markdown(lesson: Lesson, words: str) -> str:
    addresses = {path: picture.uri for path, picture in lesson.pictures.items()}
    for path, slug in lesson.links.items():
        with suppress(InputError):  # the home page says what is wrong with that lesson
            if found := courses.find(slug):
                addresses[path] = f"{found[1].steps[0].page}?lesson={quote(slug)}"
    return markup.for_streamlit(words, addresses)


def _address(place: Place) -> dict[str, str]:
    """A link that names only the step, so that a reload shows what its file says then."""
    settings = {LESSON: place.lesson.slug}
    settings |= {STEP: str(place.step.number)} if place.lesson.in_steps else {}
    return settings | ({link.PRESENT: "1"} if link.presenting() else {})


def step_link(place: Place, label: str, icon: str = "arrow_forward") -> None:
    page = place.step.page
    settings = _address(place) | (link.TO_SAME_PAGE if page == state().page else {})
    side: Literal["left", "right"] = "right" if icon == "arrow_forward" else "left"
    look = f":material/{icon}:"
    st.page_link(
        page_named(page), label=label, query_params=settings, icon=look, icon_position=side
    )


def lesson_link(course: Course, lesson: Lesson, label: str) -> None:
    step_link(Place(course, lesson, lesson.steps[0]), label)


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
        st.markdown(markdown(lesson, _joined(title, lesson.question, "  \n")))
        lesson_link(course, lesson, f"Open lesson {number}")
