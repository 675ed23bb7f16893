"""What the Quantiles page computes beside its run."""

from dataclasses import dataclass, field

import pandas as pd

from sinkcore.arrays import Array
from sinkcore.quantiles import (
    bootstrap,
    calibration,
    checks,
    effects,
    evidence,
    sandwich,
    scales,
    scoring,
)
from sinkcore.quantiles.contrasts import contrasts
from sinkcore.quantiles.design import Form
from sinkcore.quantiles.fit import build_problem
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.problem import SMOOTH_EPS
from sinkcore.quantiles.programs import Programs
from sinkcore.quantiles.study import Study
from sinkui.features.quantiles.views.drawing import Place
from sinkui.features.quantiles.views.effects import Effects
from sinkui.live.runs.keys import Source
from sinkui.live.runs.spec import Job, Work
from sinkui.specs.tables import UserTable

TOL = 1e-4


@dataclass(frozen=True)
class StudyJob(Job[Study]):
    label = "Choosing curves and scales…"

    table: Source[pd.DataFrame]
    responses: tuple[str, ...]
    covariates: tuple[str, ...]
    limit: int
    seed: int
    form: Form
    hold_out: bool = True
    weight: str | None = None
    categories: tuple[str, ...] = ()
    counts: bool = False
    clusters: str | None = None
    legacy: bool = False
    references: tuple[tuple[str, str], ...] = field(default=(), kw_only=True)

    def compute(self, work: Work) -> Study:
        given = self.responses, self.covariates, self.limit, self.seed, self.form, work.progress
        return Study(
            self.table.value,
            *given,
            hold_out=self.hold_out,
            weight=self.weight,
            categories=self.categories,
            counts=self.counts,
            clusters=self.clusters,
            legacy=self.legacy,
            references=dict(self.references),
        )


@dataclass(frozen=True)
class CheckedStudyJob(Job[Study]):
    label = "Holding out rows to check the coverage…"

    rows: StudyJob

    def compute(self, work: Work) -> Study:
        return work.get(self.rows).for_checking(work.progress)


@dataclass(frozen=True)
class Calibration(Job[Array]):
    label = "Calibrating the contours…"

    rows: StudyJob | CheckedStudyJob
    eps: float

    @staticmethod
    def of(rows: StudyJob | CheckedStudyJob, eps: float, work: Work) -> Array:
        several = len(work.get(rows).responses) > 1  # one response's does not depend on ε
        return work.get(
            Calibration(rows, calibration.calibration_eps(eps) if several else SMOOTH_EPS)
        )

    def compute(self, work: Work) -> Array:
        return calibration.calibrate(work.get(self.rows).design, self.eps, work.progress)


@dataclass(frozen=True)
class Model(Job[QuantileModel]):
    """The model at which the page's run would end on these rows, found by the fastest method."""

    label = "Fitting…"

    rows: StudyJob | CheckedStudyJob
    eps: float
    grid: int
    calibrate: bool

    def compute(self, work: Work) -> QuantileModel:
        design = work.get(self.rows).design
        margins = Calibration.of(self.rows, self.eps, work).copy if self.calibrate else None
        state = calibration.rough_fit(
            build_problem(design, self.eps, self.grid), TOL, work.progress
        )
        return QuantileModel(design, state, margins, warn=False)


@dataclass(frozen=True)
class Checked:
    study: Study
    report: checks.Report
    shares: pd.DataFrame
    own_fit: bool  # not the one that is drawn


@dataclass(frozen=True)
class Coverage(Job[Checked]):
    label = "Checking the coverage…"

    rows: StudyJob
    drawn: Source[QuantileModel]
    levels: tuple[float, ...]
    refit: Model | None  # None to judge the drawn fit whatever rows it holds out

    def compute(self, work: Work) -> Checked:
        study, model, own_fit = work.get(self.rows), self.drawn.value, False
        if self.refit and len((other := work.get(self.refit.rows)).fitted) < len(study.fitted):
            study, model, own_fit = other, work.get(self.refit), True
        report = checks.check(study, model, self.levels)
        return Checked(study, report, study.coverage(model, self.levels), own_fit)


