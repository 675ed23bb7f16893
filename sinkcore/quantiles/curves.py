"""Model selection: each covariate's degrees of freedom, and the interactions.

Candidates are judged by classical quantile regressions along a few directions, which see a change
in spread or shape as well as in the mean, and cost less than a transport fit.
"""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.progress import Progress, parts
from sinkcore.quantiles import classical, reference
from sinkcore.quantiles.covariates import (
    Covariate,
    Number,
    Pair,
    Part,
    features_of,
    group_count,
    products,
)
from sinkcore.quantiles.weights import Weights

Curves = Literal["auto"] | int | None
Dates = Literal["auto", "trend", "year", "day"]

FREEDOMS = {"trend": (3, 4, 5, 6, 8, 10, 13, 16, 20), "year": (2, 4, 6, 8, 12)}
FREEDOMS["day"] = FREEDOMS["year"]
MAX_FEATURES = 40
LEAST_ROOM = 10  # for curves, beside categories that alone fill MAX_FEATURES
ROWS_PER_FEATURE = 12
MAX_ROWS = 4_000  # more would hardly change the choice
# In log-likelihood. By chance a degree of freedom gains about 1 and loses as much on new rows.
PRICE, PRICE_OF_BENDING = 2.0, 2.5
# Idle wiggles spoil a picture, so as many degrees of freedom again cost more. A table that pays for
# those really is wiggly, and gets further ones at the plain price.
GENTLE = 4
# For each row. A trend beside a cycle turns "July" into "July 2014", and warm spells alone would
# pay for one by the prices above. So it must narrow the regions by about this share.
PRICE_OF_A_DATE = 0.04
BINS = 8
MAX_GROUPS = 6


def as_asked(covariate: Covariate, curves: Curves, dates: Dates) -> Covariate:
    """The covariate in the simplest form that the options allow, from which "auto" goes on."""
    if not isinstance(covariate, Number):
        return covariate
    freedom = curves if isinstance(curves, int) else 1
    if (
        dates == "auto"
        and covariate.calendar
        and not covariate.dated
        and np.ptp(covariate.seen) > 0.8
    ):
        dates = "day"  # times alone, all round the clock
    if not covariate.calendar or dates in ("auto", "trend"):
        steep = freedom > 1 and covariate.spans_magnitudes
        return replace(covariate.with_freedom("trend", freedom), steep=steep)
    part: Part = "year" if dates == "year" else "day"
    cyclic = covariate.with_freedom("trend", 0).with_freedom(part, freedom)
    if not cyclic.width:
        raise InputError(
            f"“{covariate.name}” has too few different times of {part} to follow a cycle. "
            "Use it as a trend."
        )
    return cyclic


