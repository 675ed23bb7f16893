"""A two-level preconditioner for the Newton system.

Sweeps and plain conjugate gradients move mass between neighbors quickly, and across the whole space
slowly. The slow directions are smooth, so a few dozen smooth functions nearly span them, and the
system is solved exactly in that span.
"""

import math

import numpy as np

from sinkcore.arrays import Array, spread
from sinkcore.numerics.linear import Operator
from sinkcore.transport.hessian import Hessian
from sinkcore.transport.state import TransportState

BLUR = 4.0  # in gaps between a column's nearest landmark and its next


class SlowModes:
    """The smooth directions that Jacobi's method gets most wrong, as Ritz vectors."""

    def __init__(self, hessian: Hessian, state: TransportState) -> None:
        self._own, self._damping = hessian.own_share(), hessian.damping
        basis = _smooth_basis(state)
        weighted = basis * np.sqrt(hessian.diagonal * (1 - self._own))
        gram = weighted @ weighted.T
        gram.flat[:: len(gram) + 1] *= 1 + 1e-6  # wide bumps are nearly dependent
        orthonormal = np.linalg.inv(np.linalg.cholesky(gram)) @ basis
        # In this basis the Hessian is I less these two terms.
        rows = hessian.product(hessian.matrix, (orthonormal * hessian.right).T)
        rows *= np.sqrt(hessian.middle)[:, None]
        own = orthonormal * np.sqrt(hessian.diagonal * self._own)
        shortfall, vectors = np.linalg.eigh(rows.T @ rows - own @ own.T)
        slow = shortfall > 0.3
        self._curvature, self._modes = 1 - shortfall[slow], vectors[:, slow].T @ orthonormal
        hessian.passes += len(basis) / 4  # a product of matrices reads the kernel only once

    def preconditioner(self, hessian: Hessian) -> Operator:
        """The preconditioner for this Hessian or a later one, which may be damped otherwise."""
        more, least = hessian.damping - self._damping, hessian.damping
        inverse = 1 / (hessian.diagonal * np.maximum(1 - self._own + more, least))
        boost = np.maximum(1 / np.maximum(self._curvature + more, least) - 1, 0)
        return lambda r: inverse * r + (boost * (self._modes @ r)) @ self._modes


def _smooth_basis(state: TransportState) -> Array:
    """Smooth functions of the columns: each column's soft assignment to some landmark rows."""
    n, m = state.support.cost.shape
    rows = spread(n, round(1.5 * math.sqrt(m)))
    z = state.support.exponent(rows, state.v, state.eps)
    z += (state.u - state.support.log_a)[rows, None]
    if state.support.has_forbidden:  # as far from the landmark as any allowed pair
        np.maximum(z, z.min(where=z > -math.inf, initial=0.0), out=z)
    z -= z.max(axis=0)
    gap = -float(np.sort(z[:, :: max(1, m // 100)], axis=0)[-min(2, len(rows))].mean())
    z /= BLUR * gap + 1e-6
    np.exp(np.clip(z, -20, 0, out=z), out=z)
    z /= z.sum(axis=0)
    return z
