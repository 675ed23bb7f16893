"""One algorithm on one small problem, with every knob."""

import streamlit as st

from sinkui import snippets
from sinkui.drawing import Drawing
from sinkui.inputs import link, tables
from sinkui.live.settings import MAIN, MORE
from sinkui.live.setup import Setup
from sinkui.shell import layout, pins, stage
from sinkui.specs import playground, problems
from sinkui.specs.playground import ExactPlans, PlanByHand, Playground, SinkhornRates
from sinkui.views import formulas, rates

READING = (
    "The **plan** says how much mass goes from each source point to each target point. The "
    "**marginal gap** is how far its row and column sums are from their targets. The **duality "
    "gap** is how far the dual objective D is below its maximum D*; the curve ends where D* itself "
    "is no longer known well enough. A relaxed run stops once its plan is right, even if a "
    "constant in its potentials, which the plan ignores, keeps that gap open. Space plays and "
    "pauses, the arrow keys step, Home and End jump, and dragging on a chart zooms. Point at the "
    "plan to see where mass goes."
)
MOVING = (
    "**Move** carries out the plan on screen: the mass of each pair travels in a straight line, "
    "and at time t has gone that share of its way. While the sums are wrong, so is its start or "
    "its end. The **cross-fade** moves nothing: it dims the source as it brightens the target."
)

top = layout.header("Playground")
settings = stage.settings(("problem", "data", MAIN, MORE, problems.FOLDED, "more.limits"))
setup = Setup.of(playground.build, settings)


def show_plan_by_hand() -> None:
    st.markdown(
        "Three bakeries deliver crates of bread to three cafés. A **plan** says how many crates go "
        "on each route. Each bakery must send all that it has, and each café must get just what it "
        "needs. **Find the cheapest plan.**"
    )
    stage.show_form(setup)
    layout.explain(
        "Press + and −, or type a number in a cell; there the keys ↑ and ↓ add and remove a crate. "
        "A row adds up to what its bakery sends, and a column to what its café gets. The cost is "
        "the crates on each route times that route's price, all added up. Finding the cheapest "
        "plan with the right sums is called **optimal transport**. The other problems here have "
        "thousands of routes, so an algorithm fills in their plans."
    )


def edit(drawing: Drawing) -> None:
    """From a callback: go on with this drawing."""
    link.change("problem", "draw")
    link.change("drawing", str(drawing))
    link.change("tab", "plan")  # where the handles are


def show_run(spec: Playground) -> None:
    with settings.place("data"):
        for label in problems.STARTS if "drawing" in setup.declared else ():
            st.button(label, on_click=edit, args=(problems.start_with(label),))
        if "cells" in setup.declared and "cells" in setup.texts:
            st.button("Restore the numbers", on_click=link.change, args=("cells", None))
    live = stage.start(setup)
    with top:
        pins.buttons(live)
        if spec.editable:
            help = "Drag these points, or paint these histograms."
            icon = ":material/edit:"
            st.button("Edit this", on_click=edit, args=(spec.editable,), help=help, icon=icon)

    layout.notices(setup.warnings)
    stage.play(live, reserve=7.2)
    example, kind, method = spec.example, spec.kind, spec.method
    with layout.formulas():
        with layout.row():
            st.markdown(rf"$\small {formulas.objective(kind)}$", width="content")
            st.latex(rf"\small {method.formula_for(kind)}")
        st.caption(formulas.symbols(kind, method))
    tables.previews()
    code = snippets.transport(spec.code, spec.options, method, spec.tol, spec.max_iter)
    layout.show_code(code + snippets.scan(setup.map, spec, "problem"))
    paragraphs = [f"**{method.label_for(kind)}.** {method.summary}", READING]
    if example.value.x is not None:
        paragraphs.append(MOVING)
    if spec.show_rates:
        paragraphs.append(rates.explanation(stage.compute(SinkhornRates(example, spec.eps))))
    layout.explain("\n\n".join(paragraphs))
    with st.container():
        layout.show_table(spec.summary(stage.wait_for(live), stage.compute(ExactPlans(example))))


if isinstance(setup.spec, PlanByHand):
    show_plan_by_hand()
else:
    show_run(setup.spec)
