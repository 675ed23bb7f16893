"""Score the rows of a table with a fit: the fitted table, or another with the same columns."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sinkcore.arrays import Indices
from sinkcore.errors import InputError
from sinkcore.io.tables.numbers import parse_number
from sinkcore.quantiles import dates
from sinkcore.quantiles.columns import LARGEST, Column, is_numeric
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.study import Study, beside, rank_columns

NAMED_LINES = 5


@dataclass(frozen=True)
class Scores:
    table: pd.DataFrame  # the new rows, and the added columns
    scored: int  # how many rows have a value in those
    notes: list[str]  # on the rows
    corrections: list[str]  # on quantiles that are not those of the fitted lines


def score(
    study: Study,
    model: QuantileModel,
    frame: pd.DataFrame,
    levels: Sequence[float],
    lines: Indices | None = None,
    decimal: str = ".",
) -> Scores:
    """Predict each new row's quantiles at `levels`, or with several responses its center.

    A row with the responses gets its level and rank too. One that cannot be scored is kept, with
    blanks, and a note names its line. `lines` and `decimal` are those of the frame's file.
    """
    if absent := [name for name in study.covariates if name not in frame]:
        raise InputError(f"The new table has no column “{absent[0]}”, which the model needs.")
    absent = [name for name in study.responses if name not in frame]
    if absent and not study.covariates:
        raise InputError(
            f"The new table has no column “{absent[0]}”, so there is nothing to score."
        )
    frame = frame.reset_index(drop=True)
    reading = _CellParser(study, np.arange(len(frame)) + 2 if lines is None else lines, decimal)
    x, notes = reading.columns(frame[study.covariates], "score"), reading.notes
    if not len(x):
        raise InputError(" ".join(["No row of the new table can be scored.", *notes]))

    design, places = study.design, study.design.read_x(x)
    for term, new, old in zip(design.terms.values(), places.T, design.places.T, strict=True):
        beyond = int(((new < old.min()) | (new > old.max())).sum())
        if beyond and term.name in design.numbers and not design.numbers[term.name].period:
            notes.append(
                f"{_rows(beyond)} “{term.name}” outside the fitted range: an extrapolation."
            )
    if model.dimension == 1:
        predicted, names = model.quantile(levels, x), [f"quantile {level:.3g}" for level in levels]
        corrections = model._corrections(levels, x, "scored rows")
    else:
        predicted = model.quantile(np.zeros(model.dimension), x)
        names, corrections = [f"center: {name}" for name in study.responses], []
    added = pd.DataFrame(predicted, x.index, names)
    if absent:
        notes.append(f"There is no column “{absent[0]}”, so rows get predictions but no level.")
    elif len(y := reading.columns(frame.loc[x.index, study.responses], "level")):
        added = added.join(rank_columns(model, x.loc[y.index], y))
    return Scores(beside(frame, added), len(x), notes, corrections)


class _CellParser:
    """Puts a new table's columns in the fit's own terms, and notes the cells that do not fit."""

    def __init__(self, study: Study, lines: Indices, decimal: str) -> None:
        self._study, self._lines, self._decimal = study, lines, decimal
        self.notes: list[str] = []

    def columns(self, given: pd.DataFrame, result: str) -> pd.DataFrame:
        """The rows in which every cell can be read. The others get no such `result`."""
        read = pd.DataFrame(index=given.index)
        for name, column in given.items():
            if name in self._study.covariates:
                self._note(column[column.isna()], f"a missing “{name}”", result)
            cells = column.dropna()
            if not len(cells):
                return given.iloc[:0]
            read[name], fault = self._read(cells)
            if len(unread := cells[read[name][cells.index].isna()]):
                fault += f", such as “{_text(unread.iloc[0])[:40]}”"
                self._note(unread, f"a value of “{name}” that {fault}", result)
        return read.dropna()

    def _read(self, cells: Column) -> tuple[Column, str]:
        """Parse cells, with gaps where that fails; also return the words for such a failure."""
        name = str(cells.name)
        if name in self._study.calendars:
            days = pd.Series(self._calendar(cells).days_or_nan(cells), cells.index).dropna()
            return pd.Series(dates.moments(days.to_numpy()), days.index), "is no date"
        if name in self._study.design.categories:
            # A code may have been read as 1 in one table, and as 1.0 or "1" in the other.
            known = {_text(value): value for value in self._study.design.categories[name]}
            found = [known.get(_text(value)) for value in cells]
            return pd.Series(found, cells.index, object), "was not fitted"
        if not is_numeric(cells):  # a short table's few numbers may be outnumbered by words
            parsed = [parse_number(cell, self._decimal) for cell in cells]
            cells = pd.Series(parsed, cells.index, float)
        return cells.where(cells.abs() < LARGEST), "is no usable number"

    def _calendar(self, cells: Column) -> dates.Calendar:
        """The calendar for new dates: the fitted table's, if it was written in that way too."""
        study, name = self._study, str(cells.name)
        fitted = study.calendars[name]
        if not dates.order_matters(study.frame[name]):
            own = dates.calendar_of(cells, study.form.day_first)
            self.notes += [own.doubt] if own.doubt else []
            return replace(fitted, first=own.first)
        own = replace(fitted, first=dates.calendar_of(cells).first)
        if np.isnan(own.days_or_nan(cells)).sum() < np.isnan(fitted.days_or_nan(cells)).sum():
            self.notes.append(
                f"The dates in “{name}” were read with the {own.first} first, unlike the fitted "
                "ones, since some can be read in no other way."
            )
            return own
        return fitted

    def _note(self, cells: Column, fault: str, result: str) -> None:
        if not len(cells):
            return
        lines = ", ".join(map(str, self._lines[cells.index[:NAMED_LINES]]))
        where = f"line{'s' * (len(cells) > 1)} {lines}{' and more' * (len(cells) > NAMED_LINES)}"
        self.notes.append(f"{_rows(len(cells))} {fault}, and no {result} ({where}).")


def _text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _rows(count: int) -> str:
    return "1 row has" if count == 1 else f"{count:,} rows have"
