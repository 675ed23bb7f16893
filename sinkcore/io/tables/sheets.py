"""The sheets of .xlsx, .xls and .ods files, with their cells as a person sees them.

python-calamine reads all three, but gives #DIV/0! as an empty cell and cannot tell 7% from 0.07.
"""

import io
import re
from collections.abc import Iterator
from typing import IO, Any, NamedTuple
from xml.etree.ElementTree import Element, iterparse

import openpyxl
import xlrd

from sinkcore.io.tables.grid import (
    EXACT_WHOLE,
    MAX_COLUMNS,
    PERCENT_NOTE,
    TOO_MANY_COLUMNS,
    Cell,
    Notes,
    TableError,
    as_cell,
)

_FORMAT_LITERAL = re.compile(r'"[^"]*"|[\\_*].')
_OFFICE, _TABLE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style")
)

NumberedRows = Iterator[tuple[int, list[Cell]]]


class Worksheet(NamedTuple):
    name: str
    visible: bool
    rows: NumberedRows  # With their numbers, and read only when asked for.


def _shown(value: object, number_format: str, notes: Notes) -> Cell:
    if number_format.startswith("00") and not number_format.strip("0") and _is_whole(value):
        return f"{value:0{len(number_format)}.0f}"  # A postcode, stored without its zeros.
    percent = "%" in number_format and "%" in _FORMAT_LITERAL.sub("", number_format)
    if percent and isinstance(value, int | float):
        notes.add(PERCENT_NOTE)
    return as_cell(value, percent=percent)


def _is_whole(value: object) -> bool:
    return isinstance(value, int | float) and 0 <= value < EXACT_WHOLE and value % 1 == 0


def xlsx_sheets(file: IO[bytes], notes: Notes) -> list[Worksheet]:
    def rows(page: Any) -> NumberedRows:
        page.reset_dimensions()  # Some programs declare a wrong size, which would cut it short.
        for line, cells in enumerate(page.iter_rows(), 1):
            yield (
                line,
                ["" if c.value is None else _shown(c.value, c.number_format, notes) for c in cells],
            )

    book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)
    return [Worksheet(p.title, p.sheet_state == "visible", rows(p)) for p in book.worksheets]


def xls_sheets(data: bytes, notes: Notes) -> list[Worksheet]:
    book = xlrd.open_workbook(
        file_contents=data, logfile=io.StringIO(), formatting_info=True, ragged_rows=True
    )

    def shown(cell: Any) -> Cell:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return as_cell(moment.time() if cell.value < 1 else moment)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            return _shown(cell.value, (style and style.format_str) or "", notes)
        return as_cell(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    def rows(page: Any) -> NumberedRows:
        return ((line, list(map(shown, cells))) for line, cells in enumerate(page.get_rows(), 1))

    return [Worksheet(page.name, not page.visibility, rows(page)) for page in book.sheets()]


def ods_sheets(content: bytes, notes: Notes) -> list[Worksheet]:
    """Read an .ods file's sheets, leaving runs of equal rows or cells, maybe a million, packed."""
    sheets, hidden = [], set()
    runs: list[tuple[range, list[tuple[Cell, int]]]] = []
    line = 1
    for _, node in iterparse(io.BytesIO(content)):
        if node.tag == f"{_TABLE}table-row":
            lines = range(line, line := line + int(node.get(f"{_TABLE}number-rows-repeated", 1)))
            cells = [
                (_ods_cell(c, notes), int(c.get(f"{_TABLE}number-columns-repeated", 1)))
                for c in node
            ]
            while cells and cells[-1][0] == "":
                cells.pop()
            if cells:
                runs.append((lines, cells))
            node.clear()
        elif node.tag == f"{_TABLE}table":
            visible = node.get(f"{_TABLE}style-name") not in hidden
            sheets.append(Worksheet(node.get(f"{_TABLE}name", ""), visible, _ods_rows(runs)))
            runs, line = [], 1
        elif node.tag == f"{_STYLE}style" and any(
            p.get(f"{_TABLE}display") == "false" for p in node
        ):
            hidden.add(node.get(f"{_STYLE}name"))
    return sheets


def _ods_rows(runs: list[tuple[range, list[tuple[Cell, int]]]]) -> NumberedRows:
    for lines, cells in runs:
        if sum(abs(count) for _, count in cells) > MAX_COLUMNS + 1:
            raise TableError(TOO_MANY_COLUMNS)
        for line in lines:
            yield line, [cell for cell, count in cells for _ in range(count)]


def _ods_cell(cell: Element, notes: Notes) -> Cell:
    kind = cell.get(f"{_OFFICE}value-type")
    if kind == "float" and re.fullmatch(r"0\d+", padded := cell.findtext(f"{_TEXT}p", "")):
        return padded
    if kind in ("float", "currency", "percentage"):
        return _shown(
            float(cell.attrib[f"{_OFFICE}value"]), "%" if kind == "percentage" else "", notes
        )
    if kind == "date":
        return cell.attrib[f"{_OFFICE}date-value"].replace("T", " ").removesuffix(" 00:00:00")
    if kind == "boolean":
        return cell.attrib[f"{_OFFICE}boolean-value"].upper()
    for node in cell.iter():
        if node.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break"):
            node.text = " "
    text = "\n".join("".join(part.itertext()) for part in cell.findall(f"{_TEXT}p")).strip()
    return text or cell.get(f"{_OFFICE}string-value", "")
