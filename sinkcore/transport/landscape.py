"""The duality gap on a plane of prices through the optimum."""

import numpy as np

from sinkcore.arrays import Array, Indices, row_blocks
from sinkcore.errors import InputError
from sinkcore.progress import Progress, quietly
from sinkcore.reference import tight_run
from sinkcore.state import Status
from sinkcore.transport.modes import Modes, log_sums
from sinkcore.transport.problem import Transport

SECONDS = 10.0  # for the solve that finds the optimum
MOST_LINES = 1_000  # the modes take a time that goes as its cube

Line = tuple[int, int]  # 0 for a row or 1 for a column, and its index


class Landscape:
    """The duality gap over two coordinates, with every other price at its best or held there.

    The picture is exact if two numbers decide the gap. On a balanced 2 × 2 problem they are a row's
    price and a column's, at the best total mass. Otherwise the rows' prices are at their best for
    the columns', or the other way round if the columns are too few. With more than two numbers, it
    is the plane of the two slowest modes. Places are measured from the optimum, in units of cost.

    Args:
        problem: A transport problem.
        progress: Is told how far the search for the optimum has come.

    Attributes:
        modes: The problem's `Modes`.
        axes: If the picture is exact, for each axis the line whose price it is, and the line whose
            price is subtracted from that, if any. Otherwise empty.
        origin: The optimum's own value on each of those axes.

    Raises:
        InputError: If it cannot be drawn. The message says why.
    """

    def __init__(self, problem: Transport, progress: Progress = quietly) -> None:
        support, self._rows = problem.support, len(problem.a)
        (n, m), fixed = support.cost.shape, int(not support.relaxed)
        if max(n, m) > MOST_LINES:
            raise InputError(f"The landscape is drawn for up to {MOST_LINES:,} rows and columns.")
        if (min(n, m) if fixed else max(n, m)) < 2:
            raise InputError("With one source or one target, one step finds the plan.")
        of_rows = m - fixed < 2 and n > m
        self.modes = modes = Modes(problem, *_optimum(problem, progress), of_rows)
        side, count = int(not of_rows), len(modes.lines)
        own, other = self._index(side, modes.lines), self._index(1 - side, modes.others)
        self._own, self._best = own, np.zeros(sum(problem.cost.shape))
        self._best[own], self._best[other] = modes.best, modes.best_others

        self.axes: list[tuple[Line, Line | None]] = []
        self._log_shares, self._weights = modes.log_shares, (modes.other_sums, modes.sums)
        self._directions: Array = np.eye(2, count)
        lines = [(side, int(line)) for line in modes.lines]
        if count - fixed == 2:
            self.axes = [(line, lines[-1] if fixed else None) for line in lines[:2]]
        elif count == 2:
            self.axes = [
                ((0, int(modes.others[0])), (0, int(modes.others[1]))),
                (lines[0], lines[1]),
            ]
            self._spread_over_routes()
        elif len(modes.rates) < 2:
            raise InputError("The forbidden routes leave too few choices to draw a landscape.")
        else:
            self._directions = modes.shapes[:2]
        self._shares = np.exp(np.maximum(self._log_shares, -350))
        # Within this distance of the optimum, no price moves by more than a small part of ε.
        self.quadratic_within = 0.02 * modes.eps / float(abs(self._directions).max())
        self.origin = self._on_axes(self._best) if self.axes else np.zeros(2)

    def _spread_over_routes(self) -> None:
        """Treat a 2 × 2 plan as one row of four routes, whose best price sets the total mass."""
        rows, mass = self.modes.other_sums, self.modes.other_sums.sum(keepdims=True)
        self._log_shares = (self._log_shares + np.log(rows / mass)[:, None]).reshape(1, 4)
        self._weights = mass, mass * np.exp(self._log_shares[0])
        self._directions = np.array([[1.0, 1, 0, 0], [1, 0, 1, 0]])

    def _index(self, side: int, lines: Indices | int) -> Indices:
        """The places of lines among both potentials, f before g."""
        return np.asarray(lines + side * self._rows)

    def _on_axes(self, prices: Array) -> Array:
        def price(line: Line | None) -> Array | float:
            return prices[..., self._index(*line)] if line else 0.0

        return np.stack([price(line) - price(less) for line, less in self.axes], axis=-1)

    def errors(self, prices: Array) -> Array:
        """The error in each mode, for each row of `prices`. A row is f and then g."""
        return self.modes.errors(prices[:, self._own])

    def places(self, prices: Array) -> Array:
        """The point on the plane for each row of `prices`. A row is f and then g."""
        return self._on_axes(prices - self._best) if self.axes else self.errors(prices)[:, :2]

    def heights(self, places: Array) -> Array:
        """The duality gap D* − D at each row of `places`.

        It is formed from the change in the prices, so it keeps its digits however small it is.
        """
        changes = places @ self._directions / self.modes.eps
        if not self.modes.relaxed:
            changes -= (changes @ self._weights[1] / self._weights[1].sum())[:, None]
        rows = _softened(self._log_growth(changes), self.modes.other_softness) @ self._weights[0]
        columns = _softened(changes, -self.modes.softness) @ self._weights[1]
        gaps: Array = self.modes.eps * (rows - columns)
        return gaps

    def _log_growth(self, changes: Array) -> Array:
        """For each row of `changes` in g/ε, the log of the factor by which each row's sum grows."""
        logs = np.empty((len(changes), len(self._shares)))
        near = abs(changes).max(axis=1) < 1
        logs[near] = np.log1p(np.expm1(changes[near]) @ self._shares.T)
        far = changes[~near]
        top = far.max(axis=1, keepdims=True)
        found = np.log(np.exp(np.maximum(far - top, -350)) @ self._shares.T)
        # A sum this faint is made of floored terms: take it again in the log domain.
        points, rows = np.nonzero(found < -310)
        found += top
        for part in row_blocks(len(points), changes.shape[1]):
            exponents = far[points[part]] + self._log_shares[rows[part]]
            found[points[part], rows[part]] = log_sums(exponents)
        logs[~near] = found
        return logs


def _softened(x: Array, softness: float) -> Array:
    """A side's term in the dual: x itself if the side is hard, or else (e^(sx) − 1)/s."""
    return np.expm1(np.minimum(softness * x, 600)) / softness if softness else x


def _optimum(problem: Transport, progress: Progress) -> tuple[Array, Array]:
    for state in tight_run(problem):
        progress(min(1.0, state.seconds / SECONDS))
        if state.seconds > SECONDS:
            break
    if state.status is not Status.CONVERGED:
        raise InputError("The landscape needs the optimum, which was not found in time. Raise ε.")
    return state.f, state.g
