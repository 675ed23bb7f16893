"""A file's cells as a spreadsheet shows them, and ranges of them such as B2:D4."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from openpyxl.utils.cell import column_index_from_string, get_column_letter

from sinkcore.errors import InputError
from sinkcore.io.tables.grid import MAX_COLUMNS, Notes, TableError
from sinkcore.io.tables.options import Options
from sinkcore.io.tables.reader import open_grid

MOST_LINES = 2_500  # two blocks of a thousand rows, and their headings
_RANGE = re.compile(r"\$?([A-Z]{1,3})\$?([1-9]\d{0,5})(?::\$?([A-Z]{1,3})\$?([1-9]\d{0,5}))?", re.I)


class Block(NamedTuple):
    """A rectangle of cells. Its rows and columns count from 0."""

    rows: range
    columns: range

    @classmethod
    def read(cls, text: str) -> Self | None:
        """Parse a range such as "B2:D4"; None if it is no range."""
        if not (match := _RANGE.fullmatch(text.strip())):
            return None
        rows = sorted(int(line) for line in (match[2], match[4] or match[2]))
        columns = sorted(map(column_index_from_string, (match[1], match[3] or match[1])))
        return cls(range(rows[0] - 1, rows[1]), range(columns[0] - 1, columns[1]))

    def __str__(self) -> str:
        corners = (f"{column_name(self.columns[k])}{self.rows[k] + 1}" for k in (0, -1))
        return ":".join(dict.fromkeys(corners))

    def overlaps(self, other: "Block") -> bool:
        return all(a.start < b.stop and b.start < a.stop for a, b in zip(self, other, strict=True))


def column_name(column: int) -> str:
    """A spreadsheet's letters for a column that is counted from 0."""
    return get_column_letter(column + 1)


@dataclass(frozen=True, eq=False)
class Sheet:
    """All of a file's cells, with no table looked for among them.

    Attributes:
        cells: A row for each line, blank ones included. A workbook's numbers are floats.
        delimiter: A text file's delimiter, or None.
        options: The reader's options. Those that choose rows or type columns have no part here.
        doubts: Warnings for the user to check, such as on the encoding.
    """

    cells: np.ndarray
    delimiter: str | None
    options: Options
    doubts: tuple[str, ...]

    def __getitem__(self, block: Block) -> np.ndarray:
        rows, columns = block
        if rows.stop > len(self.cells) or columns.stop > self.cells.shape[1]:
            whole = Block(*map(range, self.cells.shape))
            raise InputError(f"{block} reaches beyond the cells, which are {whole}.")
        return self.cells[rows.start : rows.stop, columns.start : columns.stop]


def inspect_sheet(data: bytes, name: str = "", **reading: Any) -> Sheet:
    """Read the first `MOST_LINES` lines of a file. `reading` are options of `read_table`."""
    sheet, encoding, delimiter, decimal = map(
        reading.get, ("sheet", "encoding", "delimiter", "decimal")
    )
    missing, notes = reading.get("missing") or (), Notes()
    options = Options(sheet, encoding, delimiter, decimal, None, None, None, MOST_LINES, missing)
    try:
        options.check()
        grid, rows = open_grid(data, options, notes), []
        for row in grid.rows:
            if row.line > MOST_LINES:
                break
            rows.append((row.line, row.cells[: MAX_COLUMNS + 1]))
        if not rows:
            raise TableError("the file is empty")
    except InputError as error:
        raise TableError(f"{name or 'The file'}: {str(error).removesuffix('.')}.") from None
    cells = np.full((rows[-1][0], max(len(each) for _, each in rows)), "", object)
    for line, each in rows:
        cells[line - 1, : len(each)] = each
    return Sheet(cells, grid.delimiter, options, tuple(notes.doubts))
