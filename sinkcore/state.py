"""One iterate of a run, whatever the problem."""

import math
from abc import ABC, abstractmethod
from enum import StrEnum

from sinkcore.arrays import Array
from sinkcore.lazy import cached_property


class Status(StrEnum):
    """A run's status. Each member equals its text.

    It is "running", "converged" (the plan meets the tolerance), "out of iterations", or "diverged"
    (the state is then the last finite one).
    """

    RUNNING = "running"
    CONVERGED = "converged"
    OUT_OF_ITERATIONS = "out of iterations"
    DIVERGED = "diverged"


class State(ABC):
    """One iterate: dual variables, and what they imply. Anything dense is built when first read.

    Attributes:
        iteration: The iteration's number, from 1.
        seconds: The solver's time so far, without the caller's.
        work: Passes over the kernel so far: two a Sinkhorn iteration; NaN for your own function.
        eps: The iterate's ε, which is above the problem's while a method is still lowering it.
        residual: The marginals' L1 distance from their optimality conditions. Runs stop on it.
        status: A `Status`; only the last state of a run is not "running".
        message: A sentence on how the run ended and what to try; only on the last state.
    """

    # Stamped by the driver.
    iteration = 0
    seconds = 0.0
    status = Status.RUNNING
    message = ""

    # Set by the methods that have them.
    halfway: "State | None" = None  # the same iteration before its column update
    mu: float | None = None
    momentum: Array | None = None  # Acc-Sinkhorn's y
    stable: bool | None = None  # whether its conditions (35) held, if they were checked

    eps: float  # above the problem's while a method is still cooling
    work: float  # passes over the kernel since the run began
    v: Array  # the column potential over ε: the variable that methods iterate on
    rescaled: Array  # S(v): v after the columns are rescaled
    residual: float
    column_sums: Array
    column_target: Array

    @property
    @abstractmethod
    def f(self) -> Array:
        """The row potential, in the units of the cost."""

    @property
    @abstractmethod
    def g(self) -> Array:
        """The column potential; in quantile regression, the covariates' multipliers."""

    @cached_property
    def plan(self) -> Array:
        """The dense plan, built once. For transport it is exp((f ⊕ g − C)/ε)."""
        return self.build_plan()

    def surely_above(self, residual: float) -> bool:
        """A cheap test: true only if the state's residual is finite and above `residual`."""
        return False

    def at_best_shift(self) -> "State":
        """The state with its potentials shifted to the (f + λ, g − λ) that maximizes the dual.

        The plan and the residual stay. Only on a relaxed problem does λ matter.
        """
        return self

    @abstractmethod
    def build_plan(self) -> Array:
        """The dense plan, without keeping it."""

    @property
    @abstractmethod
    def dual(self) -> float:
        """The dual objective D."""

    @property
    def optimum(self) -> float:
        """The best estimate of D*: `dual`, unless the problem has one that converges faster."""
        return self.dual

    def dual_at(self, eps: float) -> float:
        """The dual objective at another `eps`, such as an annealing's last. NaN if not known."""
        return self.dual if eps == self.eps else math.nan

    @property
    @abstractmethod
    def dual_noise(self) -> float:
        """The largest change in `dual` that rounding alone can cause."""

    @abstractmethod
    def gaps(self) -> dict[str, float]:
        """The constraint violations in L1, by name.

        Every problem has `marginal_gap`. Transport and barycenters split it into `row_gap` and
        `column_gap`. Quantile regression adds `independence_gap`, and debiasing `self_gap`.
        """

    @abstractmethod
    def verify(self) -> float:
        """The residual measured on the plan itself, with none of the kernel's shortcuts."""
