"""The range in which the responses can lie, so that draws and outer contours stay possible."""

import numpy as np

from sinkcore.arrays import Array
from sinkcore.quantiles.design import Design

MARGIN = 4.0  # standard deviations over the root of the rows: a small table's extremes say less
CROWDED = 0.02  # so many of the rows, this near to 100, show that they are percentages
PILE = 3  # rows at least


class ResponseBounds:
    """The responses' lower and upper bounds, at rows of x as `Design.read_x` gives them."""

    def __init__(self, design: Design) -> None:
        self._design, values = design, design.values
        least, most = values.min(axis=0), values.max(axis=0)
        percent = (most <= 100) & ((values >= 100 * (1 - CROWDED)).mean(axis=0) >= CROWDED)
        ceiling = np.where(most <= 1, 1.0, np.where(percent, 100.0, np.inf))
        self.floor = np.where(least >= 0, 0.0, -np.inf)
        self.ceiling = np.where(least >= 0, ceiling, np.where(most <= 0, 0.0, np.inf))
        # Rows that pile up at 1 or 100 show that no trend carries the response past it.
        piled = (values == self.ceiling).sum(axis=0) >= max(PILE, CROWDED * len(values))
        self.capped = piled & (self.ceiling > 0)
        self.box = _ends(design.places)  # of the data's x

        trend, spread = design.trend(design.x), design.spread(design.x)
        scaled = design.scaled(values)
        self._residuals = _ends((scaled - trend) / spread)
        self._scaled, self._trends, self._widest = _ends(scaled), _ends(trend), spread.max(axis=0)
        deviation = design.weights.std(design.y @ np.linalg.inv(design.y_whitener))
        self._margin = MARGIN * deviation / np.sqrt(len(values))

    def natural(self, places: Array) -> tuple[Array, Array]:
        """The bounds of sign and of shares. Beyond the data's x, uncapped ones follow the trend."""
        design = self._design
        here, at_edge = (
            design.unscaled(design.trend(design.whiten_x(each)))
            for each in (places, np.clip(places, *self.box))
        )
        moved = here - at_edge
        return self.floor + np.minimum(moved, 0), self.ceiling + np.maximum(moved, 0) * ~self.capped

    def seen(self, places: Array) -> tuple[Array, Array]:
        """The natural bounds, or a little beyond the farthest residual or value that was seen."""
        x = self._design.whiten_x(places)
        trend, spread = self._design.trend(x), self._design.spread(x)
        ends = []
        for k, side in enumerate((-1, 1)):
            reach = side * self._residuals[k]
            # Where the trend or the spread goes beyond any row's, so may the values.
            further = np.maximum(side * (trend - self._trends[k]), 0)
            further += np.maximum(spread - self._widest, 0) * reach
            end = np.minimum(side * trend + spread * reach, side * self._scaled[k] + further)
            end = self._design.unscaled(side * (end + spread * self._margin))
            ends.append(np.clip(end, *self.natural(places)))
        return ends[0], ends[1]


def _ends(table: Array) -> tuple[Array, Array]:
    return table.min(axis=0), table.max(axis=0)
