"""A fitted model in a notebook, in the view of the Quantiles page."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace

import pandas as pd

from sinkcore.progress import Progress
from sinkcore.quantiles import dates, scales
from sinkcore.quantiles.covariates import Category, Number
from sinkcore.quantiles.design import Design, Form
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.problem import QuantileProblem
from sinkcore.quantiles.study import Study
from sinkui.features.quantiles import places
from sinkui.features.quantiles.jobs import StudyJob
from sinkui.features.quantiles.regression import Regression
from sinkui.live.building.controls import Choice
from sinkui.live.building.settings import PLAYER, Settings
from sinkui.live.runs.keys import Source
from sinkui.live.runs.spec import Work
from sinkui.specs.watched import eps_slider, private


def _named_in_words(design: Design) -> Design:
    """A design whose columns have distinct names. A model's may be numbers, alike in x and y."""
    named = copy.copy(design)
    x = {name: name if isinstance(name, str) else f"x[{name}]" for name in design.covariates}
    y = (name if isinstance(name, str) else f"y[{name}]" for name in design.responses)
    named.covariates = list(x.values())
    named.responses = [f"{name} (response)" if name in x.values() else name for name in y]
    named.pairs = [(x[first], x[second]) for first, second in design.pairs]
    named.terms = {
        x[name]: replace(term, name=x[name], by=x.get(term.by))
        if isinstance(term, Number)
        else replace(term, name=x[name])
        for name, term in design.terms.items()
    }
    return named


class _ModelStudy(Study):
    """The rows of a model that is fitted already, with that model's own curves and scales."""

    def __init__(self, design: Design) -> None:
        self.design = design
        frame = pd.DataFrame(design.values, columns=design.responses)
        for (name, term), column in zip(design.terms.items(), design.places.T, strict=True):
            if isinstance(term, Category):
                frame[name] = pd.Categorical.from_codes(column.astype(int), pd.Index(term.values))
            else:
                frame[name] = dates.moments(column) if term.calendar else column
        frame = frame.set_axis(design.order).sort_index()  # as the rows were given
        scaled = zip(design.responses, design.scales, strict=True)
        form = Form(log=tuple(name for name, scale in scaled if scale != scales.LINEAR))
        super().__init__(frame, design.responses, design.covariates, len(frame), form=form)

    def _read_dates(self) -> dict[str, dates.Calendar]:
        return {}

    def _fit(self, size: int, progress: Progress) -> None:
        self.fitted = self.checked = self._shuffled
        self.held_out = self._shuffled.iloc[:0]
        self.places = self.design.read_x(self.checked[self.covariates])


@dataclass(frozen=True, kw_only=True)
class _ModelRows(StudyJob):
    study: Source[Study]

    def compute(self, work: Work) -> Study:
        return self.study.value


def builder(model: QuantileModel) -> Callable[[Settings], Regression]:
    problem, (method, tol, max_iter) = model.solution.problem, model.solution._arguments
    assert isinstance(problem, QuantileProblem) and tol is not None
    study: Study = _ModelStudy(_named_in_words(model._design))
    columns = tuple(study.responses), tuple(study.covariates)
    table = private(study.frame)
    rows = _ModelRows(table, *columns, len(study.frame), 0, study.form, study=private(study))

    def build(settings: Settings) -> Regression:
        eps = eps_slider(settings, problem.eps, 1e-3, 1)
        calibrate, grid = model._calibrate is not None, len(problem.u)
        drawing = places.choose_drawing(settings, study, calibrate)
        spec = Regression(rows, method, eps, grid, tol, max_iter, calibrate, drawing=drawing)
        spec = spec.with_effects(settings, study)
        # A notebook has no sidebar, so the choices of what to draw stand in the player.
        for name, declared in settings.declared.items():
            if declared.group in ("tabs", "where") and isinstance(declared.control, Choice):
                settings.declared[name] = declared._replace(group=PLAYER)
        return spec

    return build
