"""Vector quantile regression on a table."""

from dataclasses import dataclass, field, replace
from typing import Self

import pandas as pd

import sinkcore as sc
from sinkcore.interfaces import Method, Problem
from sinkcore.quantiles import calibration, evidence, reference, synthetic
from sinkcore.quantiles.fit import build_problem
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.problem import SMOOTH_EPS
from sinkcore.quantiles.state import QuantileState
from sinkcore.quantiles.study import Study
from sinkui.features.quantiles import choices, places, references, views
from sinkui.features.quantiles.jobs import (
    Calibration,
    CheckedStudyJob,
    Coverage,
    EffectsTable,
    Model,
    ScoresJob,
    StudyJob,
)
from sinkui.features.quantiles.user_rows import choose_new_rows, with_results
from sinkui.features.quantiles.views.drawing import ContourChoices, Place, quantile_levels
from sinkui.features.quantiles.views.effects import Effects, csv_table, latex
from sinkui.features.quantiles.views.ranks import signed_dependence
from sinkui.live.building.notices import Remark
from sinkui.live.building.settings import MORE, Settings
from sinkui.live.maps.plan import MEASURES, MapOptions, Mappable
from sinkui.live.runs.keys import Source
from sinkui.live.runs.run import Keep, Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.spec import Download, Shown, Work, display_option
from sinkui.live.runs.track import Track
from sinkui.live.scheduling.scheduler import SCHEDULER
from sinkui.specs import solver
from sinkui.specs.tables import UserTable

MOST_ITERATIONS = 10_000
ROW_LIMITS = 200, 500, 1_000, 2_000, 3_000, 5_000
GRIDS = 25, 50, 100, 200, 400, 600, 1_000
QUICK_EPS = 0.01, 0.015, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.5, 1.0
CONFIDENCES = {f"{p:g}": f"{p:.0%}" for p in (0.9, 0.95, 0.99)}


