"""A barycenter in a notebook, in the view of the Shapes page."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sinkcore.arrays import Array
from sinkcore.shapes import blends
from sinkcore.shapes.barycenter import Barycenter
from sinkcore.shapes.problem import BarycenterProblem
from sinkui.features.shapes.choices import PointControl
from sinkui.features.shapes.spec import Blend, Shapes
from sinkui.features.shapes.view import LETTERS, Shape
from sinkui.live.building.settings import PLAYER, Settings
from sinkui.live.runs.spec import HISTORY, Download
from sinkui.specs.watched import eps_slider, private


@dataclass(frozen=True)
class _Blend(Blend):
    given_weights: tuple[float, ...] = ()  # until the point is moved: it cannot show them all

    @property
    def weights(self) -> Array:
        return np.array(self.given_weights) if self.given_weights else np.array(super().weights)

    def downloads(self) -> list[Download]:
        return [each for each in super().downloads() if each.of_iterate or each is HISTORY]


def builder(result: Barycenter) -> Callable[[Settings], Blend]:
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
