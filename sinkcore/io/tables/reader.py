"""Read a file as a DataFrame, with an account of how it was read."""

import re
import warnings
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from sinkcore.arrays import Indices
from sinkcore.errors import InputError
from sinkcore.io.export import unguard
from sinkcore.io.source import Source, file_name, read_bytes
from sinkcore.io.tables.arrays import ARRAYS, read_arrays
from sinkcore.io.tables.body import Body
from sinkcore.io.tables.codes import Code, find_codes
from sinkcore.io.tables.columns import (
    RawColumn,
    Stray,
    as_numbers,
    as_text_column,
    collect_columns,
    decimal_marks,
    unique_names,
)
from sinkcore.io.tables.grid import (
    HEADING_ROWS,
    MAX_BYTES,
    MAX_COLUMNS,
    TOO_MANY_COLUMNS,
    Cell,
    Fix,
    Grid,
    Notes,
    RawLine,
    Row,
    TableError,
    as_text,
    excerpt,
)
from sinkcore.io.tables.labels import clean
from sinkcore.io.tables.layout import find_layout
from sinkcore.io.tables.numbers import is_number, split_unit
from sinkcore.io.tables.options import Missing, Options
from sinkcore.io.tables.preview import preview_of_refusal, preview_of_table
from sinkcore.io.tables.text import read_text
from sinkcore.io.tables.typed import PARQUET, STATA, grid_of, read_typed
from sinkcore.io.tables.workbooks import WORKBOOK, read_workbook

