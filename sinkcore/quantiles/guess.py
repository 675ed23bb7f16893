"""Guess the responses and covariates of an unknown table."""

import re

import numpy as np
import pandas as pd

from sinkcore.quantiles import dates
from sinkcore.quantiles.columns import Column, is_numeric
from sinkcore.quantiles.design import SPARE_ROWS
from sinkcore.quantiles.study import MAX_COUNTED

SAMPLE = 2_000
MAX_GROUPS = 20
MAX_COMPARED = 40  # columns
SAME_ORDER = 0.999  # a rank correlation
ENOUGH_FOR_A_COVARIATE = 20  # rows
# Words in a column's name.
_IDENTIFIERS = {
    "id",
    "index",
    "idx",
    "code",
    "zip",
    "fips",
    "rownames",
    "unnamed",
    "key",
    "subject",
}
_CLUSTERS = {"school", "classroom", "patient", "clinic", "hospital", "cluster"}  # as whole names
_WEIGHTS = re.compile(
    r"(survey|sampl\w+|design|person|case|[pfa])[ _.]?(weight|wgt|wt)s?|wgt", re.I
)
_FREQUENCIES = {"f", "freq", "frequency", "frequencies"}
_COUNTS = {"n", "count", "counts"}  # these may as well be a response
_LOGARITHMS = {"log", "ln", "lg"}
_SEXES = {"sex", "gender"}
_CLOCKS = {"age", "time", "times", "year", "month", "week", "day", "hour", "dose", "x", "t"}


def guess_columns(frame: pd.DataFrame) -> tuple[list[str], list[str]]:
    """Guess up to two responses, and a covariate: a date, an age or time, or a measurement.

    The frame must have a column of numbers.
    """
    counts = guess_counts(frame)
    frame = frame.rename(columns=str).drop(columns=[counts] if counts else [])
    head = _sample(frame)
    filled = {
        str(n): c.dropna() for n, c in head.items() if c.count() > len(c) / 2 and c.nunique() > 1
    }
    dated = [n for n, c in filled.items() if c.nunique() > 2 and dates.looks_like_dates(c)]
    numeric = [n for n, c in filled.items() if is_numeric(c) and n not in dated]
    named = [name for name in numeric if not names_rows(name) and not _WEIGHTS.fullmatch(name)]
    clocks = [name for name in named if _words(name) & _CLOCKS]
    counters = [name for name in named if _counts_rows(frame[name])]
    measured = [name for name in named if name not in clocks + counters]
    measured = _without_copies(head, measured, clocks)
    # Columns with few values, or mostly one, make poor contours: they come last.
    smooth = [name for name in measured if _is_smooth(filled[name])]
    responses = smooth or measured

    if len(frame) >= ENOUGH_FOR_A_COVARIATE:
        along = dated + [name for name in clocks if filled[name].nunique() > 5]
        if responses and along:
            if not dated:  # years of experience say nothing that age has not
                distinct = [n for n in responses if abs(head[n].corr(head[along[0]])) < 0.97]
                responses = [n for n in responses if n == responses[0] or n in distinct]
            sexes = [n for n, c in filled.items() if _words(n) & _SEXES and c.nunique() == 2]
            return responses[:2], along[:1] + sexes[:1]
        responses = responses if len(responses) > 1 else measured
        if len(responses) > 1:
            return responses[1:3], responses[:1]
    anything = [str(name) for name, column in frame.items() if is_numeric(column)]
    response = (responses or clocks or numeric or anything)[-1]
    groups = [n for n, c in filled.items() if n != response and _is_group(c)]
    return [response], groups[:1]


def guess_counts(frame: pd.DataFrame) -> str | None:
    """The column that says how often each row occurs, if this is a short table of frequencies."""
    if len(frame) >= ENOUGH_FOR_A_COVARIATE:
        return None
    numeric = {str(name): column for name, column in frame.items() if is_numeric(column)}
    for name, column in numeric.items():
        others = [each for each in numeric if each != name and not names_rows(each)]
        # Counts by year are a series, unless they are too few to be fitted as one.
        series = len(frame) >= SPARE_ROWS and all(_words(each) & _CLOCKS for each in others)
        named = name.lower() in _FREQUENCIES or (name.lower() in _COUNTS and not series)
        if named and others and are_counts(column):
            return name
    return None


def are_counts(column: Column) -> bool:
    """Whether a column of numbers could say how often to repeat each row."""
    values = column.dropna().to_numpy(float)
    return bool((values >= 0).all() and 0 < values.sum() <= MAX_COUNTED and not (values % 1).any())


def names_rows(name: str) -> bool:
    """Whether a column of this name holds identifiers."""
    return bool(_words(name) & _IDENTIFIERS) or name.lower() in _CLUSTERS


def _words(name: str) -> set[str]:
    """The lowercase words in a column's name. A single letter counts only as the whole name."""
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)
    return {word.lower() for word in words if len(word) > 1 or word == name}


def _sample(frame: pd.DataFrame) -> pd.DataFrame:
    """A sample of up to SAMPLE rows, the same ones however the table is sorted."""
    numeric = [name for name, column in frame.items() if is_numeric(column)][:MAX_COMPARED]
    hashes = pd.util.hash_pandas_object(frame[numeric], index=False).to_numpy()
    return frame.iloc[np.argsort(hashes)[:: 1 + len(frame) // SAMPLE]]


def _counts_rows(column: Column) -> bool:
    first = column.min()
    return bool(
        first in (0, 1)
        and column.max() - first + 1 == column.count() == column.nunique()
        and not (column.dropna() % 1).any()
    )


def _without_copies(table: pd.DataFrame, names: list[str], clocks: list[str]) -> list[str]:
    """Drop each column that only restates another, as its logarithm or in other units does."""
    names = names[:MAX_COMPARED]
    # Rounding ties some values of a logarithm, and that of zero is missing or infinite.
    alike = table[clocks + names].corr("spearman").abs() > SAME_ORDER
    kept: list[str] = []
    for name in names:
        # A measurement may well rise with time, row after row; its logarithm says so by name.
        rivals = kept + (clocks if _words(name) & _LOGARITHMS else [])
        if not alike.loc[name, rivals].any():
            kept.append(name)
    return kept


def _is_smooth(column: Column) -> bool:
    return column.nunique() > 10 and column.value_counts(normalize=True).iloc[0] < 0.3


def _is_group(column: Column) -> bool:
    return not is_numeric(column) and column.nunique() <= min(MAX_GROUPS, len(column) / 20)
