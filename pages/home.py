"""The three things that the app does, what optimal transport is, and the lessons."""

import streamlit as st

from sinkui.common import text
from sinkui.course import courses, markup
from sinkui.features.home import Welcome, picture_of
from sinkui.live.building.settings import Settings
from sinkui.live.building.setup import SHOW, Setup
from sinkui.shell import layout, lessons, stage
from sinkui.shell.pages import page_named

OFFERS = {
    "playground": (
        "Pick an algorithm, and watch it converge",
        "Tune the blur ε, the penalty τ and the friction μ₀.",
    ),
    "color": ("Recolor your photo", "Upload a photo, and give it the colors of another."),
    "quantiles": (
        "Fit quantiles to your data",
        "Upload a table, tune the step η, and see the contours form.",
    ),
}

layout.header("Sinkhorn Lab", "Entropic optimal transport, one iteration at a time.")
with st.container(key="offers"):
    for page, (title, how) in OFFERS.items():
        with st.container(border=True, key=f"offer-{page}"):
            st.image(picture_of(page), width="stretch")
            with st.container(gap=None):
                st.page_link(page_named(page), label=f"**{title}**")
                st.markdown(how)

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

with picture, st.container(key="welcome"):
    setup = Setup.of(Welcome.from_settings, Settings({SHOW.name: "result"}))
    stage.play(stage.start(setup), height=15, saving=False)

if theirs is None:
    lessons.cards(ours)
else:
    with st.expander("The lessons that come with Sinkhorn Lab"):
        for lesson in (each for each in ours.lessons if not theirs.find(each.slug)):
            lessons.lesson_link(ours, lesson, lesson.title)
