"""Vector quantile regression on a sample table or the user's own."""

import streamlit as st

from sinkcore import InputError
from sinkui.common import text
from sinkui.features.quantiles import choices, snippet
from sinkui.features.quantiles.jobs import Refits
from sinkui.features.quantiles.regression import Regression, most_rows
from sinkui.features.quantiles.views import Fan, coverage, effects, verdict
from sinkui.inputs import link, tables, uploads
from sinkui.inputs.state import state
from sinkui.live.building.files import File
from sinkui.live.building.notices import Remark, Suggestion
from sinkui.live.building.settings import MAIN, MORE
from sinkui.live.building.setup import Setup
from sinkui.live.runs.grid import ONE, PAIR
from sinkui.live.runs.keys import Source
from sinkui.shell import layout, pins, stage
from sinkui.specs import snippets

SHOWN_ROWS = 10
ICONS = {"success": "check_circle", "info": "info", "warning": "warning", "error": "error"}


def say(found: verdict.Verdict, key: str) -> None:
    """The finding, beside a button that makes the change it calls for."""
    with st.container(horizontal=True, vertical_alignment="center", key=key):
        getattr(st, found.kind)(text.markdown(found.text), icon=f":material/{ICONS[found.kind]}:")
        if found.remedy:
            offer(found.remedy, key)


def as_remark(found: verdict.Verdict) -> Remark:
    if mend := found.remedy:
        return Suggestion(found.text, mend.label, {mend.setting: mend.value})
    return Remark(found.text)


def offer(mend: verdict.Remedy, key: str) -> None:
    st.button(mend.label, f"{key}.mend", on_click=link.change, args=(mend.setting, mend.value))


def take_table(file: File) -> None:
    if link.store().get("data") != "own":
        link.change("data", "own", choices.OF_TABLE)
    uploads.put("table", file)


heading = layout.header("Quantiles")
with heading:
    tabs = st.container(width="content")
    if not link.hides("sidebar"):
        uploads.button("table", "Upload your table", take_table)
preview, guessed = st.container(), st.container(horizontal=True)
groups = "table", "where", "form", MAIN, "scoring", "more.drawing", "more.form", MORE
setup = Setup.of(Regression.from_settings, stage.settings(groups, guessed=guessed, tabs=tabs))
spec, study = setup.spec, stage.compute(setup.spec.rows)
data, drawing = spec.data, spec.drawing
assert data is not None
with preview:
    tables.previews()

refits = state().own(Refits)
with preview:
    if spec.effects and refits.asked_for == spec.effects:
        setup = setup.with_display(intervals=Source(spec.effects, stage.compute(spec.effects)))
        spec = setup.spec

live = stage.start(setup)
subsample = verdict.offer_all_rows(study, spec.rows.hold_out, most_rows(spec.grid))
advice = subsample if data.user or spec.effects else None, verdict.suggest_log(study)
layout.point(text.markdown(verdict.meaning(study, drawing)))
layout.notices([*setup.warnings, *map(as_remark, filter(None, advice))], setup.errors)
with st.container(key="findings"):
    if spec.effects and not spec.has_intervals:
        with layout.row():
            st.info(
                "Intervals take 100 refits: some ten seconds for 2,000 rows.",
                icon=":material/info:",
            )
            request = refits, "asked_for", spec.effects
            st.button("Compute intervals", on_click=setattr, args=request)
    scored, verdict_place = st.empty(), st.empty()


def give_verdict() -> None:
    track = live.run.tracks[0]
    found = verdict.Verdict("error", f"These contours are not to be trusted. {track.message}")
    if track.status == "converged":
        fit = verdict.Fit(spec.eps, spec.grid, spec.calibrate)
        with details:
            checked = stage.compute(spec.coverage(live.run))
        found = verdict.judge(checked.study, fit, checked.report, checked.shares)
    with verdict_place:
        say(found, "verdict")


def show_effects() -> None:
    assert spec.effects is not None
    if not spec.has_intervals:
        return
    found = spec.intervals.value if spec.intervals else stage.compute(spec.effects)
    with st.container(key="effects"):
        layout.show_table(effects.summary(found))
    averaged = study.design.effects_vary and spec.effects.at is None
    st.caption(
        text.markdown(
            f"{found.method} In parentheses: {found.confidence:.0%} intervals. The Save menu has "
            "the effects with standard errors as LaTeX, and as CSV with every level and interval."
            + " For one group's own slope, set Effects to “At the chosen x”."
            * averaged
        )
    )
    for doubt in found.doubts:
        if doubt not in setup.warnings:
            st.warning(text.markdown(doubt), icon=":material/warning:")


