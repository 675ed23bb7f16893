"""An iterate of a barycenter."""

import math
from typing import NamedTuple

import numpy as np

from sinkcore.arrays import Array, bounded_exp, log_sum_exp, squared_distances
from sinkcore.errors import InputError
from sinkcore.lazy import cached_property
from sinkcore.shapes.densities import Densities
from sinkcore.state import State
from sinkcore.transport.problem import MAX_ENTRIES

SQUARABLE = 300.0  # the logarithm of a number whose square is still a float


class SelfPlan(NamedTuple):
    """The plan diag(d) K diag(d) of mass 1, which ends up moving the barycenter to itself."""

    log_d: Array
    log_kd: Array


class BarycenterState(State):
    """The plans P_k = exp(u_k ⊕ v_k − C/ε), each from the density a_k to its `column_sums`.

    `density` is the weighted geometric mean of those, scaled to mass 1: the barycenter so far.
    """

    def __init__(
        self,
        densities: Densities,
        eps: float,
        work: float,
        duals: tuple[Array, Array, Array],
        self_plan: SelfPlan | None,
        row_gap: float = 0.0,
    ) -> None:
        """Take the `duals` u, v and log(K exp u), and measure the gaps."""
        self.densities, self.eps, self.work, self.self_plan = densities, eps, work, self_plan
        self.u, self.v, self.log_ku = duals
        log_columns = self.v.reshape(self.u.shape) + self.log_ku
        log_q = densities.mean(log_columns)
        log_q -= log_sum_exp(log_q)
        self.column_sums, self.column_target = bounded_exp(log_columns), bounded_exp(log_q)
        self.density = self.column_target.reshape(densities.grid)
        column_gap = densities.total(abs(self.column_sums - self.column_target))
        self.residual = row_gap + column_gap
        self._gaps = {"marginal_gap": self.residual, "row_gap": row_gap, "column_gap": column_gap}
        if self_plan:
            log_sums = self_plan.log_d + self_plan.log_kd
            self._gaps["self_gap"] = max(
                float(abs(bounded_exp(log_sums) - self.column_target).sum()),
                _held_back(log_q - self_plan.log_d, self_plan.log_kd),
            )
            self.residual += self._gaps["self_gap"]
            log_q += (log_q - log_sums) / 2
        self.rescaled = (log_q - self.log_ku).ravel()

    @property
    def f(self) -> Array:
        return self.eps * self.u.reshape(-1, *self.densities.grid)

    @property
    def g(self) -> Array:
        return self.eps * self.v.reshape(-1, *self.densities.grid)

    @cached_property
    def _gain(self) -> float:
        """The rows' term in the dual: Σ λk ⟨a_k, u_k⟩."""
        each = zip(self.densities.weights, self.densities.supports, self.u, strict=True)
        return float(sum(weight * (s.masses @ u[s.box][s.mask]) for weight, s, u in each))

    @cached_property
    def dual(self) -> float:
        """A lower bound on the objective, at any iterate. docs/shapes.md derives both forms."""
        if self.self_plan:
            return self.optimum - self.eps * self._log_shortfall(self.self_plan)
        least = self.densities.mean(self.v.reshape(self.u.shape)).min()
        return self.eps * float(self._gain + least - self.densities.total(self.column_sums))

    @property
    def optimum(self) -> float:
        if not self.self_plan:
            return self.dual
        log_mass = log_sum_exp(self.densities.mean(self.log_ku) + self.self_plan.log_d)
        return self.eps * (self._gain - log_mass - 0.5)

    def _log_shortfall(self, self_plan: SelfPlan) -> float:
        """The debiased dual's penalty log √⟨z, K z⟩, for a z with K z ≥ G = Π (K u_k)^λk.

        A multiple ρ d will do. But one faint point can make ρ huge, so also try less, and add to z
        what is then missing.
        """
        log_g = self.densities.mean(self.log_ku)
        log_g -= log_sum_exp(log_g + self_plan.log_d)
        price = float((log_g - self_plan.log_kd).max())
        if log_g.max() > SQUARABLE:
            return price
        # No row of K sums to more, so ⟨z, K z⟩ is at most this times |z|².
        largest = math.prod(1 + math.sqrt(math.pi * self.eps) * (n - 1) for n in log_g.shape)
        g, kd = bounded_exp(log_g), bounded_exp(self_plan.log_kd)
        for multiple in 1 + self._gaps["self_gap"] * 4.0 ** np.arange(5):
            missing = np.linalg.norm(np.maximum(g - multiple * kd, 0))
            price = min(price, math.log(multiple + math.sqrt(largest) * missing))
        return price

    @property
    def dual_noise(self) -> float:
        return 1e-15 * (len(self.densities.grid) + 100 * self.eps)

    def gaps(self) -> dict[str, float]:
        return self._gaps

    def build_plan(self) -> Array:
        """The k plans, with a picture's points numbered row by row."""
        count, size = len(self.u), self.density.size
        if count * size**2 > MAX_ENTRIES:
            raise InputError(
                f"The {count} plans between {size:,} points would have more than "
                f"{MAX_ENTRIES:,} entries. Use the potentials f and g, or a coarser grid."
            )
        places = np.meshgrid(*self.densities.axes, indexing="ij")
        points = np.column_stack([place.ravel() for place in places])
        exponents = self.u.reshape(count, size, 1) + self.v.reshape(count, 1, size)
        exponents -= squared_distances(points, points) / self.eps
        plans: Array = np.exp(exponents, out=exponents)
        return plans

    def verify(self) -> float:
        return self.residual  # the kernel takes no shortcuts


def _held_back(log_g: Array, log_kd: Array) -> float:
    """The share of G = q/d above K d: a violation that the sums hide where d has vanished."""
    share = bounded_exp(log_g - log_sum_exp(log_g))
    return float(-(share * np.expm1(np.minimum(log_kd - log_g, 0))).sum())
