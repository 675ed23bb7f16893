"""Find the start of a table, and note the lines above it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import chain, groupby, takewhile

from sinkcore.io.tables.grid import (
    Fix,
    Grid,
    Notes,
    Row,
    TableError,
    as_line,
    as_text,
    excerpt,
    misfit,
)
from sinkcore.io.tables.header import FirstRows
from sinkcore.io.tables.numbers import is_word
from sinkcore.io.tables.options import Options
from sinkcore.io.tables.sample import has_figures, take_sample


@dataclass(frozen=True)
class Layout:
    names: list[str] | None
    header_line: int | None
    width: int
    numeric: list[int]  # The columns that hold mostly numbers.
    double_spaced: bool = False


def find_layout(grid: Grid, options: Options, notes: Notes) -> tuple[Layout, Iterator[Row]]:
    """The layout, judged from the first rows of the table, and all rows from its first of data."""
    if last := options.last_row:
        grid = replace(grid, rows=takewhile(lambda row: row.line <= last, grid.rows))
    if grid.text_columns is not None:
        return _stated_layout(grid, options)
    above, table, rest = take_sample(grid, options, notes)
    rows, sample = above + table, FirstRows(above, table, grid, options)
    header, start = (0, 1) if options.header_row else sample.find_header(options, notes)
    if header is None or options.header is False:
        first = max(start if header is None else header, len(above))
        names, header_line = None, None
        _note_lines_above(rows[:first], rows[first], grid, options, notes)
        if options.header is None:
            _check_bare_data(rows[len(above) : first + 1], sample.width, grid, notes)
    else:
        if options.header_row and sample.names(header) is None:
            sample.force_width(len(rows[header].cells))  # Rows must fit the header that was chosen.
        names, header_line = sample.names(header, as_typed=True), rows[header].line
        if names is None or rows[header].bad_quotes:
            raise misfit(rows[header], sample.width)
        _note_lines_above(rows[:header], rows[header], grid, options, notes)
        if header and not options.header_row:
            _doubt_names_above(rows[header - 1], rows[header], notes)
        first = header + 1
        while not options.first_row and sample.is_subheading(first, header):
            line, first = rows[first].line, first + 1
            notes.add(f"Line {line} looks like units or more header, and was skipped.", doubt=True)
        first = max(first, len(above))
    spaced = 2 * sum(row.after_blank for row in rows[first + 1 :]) > len(rows) - first
    layout = Layout(names, header_line, sample.width, sample.numeric, spaced)
    return layout, chain(rows[first:], rest)


def _stated_layout(grid: Grid, options: Options) -> tuple[Layout, Iterator[Row]]:
    if options.header is False or options.header_row not in (None, 1):
        raise TableError("this format states its own header, which counts as row 1")
    names = list(map(as_text, next(grid.rows).cells))
    data = (row for row in grid.rows if row.line >= (options.first_row or 0))
    return Layout(names, 1, len(names), []), data


def _note_lines_above(
    rows: list[Row], top: Row, grid: Grid, options: Options, notes: Notes
) -> None:
    above = takewhile(lambda pair: pair[0] < top.line, grid.raw())
    mark = grid.delimiter if grid.delimiter not in (None, " ") else "\t"
    texts = [(n, text) for n, cells in above if (text := as_line(cells, "\t").strip(",;| \t"))]
    if not texts:
        return
    # Rows of numbers up there, or three even rows, may be the table that was wanted.
    figures = [row for row in rows if has_figures(row, grid)]
    splits = (len(re.findall(f"[{mark}][^ ]", text)) for n, text in texts if n > grid.last_comment)
    even = any(count and len(list(run)) > 2 for count, run in groupby(splits))
    doubt = even or len(figures) > 2 or any(row.filled > 2 for row in figures)
    line, title = texts[0]
    notes.add(
        f"Skipped {top.line - line:,} line(s) above the table, starting with {excerpt(title)}.",
        doubt=doubt and not (options.header_row or options.first_row),
    )


def _doubt_names_above(above: Row, header: Row, notes: Notes) -> None:
    """Warn of a header of two rows: the upper names a column that the lower leaves unclear."""
    if above.line + 1 < header.line or above.filled < 2 or len(above.cells) != len(header.cells):
        return
    names = list(map(as_text, header.cells))
    pairs = zip(map(as_text, above.cells), names, strict=True)
    if lost := [upper for upper, name in pairs if upper and (not name or names.count(name) > 1)]:
        notes.add(
            f"Line {above.line} may hold column names too, such as {excerpt(lost[0])}, and was "
            "skipped. Set the header row to use it.",
            doubt=True,
            fix=Fix("header_row", above.line),
        )


def _check_bare_data(rows: list[Row], width: int, grid: Grid, notes: Notes) -> None:
    """Check the line just above data with no header: it may be a broken header or row."""
    notes.add("No header was found, so the columns are numbered.")
    if len(rows) > 1 and not rows[-1].after_blank:
        (last, first), spaces = rows[-2:], grid.delimiter == " "
        if not spaces and 1 < len(last.cells) != width:
            raise misfit(last, width)
        if len(last.cells) > 1 or (spaces and any(map(is_word, first.cells))):
            notes.add(f"Line {last.line} does not fit the table, and was skipped.", doubt=True)
