"""An iterate of quantile regression."""

import numpy as np

from sinkcore.arrays import Array
from sinkcore.lazy import cached_property
from sinkcore.quantiles.rows import Rows
from sinkcore.state import State


class QuantileState(State):
    """The plan P_ij = a_i b_j exp((f_i + g_i·x_j + h_j − c_ij)/ε); (f, g, h) = ε (u, tilt, v)."""

    def __init__(
        self,
        rows: Rows,
        work: float,
        duals: tuple[Array, Array, Array],
        row_moments: Array,
        column_sums: Array,
    ) -> None:
        """Take the duals and the plan's sums. `row_moments` is P·(1, x)."""
        self.rows, self.eps, self.work = rows, rows.eps, work
        self.u, self.tilt, self.v = duals
        self.column_sums = column_sums
        self.column_target = rows.weights / len(self.v)
        self.row_moments = row_moments
        self._gaps = self._measure(row_moments, column_sums)
        self.residual = sum(self._gaps.values())

    def _measure(self, row_moments: Array, column_sums: Array) -> dict[str, float]:
        rows = abs(row_moments[:, 0] - 1 / len(self.u)).sum()
        return {
            "marginal_gap": float(rows + abs(column_sums - self.column_target).sum()),
            "independence_gap": float(abs(_means(row_moments)).sum(axis=1).mean()),
        }

    @property
    def f(self) -> Array:
        return self.eps * self.u

    @property
    def g(self) -> Array:
        return self.eps * self.tilt

    @property
    def covariate_means(self) -> Array:
        """For each reference point, the mean whitened x of the rows that it is sent to."""
        return _means(self.row_moments)

    @cached_property
    def dual(self) -> float:
        potentials = self.u.mean() + (self.rows.weights * self.v).mean()
        return self.eps * float(potentials - (self.row_moments[:, 0].sum() - 1))

    @property
    def dual_noise(self) -> float:
        size = abs(self.u).mean() + abs(self.v).mean()
        return self.eps * float(4e-15 * size + 2 * np.finfo(self.rows.dtype).eps)

    def gaps(self) -> dict[str, float]:
        return self._gaps

    def build_plan(self) -> Array:
        left, right = self.rows.factors(self.tilt, self.v)
        left[:, -1] += self.u - np.log(len(self.u) * len(self.v))
        z = left @ right
        plan: Array = np.exp(np.clip(z, -600.0, 600.0, out=z), out=z)
        return plan

    @property
    def psi(self) -> Array:
        """ψ(u, x) at each reference point, as an intercept and slopes in x. Q is its gradient."""
        return np.column_stack([(self.rows.u**2).sum(axis=1) / 2 - self.f, -self.g])

    def verify(self) -> float:
        plan = self.build_plan()
        return sum(self._measure(plan @ self.rows.basis, plan.sum(axis=0)).values())


def _means(row_moments: Array) -> Array:
    return row_moments[:, 1:] / np.maximum(row_moments[:, :1], 1e-300)
