"""The Hessian of the dual in v, once u has been solved for.

With r and c the plan's marginals, minus the Hessian is  diag(c + target·ε/τb) − λa Pᵀ diag(1/r) P.
"""

from typing import Any

import numpy as np

from sinkcore.arrays import Array, row_blocks
from sinkcore.transport.kernel import Kernel
from sinkcore.transport.state import TransportState


class Hessian:
    """The negated Hessian at unit mass: diag(d) − diag(right) Kᵀ diag(middle) K diag(right)."""

    def __init__(
        self, matrix: Any, kernel: Kernel, state: TransportState, strength: float, damping: float
    ) -> None:
        self.matrix, self.transposed, self.damping, self.passes = matrix, matrix.T, damping, 0.0
        # P = diag(left) K diag(right). Taking c from the same K keeps the matrix semi-definite.
        mass = state.row_sums.sum()
        self.right = kernel.scaling(state.v - kernel.v0)[0]
        totals = np.maximum(self.product(matrix, self.right), 1e-100)
        left = np.maximum(state.row_sums / mass, 1e-60) / totals
        self.middle = strength * left / totals
        target, sums = state.column_target / mass, state.column_sums / mass
        self.diagonal = self.right * self.product(self.transposed, left)
        self.diagonal += target * (state.eps / state.support.tau_b)
        self.diagonal += damping * np.maximum(sums, target) + 1e-40
        self.gradient = target - sums

    def product(self, matrix: Any, x: Array) -> Array:
        self.passes += 1
        if matrix.dtype == np.float64:
            exact: Array = matrix @ x
            return exact
        # Use all of single precision's range, short of overflow and of denormal products.
        unit = 1e-15 * (abs(x).max() or 1.0)
        scaled = np.divide(x, unit, out=np.empty(x.shape, np.float32))
        scaled[abs(scaled) < 1e-14] = 0
        rough: Array = np.multiply(matrix @ scaled, unit, dtype=np.float64)
        return rough

    def times(self, x: Array) -> Array:
        rows = self.middle * self.product(self.matrix, self.right * x)
        result: Array = self.diagonal * x - self.right * self.product(self.transposed, rows)
        return result

    def own_share(self) -> Array:
        """The diagonal of the Hessian's second term, over d: near 1 for an isolated column."""
        top = self.middle.max()
        weights = (self.middle / top).astype(self.matrix.dtype)
        if isinstance(self.matrix, np.ndarray):
            blocks = row_blocks(*self.matrix.shape)
            own = sum(weights[i] @ np.square(self.matrix[i]) for i in blocks)
        else:
            own = (self.matrix * self.matrix).T @ weights
        self.passes += 3
        share: Array = np.minimum(self.right**2 * top * own / self.diagonal, 1 - self.damping / 2)
        return share

    def scaled(self, rows: slice) -> Any:
        """Rows of B, where I − BᵀB is the Hessian scaled to make d one."""
        return (
            self.matrix[rows]
            * np.sqrt(self.middle[rows, None])
            * (self.right / np.sqrt(self.diagonal))
        )
