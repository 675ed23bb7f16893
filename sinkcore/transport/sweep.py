"""Sinkhorn's two updates, for balanced, semi-relaxed and unbalanced transport alike."""

from collections.abc import Callable
from weakref import WeakMethod

import numpy as np

from sinkcore.arrays import Array, log_sum_exp
from sinkcore.interfaces import Sweep
from sinkcore.numerics.anderson import anderson
from sinkcore.transport.kernel import Kernel
from sinkcore.transport.newton import NewtonSystem
from sinkcore.transport.state import TransportState
from sinkcore.transport.support import Support

SAFE_EXPONENT = 200  # two such scalings and a kernel's entry multiply within a float's range


class TransportSweep(Sweep):
    """Sinkhorn's updates of u = f/ε and v = g/ε. With λ = τ/(τ+ε), which is 1 on a hard side:

    u ← λa (log a − log Σ_j exp(v_j − C_ij/ε)),  and likewise v.
    """

    can_hasten = True

    def __init__(self, support: Support, eps: float, accuracy: float) -> None:
        self.support, self.work = support, 0.0
        self.log_a = support.log_a
        if support.offset is not None:
            # Taking a constant out of a relaxed row's costs is the same as reweighting the row.
            self.log_a = support.log_a - support.offset / support.tau_a
        # Weak, because a state must not keep the kernel alive.
        self._into_plan: WeakMethod[Callable[[TransportState], Array]] = WeakMethod(self.into_plan)
        self.kernel = Kernel(support, eps, accuracy)
        self.retune(eps, accuracy)

    def release(self) -> Array | None:
        self.newton = NewtonSystem()
        return self.kernel.release()

    def into_plan(self, state: TransportState) -> Array:
        """The state's plan on the support, written over the kernel."""
        scalable = self.kernel.plain and state.eps == self.eps
        buffer, largest = self.release(), max(abs(state.u).max(), abs(state.v).max())
        if buffer is None or not scalable or largest > SAFE_EXPONENT:
            return state.support_plan(buffer)
        # Two products cost a fraction of an exponential.
        buffer *= np.exp(state.u)[:, None]
        buffer *= np.exp(state.v)
        return buffer

    def retune(self, eps: float, accuracy: float) -> None:
        self.eps, self.kernel = eps, Kernel(self.support, eps, accuracy, self.release())
        # 1 − λ, formed directly because at large τ the subtraction would lose it.
        self.slack_a = eps / (self.support.tau_a + eps)
        self.slack_b = eps / (self.support.tau_b + eps)
        self._last_rows: tuple[Array, Array] | None = None

    def log_row_sums(self, v: Array) -> Array:
        # Sinkhorn asks twice: for the residual of one iteration, and to begin the next.
        if self._last_rows is None or self._last_rows[0] is not v:
            self._last_rows = v, self.kernel.log_row_sums(v)
            self.work += 1
        return self._last_rows[1]

    def log_column_sums(self, u: Array) -> Array:
        self.work += 1
        return self.kernel.log_column_sums(u)

    def __call__(self, v: Array, *, translate: bool = False) -> TransportState:
        log_rows, shift = self.log_row_sums(v), 0.0
        u = self.log_a - log_rows
        if self.slack_a:
            u *= 1 - self.slack_a
        if translate and (self.slack_a or self.slack_b):
            shift = self._best_shift(u + log_rows, v)
            u += self.slack_a * shift
        log_columns = self.log_column_sums(u)
        state = self.state(u, v, log_rows, log_columns, shift)
        state.rescaled = self.support.log_b - log_columns
        if self.slack_b:
            state.rescaled = (1 - self.slack_b) * state.rescaled - self.slack_b * shift
        self._log_columns = log_columns
        return state

    def _best_shift(self, log_row_mass: Array, v: Array) -> float:
        """The constant to add to v so that the plan's mass is what the columns ask for.

        This is the translation of Séjourné, Vialard and Peyré (arXiv:2201.00730), with the row
        update solved along with it.
        """
        softness = self.eps / self.support.tau_b
        asked = log_sum_exp(self.support.log_b - softness * v)
        return (asked - log_sum_exp(log_row_mass)) / (self.slack_a + softness)

    def hasten(self, state: TransportState, goal: float, limit: int) -> Array:
        """Extrapolated sweeps, which use the stored kernel as it is and check none of its sums."""
        kernel, mass = self.kernel, state.column_target.sum()
        if kernel.matrix is None or kernel.patched:
            kernel.rebuild(state.v)
        matrix, transposed, dtype = kernel.matrix, kernel.transposed, kernel.matrix.dtype
        # The same updates on x = v − v0 and on exp(u − u0), each up to a constant.
        power_a, power_b = 1 - self.slack_a, 1 - self.slack_b
        log_a = power_a * self.log_a - self.slack_a * kernel.u0
        a = np.exp(log_a - log_a.max()).astype(dtype)
        log_b = power_b * self.support.log_b - self.slack_b * kernel.v0

        def step(x: Array) -> Array:
            self.work += 2
            rows = matrix.dot(np.exp(x).astype(dtype, copy=False))
            columns = transposed.dot(a / (rows**power_a if self.slack_a else rows))
            logs = np.log(columns, dtype=np.float64)
            moved: Array = log_b - (power_b * logs if self.slack_b else logs)
            return moved

        x = state.v - kernel.v0
        x -= (x.max() + x.min()) / 2
        error, weights = state.rescaled - state.v, state.column_target / mass
        with np.errstate(all="ignore"):  # an overflow only ends the attempt
            x = anderson(step, x, error, weights, power_b * goal / mass, limit)
        v: Array = x + kernel.v0
        v -= v.sum() / len(v)
        return v

    def rescale(self, state: TransportState) -> TransportState:
        v = state.rescaled
        # The row sums belong to the next iteration's work, so that each iteration counts two.
        after = self.state(state.u, v, self.log_row_sums(v), self._log_columns, state.shift)
        after.work = state.work
        return after

    def state(
        self, u: Array, v: Array, log_rows: Array, log_columns: Array, shift: float = 0.0
    ) -> TransportState:
        logs = log_rows, log_columns
        state = TransportState(self.support, self.eps, self.work, (u, v, shift), logs, True)
        state.into_plan, state.rounding = self._into_plan, self.kernel.rounding
        return state

    def newton_step(self, state: TransportState, damping: float, forcing: float) -> Array:
        kernel = self.kernel
        if (
            kernel.matrix is None
            or kernel.patched
            or not np.ptp(state.v - kernel.v0) < kernel.reach
        ):
            kernel.rebuild(state.v)
        step, passes = self.newton.solve(self.kernel, state, 1 - self.slack_a, damping, forcing)
        self.work += passes
        return step
