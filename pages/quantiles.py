"""Vector quantile regression on a sample table or the user's own."""

import pandas as pd
import streamlit as st

from sinkcore.quantiles import checks
from sinkui import snippets, text
from sinkui.inputs import link, tables
from sinkui.live.grid import ONE, PAIR
from sinkui.live.keys import Source
from sinkui.live.settings import MAIN, MORE
from sinkui.live.setup import Setup
from sinkui.shell import layout, pins, stage
from sinkui.specs import regression
from sinkui.specs.quantiles import Coverage, Regression
from sinkui.views.quantiles import coverage, verdict

ICONS = {"success": "check_circle", "info": "info", "warning": "warning", "error": "error"}


def say(found: verdict.Verdict, key: str) -> None:
    """The finding, beside a button that makes the change it calls for."""
    with st.container(horizontal=True, vertical_alignment="center", key=key):
        getattr(st, found.kind)(text.markdown(found.text), icon=f":material/{ICONS[found.kind]}:")
        if mend := found.remedy:
            change = link.change if isinstance(mend.value, str) else link.change_several
            st.button(mend.label, f"{key}.mend", on_click=change, args=(mend.setting, mend.value))


heading = layout.header(
    "Quantiles", "Where a response lies, given the covariates, in up to three dimensions."
)
preview, guessed = st.container(), st.container(horizontal=True)
groups = "table", "where", "form", MAIN, "more.drawing", "more.form", MORE
setup = Setup.of(Regression.from_settings, stage.settings(groups, guessed=guessed))
spec, study = setup.spec, stage.compute(setup.spec.rows)
data, drawing = spec.data, spec.drawing
assert data is not None
with preview:
    tables.previews()

live = stage.start(setup)
layout.notices(setup.warnings)
with st.container(key="findings"):
    if suggestion := verdict.suggest_log(study):
        say(suggestion, "suggestion")
    verdict_place = st.empty()


def checked() -> tuple[checks.Report, pd.DataFrame]:
    model = Source(live.run.id, live.run.last_snapshot())
    return stage.compute(Coverage(spec.rows, model, drawing.levels))


def give_verdict() -> None:
    track = live.run.tracks[0]
    found = verdict.Verdict("error", f"These contours are not to be trusted. {track.message}")
    if track.status == "converged":
        found = verdict.judge(study, verdict.Fit(spec.eps, spec.grid, spec.calibrate), *checked())
    with verdict_place:
        say(found, "verdict")


# Something always stands here, so that the player beneath does not jump.
if already_done := live.finished:
    give_verdict()
else:
    with verdict_place:
        say(verdict.Verdict("info", "Coverage is checked when the run ends…"), "pending")
with heading:
    pins.buttons(live)
stage.play(live, reserve=2.5)

rows = f"Fitting {len(study.fitted):,} of {len(study.complete):,} rows, drawn with seed "
rows += f"{study.seed}; {len(study.held_out):,} held out."
if study.held_out.empty:
    rows = f"Fitting all {len(study.fitted):,} rows."
if study.dropped:
    causes = ", ".join(f"{name}: {count:,}" for name, count in study.missing.items())
    rows += f" {study.dropped:,} dropped for missing values ({causes})."
notes = " ".join(study.design.notes())
st.caption(text.markdown(f"{notes} {rows} {regression.CREDITS.get(data.name, '')}"))
details = st.container()
with layout.formulas():
    st.latex(spec.method.formula_for("quantile"))
options = {name: getattr(spec, name) for name in ("eps", "grid", "tol", "max_iter", "calibrate")}
layout.show_code(snippets.quantiles(data.code, study, options, spec.method, drawing.places[0].x))
layout.explain(
    "Transport carries a ball of reference points onto the data, under one more constraint: each "
    "point's share of the data must have the same mean x as the whole (**mean independence**). "
    "The image of the sphere of radius p is a contour that aims to hold a share p of the rows at "
    "each x. That is true only if the model's curves can follow the data, so it is checked, in "
    "parts of one covariate at a time. A row's **level** is the contour through it, so outliers "
    "have levels near 1 (near 0 or 1 with one response).\n\n**Calibration** names each contour by "
    "the share that it holds of rows left out of the fit. With one response it takes the blur of "
    "ε out once the solver has converged, so the last picture is classical quantile regression."
    "\n\nThe model is Carlier, Chernozhukov and Galichon's (arXiv:1406.4643). The idea of a "
    "gradient step of size η is Kato and Wang's (arXiv:2603.21554); the formulas are our own."
)

with details:
    stage.wait_for(live)
    report, shares = checked()
    if not already_done:
        give_verdict()
    charts = [coverage.chart(report, profile) for profile in report.profiles]
    for first in range(0, len(charts), 2):
        pair = charts[first : first + 2]
        stage.show_charts(f"coverage-{first}", pair, PAIR if len(pair) == 2 else ONE, 16)
    if charts:
        st.caption(
            "The share of rows inside the contour at their own x. If the model is right, chance "
            "keeps every dot in its shaded band in over 19 tables of 20. Held-out and fitted rows "
            "both count, the fitted ones less the advantage that they have overall."
        )
    layout.show_table(coverage.table(study, live.run.last_snapshot(), drawing, shares))
