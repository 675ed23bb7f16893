"""Convert what callers pass to named columns. Each error names its column."""

import warnings
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from pandas.api.types import is_bool_dtype, is_complex_dtype, is_numeric_dtype

from sinkcore import validation
from sinkcore.arrays import Array
from sinkcore.errors import InputError

if TYPE_CHECKING:
    Column = pd.Series[Any]
else:
    Column = pd.Series

LARGEST = 1e150  # its square is still finite


def as_frame(data: Any, letter: str) -> pd.DataFrame:
    validation.refuse_sparse_or_tracked(letter, data)
    try:
        if isinstance(data, pd.Series):
            data = data.to_frame(letter if data.name is None else data.name)
        elif not isinstance(data, pd.DataFrame):
            named = isinstance(data, Mapping)
            data = pd.DataFrame(data)
            if not named:
                data.columns = [f"{letter}[{i}]" for i in range(data.shape[1])]
    except (TypeError, ValueError) as error:
        raise InputError(f"{letter} must be a table with one row an observation: {error}") from None
    frame: pd.DataFrame = data.infer_objects()
    if frame.columns.has_duplicates:
        raise InputError(f"{letter} has “{frame.columns[frame.columns.duplicated()][0]}” twice.")
    return frame


def in_order_of(y: Any, x: Any, name: str = "x") -> Any:
    """Reorder the rows of x as y's, if both have the same labels. Otherwise position decides."""
    if not (isinstance(x, pd.Series | pd.DataFrame) and isinstance(y, pd.Series | pd.DataFrame)):
        return x
    if len(x) != len(y) or x.index.equals(y.index) or not y.index.is_unique:
        return x
    if not x.index.is_unique or x.index.nlevels != y.index.nlevels:
        return x
    if ((rows := x.index.get_indexer(y.index)) < 0).any():
        return x
    warnings.warn(
        f"{name} and y have the same row labels in different orders, so their rows were matched by "
        "label. To match them by position, reset both indexes.",
        stacklevel=3,
    )
    return x.iloc[rows]


def new_rows(data: Any, names: list[Any], letter: str) -> pd.DataFrame:
    """Rows given by name or by position, as a frame with the columns of the fit."""
    if isinstance(data, pd.Series) and data.name not in names and set(names) <= set(data.index):
        data = data.to_dict()  # one row of a frame
    if isinstance(data, Mapping):
        data = as_frame({key: np.atleast_1d(value) for key, value in data.items()}, letter)
    if isinstance(data, pd.DataFrame):
        if missing := [name for name in names if name not in data.columns]:
            if not str(names[0]).startswith(f"{letter}["):  # the fit had real names
                raise InputError(f"{letter} has no column “{missing[0]}”.")
        else:
            return as_frame(data[names], letter)
    values = np.asarray(data, dtype=None if isinstance(data, np.ndarray) else object)
    if values.ndim < 2:
        values = values.reshape((-1, 1) if len(names) == 1 else (1, -1))
    if data is None or values.ndim != 2 or values.shape[1] != len(names):
        raise InputError(f"{letter} needs a value for each of {', '.join(map(str, names))}.")
    return pd.DataFrame(values, columns=names).infer_objects()


def is_numeric(column: Column) -> bool:
    return is_numeric_dtype(column) and not (is_bool_dtype(column) or is_complex_dtype(column))


def require_complete(column: Column) -> None:
    if column.isna().any():
        row = int(column.isna().to_numpy().argmax())
        raise InputError(f"“{column.name}” has a missing value (NaN) in row {row}; drop such rows.")


def word_among_numbers(column: Column) -> str | None:
    """The first value that is no number, in quotes, if most of the distinct values are numbers."""
    distinct = column.drop_duplicates()
    words = distinct[~_spells_a_number(distinct)]
    return _quoted(words.iloc[0]) if 0 < len(words) < len(distinct) / 2 else None


def _spells_a_number(column: Column) -> Column:
    text = column.astype(str).astype(object).str.replace(r"[,'\s]", "", regex=True)
    return pd.to_numeric(text, errors="coerce").notna()


def _quoted(value: object) -> str:
    return repr(value) if isinstance(value, str) else str(value)


def numbers(column: Column) -> Array:
    require_complete(column)
    if not is_numeric(column):
        words = column[~_spells_a_number(column)]
        if len(words):
            raise InputError(f"“{column.name}” must hold numbers, not {_quoted(words.iloc[0])}.")
        raise InputError(
            f"“{column.name}” must hold numbers, but values such as {_quoted(column.iloc[0])} are "
            f"stored as {column.dtype}. Convert the column."
        )
    values = column.to_numpy(float)
    if not (abs(values) < LARGEST).all():
        raise InputError(f"“{column.name}” holds an infinite or absurdly large value.")
    return values
