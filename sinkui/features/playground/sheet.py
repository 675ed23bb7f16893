"""A file's cells, on which the user marks the costs, the supplies and the demands."""

from sinkcore.io.problems.sheet import Sheet, column_name
from sinkcore.io.tables.grid import as_text
from sinkui.common.figures import View

# How many of the first and of the last are shown. A range can be dragged across the gap, or typed.
_ROWS, _COLUMNS = (80, 20), (24, 6)
_LETTERS = 40


class SheetView(View):
    rows: list[int]
    columns: list[int]
    letters: list[str]
    cells: list[list[str]]


def sheet_view(sheet: Sheet, control: str) -> SheetView:
    rows, columns = map(_shown, sheet.cells.shape, (_ROWS, _COLUMNS))
    return {
        "id": "sheet",
        "kind": "sheet",
        "title": "The file's cells",
        "control": control,
        "rows": [row + 1 for row in rows],
        "columns": [column + 1 for column in columns],
        "letters": list(map(column_name, columns)),
        "cells": [[as_text(sheet.cells[i, j])[:_LETTERS] for j in columns] for i in rows],
    }


def _shown(count: int, ends: tuple[int, int]) -> list[int]:
    return [k for k in range(count) if k < ends[0] or k >= count - ends[1]]
