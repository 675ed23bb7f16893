"""A table made ready for fitting, and what a fit says of its rows."""

import copy
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from sinkcore.arrays import Array, Indices, Mask
from sinkcore.errors import InputError
from sinkcore.lazy import cached_property
from sinkcore.progress import Progress, quietly
from sinkcore.quantiles import dates, scales
from sinkcore.quantiles.columns import Column, is_numeric, numbers
from sinkcore.quantiles.covariates import MAX_CATEGORIES, Category, Number, covariate_of
from sinkcore.quantiles.design import STRAIGHT, Design, Form
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.weights import Weights, read_weights

HOLD_OUT_FROM = 60  # rows; fewer are all needed for the fit
MAX_HELD_OUT = 5_000
MAX_CHECK_ROWS = 5_000  # fitted only to check coverage
MAX_COUNTED = 200_000  # rows that a table of frequencies may stand for
SHRINKAGE = 0.04
NEAR = 0.12  # of the rows


class Study:
    """The complete rows, split at random into at most `limit` to fit and some held out.

    With `hold_out` a fifth is always held out; without, only the rows beyond the limit are.
    `weight` names a column of survey weights, and `categories` the numbers that are only codes.
    With `counts`, each row is instead repeated as often as its weight says. `clusters` names a
    column of IDs. The split goes by what the rows hold, or if `legacy` by their position.
    `references` gives, as text, the value with which a category's others are compared.
    """

    def __init__(
        self,
        frame: pd.DataFrame,
        responses: Sequence[str],
        covariates: Sequence[str],
        limit: int = 2_000,
        seed: int = 0,
        form: Form = STRAIGHT,
        progress: Progress = quietly,
        *,
        hold_out: bool = True,
        weight: str | None = None,
        categories: Sequence[str] = (),
        references: Mapping[str, str] | None = None,
        counts: bool = False,
        clusters: str | None = None,
        legacy: bool = False,
    ) -> None:
        self.frame, self.responses, self.covariates = frame, list(responses), list(covariates)
        self.seed, self.form, self.weight, self.categories = seed, form, weight, list(categories)
        if weight in self.responses + self.covariates:
            raise InputError(f"“{weight}” cannot be both the weights and a part of the model.")
        self.clusters, self.legacy = clusters, legacy
        self.counts = weight if counts else None
        modeled = self.responses + self.covariates
        self.used = [n for n in dict.fromkeys([*modeled, weight, clusters]) if n is not None]
        used = frame[self.used]
        for name, column in used.items():
            if column.isna().all():
                raise InputError(f"“{name}” has no values; leave it out.")
            if is_numeric(column) and np.isinf(column).any():
                raise InputError(f"“{name}” holds an infinite value; correct it or leave it out.")
        self.missing = {str(name): int(n) for name, n in used.isna().sum().items() if n}
        self.complete = used.dropna()
        self.dropped = len(used) - len(self.complete)
        self.weightless = self._drop_weightless()
        self._repeat_counted()
        drawn = self._draw()
        for name in self.categories:
            self.complete[name] = _as_category(self.complete[name])
        self.calendars = self._read_dates()
        self.groups = self._read_groups()
        self.reordered = self._put_first(references or {})

        shuffled = self.complete.iloc[drawn]
        # One row of each category goes first, so that the fit knows every category there is.
        first = np.zeros(len(shuffled), bool)
        for _, column in shuffled[modeled].items():
            if not is_numeric(column) and column.nunique() <= MAX_CATEGORIES:
                first |= ~column.duplicated().to_numpy()
        self._shuffled = shuffled.iloc[np.argsort(~first, kind="stable")]
        self._fit(min(limit, self._most_to_check() if hold_out else len(shuffled)), progress)

    def for_checking(self, progress: Progress = quietly) -> "Study":
        """The study by which to judge coverage: this one, or one that holds out a fifth."""
        if len(self.fitted) <= self._most_to_check() or len(self.held_out) == MAX_HELD_OUT:
            return self
        other = copy.copy(self)
        try:
            other._fit(min(self._most_to_check(), MAX_CHECK_ROWS), progress)
        except InputError:  # the model needs some of the very rows that would be held out
            return self
        return other

    def _most_to_check(self) -> int:
        n = len(self.complete)
        # A lone column's quantiles are the sample's own: there is no model to check.
        alone = len(self.responses) + len(self.covariates) == 1
        return n if n < HOLD_OUT_FROM or alone else round(0.8 * n)

    def _fit(self, size: int, progress: Progress) -> None:
        self.fitted = self._shuffled.iloc[:size]
        self.held_out = self._shuffled.iloc[size : size + MAX_HELD_OUT]
        weights = None if self.weight is None else self.fitted[self.weight]
        self.design = Design(
            *self.split(self.fitted),
            self.form,
            progress,
            weights,
            clusters=None if self.clusters is None else self.fitted[self.clusters],
            legacy=self.legacy,
        )
        self.fitted = self.fitted.iloc[self.design.order]
        self.checked = pd.concat([self.fitted, self.held_out])
        self.places = self.design.read_x(self.checked[self.covariates])

    def _drop_weightless(self) -> int:
        """Drop the rows of weight zero, and return their number."""
        if self.weight is None:
            return 0
        weights = numbers(self.complete[self.weight])
        if (weights < 0).any():
            raise InputError(
                f"“{self.weight}” holds {weights.min():g}; weights cannot be negative."
            )
        read_weights(weights, len(weights), f"“{self.weight}”")
        self.complete = self.complete[weights > 0].copy()
        return int((weights == 0).sum())

    def _repeat_counted(self) -> None:
        if self.counts is None:
            return
        counts = numbers(self.complete[self.counts])
        if (counts % 1).any() or counts.sum() > MAX_COUNTED:
            raise InputError(
                f"Counts must be whole numbers that add up to at most {MAX_COUNTED:,}, and those "
                f"of “{self.counts}” are not. Use them as weights instead."
            )
        rows = np.repeat(np.arange(len(counts)), counts.astype(int))
        self.complete, self.weight = self.complete.iloc[rows].copy(), None

    def _draw(self) -> Indices:
        """The complete rows' positions, shuffled just as the page's copied code does it."""
        rows = self.complete.reset_index(drop=True)
        if not self.legacy:
            rows = rows.sort_values(self.used)
        return rows.sample(frac=1, random_state=self.seed).index.to_numpy()

    def weights(self, rows: pd.DataFrame) -> Weights:
        if self.weight is None:
            return Weights.equal(len(rows))
        return Weights(rows[self.weight].to_numpy(float))

    def _read_dates(self) -> dict[str, dates.Calendar]:
        """Parse the date columns on all rows, as those left out may tell day from month."""
        calendars = {}
        for name in self.covariates:
            column = self.complete[name]
            if dates.looks_like_dates(column):
                found = covariate_of(column, self.form.day_first, self.form.dates != "auto")
                if isinstance(found, Number) and found.calendar:
                    calendars[name] = found.calendar
                    self.complete[name] = dates.moments(found.calendar.days(column))
        return calendars

    def _read_groups(self) -> dict[str, Category]:
        """The categories, each in its own order, whatever its reference."""
        groups: dict[str, Category] = {}
        for name in self.covariates:
            column = self.complete[name]
            if name not in self.calendars and not is_numeric(column) and column.nunique() > 1:
                found = covariate_of(column, self.form.day_first, self.form.dates != "auto")
                groups |= {name: found} if isinstance(found, Category) else {}
        return groups

    def _put_first(self, references: Mapping[str, str]) -> dict[str, list[Any]]:
        """Put each category's reference first, and return the orders that changed."""
        orders = {}
        for name, group in self.groups.items():
            order = sorted(group.values, key=lambda value: str(value) != references.get(name))
            if order != group.values:
                orders[name] = order
                self.complete[name] = pd.Categorical(self.complete[name].astype(object), order)
        return orders

    def doubts(self, remedy: str) -> list[str]:
        """Doubts about the dates. `remedy` says how to settle the order of day and month."""
        calendars = [*self.calendars.values(), *(g.calendar for g in self.groups.values())]
        return [doubt for calendar in calendars if calendar for doubt in calendar.doubts(remedy)]

    @cached_property
    def squashed(self) -> list[str]:
        """The responses that a linear axis squashes against its low end."""
        return [n for n in self.responses if scales.is_squashed(self.checked[n].to_numpy(float))]

    @cached_property
    def multiplied(self) -> list[str]:
        """The responses fitted on a linear scale, though the covariates' effects multiply."""
        design = self.design
        columns = zip(self.responses, design.scales, design.values.T, strict=True)
        return [
            n
            for n, s, v in columns
            if s == scales.LINEAR and scales.effects_multiply(design.x, v, design.weights)
        ]

    def split(self, rows: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
        return rows[self.covariates], rows[self.responses]

    def radii(self, model: QuantileModel, rows: pd.DataFrame) -> Array:
        """The level of the smallest central region that holds each row."""
        return model._radius(*self.split(rows))

    def coverage(self, model: QuantileModel, levels: Sequence[float]) -> pd.DataFrame:
        """The share of rows inside each region, with the held-out share's standard error."""
        nominal = np.array(levels)
        table = {"nominal": nominal}
        for name, rows in ("fitted", self.fitted), ("held_out", self.held_out):
            table[name] = np.full(len(levels), np.nan)
            if len(rows):
                table[name] = self.weights(rows).mean(self.radii(model, rows)[:, None] <= nominal)
        count = self.weights(self.held_out).effective_rows if len(self.held_out) else np.nan
        table["error"] = np.sqrt(nominal * (1 - nominal) / count)
        return pd.DataFrame(table)

    def rows_with_levels(self, model: QuantileModel) -> pd.DataFrame:
        """The whole table, with each row's level and rank; blank for a row that was dropped."""
        rows = self.complete[~self.complete.index.duplicated()] if self.counts else self.complete
        return beside(self.frame, rank_columns(model, *self.split(rows)))

    def near(self, x: Mapping[str, Any], ignoring: str | None = None) -> Mask:
        """The checked rows of x's categories whose covariates are nearest to it."""
        same, distance = np.ones(len(self.checked), bool), np.zeros(len(self.checked))
        here = self.design.read_x(x)[0]
        for term, column, value in zip(
            self.design.terms.values(), self.places.T, here, strict=True
        ):
            if term.name == ignoring:
                continue
            if isinstance(term, Category):
                same &= column == value
            elif period := term.period:
                distance += ((column - value + period / 2) % period / period - 0.5) ** 2
            else:  # by rank, so that units and skew do not matter
                ranks = np.searchsorted(term.seen, column) - np.searchsorted(term.seen, value)
                distance += (ranks / len(term.seen)) ** 2
        if not same.any():
            return same
        count = min(max(int(NEAR * len(same)), 10), int(same.sum()))
        near: Mask = same & (distance <= np.sort(distance[same])[count - 1] + 1e-12)
        return near

    def outside(self, x: Mapping[str, Any]) -> str | None:
        """The reason why this x is an extrapolation, or None if it is not."""
        place = self.design.read_x(x)
        for term, column, value in zip(
            self.design.terms.values(), self.places.T, place[0], strict=True
        ):
            if isinstance(term, Category):
                continue
            if not term.period and not column.min() <= value <= column.max():
                ends = term.spell(column.min()), term.spell(column.max())
                return f"“{term.name}” runs from {ends[0]} to {ends[1]} in these rows"
        reach = np.linalg.norm(self.design.whiten_x(self.places), axis=1).max()
        if np.linalg.norm(self.design.whiten_x(place)) > 1.05 * reach or not self.near(x).any():
            return "no row has covariates like these"
        return None


def rank_columns(model: QuantileModel, x: pd.DataFrame, y: pd.DataFrame) -> pd.DataFrame:
    """Each row's level; with several responses also its rank, a column for each."""
    ranks = model.rank(x, y)
    if model.dimension == 1:
        return pd.DataFrame({"quantile level": ranks}, y.index)
    names = ["quantile level", *(f"rank: {name}" for name in y)]
    return pd.DataFrame(np.c_[np.linalg.norm(ranks, axis=1), ranks], y.index, names)


def beside(frame: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    """The table with more columns, none of which replaces one of its own."""
    result = frame.convert_dtypes()  # so that an ID is 7, not 7.0
    for name in added.columns:
        free = name
        while free in result:
            free += " (fitted)"
        result[free] = added[name]
    return result


def _as_category(column: Column) -> Column:
    whole = is_numeric(column) and (column % 1 == 0).all() and (abs(column) < 2**53).all()
    return (column.astype("int64") if whole else column).astype("category")


def is_shrunk(coverage: pd.DataFrame) -> bool:
    """Whether contours hold too few of the fitted rows, which is due to entropy and not chance."""
    return bool((coverage.nominal - coverage.fitted).max() > SHRINKAGE)
