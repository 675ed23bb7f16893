"""Solving the Newton system, with no more preparation than it turns out to need."""

import numpy as np
from scipy import sparse

from sinkcore.arrays import Array
from sinkcore.numerics.linear import Operator, conjugate_gradient
from sinkcore.transport import factor
from sinkcore.transport.hessian import Hessian
from sinkcore.transport.kernel import Kernel
from sinkcore.transport.slow_modes import SlowModes
from sinkcore.transport.state import TransportState

DENSE_FACTOR = 600  # columns up to which a dense factorization is worth its cubic cost
SPARSE_FACTOR_COST = 60  # in steps of conjugate gradients
# Steps after which an old preconditioner counts as stale.
FACTOR_PATIENCE, MODES_PATIENCE = 12, 40
# Steps worth trying before a dense factorization of m columns, which costs about m/15 of them. An
# old factor gets fewer: if it does not work at once, it is stale.
COLUMNS_A_JACOBI_STEP, FEWEST_JACOBI_STEPS = 15, 5
COLUMNS_A_STALE_STEP, FEWEST_STALE_STEPS = 50, 2
# Where there is nothing better left to try, these keep one Newton step from taking for ever.
MOST_WITH_MODES, MOST_WITH_FACTOR = 300, 100
# Less damping than this would drown in float32's rounding, and the system could be indefinite.
SINGLE_DAMPING = 1e-6


class NewtonSystem:
    """Conjugate gradients for Newton steps, with a reused factor once they cost as much as one."""

    def __init__(self) -> None:
        self._factor: Operator | None = None
        self._modes: SlowModes | None = None
        self._steps = 0  # taken so far

    def solve(
        self, kernel: Kernel, state: TransportState, strength: float, damping: float, forcing: float
    ) -> tuple[Array, float]:
        """The Newton step, and its cost in passes over the kernel."""
        m = len(state.v)
        is_sparse, few_columns = sparse.issparse(kernel.matrix), m <= DENSE_FACTOR
        can_factor = is_sparse or few_columns
        # A large dense product waits on memory, so half the bytes take half the time. That works
        # for as long as the damping is larger than single precision's rounding.
        single = damping > 2 * SINGLE_DAMPING and not can_factor
        matrix = kernel.single(state.v) if single else kernel.matrix
        if matrix.dtype == np.float32:
            damping = max(damping, SINGLE_DAMPING)
        hessian = Hessian(matrix, kernel, state, strength, damping)

        def attempt(precondition: Operator, limit: int) -> tuple[Array, bool]:
            return conjugate_gradient(hessian.times, precondition, hessian.gradient, forcing, limit)

        enough = False
        if self._factor:
            limit = min(FACTOR_PATIENCE, FEWEST_STALE_STEPS + m // COLUMNS_A_STALE_STEP)
            step, enough = attempt(self._factor, limit)
        elif few_columns:
            jacobi = hessian.diagonal * (1 - hessian.own_share())
            more = m // COLUMNS_A_JACOBI_STEP - self._steps - 1
            step, enough = attempt(lambda r: r / jacobi, FEWEST_JACOBI_STEPS + max(more, 0))
        else:
            if self._modes:
                step, enough = attempt(self._modes.preconditioner(hessian), MODES_PATIENCE)
            if not enough and not (is_sparse and self._steps > SPARSE_FACTOR_COST):
                self._modes = SlowModes(hessian, state)
                limit = SPARSE_FACTOR_COST if is_sparse else MOST_WITH_MODES
                step, enough = attempt(self._modes.preconditioner(hessian), limit)
        self._steps += int(hessian.passes / 2)
        if not enough and can_factor:
            self._factor = None  # free the old one first
            self._factor = (factor.dense if few_columns else factor.strongest)(hessian)
            # With no factorization there is no progress, so the caller damps more.
            step = attempt(self._factor, MOST_WITH_FACTOR)[0] if self._factor else np.zeros(m)
        return step, hessian.passes