@dataclass(frozen=True)
class Regression(Mappable):
    title = "Quantiles"
    map_options = MapOptions(
        MEASURES | {"independence_gap": "Mean-independence gap"},
        values={
            "eps": (0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1),
            "eta": (0.3, 0.5, 0.7, 1, 1.3, 1.6, 2, 2.5),
        },
        limit=500,
    )

    rows: StudyJob
    method: Method
    eps: float
    grid: int
    tol: float
    max_iter: int
    calibrate: bool
    drawing: ContourChoices = display_option(ContourChoices((), ()))
    effects: EffectsTable | None = display_option(None)  # in the Effects tab
    # Several responses' effects with intervals, once they are asked for. The key is their job.
    intervals: Source[Effects] | None = display_option(None)
    new_rows: Source[UserTable] | None = display_option(None)  # to score
    # Where the table of `rows` is from.
    data: choices.Data | None = field(default=None, kw_only=True, compare=False)

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        with settings.group("table"):
            data = choices.choose_table(settings)
        # An upload's columns are only a guess, so they stand where they cannot be missed.
        with settings.group("guessed" if data.user else "table"):
            responses, covariates = choices.choose_columns(settings, data)
        weight, counts = choices.choose_weights(settings, data, responses + covariates)
        categories = choices.choose_categories(settings, data, covariates)
        with settings.group("form"):
            form = choices.choose_form(settings, data, responses, covariates, categories)
        clusters = choices.choose_clusters(settings, data, responses) if covariates else None
        algorithm = solver.algorithm(settings, "quantile", "sinkhorn")
        note = f"; above {SMOOTH_EPS} it shrinks the contours"
        eps = solver.eps(settings, SMOOTH_EPS, -4, note=note, quick_stops=QUICK_EPS)
        with settings.group(MORE):
            method = solver.configure(settings, algorithm)
            help = "Reference points: more give finer contours."
            usual = reference.DEFAULT_GRID[len(responses)]
            grid = settings.size("grid", "Grid size", GRIDS, usual, help)
            total = int(data.frame[weight].sum()) if counts else len(data.frame)
            limit, hold_out = _choose_rows(settings, total, counts and len(responses) == 1)
            limit = min(limit, most_rows(grid))
            help = (
                "Correct for the blur of ε and for overfitting, so that each contour holds its "
                "share of new rows. Off, you see the solver's own contours."
            )
            calibrate = settings.switch("calibrate", "Calibrate the contours", True, help)
            tol = solver.tolerance(settings, 1e-4, -8)
            max_iter = solver.iteration_limit(settings, 3_000, MOST_ITERATIONS)
            seed = settings.seed("Which rows are fitted and which held out.")
            help = (
                "Draw rows by their position, so that sorting the table can change the results, "
                "and give several responses one scale for all groups."
            )
            legacy = settings.switch("legacy", "Fit as older links do", False, help)
        help = "Switch to Modified Sinkhorn, which takes a step of size η in each iteration."
        solver.offer(settings, "eta", help, method="modified")

        table = Source(data.key, data.frame)
        columns = tuple(responses), tuple(covariates)
        rows = StudyJob(table, *columns, limit, seed, form, hold_out, weight, tuple(categories))
        rows = replace(rows, references=references.linked(settings, covariates))
        rows = replace(rows, counts=counts, clusters=clusters, legacy=legacy)
        study = settings.compute(rows)
        with settings.group("more.drawing"):
            drawing = places.choose_drawing(settings, study, calibrate)
        with settings.group("where" if drawing.effects else "more.form"):
            references.offer(settings, study)
        settings.warnings += data.user.doubts(settings) if data.user else []
        settings.warnings += _doubts(study, drawing)
        spec = cls(rows, method, eps, grid, tol, max_iter, calibrate, drawing=drawing, data=data)
        return replace(
            spec.with_effects(settings, study), new_rows=choose_new_rows(settings, data.user)
        )

    def with_effects(self, settings: Settings, study: Study) -> Self:
        """This spec with the job for a table of effects, if the drawing has any."""
        if not self.drawing.effects:
            return self
        rows, several = self.rows, len(study.responses) > 1
        model = Model(rows, self.eps, self.grid, self.calibrate) if several else None
        at, confidence = _choose_estimates(settings, study, self.drawing)
        return replace(self, effects=EffectsTable(rows, model, at, confidence, rows.seed))

    @property
    def entries(self) -> int:
        rows, table = self.rows, self.rows.table.value
        return self.grid * min(
            rows.limit, int(table[rows.weight].sum()) if rows.counts else len(table)
        )

    @property
    def credit(self) -> str:
        return choices.CREDITS.get(self.data.name, "") if self.data else ""

    def map_problem(self, work: Work) -> Problem:
        return build_problem(work.get(self.rows).design, self.eps, self.grid)

    def compute(self, work: Work) -> Run:
        design = work.get(self.rows).design
        margins = Calibration.of(self.rows, self.eps, work).copy if self.calibrate else None

        def model_of(state: sc.State) -> QuantileModel:
            assert isinstance(state, QuantileState)
            return QuantileModel(design, state, margins, warn=False)

        problem = self.map_problem(work)
        limits, measure = (self.tol, self.max_iter), signed_dependence()
        track = Track(problem, self.method, *limits, measure=measure, highest=MOST_ITERATIONS)
        return Run([track], gap_of=problem, keep=Keep(model_of, first=24, growth=1.15))

    def scene(self, run: Run, work: Work) -> Scene:
        rows = self.rows
        fitted = rows.table.key, rows.responses, rows.covariates, rows.weight
        known = fitted == ("gaussian", ("y1", "y2"), ("x",), None)
        truth = synthetic.gaussian_contour if known else None
        found = None
        if self.effects:
            only = None if self.has_intervals else self.drawing.effects[0]
            found = self._effects(work, only)
        drawing = replace(self.drawing, row_names=not self.public)
        return views.scene(run, work.get(rows), drawing, truth, found)

    @property
    def has_intervals(self) -> bool:
        """Whether the effects have intervals. Several responses need refits, made on request."""
        if self.effects is None or self.effects.model is None:
            return self.effects is not None
        return self.intervals is not None and self.intervals.key == self.effects

    def _effects(self, work: Work, only: str | None = None) -> Effects:
        assert self.effects is not None
        if self.intervals and self.intervals.key == self.effects:
            return self.intervals.value
        return work.get(replace(self.effects, only=only))

    def coverage(self, run: Run) -> Coverage:
        """The check of a run that has ended. One that failed is judged as it stands."""
        refit = Model(CheckedStudyJob(self.rows), self.eps, self.grid, self.calibrate)
        drawn, converged = Source(run.id, run.last_snapshot()), run.tracks[0].status == "converged"
        return Coverage(self.rows, drawn, self.drawing.levels, refit if converged else None)

    def scores(self, model: Source[QuantileModel]) -> ScoresJob:
        assert self.new_rows is not None
        return ScoresJob(
            self.rows, model, self.new_rows, tuple(quantile_levels(self.drawing.levels))
        )

    def downloads(self) -> list[Download]:
        def contours(shown: Shown) -> pd.DataFrame:
            return views.contour_table(shown.work.get(self.rows), shown.snapshot, self.drawing)

        def curves(shown: Shown) -> pd.DataFrame:
            return views.Fan(shown.work.get(self.rows), self.drawing).table(shown.snapshot)

        def levels(shown: Shown) -> pd.DataFrame | bytes:
            rows = shown.work.get(self.rows).rows_with_levels(shown.snapshot)
            return with_results(self.data.user, rows) if self.data and self.data.user else rows

        def table(shown: Shown) -> pd.DataFrame:
            return self.rows.table.value

        def scores(shown: Shown) -> bytes:
            assert self.new_rows is not None
            job = self.scores(Source((shown.run.id, shown.frame), shown.snapshot))
            return with_results(self.new_rows.value, job.compute(shown.work).table)

        def effects_csv(shown: Shown) -> pd.DataFrame:
            return csv_table(self._effects(shown.work))

        def effects_latex(shown: Shown) -> str:
            return latex(self._effects(shown.work))

        found = []
        if self.has_intervals:
            found.append(Download("Effects as CSV", "effects.csv", effects_csv, needs_run=False))
            found.append(
                Download("Effects as LaTeX", "effects.tex", effects_latex, needs_run=False)
            )
        if self.new_rows:
            found.append(Download("New rows, scored", "scored.csv", scores, of_iterate=True))
        found.append(Download("Contours as CSV", "contours.csv", contours, of_iterate=True))
        if len(self.rows.responses) == 1:
            found.append(Download("Curves as CSV", "curves.csv", curves, of_iterate=True))
        found.append(Download("Rows with their levels", "levels.csv", levels, of_iterate=True))
        if self.data and not self.data.user:
            found.append(Download("This table", f"{self.data.name}.csv", table, needs_run=False))
        return found


