"""Dates and times, as people type them, as a number of days.

Times are the clock's, as written: a time zone is ignored, so noon stays noon in summer.
"""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime
from typing import Any, Literal

import numpy as np
import pandas as pd
from pandas.api.types import is_datetime64_any_dtype

from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.quantiles.columns import Column, is_numeric

Order = Literal["day", "month", "year"]  # which comes first in 01/02/03

_FIELDS = {"day": r"\3-\2-\1", "month": r"\3-\1-\2", "year": r"\1-\2-\3"}
_MONTHS = "Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"
_MONTH = rf"(?:{'|'.join(_MONTHS).lower()})(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,? )?"
_TIME = r"\d\d?(?::\d\d){1,2}(?:\.\d+)?(?: ?[ap]\.?m\.?)?|\d\d? ?[ap]\.?m\.?"
_ZONE = r"(?:(?<=:\d\d)|(?<=\.\d{3})|(?<=\.\d{6})) ?(?:z|utc|gmt|[+-]\d\d(?::?\d\d)?)$"
_SHORT_FIRST = r"^(\d\d?)[-/.] ?(\d\d?)[-/.] ?(\d{4}|\d\d)(?!\d)"
_DAY = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d)|\d{4}[-/]\d\d|\d\d?/\d{4}"
    rf"|\d{{4}}[- ]?(?:q[1-4]|m\d\d)|q[1-4][- ]\d{{4}}|\d{{4}}[- ]{_MONTH}(?:[- ]\d\d?)?"
    rf"|(?:\d\d?(?:st|nd|rd|th|\.)?[- /]?)?{_MONTH},?[- /]?(?:\d{{4}}|\d\d)"
    rf"|\d\d?(?:st|nd|rd|th|\.)?[- ]{_MONTH}|{_MONTH} \d\d?(?:st|nd|rd|th)?(?:,? \d{{4}})?"
)
_DATE = re.compile(rf"{_WEEKDAY}(?:{_DAY})(?:(?:,? |t)(?:{_TIME}))?|{_TIME}")
# Spellings that pandas does not know, or would read as something else.
_RESPELL = (
    (r"^(\d{4})[- ]?m(\d\d)$", r"\1-\2"),
    (r"^q([1-4])[- ](\d{4})$", r"\2q\1"),
    (r"^(\d{4})[- ]?q(\d)", lambda quarter: f"{quarter[1]}-{3 * int(quarter[2]) - 2:02}"),
    (rf"^({_MONTH})[-/]?(\d\d)$", r"1 \1 \2"),  # Excel's month and year, and SAS's
    (rf"^({_MONTH} \d\d?(?:st|nd|rd|th)?|\d\d?(?:st|nd|rd|th|\.)?[- ]{_MONTH})$", r"\1 2000"),
    (rf"^(?=(?:{_TIME})$)", "1970-01-01 "),
    (r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3"),
)
# Once respelled: what comes before a two-digit year, and that year.
_SHORT_YEAR = (
    rf"^((?=\d\d-\d\d?-\d)|\d\d?(?:st|nd|rd|th|\.)?[- /]?{_MONTH},?[- /]?)"
    r"(\d\d)(?![\d:]| ?[ap]\.?m)"
)
_MONTH_NAMES = (
    *("january", "february", "march", "april", "may", "june", "july", "august"),
    *("september", "october", "november", "december"),
)
_DAY_NAMES = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
_EPOCH = np.datetime64("1970-01-01T00:00:00", "us")
_MICROSECONDS_A_DAY = 86_400e6
SAMPLE = 200
MOSTLY = 0.8
USUAL_LAST_YEAR = 2068  # as strptime reads two digits
YEARS_AHEAD = 10  # how far plans and forecasts are taken to reach


@dataclass(frozen=True)
class Calendar:
    """The convention of one column's dates: the order of their fields, and their century."""

    first: Order = "day"
    doubt: str = ""  # set if they can be read in another order too
    last_year: int = USUAL_LAST_YEAR  # of the hundred for which two digits stand
    century_doubt: str = ""

    def doubts(self, remedy: str) -> list[str]:
        """Warnings on ambiguous dates. `remedy` says how to settle the order of day and month."""
        return list(filter(None, [self.doubt and f"{self.doubt} {remedy}", self.century_doubt]))

    def around(self, days: Array) -> "Calendar":
        """A calendar for further dates, whose two-digit years fall as near as can be to these."""
        first, last = (as_datetime(end).year for end in (days.min(), days.max()))
        if last - first > 99:
            return self
        return replace(self, last_year=(first + last + 100) // 2)

    def days_or_nan(self, column: Column) -> Array:
        """Days since 1970, and NaN for a value that is no date."""
        if isinstance(column.dtype, pd.PeriodDtype):
            column = pd.Series(pd.PeriodIndex(column).to_timestamp())
        if is_datetime64_any_dtype(column):
            stamps = column.dt.tz_localize(None).to_numpy("datetime64[us]")
        else:
            codes, written = pd.factorize(column, use_na_sentinel=False)
            stamps = _parse(_tidy(pd.Series(written)), self.first, self.last_year)[codes]
        days: Array = (stamps - _EPOCH) / np.timedelta64(1, "us") / _MICROSECONDS_A_DAY
        return days

    def days(self, column: Column) -> Array:
        """Days since 1970. Raises InputError for a value that is no date."""
        days = self.days_or_nan(column)
        if np.isnan(days).any():
            value = column.iloc[int(np.isnan(days).argmax())]
            raise InputError(f"“{column.name}” holds dates, but “{value}” cannot be read as one.")
        return days


def looks_like_dates(column: Column) -> bool:
    """Whether most of a column's sample is dates. A few bad values pass, so that they get named."""
    if is_datetime64_any_dtype(column) or isinstance(column.dtype, pd.PeriodDtype):
        return True
    if (sample := _sample(column)).empty:
        return False
    if is_numeric(column):  # 20240131
        compact = sample.between(1800_01_01, 2100_12_31) & (sample % 1 == 0)
        return bool(compact.all()) and not np.isnan(Calendar().days_or_nan(column.dropna())).any()
    return _tidy(sample).str.fullmatch(_DATE).mean() >= MOSTLY


def order_matters(column: Column) -> bool:
    """Whether a sample of the column has dates written like 01/02/2024."""
    if is_datetime64_any_dtype(column):
        return False
    return bool(_tidy(_sample(column)).str.match(_SHORT_FIRST).any())


def calendar_of(column: Column, day_first: bool | None = None) -> Calendar:
    """A column's calendar, with the order that is asked for, or else the one that reads it best."""
    if day_first is not None:
        return _with_century(column, "day" if day_first else "month")
    if not order_matters(column):
        return _with_century(column, "day")
    written = column.drop_duplicates()
    orders: tuple[Order, ...] = "day", "month", "year"
    calendars = {order: _with_century(written, order) for order in orders}
    readings = {order: calendars[order].days_or_nan(written) for order in orders}
    gaps = {order: _widest_gap(days) for order, days in readings.items()}
    gaps["year"] *= 10  # a two-digit year seldom comes first
    first = min(orders, key=lambda order: (np.isnan(readings[order]).sum(), gaps[order]))
    other: Order = "month" if first == "day" else "day"
    read = ~np.isnan(readings[first])
    differs = read & (readings[first] != readings[other])
    if np.isnan(readings[other][read]).any() or not differs.any():
        return calendars[first]
    row = int(differs.argmax())
    taken, rival = (spell(readings[order][row]) for order in (first, other))
    doubt = f"In “{column.name}”, “{written.iloc[row]}” was read as {taken}, but could be {rival}."
    return replace(calendars[first], doubt=doubt)


def in_order_of_time(
    values: list[Any], name: Any, day_first: bool | None
) -> tuple[list[Any], Calendar]:
    """Sort categories that are dates, months or weekdays. Any others stay as they are.

    The calendar has only those doubts that could change the order.
    """
    column = pd.Series(values, name=name, dtype=object).astype(str)
    words = [word.strip(" .").lower() for word in column]
    for names in _MONTH_NAMES, _DAY_NAMES:
        places = [[k for k, full in enumerate(names) if full.startswith(w)] for w in words]
        if all(places) and min(map(len, words)) >= 3:
            return [values[k] for k in np.argsort(np.ravel(places), kind="stable")], Calendar()

    def order(calendar: Calendar) -> list[int]:
        days = calendar.days_or_nan(column)
        dated = days[~np.isnan(days)]
        # Seasons such as 2011-12 and 2012-13 are in order as text, and only some pass for dates.
        if 2 * len(dated) <= len(days) or (np.diff(dated) >= 0).all():
            return list(range(len(days)))
        return list(np.argsort(days, kind="stable"))

    calendar = calendar_of(column, day_first)
    found = order(calendar)
    if found == order(replace(calendar, first="month" if calendar.first == "day" else "day")):
        calendar = replace(calendar, doubt="")
    if all(found == order(replace(calendar, last_year=y)) for y in (this_year(), USUAL_LAST_YEAR)):
        calendar = replace(calendar, century_doubt="")
    return [values[k] for k in found], calendar


def this_year() -> int:
    return date.today().year


def moments(days: Array | float) -> np.ndarray:
    """The inverse of `Calendar.days`, to the millisecond."""
    milliseconds = np.rint(np.asarray(days) * (_MICROSECONDS_A_DAY / 1e3))
    return np.asarray(milliseconds.astype("datetime64[ms]"))


def as_datetime(days: float) -> datetime:
    moment: datetime = moments(days).item()
    return moment


def spell(days: float, year: bool = True, day: bool = True, time: bool = False) -> str:
    """Format days since 1970 as text, such as 5 Jan 2024, 5 Jan or 14:30."""
    moment = as_datetime(days)
    parts = [f"{moment.day} {_MONTHS[moment.month - 1]}"] if day else []
    parts += [str(moment.year)] if year else []
    parts += [f"{moment.hour:02}:{moment.minute:02}"] if time else []
    return " ".join(parts)


def _sample(column: Column) -> Column:
    filled = column.dropna()
    return filled.iloc[:: 1 + len(filled) // SAMPLE]


def _with_century(column: Column, first: Order) -> Calendar:
    """A calendar with a century for two-digit years; a doubt if the usual puts some ahead."""
    if is_numeric(column) or is_datetime64_any_dtype(column):
        return Calendar(first)
    written = column.dropna().drop_duplicates().astype(str).reset_index(drop=True)
    written = written[~written.str.match(r"\d{4}")]
    digits = _respelled(_tidy(written), first).str.extract(_SHORT_YEAR)[1].dropna().astype(int)
    usual, now = _in_full(digits.to_numpy(), USUAL_LAST_YEAR), this_year()
    if not (usual > now).any():
        return Calendar(first)
    last = _last_year(np.unique(usual), now)
    years, example = _in_full(usual, last), int(usual.argmax())
    doubt = (
        f"“{column.name}” has two-digit years, which were read as {years.min()} to {years.max()}: "
        f"“{written[digits.index[example]]}” is in {years[example]}. If that is the wrong century, "
        "write the years in full."
    )
    return Calendar(first, last_year=last, century_doubt=doubt)


def _last_year(years: np.ndarray, now: int) -> int:
    """The year on which a run of two-digit years most likely ends."""
    past = np.sort(_in_full(years, now))
    gaps = np.diff(past, append=past[0] + 100)
    # The years are all in the past, unless that would tear apart a run that goes through today.
    end = past[gaps.argmax()] if gaps.max() > max(YEARS_AHEAD, 2 * gaps[-1]) else past[-1]
    last = int(_in_full(end, now + YEARS_AHEAD))
    return last + 100 if _in_full(years, last).min() < 1900 else last


def _in_full(years: Any, last_year: int) -> Any:
    """The latest years up to `last_year` that end in the same two digits."""
    return last_year - (last_year - years) % 100


def _widest_gap(days: Array) -> float:
    """The widest gap between sorted dates, which grows if day and month are swapped."""
    return float(np.diff(np.sort(days[~np.isnan(days)])).max(initial=0))


def _tidy(column: Column) -> Column:
    if is_numeric(column):
        column = column.map("{:.0f}".format)
    text = column.astype(str).astype(object).str.lower().str.split().str.join(" ")
    tidy: Column = text.str.replace(_ZONE, "", regex=True)
    return tidy


def _respelled(text: Column, first: Order) -> Column:
    text = text.where(text.str.fullmatch(rf"{_DATE.pattern}|\d{{8}}", na=False), "")
    text = text.str.replace(rf"^{_WEEKDAY}", "", regex=True)
    text = text.str.replace(_SHORT_FIRST, _FIELDS[first], regex=True)
    for pattern, spelling in _RESPELL:
        text = text.str.replace(pattern, spelling, regex=True)
    return text


def _parse(text: Column, first: Order, last_year: int) -> np.ndarray:
    def with_century(found: re.Match[str]) -> str:
        return f"{found[1]}{_in_full(int(found[2]), last_year)}"

    text = _respelled(text, first).str.replace(_SHORT_YEAR, with_century, regex=True).str.upper()
    stamps = pd.to_datetime(text, format="ISO8601", errors="coerce").to_numpy("datetime64[us]")
    # The lenient parser would swap a month of 13 with the day, and so hide a wrong order.
    swappable = text.str.match(r"\d{4}[-/.](?:1[3-9]|[2-9]\d)[-/.]|\d\d?-\d\d?-\d{4}")
    rest = np.isnat(stamps) & ~swappable.to_numpy(bool)
    lenient = pd.to_datetime(text[rest], format="mixed", errors="coerce")
    stamps = stamps.copy()
    stamps[rest] = lenient.to_numpy("datetime64[us]")
    return stamps
