"""What a fit says of each row of a table: the fitted one, or a second one with the same columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from sinkcore.errors import InputError
from sinkcore.quantiles import dates
from sinkcore.quantiles.columns import Column
from sinkcore.quantiles.model import QuantileModel
from sinkcore.quantiles.study import Study, beside, rank_columns


@dataclass(frozen=True)
class Scores:
    table: pd.DataFrame  # the new rows, and the added columns
    scored: int  # how many rows have a value in those
    notes: list[str]


def score(
    study: Study, model: QuantileModel, frame: pd.DataFrame, levels: Sequence[float]
) -> Scores:
    """Each new row's predicted quantiles at `levels` (with several responses, its center), and its
    level and rank if it has the responses. A row that cannot be scored is kept, with blanks."""
    if absent := [name for name in study.covariates if name not in frame]:
        raise InputError(f"The new table has no column “{absent[0]}”, which the model needs.")
    if not study.covariates and not set(study.responses) <= set(frame):
        absent = [name for name in study.responses if name not in frame]
        raise InputError(
            f"The new table has no column “{absent[0]}”, so there is nothing to score."
        )
    frame, notes = frame.reset_index(drop=True), []
    x = frame[study.covariates].dropna() if study.covariates else frame[[]]
    if left_out := len(frame) - len(x):
        notes.append(f"{_rows(left_out)} a missing covariate, and no score.")
    for name in study.covariates:
        x = x.assign(**{name: _as_fitted(study, x[name], notes)}).dropna()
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
    else:
        predicted = model.quantile(np.zeros(model.dimension), x)
        names = [f"center: {name}" for name in study.responses]
    added = pd.DataFrame(predicted, x.index, names)
    if absent := [name for name in study.responses if name not in frame]:
        notes.append(f"There is no column “{absent[0]}”, so rows get predictions but no level.")
    elif len(y := frame.loc[x.index, study.responses].dropna()):
        added = added.join(rank_columns(model, x.loc[y.index], y))
    return Scores(beside(frame, added), len(x), notes)


def _as_fitted(study: Study, column: Column, notes: list[str]) -> Column:
    """The column in the fit's own terms; missing where it has a category that the fit has not."""
    name = str(column.name)
    if name in study.calendars and len(column):
        # The fitted table settles day against month only if it was written in that way too.
        calendar = study.calendars[name]
        if not dates.order_matters(study.frame[name]):
            calendar = dates.calendar_of(column, study.form.day_first)
            notes += [calendar.doubt] if calendar.doubt else []
        return pd.Series(dates.moments(calendar.days(column)), column.index)
    if name not in study.design.categories:
        return column
    # A code may have been read as 1 in one table, and as 1.0 or "1" in the other.
    known = {_text(value): value for value in study.design.categories[name]}
    found = pd.Series([known.get(_text(value)) for value in column], column.index, object)
    if (unknown := found.isna()).any():
        example = _text(column[unknown].iloc[0])
        notes.append(
            f"{_rows(int(unknown.sum()))} a value of “{name}” that was not fitted, such as "
            f"“{example}”, and no score."
        )
    return found


def _text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def _rows(count: int) -> str:
    return "1 row has" if count == 1 else f"{count:,} rows have"
