"""The rows' weights, and averages and quantiles that respect them."""

from typing import Any, Literal

import numpy as np

from sinkcore import validation
from sinkcore.arrays import Array, Indices, Mask
from sinkcore.errors import InputError

WIDEST_RATIO = 1e12


class Weights:
    """Positive weights. With whole numbers, every result is that of rows repeated so often."""

    def __init__(self, given: Array) -> None:
        self.even = bool((given == 1).all())
        self.whole = bool((given % 1 == 0).all())
        self._counts = given if self.whole else given / given.min()
        self.relative: Array = given / given.mean() if len(given) else given  # their mean is 1

    @classmethod
    def equal(cls, rows: int) -> "Weights":
        return cls(np.ones(rows))

    def __getitem__(self, rows: Indices | Mask | slice) -> "Weights":
        return Weights(self._counts[rows])

    @property
    def effective_rows(self) -> float:
        """Kish's effective sample size: the unweighted rows that give as precise a mean."""
        return float(len(self.relative) / (self.relative**2).mean())

    def mean(self, values: Array | Mask) -> Any:
        """The weighted mean of `values` over the first axis."""
        return values.mean(axis=0) if self.even else self.relative @ values / len(values)

    def std(self, values: Array) -> Any:
        return np.sqrt(self.mean((values - self.mean(values)) ** 2))

    def quantile(
        self,
        values: Array,
        levels: Any,
        method: Literal["linear", "lower", "nearest", "inverted_cdf"] = "linear",
    ) -> Any:
        """Weighted quantiles by NumPy's methods, of which NumPy itself weights only the last."""
        if self.even:
            return np.quantile(values, levels, method=method)
        order = np.argsort(values)
        ordered, ends = values[order], np.cumsum(self._counts[order])

        def at(position: Array) -> Any:
            return ordered[np.minimum(np.searchsorted(ends, position, "right"), len(ends) - 1)]

        if method == "inverted_cdf":
            return at(np.asarray(levels) * ends[-1] * (1 - 1e-15))
        position = np.asarray(levels) * (ends[-1] - 1)
        before = np.rint(position) if method == "nearest" else np.floor(position)
        share = position - before if method == "linear" else 0.0
        return at(before) + share * (at(before + 1) - at(before))


def read_weights(given: Any, rows: int, name: str = "weights") -> Array:
    """Check the weights: one number for each row, of which some may be zero."""
    values = validation.real_array(name, given)
    if values.shape not in ((rows,), (rows, 1)):
        raise InputError(f"{name} has shape {values.shape}, but y has {rows:,} rows.")
    values = values.ravel()
    if not rows:
        return values
    validation.require_masses(name, values)
    if not values.any():
        raise InputError(f"Every weight in {name} is zero, so no row is left to fit.")
    least, most = values[values > 0].min(), values.max()
    if most > 1e150 or most / WIDEST_RATIO > least:
        raise InputError(
            f"{name} runs from {least:g} to {most:g}, which is too wide a range. "
            "Set the negligible weights to zero, and rescale the rest."
        )
    return values


def merge_equal_rows(table: Array, weights: Array) -> tuple[Indices, Array]:
    """One index for each distinct row, in the order of their values, and its total weight."""
    order = np.lexsort(table.T[::-1]) if table.size else np.arange(len(table))
    starts = np.flatnonzero(np.r_[True, (np.diff(table[order], axis=0) != 0).any(axis=1)])
    return order[starts], np.add.reduceat(weights[order], starts)
