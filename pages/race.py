"""The experiments of Xu and Chen: algorithms against each other, and inside the fastest."""

import pandas as pd
import streamlit as st

from sinkcore.examples import Example
from sinkcore.transport.named import named
from sinkui.common import text
from sinkui.features.race import view
from sinkui.features.race.spec import CLOCKS, InsideAccSinkhorn, Race, Sweeps, ToAccuracy, build
from sinkui.features.transport import playground_problem
from sinkui.features.transport.chosen import FOLDED, ExactPlans
from sinkui.features.transport.peer_code import LIBRARY
from sinkui.features.transport.views import results, units
from sinkui.inputs import tables
from sinkui.live.building.settings import MAIN, MORE
from sinkui.live.building.setup import Setup
from sinkui.live.runs.grid import ONE
from sinkui.live.runs.keys import Source
from sinkui.live.runs.spec import Spec
from sinkui.shell import layout, stage

SHOWN_ROUTES = 12

playground_problem.follow("preset")
settings = stage.settings((MAIN, MORE, FOLDED, "more.seed"), view=layout.header("Race"))
setup = Setup.of(build, settings)
layout.notices(setup.warnings)
layout.point(setup.spec.point if isinstance(setup.spec, Race) else "")


def show_race(spec: Race) -> None:
    live, methods = stage.start(setup), spec.methods
    stage.play(live, reserve=9)
    place = st.container()
    if library := setup.declared.get(LIBRARY.name):
        layout.show_code(spec.code(library.value), library)
    layout.explain(
        "\n".join(f"- **{m.label_for('balanced')}.** {m.summary}" for m in methods)
        + "\n\nOnly the slope of a guide means anything, and k is the iteration count. "
        "The paper's rates, 1/k for Sinkhorn and "
        "1/k² for Acc-Sinkhorn, bound the duality gap. The marginal gap is bounded by its square "
        "root, so there the same argument gives 1/√k and 1/k. On the paper's problems, "
        "overrelaxation starts at the best ω for their first ε and seed; elsewhere, tune it. "
        f"Each algorithm gets {live.run.seconds_each:.0f} s. Seconds are this server's, so they "
        "grow when it is busy; work does not."
    )
    with place:
        run = stage.wait_for(live)
        table = results.table(run)
        table.insert(1, "Paper's rate", [view.papers_rate(method) for method in methods])
        layout.show_table(table)
        st.caption(
            f"{spec.preset.paper} The rates are those of its Table 1 (Xu and Chen, "
            "arXiv:2605.30267), which lists plain Annealed Sinkhorn and not the debiased one."
        )
        if spec.preset.own and named(spec.preset.own.value).sources:
            show_routes(spec.preset.own)


def show_routes(own: Source[Example]) -> None:
    problem = named(own.value)
    for plan in stage.compute(ExactPlans(own)):
        routes, total = problem.routes(plan), units.total(problem, units.plan_cost(problem, plan))
        largest = routes.iloc[:, 2].nlargest(SHOWN_ROUTES).index.sort_values()
        words = f"As ε falls, they all head for the exact optimum: a {problem.noun} of {total}."
        if len(routes) > SHOWN_ROUTES:
            words += f" Here are the largest {SHOWN_ROUTES} of its {len(routes):,} routes."
        st.markdown(text.markdown(words))
        layout.show_table(routes.loc[largest])


