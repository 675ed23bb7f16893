"""One algorithm on one small problem, with every knob."""

from functools import partial
from typing import Any

import streamlit as st

from sinkcore.transport.named import named
from sinkui.common import text
from sinkui.features.playground import formulas
from sinkui.features.playground import spec as playground
from sinkui.features.playground.all_rows import AllRows
from sinkui.features.playground.by_hand import PLAN
from sinkui.features.playground.spec import Playground
from sinkui.features.playground.table_forms import (
    CellsToMark,
    InfeasibleTable,
    PlanByHand,
    TableToEdit,
)
from sinkui.features.transport import goals, problems
from sinkui.features.transport.chosen import FOLDED, ExactPlans
from sinkui.features.transport.drawing import Drawing
from sinkui.features.transport.peer_code import LIBRARY
from sinkui.features.transport.typed_table import BAKERIES, TypedTable
from sinkui.features.transport.uploaded_costs import MARKING, MARKS, Unmarked
from sinkui.features.transport.views.matrix import WRITTEN_UP_TO
from sinkui.inputs import link, tables
from sinkui.inputs.state import state
from sinkui.live.building.settings import MAIN, MORE
from sinkui.live.building.setup import Setup
from sinkui.shell import layout, pins, stage
from sinkui.specs import snippets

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
PRICES = (
    "**Prices.** Imagine a shipper who charges f for each unit that it collects at a source, and g "
    "for each that it delivers to a target. While no route costs less than its two prices, no "
    "plan can cost less than the prices' total: each amount times its price. A plan whose sums are "
    "right costs at least the best cost. So the best lies between the two, and the algorithm "
    "narrows that gap until only entropy's part is left. The **dual objective** D is the prices' "
    "total, less a penalty for routes that cost too little for their prices."
)
LANDSCAPE = (
    "**Landscape.** D is a hill over the prices, and each contour is labelled with its duality "
    "gap: how far it lies below the top. Near the top the error is a sum of **modes**, patterns of "
    "prices that a step of Sinkhorn's only shrinks, each by its own **rate**. A mode is slow if "
    "it sets two groups against each other between which the plan moves little mass. The hill is "
    "flat along it, so Sinkhorn creeps, while Acc-Sinkhorn gathers speed and overshoots. Pin one "
    "run to see both. With “Homotopy on μ” off, the slider of μ₀ marks the value below which the "
    "slowest mode swings. **Birkhoff's bound** on the rate needs only the costs, and is drawn if "
    "it promises anything."
)
LABELS = (
    "**Labels** play no part in the cost. They only judge the plan: the Labels tab shows how much "
    "mass goes from each label to each, and a target's **predicted label** is the one that sends "
    "it most. If one side has a class that the other lacks, a balanced plan must still carry it "
    "somewhere. A smaller **τ** lets it stay behind, and **Map** shows which ε and τ do best."
)
ALL_ROWS = (
    "This run has every row. ε and τ are the same as for the sample, in the cost's own units: "
    "they are shares of the sample's largest cost. The duality gap ends where the optimum is no "
    "longer known well enough, and for Auto it comes after the run. Go back to the sample for "
    "the other tabs and the map."
)
ITALY = (
    "**Italy's towns.** The people of 87 towns are divided into six districts of equal population, "
    "around the six largest cities, at the least cost in distance. Palermo must reach far for its "
    "share, and its price in the Prices tab shows it."
)

top = layout.header("Playground", "Watch an algorithm find the best plan.")
settings = stage.settings(("problem", "data", MAIN, MORE, FOLDED, "more.limits"))
setup: Setup[Any]
errors, question = [], None
try:
    setup = Setup.of(playground.build, settings)
except InfeasibleTable as refusal:
    setup, errors = Setup.of(partial(TableToEdit.after, refusal), settings), [str(refusal)]
except Unmarked as unmarked:
    setup, question = Setup.of(partial(CellsToMark.after, unmarked), settings), unmarked


def go_to(problem: str) -> None:
    """Switch between the table's plan by hand and an algorithm's run on it. A callback."""
    link.change("problem", problem, ["edit"])


def ask_for_marks(question: Unmarked) -> None:
    with top:
        if MARKING in settings.texts:
            st.button("Cancel", on_click=link.change, args=(MARKING, None))
        if settings.texts[MARKS.name]:
            st.button(
                "Detect the layout", on_click=link.change, args=(MARKS.name, None, MARKS.resets)
            )
    if question.refused:
        layout.notices(errors=[f"{question} Mend the file, or mark its cells below."])
    else:
        layout.notices([f"{question} Mark them below."] if str(question) else [])
    stage.show_form(setup, saving=False)
    tables.preview_the_rest(failed=question.refused)


