"""A problem from the cells that its owner has marked, as for a spreadsheet's solver."""

from collections.abc import Iterable
from itertools import combinations
from typing import NamedTuple

import numpy as np

from sinkcore.arrays import Array
from sinkcore.errors import InputError
from sinkcore.io.problems.cells import ALL, Cells, require_size
from sinkcore.io.problems.headings import side_labels, split_heading, unit_doubts, units_differ
from sinkcore.io.problems.reading import Reading
from sinkcore.io.problems.sheet import Block, Sheet, column_name
from sinkcore.io.tables.columns import collect_columns, decimal_marks
from sinkcore.io.tables.grid import Cell, Notes, Row, as_text
from sinkcore.io.tables.labels import clean
from sinkcore.io.tables.numbers import is_word, parse_number
from sinkcore.transport.named import Labels, from_costs

_NAMES_WITHIN = 3  # lines from the costs: amounts or units may stand between
_WHOLE = [(ALL, ALL)]


class Marks(NamedTuple):
    """The ranges of cells that hold a problem's costs, supplies and demands."""

    costs: Block
    supplies: Block | None = None
    demands: Block | None = None

    @classmethod
    def read(cls, costs: str, supplies: str = "", demands: str = "") -> "Marks":
        """Parse ranges such as "B2:D4". Raises InputError if one is none, or two overlap."""
        blocks = {}
        for what, text in zip(cls._fields, (costs, supplies, demands), strict=True):
            if block := Block.read(text):
                blocks[what] = block
            elif text or what == "costs":
                raise InputError(f"The {what} must be a range such as B2:D4, not {text[:30]!r}.")
        for first, second in combinations(blocks, 2):
            if blocks[first].overlaps(blocks[second]):
                both = f"The {first}, {blocks[first]}, and the {second}, {blocks[second]},"
                raise InputError(f"{both} share a cell.")
        return cls(**blocks)

    @property
    def ranges(self) -> dict[str, str]:
        return {what: str(block) for what, block in self._asdict().items() if block}


def marked_from(sheet: Sheet, marks: Marks, most: int | None = None) -> Reading:
    """Read a problem from marked cells. Its names are the words left of the costs and above."""
    require_size(len(marks.costs.rows), len(marks.costs.columns), most)
    decimal, doubts = _decimal_mark(sheet, marks)
    costs = _cells(sheet, marks.costs, decimal)
    supplies, demands = (_cells(sheet, block, decimal) if block else None for block in marks[1:])
    (left, rows), (top, columns) = (_names(sheet, marks, side) for side in (0, 1))
    matrix, across = costs.costs(), _sources_are_columns(marks)
    sources, targets = (columns, rows) if across else (rows, columns)
    supply = _amounts(sheet, supplies, marks.supplies, sources)
    demand = _amounts(sheet, demands, marks.demands, targets)

    titles = _titles(sheet, marks.costs, top, left)
    corner, cost_unit = split_heading(titles[0])
    headings = [_heading(sheet, block) for block in marks[1:] if block]
    units = [each.unit(_WHOLE, "amounts") for each in (supplies, demands) if each]
    if units_differ(units):
        raise InputError(f"the amounts mix the units {', '.join(units)}; convert them to one.")
    labels = Labels(
        *side_labels("" if across else corner),
        costs.unit(_WHOLE, "costs") or cost_unit,
        next(filter(None, [*units, *(split_heading(each)[1] for each in headings)]), ""),
    )
    problem = from_costs(matrix.T if across else matrix, supply, demand, sources, targets, labels)
    layout = ", ".join(f"{what} in {cells}" for what, cells in marks.ranges.items())
    layout = f"{layout[0].upper()}{layout[1:]}." + " Each column is a source." * across
    doubts += [doubt for each in (costs, supplies, demands) if each for doubt in each.doubts()]
    doubts += unit_doubts(*headings)
    given = supply is not None, demand is not None
    return Reading(problem, layout, given, titles, [*sheet.doubts, *doubts], {**marks.ranges})


def _decimal_mark(sheet: Sheet, marks: Marks) -> tuple[str, list[str]]:
    if sheet.options.decimal:
        return sheet.options.decimal, []
    marked = (Row(0, [cell]) for block in marks if block for cell in sheet[block].flat)
    notes, column = Notes(), {"the marked cells": collect_columns(marked, 1)[0][0]}
    return decimal_marks(column, sheet.delimiter, notes, column)[1], notes.doubts


