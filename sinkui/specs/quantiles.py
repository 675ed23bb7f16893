"""Vector quantile regression on a table."""

from dataclasses import dataclass, field
from typing import Self

import pandas as pd

import sinkcore as sc
from sinkcore.arrays import Array
from sinkcore.interfaces import Method
from sinkcore.quantiles import calibration, checks, reference, synthetic
from sinkcore.quantiles.design import Form
from sinkcore.quantiles.fit import build_problem
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.problem import SMOOTH_EPS
from sinkcore.quantiles.state import QuantileState
from sinkcore.quantiles.study import Study
from sinkui.live.keys import Source
from sinkui.live.run import Keep, Run
from sinkui.live.scene import Scene
from sinkui.live.settings import MORE, Settings
from sinkui.live.spec import Download, Job, Shown, Spec, Work, display_option
from sinkui.live.track import Track
from sinkui.specs import places, regression, solver
from sinkui.views import quantiles as view
from sinkui.views.quantiles.drawing import Drawing

ROW_LIMITS = 200, 500, 1_000, 2_000, 3_000, 5_000
GRIDS = 25, 50, 100, 200, 400, 600, 1_000


@dataclass(frozen=True)
class Rows(Job[Study]):
    label = "Choosing curves and scales…"

    table: Source[pd.DataFrame]
    responses: tuple[str, ...]
    covariates: tuple[str, ...]
    limit: int
    seed: int
    form: Form

    def compute(self, work: Work) -> Study:
        columns = self.responses, self.covariates
        return Study(self.table.value, *columns, self.limit, self.seed, self.form, work.progress)


@dataclass(frozen=True)
class Calibration(Job[Array]):
    label = "Calibrating the contours…"

    rows: Rows
    eps: float

    def compute(self, work: Work) -> Array:
        return calibration.calibrate(work.get(self.rows).design, self.eps, work.progress)


@dataclass(frozen=True)
class Regression(Spec):
    title = "Quantiles"

    rows: Rows
    method: Method
    eps: float
    grid: int
    tol: float
    max_iter: int
    calibrate: bool
    drawing: Drawing = display_option(Drawing((), ()))
    # Where the table of `rows` is from.
    data: regression.Data | None = field(default=None, kw_only=True, compare=False)

    @classmethod
    def from_settings(cls, settings: Settings) -> Self:
        regression.honor_version_1_links(settings)
        with settings.group("table"):
            data = regression.choose_table(settings)
        # An upload's columns are only a guess, so they stand where they cannot be missed.
        with settings.group("guessed" if data.user else "table"):
            responses, covariates = regression.choose_columns(settings, data)
        with settings.group("form"):
            form = regression.choose_form(settings, data, responses, covariates)
        algorithm = solver.algorithm(settings, "quantile", "sinkhorn")
        note = f"; above {SMOOTH_EPS} it shrinks the contours"
        eps = solver.eps(settings, SMOOTH_EPS, -4, note=note)
        with settings.group(MORE):
            method = solver.configure(settings, algorithm)
            help = "Reference points: more give finer contours."
            usual = reference.DEFAULT_GRID[len(responses)]
            grid = settings.count("grid", "Grid size", GRIDS, usual, help)
            help = "A longer table is subsampled."
            limit = settings.count("rows", "Most rows to fit", ROW_LIMITS, 2_000, help)
            help = (
                "Correct for the blur of ε and for overfitting, so that each contour holds its "
                "share of new rows. Off, you see the solver's own contours."
            )
            calibrate = settings.switch("calibrate", "Calibrate the contours", True, help)
            tol = solver.tolerance(settings, 1e-4, -8)
            max_iter = solver.iteration_limit(settings, 3_000, 10_000)
            seed = settings.seed("Which rows are fitted and which held out.")

        table = Source(data.key, data.frame)
        rows = Rows(table, tuple(responses), tuple(covariates), limit, seed, form)
        study = settings.compute(rows)
        if notes := " ".join(study.design.notes()):
            with settings.group("form"):
                settings.caption(notes)
        with settings.group("more.drawing"):
            drawing = places.choose_drawing(settings, study)
        settings.warnings += _doubts(data, study, drawing)
        return cls(rows, method, eps, grid, tol, max_iter, calibrate, drawing=drawing, data=data)

    @property
    def entries(self) -> int:
        return self.grid * min(self.rows.limit, len(self.rows.table.value))

    def compute(self, work: Work) -> Run:
        design, margins = work.get(self.rows).design, None
        if self.calibrate:
            several = len(self.rows.responses) > 1  # one response's does not depend on ε
            eps = calibration.calibration_eps(self.eps) if several else SMOOTH_EPS
            margins = work.get(Calibration(self.rows, eps)).copy

        def model_of(state: sc.State) -> QuantileModel:
            assert isinstance(state, QuantileState)
            return QuantileModel(design, state, margins)

        problem = build_problem(design, self.eps, self.grid)
        track = Track(problem, self.method, self.tol, self.max_iter)
        return Run([track], gap_of=problem, keep=Keep(model_of, first=24, growth=1.15))

    def scene(self, run: Run, work: Work) -> Scene:
        rows = self.rows
        known = (rows.table.key, rows.responses, rows.covariates) == (
            "gaussian",
            ("y1", "y2"),
            ("x",),
        )
        truth = synthetic.gaussian_contour if known else None
        return view.scene(run, work.get(rows), self.drawing, truth)

    def downloads(self) -> list[Download]:
        def contours(shown: Shown) -> pd.DataFrame:
            return view.contour_table(shown.work.get(self.rows), shown.snapshot, self.drawing)

        def curves(shown: Shown) -> pd.DataFrame:
            return view.Fan(shown.work.get(self.rows), self.drawing).table(shown.snapshot)

        def levels(shown: Shown) -> pd.DataFrame:
            return shown.work.get(self.rows).rows_with_levels(shown.snapshot)

        def table(shown: Shown) -> pd.DataFrame:
            return self.rows.table.value

        found = [Download("Contours as CSV", "contours.csv", contours, of_iterate=True)]
        if len(self.rows.responses) == 1:
            found.append(Download("Curves as CSV", "curves.csv", curves, of_iterate=True))
        found.append(Download("Rows with their levels", "levels.csv", levels, of_iterate=True))
        if self.data and not self.data.user:
            found.append(Download("This table", f"{self.data.name}.csv", table, needs_run=False))
        return found


def _doubts(data: regression.Data, study: Study, drawing: Drawing) -> list[str]:
    doubts = data.user.doubts() if data.user else []
    calendars = study.calendars.values()
    doubts += [f"{c.doubt} Set the order under More settings." for c in calendars if c.doubt]
    for reason in {study.outside(place.x) for place in drawing.places} - {None}:
        doubts.append(f"This x is outside the data: {reason}. The contours are an extrapolation.")
    return doubts


@dataclass(frozen=True)
class Coverage(Job[tuple[checks.Report, pd.DataFrame]]):
    rows: Rows
    model: Source[QuantileModel]
    levels: tuple[float, ...]

    def compute(self, work: Work) -> tuple[checks.Report, pd.DataFrame]:
        study, model = work.get(self.rows), self.model.value
        return checks.check(study, model, self.levels), study.coverage(model, self.levels)
