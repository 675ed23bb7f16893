"""What optimal transport is, and the lessons."""

import streamlit as st

from sinkui import paths
from sinkui.lessons import LECTURES, LESSONS, Lesson
from sinkui.live.setup import Setup
from sinkui.shell import layout, stage
from sinkui.specs.playground import Welcome


def card(lesson: Lesson) -> None:
    number = LESSONS.index(lesson) + 1
    with st.container(border=True):
        st.image(paths.ASSETS / "lessons" / f"{lesson.slug}.png", width="stretch")
        st.markdown(f"**{number}. {lesson.title}**  \n{lesson.question}")
        layout.lesson_link(lesson, f"Open lesson {number}")


layout.header("Sinkhorn Lab", "Entropic optimal transport, one iteration at a time.")
words, picture = st.columns([2, 3], gap="large", vertical_alignment="center")
with words:
    st.markdown(
        "#### What is optimal transport?\n"
        "Optimal transport finds the cheapest way to move one pile of mass onto another, as the "
        "dots here travel. A little blur, called **entropy**, makes that way quick to find. "
        "**Sinkhorn's algorithm** finds it by correcting what each source sends, then what each "
        "target receives, over and over."
    )
    layout.lesson_link(LESSONS[0], "**Start with lesson 1**")
    st.page_link(layout.page_named("playground"), label="Or explore the Playground")

with picture:
    setup = Setup.of(Welcome.from_settings, stage.settings(()))
    stage.play(stage.start(setup), reserve=17, saving=False)

for number, lecture in enumerate(LECTURES, 1):
    st.subheader(f"Lecture {number}: {lecture.title}", anchor=False)
    st.caption(lecture.summary)
    with st.container(key=f"cards-{number}"):
        for lesson in lecture.lessons:
            card(lesson)