def choose(
    covariates: Sequence[Covariate],
    pairs: Sequence[Pair] | None,
    values: Array,
    y: Array,
    weights: Weights,
    dates: Dates,
    progress: Progress,
) -> tuple[list[Covariate], list[Pair]]:
    """Improve one covariate at a time, and look for interactions if `pairs` is None.

    `values` has a column for each covariate, and y is whitened.
    """
    rows = np.random.default_rng(0).permutation(len(y))[:MAX_ROWS]
    judge, chosen = _Criterion(values[rows], y[rows], weights[rows], pairs or ()), list(covariates)
    straight = sum(term.width if group_count(term) else 1 for term in chosen)
    room = min(max(MAX_FEATURES, straight + LEAST_ROOM), len(y) // ROWS_PER_FEATURE)
    residuals = judge.residuals(chosen)
    steps = [(i, part) for i, each in enumerate(chosen) for part in _parts(each, dates)]
    for (index, part), share in parts(steps, progress):
        best, column = chosen[index], judge.values[:, index]
        assert isinstance(best, Number)
        bins = judge.bins(best.phase(part, column))
        others = sum(each.width for each in chosen) - best.width
        # Plain curves first. Steep ones are tried only where some curve has helped.
        for steep, half in parts((False, True), share):
            for rival, tick in parts(_rivals(best, part, room - others, steep), half):
                tick(0.0)
                dearer = judge.price(rival) - judge.price(best)
                if judge.promise(residuals, rival.features(column)) < dearer / 2:
                    continue
                found = judge.residuals([*chosen[:index], rival, *chosen[index + 1 :]])
                if judge.misfit(residuals, bins) - judge.misfit(found, bins) > dearer:
                    best, residuals = rival, found
        chosen[index] = best
    chosen, residuals = _split_by_groups(judge, chosen, residuals, room, progress)
    if pairs is None:
        _find_pairs(judge, chosen, residuals, room, progress)
        if judge.pairs:  # a curve may only have stood in for one of them
            return choose(covariates, judge.pairs, values, y, weights, dates, lambda _: progress(1))
    return chosen, judge.pairs


def _split_by_groups(
    judge: "_Criterion", chosen: list[Covariate], residuals: Array, room: int, progress: Progress
) -> tuple[list[Covariate], Array]:
    """Give each group its own curve where that pays: girls do not grow as boys do, only less."""
    groups = [
        (term, judge.values[:, k])
        for k, term in enumerate(chosen)
        if 2 <= group_count(term) <= MAX_GROUPS
    ]
    for index, (group, codes) in itertools.product(range(len(chosen)), groups):
        best, column = chosen[index], judge.values[:, index]
        if not isinstance(best, Number) or group_count(best) == 2 or best.groups > 1:
            continue
        if any({best.name, group.name} == set(pair) for pair in judge.pairs):
            continue
        bins = judge.bins(best.phase(best.longest_part, column))
        members = group.features(codes) - group.features(codes).mean(axis=0)
        others = sum(each.width for each in chosen) - best.width
        # A shared line may hide curves that differ, so a gentle one is tried as well.
        shapes = (
            [best, best.with_freedom("trend", GENTLE)] if best.trend == best.width == 1 else [best]
        )
        for rival in (replace(shape, by=group.name, groups=group_count(group)) for shape in shapes):
            progress(1.0)
            own, dearer = rival.features(column), judge.price(rival) - judge.price(best)
            crossed = np.hstack([(own - own.mean(axis=0)) * m[:, None] for m in members.T])
            if others + rival.width > room or judge.promise(residuals, crossed) < dearer / 2:
                continue
            found = judge.residuals([*chosen[:index], rival, *chosen[index + 1 :]])
            if judge.misfit(residuals, bins) - judge.misfit(found, bins) > dearer:
                chosen[index] = best = rival
                residuals = found
    return chosen, residuals


def _find_pairs(
    judge: "_Criterion", chosen: list[Covariate], residuals: Array, room: int, progress: Progress
) -> None:
    """Add the clear interactions of two categories, or of two numbers, to the judge's pairs."""
    candidates = [
        ((first.name, second.name), judge.values[:, index])
        for (index, first), (_, second) in itertools.combinations(enumerate(chosen), 2)
        if bool(group_count(first)) == bool(group_count(second))
    ]
    for pair, column in candidates:
        progress(1.0)
        x, crossed = judge.features(chosen), products(chosen, judge.values, pair)
        if x.shape[1] + crossed.shape[1] > room:
            continue
        # An interaction changes what each effect means, so chance must hardly ever pay for one.
        price = PRICE * crossed.shape[1] + math.log(len(x) * len(candidates))
        basis = _orthonormal(x)[0]
        if judge.promise(residuals, crossed - basis @ (basis.T @ crossed)) < price / 2:
            continue
        judge.pairs.append(pair)
        found, bins = judge.residuals(chosen), judge.bins(column)
        complete = np.ptp(crossed, axis=0).all()
        if complete and judge.misfit(residuals, bins) - judge.misfit(found, bins) > price:
            residuals = found
        else:
            judge.pairs.pop()


def _parts(covariate: Covariate, dates: Dates) -> list[Part]:
    if not isinstance(covariate, Number):
        return []
    if not covariate.calendar or dates == "trend":
        return ["trend"]
    if dates != "auto":
        return [dates]
    if covariate.day:
        return ["day"]
    seen = covariate.cycles_seen
    return [*seen, "trend", *seen]  # again, for a cycle may only have stood in for a bend


def _rivals(current: Number, part: Part, room: int, steep: bool) -> list[Number]:
    freedoms: Sequence[int] = FREEDOMS[part]
    if steep:
        curved = part == "trend" and current.trend > 1 and not current.calendar
        freedoms = [n for n in freedoms if curved and n <= current.trend]
    elif getattr(current, part) < current.width:
        freedoms = [0, *freedoms]  # another part is left
    rivals = [replace(current.with_freedom(part, n), steep=steep) for n in freedoms]
    if part != "trend" and current.trend == 1:
        rivals += [replace(rival, trend=0) for rival in rivals if getattr(rival, part)]
    return [r for r in dict.fromkeys(rivals) if r != current and r.width <= max(room, 2)]


class _Criterion:
    def __init__(self, values: Array, y: Array, weights: Weights, pairs: Sequence[Pair]) -> None:
        self.values, self.pairs, dimension = values, list(pairs), y.shape[1]
        # Uneven weights leave less evidence than the number of rows suggests.
        self._weights, self._evidence = weights.relative, weights.effective_rows / len(y)
        # Contours show one x at a time, so a wiggle matters less to them than to a fan.
        self._wiggle_price = math.log(len(y)) / (2 if dimension == 1 else 6)
        if dimension == 1:
            self.levels = np.array([0.1, 0.25, 0.75, 0.9])
            self.targets = np.tile(y.T, (4, 1))
        else:
            self.targets = reference.directions(dimension, 4 * dimension) @ y.T
            self.levels = np.full(len(self.targets), 0.8)

    def price(self, covariate: Number) -> float:
        """The gain in log-likelihood that this form of a covariate must bring over none at all."""
        rows, steep = len(self.values), covariate.steep and not covariate.spans_magnitudes
        bends = covariate.trend > 1, steep, covariate.groups > 1, covariate.year, covariate.day
        dated = covariate.trend > 0 and covariate.year + covariate.day > 0
        return (
            PRICE * covariate.width
            + PRICE_OF_BENDING * sum(map(bool, bends))
            + PRICE_OF_A_DATE * rows * dated
            + self._wiggle_price * min(max(covariate.trend - GENTLE, 0), GENTLE)
        )

    def bins(self, places: Array) -> Array:
        """Indicators of the rows in each of up to BINS equal parts, in the order of `places`."""
        count = min(BINS, max(1, len(places) // 25))
        ranks = np.argsort(np.argsort(places, kind="stable"))
        return np.eye(count)[ranks * count // len(places)]

    def features(self, covariates: Sequence[Covariate]) -> Array:
        return features_of(covariates, self.values, self.pairs)

    def residuals(self, covariates: Sequence[Covariate]) -> Array:
        """Each row's residual in each regression; huge if the features are collinear."""
        x, independent = _orthonormal(self.features(covariates))
        if not independent:
            return np.full(self.targets.shape, 1e30)
        fit = classical.regress(x, self.targets, self._weights, self.levels, 0.05 / len(x))
        residuals: Array = self.targets - fit @ classical.with_one(x).T
        return residuals

    def misfit(self, residuals: Array, bins: Array) -> float:
        """Minus the log-likelihood. Each bin has its own scale, so that narrow ones count too."""
        bins = bins * self._weights[:, None]
        counts = bins.sum(axis=0)
        means = classical.pinball(residuals, self.levels) @ bins / counts
        floor = 0.05 * means.mean(axis=1, keepdims=True) + 1e-9  # a bin of ties has no loss at all
        return self._evidence * float(np.mean(np.log(np.maximum(means, floor)) @ counts))

    def promise(self, residuals: Array, features: Array) -> float:
        """Estimate the gain from adding `features`, without fitting them: the rank score test."""
        levels = self.levels[:, None]
        scores = (levels - (residuals < 0)) / np.sqrt(levels * (1 - levels))
        scores *= self._weights * np.sqrt(self._evidence)
        return float(((scores @ _orthonormal(features)[0]) ** 2).sum(axis=1).mean())


def _orthonormal(features: Array) -> tuple[Array, bool]:
    """Centered columns with the same span, and whether they were independent."""
    x = features[:, np.ptp(features, axis=0) > 0]  # a rare category may not be among these rows
    basis, triangle = np.linalg.qr((x - x.mean(axis=0)) / x.std(axis=0) / np.sqrt(len(x)))
    return basis, bool(abs(np.diagonal(triangle)).min(initial=1) > 1e-3)
