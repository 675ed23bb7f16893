"""The modes of Sinkhorn's error near the optimum, and the rates at which they shrink."""

import math

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import connected_components

from sinkcore.arrays import Array, Mask, bounded_exp
from sinkcore.transport.problem import Transport

FLAT = 1e-12  # a smaller curvature cannot be told from rounding
NEWTON_STEPS = 20
NEGLIGIBLE = 1e-18  # of the mass: rounding decides a mode's value on a lighter line


class Modes:
    """The patterns of prices that an iteration only shrinks, from the slowest to the fastest.

    With the rows' prices at their best, the dual is a function of the columns' alone. Its modes are
    the right singular vectors of the best plan, once each entry is divided by the root of its two
    sums. Sinkhorn multiplies a mode by σ², and by τ/(τ+ε) for each relaxed side.

    Args:
        problem: A transport problem.
        f, g: Its optimal potentials, to a small residual. They are refined to rounding.
        of_rows: Exchange the two sides. The attributes' "rows" are then the problem's columns.

    Attributes:
        lines, others: The indices of the columns, and of the rows, that have mass.
        best, best_others: Their optimal prices.
        log_shares: For each row, the log of the share of its mass that each column gets.
        sums, other_sums: The best plan's column sums and row sums.
        rates: The factor by which Sinkhorn multiplies each mode.
        shapes: A row for each mode: its change in each price, with a mean square of 1 by mass.
    """

    def __init__(self, problem: Transport, f: Array, g: Array, of_rows: bool = False) -> None:
        support, self.eps, self.of_rows = problem.support, problem.eps, of_rows
        sides = (
            (support.rows, support.a, problem.tau_a),
            (support.columns, support.b, problem.tau_b),
        )
        (self.others, a, tau_a), (self.lines, b, tau_b) = sides[::-1] if of_rows else sides
        cost = (problem.cost.T if of_rows else problem.cost)[np.ix_(self.others, self.lines)]
        self.relaxed = support.relaxed
        self.other_softness, self.softness = self.eps / (tau_a + self.eps), self.eps / tau_b
        self._blocks = _blocks(np.isfinite(cost))
        self.best = (f if of_rows else g)[self.lines]

        self._fit(cost, a)
        for _ in range(NEWTON_STEPS):
            gradient = self.shapes @ (b * bounded_exp(-self.best / tau_b) - self.sums)
            curvatures = (1 + self.softness) * (1 - self.rates) * self.sums.sum()
            curved = self.rates < 1 - FLAT
            step = (gradient[curved] / curvatures[curved]) @ self.shapes[curved]
            size = float(abs(step).max())
            self.best = self.best + self.eps * step / max(size, 1)
            self._fit(cost, a)
            if size < 1e-6:  # it leaves an error of its square
                break
        # A run starts from zero, and is drawn going forward.
        self.shapes *= np.where(self.errors(np.zeros(len(self.lines))) > 0, -1, 1)[:, None]

    def _fit(self, cost: Array, a: Array) -> None:
        """Find the plan with the rows at their best for the columns' prices, and its modes."""
        with np.errstate(over="ignore"):  # a huge cost over ε is as good as infinite
            exponents = (self.best - cost) / self.eps
        logs = log_sums(exponents)
        self.log_shares = exponents - logs[:, None]
        self.best_others = (1 - self.other_softness) * self.eps * (np.log(a) - logs)
        self.other_sums = a * bounded_exp(self.other_softness * (logs - np.log(a)))
        self.shares = np.exp(np.maximum(self.log_shares, -350))
        self.sums = np.maximum(self.other_sums @ self.shares, 1e-300)
        self._decompose()

    def _decompose(self) -> None:
        roots = np.sqrt(self.sums / self.sums.sum())
        scaled = np.sqrt(self.other_sums)[:, None] * self.shares / np.sqrt(self.sums)
        # A constant on a block has σ = 1. It is moved to −1, so that it mixes with no slow mode.
        constants = self._blocks * roots
        constants /= np.linalg.norm(constants, axis=1, keepdims=True)
        squares, vectors = np.linalg.eigh(scaled.T @ scaled - 2 * constants.T @ constants)
        count = len(constants)
        squares, vectors = np.clip(squares[count:][::-1], 0, 1), vectors.T[count:][::-1]
        if self.relaxed:  # only then does a constant change the dual
            squares, vectors = np.r_[np.ones(count), squares], np.vstack([constants, vectors])
        self.rates: Array = squares * (1 - self.other_softness) / (1 + self.softness)
        self.shapes: Array = np.where(roots**2 > NEGLIGIBLE, vectors / roots, 0.0)

    def errors(self, prices: Array) -> Array:
        """The error in each mode of these `prices` of the `lines`, or of each row of them."""
        errors: Array = ((prices - self.best) * (self.sums / self.sums.sum())) @ self.shapes.T
        return errors

    def shape_on_others(self, mode: int) -> Array:
        """For each row, the mean of a mode over the columns that it sends to."""
        means: Array = self.shares @ self.shapes[mode]
        return means

    @property
    def critical_mu(self) -> float:
        """The fixed μ below which Acc-Sinkhorn's slowest mode swings; NaN if it has none.

        On a mode of rate ρ, a step of Algorithm 1 is a 2 × 2 matrix. Its eigenvalues meet where
        α² + (1 − √ρ)² (1 + α) = 2 (1 − ρ), with α² = 2μ. That is near μ = 1 − ρ.
        """
        # On a relaxed problem its sweep solves for the constant, so that mode is not its own.
        if len(self.rates) <= self.relaxed:
            return math.nan
        rate = float(self.rates[int(self.relaxed)])
        small = (1 - math.sqrt(rate)) ** 2
        alpha = math.sqrt(small**2 / 4 - small + 2 * (1 - rate)) - small / 2
        return alpha**2 / 2


def log_sums(exponents: Array) -> Array:
    """log Σ exp along each row."""
    top = exponents.max(axis=1)
    logs: Array = top + np.log(np.exp(np.maximum(exponents - top[:, None], -60)).sum(axis=1))
    return logs


def _blocks(allowed: Mask) -> Mask:
    """A mask of the columns for each group that no allowed route joins to another."""
    if allowed.all():
        return allowed[:1]
    routes = allowed.astype(np.float32)
    count, labels = connected_components(csr_array(routes.T @ routes))
    blocks: Mask = labels == np.arange(count)[:, None]
    return blocks


def birkhoff_rate(problem: Transport) -> float:
    """Birkhoff's bound on Sinkhorn's rate, from the first iteration on: tanh²(Δ/4ε).

    It is NaN if the problem is relaxed, or a pair is forbidden.
    """
    if problem.support.relaxed or problem.support.has_forbidden:
        return math.nan
    cost, limit = problem.support.cost, 80 * problem.eps
    diameter = 0.0  # Δ, the largest C_ik + C_jl − C_jk − C_il: the most that a swap saves
    for i, row in enumerate(cost):
        diameter = max(diameter, float(np.ptp(cost[i:] - row, axis=1).max()))
        if diameter > limit:  # the rate is 1, to rounding
            break
    return math.tanh(diameter / (4 * problem.eps)) ** 2
