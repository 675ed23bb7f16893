"""Transport between two clouds whose cost is never stored, so a run holds only its kernel."""

import math
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from sinkcore import validation
from sinkcore.arrays import Array, row_blocks, squared_distances
from sinkcore.transport.problem import Transport
from sinkcore.transport.support import Support


@dataclass(frozen=True)
class Distances:
    """A lazy matrix of |x_i − y_j|² less per-point offsets, with the array methods Auto uses."""

    x: Array
    y: Array
    x_offset: Array
    y_offset: Array

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.x), len(self.y)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def T(self) -> "Distances":
        return Distances(self.y, self.x, self.y_offset, self.x_offset)

    def __getitem__(self, index: Any) -> Array:
        rows, columns = index if isinstance(index, tuple) else (index, slice(None))
        block = squared_distances(self.x[rows], self.y[columns])
        for offset in self.x_offset[rows, None], self.y_offset[columns]:
            if offset.any():
                block -= offset
        return block

    def __sub__(self, of_columns: Array) -> "Distances":
        return replace(self, y_offset=self.y_offset + of_columns)

    def min(self, axis: int) -> Array:
        lines = self if axis == 1 else self.T
        return np.concatenate([lines[part].min(axis=1) for part in row_blocks(*lines.shape)])


class CloudTransport(Transport):
    """Balanced transport at the cost |x − y|², for positive weights with equal sums."""

    def __init__(self, x: Array, y: Array, a: Array, b: Array, eps: float) -> None:
        self.cost = cast(Array, Distances(x, y, np.zeros(len(x)), np.zeros(len(y))))
        self.a, self.b, self.eps = a, b, validation.number("eps (ε)", eps)
        self.tau_a = self.tau_b = math.inf
        self.support = Support(self.cost, a, b, self.eps, self.tau_a, self.tau_b)
