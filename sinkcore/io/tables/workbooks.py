"""Read one sheet of a workbook as rows of cells, within the limits on size and unpacking."""

import io
import re
import shutil
import warnings
import zipfile
from itertools import islice

from sinkcore.io.tables.grid import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_UNPACKED_BYTES,
    SAMPLE_ROWS,
    TOO_MANY_CELLS,
    TOO_MANY_COLUMNS,
    TOO_MANY_ROWS,
    UNPACKS_TOO_FAR,
    Fix,
    Grid,
    Notes,
    Row,
    TableError,
)
from sinkcore.io.tables.numbers import is_number
from sinkcore.io.tables.sheets import Worksheet, ods_sheets, xls_sheets, xlsx_sheets

# A zip archive, or the container of Office before 2007, which also wraps encrypted files.
WORKBOOK = re.compile(rb"PK\x03\x04|PK\x05\x06|\xd0\xcf\x11\xe0")
_LAST_SHEET_ROW = 2**20
_SHEETS_COMPARED, _LONGER = 10, 2
_UNCALCULATED = re.compile(rb'(?<!t="str")><f>[^<]*</f>(<v ?/>|<v></v>|</c>)')


def read_workbook(data: bytes, wanted: str | int | None, notes: Notes) -> Grid:
    is_zip = data.startswith(b"PK")
    try:
        with warnings.catch_warnings():
            # openpyxl warns about styles and extensions, which do not affect values.
            warnings.filterwarnings("ignore", module="openpyxl")
            sheets = _unpack(data, notes) if is_zip else xls_sheets(data, notes)
            name, rows = _choose_sheet(sheets, wanted, notes)
    except TableError:
        raise
    except Exception as error:  # zipfile, zlib, the XML parser and the readers share no base error.
        if is_zip:
            cause = "the file is damaged or is not an .xlsx or .ods workbook"
        else:
            cause = "the file is damaged, has a password, or is not an .xls workbook"
        raise TableError(cause) from error
    if wanted is None and len(sheets) > 1:
        notes.add(f'The workbook has {len(sheets)} sheets; "{name}" was read.')
    width = max((len(row.cells) for row in rows), default=0)
    if width * len(rows) > MAX_CELLS:
        raise TableError(TOO_MANY_CELLS)
    padded = (row._replace(cells=row.cells + [""] * (width - len(row.cells))) for row in rows)
    names = tuple(sheet.name for sheet in sheets)
    return Grid(padded, lambda: (row[:2] for row in rows), sheets=names, sheet=name)


def _unpack(data: bytes, notes: Notes) -> list[Worksheet]:
    """Open a zipped workbook's sheets, from a copy that holds each part to its declared size."""
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(copy, "w") as stored:
        parts = {part.filename: part for part in archive.infolist()}
        if sum(part.file_size for part in parts.values()) > MAX_UNPACKED_BYTES:
            raise TableError(UNPACKS_TOO_FAR)
        for name, part in parts.items():
            if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise zipfile.BadZipFile("unsupported compression")
            with archive.open(part) as source, stored.open(name, "w") as target:
                shutil.copyfileobj(source, target)
    if "content.xml" in parts:
        return ods_sheets(zipfile.ZipFile(copy).read("content.xml"), notes)
    if "[Content_Types].xml" not in parts:
        raise TableError("this is a zip archive; unpack it and take the table inside")
    if _UNCALCULATED.search(copy.getvalue()):
        notes.add(
            "Some formulas in the workbook have no saved result and count as missing. "
            "Open and save it in a spreadsheet program to calculate them.",
            doubt=True,
        )
    return xlsx_sheets(copy, notes)


def _choose_sheet(
    sheets: list[Worksheet], wanted: str | int | None, notes: Notes
) -> tuple[str, list[Row]]:
    if wanted is not None:
        for position, sheet in enumerate(sheets):
            if wanted in (position, sheet.name):
                return sheet.name, _read_rows(sheet)
        names = ", ".join(sheet.name for sheet in sheets)
        raise TableError(f"there is no sheet {wanted!r}; the sheets are {names}")
    # Pass over cover sheets: take the first with two rows of numbers, or else the best seen.
    best: tuple[int, str, list[Row]] = (-1, sheets[0].name, [])
    unread = iter([sheet for sheet in sheets if sheet.visible] or sheets)
    for sheet in unread:
        rows = _read_rows(sheet)
        numeric = sum(any(map(is_number, row.cells)) for row in rows[:SAMPLE_ROWS])
        if rows and numeric > best[0]:
            best = numeric, sheet.name, rows
        if numeric > 1:
            break
    # An index or a summary has numbers too.
    for sheet in islice(unread, _SHEETS_COMPARED if _LONGER * best[0] < SAMPLE_ROWS else 0):
        numeric = sum(any(map(is_number, cells)) for _, cells in islice(sheet.rows, SAMPLE_ROWS))
        if numeric > _LONGER * best[0]:
            notes.add(
                f'Sheet "{best[1]}" was read, but "{sheet.name}" has many more rows of numbers. '
                "Choose the sheet if that is wrong.",
                doubt=True,
                fix=Fix("sheet", sheet.name),
            )
            break
    return best[1:]


def _read_rows(sheet: Worksheet) -> list[Row]:
    rows: list[Row] = []
    seen = 0
    for line, cells in sheet.rows:
        seen += len(cells)
        if line > _LAST_SHEET_ROW or seen > MAX_CELLS:
            raise TableError(TOO_MANY_CELLS if seen > MAX_CELLS else TOO_MANY_ROWS)
        while cells and cells[-1] == "":
            cells.pop()
        if len(cells) > MAX_COLUMNS + 1:
            raise TableError(TOO_MANY_COLUMNS)
        if cells:
            rows.append(Row(line, cells, after_blank=bool(rows) and rows[-1].line < line - 1))
    return rows
