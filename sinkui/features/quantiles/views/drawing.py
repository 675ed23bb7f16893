"""What to draw of a fit. None of it needs a new one."""

import colorsys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from sinkcore.quantiles.covariates import Number
from sinkcore.quantiles.study import Study
from sinkui.common import figures as fig

COLORS = fig.PURPLE, fig.ORANGE, fig.GREEN, fig.PINK, fig.SKY, fig.OLIVE


@dataclass(frozen=True)
class Place:
    """One value of the covariates at which to draw."""

    values: tuple[tuple[str, Any], ...]
    named: str | None  # the covariate by which it is known

    @property
    def x(self) -> dict[str, Any]:
        return dict(self.values)

    def label(self, study: Study) -> str:
        if self.named is None:
            return "the chosen x"
        term = study.design.terms[self.named]
        value = self._spell(study, self.named)
        return value if isinstance(term, Number) and term.calendar else f"{term.name} = {value}"

    def describe(self, study: Study) -> str:
        return ", ".join(f"{name} = {self._spell(study, name)}" for name in self.x)

    def _spell(self, study: Study, name: str) -> str:
        term = study.design.terms[name]
        return term.spell(term.read(pd.Series([self.x[name]]))[0])


@dataclass(frozen=True)
class ContourChoices:
    levels: tuple[float, ...]
    places: tuple[Place, ...]
    axes: tuple[int, int] = (0, 1)  # which responses
    along: str | None = None  # the covariate under a fan
    outliers: float | None = None  # mark the rows beyond this level
    widened: bool = False  # one response's intervals are wider than its quantiles
    effects: tuple[str, ...] = ()  # those to chart; with several responses one, which gets arrows
    ranks: bool = False  # draw the reference disc beside the data
    contrast: tuple[Place, ...] = ()  # with it, two values between which dependence is shown
    row_names: bool = True  # pointing at a row gives its name, from a column that is not in use


def colors(count: int) -> Sequence[str]:
    """A color for each place. Beyond the palette they run from blue to red, in order."""
    if count <= len(COLORS):
        return COLORS[:count]
    shades = (colorsys.hls_to_rgb(0.68 * (1 - k / (count - 1)), 0.47, 0.62) for k in range(count))
    return ["#" + bytes(round(255 * part) for part in shade).hex() for shade in shades]


def quantile_levels(shares: tuple[float, ...]) -> list[float]:
    """The median, and the two quantiles around each central share, in order."""
    return sorted([0.5, *(round((1 + side * p) / 2, 12) for p in shares for side in (-1, 1))])


def as_written(study: Study, x: pd.DataFrame) -> pd.DataFrame:
    """Covariates for a download. A time of year or of day belongs to no date, and gets none."""
    x = x.copy()
    for name, term in study.design.numbers.items():
        if term.calendar and (term.period or not term.dated):
            x[name] = [term.spell(days) for days in term.read(x[name])]
            x = x.rename(columns={name: f"{name} (time of {'year' if term.year else 'day'})"})
    return x
