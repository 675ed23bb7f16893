"""Convert rows of cells to named columns of numbers or text."""

import pickle
import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, compress, islice
from typing import NamedTuple

import numpy as np
import pandas as pd

from sinkcore.arrays import BLOCK_ENTRIES, Array, Indices, Mask
from sinkcore.io.tables.grid import (
    MAX_ROWS,
    PERCENT_NOTE,
    TOO_MANY_ROWS,
    Cell,
    Fix,
    Notes,
    Row,
    TableError,
    as_text,
    excerpt,
)
from sinkcore.io.tables.labels import as_labels, clean, identifier_in
from sinkcore.io.tables.numbers import (
    CURRENCY,
    decimal_evidence,
    is_missing,
    may_be_label,
    parse_number,
    split_flag,
    split_unit,
    unflagged,
)
from sinkcore.io.tables.units import doubt_unit, without_unit

# Break, definition differs, estimate, provisional and so on, or a sign that points to a footnote.
_USUAL_FLAG = re.compile(r" ?([bcdepru]+|[^A-Za-z ].*)")
# The boxes ticked in a survey, which also read as a number with a decimal comma.
_CHOICES = re.compile(r"\s*\d\d?(,[1-9]\d?)+\s*")
_STRAY_SHARE = 0.2
_VALUES_A_WORD = 10  # More than the points of a scale that ends in "5 or more".


class Stray(NamedTuple):
    """A word in a numeric column, which became NaN: its column, its line from 1, and its text."""

    column: str
    line: int
    text: str


class RawColumn:
    """Raw cells, kept in pickled blocks because a Python string costs 50 bytes over its text."""

    def __init__(self) -> None:
        self.blocks: list[bytes] = []

    def __iter__(self) -> Iterator[Cell]:
        return chain.from_iterable(map(pickle.loads, self.blocks))

    def holds(self, text: str) -> bool:
        return any(text in pickle.loads(block) for block in self.blocks if text.encode() in block)

    def distinct(self) -> tuple[Indices, list[Cell]]:
        codes, cells = pd.factorize(np.fromiter(self, dtype=object))
        return codes, cells.tolist()


