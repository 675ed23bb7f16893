"""The raw lines that show how a table was read, or why it was not."""

from collections import deque
from collections.abc import Iterator

from sinkcore.arrays import Indices
from sinkcore.io.tables.grid import Cell, Grid, RawLine, as_line
from sinkcore.io.tables.options import Options

_FIRST_LINES, _LAST_LINES, _LINES_AROUND = 7, 3, 2
_CHARACTERS = 300


def preview_of_table(
    grid: Grid, header: int | None, lines: Indices, end: int | None, options: Options
) -> tuple[RawLine, ...]:
    """The raw lines around a table's ends. `end` is the first line left out below it."""
    first, last = int(lines[0]), int(lines[-1])
    end = options.last_row + 1 if options.last_row else end

    def role(number: int) -> str:
        if number == header:
            return "header"
        if number < first or (end and number >= end):
            return "left out"
        # Between rows lie blank lines, comments, and the rest of a cell of several lines.
        return "data" if number <= last and lines[lines.searchsorted(number)] == number else ""

    chosen = _near(grid, [header, first, last, end])
    return tuple(RawLine(number, text, role(number) if text else "") for number, text in chosen)


def preview_of_refusal(grid: Grid, options: Options, fault: int | None) -> tuple[RawLine, ...]:
    marks = [fault, options.header_row, options.first_row, options.last_row]
    roles = {options.header_row: "header", fault: "refused"}
    chosen = _near(grid, marks)
    return tuple(RawLine(number, text, roles.get(number, "")) for number, text in chosen)


def _near(grid: Grid, marks: list[int | None]) -> Iterator[tuple[int, str]]:
    steps = range(-_LINES_AROUND, _LINES_AROUND + 1)
    wanted = {mark + step for mark in marks if mark for step in steps}
    chosen: dict[int, str | list[Cell]] = {}
    last: deque[tuple[int, str | list[Cell]]] = deque(maxlen=_LAST_LINES)
    for index, (number, cells) in enumerate(grid.raw()):
        last.append((number, cells))
        if index < _FIRST_LINES or number in wanted:
            chosen[number] = cells
    for number, cells in sorted((chosen | dict(last)).items()):
        text = as_line(cells, "\t").rstrip()
        yield number, text if len(text) <= _CHARACTERS else text[:_CHARACTERS] + "…"
