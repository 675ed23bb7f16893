"""The groups of rows that have a coefficient to themselves."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from sinkcore.arrays import Array, Indices
from sinkcore.quantiles.covariates import Covariate, Number, Pair, group_count

RARE = 5  # rows or clusters


@dataclass(frozen=True)
class Group:
    label: str  # such as “site” = c
    rows: Indices


def groups_of(terms: list[Covariate], places: Array, pairs: list[Pair]) -> list[Group]:
    """Each value of a category, each cell of two that interact, and a number's rare exceptions."""
    found: dict[object, list[Group]] = {}
    exceptions = []
    for term, column in zip(terms, places.T, strict=True):
        values, counts = np.unique(column, return_counts=True)
        if group_count(term):
            found[term.name] = [
                Group(f"“{term.name}” = {term.spell(value)}", np.flatnonzero(column == value))
                for value in values
            ]
        elif isinstance(term, Number) and len(column) - counts.max() <= min(RARE, counts.max()):
            usual = values[counts.argmax()]
            label = f"“{term.name}” ≠ {term.spell(usual)}"
            exceptions.append(Group(label, np.flatnonzero(column != usual)))
    cells = [
        Group(f"{one.label} with {other.label}", np.intersect1d(one.rows, other.rows))
        for first, second in pairs
        for one, other in product(found.get(first, ()), found.get(second, ()))
    ]
    return [*(group for groups in found.values() for group in groups), *cells, *exceptions]


def smallest_sizes(groups: list[Group], rows: int) -> Array:
    """The size of the smallest group that each row is in."""
    sizes = np.full(rows, float(rows))
    for group in groups:
        sizes[group.rows] = np.minimum(sizes[group.rows], len(group.rows))
    return sizes
