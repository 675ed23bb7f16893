"""What optimal transport is, and the lessons."""

import streamlit as st

from sinkui.common import text
from sinkui.course import courses, markup
from sinkui.features.home import Welcome
from sinkui.live.building.setup import Setup
from sinkui.shell import layout, lessons, stage
from sinkui.shell.pages import page_named

layout.header("Sinkhorn Lab", "Entropic optimal transport, one iteration at a time.")
ours, theirs = courses.ours(), courses.teachers()
if theirs:
    st.subheader(text.markdown(theirs.title), anchor=False)
    if theirs.summary:
        st.markdown(markup.for_streamlit(theirs.summary, {}))
    if not (theirs.lessons or theirs.mistakes):
        st.info("This course has no lesson yet. On any page, choose Save, then Save as a lesson.")
    lessons.cards(theirs)

words, picture = st.columns([2, 3], gap="large", vertical_alignment="center")
with words:
    st.markdown(
        "#### What is optimal transport?\n"
        "Optimal transport finds the cheapest way to move one pile of mass onto another, as the "
        "dots here travel. A little blur, called **entropy**, makes that way quick to find. "
        "**Sinkhorn's algorithm** finds it by correcting what each source sends, then what each "
        "target receives, over and over."
    )
    if theirs is None:
        lessons.lesson_link(ours, ours.lessons[0], "**Start with lesson 1**")
    explore = "Explore" if theirs else "Or explore"
    st.page_link(page_named("playground"), label=f"{explore} the Playground")

with picture, st.container(key="welcome"):
    setup = Setup.of(Welcome.from_settings, stage.settings(()))
    stage.play(stage.start(setup), reserve=17, saving=False)

if theirs is None:
    lessons.cards(ours)
else:
    with st.expander("The lessons that come with Sinkhorn Lab"):
        for lesson in (each for each in ours.lessons if not theirs.find(each.slug)):
            lessons.lesson_link(ours, lesson, lesson.title)
