"""A lesson's step in place of its page: the text, beside one figure."""

from dataclasses import replace
from typing import Any

import streamlit as st

from sinkui.common import paths, text
from sinkui.course import showing
from sinkui.course.step import EVERYTHING, Step
from sinkui.inputs import link
from sinkui.live.building.controls import Choice
from sinkui.live.building.settings import PLAYER
from sinkui.live.building.setup import Setup
from sinkui.live.runs.scene import NoSuchPanel
from sinkui.live.runs.spec import Spec
from sinkui.shell import layout, lessons, stage
from sinkui.shell.lessons import Place
from sinkui.shell.pages import page_named

_CSS = (paths.PACKAGE / "shell" / "steps.css").read_text(encoding="utf-8")


def show(place: Place) -> None:
    _, lesson, step = place
    st.html(f"<style>{_CSS}</style>")
    with st.container(horizontal=True, vertical_alignment="center", key="step-header"):
        st.page_link(page_named("home"), label="Lessons", icon=":material/menu:")
        st.title(f"{place.number}. {text.markdown(lesson.title)}", anchor=False, width="stretch")
        lessons.neighbors(place)
        st.button(
            "Show everything", type="tertiary", on_click=_open_page, args=(step,), key="everything"
        )
        link.presentation_switch(explained=False)
        layout.background_scripts()
    with st.container(horizontal=True, key="step"):
        with st.container(key="step-text"):
            _text(place)
        with st.container(key="step-figure"):
            try:
                _figure(step)
            except NoSuchPanel as refusal:  # known only once the view is drawn
                raise step.mistake("panels", str(refusal)) from None


def _open_page(step: Step) -> None:
    link.change(EVERYTHING, "1")
    if (tab := stage.session().handle) and (views := tab.scene.panels[0]) and "tab" in views[0]:
        link.change("tab", views[0]["tab"])


def _text(place: Place) -> None:
    _, lesson, step = place
    counted = f"Step {step.number} of {len(lesson.steps)}" if len(lesson.steps) > 1 else ""
    if heading := ": ".join(filter(None, [counted, text.markdown(step.title)])):
        st.subheader(heading, anchor=False)
    st.markdown(lessons.markdown(lesson, step.background))
    key = f"{lesson.slug}-{step.number}"  # so that each step's parts start closed
    if step.more:
        with st.expander(text.markdown(step.more[0]), key=f"more-{key}"):
            st.markdown(lessons.markdown(lesson, step.more[1]))
    if step.question or step.to_try:
        with st.container(key="step-task"):
            if step.question:
                st.container(key="step-question").markdown(lessons.markdown(lesson, step.question))
            if step.to_try:
                st.markdown(lessons.markdown(lesson, step.to_try))
    if step.answer:
        with st.expander("Answer", key=f"answer-{key}"):
            st.markdown(lessons.markdown(lesson, step.answer))
    if step is lesson.steps[-1]:
        lessons.exercise_button(lesson)


def _figure(step: Step) -> None:
    setup = showing.view_of(step, link.store(), work := stage.PageWork())
    layout.notices(setup.warnings, setup.errors)
    brief, key = showing.brief(step, setup), f"step-{step.slug}-{step.number}"
    setup = _with_its_controls(step, setup)
    if isinstance(setup.spec, Spec):
        handle = stage.start(setup, with_pins=False)
        stage.play(handle, reserve=0.5, saving=False, key=key, brief=brief)
        if setup.spec.credit:
            st.caption(text.markdown(setup.spec.credit))
    elif scene := showing.form_of(step, setup, work):
        stage.show_scene(key, scene, setup, brief)
    else:
        st.info("This view is a table. Choose “Show everything” to see it.")


def _with_its_controls(step: Step, setup: Setup[Any]) -> Setup[Any]:
    """The setup with the step's controls in the player, and a menu cut to the listed values."""
    declared = dict(setup.declared)
    for name, texts in showing.adjustable(step, setup).items():
        if name in declared:  # μ₀ is not, while the algorithm is Sinkhorn
            control, value, _ = declared[name]
            if isinstance(control, Choice) and texts:
                options = {k: v for k, v in control.options.items() if k in (*texts, value)}
                control = replace(control, options=options)
            declared[name] = declared[name]._replace(control=control, group=PLAYER)
    return replace(setup, declared=declared)
