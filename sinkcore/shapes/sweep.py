"""The barycenter's sweep: fit every plan's rows, then give all plans the same columns."""

import numpy as np

from sinkcore.arrays import Array, log_sum_exp
from sinkcore.errors import InputError
from sinkcore.interfaces import Sweep
from sinkcore.numerics.anderson import anderson
from sinkcore.shapes.densities import Densities
from sinkcore.shapes.kernel import GridKernel
from sinkcore.shapes.state import BarycenterState, SelfPlan

# The errors hardly feel how narrow d is, so extrapolation could collapse it beyond recovery.
TRUST = 3.0


class BarycenterSweep(Sweep):
    """Iterative Bregman projections, on the logs of the scalings v_k stacked in one vector:

        u_k = a_k / (K v_k),   q = Π (K u_k)^λk,   v_k = q / (K u_k).

    Debiased, q has a further factor d, which is updated as d ← √(d q / K d). As d = Π v_k^λk, it
    needs no variable of its own.
    """

    can_hasten = True
    has_newton = False

    def __init__(self, densities: Densities, eps: float, debias: bool) -> None:
        self.densities, self.debias = densities, debias
        self.retune(eps, 0.0)

    def retune(self, eps: float, accuracy: float) -> None:
        grid, supports = self.densities.axes, self.densities.supports
        self.eps, self._whole = eps, GridKernel(grid, grid, eps)
        self._inward, self._outward = [], []
        for each in supports:
            self._inward.append(self._whole if each.is_whole else GridKernel(grid, each.axes, eps))
            self._outward.append(self._whole if each.is_whole else GridKernel(each.axes, grid, eps))
        self._last_fit: tuple[Array, Array, SelfPlan | None] | None = None

    def _fit_rows(self, v: Array) -> tuple[Array, SelfPlan | None]:
        # Sinkhorn asks twice: for the residual of one iteration, and to begin the next.
        if self._last_fit is None or self._last_fit[0] is not v:
            stack = v.reshape(self.densities.a.shape)
            u = np.full_like(stack, -np.inf)
            for k, each in enumerate(self.densities.supports):
                u[k][each.box] = each.log_a - self._inward[k](stack[k], each.mask)
            self._last_fit = v, u, self._self_plan(stack)
            self.work += 1
        return self._last_fit[1:]

    def _self_plan(self, stack: Array) -> SelfPlan | None:
        if not self.debias:
            return None
        log_d = self.densities.mean(stack)
        log_kd = self._whole(log_d)
        excess = log_sum_exp(log_d + log_kd) / 2
        return SelfPlan(log_d - excess, log_kd - excess)

    def __call__(self, v: Array, *, translate: bool = False) -> BarycenterState:
        u, self_plan = self._fit_rows(v)
        log_ku = np.empty_like(u)
        for k, each in enumerate(self.densities.supports):
            log_ku[k] = self._outward[k](u[k][each.box])
        self.work += 1
        return BarycenterState(self.densities, self.eps, self.work, (u, v, log_ku), self_plan)

    def rescale(self, state: BarycenterState) -> BarycenterState:
        a, v = self.densities.a, state.rescaled
        fitting, self_plan = self._fit_rows(v)  # this is the next iteration's work
        excess = np.subtract(state.u, fitting, out=np.zeros_like(a), where=a > 0)
        row_gap = self.densities.total(a * abs(np.expm1(np.minimum(excess, 650.0))))
        duals = state.u, v, state.log_ku
        return BarycenterState(self.densities, self.eps, state.work, duals, self_plan, row_gap)

    def newton_step(self, state: BarycenterState, damping: float, forcing: float) -> Array:
        raise InputError("A barycenter has no Newton step. Try Auto.")

    def hasten(self, state: BarycenterState, goal: float, limit: int) -> Array:
        """Extrapolated sweeps, with each point's error weighted by its mass."""
        masses = np.multiply.outer(self.densities.weights, state.column_target).ravel()
        error = state.rescaled - state.v
        # Anderson stops on its own measure of the error, which is only like the residual.
        goal *= float(masses @ abs(error - masses @ error)) / max(state.residual, goal)

        def step(v: Array) -> Array:
            if self.debias and self._change_of_d(state, v) > TRUST:
                return np.full_like(v, np.nan)  # which ends the attempt
            return self(v).rescaled

        return anderson(step, state.v, error, masses, goal, limit)

    def _change_of_d(self, state: BarycenterState, v: Array) -> float:
        """The mean change of log d under the state's density, apart from a constant."""
        change = self.densities.mean((v - state.v).reshape(self.densities.a.shape))
        change -= np.vdot(state.column_target, change)
        return float(np.vdot(state.column_target, abs(change)))
