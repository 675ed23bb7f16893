"""Entropic vector quantile regression as a problem with a sweep."""

import numpy as np

from sinkcore import validation
from sinkcore.arrays import Array
from sinkcore.interfaces import EXACT, Kind
from sinkcore.quantiles.rows import Rows
from sinkcore.quantiles.sweep import QuantileSweep

DEFAULT_EPS = 0.02
SMOOTH_EPS = 0.1  # the most blur that calibration makes up for


class QuantileProblem:
    """Minimize  <c,P> + ε KL(P | a⊗b)  with marginals a, b  and  Σ_j P_ij x_j = 0 for every i.

    Here c_ij = ½|u_i − y_j|², a is uniform, b is `weights` over their number, and x is centered
    and whitened under b.
    """

    kind: Kind = "quantile"
    mass = 1.0
    parameters = ("eps",)  # what `scan` may vary
    # The same with its rows in the order in which a fit solved it. Rounding goes by that order.
    as_solved: "QuantileProblem | None" = None

    def __init__(
        self, u: Array, x: Array, y: Array, eps: float, weights: Array | None = None
    ) -> None:
        self.u, self.x, self.y, self.weights = u, x, y, weights
        self.eps = validation.number("eps (ε)", eps, 1e-9)
        reach = np.linalg.norm(u, axis=1).max() + np.linalg.norm(y, axis=1).max()
        self.cost_range = float(reach**2 / 2)

    def with_parameters(self, eps: float) -> "QuantileProblem":
        return QuantileProblem(self.u, self.x, self.y, eps, self.weights)

    @property
    def start(self) -> Array:
        return np.zeros(len(self.y))

    def carry(self, v: Array, ratio: float) -> Array:
        return v * ratio

    def sweep(self, eps: float | None = None, accuracy: float = EXACT) -> QuantileSweep:
        rows = Rows(self.u, self.x, self.y, eps or self.eps, weights=self.weights)
        return QuantileSweep(rows, accuracy)
