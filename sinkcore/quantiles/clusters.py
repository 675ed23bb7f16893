"""Rows that are not independent of each other: pupils of one school, or visits of one patient."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from sinkcore.arrays import Array, Indices, Mask
from sinkcore.errors import InputError
from sinkcore.quantiles.columns import as_frame

SERIES_TERMS = 10


def read_clusters(given: Any, kept: Mask) -> Indices:
    """Number the clusters of the rows that are `kept`, in the order of their IDs as text."""
    if np.isscalar(given):
        raise InputError(f"clusters needs one ID a row, such as a table's column, not {given!r}.")
    frame = as_frame(given, "clusters")
    if frame.shape != (len(kept), 1):
        raise InputError(
            f"clusters needs one ID for each of the {len(kept):,} rows, but has shape "
            f"{frame.shape[: 1 + (frame.shape[1] != 1)]}."
        )
    column = frame.iloc[:, 0]
    name = "clusters" if column.name in ("clusters", "clusters[0]") else f"“{column.name}”"
    if (missing := column.isna().to_numpy() & kept).any():
        raise InputError(f"{name} has no ID in row {missing.argmax()}; drop such rows.")
    try:
        codes, ids = pd.factorize(column[kept])
    except TypeError:
        raise InputError(f"The IDs in {name} must be numbers or text.") from None
    if len(ids) < 2:
        raise InputError(f"{name} puts every row in one cluster, and intervals need several.")
    return np.argsort(np.argsort([repr(each) for each in ids]))[codes]


def design_effect(codes: Indices | None, residuals: Array) -> float:
    """Kish's design effect: the clustered rows that tell as much of a median as one free row."""
    if codes is None:
        return 1.0
    clusters, sizes = Clusters(codes), np.bincount(codes)
    sides = np.sign(residuals - np.median(residuals, axis=0))
    correlation = np.mean([clusters.correlation(side - side.mean()) for side in sides.T])
    return float(1 + (sizes @ sizes / len(codes) - 1) * correlation)


class Clusters:
    """Sums and variances by cluster. `codes` has each row's cluster, numbered from zero."""

    def __init__(self, codes: Indices) -> None:
        self.codes = codes
        self._members = csr_array((np.ones(len(codes)), (codes, np.arange(len(codes)))))

    def sums(self, values: Array) -> Array:
        """Sum `values` over the rows of each cluster, along the first axis."""
        return np.asarray(self._members @ values)

    def correlation(self, scores: Array) -> float:
        """The intraclass correlation of `scores` whose mean is zero, from 0 to 1."""
        sizes, squares = np.bincount(self.codes), (scores**2).sum()
        pairs = sizes @ (sizes - 1.0)
        if not pairs or not squares:
            return 0.0
        products = (self.sums(scores) ** 2).sum() - squares
        return float(np.clip(products / pairs / (squares / len(scores)), 0, 1))

    def variances(self, influences: Array, correlation: float) -> Array:
        """Each cluster's part in the variance of each effect, if all scores are alike.

        Both `influences` and the result have a row for each effect.
        """
        together, apart = self.sums(influences.T) ** 2, self.sums(influences.T**2)
        return np.transpose(correlation * together + (1 - correlation) * apart)

    def leverage(self, influences: Array, basis: Array) -> Array:
        """Each effect's leverage: the share of a typical cluster's error that the fit absorbs."""
        absorbed = [(self.sums(basis * each[:, None]) ** 2).sum() for each in influences]
        return np.asarray(absorbed / np.maximum((influences**2).sum(axis=1), 1e-300))

    def restored(self, sums: Array, basis: Array) -> Array:
        """Undo the way in which a fit shrinks each cluster's sum of scores (Bell and McCaffrey).

        That is (I − B)^−½ times the sum, where B is the cluster's part of the orthonormal `basis`'
        squares. A series serves all clusters at once, and stays finite where B reaches 1.
        """
        total = term = sums
        for k in range(1, SERIES_TERMS):
            along = np.einsum("ij,ij->i", basis, term[self.codes])
            term = self.sums(basis * along[:, None]) * (1 - 0.5 / k)
            total = total + term
        return total
