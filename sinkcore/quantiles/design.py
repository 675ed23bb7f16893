"""The design: columns in their own units as whitened numbers, and back. Errors name a column."""

import copy
from dataclasses import dataclass
from typing import Any, get_args

import numpy as np
import pandas as pd

from sinkcore import validation
from sinkcore.arrays import Array, Indices
from sinkcore.errors import InputError
from sinkcore.progress import Progress, quietly
from sinkcore.quantiles import curves, order, scales, spreads
from sinkcore.quantiles.clusters import read_clusters
from sinkcore.quantiles.columns import as_frame, new_rows, numbers, require_complete
from sinkcore.quantiles.covariates import (
    Category,
    Number,
    Pair,
    covariate_of,
    features_of,
    group_count,
    products,
)
from sinkcore.quantiles.curves import Curves, Dates
from sinkcore.quantiles.groups import Group, groups_of
from sinkcore.quantiles.weights import Weights, read_weights

MAX_COVARIATES, MAX_COVARIATES_OF_SEVERAL = 40, 10  # with one response, and with more
MAX_ENCODED, MAX_WIDTH = 70, 80  # columns: of straight lines, and with curves and interactions
ROWS_PER_COLUMN = 5  # several responses need so many; one gets a warning with fewer
SPARE_ROWS = 10  # one response needs so many more rows than columns
MOST_LISTED = 10  # straight lines, each in a note of its own
PILOT_FREEDOM = 4  # enough that a bend in the mean does not pass for skew


@dataclass(frozen=True)
class Form:
    """The form of the model: `fit_quantiles` describes each field."""

    curves: Curves = None
    dates: Dates = "auto"
    day_first: bool | None = None
    log: tuple[Any, ...] = ()
    interactions: tuple[Pair, ...] | None = None

    def __post_init__(self) -> None:
        if isinstance(self.curves, str) and self.curves != "auto":
            raise InputError(f'curves must be "auto", a number or None, not {self.curves!r}.')
        if not isinstance(self.curves, str | None):
            freedom = validation.count("curves", self.curves, 1, curves.MAX_FEATURES)
            object.__setattr__(self, "curves", freedom)
        if self.dates not in get_args(Dates):
            raise InputError(f'dates must be "auto", "trend", "year" or "day", not {self.dates!r}.')
        if self.day_first not in (None, True, False):
            raise InputError(f"day_first must be True, False or None, not {self.day_first!r}.")
        if self.interactions is not None:
            object.__setattr__(self, "interactions", _pairs(self.interactions))


def _pairs(given: Any) -> tuple[Pair, ...]:
    """Check the interactions, and keep each pair once, whichever way round it is given."""
    pairs: dict[frozenset[Any], Pair] = {}
    try:
        for pair in given:
            first, second = [pair] if isinstance(pair, str) else pair
            if first == second:
                raise InputError(f"“{first}” cannot interact with itself; give it a curve.")
            pairs.setdefault(frozenset(pair), (first, second))
    except InputError:
        raise
    except (TypeError, ValueError):
        raise InputError(
            f'interactions must be a list of pairs, such as [("drug", "group")], not {given!r}.'
        ) from None
    return tuple(pairs.values())


STRAIGHT = Form()


