"""The experiments of Fukunaga and Kasai: semi-relaxed transport against its theorems."""

from collections.abc import Sequence

import streamlit as st

from sinkui.common import text
from sinkui.features.relaxation import spec as specs
from sinkui.features.relaxation import view
from sinkui.features.transport import playground_problem
from sinkui.features.transport.chosen import FOLDED
from sinkui.features.transport.views import results
from sinkui.inputs import link, tables
from sinkui.live.answering.handle import RunHandle
from sinkui.live.building.settings import MAIN, MORE
from sinkui.live.building.setup import Setup
from sinkui.live.runs.grid import PAIR
from sinkui.live.runs.spec import Spec
from sinkui.shell import layout, pins, stage

SOURCE = "Fukunaga and Kasai, arXiv:2205.13846"

top = layout.header("Relaxation")
if link.store().get("view") == "sweep":
    playground_problem.follow("data")
setup = Setup.of(specs.build, stage.settings((MAIN, MORE, FOLDED), view=top))


def play(reserve: float = 3, warnings: Sequence[str] = (), point: str = "") -> RunHandle:
    live = stage.start(setup)
    # In large type, the header has no room left beside its six views.
    with st.sidebar if link.presenting() and not link.hides("sidebar") else top:
        pins.buttons(live)
    layout.notices([*setup.warnings, *warnings])
    layout.point(point)
    stage.play(live, reserve=reserve)
    return live


def show_bounds(spec: specs.AgainstTheorems) -> None:
    theorems, max_iter = stage.compute(spec.theory), spec.max_iter
    live = play(3.4, view.not_drawn(theorems))
    first, last = (text.number(theorems.t(k), 2) for k in (1, max_iter))
    st.caption(
        "Each theorem bounds a gap by a limit, dashed, plus a multiple of a term that shrinks by "
        f"τ/(τ+ε) an iteration: it is {first} at the start, and {last} after {max_iter:,}. A gap "
        "may lie above its limit while that term is large. The paper stops after 1,000 of these "
        "iterations, before the run has converged."
    )
    if spec.theory.mass != 1:
        st.caption(
            "With unequal masses, the potentials must also shift by about τ times the logarithm of "
            "their ratio. That changes no plan, and comes at the same slow rate: so at a large τ "
            "the duality gap stays high until the last step, which makes the whole shift at once."
        )
    place = st.container()
    layout.explain(
        f"This is Figure 1 of {SOURCE}, which draws only the limits of 4.9 and 4.11. P is the "
        "plan, and a and b are the sums that its rows and columns should have.\n\n"
        "- **Theorem 4.9** bounds the marginal gap ‖P1 − a‖∞: the most by which a row misses its "
        "sum.\n"
        "- **Theorem 4.7** does so for any total masses, and bounds the columns' miss too.\n"
        "- **Theorem 4.11** bounds the OT distance gap: the cost of the plan, rounded onto both "
        "sums, above the exact optimum.\n"
        "- **Theorem 4.1** bounds how far the functional value f is above its least. That is the "
        "transport cost plus τ times the rows' KL divergence from a, with no entropy.\n\n"
        "Costs are uniform on [1, 10] and weights on [1, 5], normalized. One iteration here is two "
        "of the paper's."
    )
    with place:
        run = stage.wait_for(live)
        layout.show_table(view.bounds_table(run, theorems))


def show_outlier() -> None:
    live = play(
        point="Balanced transport must carry even the far points. Relaxed transport may leave mass "
        "behind, at a price τ: move τ and see how much of them is served."
    )
    served = st.container()
    layout.explain(
        "A tenth of the source lies far away. Balanced transport must carry all of it, whatever "
        "that costs. Semi-relaxed transport pays τ times a KL divergence for leaving mass behind, "
        "and does so once that is cheaper: a row whose route costs c more keeps about exp(−c/τ) of "
        "its mass. Lower τ and watch the far points shrink. Early in a run a row can send more "
        "than it has, so the share served starts above 100%."
    )
    with served:
        share = stage.wait_for(live).tracks[0].last("served")
        st.markdown(f"At the end, **{share:.1%}** of the far points' mass is served.")


def show_accelerated() -> None:
    live = play(reserve=8)
    place = st.container()
    layout.explain(
        "**Our own extension, in neither paper.** Adding a constant to f and taking it from g "
        "leaves the plan as it is. SR-Sinkhorn shrinks the error in that constant by only τ/(τ+ε) "
        "an iteration, which keeps its duality gap open long after its plan is right. So both runs "
        "stop on the residual at the best constant, and the speed-up is that of the plan alone. "
        "The last point is drawn at that constant, which is why the gap drops there.\n\n"
        "We solve for the constant in each sweep, and put Acc-Sinkhorn's momentum around the rest. "
        "It gains much at a small ε and nothing at ε = 0.1. No rate is proved for it."
    )
    with place:
        run = stage.wait_for(live)
        layout.show_table(results.table(run))


def show_counts(spec: specs.IterationCounts) -> None:
    table = stage.compute(spec)
    stage.show_charts("counts", view.count_charts(table), PAIR)
    layout.explain(
        "The functional value is the transport cost plus the price of the rows' miss. Theorem 4.1 "
        "says which ε brings it within a given accuracy of its least, and Corollary 4.2 predicts a "
        "number of half iterations that then suffices. The observed number is the first at which "
        f"it is that close ({SOURCE}, Section F.1). The paper also plots the bounds of two "
        "earlier works, which are not drawn here."
    )


def show_three() -> None:
    play(reserve=1.5)
    layout.explain(
        "The same data with nothing relaxed (Sinkhorn), the rows relaxed (SR-Sinkhorn) and both "
        "(UOT-Sinkhorn). Relaxing converges sooner, to a cheaper plan that misses those sums. "
        "Gaps near 1e-17 are rounding: that side has just been made exact. SR-Sinkhorn's cost and "
        f"gaps lie between the other two's; the paper calls it intermediate "
        f"({SOURCE}, Section F.2)."
    )


def show_sweep(spec: specs.TauSweep) -> None:
    layout.notices(setup.warnings)
    table = stage.compute(spec)
    stage.show_charts("sweep", view.sweep_charts(table, spec.labels, spec.profit), PAIR)
    tables.previews()
    layout.explain(
        "As τ falls from 100 to 1e-4, each method moves from the exact plan toward the plan that "
        "keeps only the columns' constraint. FISTA and block-coordinate Frank-Wolfe (BCFW) solve "
        "the problem with the penalty (τ/2)‖P1 − a‖² and no entropy, so they are compared at equal "
        "marginal gap, not equal τ. They agree with each other. Entropy keeps SR-Sinkhorn a little "
        f"off both ends. A BCFW iteration here moves every column once ({SOURCE}, Section F.3)."
    )


match setup.spec:
    case specs.AgainstTheorems() as spec:
        show_bounds(spec)
    case specs.Outlier():
        show_outlier()
    case specs.Accelerated():
        show_accelerated()
    case specs.IterationCounts() as spec:
        show_counts(spec)
    case specs.ThreeRelaxations():
        show_three()
    case specs.TauSweep() as spec:
        show_sweep(spec)
if not isinstance(setup.spec, Spec):
    stage.lesson_button(setup)