def show_inside(spec: InsideAccSinkhorn) -> None:
    live, method = stage.start(setup), spec.method
    stage.play(live, reserve=6.6)
    assumptions = st.container()
    with layout.formulas():
        st.latex(method.formula)
    layout.explain(
        "Numbers in brackets are equations of Xu and Chen (arXiv:2605.30267). In the update, x is "
        "the column potential over ε, S(x) is one Sinkhorn sweep from it, w is the momentum, and α "
        "is the step. μ is a guess at the dual's curvature: it starts at μ₀ and is halved in "
        "stages, of m₀ iterations at first and √2 times more each time.\n\n"
        "**The Lyapunov function (18)** is the energy that the proof follows: the objective's "
        "error plus the momentum's distance from the optimum. It can rise. What Theorem 1 gives is "
        "two **envelopes**, or upper bounds, at the start of each stage: (21) is (R² + 1)μ, and "
        "(22) in the end falls like 1/k² in the iteration count k.\n\n"
        "**Their assumptions.** The iterates must stay within some R of the optimum (20), and the "
        "function must start below (21); we draw the least R that does both so far. The proof "
        "also needs stages long enough that (1 + α)ᵐ ≥ 2(R² + 1). The paper leaves the L in (22) "
        "undefined, and we take 1.\n\n"
        "**The stability conditions (35)** are two checks on a step: both say that the weights "
        "by which the proof measures distance must not grow too fast. They are the paper's way "
        "to get such an R, and are derived for α² = μ, "
        "while the algorithm takes α² = 2μ. It expects a small enough α to meet them. But each "
        "step includes a whole Sinkhorn update however small α is, so backtracking does not "
        "enforce them: on all four problems they hold less often with it than without.\n\n"
        "**Where we differ.** When μ halves we divide w by √2. Carrying it over as printed takes "
        "several times the paper's own iteration counts, and at small ε may not converge."
    )
    with assumptions:
        run = stage.wait_for(live)
        radius, needed = (run.tracks[0].last(column) for column in ("radius", "least_m0"))
        st.caption(
            f"The envelopes assume that the iterates stay within R = {text.number(radius, 2)} of "
            f"the optimum, as measured here. Their proof then needs m₀ ≥ {needed:,.0f}, and this "
            f"run has {method.m0}{'.' if method.m0 >= needed else ': they are not guaranteed.'}"
            if spec.covered
            else "No envelopes: Theorem 1 is about Algorithm 2, with homotopy and no backtracking."
        )


def show_sweeps(spec: Sweeps) -> None:
    stage.play(stage.start(setup), reserve=4)
    layout.explain(
        f"The map: Acc-Sinkhorn at ε = {text.number(spec.eps)}, beside the run of its marked cell. "
        "The paper calls it stable in μ₀ and m₀ and prints neither; we find that a small μ₀ needs "
        "a long first stage.\n\n"
        "Below: each algorithm gets 3 s at each ε, and stops at the first ε that it cannot finish. "
        "Each keeps the sidebar's settings throughout, though the best ω grows as ε falls."
    )
    with st.container():
        table = pd.concat(map(stage.compute, spec.over_eps))
        methods = {method.name: method for method in spec.methods}
        chart = view.eps_sweep_chart(table, methods, CLOCKS[spec.clock])
        stage.show_charts("sweeps", [chart], ONE, 24)


def show_accuracy(spec: ToAccuracy) -> None:
    st.subheader("Solve unregularized transport to accuracy δ", anchor=False)
    with layout.formulas():
        st.latex(
            r"\varepsilon=\frac{\delta}{2\log nm},\qquad"
            r"\text{tolerance}=\frac{\delta}{8\|C\|_\infty},\qquad\text{solve, then round}"
        )
    layout.show_table(stage.compute(spec))
    share = text.number(spec.share)
    times = " times the total amount" if spec.preset.own else ""
    noun = named(spec.preset.own.value).noun if spec.preset.own else "cost"
    of_eps = f" ε is a share of the largest {noun}." if spec.preset.own else ""
    st.caption(f"δ is {share} of the largest {noun} ‖C‖∞{times}, in its own units.{of_eps}")
    layout.explain(
        "Entropy raises the cost by at most ε log nm, and rounding a plan that misses its sums "
        "by at most a multiple of the miss. Giving each half of δ yields a feasible plan within δ "
        "of the linear program's optimum. The paper states the orders; the constants are those of "
        "Altschuler, Weed and Rigollet (arXiv:1705.09634). Each algorithm gets 8 s."
    )


match setup.spec:
    case Race() as spec:
        show_race(spec)
    case InsideAccSinkhorn() as spec:
        show_inside(spec)
    case Sweeps() as spec:
        show_sweeps(spec)
    case ToAccuracy() as spec:
        show_accuracy(spec)
if not isinstance(setup.spec, Spec):
    stage.lesson_button(setup)
tables.previews()
