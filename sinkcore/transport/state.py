"""An iterate of a transport problem."""

import copy
import math
from collections.abc import Callable
from typing import Any
from weakref import WeakMethod

import numpy as np

from sinkcore.arrays import Array, bounded_exp, row_blocks, total
from sinkcore.lazy import cached_property
from sinkcore.numerics.blocks import map_rows
from sinkcore.state import State
from sinkcore.transport.support import Support

UNCLIPPED = 1e150  # a target whose mass is within this factor of 1 has not been cut by bounded_exp


class _Measured:
    """An attribute that `_measure` sets, along with the others of its kind."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, state: "TransportState | None", owner: type | None = None) -> Any:
        if state is None:
            return self
        state._measure()
        return getattr(state, self._name)


class TransportState(State):
    """The plan exp(u_i + v_j − C_ij/ε) on the support, with f = ε(u − shift), g = ε(v + shift).

    The shift is kept apart because at large τ it is large, and would cost u and v their digits.
    """

    rounding = 0.0  # the relative error of its sums, if they were taken in single precision
    into_plan: "WeakMethod[Callable[[TransportState], Array]] | None" = None  # spends the kernel

    def __init__(
        self,
        support: Support,
        eps: float,
        work: float,
        potentials: tuple[Array, Array, float],
        sums: tuple[Array, Array],
        in_logs: bool = False,
    ) -> None:
        """Take the plan's row and column `sums`; or if `in_logs`, their logs less u and v."""
        self.support, self.eps, self.work = support, eps, work
        self.u, self.v, self.shift = potentials
        self._sums, self._in_logs = sums, in_logs

    # Most states of a run with no history are never looked at, so these wait until one is read.
    row_sums, column_sums = _Measured(), _Measured()
    row_target, column_target = _Measured(), _Measured()
    residual, _errors = _Measured(), _Measured()
    _best_shift, _best_targets = _Measured(), _Measured()

    def _measure(self) -> None:
        support, (rows, columns) = self.support, self._sums
        if self._in_logs:
            rows, columns = bounded_exp(self.u + rows), bounded_exp(self.v + columns)
        self.row_sums, self.column_sums = rows, columns
        self.row_target, self.column_target = self._best_targets = support.a, support.b
        self._best_shift = 0.0
        if support.relaxed:
            self._relax_targets()
        self._errors = row_error, column_error = self._errors_of(rows, columns)
        self.residual = row_error + column_error

    def surely_above(self, residual: float) -> bool:
        """Test the residual cheaply, by the error of the heaviest line of each hard side."""
        if self._in_logs:
            for side, line, weight in self.support.heaviest:
                log_sum = (self.v if side else self.u).item(line) + self._sums[side].item(line)
                # The last term allows for an exp that rounds otherwise than NumPy's.
                if abs(math.exp(min(log_sum, 600.0)) - weight) > residual + 1e-12 * weight:
                    return True
        return False

    @cached_property
    def _f(self) -> Array:
        f, offset = self.eps * (self.u - self.shift if self.shift else self.u), self.support.offset
        return f if offset is None else f + offset

    @cached_property
    def _g(self) -> Array:
        g = self.eps * (self.v + self.shift if self.shift else self.v)
        return g if self.support.column_offset is None else g + self.support.column_offset

    def _relax_targets(self) -> None:
        """Set the relaxed targets, the shift λ that maximizes the dual, and the targets there.

        (f + λ, g − λ) has the same plan for every λ, so the residual must not depend on it.
        """
        tau_a, tau_b = self.support.tau_a, self.support.tau_b
        if tau_a < math.inf:
            self.row_target = bounded_exp(self.support.log_a - self._f / tau_a)
        if tau_b < math.inf:
            self.column_target = bounded_exp(self.support.log_b - self._g / tau_b)
        rows, columns = self._best_targets = self.row_target, self.column_target
        masses = float(total(rows)), float(total(columns))
        if min(masses) > 1 / UNCLIPPED and max(masses) < UNCLIPPED:
            self._best_shift = shift = math.log(masses[0] / masses[1]) / (1 / tau_a + 1 / tau_b)
            self._best_targets = rows * math.exp(-shift / tau_a), columns * math.exp(shift / tau_b)

    def _errors_of(self, row_sums: Array, column_sums: Array) -> tuple[float, float]:
        """The row part and the column part of the residual."""
        rows, columns = self._best_targets
        return float(total(abs(row_sums - rows))), float(total(abs(column_sums - columns)))

    def at_best_shift(self) -> "TransportState":
        if not self._best_shift:
            return self
        moved, shift = copy.copy(self), self._best_shift
        moved._f, moved._g, moved._best_shift = self._f + shift, self._g - shift, 0.0
        moved.shift = self.shift - shift / self.eps
        moved.row_target, moved.column_target = self._best_targets
        for stale in "_potentials", "dual":
            vars(moved).pop(stale, None)
        return moved

    @cached_property
    def _potentials(self) -> tuple[Array, Array]:
        return self.support.embed_potentials(self._f, self._g, self.eps)

    @property
    def f(self) -> Array:
        return self._potentials[0]

    @property
    def g(self) -> Array:
        return self._potentials[1]

    @cached_property
    def dual(self) -> float:
        s = self.support
        gained = _conjugate(s.a, self._f, s.tau_a) + _conjugate(s.b, self._g, s.tau_b)
        # A stranded line pays its whole price, as its potential is unbounded.
        gained += s.stranded_a * s.tau_a if s.stranded_a else 0.0
        gained += s.stranded_b * s.tau_b if s.stranded_b else 0.0
        return gained - self.eps * float(total(self.row_sums))

    def dual_at(self, eps: float) -> float:
        if eps == self.eps:
            return self.dual
        ratio, mass = self.eps / eps, 0.0
        for rows in row_blocks(len(self.u), len(self.v)):
            z = self.support.exponent(rows, ratio * self.v, eps) + ratio * self.u[rows, None]
            mass += float(bounded_exp(z[z > -60]).sum())
        return self.dual + self.eps * float(self.row_sums.sum()) - eps * mass

    @property
    def dual_noise(self) -> float:
        size = self.row_target @ abs(self._f) + self.column_target @ abs(self._g)
        entropy = self.eps * float(self.row_target.sum())
        return 2e-15 * float(size + abs(self.dual) + 10 * entropy) + self.rounding * entropy

    def gaps(self) -> dict[str, float]:
        s, (rows, columns) = self.support, self._errors
        if s.relaxed:  # its targets are not the weights
            rows = float(total(abs(self.row_sums - s.a))) + s.stranded_a
            columns = float(total(abs(self.column_sums - s.b))) + s.stranded_b
        return {"marginal_gap": rows + columns, "row_gap": rows, "column_gap": columns}

    def plan_rows(self, rows: slice, out: Array | None = None) -> Array:
        """Some rows of the plan on the support."""
        z = self.support.exponent(rows, self.v, self.eps, out)
        z += self.u[rows, None]
        if z.min() > -700 and z.max() < 650:
            return np.exp(z, out=z)
        # exp is slow where it underflows, so stop short of that and subtract the floor.
        np.exp(np.clip(z, -700.0, 650.0, out=z), out=z)
        z -= _FLOOR
        return z

    def support_plan(self, out: Array | None = None) -> Array:
        plan = np.empty(self.support.cost.shape) if out is None else out
        map_rows(lambda rows: self.plan_rows(rows, plan[rows]), *plan.shape)
        return plan

    def build_plan(self) -> Array:
        return self.support.embed(self.support_plan())

    def verify(self) -> float:
        # The check nearly always passes, so the plan may take the kernel's memory.
        into_plan = self.into_plan() if self.into_plan else None
        plan = into_plan(self) if into_plan else self.support_plan()
        self.plan = self.support.embed(plan)
        return sum(self._errors_of(plan @ np.ones(len(self.v)), np.ones(len(self.u)) @ plan))


_FLOOR = np.exp(np.full(1, -700.0))[0]


def _conjugate(weights: Array, potential: Array, tau: float) -> float:
    """A side's term in the dual: <a, f> if it is hard, τ <a, 1 − exp(−f/τ)> if relaxed."""
    if tau == math.inf:
        return float(weights.dot(potential))
    return -tau * float(weights.dot(np.expm1(np.minimum(potential / -tau, 400.0))))
