"""Vector quantile regression on a sample table or the user's own."""

from functools import partial

import pandas as pd
import streamlit as st

import sinkcore as sc
from sinkcore.quantiles import reference, synthetic
from sinkcore.quantiles.calibration import find_margins
from sinkcore.quantiles.fit import build_problem
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.state import QuantileState
from sinkcore.quantiles.study import Study, is_overfitted, is_shrunk
from sinkui import snippets, text
from sinkui.inputs import controls, regression, settings, tables
from sinkui.live import jobs, player
from sinkui.live.run import Keep, Run
from sinkui.live.track import Track
from sinkui.shell import layout
from sinkui.views import quantiles as view

ROW_LIMITS = 200, 500, 1_000, 2_000, 3_000, 5_000
GRIDS = 25, 50, 100, 200, 400, 600, 1_000

layout.header(
    "Quantiles", "Where a response lies, given the covariates, in up to three dimensions."
)
top = st.container()
with st.sidebar:
    data = regression.choose_table()
with top:
    # Before anything can go wrong with the columns: a misreading is the likeliest cause.
    if data.user:
        tables.preview(data.user)
with st.sidebar:
    responses, covariates = regression.choose_columns(data)
    where = st.container()
    algorithm = controls.algorithm("quantile", "sinkhorn")
    eps = controls.eps(0.02, -4, note=", but shrinks the contours")
    method = controls.configure(algorithm)
    default = reference.DEFAULT_GRID[len(responses)]
    grid = settings.count(
        "grid", "Grid size", GRIDS, default, "Reference points: more give finer contours."
    )
    limit = settings.count(
        "rows", "Most rows to fit", ROW_LIMITS, 2_000, "A longer table is subsampled."
    )
    calibrate = settings.switch(
        "calibrate",
        "Calibrate the contours",
        True,
        "Move each contour out by a margin, found by cross-validation, so that it holds its share "
        "of new rows. Off, you see the solver's own contours.",
    )
    tol, max_iter = controls.tolerance(1e-4, -8), controls.iteration_limit(3_000, 10_000)
    seed = settings.seed("Which rows are fitted and which held out.")
    key = "quantiles", data.key, tuple(responses), tuple(covariates), limit, seed
    study = jobs.remember(key, lambda: Study(data.frame, responses, covariates, limit, seed))
    with where:
        drawing = regression.choose_drawing(study)

margins = None
if calibrate:
    job = partial(find_margins, study.design.x, study.design.y)
    margins = jobs.compute((key, "margins"), "Calibrating on rows left out of the fit…", job)


def model_of(state: sc.State) -> QuantileModel:
    assert isinstance(state, QuantileState)
    return QuantileModel(study.design, state, None if margins is None else margins.copy)


def start() -> Run:
    problem = build_problem(study.design, eps, grid)
    keep = Keep(model_of, first=24, growth=1.15)
    return Run([Track(problem, method, tol, max_iter)], gap_of=problem, keep=keep)


options = {"eps": eps, "grid": grid, "tol": tol, "max_iter": max_iter, "calibrate": calibrate}
run = player.start((key, method, *options.values()), start, grid * len(study.fitted))
warnings = data.user.doubts() if data.user else []
for reason in {study.outside(place.x) for place in drawing.places} - {None}:
    warnings.append(f"This x is outside the data: {reason}. The contours are an extrapolation.")
layout.notices(warnings)
known = data.name == "gaussian" and (responses, covariates) == (["y1", "y2"], ["x"])
truth = synthetic.gaussian_contour if known else None
scene = player.play(run, lambda: view.scene(run, study, drawing, truth), drawing, reserve=5.5)

rows = f"Fitting {len(study.fitted):,} of {len(study.complete):,} rows, drawn with seed {seed}; "
rows += f"{len(study.held_out):,} held out."
if study.dropped:
    causes = ", ".join(f"{name}: {count:,}" for name, count in study.missing.items())
    rows += f" {study.dropped:,} dropped for missing values ({causes})."
st.caption(text.markdown(f"{rows} {regression.CREDITS.get(data.name, '')}"))
checks = st.container()
with layout.row():
    layout.download_csv(
        "Contours as CSV",
        lambda: view.contour_table(study, run.last_snapshot(), drawing),
        "contours.csv",
    )
    layout.download_csv(
        "Rows with their levels", lambda: study.rows_with_levels(run.last_snapshot()), "levels.csv"
    )
    if not data.user:
        layout.download_csv("This table", lambda: data.frame, f"{data.name}.csv")
    player.save_button(run, scene, "Quantiles")
st.latex(method.formula_for("quantile"))
layout.show_code(snippets.quantiles(data.code, study, options, method))
layout.explain(
    "Transport carries a ball of reference points onto the data, under one more constraint: each "
    "point's share of the data must have the same mean x as the whole (**mean independence**). "
    "The image of the sphere of radius p is then a contour that holds a share p of the data at "
    "that x. A row's **level** is the contour through it, so outliers have levels near 1 (near 0 "
    "or 1 with one response). **Calibration** then moves each contour out until it holds its "
    "share of rows that were left out of the fit.\n\nThe model is Carlier, Chernozhukov and "
    "Galichon's. The idea of a gradient step of size η is Kato and Wang's "
    "(arXiv:2603.21554); the formulas are our own."
)

with checks:
    player.wait_for(run)
    model, track = run.last_snapshot(), run.tracks[0]
    coverage = jobs.remember(
        (key, run.id, drawing.levels), lambda: study.coverage(model, drawing.levels)
    )
    if track.status != "converged":
        st.error(text.markdown(f"These contours are not to be trusted. {track.message}"))
    elif is_shrunk(coverage):
        st.warning(
            "ε is shrinking the contours: they hold less of the fitted data than their levels "
            f"say. Lower ε, or {'use a larger grid' if calibrate else 'calibrate the contours'}."
        )
    if is_overfitted(coverage):
        st.warning(
            "The contours hold fewer held-out rows than fitted ones: the model is too flexible for "
            "this many rows. Fit more rows, or use fewer covariates or responses."
            + ("" if calibrate else " Calibrating the contours makes up for it.")
        )
    if any(study.crossing(model, drawing.levels, place.x) for place in drawing.places):
        st.warning(
            "The contours cross at this x, as a linear model's can where data are thin. Move x "
            "toward the middle, raise ε, or use fewer covariates."
        )
    names = {
        "nominal": "Nominal",
        "held_out": "Held-out coverage",
        "error": "Its standard error",
        "fitted": "Fitted rows",
    }
    shown: pd.DataFrame = coverage[list(names)].rename(columns=names)
    text.show_table(shown.map(lambda share: "–" if pd.isna(share) else f"{share:.1%}"))
