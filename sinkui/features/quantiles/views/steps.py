"""A step in one covariate, for the arrows that show where it moves a contour."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from sinkcore.quantiles import dates
from sinkcore.quantiles.contrasts import labels
from sinkcore.quantiles.covariates import Category, Covariate, Number, group_count
from sinkcore.quantiles.design import Design
from sinkui.common import text

# In days, with the least span of dates for which each is used.
_DURATIONS = (
    (3_650, 365.2425, "a year"),
    (300, 30.0, "30 days"),
    (60, 7.0, "a week"),
    (8, 1.0, "a day"),
    (0.3, 1 / 24, "an hour"),
    (0, 1 / 1440, "a minute"),
)


@dataclass(frozen=True)
class CovariateStep:
    covariate: str
    label: str
    before: dict[str, Any]
    after: dict[str, Any]


def effects_of(design: Design) -> dict[str, Covariate]:
    """The covariate of each effect, by the effect's name."""
    return {name: term for term in design.terms.values() for name in labels(term)}


def step_of(design: Design, effect: str, x: dict[str, Any]) -> CovariateStep:
    """An effect's step from x; or, between two groups, from the first of them."""
    term = effects_of(design)[effect]
    name = term.name
    if isinstance(term, Category) or (group_count(term) and not term.calendar):
        values = term.values if isinstance(term, Category) else np.unique(term.seen).tolist()
        first, second = values[0], values[1 + labels(term).index(effect)]
        shown = [f"{v:g}" if isinstance(v, float) else v for v in (first, second)]
        return CovariateStep(
            name, f"{name} from {shown[0]} to {shown[1]}", x | {name: first}, x | {name: second}
        )
    here = float(term.read(pd.Series([x[name]]))[0])
    if term.calendar:
        span = term.period or np.ptp(term.seen)
        days, words = next((days, words) for least, days, words in _DURATIONS if span >= least)
        return CovariateStep(
            name, f"{name} {words} later", x, x | {name: dates.as_datetime(here + days)}
        )
    size = _round_step(term)
    return CovariateStep(name, f"{name} + {text.number(size)}", x, x | {name: here + size})


def _round_step(term: Number) -> float:
    """1, 2 or 5 times a power of ten, near a third of the range of the middle half."""
    wanted = float(np.ptp(np.quantile(np.unique(term.seen), [0.25, 0.75]))) / 3
    if not (term.seen % 1).any():
        wanted = max(wanted, 1)
    sizes = 10 ** np.floor(np.log10(wanted)) * np.array([1, 2, 5, 10])
    return float(sizes[abs(np.log(sizes / wanted)).argmin()])
