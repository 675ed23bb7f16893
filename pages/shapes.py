"""What transport is for: averaging shapes, and a loss that moves one cloud onto another."""

import streamlit as st

from sinkui.features.shapes import explanations
from sinkui.features.shapes.spec import Blend, Flow, build
from sinkui.features.shapes.view import recipe
from sinkui.live.building.setup import Setup
from sinkui.shell import layout, pins, stage

SHEET_WIDTH = 600  # pixels, so that it fits a laptop's screen

top = layout.header("Shapes", "Average shapes, or move a cloud onto one.")
settings = stage.settings(view=top)
setup = Setup.of(build, settings)


def play(pin_note: str, objective: str, update: str, symbols: str) -> None:
    live = stage.start(setup)
    with top:
        pins.buttons(live, pin_note)
    layout.notices(setup.warnings, setup.errors)
    stage.play(live, reserve=6.6)
    with layout.formulas():
        with layout.row():
            st.latex(objective, width="content")
            st.latex(update)
        st.caption(symbols)


def show_barycenter(spec: Blend) -> None:
    inputs = stage.compute(spec.shapes)
    note = recipe(inputs, spec.weights) + (", debiased" if spec.debias else "")
    play(note, *explanations.barycenter(spec.method, spec.debias))
    with settings.drawn_in(st.container()):
        help = "The barycenters for an even grid of weights."
        shown = settings.switch("sheet", "Show all blends", False, help)
    if shown:
        st.image(stage.compute(spec.sheet), width="stretch" if len(inputs) == 2 else SHEET_WIDTH)
    if spec.code:
        layout.show_code(spec.code)
    layout.explain(explanations.BARYCENTER)


def show_flow(spec: Flow) -> None:
    play(f"{spec.start.shape.value.name} to {spec.target.shape.value.name}", *explanations.flow())
    layout.explain(explanations.FLOW)


if isinstance(setup.spec, Blend):
    show_barycenter(setup.spec)
else:
    show_flow(setup.spec)