_SUMMARY = re.compile(r"(average|mean|median|sd|std\.? ?dev\.?|mittelwert):?", re.IGNORECASE)
_SUMMARY_ROWS = 5
_TOTAL = re.compile(r"((grand )?totals?|sum|summe|gesamt):?", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    """A table, and an account of how it was read. Lines count from 1, as an editor shows them.

    Attributes:
        frame: The data, as `read_table` returns it.
        lines: The line, or spreadsheet row, of each row of the frame.
        sheets: The names of a workbook's sheets.
        sheet: The name of the sheet that was read, or None.
        encoding: A text file's encoding, or None.
        delimiter: The delimiter of a text file with several columns, or None.
        decimal: The decimal mark of most columns.
        header: Whether the file names its columns.
        notes: Sentences on all that was assumed or left out.
        doubts: The notes that the user should check.
        strays: The words that became NaN.
        header_row: The line of the names, or None.
        codes: Numbers that may stand for "missing", each with its `value`, `columns` and `doubt`.
        preview: Raw lines around both ends of the table, each with its `number`, `text` and `role`.
        fixes: The `option` and `value` that give the other reading, for each doubt that has one.
        declared: Whether any value was declared missing.
    """

    frame: pd.DataFrame
    lines: Indices
    sheets: tuple[str, ...]
    sheet: str | None
    encoding: str | None
    delimiter: str | None
    decimal: str
    header: bool
    notes: tuple[str, ...]
    doubts: tuple[str, ...]
    strays: tuple[Stray, ...]
    header_row: int | None = None
    codes: tuple[Code, ...] = ()
    preview: tuple[RawLine, ...] = ()
    fixes: Mapping[str, Fix] = field(default_factory=dict)
    declared: bool = False
    _columns: Mapping[str, Iterable[Cell]] = field(default_factory=dict, repr=False)

    def cells(self, names: Collection[str] | None = None, decimal: str = ".") -> pd.DataFrame:
        """The frame, or the columns with these `names`, as the file has it: all of it text.

        A number that was stored as one, as in a workbook, is written with the mark `decimal`.
        """
        typed = {
            name: [
                unguard(c) if isinstance(c, str) else as_text(c).replace(".", decimal) * (c == c)
                for c in column
            ]
            for name, column in self._columns.items()
            if names is None or name in names
        }
        return pd.DataFrame(typed, dtype=object).iloc[: len(self.frame)]


def read_table(
    source: Source,
    *,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    header_row: int | None = None,
    first_row: int | None = None,
    last_row: int | None = None,
    missing: Collection[Missing] = (),
    text: Collection[str] = (),
    numbers: Collection[str] = (),
) -> pd.DataFrame:
    """Read delimited text, a workbook (.xlsx, .xls, .ods), or a Parquet, Stata or NumPy file.

    The content decides the format. Options left as None are detected. Rows are numbered from 1,
    as an editor or a spreadsheet shows them, blank ones included.

    Args:
        source: A path, bytes or a binary file, which is read from its start.
        sheet: A workbook's sheet or an .npz file's matrix, by name or by position from 0.
        encoding: A text file's encoding, as Python names it.
        delimiter: ",", ";", "|", a tab, or a space for runs of spaces.
        decimal: The decimal mark, "." or ",".
        header: Whether the table starts with the names of its columns.
        header_row: The row that holds the names. All above it is left out.
        first_row: The first row of data.
        last_row: The last row of data.
        missing: Further values that mean "missing", such as ``[-999, "M"]``. A pair such as
            ``("age", 99)`` holds for that column alone.
        text: Columns to keep as typed. In them, NA and the like are not missing.
        numbers: Columns to read as numbers, in spite of leading zeros or a unit such as kg.

    Returns:
        Numeric columns as float64, and the others, dates and identifiers included, as strings.
        ``frame.attrs["notes"]`` says what was assumed or left out. If a Stata or Parquet file
        gives labels an order, ``frame.attrs["categories"]`` has it by column, for `fit_quantiles`.

    Warns:
        UserWarning: Once, with every guess that could change the numbers.

    Raises:
        InputError: The file cannot be read as a table, is over 50 MB, a million rows or 1,000
            columns, or an option is invalid. The message names the file and the cause.
    """
    rows = header, header_row, first_row, last_row
    values = missing or (), text or (), numbers or ()
    options = Options(sheet, encoding, delimiter, decimal, *rows, *values)
    table = _read(source, None, options)
    if table.doubts:
        warnings.warn(" ".join(table.doubts), UserWarning, stacklevel=2)
    return table.frame


def inspect_table(
    source: Source,
    *,
    name: str | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    header: bool | None = None,
    header_row: int | None = None,
    first_row: int | None = None,
    last_row: int | None = None,
    missing: Collection[Missing] = (),
    text: Collection[str] = (),
    numbers: Collection[str] = (),
    margins: bool = False,
) -> Table:
    """Read a table as `read_table` does, but return what was assumed instead of warning.

    Args:
        source: A path, bytes or a binary file.
        name: The file's name in errors; by default its own.
        sheet, encoding, delimiter, decimal, header, header_row, first_row, last_row, missing, text,
            numbers: The options of `read_table`.
        margins: The table may have names down its side and amounts along its last row and column.
            Then a row of totals and a column of row numbers are kept, and the last row may lack
            its last cell. The caller judges the `cells`, so there are no notes on single values.

    Returns:
        A `Table`: the frame, the options found, notes, doubts and a preview of the raw lines.

    Raises:
        TableError: An `InputError` that also carries the preview, if the file has lines.
    """
    rows = header, header_row, first_row, last_row
    values = missing or (), text or (), numbers or ()
    options = Options(sheet, encoding, delimiter, decimal, *rows, *values, margins)
    return _read(source, name, options)


def _read(source: Source, name: str | None, options: Options) -> Table:
    notes, grid = Notes(), None
    try:
        options.check()
        grid = open_grid(read_bytes(source, "the file", MAX_BYTES), options, notes)
        options.check_order()
        if grid.frame is not None and options.only_the_sheet:
            return _as_it_stands(grid, grid.frame, options, notes)
        return _build_table(grid, options, notes)
    except InputError as error:
        name, cause = name or file_name(source), str(error).removesuffix(".")
        message = f"{name}: {cause}." if name else f"{cause[0].upper()}{cause[1:]}."
        refusal = TableError(message, getattr(error, "line", None))
        if grid:
            refusal.sheets, refusal.sheet = grid.sheets, grid.sheet
            refusal.preview = preview_of_refusal(grid, options, refusal.line)
        raise refusal from error.__cause__


def open_grid(data: bytes, options: Options, notes: Notes) -> Grid:
    """The rows of a file in any of the formats, before a table is looked for in them."""
    if len(data) > MAX_BYTES:
        raise TableError(f"the file is larger than {MAX_BYTES >> 20} MB; use a sample of it")
    if ARRAYS.match(data):
        frame, sheets, sheet = read_arrays(data, options.sheet, notes)
        return replace(grid_of(frame), sheets=sheets, sheet=sheet, frame=frame)
    if WORKBOOK.match(data):
        return read_workbook(data, options.sheet, notes)
    if options.sheet is not None:
        raise TableError(f"there is no sheet {options.sheet!r}: the file is not a workbook")
    return read_text(data, options, notes) if is_text(data) else read_typed(data, notes)


def is_text(data: bytes) -> bool:
    return not any(start.match(data) for start in (WORKBOOK, PARQUET, STATA, ARRAYS))


def _build_table(grid: Grid, options: Options, notes: Notes) -> Table:
    layout, rows = find_layout(grid, options, notes)
    if options.margins:
        rows = _with_corner(rows, layout.width)
    body = Body(layout, grid, notes)
    if grid.text_columns is None:
        rows = body.rows(rows, all_data=bool(options.last_row))
    raw, lines = collect_columns(rows, layout.width)
    if options.first_row or options.last_row:
        notes.add(f"The data is that of lines {lines[0]} to {lines[-1]}.")
    columns, row_names = _name_columns(layout.names, raw, notes, options.margins)
    options.check_columns(columns)
    stored = [raw[index] for index in grid.text_columns or ()]
    labels = {row_names, *options.text, *(n for n, c in columns.items() if c in stored)}
    measured = {n: c for n, c in columns.items() if n not in labels or n in options.numbers}
    if decimal := options.decimal:
        marks = dict.fromkeys(measured, decimal)
    else:
        with_units = measured if options.margins else options.numbers
        marks, decimal = decimal_marks(measured, grid.delimiter, notes, with_units)
    values: dict[str, Any] = dict.fromkeys(columns)
    strays: list[Stray] = []
    told = Notes() if options.margins else notes
    for name, mark in marks.items():
        missing, forced = options.missing_in(name), name in options.numbers
        if read := as_numbers(name, columns[name], mark, missing, lines, told, forced=forced):
            values[name] = read[0]
            strays += read[1]
    texts = [name for name in columns if values[name] is None]
    na_is_gap = bool(texts) and any(c.holds("NA") for n, c in columns.items() if n not in texts)
    for name in texts:
        how = {"as_typed": name in options.text, "na_is_gap": na_is_gap}
        values[name] = as_text_column(name, columns[name], options.missing_in(name), told, **how)
    frame, end = pd.DataFrame(values), body.end
    if not (options.last_row or options.margins):
        _doubt_summaries(frame, lines, notes)
        if _ends_in_totals(frame, lines, strays, notes):
            strays = [stray for stray in strays if stray.line != lines[-1]]
            frame, lines, end = frame.iloc[:-1].copy(), lines[:-1], int(lines[-1])
    if strays:
        _note_strays(strays, lines, "row" if grid.sheet else "line", told)
    codes = [] if options.margins else find_codes(frame)
    for code in codes:
        notes.add(code.doubt, doubt=True)
    frame.attrs["notes"] = tuple(notes.sentences)
    if orders := {
        name: tuple(map(clean, order))
        for index, order in grid.labels.items()
        for name in texts
        if columns[name] is raw[index]
    }:
        frame.attrs["categories"] = orders
    return Table(
        frame=frame,
        lines=lines,
        sheets=grid.sheets,
        sheet=grid.sheet,
        encoding=grid.encoding,
        delimiter=grid.delimiter,
        decimal=decimal,
        header=layout.names is not None,
        notes=tuple(notes.sentences),
        doubts=tuple(notes.doubts),
        strays=tuple(strays),
        header_row=layout.header_line,
        codes=tuple(codes),
        preview=preview_of_table(grid, layout.header_line, lines, end, options),
        fixes=notes.fixes,
        declared=bool(options.missing),
        _columns=columns,
    )


def _as_it_stands(grid: Grid, frame: pd.DataFrame, options: Options, notes: Notes) -> Table:
    """An array's table. It has no cell to parse, and may have millions of them."""
    frame.columns = pd.Index(unique_names([str(name) for name in frame.columns], notes))
    lines, corner = np.arange(len(frame)) + 2, replace(grid, raw=grid_of(frame.iloc[:, :40]).raw)
    for code in (codes := find_codes(frame)):
        notes.add(code.doubt, doubt=True)
    frame.attrs["notes"] = tuple(notes.sentences)
    return Table(
        *(frame, lines, grid.sheets, grid.sheet, None, None, ".", True),
        *(tuple(notes.sentences), tuple(notes.doubts), (), 1, tuple(codes)),
        preview=preview_of_table(corner, 1, lines, None, options),
        fixes=notes.fixes,
        _columns={str(name): column for name, column in frame.items()},
    )


def _with_corner(rows: Iterator[Row], width: int) -> Iterator[Row]:
    """Give an empty last cell to the first row of numbers that lacks just that."""
    for row in rows:
        if len(row.cells) == width - 1 > 1 and is_number(split_unit(row.cells[-1])[0]):
            yield row._replace(cells=[*row.cells, ""])
            break
        yield row
    yield from rows


def _note_strays(strays: list[Stray], lines: Indices, place: str, notes: Notes) -> None:
    listed = ", ".join(
        f"{excerpt(text)} in column {excerpt(name)} on {place} {line}"
        for name, line, text in strays[:5]
    )
    more = f", and {len(strays) - 5:,} more" if len(strays) > 5 else ""
    sentence, fix = f"Not a number, so read as missing: {listed}{more}.", None
    last = max(stray.line for stray in strays)
    whole_row = sum(stray.line == last for stray in strays) > 1
    if whole_row and len(lines) > 2 * HEADING_ROWS and last < lines[HEADING_ROWS]:
        sentence += " If the data starts below these, set the first data row."
        fix = Fix("first_row", last + 1)
    notes.add(sentence, doubt=True, fix=fix)


def _name_columns(
    headings: list[str] | None, raw: list[RawColumn], notes: Notes, keep_numbering: bool
) -> tuple[dict[str, RawColumn], str | None]:
    """The columns that hold something, by name, and the name of the row labels among them."""
    kept = [
        (heading, column)
        for heading, column in zip(headings or [""] * len(raw), raw, strict=True)
        if heading or any(map(as_text, column))
    ]
    labelled = headings is not None and len(kept) > 1 and kept[0][0] in ("", "Unnamed: 0")
    if labelled:
        labels = kept[0][1]
        starts = () if keep_numbering else (0, 1)
        if any(all(as_text(c) == str(n) for n, c in enumerate(labels, first)) for first in starts):
            notes.add("The unnamed first column only numbers the rows and was left out.")
            kept, labelled = kept[1:], False
        else:
            notes.add('The unnamed first column is kept as text, under "row name".')
            kept[0] = ("row name", labels)
    if not kept:
        raise TableError("the rows that were read are empty")
    if len(kept) > MAX_COLUMNS + labelled:
        raise TableError(TOO_MANY_COLUMNS)
    names = unique_names([name or f"column {n}" for n, (name, _) in enumerate(kept, 1)], notes)
    columns = {name: column for name, (_, column) in zip(names, kept, strict=True)}
    return columns, names[0] if labelled else None


def _doubt_summaries(frame: pd.DataFrame, lines: Indices, notes: Notes) -> None:
    """Warn of last rows such as Mean and SD. They are kept, as they may be data."""
    tail = frame.iloc[-_SUMMARY_ROWS:, 0].astype(str)
    for line, label in zip(lines[-_SUMMARY_ROWS:], tail, strict=False):
        if isinstance(label, str) and _SUMMARY.fullmatch(label) and len(frame) > 2:
            sentence = f"Line {line} is labelled {excerpt(label)}, and was kept as data."
            return notes.add(f"{sentence} If it is a summary, set the last data row.", doubt=True)


def _ends_in_totals(frame: pd.DataFrame, lines: Indices, strays: list[Stray], notes: Notes) -> bool:
    """Whether the last row is labelled as a total and does add up a column."""
    texts = [*frame.iloc[-1], *(stray.text for stray in strays if stray.line == lines[-1])]
    if len(frame) < 3 or not any(isinstance(t, str) and _TOTAL.fullmatch(t) for t in texts):
        return False
    numbers = frame.select_dtypes("number").to_numpy(dtype=np.float64)
    with np.errstate(all="ignore"):
        sums = np.nansum(numbers[:-1], axis=0)
        adds_up = bool((np.isclose(sums, numbers[-1], rtol=1e-3) & (sums != 0)).any())
    outcome = "was left out" if adds_up else "was kept, as it is not the sum of the rows above"
    notes.add(f"Line {lines[-1]} is labelled as a total and {outcome}.", doubt=not adds_up)
    return adds_up