def show_form() -> None:
    with top:
        if settings.texts["problem"] == "hand":
            icon = ":material/play_arrow:"
            st.button("Hand it to Sinkhorn", on_click=go_to, args=("table",), icon=icon)
    layout.notices(setup.warnings, errors)
    if not isinstance(setup.spec, PlanByHand):
        return stage.show_form(setup)
    story = "Each row is a source, and each column a target. A **plan** says how much goes on "
    story += "each route. Each source must send all that it has, and each target"
    if settings.texts["table"] == str(BAKERIES):
        story = "Three bakeries deliver crates of bread to three cafés. A **plan** says how many "
        story += "crates go on each route. Each bakery must send all that it has, and each café"
    problem = named(setup.spec.example.value)
    best = "most profitable" if problem.profit else "cheapest"
    st.markdown(f"{story} must get just what it needs. **Find the {best} plan.**")
    stage.show_form(setup)
    layout.explain(
        "Press + and −, or type a number in a cell; there the keys ↑ and ↓ do the same. A row adds "
        "up to what its source sends, and a column to what its target gets. "
        f"The {problem.noun} is the amount on each route times that route's price, all added up. "
        f"Finding the {best} plan with the right sums is called **optimal transport**. The other "
        "problems here have thousands of routes, so an algorithm fills in their plans."
    )


def edit(example: Drawing | TypedTable, is_same: bool = True) -> None:
    """Go on with this drawing or table, from a callback. Pins stay if it `is_same` problem."""
    problem, name = ("draw", "drawing") if isinstance(example, Drawing) else ("table", "table")
    link.change("problem", problem)
    link.replace(name, str(example))
    if isinstance(example, TypedTable):
        link.change(PLAN, None)
    profit = isinstance(example, TypedTable) and example.profit
    link.change(goals.GOAL, str(goals.Goal(profit=True)) if profit else None)
    link.change("tab", "plan")  # where it is edited
    state().carries_pins = is_same


def show_run(spec: Playground) -> None:
    with settings.place("data"):
        for label in problems.STARTS if "drawing" in setup.declared else ():
            st.button(label, on_click=edit, args=(problems.start_with(label), False))
        if "cells" in setup.declared:
            st.button("Restore the numbers", on_click=link.change, args=("cells", None))
        if settings.texts["problem"] == "cost":
            help = "Show the file's cells, and say which are the costs, supplies and demands."
            st.button("Mark the cells", help=help, on_click=link.change, args=(MARKING, "1"))
    live, chosen = stage.start(setup), spec.chosen
    with top:
        pins.buttons(live)
        if chosen.editable:
            drawn = isinstance(chosen.editable, Drawing)
            st.button(
                "Edit this",
                on_click=edit,
                args=(chosen.editable,),
                help="Drag these points, or paint these histograms."
                if drawn
                else "Go on in a table. The link then holds its names and numbers.",
                icon=":material/edit:",
            )
        if isinstance(chosen.edited, TypedTable):
            st.button("Fill in by hand", on_click=go_to, args=("hand",), icon=":material/edit:")

    layout.notices(setup.warnings)
    # Beside a map, a table of numbers needs more height than the window may have left.
    is_table = isinstance(spec.edited, TypedTable) or max(spec.named.cost.shape) <= WRITTEN_UP_TO
    stage.play(
        live, reserve=1.5 if spec.landscape else 7.2, least=42 if setup.map and is_table else None
    )
    example, kind, method = spec.example, spec.kind, spec.method
    with layout.formulas():
        with layout.row():
            st.markdown(rf"$\small {formulas.objective(kind)}$", width="content")
            st.latex(rf"\small {method.formula_for(kind)}")
        negated = " Here C is minus the profit." * spec.named.profit
        st.caption(formulas.symbols(kind, method) + negated)
    if MARKS.name not in setup.declared:
        tables.previews()
    library = setup.declared[LIBRARY.name]
    scan = snippets.scan(setup.map, spec, "problem") if library.value == "sinkcore" else ""
    layout.show_code(spec.code(library.value) + scan, library)
    paragraphs = [f"**{method.label_for(kind)}.** {method.summary}", READING]
    if spec.named.classes:
        paragraphs.append(LABELS)
    if example.value.x is not None:
        paragraphs.append(MOVING)
    paragraphs += [PRICES, LANDSCAPE]
    if settings.texts["problem"] == "italy":
        paragraphs.insert(0, ITALY)
    layout.explain("\n\n".join(paragraphs))
    if spec.credit:
        st.caption(text.markdown(spec.credit))
    with st.container():
        layout.show_table(spec.summary(stage.wait_for(live), stage.compute(ExactPlans(example))))


def show_all_rows(spec: AllRows) -> None:
    with top:  # before the run, which may be refused or slow to start
        st.button("Back to the sample", on_click=link.change, args=("all_rows", "0"))
    layout.notices(setup.warnings)
    live = stage.start(setup)
    with top:
        pins.buttons(live)
    stage.play(live, reserve=4)
    tables.previews()
    library = setup.declared[LIBRARY.name]
    layout.show_code(spec.code(library.value), library)
    layout.explain("\n\n".join([ALL_ROWS, *[LABELS] * spec.points.has_labels]))


if isinstance(setup.spec, Playground):
    show_run(setup.spec)
elif isinstance(setup.spec, AllRows):
    show_all_rows(setup.spec)
elif question:
    ask_for_marks(question)
else:
    show_form()
