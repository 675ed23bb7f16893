"""Contrasts: the change in a quantile between two sets of rows, for each unit of a step."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.quantiles.columns import new_rows
from sinkcore.quantiles.covariates import Category, Number, Pair, group_count
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.weights import merge_equal_rows

SMALL_STEP = 1e-4  # of a covariate's typical spread, or of its shortest cycle
CROSSED_STEP = 1e-2  # a difference of differences loses twice the digits
WIDE_STEP = 0.5


@dataclass(frozen=True)
class Contrast:
    """The mean of (Q(after) − Q(before)) / step. Rows are as `Design.read_x` gives them."""

    name: Any
    before: Array
    after: Array
    factors: Array  # each row's share of the mean, over the step


def contrasts(design: Design, at: Any, most_rows: int | None = None) -> list[Contrast]:
    """The contrasts: of each number, of each category's values but the first, and interactions."""
    if not design.terms:
        raise InputError("The model has no covariates, so there are no effects.")
    places, found = _rows(design, at), []
    for column, term in enumerate(design.terms.values()):
        rows = places.copy()
        if group_count(term):
            rows[:, column] = 0  # about to be set, so that rows that differ only here are one
        rows, shares = _representatives(rows, design.weights.relative, column, most_rows)
        for name, start, end, step in _steps(term, rows[:, column], SMALL_STEP):
            before, after = rows.copy(), rows.copy()
            before[:, column], after[:, column] = start, end
            found.append(Contrast(name, before, after, shares / step))
    for pair in _pairs(design):
        found += _interactions(design, pair, places, most_rows)
    return found


def interaction_labels(design: Design) -> list[str]:
    """The names of the interactions in the table of effects."""
    sides = ([labels(design.terms[name]) for name in pair] for pair in _pairs(design))
    return [_crossed(*names) for side in sides for names in product(*side)]


def labels(term: Category | Number) -> list[Any]:
    """The names of a covariate's effects in the table of effects."""
    if isinstance(term, Number):
        return [term.name]
    return [f"{term.name}: {value} vs {term.values[0]}" for value in term.values[1:]]


def _pairs(design: Design) -> list[Pair]:
    """The covariates that interact. Groups that each have their own curve do so too."""
    curves = [(term.name, term.by) for term in design.numbers.values() if term.groups > 1]
    return list({frozenset(pair): pair for pair in curves + design.pairs}.values())


def _crossed(first: Any, second: Any) -> str:
    return " × ".join(f"({name})" if ": " in str(name) else str(name) for name in (first, second))


def _interactions(
    design: Design, pair: Pair, places: Array, most_rows: int | None
) -> list[Contrast]:
    """The contrasts for the change in one covariate's effects with a step in the other."""
    terms, rows = [design.terms[name] for name in pair], places.copy()
    i, j = (design.covariates.index(name) for name in pair)
    for term, column in zip(terms, (i, j), strict=True):
        if group_count(term):
            rows[:, column] = 0
    along = j if group_count(terms[0]) else i
    rows, shares = _representatives(rows, design.weights.relative, along, most_rows)
    # Several responses' quantiles have kinks, and one inside a small square would swamp the mean.
    smooth = all(isinstance(t, Number) and not (group_count(t) or t.period) for t in terms)
    size = WIDE_STEP if smooth and len(design.responses) > 1 else CROSSED_STEP
    steps = (_steps(term, rows[:, k], size) for term, k in zip(terms, (i, j), strict=True))
    found = []
    for (name, start, end, step), (other, low, high, distance) in product(*steps):
        # The first effect at the second's high end, less the same at its low end.
        before, after = np.stack([rows, rows]), np.stack([rows, rows])
        before[:, :, i], after[:, :, i] = start, end
        before[0, :, j] = after[0, :, j] = high
        before[1, :, j] = after[1, :, j] = low
        factors = shares / step / distance
        sets = np.vstack(list(before)), np.vstack(list(after))
        found.append(Contrast(_crossed(name, other), *sets, np.r_[factors, -factors]))
    return found


def _steps(term: Category | Number, values: Array, size: float) -> list[tuple[Any, Any, Any, Any]]:
    if isinstance(term, Category):
        return [(name, 0, code, 1) for code, name in enumerate(labels(term), 1)]
    if group_count(term):  # nothing lies between its two values
        return [(term.name, term.seen[0], term.seen[-1], np.ptp(term.seen))]
    spread = np.ptp(np.quantile(np.unique(term.seen), [0.25, 0.75]))
    wanted = size * min(spread, 1 if term.day else 365 if term.year else np.inf)
    half = np.maximum(wanted, 1e-9 * abs(values))  # or rounding would swallow it
    return [(term.name, values - half, values + half, (values + half) - (values - half))]


def _rows(design: Design, at: Any) -> Array:
    """The fitted rows, with each covariate that `at` names set to its value."""
    places = design.places.copy()
    if at is None:
        return places
    if isinstance(at, pd.Series) and set(at.index) <= set(design.covariates):
        at = at.to_dict()
    if isinstance(at, Mapping):
        if unknown := [name for name in at if name not in design.terms]:
            raise InputError(f"at names “{unknown[0]}”, which is not a covariate.")
        if not at:
            return places
    names = list(at) if isinstance(at, Mapping) else design.covariates
    row = new_rows(at, names, "at")
    if len(row) != 1:
        raise InputError(f"at must be one row of covariates, not {len(row)}.")
    for name in names:
        places[:, design.covariates.index(name)] = design.terms[name].read(row[name])
    return places


def _representatives(
    rows: Array, weights: Array, column: int, most: int | None
) -> tuple[Array, Array]:
    """The distinct rows and their shares; or `most` of them, spread evenly along one column."""
    distinct, totals = merge_equal_rows(np.c_[rows[:, column], rows], weights)
    shares = totals / totals.sum()
    if most is None or len(distinct) <= most:
        return rows[distinct], shares
    chosen = np.searchsorted(np.cumsum(shares), (np.arange(most) + 0.5) / most)
    return rows[distinct[chosen]], np.full(most, 1 / most)
