"""The transport problem: what the caller passed, checked."""

import math
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sinkcore import validation
from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.interfaces import EXACT, Kind, Sketch
from sinkcore.transport.sketch import sketch
from sinkcore.transport.support import Support
from sinkcore.transport.sweep import TransportSweep

MAX_ENTRIES = 400_000_000  # 20,000 × 20,000: 3.2 GB, and as much again for the plan


class Transport:
    """An entropic optimal transport problem: balanced, semi-relaxed or unbalanced.

    Its solution is the plan P ≥ 0 that minimizes

        ⟨C, P⟩ + ε Σ P (log P − 1) + τa KL(P1 | a) + τb KL(Pᵀ1 | b)

    with KL(x | y) = Σ x log(x/y) − x + y. With no τ it is balanced (Cuturi, arXiv:1306.0895), with
    one semi-relaxed (Fukunaga and Kasai, arXiv:2205.13846), and with both unbalanced.

    Args:
        cost: The n × m matrix C, which is never rescaled. An infinite entry forbids its pair. A
            float64 array is not copied, so leave it unchanged while the problem or its solutions
            are in use. A sparse matrix is refused: pass `.toarray()`, with `inf` for the pairs to
            forbid. So is a tensor that needs gradients: pass `.detach().cpu()`.
        a: The n weights of the rows; by default 1/n each. Some may be zero. A pandas Series with
            the labels of `cost.index` in another order is matched by label, with a warning; any
            other goes by position. The plan is an array in the cost's order.
        b: The m weights of the columns; by default 1/m each. Labels are matched to `cost.columns`.
        eps: The weight ε of the entropy, in the units of the cost. Smaller is sharper and slower.
        tau_a: The price τa of missing the row sums, in the units of the cost. None or infinity
            makes them a constraint.
        tau_b: The price τb of missing the column sums. None or infinity makes them a constraint.

    Attributes:
        cost, a, b, eps, tau_a, tau_b: The arguments as float64, with infinity for a hard side.

    Raises:
        InputError: If an argument is malformed, the cost has more than 400 million entries, a
            balanced problem's masses differ, or no plan can avoid the forbidden pairs. The last
            message names the rows and columns at fault.
    """

    parameters = "eps", "tau", "tau_a", "tau_b"  # what `scan` may vary

    def __init__(
        self,
        cost: ArrayLike,
        a: ArrayLike | None = None,
        b: ArrayLike | None = None,
        eps: float = 1e-3,
        *,
        tau_a: float | None = None,
        tau_b: float | None = None,
    ) -> None:
        _refuse_huge(getattr(cost, "shape", ()))  # before a conversion could copy it
        matrix = validation.real_array("cost", cost)
        if matrix.ndim != 2 or not matrix.size:
            raise InputError(f"cost must be a non-empty 2-D matrix; its shape is {matrix.shape}.")
        self.cost = np.ascontiguousarray(matrix)
        self.eps = validation.number("eps (ε)", eps)
        self.tau_a, self.tau_b = _tau("tau_a", tau_a), _tau("tau_b", tau_b)
        a = validation.aligned("a", a, "index", "cost", cost, "index")
        b = validation.aligned("b", b, "index", "cost", cost, "columns")
        self.a = validation.weights("a", a, matrix.shape[0], "rows")
        self.b = validation.weights("b", b, matrix.shape[1], "columns")
        # As given, since matching the masses a second time could move their last digits.
        self._weights = [None if each is None else np.asarray(each).copy() for each in (a, b)]
        if self.kind == "balanced":
            self._match_masses(_precision(a), _precision(b))
        self.support = Support(self.cost, self.a, self.b, self.eps, self.tau_a, self.tau_b)

    def with_parameters(self, **changes: Any) -> "Transport":
        """A copy of the problem with other parameters. `tau` sets each side that is relaxed."""
        taus = {"tau_a": self.tau_a, "tau_b": self.tau_b}
        if "tau" in changes:
            if self.kind == "balanced":
                raise InputError("A balanced problem has no tau. Scan tau_a or tau_b instead.")
            tau = _tau("tau", changes.pop("tau"))
            taus = {side: tau for side, value in taus.items() if value < math.inf}
        a, b = self._weights
        return Transport(self.cost, a, b, **{"eps": self.eps, **taus, **changes})

    def _match_masses(self, precision_a: float, precision_b: float) -> None:
        """Equalize masses that differ by rounding alone, by rescaling the less precise side."""
        mass_a, mass_b = self.a.sum(), self.b.sum()
        if not math.isclose(mass_a, mass_b, rel_tol=max(precision_a, precision_b, 1e-6)):
            raise InputError(
                f"A balanced problem needs equal masses, but a sums to {mass_a:.9g} and b to "
                f"{mass_b:.9g}. Normalize them, or relax a marginal with tau_a or tau_b."
            )
        if precision_a > precision_b:
            self.a *= mass_b / mass_a
        else:
            self.b *= mass_a / mass_b

    @property
    def kind(self) -> Kind:
        """The kind of problem: "balanced", "semi-relaxed" or "unbalanced"."""
        kinds: tuple[Kind, ...] = ("balanced", "semi-relaxed", "unbalanced")
        return kinds[math.isfinite(self.tau_a) + math.isfinite(self.tau_b)]

    @property
    def mass(self) -> float:
        """The plan's mass: that of a hard side, or else what one pair of cost 0 would carry."""
        a, b = float(self.support.a.sum()), float(self.support.b.sum())
        if self.kind != "unbalanced":
            return a if self.tau_a == math.inf else b
        total = self.tau_a + self.tau_b + self.eps
        return math.pow(a, self.tau_a / total) * math.pow(b, self.tau_b / total)

    @property
    def cost_range(self) -> float:
        """The spread of the costs, without the pairs that cost too much to carry any mass."""
        return self.support.cost_range

    @property
    def start(self) -> Array:
        """The v = g/ε at which methods start, for g = 0."""
        return np.zeros(len(self.support.b))

    def carry(self, v: Array, ratio: float) -> Array:
        """Convert `v` to the equivalent one for an ε that is `ratio` times smaller."""
        # The part of g that is ε·log b shrinks with ε; the rest stays.
        carried: Array = (v - self.support.log_b) * ratio + self.support.log_b
        return carried

    def sweep(self, eps: float | None = None, accuracy: float = EXACT) -> TransportSweep:
        """A new sweep of Sinkhorn's updates at `eps`, with sums of this relative `accuracy`."""
        return TransportSweep(self.support, eps or self.eps, accuracy)

    def sketch(self, eps: float) -> Sketch | None:
        """A problem at `eps` with nearby points merged, or None if that would not help."""
        return sketch(self.support, partial(Transport, eps=eps, tau_a=self.tau_a, tau_b=self.tau_b))

    def __repr__(self) -> str:
        n, m = self.cost.shape
        return f"<Transport {n}×{m}, {self.kind}, eps={self.eps:g}>"


def _refuse_huge(shape: tuple[int, ...]) -> None:
    if math.prod(shape) > MAX_ENTRIES:
        raise InputError(
            f"cost is too large: shape {shape} has more than {MAX_ENTRIES:,} entries "
            "(20,000 × 20,000). Subsample the points."
        )


def _tau(name: str, value: Any) -> float:
    if value is None or (isinstance(value, float | np.floating) and value == math.inf):
        return math.inf
    return validation.number(f"{name} (τ)", value)


def _precision(weights: Any) -> float:
    dtype = np.asarray(weights).dtype
    return float(4 * np.finfo(dtype).eps) if dtype.kind == "f" else 0.0
