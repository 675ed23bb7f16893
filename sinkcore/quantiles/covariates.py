"""The features that stand for a covariate: indicators, a line, a spline, or waves."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.quantiles import dates
from sinkcore.quantiles.columns import Column, is_numeric, numbers, word_among_numbers
from sinkcore.quantiles.scales import is_squashed
from sinkcore.quantiles.weights import Weights

MAX_CATEGORIES = 60
FEW_DATES = 20
STEEP_WITHIN = 0.02  # of the range: as the first months are, in a growth chart

Part = Literal["trend", "year", "day"]
PERIODS = {"year": 365.2425, "day": 1.0}
CYCLE_START = 10_957.0  # 1 January 2000: times of year and of day are shown as in that year


@dataclass(frozen=True)
class Category:
    name: Any
    values: list[Any]  # the first is the reference
    calendar: dates.Calendar | None = None  # by which they were put in order, if they are dates

    @property
    def width(self) -> int:
        return len(self.values) - 1

    def read(self, column: Column) -> Array:
        """Each row's category, as its index in `values`."""
        codes = pd.Index(self.values).get_indexer(pd.Index(column.astype(object)))
        if (codes < 0).any():
            raise InputError(f"“{self.name}” has no category {column.iloc[codes.argmin()]!r}.")
        return np.asarray(codes, float)

    def features(self, codes: Array) -> Array:
        return np.eye(len(self.values))[codes.astype(int), 1:]

    def spell(self, code: float) -> str:
        return str(self.values[int(code)])


