"""The runs behind a fitted model, a recolored photo and a barycenter, in their pages' views."""

import copy
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sinkcore.arrays import Array
from sinkcore.color.transfer import ColorTransfer
from sinkcore.errors import InputError
from sinkcore.progress import Progress
from sinkcore.quantiles import dates, scales
from sinkcore.quantiles.covariates import Category, Number
from sinkcore.quantiles.design import Design, Form
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.problem import QuantileProblem
from sinkcore.quantiles.study import Study
from sinkcore.shapes import blends
from sinkcore.shapes.barycenter import Barycenter
from sinkcore.shapes.problem import BarycenterProblem
from sinkui.features.color import photos
from sinkui.features.color.spec import Clouds, Transfer
from sinkui.features.playground import scanned
from sinkui.features.quantiles import places
from sinkui.features.quantiles.jobs import Rows
from sinkui.features.quantiles.regression import Regression
from sinkui.features.shapes.choices import PointControl
from sinkui.features.shapes.spec import Blend, Shapes
from sinkui.features.shapes.view import LETTERS, Shape
from sinkui.live.building.controls import Choice
from sinkui.live.building.settings import PLAYER, Settings
from sinkui.live.runs.keys import Source
from sinkui.live.runs.spec import HISTORY, Download, Spec, Work
from sinkui.specs import solver
from sinkui.specs.watched.common import eps_slider, powers, private


def builder(result: object) -> Callable[[Settings], Spec]:
    if isinstance(result, pd.DataFrame):
        return scanned.builder(result)
    if isinstance(result, QuantileModel):
        return _of_model(result)
    if isinstance(result, ColorTransfer):
        return _of_transfer(result)
    if isinstance(result, Barycenter):
        return _of_barycenter(result)
    raise InputError(
        "watch takes a problem first, as in watch(Transport(cost, a, b, eps), method); or its "
        "solution; or all that fit_quantiles, transfer_colors, barycenter or scan returns; "
        f"not {type(result).__name__}."
    )


def _named_in_words(design: Design) -> Design:
    """The page draws one table's columns. A model's may be numbered, and alike in x and y."""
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
class _ModelRows(Rows):
    study: Source[Study]

    def compute(self, work: Work) -> Study:
        return self.study.value


def _of_model(model: QuantileModel) -> Callable[[Settings], Regression]:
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


def _of_transfer(result: ColorTransfer) -> Callable[[Settings], Transfer]:
    given, (method, tol, max_iter) = result._given, result.solution._arguments
    assert given is not None and tol is not None
    pair = private(given.content), private(given.palette)
    clouds = Clouds(*pair, given.samples, given.space, given.seed)
    full = tuple(photos.Photo(each.value, each.value.copy, each.key, "given") for each in pair)

    def build(settings: Settings) -> Transfer:
        eps = eps_slider(settings, result.solution.problem.eps, 1e-4, 1)
        tau = given.tau and solver.tau(settings, given.tau, *powers(given.tau, 1e-3, 1e3))
        keep = settings.read(photos.BRUSH, (), PLAYER)
        return Transfer(
            clouds, method, eps, tau, tol, max_iter, finish=given.look, keep=keep, photos=full
        )

    return build


@dataclass(frozen=True)
class _Blend(Blend):
    given_weights: tuple[float, ...] = ()  # until the point is moved: it cannot show them all

    @property
    def weights(self) -> Array:
        return np.array(self.given_weights) if self.given_weights else np.array(super().weights)

    def downloads(self) -> list[Download]:
        return [each for each in super().downloads() if each.of_iterate or each is HISTORY]


def _of_barycenter(result: Barycenter) -> Callable[[Settings], Blend]:
    problem, (method, tol, max_iter) = result.solution.problem, result.solution._arguments
    assert isinstance(problem, BarycenterProblem) and tol is not None
    densities, weights = problem.densities, problem.densities.weights
    inks = densities.a.reshape(len(weights), *densities.grid)
    names = LETTERS if len(inks) <= len(LETTERS) else map(str, range(1, len(inks) + 1))
    given = [private(Shape(f"density {name}", ink)) for name, ink in zip(names, inks, strict=False)]
    shapes = Shapes(tuple(given), inks.ndim == 2, ())

    def build(settings: Settings) -> Blend:
        eps = eps_slider(settings, problem.eps, 1e-4, 0.1)
        spec = _Blend(shapes, (0, 0), eps, problem.debias, method, tol, max_iter, tuple(weights))
        if corners := blends.CORNERS.get(len(weights)):
            x, y = (round(100 * part) for part in weights @ corners)
            if (at := settings.read(PointControl("at", "Weights", ""), (x, y), PLAYER)) != (x, y):
                return replace(spec, at=at, given_weights=())
        return spec

    return build