def most_rows(grid: int) -> int:
    """The most rows that the server's memory for runs holds, on this grid."""
    return SCHEDULER.limits.entries // grid


def _choose_rows(settings: Settings, total: int, whole: bool) -> tuple[int, bool]:
    """The most rows to fit, and whether a fifth is held out of that fit.

    A table that is `whole` is not subsampled unless that is asked for.
    """
    limit, help = total, "As many as the server's memory holds. That can take much longer."
    if not (limit > ROW_LIMITS[0] and settings.switch("all_rows", "Fit all rows", whole, help)):
        help = "A longer table is subsampled, for speed."
        limit = settings.size("rows", "Most rows to fit", ROW_LIMITS, 2_000, help)
    help = (
        "Draw the fit that leaves out a fifth of the rows. Off, those rows are fitted too, and a "
        "second fit checks the coverage."
    )
    return limit, settings.switch("hold_out", "Hold out a fifth", False, help)


def _choose_estimates(
    settings: Settings, study: Study, drawing: ContourChoices
) -> tuple[Place | None, float]:
    """The place at which effects are taken, or None to average them; and their confidence."""
    here, design = False, study.design
    if design.effects_vary:
        cyclic = any(term.period for term in design.numbers.values())  # its slopes average to zero
        options = {"rows": "Averaged over the rows", "x": "At the chosen x"}
        help = (
            "With curves, interactions or several responses, an effect depends on the covariates."
        )
        usual = "x" if cyclic else "rows"
        with settings.group("where"):
            here = settings.choice("effects_at", "Effects", options, usual, help=help) == "x"
    with settings.group("more.drawing"):
        help = "Of the interval around each effect."
        confidence = settings.choice("confidence", "Confidence", CONFIDENCES, "0.95", help=help)
    return drawing.places[0] if here else None, float(confidence)


def _doubts(study: Study, drawing: ContourChoices) -> list[str]:
    doubts = study.doubts("Set the order under More settings.")
    for reason in {study.outside(place.x) for place in drawing.places} - {None}:
        doubts.append(f"This x is outside the data: {reason}. The contours are an extrapolation.")
    if drawing.effects:
        doubts += [*evidence.few_units(study.design), *map(Remark, references.rare(study))]
    if words := evidence.few_rows(study.design):
        doubts.append(Remark(words))
    if words := calibration.too_few_rows(study.design, drawing.levels[-1]):
        doubts.append(words)
    return doubts
