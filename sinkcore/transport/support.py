"""A transport problem in the form the iterations want: no zero weights, no large offsets."""

import math

import numpy as np

from sinkcore import validation
from sinkcore.arrays import Array, Indices
from sinkcore.errors import InputError
from sinkcore.numerics.blocks import map_rows
from sinkcore.transport import forbidden

UNDERFLOW = 800  # exp(−800) is zero
WIDE_RANGE = 1e6  # in ε: beyond it, look for huge costs that would cost the others their digits
FAR_COLUMN = 1e9  # in ε: from here a column's least cost would keep its sum from reaching 1e-6


class Support:
    """The rows and columns that can carry mass, with the cost C − offset ⊕ column_offset.

    Its cost is infinite where the caller's is, and from `prohibitive` up.
    """

    def __init__(
        self, cost: Array, a: Array, b: Array, eps: float, tau_a: float, tau_b: float
    ) -> None:
        self.full_cost, self.tau_a, self.tau_b = cost, tau_a, tau_b
        self.stored = isinstance(cost, np.ndarray)  # if not, no second matrix may be made of it
        self.relaxed = min(tau_a, tau_b) < math.inf
        self._weights = a, b
        self.stranded_a = self.stranded_b = 0.0  # relaxed mass whose every pair is forbidden
        self.prohibitive = math.inf

        lowest, tops = _row_extremes(cost)
        if not lowest.min() > -math.inf:
            validation.require_costs("cost", cost)
        self._keep(np.flatnonzero(a), np.flatnonzero(b))
        if not self.whole:
            lowest, tops = _row_extremes(self.cost)
        self.has_forbidden = bool(tops.max() == math.inf)
        if self.has_forbidden:
            self._drop_stranded()
            lowest, tops = _row_extremes(self.cost, allowed_only=True)
        self.column_offset: Array | None = None
        if float(tops.max()) - float(lowest.min()) > WIDE_RANGE * eps:
            if self.stored:
                self._forbid_huge(eps)
            self._level_columns(eps)
            lowest, tops = _row_extremes(self.cost, self.has_forbidden)

        highest = float(tops.max())
        self.cost_range = highest - float(lowest.min())
        self.offset: Array | None = None
        self.largest_row_minimum = float(abs(lowest).max())
        if self.largest_row_minimum > 1e3 * eps:
            # Left in, these would cancel against f and take the digits that matter with them.
            self.offset = lowest
            self.cost_range = float((tops - lowest).max())
        if not max(abs(highest), self.cost_range) / eps < 1e150:
            raise InputError(f"eps (ε) = {eps:g} is too small for costs as large as {highest:g}.")
        if -lowest.min() > 300 * (tau_a + tau_b + eps):
            raise InputError(
                f"A cost of {lowest.min():g} rewards creating more mass than a float can hold. "
                "Raise tau_a and tau_b, or shift the cost."
            )

    def _keep(self, rows: Indices, columns: Indices) -> None:
        self.rows, self.columns = rows, columns
        self.a, self.b = self._weights[0][rows], self._weights[1][columns]
        self.log_a, self.log_b = np.log(self.a), np.log(self.b)
        # For each hard side: 1 for the columns or 0 for the rows, its heaviest line, its weight.
        sides = (1, self.b, self.tau_b), (0, self.a, self.tau_a)
        self.heaviest = [
            (side, int(weights.argmax()), float(weights.max()))
            for side, weights, tau in sides
            if tau == math.inf
        ]
        self.whole = (len(rows), len(columns)) == self.full_cost.shape
        self.cost = self.full_cost if self.whole else self.full_cost[np.ix_(rows, columns)]

    def _drop_stranded(self) -> None:
        """Drop each relaxed line that has no allowed pair; raise if a hard one has none."""
        if self.tau_a == self.tau_b == math.inf:
            return forbidden.require_feasible(self.cost, self.a, self.b, self.rows, self.columns)
        rows, columns = (self.cost.min(axis=axis) < math.inf for axis in (1, 0))
        if self.tau_a == math.inf:
            forbidden.require_partners("row", self.rows[~rows])
        if self.tau_b == math.inf:
            forbidden.require_partners("column", self.columns[~columns])
        if not rows.any():
            raise InputError("Every pair is forbidden, so no mass can move.")
        self.stranded_a, self.stranded_b = float(self.a[~rows].sum()), float(self.b[~columns].sum())
        self._keep(self.rows[rows], self.columns[columns])

    def _forbid_huge(self, eps: float) -> None:
        """Make infinite the costs that no mass would pay."""
        taus = [tau for tau in (self.tau_a, self.tau_b) if tau < math.inf]
        marginals = None if taus else (self.a, self.b)
        softness = UNDERFLOW * (eps + sum(taus))
        self.prohibitive = forbidden.prohibitive_cost(self.cost, marginals, softness)
        if self.prohibitive < math.inf:
            self.cost = np.where(self.cost < self.prohibitive, self.cost, math.inf)
            self.has_forbidden = True

    def _level_columns(self, eps: float) -> None:
        """Subtract each hard column's least cost if those are huge: every plan pays it."""
        least = self.cost.min(axis=0)
        if self.tau_b == math.inf and float(least.max()) - float(least.min()) > FAR_COLUMN * eps:
            self.column_offset, self.cost = least, self.cost - least

    def exponent(
        self, rows: slice | Indices, v: Array, eps: float, out: Array | None = None
    ) -> Array:
        """The exponents v_j − C_ij/ε on some rows."""
        block = self.cost[rows]
        if self.offset is not None:
            block = out = np.subtract(block, self.offset[rows, None], out=out)
        z: Array = np.multiply(block, -1 / eps, out=out)
        z += v
        return z

    def column_exponent(self, columns: Indices, u: Array, eps: float) -> Array:
        """The exponents u_i − C_ij/ε on some columns, transposed."""
        z = self.cost.T[columns]
        if self.offset is not None:
            z -= self.offset
        z *= -1 / eps
        z += u
        return z

    def embed(self, plan: Array) -> Array:
        """Expand a plan on the support to the full shape, with the empty rows and columns."""
        if self.whole:
            return plan
        full = np.zeros(self.full_cost.shape)
        full[np.ix_(self.rows, self.columns)] = plan
        return full

    def embed_potentials(self, f: Array, g: Array, eps: float) -> tuple[Array, Array]:
        """Give empty rows and columns a finite potential at which exp underflows to zero."""
        if self.whole:
            return f, g
        a, b = (weights > 0 for weights in self._weights)
        # A stranded line has mass, so its target must underflow too.
        full_f = np.where(a, UNDERFLOW * self.tau_a, 0)
        full_g = np.where(b, UNDERFLOW * self.tau_b, 0)
        full_f[self.rows], full_g[self.columns] = f, g
        full_f[~a] = _below(self.full_cost[np.ix_(~a, b)] - full_g[b], eps)
        full_g[~b] = _below(self.full_cost.T[~b] - full_f, eps)
        return full_f, full_g


def _below(slack: Array, eps: float) -> Array:
    """A potential for each row, far below all of that row's slacks."""
    least = slack.min(axis=1)
    return np.where(least < math.inf, least, 0.0) - UNDERFLOW * eps


def _row_extremes(cost: Array, allowed_only: bool = False) -> tuple[Array, Array]:
    lowest, highest = np.empty((2, cost.shape[0]))

    def scan(rows: slice) -> None:
        block = cost[rows]
        lowest[rows] = block.min(axis=1)
        if allowed_only:
            block = np.where(block < math.inf, block, -math.inf)
        highest[rows] = block.max(axis=1)

    map_rows(scan, *cost.shape)
    return lowest, highest