@dataclass(frozen=True)
class Number:
    """A numeric or date covariate, with the degrees of freedom of its trend and its cycles."""

    name: Any
    seen: Array = field(repr=False, compare=False)  # the fitted values, sorted
    calendar: dates.Calendar | None = None
    trend: int = 1  # 1 is a straight line
    year: int = 0  # a sine and a cosine for each harmonic
    day: int = 0
    steep: bool = False  # the spline is in the logarithm of the distance from the low end
    by: Any = None  # a covariate whose groups each have their own curve
    groups: int = 1
    weights: Weights | None = field(default=None, repr=False, compare=False)  # of `seen`

    @property
    def width(self) -> int:
        return (self.trend + self.year + self.day) * self.groups

    @property
    def longest_part(self) -> Part:
        return "trend" if self.trend else "year" if self.year else "day"

    @property
    def dated(self) -> bool:
        """Whether the values have dates, and are not times of day alone."""
        return not 0 <= self.seen[0] <= self.seen[-1] < 1

    @property
    def timed(self) -> bool:
        """Whether the time of day matters."""
        return bool(self.day or (np.ptp(self.seen) < 10 and (self.seen % 1).any()))

    @property
    def period(self) -> float | None:
        """The number of days after which the features repeat, or None."""
        return PERIODS.get(self.longest_part)

    @property
    def spans_magnitudes(self) -> bool:
        """Whether the values span orders of magnitude, as incomes do, and so suit a log axis."""
        return not self.calendar and self.seen[0] > 0 and is_squashed(self.seen, self.weights)

    @property
    def cycles_seen(self) -> list[Part]:
        """The cycles that the dates span 1.5 times or more, and so can tell from a trend."""
        span = np.ptp(self.seen) if self.calendar else 0
        cycles: tuple[Part, ...] = "year", "day"
        return [c for c in cycles if span >= 1.5 * PERIODS[c] and self._most_freedom(c)]

    def with_freedom(self, part: Part, freedom: int) -> "Number":
        """A copy in which `part` has up to `freedom` degrees of freedom, as the values allow."""
        if part == "trend":
            return replace(self, trend=freedom and len(self._knots(freedom)) - 1)
        freedom = min(freedom + freedom % 2, self._most_freedom(part))
        return replace(self, year=freedom) if part == "year" else replace(self, day=freedom)

    def read(self, column: Column) -> Array:
        return self.calendar.days(column) if self.calendar else numbers(column)

    def phase(self, part: Part, values: Array) -> Array:
        """The share of a year or a day that has gone by; for the trend, the values themselves."""
        return values if part == "trend" else values / PERIODS[part] % 1

    def features(self, values: Array) -> Array:
        columns = [self._spline(values) if self.trend > 1 else values[:, None][:, : self.trend]]
        for period, freedom in (PERIODS["year"], self.year), (PERIODS["day"], self.day):
            angles = 2 * np.pi * np.outer(values / period % 1, 1 + np.arange(freedom // 2))
            columns += [np.cos(angles), np.sin(angles)]
        return np.hstack(columns)

    def describe(self) -> str:
        cycles = {"year": self.year, "day": self.day}
        parts = [f"the time of {part} ({n} degrees of freedom)" for part, n in cycles.items() if n]
        if self.trend > 1:
            parts.append(f"a curve ({self.trend} degrees of freedom)")
        elif self.trend:
            parts.append("a straight trend" if self.calendar else "a straight line")
        each = f", one for each “{self.by}”" if self.groups > 1 else ""
        return f"“{self.name}” enters as {' and '.join(parts)}{each}."

    def spell(self, value: float, part: Part | None = None) -> str:
        """A value as people read it; of a date, only what matters to the fit, or to one part."""
        if not self.calendar:
            return f"{value:z.4g}" if abs(value) < 1e4 else f"{value:,.0f}"
        longest = part or self.longest_part
        year = longest == "trend" and self.dated
        time = part == "day" if part in PERIODS else self.timed
        return dates.spell(value, year, year or longest == "year", time)

    def _most_freedom(self, cycle: Part) -> int:
        # Times less than about a fortnight, or an hour, apart tell a wave nothing new.
        phases = np.sort(self.phase(cycle, self.seen))
        steps = np.diff(phases, append=phases[0] + 1)
        return int(np.minimum(steps * 24, 1).sum() - 1 + 1e-6) // 2 * 2

    def _knots(self, freedom: int) -> Array:
        """The knots: at quantiles, and closer at the ends, where a natural spline is stiffest."""
        even = np.linspace(0, 1, freedom + 1)
        shares = (even + (1 - np.cos(np.pi * even)) / 2) / 2
        weights = self.weights or Weights.equal(len(self.seen))
        knots = np.unique(weights.quantile(self.seen, shares))
        distinct = np.unique(self.seen)
        if len(knots) > freedom and len(distinct) > 4 * freedom:
            return knots
        places = np.rint(shares * (len(distinct) - 1)).astype(int)  # many ties: one knot each
        return distinct if len(distinct) <= freedom + 1 else distinct[np.unique(places)]

    def _spline(self, values: Array) -> Array:
        """A natural cubic spline: straight beyond its first and last knots."""
        from scipy.interpolate import CubicSpline  # slow to import

        knots = self._knots(self.trend)
        inside = np.clip(values, knots[0], knots[-1])
        beyond = values - inside
        if self.steep:
            zero = 0.0 if self.spans_magnitudes else knots[0] - STEEP_WITHIN * np.ptp(knots)
            beyond = beyond / (inside - zero)
            knots, inside = np.log(knots - zero), np.log(inside - zero)
        spline = CubicSpline(knots, np.eye(len(knots))[:, 1:], bc_type="natural")
        features: Array = spline(inside) + beyond[:, None] * spline(inside, 1)
        return features


Covariate = Category | Number
Pair = tuple[Any, Any]  # the names of two covariates that interact


def group_count(term: Covariate) -> int:
    """A covariate's number of groups: its categories, 2 for a two-valued number, or else 0."""
    if isinstance(term, Category):
        return len(term.values)
    low, high = term.seen[0], term.seen[-1]
    return 2 if ((term.seen == low) | (term.seen == high)).all() else 0


def features_of(terms: Sequence[Covariate], places: Array, pairs: Sequence[Pair] = ()) -> Array:
    """All the features, in the order of `terms` and `pairs`. `places` has a column a term."""
    own = {term.name: term.features(v) for term, v in zip(terms, places.T, strict=True)}
    columns = [places[:, :0]]
    for term in terms:
        columns.append(own[term.name])
        if isinstance(term, Number) and term.groups > 1:
            columns += [own[term.name] * member[:, None] for member in own[term.by].T]
    return np.hstack(columns + [products(terms, places, pair) for pair in pairs])


def products(terms: Sequence[Covariate], places: Array, pair: Pair) -> Array:
    """An interaction's features. Each group gets a whole curve; two numbers, just their product."""
    sides = [(term, v) for term, v in zip(terms, places.T, strict=True) if term.name in pair]
    grouped, factors = any(group_count(term) for term, _ in sides), []
    for term, values in sides:
        if isinstance(term, Number) and term.trend and (term.width == 1 or not grouped):
            factors.append(values[:, None] - (term.seen[0] + term.seen[-1]) / 2)
        else:
            factors.append(term.features(values))
    return np.hstack([factors[0] * column[:, None] for column in factors[1].T])


def covariate_of(
    column: Column, day_first: bool | None, few_dates_too: bool, weights: Weights | None = None
) -> Covariate:
    """Type a column as a number or a category. Few dates are categories, unless `few_dates_too`."""
    count = column.nunique()
    declared = isinstance(column.dtype, pd.CategoricalDtype)
    coded = declared and is_numeric(pd.Series(column.cat.categories))
    few = count <= min(FEW_DATES, len(column) / 2)
    dated = not coded and (few_dates_too or not few) and dates.looks_like_dates(column)
    if dated or is_numeric(column):
        calendar = dates.calendar_of(column, day_first) if dated else None
        values = calendar.days(column) if calendar else numbers(column)
        calendar = calendar and calendar.around(values)
        order = np.argsort(values)
        return Number(column.name, values[order], calendar, weights=weights and weights[order])
    if count > min(MAX_CATEGORIES, len(column) / 2) and (word := word_among_numbers(column)):
        raise InputError(
            f"“{column.name}” holds numbers, but also {word}. Correct that, or declare it missing."
        )
    found = f"“{column.name}” has {count:,} different values in {len(column):,} rows"
    if count > len(column) / 2:
        raise InputError(f"{found}, so it looks like an ID, not a category. Leave it out.")
    if count > MAX_CATEGORIES:
        raise InputError(
            f"{found}, and a category can have at most {MAX_CATEGORIES}. Merge the rare ones, or "
            "leave it out."
        )
    if declared:  # its own order says which comes first
        return Category(column.name, column.cat.remove_unused_categories().cat.categories.tolist())
    present = sorted(column.unique(), key=str)
    # `read_table` hands on the order that a Stata or Parquet file gives its labels.
    stated = column.attrs.get("categories")
    if isinstance(stated, dict) and set(present) <= set(labels := stated.get(column.name, ())):
        return Category(column.name, sorted(present, key=list(labels).index))
    return Category(column.name, *dates.in_order_of_time(present, column.name, day_first))
