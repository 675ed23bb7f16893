"""The sweep of quantile regression: solve each row for f and g, then rescale the columns."""

import numpy as np
from scipy.special import logsumexp

from sinkcore.arrays import Array, bounded_exp
from sinkcore.interfaces import Sweep
from sinkcore.numerics.linear import conjugate_gradient
from sinkcore.quantiles.rows import Rows
from sinkcore.quantiles.state import QuantileState

SINGLE_PRECISION = 4e-6


class QuantileSweep(Sweep):
    """The sweep of quantile regression. It keeps its latest rows, as a warm start and to reuse."""

    def __init__(self, rows: Rows, accuracy: float) -> None:
        self.rows = rows
        self.tilt: Array = np.zeros((len(rows.u), rows.x.shape[1]))
        self.retune(rows.eps, accuracy)

    @property
    def work(self) -> float:
        return self.rows.passes

    @work.setter
    def work(self, passes: float) -> None:
        self.rows.passes = passes

    def retune(self, eps: float, accuracy: float) -> None:
        old = self.rows
        self.rows = Rows(old.u, old.x, old.y, eps, accuracy >= SINGLE_PRECISION, old.weights)
        self.rows.passes, self.tilt = old.passes, self.tilt * (old.eps / eps)
        self.tol, self.matrix = max(accuracy, 1e-11), self.rows.empty()
        self._latest: QuantileState | None = None

    def __call__(self, v: Array, *, translate: bool = False) -> QuantileState:
        self.tilt, tops, sums = self.rows.balance(self._predict(v), v, self.tol, self.matrix)
        return self._state(v, tops, sums, np.log(len(v) / sums[:, 0]) - tops)

    def at(self, u: Array, tilt: Array, v: Array) -> QuantileState:
        """The state of the given variables, with nothing solved for."""
        self.tilt = tilt
        tops, sums = self.rows.exponentiate(tilt, v, np.arange(len(tilt)), self.matrix)
        return self._state(v, tops, sums, u)

    def _predict(self, v: Array) -> Array:
        """Predict the tilts at v by a Newton step on the old rows, reweighted and not rebuilt."""
        if self._latest is None or not self.tilt.size or np.ptp(v - self._latest.v) > 25:
            return self.tilt
        change = v - self._latest.v
        sums = self._times(self.matrix, np.exp(change - change.max())[:, None] * self.rows.products)
        return self.tilt + self.rows.newton_step(sums, np.full(len(sums), 8.0))

    def _times(self, matrix: Array, thin: Array) -> Array:
        self.rows.passes += 1
        product: Array = matrix @ thin.astype(matrix.dtype)
        return product.astype(np.float64, copy=False)

    def _state(self, v: Array, tops: Array, sums: Array, u: Array) -> QuantileState:
        log_scale = u + tops - np.log(self.matrix.size)
        top = log_scale.max()
        scale = np.exp(np.maximum(log_scale - top, 0.8 * self.rows.log_floor))
        columns = self._times(self.matrix.T, scale)
        log_columns = np.log(columns) + top
        # A column this faint is made of floored entries: take it again in the log domain.
        faint = np.flatnonzero(columns < np.exp(0.4 * self.rows.log_floor))
        if len(faint):
            left, right = self.rows.factors(self.tilt, v)
            exponent = right.T[faint] @ left.T + u
            log_columns[faint] = logsumexp(exponent, axis=1) - np.log(self.matrix.size)
        self._scale, self._sums = bounded_exp(log_scale), sums
        moments = self._scale[:, None] * sums[:, : self.rows.basis.shape[1]]
        duals = u, self.tilt, v
        state = QuantileState(self.rows, self.rows.passes, duals, moments, bounded_exp(log_columns))
        state.rescaled = v - log_columns - np.log(len(v)) + self.rows.log_weights
        self._latest = state
        return state

    def rescale(self, state: QuantileState) -> QuantileState:
        change = state.rescaled - state.v
        if abs(change).max() > 80:
            return self.at(state.u, state.tilt, state.rescaled)
        moments = self._times(self.matrix, np.exp(change)[:, None] * self.rows.basis)
        moments *= self._scale[:, None]
        duals = state.u, state.tilt, state.rescaled
        return QuantileState(self.rows, self.rows.passes, duals, moments, state.column_target)

    def newton_step(self, state: QuantileState, damping: float, forcing: float) -> Array:
        """A Newton step in v. Minus the Hessian is diag(c) less each row's projection on (1, x)."""
        if state is not self._latest:
            self.at(state.u, state.tilt, state.v)
        basis = self.rows.basis
        inverse = np.linalg.inv(self.rows.moments(self._sums) + 1e-7 * np.eye(basis.shape[1]))
        inverse *= (self._scale / self._sums[:, 0])[:, None, None]
        diagonal = state.column_sums + damping * np.maximum(state.column_sums, state.column_target)

        def multiply(d: Array) -> Array:
            fit = np.einsum("ikl,il->ik", inverse, self._times(self.matrix, d[:, None] * basis))
            back = self._times(self.matrix.T, fit)
            product: Array = diagonal * d - np.einsum("jk,jk->j", back, basis)
            return product

        # f and g absorb any change of h along (1, x), so only rounding points that way.
        gradient = state.column_target - state.column_sums
        gradient -= self.rows.weights * (basis @ (basis.T @ gradient)) / len(basis)
        return conjugate_gradient(multiply, lambda r: r / diagonal, gradient, forcing, 200)[0]
