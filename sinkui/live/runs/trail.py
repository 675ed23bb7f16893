"""A track's potentials at nearly every row: too many for pictures, and enough to draw a path."""

from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np

from sinkcore.arrays import Array
from sinkcore.state import State

GROWTH = 1.005  # so each of the first 200 rows is kept, and some 1,000 of 10,000


@dataclass
class Trail:
    """The kept rows of one track. Trails of one `subject` have the same sources and targets."""

    subject: Hashable
    from_zero: bool = True  # the method began with every potential at 0
    rows: list[int] = field(default_factory=list)
    iterations: list[float] = field(default_factory=list)
    potentials: list[tuple[Array, Array]] = field(default_factory=list)

    def record(self, row: int, iteration: float, state: State, last: bool) -> None:
        previous = self.rows[-1] if self.rows else -1
        if row > previous and (last or row >= previous * GROWTH):
            self.potentials.append((state.f, state.g))
            self.iterations.append(iteration)
            self.rows.append(row)

    def prices(self, first: int = 0) -> Array:
        """A row of f and then g for each kept row, from the `first` of them on."""
        return np.array([np.concatenate(pair) for pair in self.potentials[first:]])

    def copy(self) -> "Trail":
        kept = list(self.rows), list(self.iterations), list(self.potentials)
        return Trail(self.subject, self.from_zero, *kept)
