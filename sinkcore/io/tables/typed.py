"""Read Parquet and Stata files, which state their columns' names and types, as rows of cells."""

import io
import re
import warnings
from collections.abc import Iterator
from typing import Any

import pandas as pd

from sinkcore.arrays import BLOCK_ENTRIES
from sinkcore.io.tables.grid import (
    EXACT_WHOLE,
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    MAX_UNPACKED_BYTES,
    TOO_MANY_CELLS,
    TOO_MANY_COLUMNS,
    TOO_MANY_ROWS,
    UNPACKS_TOO_FAR,
    Cell,
    Grid,
    Notes,
    Row,
    TableError,
    as_cell,
)

PARQUET = re.compile(rb"PAR1.{0,64}[\0-\x08\x15]", re.DOTALL)
# Before Stata 13: the version, the byte order and the file type.
STATA = re.compile(rb"<stata_dta>|[\x68-\x73][\x01\x02]\x01")


def read_typed(data: bytes, notes: Notes) -> Grid:
    """Read a Parquet or Stata file. The names are row 1, as in a spreadsheet of the same table."""
    kind = "Parquet" if PARQUET.match(data) else "Stata"
    try:
        frame = _read_parquet(data) if kind == "Parquet" else _read_stata(data, notes)
    except TableError:
        raise
    except Exception as error:  # Arrow and pandas share no base error.
        raise TableError(
            f"the file is damaged, or is a kind of {kind} file that cannot be read"
        ) from error
    if not frame.shape[1]:
        raise TableError("the file has no columns")
    _check_size(*frame.shape)
    return grid_of(frame)


def grid_of(frame: pd.DataFrame) -> Grid:
    """A frame's names as row 1, and its rows beneath."""

    def rows() -> Iterator[Row]:
        yield Row(1, [str(name) for name in frame.columns])
        step = BLOCK_ENTRIES // frame.shape[1]
        for top in range(0, len(frame), step):
            columns = [_cells(column) for _, column in frame.iloc[top : top + step].items()]
            for line, cells in enumerate(zip(*columns, strict=True), top + 2):
                yield Row(line, list(cells))

    text = frozenset(n for n, (_, column) in enumerate(frame.items()) if _is_text(column))
    labels = {
        n: _cells(pd.Series(column.cat.categories))
        for n, (_, column) in enumerate(frame.items())
        if column.dtype == "category"
    }
    return Grid(rows(), lambda: (row[:2] for row in rows()), text_columns=text, labels=labels)


def _check_size(rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS + 1:
        raise TableError(TOO_MANY_COLUMNS)
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise TableError(TOO_MANY_ROWS if rows > MAX_ROWS else TOO_MANY_CELLS)


def _read_parquet(data: bytes) -> pd.DataFrame:
    import pyarrow as pa  # Slow to load, and most tables do not need it.
    import pyarrow.parquet as pq

    about = pq.read_metadata(io.BytesIO(data))
    groups = [about.row_group(n) for n in range(about.num_row_groups)]
    _check_size(about.num_rows, about.num_columns)
    if sum(group.total_byte_size for group in groups) > MAX_UNPACKED_BYTES:
        raise TableError(UNPACKS_TOO_FAR)
    if nested := [c.path for c in about.schema if c.max_repetition_level or c.path != c.name]:
        raise TableError(f'column "{nested[0].split(".")[0]}" holds lists or records, not values')
    # A repeated string is stored once, so its size shows only if it is also read once.
    table = pq.ParquetFile(io.BytesIO(data), read_dictionary=about.schema.names).read()
    frame: pd.DataFrame = table.to_pandas(integer_object_nulls=True)
    labels = [column for _, column in frame.items() if column.dtype == "category"]
    sizes = (c.value_counts(sort=False) @ c.cat.categories.astype(str).str.len() for c in labels)
    if sum(sizes) > MAX_UNPACKED_BYTES:
        raise TableError(UNPACKS_TOO_FAR)
    # Only a column that was saved as categories states their order; the others were just read so.
    saved = about.schema.to_arrow_schema()
    stated = {each.name for each in saved if pa.types.is_dictionary(each.type)}
    for position, (name, column) in enumerate(frame.items()):
        if column.dtype == "category" and name not in stated:
            frame.isetitem(position, column.astype(object).array)
    if frame.index.names != [None]:
        return frame.reset_index(allow_duplicates=True)
    return frame if frame.index.dtype.kind in "iu" else frame.reset_index(names="")


def _read_stata(data: bytes, notes: Notes) -> pd.DataFrame:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        try:
            frame = pd.read_stata(io.BytesIO(data))
        except ValueError:  # Two values with one label cannot become categories.
            frame = pd.read_stata(io.BytesIO(data), convert_categoricals=False)
            notes.add("The value labels are not all different, so their codes were read instead.")
    for warning in caught:  # Such as of a kind of date that pandas leaves as a number.
        if issubclass(warning.category, UserWarning | UnicodeWarning):
            notes.add(" ".join(str(warning.message).split()), doubt=True)
    return frame


def _is_text(column: "pd.Series[Any]") -> bool:
    values = column.cat.categories if column.dtype == "category" else column
    return pd.api.types.infer_dtype(values) == "string"


def _cells(column: "pd.Series[Any]") -> list[Cell]:
    if column.dtype == "float32":  # Its 5.1 would widen to 5.099999904632568.
        column = column.astype(str)
    elif column.dtype.kind not in "iuf" or (column.abs() >= EXACT_WHOLE).any():
        return [as_cell(value) for value in column.astype(object).where(column.notna(), "")]
    return ["" if value != value else value for value in column.astype(float).tolist()]
