"""Word alignment: Table 3 of Xu and Chen, arXiv:2605.30267."""

from collections.abc import Iterable, Sequence

import numpy as np

from sinkcore.arrays import Array, Indices
from sinkcore.errors import InputError
from sinkcore.state import State
from sinkcore.transport.problem import Transport

Vocabulary = tuple[Sequence[str], Array]  # words, and their vectors as rows


class Alignment:
    """The alignment of two vocabularies in one vector space, scored against a dictionary.

    Attributes:
        scored: The source words, by row, that have a translation among the target words.
        listed: The number of source words in the dictionary, whatever their translation.
        scored_if_swapped: The number that would be scored with the two vocabularies exchanged.
    """

    def __init__(
        self, source: Vocabulary, target: Vocabulary, dictionary: Iterable[tuple[str, str]]
    ) -> None:
        (self.source, x), (self.target, y) = source, target
        if x.shape[1] != y.shape[1]:
            raise InputError(
                f"The source vectors have {x.shape[1]} dimensions and the target's {y.shape[1]}; "
                "they must be aligned in one space."
            )
        rows, columns = (
            {w: i for i, w in enumerate(words)} for words in (self.source, self.target)
        )
        pairs = set(dictionary)
        known = sorted((rows[s], columns[t]) for s, t in pairs if s in rows and t in columns)
        self.listed = len({s for s, _ in pairs if s in rows})
        self.scored_if_swapped = len({s for s, t in pairs if s in columns and t in rows})
        if not known:
            raise InputError(
                f"No pair of the dictionary has its first word among the {len(rows):,} source "
                f"words and its second among the {len(columns):,} target words. Are the files "
                "swapped?"
            )
        self._rows, self._columns = np.array(known).T
        self.scored, self._starts = np.unique(self._rows, return_index=True)
        self.cost: Array = np.maximum(1 - _unit(x) @ _unit(y).T, 0)
        self.cost /= self.cost.max() or 1.0
        self._scored_cost = self.cost[self.scored].astype(np.float32)
        self.tol = 0.02 / len(self.source)

    def problem(self, eps: float) -> Transport:
        return Transport(self.cost, eps=eps)

    def translations(self, row: int) -> Indices:
        """The columns that the dictionary accepts for a row."""
        columns: Indices = self._columns[self._rows == row]
        return columns

    def shares(self, g: Array, eps: float, rows: slice = slice(None)) -> Array:
        """Rows of the plan for a column potential, with each row scaled to sum to 1."""
        z = (g - self.cost[rows]) / eps
        z -= z.max(axis=1, keepdims=True)
        weights = np.exp(np.maximum(z, -80.0), dtype=np.float32)
        shares: Array = weights / weights.sum(axis=1, keepdims=True)
        return shares

    def ranks(self, g: Array) -> Indices:
        """The number of words that each scored word's row of the plan puts above its translation.

        Within a row the plan is ordered as g − C, so this needs no exponential.
        """
        scores = (g - g.mean()).astype(np.float32) - self._scored_cost
        true = scores[np.searchsorted(self.scored, self._rows), self._columns]
        best = np.maximum.reduceat(true, self._starts)
        ranks: Indices = (scores > best[:, None]).sum(axis=1, dtype=np.uint16)
        return ranks

    def accuracy(self, state: State | None = None) -> dict[str, float]:
        """Top-1 and top-5 accuracy in percent. With no state, that of the nearest neighbor."""
        ranks = self.ranks(np.zeros(len(self.target)) if state is None else state.g)
        return {f"top-{k}": 100 * float((ranks < k).mean()) for k in (1, 5)}


def _unit(vectors: Array) -> Array:
    wide = vectors.astype(np.float64)
    unit: Array = wide / np.linalg.norm(wide, axis=1, keepdims=True)
    return unit