def show_scores() -> None:
    try:
        found = stage.compute(spec.scores(Source(live.run.id, live.run.last_snapshot())))
    except InputError as refusal:
        with scored:
            say(verdict.Verdict("error", str(refusal)), "scored")
        return
    words = f"{found.scored:,} of {len(found.table):,} new rows are scored."
    words += " They are below, and in the Save menu."
    with scored:
        say(verdict.Verdict("info", " ".join([words, *found.notes, *found.corrections])), "scored")
    layout.show_table(found.table.head(SHOWN_ROWS))
    st.caption("The first of the new rows. The Save menu has them all.")


def show_coverage() -> None:
    checked = stage.compute(spec.coverage(live.run))
    charts = [coverage.chart(checked.report, profile) for profile in checked.report.profiles]
    for first in range(0, len(charts), 2):
        pair = charts[first : first + 2]
        stage.show_charts(f"coverage-{first}", pair, PAIR if len(pair) == 2 else ONE, 16)
    if charts:
        st.caption(
            "The share of rows inside the contour at their own x. If the model is right, chance "
            "keeps every dot in its shaded band in over 19 tables of 20. Held-out and fitted rows "
            "both count, the fitted ones less the advantage that they have overall."
        )
    layout.show_table(coverage.table(study, live.run.last_snapshot(), drawing, checked.shares))
    if checked.own_fit:
        st.caption(
            f"The shares are those of a second fit, to {len(checked.study.fitted):,} rows, with "
            f"{len(checked.study.held_out):,} others held out."
        )


# Something always stands here, so that the player beneath does not jump.
with verdict_place:
    say(verdict.Verdict("info", "Coverage is checked when the run ends…"), "pending")
with heading:
    pins.buttons(live)
stacked = len(drawing.effects) * len(study.responses) > 1
stage.play(live, reserve=2.5, least=36 if stacked else 30 if drawing.ranks else None)

with layout.row():
    notes = " ".join([*study.design.notes(), verdict.describe_rows(study)])
    st.caption(text.markdown(f"{notes} {spec.credit}"))
    if subsample and subsample.remedy and not (data.user or spec.effects):
        offer(subsample.remedy, "subsample")
corrections = st.empty()
if spec.effects:
    show_effects()
details = st.container()
with layout.formulas():
    st.latex(spec.method.formula_for("quantile"))
options = {name: getattr(spec, name) for name in ("eps", "grid", "tol", "max_iter", "calibrate")}
at = drawing.places[0].x
code = snippet.code(data.code, study, options, spec.method, at, spec.effects)
layout.show_code(code + snippets.scan(setup.map, spec, "model.solution.problem"))
layout.explain(
    "Transport carries a ball of reference points onto the data, under one more constraint: each "
    "point's share of the data must have the same mean x as the whole (**mean independence**). "
    "The image of the sphere of radius p is a contour that aims to hold a share p of the rows at "
    "each x. That is true only if the model's curves can follow the data, so it is checked, in "
    "parts of one covariate at a time. A row's **level** is the contour through it, so outliers "
    "have levels near 1 (near 0 or 1 with one response).\n\n**Ranks** shows the ball. A row's "
    "rank is the point of the disc that is carried to it, and the quantile Q(u, x) is where the "
    "point u is carried at x. The rings become the contours, and the spokes show which way each "
    "part of the disc goes. Until mean independence holds, some ranks get too many rows from one "
    "end of a covariate. Modified Sinkhorn removes that with a step of size η, and reverses it if "
    "η is too large; the other algorithms solve for that step.\n\n**Calibration** names each "
    "contour by the share that it holds of rows left out of the fit. With one response it takes "
    "the blur of ε out once the solver has converged, so the last picture is classical "
    "quantile regression."
    "\n\nAn **effect** is how far a quantile moves with one unit of a covariate, or between two "
    "groups. If it is the same at every level, the covariate only shifts the response, and least "
    "squares says it all; if it rises with the level, the covariate also spreads the response out."
    "\n\nThe model is Carlier, Chernozhukov and Galichon's (arXiv:1406.4643). The idea of a "
    "gradient step of size η is Kato and Wang's (arXiv:2603.21554); the formulas are our own."
)

with details:
    stage.wait_for(live)
give_verdict()
if len(study.responses) == 1 and (
    notes := Fan(study, drawing).corrections(live.run.last_snapshot())
):
    corrections.caption(text.markdown(notes))
with details:
    if spec.new_rows:
        show_scores()
    show_coverage()
