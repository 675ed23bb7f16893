"""Solving the Newton system, with no more preparation than it turns out to need."""

import numpy as np
from scipy import sparse

from sinkcore.arrays import Array
from sinkcore.linear import Operator, conjugate_gradient
from sinkcore.transport import factor
from sinkcore.transport.hessian import Hessian
from sinkcore.transport.kernel import Kernel
from sinkcore.transport.slow_modes import SlowModes
from sinkcore.transport.state import TransportState

DENSE_FACTOR = 600  # columns up to which a dense factorization is worth its cubic cost
SPARSE_FACTOR_COST = 60  # in steps of conjugate gradients
# Steps after which an old preconditioner counts as stale.
FACTOR_PATIENCE, MODES_PATIENCE = 12, 40


class NewtonSystem:
    """Conjugate gradients. Once they have cost as much as a factorization, one preconditions them,
    and is kept for later steps for as long as it works."""

    def __init__(self) -> None:
        self._factor: Operator | None = None
        self._modes: SlowModes | None = None
        self._steps = 0  # taken so far

    def solve(
        self, kernel: Kernel, state: TransportState, strength: float, damping: float, forcing: float
    ) -> tuple[Array, float]:
        """The step, and its cost in passes over the kernel."""
        m = len(state.v)
        is_sparse, few_columns = sparse.issparse(kernel.matrix), m <= DENSE_FACTOR
        can_factor = is_sparse or few_columns
        # A large dense product waits on memory, so half the bytes take half the time. That works
        # for as long as the damping is larger than single precision's rounding.
        matrix = kernel.single(state.v) if damping > 2e-6 and not can_factor else kernel.matrix
        if matrix.dtype == np.float32:
            damping = max(damping, 1e-6)
        hessian = Hessian(matrix, kernel, state, strength, damping)

        def attempt(precondition: Operator, limit: int) -> tuple[Array, bool]:
            return conjugate_gradient(hessian.times, precondition, hessian.gradient, forcing, limit)

        enough = False
        if self._factor:
            step, enough = attempt(self._factor, min(FACTOR_PATIENCE, 2 + m // 50))
        elif few_columns:
            jacobi = hessian.diagonal * (1 - hessian.own_share())
            step, enough = attempt(lambda r: r / jacobi, max(5, 4 + m // 15 - self._steps))
        else:
            if self._modes:
                step, enough = attempt(self._modes.preconditioner(hessian), MODES_PATIENCE)
            if not enough and not (is_sparse and self._steps > SPARSE_FACTOR_COST):
                self._modes = SlowModes(hessian, state)
                limit = SPARSE_FACTOR_COST if is_sparse else 300
                step, enough = attempt(self._modes.preconditioner(hessian), limit)
        self._steps += int(hessian.passes / 2)
        if not enough and can_factor:
            self._factor = None  # free the old one first
            self._factor = (factor.dense if few_columns else factor.strongest)(hessian)
            # With no factorization there is no progress, so the caller damps more.
            step = attempt(self._factor, 100)[0] if self._factor else np.zeros(m)
        return step, hessian.passes
