"""What to draw of a fit. None of it needs a new one."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from sinkcore.quantiles.covariates import Number
from sinkcore.quantiles.study import Study
from sinkui import figures as fig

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
        term, value = study.design.terms[self.named], self.x[self.named]
        if isinstance(term, Number) and term.calendar:
            return term.spell(term.read(pd.Series([value]))[0])
        return f"{term.name} = {term.spell(value) if isinstance(term, Number) else value}"


@dataclass(frozen=True)
class Drawing:
    levels: tuple[float, ...]
    places: tuple[Place, ...]
    axes: tuple[int, int] = (0, 1)  # which responses
    along: str | None = None  # the covariate under a fan
    outliers: float | None = None  # mark the rows beyond this level
