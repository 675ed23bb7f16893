"""Two or three responses: the rank of a point, and the contours on which its length is constant.

An iterate gives a potential ψ(u, x) at each reference point u. Its soft conjugate

    φ(y, x) = SOFTNESS · log Σ_u exp((<u, y> − ψ(u, x)) / SOFTNESS) + STIFFNESS · |y|² / 2

is smooth and strongly convex in y, whatever ψ and x are. So the rank ∇φ(·, x) is one-to-one and
onto, and the contours, which it sends to concentric spheres, can neither loop nor cross.
"""

import numpy as np

from sinkcore.arrays import Array, row_blocks
from sinkcore.errors import InputError
from sinkcore.quantiles import reference
from sinkcore.quantiles.classical import with_one
from sinkcore.quantiles.state import QuantileState

SOFTNESS = 0.05  # blurs over the spacing of the reference points
STIFFNESS = 0.02  # tells apart the points beyond the last of them
SMOOTHING = 0.03  # draws ψ toward a quadratic, and contours toward ellipses, when rows are few
NEWTON_STEPS, NEWTON_TOL = 1_000, 1e-9  # most points take under twenty


class RankMap:
    """The map from y to its rank given x, and its inverse, on whitened x and y."""

    def __init__(self, state: QuantileState) -> None:
        from scipy.interpolate import RBFInterpolator  # slow to import

        grid = state.rows.u
        # The grid's ragged edge would show as bumps in the outer contours.
        u, weights = reference.shells(grid.shape[1])
        neighbors = None if len(grid) <= 1_000 else 40
        rows, features = state.rows.basis.shape
        smoothing, degree = SMOOTHING * len(grid) * features / rows, 2 if len(grid) > 15 else 1
        minus_psi = RBFInterpolator(grid, -state.psi, neighbors, smoothing, "cubic", degree=degree)(
            u
        )
        minus_psi[:, 0] += SOFTNESS * np.log(weights)
        self._u, self._minus_psi = u, minus_psi.T.copy()
        self._squares = (u[:, :, None] * u[:, None, :]).reshape(len(u), -1)

    def ranks(self, x: Array, y: Array) -> Array:
        """Each y's rank, at its own row of x or at the only one."""
        x, ranks = np.broadcast_to(x, (len(y), x.shape[1])), np.empty_like(y)
        for part in row_blocks(len(y), len(self._u)):
            weights = self._weights(with_one(x[part]) @ self._minus_psi, y[part])[0]
            ranks[part] = weights @ self._u + STIFFNESS * y[part]
        return ranks

    def lengths(self, x: Array, y: Array) -> Array:
        lengths: Array = np.linalg.norm(self.ranks(x, y), axis=1)
        return lengths

    def points(self, ranks: Array, x: Array) -> Array:
        """The y of each rank, at its own row of x or at the only one."""
        x = np.broadcast_to(x, (len(ranks), x.shape[1]))
        blocks = row_blocks(len(ranks), len(self._u))
        found = [self._invert(ranks[part], with_one(x[part]) @ self._minus_psi) for part in blocks]
        return np.concatenate([ranks[:0], *found])

    def _weights(self, offsets: Array, y: Array) -> tuple[Array, Array]:
        """Each y's softmax weights on the reference points, and φ."""
        z = (y @ self._u.T + offsets) / SOFTNESS
        top = z.max(axis=1, keepdims=True)
        weights = np.exp(np.maximum(z - top, -60, out=z), out=z)
        total = weights.sum(axis=1, keepdims=True)
        phi = SOFTNESS * (top + np.log(total))[:, 0] + STIFFNESS * (y**2).sum(axis=1) / 2
        return np.divide(weights, total, out=weights), phi

    def _invert(self, ranks: Array, offsets: Array) -> Array:
        """Minimize φ(y) − <rank, y> by Newton steps, each point with its own step length."""
        count, dimension = ranks.shape
        y, steps = 2 * ranks, np.zeros_like(ranks)  # about right for a normal law
        # Far from the data the exponents are so large that rounding hides the last digits.
        tol = np.maximum(NEWTON_TOL, 1e-13 * abs(offsets).max(axis=1))
        least, length, active = np.full(count, np.inf), np.ones(count), np.arange(count)
        for _ in range(NEWTON_STEPS):
            trial = y[active] + length[active, None] * steps[active]
            weights, phi = self._weights(offsets[active], trial)
            value = phi - (ranks[active] * trial).sum(axis=1)
            good = value <= least[active] + 1e-12 * (1 + abs(value))
            mean = weights @ self._u
            spread = (weights @ self._squares).reshape(-1, dimension, dimension)
            spread -= mean[:, :, None] * mean[:, None, :]
            error = ranks[active] - mean - STIFFNESS * trial
            hessian = spread / SOFTNESS + STIFFNESS * np.eye(dimension)
            moved = active[good]
            y[moved], least[moved] = trial[good], value[good]
            steps[moved] = np.linalg.solve(hessian[good], error[good, :, None])[:, :, 0]
            length[active] = np.where(good, np.minimum(2 * length[active], 1), length[active] / 4)
            active = active[~good | (abs(error).max(axis=1) > tol[active])]
            if not len(active):
                return y
        raise InputError(
            "The contour could not be found at this x: it is too far from the data, or the fit "
            "has diverged."
        )
