"""One response: each row's density at a quantile, from the distance between two lines around it.

Where few rows lie between the lines, that distance is mostly chance. It is then drawn toward the
usual one for a row of that spread, so a quiet group is never judged by the spread of a noisy one.
"""

from dataclasses import dataclass

import numpy as np

from sinkcore.arrays import Array
from sinkcore.quantiles import groups, spreads
from sinkcore.quantiles.classical import with_one
from sinkcore.quantiles.programs import Programs

ROUNDING = 1e-6
NARROWEST = 0.2  # of the usual distance; lines can cross
TRUSTED_ROWS = 10  # between the lines, for each coefficient and in each group
WORTH_IN_A_SPREAD = 0.7  # degrees of freedom a row


@dataclass(frozen=True)
class Density:
    values: Array
    worth: Array  # each row's degrees of freedom
    most_freedom: float  # that of all the rows between the lines


class RowDensities:
    def __init__(self, programs: Programs) -> None:
        design, found = programs.design, programs.design.groups()
        self._programs, self._basis = programs, with_one(design.x)
        sizes = abs(design.untamed_y[:, 0] - self._basis @ programs.lines(np.array([0.5]))[0])
        self._spreads = spreads.of_rows(found, np.where(sizes > ROUNDING, sizes, 0))
        self._peers = groups.smallest_sizes(found, len(sizes))

    def at(self, level: float, width: float) -> Density:
        """Each row's density at `level`, from the lines that are `width` away on either side."""
        while True:
            ends = np.clip([level - width, level + width], 0, 1)
            low, high = self._programs.lines(ends)
            distances, window = abs(self._basis @ (high - low)), float(np.ptp(ends))
            if (apart := distances > ROUNDING).any() or window == 1:
                break
            width *= 2  # ties, or few rows, gave both levels one line
        rows, size = self._basis.shape
        usual = self._spreads * spreads.typical(apart * distances / self._spreads)
        usual *= max(apart.mean(), 1 / rows)
        trust = np.minimum(window * np.minimum(self._peers, rows / size) / TRUSTED_ROWS, 1)
        distances = np.maximum(trust * distances + (1 - trust) * usual, NARROWEST * usual)
        worth = window / max(1 - window, 0.25)  # as for the distance between two order statistics
        borrowed = np.minimum(WORTH_IN_A_SPREAD, TRUSTED_ROWS / self._peers)
        return Density(window / distances, np.maximum(worth, borrowed), worth * rows)