class Design:
    """The data of a fit: x as whitened features, y as the whitened residual of its regression.

    `y` has its wild values pulled in, for the solver; `untamed_y` has them where they are. Rows of
    weight zero are left out of everything. `order` has each row's position among the others as they
    were given. A `legacy` design is that of older links: its rows stay where they were, and its
    groups share one scale however far apart their spreads are.
    """

    def __init__(
        self,
        x: Any,
        y: Any,
        form: Form = STRAIGHT,
        progress: Progress = quietly,
        weights: Any = None,
        *,
        clusters: Any = None,
        legacy: bool = False,
    ) -> None:
        responses = as_frame(y, "y")
        n = len(responses)
        covariates = pd.DataFrame(index=range(n)) if x is None else as_frame(x, "x")
        self.responses, self.covariates = list(responses.columns), list(covariates.columns)
        if len(covariates) != n:
            raise InputError(f"x has {len(covariates):,} rows but y has {n:,}.")
        given = np.ones(n) if weights is None else read_weights(weights, n)
        if not (kept := given > 0).all():
            covariates, responses = covariates[kept], responses[kept]
        self.weights, self.pairs = Weights(given[kept]), list(form.interactions or ())
        self._check(covariates, responses, form)
        self.clusters = None if clusters is None else read_clusters(clusters, kept)

        found = [
            covariate_of(column, form.day_first, form.dates != "auto", self.weights)
            for _, column in covariates.items()
        ]
        self.terms = {each.name: curves.as_asked(each, form.curves, form.dates) for each in found}
        if form.dates != "auto" and not any(term.calendar for term in self.numbers.values()):
            raise InputError(f"dates={form.dates!r} needs a covariate of dates or times.")
        self.places = self.read_x(covariates)
        self._check_cells()
        self._check_width(len(responses))
        self.values = np.column_stack([numbers(column) for _, column in responses.items()])
        self.legacy = legacy
        self.order: Indices = np.arange(len(responses))
        if not legacy:
            self._put_in_order(given[kept])
        self._whiten_x()
        self.scales = self._choose_scales(form)
        self._compare_spreads()
        self._whiten_y()
        if form.curves == "auto" and self.terms:
            terms = list(self.terms.values())
            data = self.places, self._trended_y, self.weights
            chosen, self.pairs = curves.choose(
                terms, form.interactions, *data, form.dates, progress
            )
            self.terms = {each.name: each for each in chosen}
            self._whiten_x()
            self._compare_spreads()
            self._whiten_y()

    def _put_in_order(self, weights: Array) -> None:
        ids = [] if self.clusters is None else [self.clusters]
        self.order = order.by_content(np.column_stack([self.values, self.places, weights, *ids]))
        self.values, self.places = self.values[self.order], self.places[self.order]
        self.weights = Weights(weights[self.order])
        if self.clusters is not None:
            self.clusters = pd.factorize(self.clusters[self.order])[0]

    def reweighted(self, factors: Array) -> "Design":
        """The same rows, curves and scales, with each weight multiplied by a positive factor."""
        other = copy.copy(self)
        other.weights = Weights(self.weights.relative * factors)
        other._whiten_x()
        other._whiten_y()
        return other

    @property
    def categories(self) -> dict[Any, list[Any]]:
        return {name: t.values for name, t in self.terms.items() if isinstance(t, Category)}

    @property
    def numbers(self) -> dict[Any, Number]:
        """The covariates that are numbers or dates."""
        return {name: term for name, term in self.terms.items() if isinstance(term, Number)}

    @property
    def straight(self) -> bool:
        """Whether there are no curves, interactions or scales."""
        bent = any(term.width > 1 for term in self.numbers.values())
        return not bent and not self.pairs and set(self.scales) == {scales.LINEAR}

    @property
    def effects_vary(self) -> bool:
        """Whether a covariate's effect at one level depends on x."""
        return len(self.responses) > 1 or not self.straight

    def groups(self) -> list[Group]:
        return groups_of(list(self.terms.values()), self.places, self.pairs)

    def notes(self, straight: bool = True) -> list[str]:
        """Sentences on the curves, interactions and scales; and on `straight` lines, if wanted."""
        terms = list(self.numbers.values())
        bent = [term for term in terms if term.width > 1 or term.calendar]
        many = len(terms) - len(bent) > MOST_LISTED
        notes = [term.describe() for term in (terms if straight and not many else bent)]
        if many and straight:
            notes.append(f"Each {'other ' * bool(bent)}number enters as a straight line.")
        for first, second in self.pairs:
            notes.append(
                f"“{first}” and “{second}” interact: each one's effect depends on the other."
            )
        for name, scale in zip(self.responses, self.scales, strict=True):
            if scale != scales.LINEAR:
                notes.append(f"“{name}” is fitted on a {scale.label} scale.")
        return notes

    def doubts(self, remedy: str) -> list[str]:
        """Doubts about the dates. `remedy` says how to settle the order of day and month."""
        calendars = [term.calendar for term in self.terms.values() if term.calendar]
        return [doubt for calendar in calendars for doubt in calendar.doubts(remedy)]

    def _check(self, covariates: pd.DataFrame, responses: pd.DataFrame, form: Form) -> None:
        if not 1 <= len(self.responses) <= 3:
            raise InputError(f"y needs 1, 2 or 3 columns, not {len(self.responses)}.")
        most = MAX_COVARIATES if len(self.responses) == 1 else MAX_COVARIATES_OF_SEVERAL
        if len(self.covariates) > most:
            raise InputError(
                f"There are {len(self.covariates)} covariates; at most {MAX_COVARIATES} fit with "
                f"one response, and {MAX_COVARIATES_OF_SEVERAL} with several."
            )
        for name in (name for pair in form.interactions or () for name in pair):
            if name not in self.covariates:
                raise InputError(f"interactions names “{name}”, which is not a column of x.")
        if unknown := [name for name in form.log if name not in self.responses]:
            raise InputError(f"log names “{unknown[0]}”, which is not a column of y.")
        self._require_rows(len(responses), len(self.covariates))
        for name, column in (*covariates.items(), *responses.items()):
            require_complete(column)
            if column.nunique() == 1:
                raise InputError(f"“{name}” is constant (always {column.iloc[0]}); leave it out.")

    def _check_cells(self) -> None:
        """Refuse an interaction of two categories if some combination of them has no row."""
        for pair in self.pairs:
            if not all(group_count(self.terms[name]) for name in pair):
                continue
            rows, columns = (self.places[:, self.covariates.index(name)] for name in pair)
            counts = pd.crosstab(rows, columns)
            for row, column in np.argwhere(counts.to_numpy() == 0)[:1]:
                first, second = (
                    f"“{name}” = {self.terms[name].spell(value)}"
                    for name, value in zip(
                        pair, (counts.index[row], counts.columns[column]), strict=True
                    )
                )
                raise InputError(
                    f"No row has {first} and {second}, so their interaction cannot be fitted."
                )

    def _check_width(self, n: int) -> None:
        straight = sum(len(known) - 1 for known in self.categories.values()) + len(self.numbers)
        if straight > MAX_ENCODED:
            widest = max(self.categories, key=lambda name: len(self.categories[name]))
            raise InputError(
                f"The categories need {straight} columns and at most {MAX_ENCODED} fit; "
                f"leave out “{widest}” or merge some of its values."
            )
        if (width := len(self._owners())) > MAX_WIDTH:
            raise InputError(
                f"These curves and interactions need {width} columns and at most {MAX_WIDTH} fit; "
                "use fewer degrees of freedom or fewer interactions."
            )
        self._require_rows(n, width)

    def _require_rows(self, n: int, columns: int) -> None:
        needed = ROWS_PER_COLUMN * (1 + columns + len(self.responses))
        if len(self.responses) == 1:  # a row of a table of frequencies stands for many
            needed = columns + (SPARE_ROWS if self.weights.even else 2)
        if n < needed:
            names = ", ".join(f"“{name}”" for name in self.responses + self.covariates)
            counted = len(self.responses) == 1 and self.weights.even
            raise InputError(
                f"Too few rows: {names} must have {needed} or more, and there are {n}."
                + " If a column says how often each row occurs, use it as the weights." * counted
            )

    def _owners(self) -> list[str]:
        """The name of the covariate or interaction that each feature stands for."""
        terms = list(self.terms.values())
        owners = [str(term.name) for term in terms for _ in range(term.width)]
        for pair in self.pairs:
            owners += [f"{pair[0]} × {pair[1]}"] * products(terms, self.places[:1], pair).shape[1]
        return owners

    def _whiten_x(self) -> None:
        features = features_of(list(self.terms.values()), self.places, self.pairs)
        self._x_mean = self.weights.mean(features)
        centered = features - self._x_mean
        complaint = "“{}” is collinear with {}: it adds nothing. Leave one out."
        self._x_whitener = _whitener(centered, centered, self.weights, self._owners(), complaint)
        self.x: Array = centered @ self._x_whitener

    def _choose_scales(self, form: Form) -> list[scales.Scale]:
        """Choose each response's scale. A lone one is linear by default: skew cannot harm it."""
        chosen = []
        for name, values in zip(self.responses, self.values.T, strict=True):
            if name in form.log:
                chosen.append(scales.logarithmic(values, self.weights))
            elif len(self.responses) == 1:
                chosen.append(scales.LINEAR)
            else:
                chosen.append(self._best_scale(self._pilot_x(form), values))
        return chosen

    def _best_scale(self, x: Array, values: Array) -> scales.Scale:
        """The best scale for a response, but no asinh if its long tail is only a noisy group."""
        scale, weights = scales.best_scale(x, values, self.weights), self.weights.relative
        if self.legacy or not isinstance(scale, scales.Asinh):
            return scale
        if not (groups := spreads.far_apart(self.groups(), x, values, weights)):
            return scale
        gain = self.weights.mean(np.log(scale.slope(values)))
        gain += spreads.log_likelihood(groups, x, scale.forward(values), weights)
        gain -= spreads.log_likelihood(groups, x, values, weights)
        return scale if gain > 0 else scales.LINEAR

    def _pilot_x(self, form: Form) -> Array:
        if form.curves != "auto" or not self.terms:
            return self.x
        terms = [curves.as_asked(t, PILOT_FREEDOM, form.dates) for t in self.terms.values()]
        features = features_of(terms, self.places, self.pairs)
        if features.shape[1] > len(features) / curves.ROWS_PER_FEATURE:
            return self.x
        standard: Array = (features - features.mean(axis=0)) / features.std(axis=0)
        return standard

    def _compare_spreads(self) -> None:
        """Find the groups whose spreads are far apart. Only several responses need that."""
        groups = self.groups() if len(self.responses) > 1 else []
        self.far_apart = [
            spreads.far_apart(groups, self.x, values, self.weights.relative)
            for values in self.scaled(self.values).T
        ]

    def _whiten_y(self) -> None:
        scaled = self.scaled(self.values)
        apart = [[] if self.legacy else groups for groups in self.far_apart]
        by_group = spreads.GroupScales.fit(apart, self.x, scaled, self.weights.relative)
        self._by_group = by_group
        scaled = (scaled - by_group.trend(self.x)) / by_group.spread(self.x)
        columns = zip(scaled.T, self.scales, strict=True)
        values = np.column_stack(
            [scales.tamed(self.x, *column, self.weights) for column in columns]
        )
        self._y_mean = self.weights.mean(values)
        self._slopes = (self.x.T * self.weights.relative) @ (values - self._y_mean) / len(values)
        residuals = values - (self._y_mean + self.x @ self._slopes)
        complaint = "The response “{}” is determined exactly by {}, so it has no quantiles."
        names = [str(name) for name in self.responses]
        self.y_whitener = _whitener(residuals, values, self.weights, names, complaint)
        self._spread = np.eye(1 + self.x.shape[1])[:, :1]
        if len(names) > 1:  # one response's lines must stay straight, and need no help
            self._spread = np.column_stack(
                [scales.spread_line(self.x, r, self.weights) for r in residuals.T]
            )
            residuals = residuals / scales.spread_at(self.x, self._spread)
            self.y_whitener = _whitener(residuals, residuals, self.weights, names, complaint)
        self.y: Array = residuals @ self.y_whitener
        self.untamed_y = self.whiten_y(self.values, self.x)
        values = by_group.trend(self.x) + by_group.spread(self.x) * values
        self._trended_y: Array = (values - self.weights.mean(values)) @ self.y_whitener

    def scaled(self, values: Array) -> Array:
        return np.column_stack([s.forward(v) for s, v in zip(self.scales, values.T, strict=True)])

    def unscaled(self, scaled: Array) -> Array:
        """The inverse of `scaled`; the last axis is the responses'."""
        return np.stack([scale.back(scaled[..., k]) for k, scale in enumerate(self.scales)], -1)

    def spread(self, x: Array) -> Array:
        return scales.spread_at(x, self._spread) * self._by_group.spread(x)

    def trend(self, x: Array) -> Array:
        within = self._y_mean + x @ self._slopes
        trend: Array = self._by_group.trend(x) + self._by_group.spread(x) * within
        return trend

    def read_x(self, x: Any) -> Array:
        """A column for each covariate: its numbers, its days, or its categories' places.

        Rows come by name or by position. With no covariates, an empty row for each given.
        """
        if not self.covariates:
            return np.empty((1 if x is None else max(len(x), 1), 0))
        frame = new_rows(x, self.covariates, "x")
        return np.column_stack([term.read(frame[name]) for name, term in self.terms.items()])

    def read_y(self, y: Any, rows: int) -> Array:
        """Read the responses for so many `rows` of x; one row of x serves them all."""
        frame = new_rows(y, self.responses, "y")
        if rows not in (1, len(frame)):
            raise InputError(f"x has {rows:,} rows but y has {len(frame):,}.")
        return np.column_stack([numbers(column) for _, column in frame.items()])

    def whiten_x(self, places: Array) -> Array:
        """The centered, whitened features of rows that `read_x` gave."""
        features = features_of(list(self.terms.values()), places, self.pairs)
        whitened: Array = (features - self._x_mean) @ self._x_whitener
        return whitened

    def whiten_y(self, values: Array, x: Array) -> Array:
        residuals = self.scaled(values) - self.trend(x)
        whitened: Array = residuals / self.spread(x) @ self.y_whitener
        return whitened

    def restore_y(self, y: Array, x: Array) -> Array:
        """The inverse of `whiten_y`; the last axis is the responses'."""
        residuals = y @ np.linalg.inv(self.y_whitener) * self.spread(x)
        return self.unscaled(residuals + self.trend(x))


def _whitener(
    centered: Array, original: Array, weights: Weights, names: list[str], complaint: str
) -> Array:
    """W such that centered @ W has unit covariance, whatever the units of the columns.

    Complains of a column that the others leave almost nothing of, compared with its `original`.
    """
    if not names:
        return np.eye(0)
    scale, spread = weights.std(original), weights.std(centered)
    centered = centered * np.sqrt(weights.relative)[:, None]
    scaled = centered / np.where(scale > 0, scale, 1) / np.sqrt(len(centered))
    left_over = abs(np.diagonal(np.linalg.qr(scaled, mode="r")))
    if left_over.min() < 1e-6:
        j = int((left_over < 1e-6).argmax())
        shares = np.linalg.lstsq(scaled[:, :j], scaled[:, j])[0]
        partners = dict.fromkeys(f"“{names[i]}”" for i in np.flatnonzero(abs(shares) > 1e-6))
        raise InputError(complaint.format(names[j], " and ".join(partners) or "the covariates"))
    _, values, vectors = np.linalg.svd(centered / spread, full_matrices=False)
    whitener: Array = (vectors.T / values) @ vectors * np.sqrt(len(centered)) / spread[:, None]
    return whitener
