"""The raw rows, notes and limits that the stages of the table reader share."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal
from math import inf
from typing import NamedTuple

import pandas as pd

from sinkcore.errors import InputError

MAX_BYTES = 50 * 2**20
MAX_ROWS = 1_000_000
MAX_COLUMNS = 1_000
# For the formats that are compressed, or store nothing for an empty cell.
MAX_UNPACKED_BYTES = 2 * MAX_BYTES
MAX_CELLS = 10_000_000
# The delimiter, the title and the header are judged from this many rows.
SAMPLE_ROWS = 200
# The header is looked for among this many rows above the data.
HEADING_ROWS = 10
EXACT_WHOLE = 2**53  # A float holds every whole number up to this.

TOO_MANY_ROWS = f"the table has more than {MAX_ROWS:,} rows; use a sample of it"
TOO_MANY_COLUMNS = f"the table has more than {MAX_COLUMNS:,} columns; keep only those you need"
TOO_MANY_CELLS = f"the table spans more than {MAX_CELLS:,} cells; save it as CSV"
UNPACKS_TOO_FAR = f"the file unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB; save it as CSV"
PERCENT_NOTE = "Percentages are read as shown: 12% is 12, not 0.12."

# Text files hold no floats; no choice of decimal mark may change them.
Cell = str | float


class Row(NamedTuple):
    line: int
    cells: list[Cell]
    after_blank: bool = False
    bad_quotes: bool = False  # No fault in a note, but the row cannot be part of the table.

    @property
    def filled(self) -> int:
        return sum(bool(as_text(cell)) for cell in self.cells)


class RawLine(NamedTuple):
    """A line as the file has it. Its role is "header", "data", "left out", "refused" or ""."""

    number: int
    text: str
    role: str


class TableError(InputError):
    """A table that was refused, with what is needed to mend the reading.

    Attributes:
        line: The line at fault, from 1, or None.
        preview: Raw lines from the start and end of the file and around `line`, if it has any.
        sheets: The names of a workbook's sheets.
        sheet: The name of the sheet that was refused, or None.
    """

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.line = line
        self.preview: tuple[RawLine, ...] = ()
        self.sheets: tuple[str, ...] = ()
        self.sheet: str | None = None


@dataclass(frozen=True)
class Grid:
    """The rows of a file that are not blank, and how they were stored."""

    rows: Iterator[Row]
    # All lines again, with their numbers.
    raw: Callable[[], Iterable[tuple[int, str | list[Cell]]]]
    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    last_comment: int = 0  # The line on which the # comments at the top end.
    # Quotes mark labels that would otherwise pass for numbers.
    quoted_header: bool = False
    quoted_first_column: bool = False
    # Only for formats that state their columns' names and types, so that nothing is guessed.
    text_columns: frozenset[int] | None = None
    labels: Mapping[int, list[Cell]] = field(default_factory=dict)  # by column, in their order
    frame: pd.DataFrame | None = None  # the same rows, if they came as arrays


class Fix(NamedTuple):
    """An option of the reader, and the value for it that gives the other reading of a doubt."""

    option: str
    value: str | int | tuple[str, str]


@dataclass
class Notes:
    """Sentences for the user. Doubts are the ones they should check."""

    sentences: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    fixes: dict[str, Fix] = field(default_factory=dict)

    def add(self, sentence: str, *, doubt: bool = False, fix: Fix | None = None) -> None:
        if sentence not in self.sentences:
            self.sentences.append(sentence)
            if doubt:
                self.doubts.append(sentence)
            if fix:
                self.fixes[sentence] = fix


def as_cell(value: object, *, percent: bool = False) -> Cell:
    """A stored value as a number, or as text with dates in ISO form."""
    if isinstance(value, bool):
        return str(value).upper()
    if (
        isinstance(value, int | Decimal)
        and EXACT_WHOLE <= abs(float(value)) < inf
        and value == int(value)
    ):
        return str(int(value))
    if isinstance(value, int | float | Decimal):
        # 0.07 * 100 is not 7 in binary.
        return float(Decimal(str(value)) * 100 if percent else value)
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    return value.decode(errors="replace") if isinstance(value, bytes) else str(value).strip()


def as_text(cell: Cell) -> str:
    return cell.strip() if isinstance(cell, str) else repr(cell).removesuffix(".0")


def excerpt(text: str) -> str:
    """Quote text from the file in a message, on one short line."""
    line = " ".join(text[:200].split())
    return f'"{line}"' if len(line) <= 40 else f'"{line[:39]}…"'


def as_line(cells: str | list[Cell], between: str = " ") -> str:
    return cells.rstrip("\n") if isinstance(cells, str) else between.join(map(as_text, cells))


def misfit(row: Row, width: int) -> TableError:
    """The refusal of a row that belongs to the table but cannot be split into its columns."""
    cause = (
        "a misplaced or unclosed quote, or an overlong field"
        if row.bad_quotes
        else f"{len(row.cells)} field(s) where the table has {width}; check that line and the "
        "delimiter, or set the header row and the first and last data rows"
    )
    return TableError(f"line {row.line} has {cause}", row.line)
