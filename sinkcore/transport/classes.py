"""Points with labels: how much of a plan's mass goes from each label to each."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.sparse import csr_array

from sinkcore.arrays import Array, Indices


class LabelScores(NamedTuple):
    """How well a plan keeps labels. A share is NaN if a side has no labels.

    Attributes:
        flows: The mass from each label of the source, a row, to each of the target, a column.
        within: The share of the mass between labelled points that stays within its label.
        right: The share of the target's labelled rows that get most of their mass from their label.
    """

    flows: Array
    within: float
    right: float


@dataclass(frozen=True, eq=False)
class Classes:
    """The labels of a problem's points.

    Attributes:
        names: The labels of both sides, in order.
        source, target: Each point's index in `names`; or −1, if it has no label.
    """

    names: tuple[str, ...]
    source: Indices
    target: Indices

    @classmethod
    def of(cls, source: Sequence[str], target: Sequence[str]) -> Self:
        """Number the labels of two sides' points.

        Args:
            source, target: A label for each point. An empty one is none.
        """
        names = sorted({*source, *target} - {""}, key=_numbers_first)
        index = {name: k for k, name in enumerate(names)}
        codes = (np.array([index.get(n, -1) for n in side], np.intp) for side in (source, target))
        return cls(tuple(names), *codes)

    def received(self, plan: Array, rows: slice = slice(None)) -> Array:
        """The mass that each target, a column, gets from each label.

        Args:
            plan: The plan, or some of its rows.
            rows: Which rows those are.
        """
        return np.asarray(self._members(self.source[rows]) @ plan)

    def scores(self, plan: Array) -> LabelScores:
        """How well a plan keeps labels.

        Args:
            plan: The whole plan.
        """
        return self.scores_of(self.received(plan))

    def scores_of(self, received: Array) -> LabelScores:
        """The same as `scores`, for a plan that is too large to hold.

        Args:
            received: The sum of `received` over the plan's blocks of rows.
        """
        flows, known = (self._members(self.target) @ received.T).T, self.target >= 0
        if not 0 < flows.sum() < np.inf:
            return LabelScores(flows, np.nan, np.nan)
        right = self.predicted(received)[known] == self.target[known]
        return LabelScores(flows, float(flows.trace() / flows.sum()), float(right.mean()))

    def predicted(self, received: Array) -> Indices:
        """For each target, the index of the label that sends it most; −1 if none sends any.

        Args:
            received: The result of `received`.
        """
        return np.where(received.max(axis=0) > NO_MASS, received.argmax(axis=0), -1)

    def _members(self, codes: Indices) -> csr_array:
        points = np.flatnonzero(codes >= 0)
        ones = np.ones(len(points)), (codes[points], points)
        return csr_array(ones, (len(self.names), len(codes)))


NO_MASS = 1e-250  # below this lies the floor that stands for an underflow


def _numbers_first(label: str) -> tuple[float, str]:
    try:
        return (number if (number := float(label)) == number else np.inf), label
    except ValueError:
        return np.inf, label
