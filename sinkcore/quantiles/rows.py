"""The rows of a quantile plan, one for each reference point, given the column potential.

Everything is in units of ε: v = h/ε, and tilt = g/ε. Row i is proportional to
b_j exp(tilt_i·x_j + v_j − c_ij/ε).
"""

from typing import Any

import numpy as np

from sinkcore.arrays import Array, Indices, row_blocks
from sinkcore.quantiles.classical import with_one

MAX_NEWTON_STEPS = 200


class Rows:
    def __init__(
        self,
        u: Array,
        x: Array,
        y: Array,
        eps: float,
        single: bool = False,
        weights: Array | None = None,
    ) -> None:
        """Set up the rows at `eps`. The `weights` of the data's rows have a mean of 1."""
        self.u, self.x, self.y, self.eps = u, x, y, eps
        self.weights = np.ones(len(y)) if weights is None else weights
        self.log_weights = np.log(self.weights)
        self.dtype: type[np.floating[Any]] = np.float32 if single else np.float64
        self.log_floor = -45.0 if single else -300.0  # keeps denormals out of later products
        self.basis = with_one(x)
        self._pairs = np.triu_indices(self.basis.shape[1])
        self.products = self.basis[:, self._pairs[0]] * self.basis[:, self._pairs[1]]
        self.passes = 0.0

    def factors(
        self, tilt: Array, v: Array, index: Indices | slice = slice(None)
    ) -> tuple[Array, Array]:
        """Two thin matrices whose product is the exponent of the plan's rows."""
        u = self.u[index]
        left = [tilt, u / self.eps, np.ones(len(u)), -(u**2).sum(axis=1) / (2 * self.eps)]
        v = v + self.log_weights
        right = [self.x.T, self.y.T, v - (self.y**2).sum(axis=1) / (2 * self.eps), np.ones(len(v))]
        return np.column_stack(left), np.vstack(right)

    def exponentiate(
        self, tilt: Array, v: Array, index: Indices, out: Array
    ) -> tuple[Array, Array]:
        """Write the plan's rows `index` to `out`, each divided by its largest entry.

        Returns the logarithms of those entries, and the rows' sums against `products`.
        """
        left, right = self.factors(tilt, v, index)
        products = self.products.astype(self.dtype)
        tops, sums = np.empty(len(index)), np.empty((len(index), products.shape[1]))
        for part in row_blocks(len(index), len(v)):
            z = left[part] @ right
            tops[part] = z.max(axis=1)
            z -= tops[part, None]
            block = np.maximum(z, self.log_floor, dtype=self.dtype)
            out[index[part]] = np.exp(block, out=block)
            sums[part] = block @ products
        self.passes += len(index) / len(self.u)
        return tops, sums

    def moments(self, sums: Array) -> Array:
        """Each plan row's mean of (1, x)(1, x)ᵀ."""
        size = self.basis.shape[1]
        moments = np.empty((len(sums), size, size))
        i, j = self._pairs
        moments[:, i, j] = moments[:, j, i] = sums / sums[:, :1]
        return moments

    def newton_step(self, sums: Array, radius: Array) -> Array:
        """Each row's Newton step in its tilt toward a zero mean of x, no longer than `radius`."""
        moments = self.moments(sums)
        mean = moments[:, 0, 1:]
        damping = np.linalg.norm(mean, axis=1) / radius + 1e-12
        hessian = moments[:, 1:, 1:] - mean[:, :, None] * mean[:, None, :]
        hessian += damping[:, None, None] * np.eye(mean.shape[1])
        step: Array = -np.linalg.solve(hessian, mean[:, :, None])[:, :, 0]
        return step

    def balance(self, tilt: Array, v: Array, tol: float, out: Array) -> tuple[Array, Array, Array]:
        """Find the tilts at which every row's mean of x is zero; fill `out` as `exponentiate` does.

        Each row minimizes its own log-sum-exp, with its own trust radius. What the step limit
        leaves undone is in the sums, and so in the residual that the driver stops on.
        """
        tilt, everyone, k = tilt.copy(), np.arange(len(self.u)), self.x.shape[1]
        tops, sums = self.exponentiate(tilt, v, everyone, out)
        radius, stale = np.full(len(tilt), 8.0), np.zeros(len(tilt), bool)
        noise = 50 * np.finfo(self.dtype).eps + 1e-15 * abs(tops).max()
        for _ in range(MAX_NEWTON_STEPS):
            off = abs(sums[:, 1 : k + 1]).sum(axis=1) > max(tol, noise) * sums[:, 0]
            active = np.flatnonzero(off)
            if not len(active):
                break
            trial = tilt[active] + self.newton_step(sums[active], radius[active])
            new_tops, new_sums = self.exponentiate(trial, v, active, out)
            good = new_tops - tops[active] + np.log(new_sums[:, 0] / sums[active, 0]) < noise
            moved = active[good]
            tilt[moved], tops[moved], sums[moved] = trial[good], new_tops[good], new_sums[good]
            radius[active] *= np.where(good, 2.0, 0.2)
            stale[active] = ~good
        if stale.any():
            self.exponentiate(tilt[stale], v, np.flatnonzero(stale), out)
        return tilt, tops, sums

    def empty(self) -> Array:
        return np.empty((len(self.u), len(self.y)), self.dtype)
