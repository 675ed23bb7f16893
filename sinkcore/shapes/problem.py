"""The barycenter of densities on a grid, as a problem with a sweep."""

import copy

import numpy as np
from numpy.typing import ArrayLike

from sinkcore import validation
from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.interfaces import EXACT, Kind, Sketch
from sinkcore.shapes.densities import Densities
from sinkcore.shapes.sketch import LEAST_SIDE, GridSketch
from sinkcore.shapes.sweep import BarycenterSweep

LEAST_EPS = 1e-9  # below it, costs over ε leave the exponents too few digits


class BarycenterProblem:
    """The problem that `sinkcore.barycenter` solves; the arguments are described there."""

    kind: Kind = "barycenter"
    mass = 1.0
    parameters = ("eps",)  # what `scan` may vary

    def __init__(
        self, densities: ArrayLike, weights: ArrayLike | None, eps: float, debias: bool = False
    ) -> None:
        self.densities = Densities.checked(densities, weights)
        self.eps = _checked_eps(eps)
        if not isinstance(debias, bool | np.bool_):
            raise InputError(f"debias must be True or False, not {debias!r}.")
        self.debias = bool(debias)
        self.cost_range = float(len(self.densities.grid))

    def with_parameters(self, eps: float) -> "BarycenterProblem":
        varied = copy.copy(self)
        varied.eps = _checked_eps(eps)
        return varied

    @property
    def start(self) -> Array:
        return np.zeros(self.densities.a.size)

    def carry(self, v: Array, ratio: float) -> Array:
        # Their mean is log d, which is like a log density and no potential.
        stack = v.reshape(self.densities.a.shape)
        mean = self.densities.mean(stack)
        return ((stack - mean) * ratio + mean).ravel()

    def sweep(self, eps: float | None = None, accuracy: float = EXACT) -> BarycenterSweep:
        return BarycenterSweep(self.densities, eps or self.eps, self.debias)

    def sketch(self, eps: float) -> Sketch | None:
        """The problem on a coarser grid, at the least ε it can show, whatever `eps`; or None."""
        # The slow part of a debiased one is its finest detail, which a coarse grid lacks.
        if self.debias or min(self.densities.a.shape[1:]) < LEAST_SIDE:
            return None
        return GridSketch(self.densities, self.eps, BarycenterProblem)


def _checked_eps(eps: float) -> float:
    return validation.number("eps (ε)", eps, LEAST_EPS, 1 / LEAST_EPS)
