"""The slider of a covariate that is a date or a time."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pandas as pd

from sinkcore import InputError
from sinkcore.quantiles import dates
from sinkui.live.building.controls import SWEEP_VALUES, Control


@dataclass(frozen=True)
class DateSlider(Control):
    """A slider over dates. Its numbers are days since 1970."""

    low: float
    high: float
    step: float
    shows: tuple[str, ...]  # of "year", "day" and "time"
    period: float | None
    autoplay: tuple[float, float]
    ordered = True

    def read(self, text: str) -> datetime | None:
        try:
            days = float(dates.Calendar().days(pd.Series([text[:60]]))[0])
        except InputError:
            return None
        if self.period and not self.low <= days <= self.high:
            days = self._on_a_step(self.low + (days - self.low) % self.period)
        return dates.as_datetime(days) if self.low <= days <= self.high else None

    @property
    def allowed(self) -> str:
        first, last = (self.write(dates.as_datetime(days)) for days in (self.low, self.high))
        return f"dates from {first} to {last}"

    def write(self, value: datetime) -> str:
        return value.isoformat(timespec="seconds").removesuffix("T00:00:00")

    def spell(self, value: datetime) -> str:
        parts = {"day": f"{value.day} {value:%b}", "year": value.year, "time": f"{value:%H:%M}"}
        return " ".join(str(text) for part, text in parts.items() if part in self.shows)

    def values_around(self, value: datetime, count: int) -> list[datetime]:
        spread = np.linspace(*self.autoplay, count - 1)
        return sorted({value, *(dates.as_datetime(self._on_a_step(days)) for days in spread)})

    def sweep(self, value: datetime) -> list[datetime]:
        return self.values_around(value, SWEEP_VALUES)

    def _on_a_step(self, days: float) -> float:
        return min(self.low + round((days - self.low) / self.step) * self.step, self.high)
