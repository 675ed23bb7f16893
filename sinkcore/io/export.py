"""CSV that is safe to open in a spreadsheet."""

import csv
import io
import re
from decimal import Decimal

import numpy as np
import pandas as pd

# Where Excel splits on another separator than ours, a cell can start in the middle of our text.
_CELL_START = {",": r"(^|[;\t\r\n])", ";": r"(^|[,;\t\r\n])"}
_FORMULA = r"""(?=[ "']*[-=+@－＝＋＠])"""
_TO_GUARD = {
    delimiter: re.compile(rf"^(?=[\s\0])|{start}{_FORMULA}")
    for delimiter, start in _CELL_START.items()
}
# A signed number as it was typed is no formula, and an apostrophe would spoil a join on it.
_NUMBER = re.compile(r"[-+]([$€£]?[0-9.,]*[0-9]([eE][-+]?[0-9]+)?%?)?|-{2,3}")
_GUARDED = re.compile(rf"^'(?=\s)|{_CELL_START[';']}'{_FORMULA}")


class _WithComma(float):
    """The csv module writes a float by its repr, and without quotes."""

    def __repr__(self) -> str:
        return super().__repr__().replace(".", ",")


def to_safe_csv(frame: pd.DataFrame, *, bom: bool = False, decimal: str = ".") -> bytes:
    """Write CSV with an apostrophe before any text that a spreadsheet could run as a formula.

    Args:
        frame: The table. Its index is left out.
        bom: Start with a byte-order mark, without which Excel on Windows garbles accents.
        decimal: The decimal mark of the numbers. With ",", semicolons separate the cells.

    Returns:
        The file's bytes, in UTF-8.
    """
    buffer, delimiter = io.StringIO(), ";" if decimal == "," else ","
    writer = csv.writer(
        buffer, delimiter=delimiter, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"
    )
    writer.writerow(_guard(str(name), delimiter) for name in frame.columns)
    for row in frame.itertuples(index=False, name=None):
        cells = [_cell(value, delimiter) for value in row]
        # Readers skip a row of empty cells.
        writer.writerow(cells if any(cell != "" for cell in cells) else ["NA"] * len(cells))
    return buffer.getvalue().encode("utf-8-sig" if bom else "utf-8", errors="replace")


def unguard(text: str) -> str:
    """Take out the apostrophes that to_safe_csv puts in."""
    return _GUARDED.sub(r"\1", text) if "'" in text else text


def _guard(text: str, delimiter: str) -> str:
    return text if _NUMBER.fullmatch(text) else _TO_GUARD[delimiter].sub(r"\1'", text)


def _cell(value: object, delimiter: str) -> object:
    if delimiter == ";" and isinstance(value, float | np.floating | Decimal):
        return "" if value != value else _WithComma(value)
    if isinstance(value, float | np.floating):
        return "" if value != value else float(value)
    if isinstance(value, int | np.integer | Decimal):
        return value
    blank = value is None or value is pd.NA or value is pd.NaT
    return "" if blank else _guard(str(value), delimiter)
