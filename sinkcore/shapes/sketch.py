"""A barycenter on a coarser grid, whose potentials are a good start on the fine one."""

from collections.abc import Callable

import numpy as np

from sinkcore.arrays import Array
from sinkcore.interfaces import Problem
from sinkcore.shapes.densities import Densities
from sinkcore.state import State

SHARE = 3 / 8  # of the points on each axis
LEAST_SIDE = 64  # on a smaller grid a sweep is mostly overhead, and would get no cheaper


class GridSketch:
    def __init__(
        self, densities: Densities, eps: float, make: Callable[[Array, Array, float], Problem]
    ) -> None:
        """Build the coarse problem at `eps`, or at its grid's squared spacing if that is more."""
        self._down, self._across = map(_interpolation, densities.axes)
        coarse = self._down.T @ densities.a @ self._across
        spacing = 1 / (min(coarse.shape[1:]) - 1)
        self.problem = make(coarse, densities.weights, max(eps, spacing**2))

    def lift(self, state: State) -> Array:
        stack = state.v.reshape(-1, self._down.shape[1], self._across.shape[1])
        return (self._down @ stack @ self._across.T).ravel()

    def work(self, state: State) -> float:
        return state.work * SHARE**2


def _interpolation(fine: Array) -> Array:
    """The matrix of linear interpolation from a coarse axis. Its transpose keeps mass and mean."""
    count = round(SHARE * len(fine))
    shares: Array = np.maximum(1 - abs(fine[:, None] * (count - 1) - np.arange(count)), 0)
    return shares