def _cells(sheet: Sheet, block: Block, decimal: str) -> Cells:
    raw, missing = sheet[block], sheet.options.missing_in(None)
    texts = np.array([list(map(clean, row)) for row in raw], object)
    values = np.array([[parse_number(cell, decimal) for cell in row] for row in raw], float)
    codes = [code for each in missing if (code := parse_number(str(each), decimal)) is not None]
    declared = np.isin(texts, list(map(str, missing))) | np.isin(values, codes)
    values[declared] = np.nan
    letters = list(map(column_name, block.columns))
    return Cells(texts, values, letters, np.array(block.rows) + 1, decimal, declared)


def _sources_are_columns(marks: Marks) -> bool:
    """Whether the supplies belong to the costs' columns. Raises InputError if they fit neither."""
    shape, upright, turned = tuple(map(len, marks.costs)), True, True
    lying = []
    for side, (what, block) in enumerate(zip(marks._fields[1:], marks[1:], strict=True)):
        if block is None:
            continue
        size = len(block.rows), len(block.columns)
        if min(size) > 1:
            raise InputError(f"the {what}, {block}, must be in one row or one column.")
        upright &= max(size) == shape[side]
        turned &= max(size) == shape[1 - side]
        lying.append(size[1 - side] > 1)
        if not (upright or turned):
            raise InputError(
                f"the {what}, {block}, are {max(size):,} cells, but the costs have {shape[0]:,} "
                f"rows and {shape[1]:,} columns."
            )
    return not upright or (turned and bool(lying) and all(lying))


def _names(sheet: Sheet, marks: Marks, side: int) -> tuple[int | None, list[str]]:
    """The nearest line of names left of the costs (side 0) or above them (side 1), and those names.

    Words win over numbers, which are names only if they adjoin the costs.
    """
    block, lines = marks.costs, {}
    start = block[1 - side].start
    for k in range(start - 1, max(start - 1 - _NAMES_WITHIN, -1), -1):
        only = range(k, k + 1)
        line = Block(block.rows, only) if side == 0 else Block(only, block.columns)
        if not any(line.overlaps(marked) for marked in marks if marked):
            lines[k] = list(map(clean, sheet[line].flat))
    distinct = {k: names for k, names in lines.items() if len(set(names) - {""}) == len(names)}
    for k, names in distinct.items():
        if 2 * sum(map(is_word, names)) > len(names):
            return k, names
    return next(((k, names) for k, names in distinct.items() if k == next(iter(lines))), (None, []))


def _amounts(
    sheet: Sheet, cells: Cells | None, block: Block | None, names: list[str]
) -> Array | None:
    """Read marked amounts, matching them by name if they stand beside the same names."""
    if cells is None or block is None:
        return None
    amounts = cells.amounts()
    for labels in _labels(sheet, block):
        if names and sorted(labels) == sorted(names):
            return amounts[[labels.index(name) for name in names]]
    return amounts


def _labels(sheet: Sheet, block: Block) -> Iterable[list[str]]:
    """The lines that run beside a row or column of amounts, before it and from the nearest."""
    lying = len(block.rows) == 1
    cells, (along, across) = (sheet.cells, block[::-1]) if lying else (sheet.cells.T, block)
    for line in cells[: across.start][::-1]:
        yield list(map(clean, line[along.start : along.stop]))


def _heading(sheet: Sheet, block: Block) -> str:
    """The cell above a column of amounts, or left of a row of them."""
    row, column = block.rows.start, block.columns.start
    row, column = (row, column - 1) if len(block.rows) == 1 else (row - 1, column)
    return _word(sheet.cells[row, column]) if min(row, column) >= 0 else ""


def _titles(sheet: Sheet, costs: Block, top: int | None, left: int | None) -> tuple[str, ...]:
    """The corner between the two lines of names, and then any words just above the table."""
    corner = "" if top is None or left is None else _word(sheet.cells[top, left])
    first = costs.rows.start if top is None else top
    above = sheet.cells[max(first - 2, 0) : first, left or 0 : costs.columns.stop]
    return corner, *filter(None, map(_word, above.flat))


def _word(cell: Cell) -> str:
    return clean(cell) if is_word(as_text(cell)) else ""
