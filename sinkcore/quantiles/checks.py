"""Coverage checks: do contours hold their share of rows, overall and along each covariate?"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull
from scipy.special import bdtr

from sinkcore.arrays import Array, Indices, Mask
from sinkcore.quantiles import reference
from sinkcore.quantiles.covariates import CYCLE_START, PERIODS, Category, Covariate, Part
from sinkcore.quantiles.design import Design
from sinkcore.quantiles.evidence import FREQUENT
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.study import Study

# The chance that a right model is flagged: by any bin of any covariate, and overall.
BIN_ALARMS, OVERALL_ALARMS = 0.03, 0.01
HARMLESS = 0.03  # a miss this small is never flagged, however many rows show it


@dataclass(frozen=True)
class Shares:
    """The share of rows inside each region, and the band that chance keeps it in.

    Each array has a row for each level, and a column for each bin.
    """

    found: Array
    low: Array
    high: Array

    @property
    def too_few(self) -> Mask:
        return self.found < self.low

    @property
    def too_many(self) -> Mask:
        return self.found > self.high


@dataclass(frozen=True)
class Profile:
    """Coverage along one covariate, or along the time of year or day of a date."""

    term: Covariate
    part: Part
    spans: Array  # each bin's first, middle and last value; for a cycle, in days since its start
    counts: Indices
    shares: Shares


@dataclass(frozen=True)
class Report:
    levels: tuple[float, ...]
    held_out: Shares | None  # in one bin
    profiles: list[Profile]
    tied: list[str]  # the responses that take one value very often
    bent: list[str]  # the covariates that enter straight, though the rows clearly curve


def check(study: Study, model: QuantileModel, levels: Sequence[float]) -> Report:
    nominal, radii = np.array(levels)[:, None], study.radii(model, study.checked)
    fitted, weights = np.arange(len(radii)) < len(study.fitted), study.weights(study.checked)
    # Held-out rows alone are too few to fill the bins. But a fit holds its own rows too easily, so
    # those count against a contour drawn in until it holds no more than its share of them.
    drawn_in = weights[fitted].quantile(radii[fitted], levels, "inverted_cdf")[:, None]
    inside = radii <= np.where(fitted, np.minimum(nominal, drawn_in), nominal)

    binnings = list(_binnings(study))
    tests = len(levels) * sum(len(spans) for *_, spans in binnings)
    profiles = []
    for term, part, bins, spans in binnings:
        members = bins[:, None] == np.arange(len(spans))
        counts, own = members.sum(axis=0), members[fitted].sum(axis=0)
        # The fit's own error is common to all the held-out rows of a bin.
        worth = counts**2 / (counts + (counts - own) ** 2 / np.maximum(own, 1))
        weighted = members * weights.relative[:, None]
        worth *= weighted.sum(axis=0) ** 2 / (weighted**2).sum(axis=0) / counts
        found = inside @ weighted / weighted.sum(axis=0)
        shares = Shares(found, *_band(nominal, worth + 1e-9, BIN_ALARMS / tests))
        profiles.append(Profile(term, part, spans, counts, shares))

    held_out = None
    if len(study.held_out):
        both = np.array([1 / sum(1 / weights[rows].effective_rows for rows in (fitted, ~fitted))])
        found = weights[~fitted].mean(inside[:, ~fitted].T)[:, None]
        held_out = Shares(found, *_band(nominal, both, OVERALL_ALARMS / len(levels)))
    commonest = {name: study.checked[name].value_counts().iloc[0] for name in study.responses}
    tied = [name for name, count in commonest.items() if count >= max(5, FREQUENT * len(radii))]
    return Report(tuple(levels), held_out, profiles, tied, _bent(study))


def region_size(model: QuantileModel, level: float, x: Mapping[str, Any]) -> float:
    """The region's width, area or volume, in the units of the responses."""
    points = model.contour(level, x)
    points = points - points.mean(axis=0)
    if model.dimension == 1:
        return float(np.ptp(points))
    if model.dimension == 2:
        return float(abs(np.linalg.det(np.stack([points[:-1], points[1:]], axis=1)).sum()) / 2)
    sphere = reference.directions(3, len(points))
    faces = ConvexHull(sphere).simplices
    outward = np.sign(np.linalg.det(sphere[faces]))
    return float(abs(outward @ np.linalg.det(points[faces])) / 6)


def _bent(study: Study) -> list[str]:
    """The covariates that enter straight but would be given a curve, which bins can miss."""
    if study.form.curves is not None or not study.design.numbers:
        return []
    form = replace(study.form, curves="auto", interactions=tuple(study.design.pairs))
    weights = study.design.weights.relative
    curved = Design(*study.split(study.fitted), form, weights=weights, legacy=study.legacy)
    straight = study.design.numbers
    return [name for name, term in curved.numbers.items() if term.width > straight[name].width]


def _binnings(study: Study) -> Iterator[tuple[Covariate, Part, Indices, Array]]:
    """Bin the rows along each covariate and cycle: yield each row's bin, and each bin's span."""
    count = int(np.clip(len(study.checked) // 60, 6, 10))
    for term, column in zip(study.design.terms.values(), study.places.T, strict=True):
        for part in _parts(term):
            values = column if part == "trend" else (column - CYCLE_START) % PERIODS[part]
            edges = np.unique(values)
            if not isinstance(term, Category) and len(edges) > count:
                edges = np.quantile(values, np.arange(count) / count, method="higher")
            bins = np.unique(np.searchsorted(edges, values, "right"), return_inverse=True)[1]
            spans = [np.quantile(values[bins == k], [0, 0.5, 1]) for k in range(bins.max() + 1)]
            yield term, part, bins, np.array(spans)


def _parts(term: Covariate) -> list[Part]:
    """The parts of a covariate to check: its trend, and a date's fitted or possible cycles."""
    if isinstance(term, Category) or not term.calendar:
        return ["trend"]
    cycles: list[Part] = [part for part in term.cycles_seen if not getattr(term, part)]
    followed: tuple[Part, ...] = "trend", "year", "day"
    return [part for part in followed if getattr(term, part)] + cycles


def _band(nominal: Array, rows: Array, alarms: float) -> tuple[Array, Array]:
    """Binomial bounds, outside which a share of so many rows falls with the chance `alarms`."""
    low, high = np.empty((2, len(nominal), len(rows)))
    for k, n in enumerate(np.maximum(rows, 1).astype(int)):
        at_most = bdtr(np.arange(n + 1), n, nominal)
        low[:, k] = ((at_most <= alarms / 2).sum(axis=1) - 0.5) / n
        high[:, k] = ((at_most < 1 - alarms / 2).sum(axis=1) + 0.5) / n
    return np.clip(low, 0, nominal - HARMLESS), np.minimum(np.maximum(high, nominal + HARMLESS), 1)