@dataclass(frozen=True)
class ScoresJob(Job[scoring.Scores]):
    label = "Scoring the new rows…"

    rows: StudyJob
    model: Source[QuantileModel]
    new: Source[UserTable]
    levels: tuple[float, ...]

    def compute(self, work: Work) -> scoring.Scores:
        study, new = work.get(self.rows), self.new.value.table
        return scoring.score(
            study, self.model.value, new.frame, self.levels, new.lines, new.decimal
        )


@dataclass(frozen=True)
class EffectLines(Job[Programs]):
    """The quantile lines solved so far, kept so that effects follow a moving x at once."""

    rows: StudyJob

    def compute(self, work: Work) -> Programs:
        return Programs(work.get(self.rows).design)


@dataclass(frozen=True)
class EffectsTable(Job[Effects]):
    """Every effect with its interval; or, to save several responses' refits, `only` one without."""

    label = "Estimating the effects…"

    rows: StudyJob
    model: Model | None  # one response's effects need no transport
    at: Place | None
    confidence: float
    seed: int
    only: str | None = None

    def compute(self, work: Work) -> Effects:
        study = work.get(self.rows)
        design, at = study.design, self.at and self.at.x
        wanted, levels = contrasts(design, at), effects.usual_levels(len(design.responses))
        names = [contrast.name for contrast in wanted]
        if self.model is None:
            programs = work.get(EffectLines(self.rows))
            found = sandwich.estimate(programs, wanted, levels, work.progress)
            table = effects.table(names, design.responses, levels, found.effects)
            table = effects.with_intervals(table, found, self.confidence)
        elif self.only is not None:
            table = work.get(self.model)._effect_alone(self.only, at, work.progress)
        else:
            model = work.get(self.model)
            asked = at, self.confidence, self.seed
            table = model.effects(None, *asked, interactions=True, progress=work.progress)
        means = pd.DataFrame(sandwich.least_squares(design, wanted), names, design.responses)
        doubts = tuple(evidence.doubts(design, levels))
        about = self._method(study), doubts, self._source(study), tuple(evidence.few_units(design))
        return Effects(table, means, self.confidence, *about)

    def _source(self, study: Study) -> dict[str, int | str]:
        """The columns by which a file of effects says what they came from."""
        return {
            "rows_fitted": len(study.fitted),
            "rows_in_table": len(study.frame),
            "weights": study.weight or (f"{study.counts} (counts)" if study.counts else "none"),
            "clusters": study.clusters or ("none" if study.design.clusters is None else "given"),
            "taken_at": self.at.describe(study) if self.at else "all fitted rows",
        }

    def _method(self, study: Study) -> str:
        where = ", averaged over the rows" if study.design.effects_vary else ""
        if self.at:
            where = f" at {self.at.describe(study)}"
        rows = f"{len(study.fitted):,} rows"
        if len(study.fitted) < len(study.complete):
            rows = f"a sample of {len(study.fitted):,} of the {len(study.complete):,} rows"
        rows += "" if study.weight is None else f", weighted by {study.weight}"
        rows += "" if study.counts is None else f", counted by {study.counts}"
        errors = "sandwich estimates"
        if self.model:
            errors = f"from {bootstrap.REFITS} bootstrap refits"
        if (clusters := study.design.clusters) is not None:
            by = "" if study.clusters is None else f" by {study.clusters}"
            errors += f", clustered{by} ({clusters.max() + 1:,} clusters)"
        days = " A date's effect is by the day." if study.calendars else ""
        form = "".join(f" {n}" for n in study.design.notes(straight=False))
        if set(study.design.scales) != {scales.LINEAR}:
            form += " Least squares is fitted on the same scale."
        return (
            f"Effects on the quantiles of {' and '.join(study.responses)}{where}, from {rows}."
            f"{days}{form} Standard errors are {errors}."
        )


@dataclass
class Refits:
    """The table for which a user has asked for intervals. Several responses' take seconds."""

    asked_for: EffectsTable | None = None