def collect_columns(rows: Iterator[Row], width: int) -> tuple[list[RawColumn], Indices]:
    """Gather rows into columns; also return the file's line of each row."""
    columns = [RawColumn() for _ in range(width)]
    lines: list[int] = []
    while block := list(islice(rows, BLOCK_ENTRIES // width)):
        lines.extend(row.line for row in block)
        if len(lines) > MAX_ROWS:
            raise TableError(TOO_MANY_ROWS)
        for column, cells in zip(columns, zip(*(r.cells for r in block), strict=True), strict=True):
            column.blocks.append(pickle.dumps(cells))
    if not lines:
        raise TableError("there is a header but no rows of data")
    return columns, np.array(lines, dtype=np.intp)


def unique_names(headings: list[str], notes: Notes) -> list[str]:
    names = [" ".join(clean(heading).split()) for heading in headings]
    taken, seen = set(names), set()
    for index, name in enumerate(names):
        if name in seen:
            names[index] = next(
                new for n in range(2, len(names) + 2) if (new := f"{name} ({n})") not in taken
            )
            taken.add(names[index])
            notes.add(f"The name {excerpt(name)} is repeated, so its copies are numbered.")
        seen.add(name)
    return names


def decimal_marks(
    columns: dict[str, RawColumn], delimiter: str | None, notes: Notes, with_units: Collection[str]
) -> tuple[dict[str, str], str]:
    """The decimal mark of each column and of the file. A column's own evidence comes first."""
    evidence = {
        name: decimal_evidence(split_unit(c)[0] if name in with_units else c for c in _once(column))
        for name, column in columns.items()
    }
    lists = {
        name: example
        for name, (mark, _) in evidence.items()
        if mark == "," and (example := _list_of_choices(columns[name]))
    }
    points = any(mark == "." for mark, _ in evidence.values())
    for name, example in lists.items() if points or delimiter == "," else ():
        if points and delimiter == ",":
            evidence[name] = ".", None
        reading = "is not read" if points and delimiter == "," else "was read"
        notes.add(
            f"{excerpt(example)} in column {excerpt(name)} could be a list, and {reading} as "
            f"{example.replace(',', '.')}. Set the decimal mark if that is wrong.",
            doubt=True,
        )
    proven = Counter(mark for mark, _ in evidence.values() if mark)
    examples = [example for mark, example in evidence.values() if example and not mark]
    usual = proven.most_common(1)[0][0] if proven else "."
    if not proven and delimiter == ";" and examples and all("," in text for text in examples):
        usual = ","
    if len(proven) != 1:
        # In a comma-separated file a point is the decimal mark unless commas are proven.
        plain = delimiter == "," and not proven
        for example in [text for text in examples if "," in text or not plain][:1]:
            notes.add(
                f"{excerpt(example)} could have a decimal mark or a thousands separator, and was "
                f"read as {parse_number(example, usual):g}. Set the decimal mark if that is wrong.",
                doubt=True,
            )
    marks = {name: mark or usual for name, (mark, _) in evidence.items()}
    if "," in marks.values():
        where = " in some columns" if len(proven) > 1 else ""
        notes.add(f"Commas are read as decimal marks{where}.")
    return marks, usual


def _list_of_choices(column: RawColumn) -> str | None:
    """An example cell, if every cell with a comma could be a list of choices such as "1,3"."""
    example = None
    for cell in _once(column):
        if isinstance(cell, str) and "," in cell:
            if not _CHOICES.fullmatch(cell):
                return None
            example = example or cell.strip()
    return example


def _once(column: RawColumn) -> Iterator[Cell]:
    """The cells, with most repeats left out, unpacking no more blocks than are asked for."""
    return chain.from_iterable(dict.fromkeys(pickle.loads(block)) for block in column.blocks)


def as_text_column(
    name: str,
    column: RawColumn,
    missing: Sequence[str | float],
    notes: Notes,
    *,
    as_typed: bool,
    na_is_gap: bool,
) -> "pd.Series[str]":
    """Read a column as text. With `as_typed`, only empty cells and declared values are missing."""
    codes, cells = column.distinct()
    declared = _declared(cells, missing, ".")
    cells = ["" if gap else cell for cell, gap in zip(cells, declared, strict=True)]
    if as_typed:
        labels = [clean(cell) or None for cell in cells]
    else:
        labels = as_labels(name, cells, np.bincount(codes), notes, na_is_gap=na_is_gap)
    _note_declared(name, declared[codes], notes)
    return pd.Series(np.array(labels, dtype=object)[codes], dtype="string")


def _declared(cells: list[Cell], missing: Sequence[str | float], decimal: str) -> Mask:
    """Mark the cells declared missing. A number is found however it is spelled: -999.0, −999."""
    if not missing:
        return np.zeros(len(cells), dtype=bool)
    texts = {value.strip() for value in missing if isinstance(value, str)}
    numbers = {parse_number(v, decimal if "," in str(v) else ".") for v in missing} - {None}
    return np.array(
        [as_text(c) in texts or parse_number(unflagged(c), decimal) in numbers for c in cells]
    )


def _note_declared(name: str, rows: Mask, notes: Notes) -> None:
    if rows.any():
        notes.add(f"Column {excerpt(name)}: {rows.sum():,} value(s) declared missing.")


def as_numbers(
    name: str,
    column: RawColumn,
    decimal: str,
    missing: Sequence[str | float],
    lines: Indices,
    notes: Notes,
    *,
    forced: bool = False,
) -> tuple[Array, list[Stray]] | None:
    """Read a column as numbers, with its stray words; or None if it is text, unless `forced`."""
    codes, cells = column.distinct()
    declared = _declared(cells, missing, decimal)
    if forced:
        cells = without_unit(name, cells, declared, notes)
    parsed = np.array([parse_number(cell, decimal) for cell in cells], dtype=np.float64)
    parsed[declared] = np.nan
    unread = np.flatnonzero(np.isnan(parsed) & ~declared)
    flags = _flags(cells, unread, np.bincount(codes), plain=not np.isnan(parsed).all())
    for code, (number, _) in flags.items():
        parsed[code] = np.float64(parse_number(number, decimal))
    is_stray = np.isnan(parsed) & ~declared
    # With no number beside them, signs such as ** are the column's content.
    signs = not np.isnan(parsed).all()
    is_stray[is_stray] = [not is_missing(cells[c], signs=signs) for c in np.flatnonzero(is_stray)]
    values, stray_rows = parsed[codes], np.flatnonzero(is_stray[codes])
    numbers, words = np.count_nonzero(~np.isnan(values)), len(stray_rows)
    if not forced and words and (not numbers or words > max(1, _STRAY_SHARE * (numbers + words))):
        has_unit = doubt_unit(name, list(compress(cells, is_stray)), notes)
        # Measurements may be outnumbered by a word or two, such as "pending".
        measured = np.count_nonzero(~np.isnan(parsed)) >= _VALUES_A_WORD * is_stray.sum()
        if (numbers >= words or measured) and not has_unit:
            notes.add(
                f"Column {excerpt(name)} is kept as text: {words:,} of its values are not numbers, "
                f"the first on line {lines[stray_rows[0]]}.",
                doubt=True,
                fix=Fix("numbers", name),
            )
        return None
    if not forced and (example := identifier_in(name, list(compress(cells, ~declared)))):
        notes.add(
            f"Column {excerpt(name)} is kept as text, since {excerpt(example)} would change as a "
            "number. If it is no identifier, read the column as numbers."
        )
        return None
    _note_declared(name, declared[codes], notes)
    if flags:
        marks = sorted({flag.strip() for _, flag in flags.values()})
        # Unusual letters that differ may be units, which would need converting.
        units = len(marks) > 1 and not all(map(_USUAL_FLAG.fullmatch, map(str.lower, marks)))
        notes.add(
            f"Column {excerpt(name)}: values such as {excerpt(as_text(cells[min(flags)]))} were "
            f"read as numbers, without their flags {excerpt(', '.join(marks))}.",
            doubt=units or any(may_be_label(*pair) for pair in flags.values()),
        )
    written = "".join([cell for cell in cells if isinstance(cell, str)])
    if written.strip("0123456789.,+-e "):
        if "%" in written:
            notes.add(PERCENT_NOTE)
            if written.count("%") > 1 and any(
                0 < abs(v) < 1 and "%" not in as_text(c) for v, c in zip(parsed, cells, strict=True)
            ):
                notes.add(f"Column {excerpt(name)} mixes percentages with fractions.", doubt=True)
        if money := sorted(set(re.findall(CURRENCY, written))):
            sentence = f"Column {excerpt(name)}: {', '.join(money)} ignored, not converted."
            notes.add(sentence, doubt=len(money) > 1)
    if "-" in written or "–" in written or "−" in written:
        _doubt_trailing_minus(name, cells, parsed, notes)
    if np.isinf(parsed).any():
        notes.add(f"Column {excerpt(name)} holds infinite values.")
    return values, [Stray(name, int(lines[i]), as_text(cells[codes[i]])) for i in stray_rows]


def _doubt_trailing_minus(name: str, cells: list[Cell], parsed: Array, notes: Notes) -> None:
    """Warn of a trailing minus: accounts write 5- for a debt, and a census for "5 or less"."""
    for code in np.flatnonzero(parsed < 0):
        if (text := as_text(cells[code])).endswith(("-", "–", "−")):
            return notes.add(
                f"{excerpt(text)} in column {excerpt(name)} was read as {parsed[code]:.15g}. If "
                "its sign marks an open-ended range, correct the cell or declare it missing.",
                doubt=True,
                fix=Fix("missing", (name, text)),
            )


def _flags(
    cells: list[Cell], unread: Indices, counts: Indices, *, plain: bool
) -> dict[int, tuple[Cell, str]]:
    """The cells to read as a number and a flag. `plain` is whether any number has no flag."""
    flags = {int(code): pair for code in unread if (pair := split_flag(cells[code]))[1]}
    labels = [code for code, pair in flags.items() if may_be_label(*pair)]
    if not plain and (labels or not all(_USUAL_FLAG.fullmatch(f) for _, f in flags.values())):
        return {}
    if counts[labels].sum() > max(1, _STRAY_SHARE * counts.sum()):
        return {code: pair for code, pair in flags.items() if not may_be_label(*pair)}
    return flags
