"""A table of costs: the textbook's, with supplies and demands; a plain matrix; or routes."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from sinkcore.errors import InputError
from sinkcore.io.problems.cells import Cells
from sinkcore.io.problems.headings import FROM, is_amounts, names_a_side
from sinkcore.io.problems.marked import Marks, marked_from
from sinkcore.io.problems.matrix import MARGINS, matrix_from
from sinkcore.io.problems.reading import Reading
from sinkcore.io.problems.routes import looks_like_routes, routes_from
from sinkcore.io.problems.sheet import inspect_sheet
from sinkcore.io.source import Source, file_name, read_bytes
from sinkcore.io.tables import Table, inspect_table
from sinkcore.io.tables.grid import MAX_BYTES, RawLine
from sinkcore.io.tables.numbers import is_number, is_word
from sinkcore.transport.named import NamedProblem

LAYOUTS = (*MARGINS, "routes")
_ROW_OPTIONS = "header", "header_row", "first_row"
_SWAMPED = 0.002  # a median cost that a usual ε would blur away


def read_costs(
    source: Source,
    *,
    layout: str | None = None,
    names: bool | None = None,
    cost_column: str | None = None,
    cost_unit: str | None = None,
    amount_unit: str | None = None,
    costs: str = "",
    supplies: str = "",
    demands: str = "",
    profit: bool | None = None,
    one_each: bool | None = None,
    **reading: Any,
) -> NamedProblem:
    """Read a table of costs. A layout that is left as None is detected.

    Args:
        source: A path, bytes or a binary file.
        layout: "table" has a last column of supplies and a last row of demands, "supplies" and
            "demands" only one of them, and "matrix" neither. "routes" is a list: from, to, cost.
        names: Whether the first column holds the sources' names.
        cost_column: The heading of the cost column, for a list of routes.
        cost_unit: The unit of the costs, such as "€".
        amount_unit: The unit of the amounts, such as "crates".
        costs: A range such as "B2:D4", for a layout of any other kind. None is then looked for.
        supplies: The range of the supplies, beside `costs`.
        demands: The range of the demands.
        profit: The numbers are profits, and the largest total is wanted. None is as False, but
            warns of a heading that suggests it.
        one_each: An assignment: each amount that the file does not give is 1, and not an equal
            share. None is as False, but warns of a heading that suggests it.
        reading: Options of `read_table`.

    Returns:
        The problem. If its totals differ, see `NamedProblem.with_totals`.

    Warns:
        UserWarning: Once, with every guess that could change the numbers.

    Raises:
        InputError: The file is no such table. The message names the cell and the cause.
    """
    name, units = file_name(source), (cost_unit, amount_unit)
    data = read_bytes(source, name or "The file", MAX_BYTES)
    if costs or supplies or demands:
        marks, sheet = Marks.read(costs, supplies, demands), inspect_sheet(data, name, **reading)
        with blamed_on(name):
            found, doubts = with_units(marked_from(sheet, marks), *units), []
    else:
        table = inspect_costs(data, name=name, **reading)
        found, doubts = costs_from(table, name, layout, names, cost_column, *units), [*table.doubts]
    found = found.as_variant(profit=bool(profit), one_each=bool(one_each))
    doubts += found.doubts + swamped(found.problem)
    if found.layout_doubt and layout is None:
        doubts.append('To settle the layout, pass ranges such as costs="B2:D4".')
    if profit is None and (hint := found.profit_hint):
        doubts.append(f"If “{hint.heading}” means that the most is wanted, pass profit=True.")
    if one_each is None and (hint := found.assignment_hint):
        doubts.append(f"If “{hint.heading}” means an assignment, pass one_each=True.")
    if doubts:
        warnings.warn(" ".join(doubts), UserWarning, stacklevel=2)
    return found.problem


def inspect_costs(data: bytes, **reading: Any) -> Table:
    """Read a cost table. Its first row is the header if it has a word at either end."""
    table = inspect_table(data, margins=True, **reading)
    if (line := _amounts_above_header(table)) and not any(map(reading.get, _ROW_OPTIONS)):
        from_there = dict[str, Any](reading, header=False, first_row=line)
        return inspect_table(data, margins=True, **from_there)
    if table.header or reading.get("header") is False or min(table.frame.shape) < 2:
        return table
    top, below = table.cells().to_numpy()[:2]
    corner = not top[0].strip() or FROM.match(top[0]) or (is_word(top[0]) and is_number(below[0]))
    if (corner and below[0].strip()) or (len(top[-1]) > 1 and is_word(top[-1])):
        return inspect_table(data, margins=True, **dict[str, Any](reading, header=True))
    return table


def _fields(line: RawLine, table: Table) -> list[str]:
    return [cell.strip(' "') for cell in line.text.split(table.delimiter or "\t")]


def _amounts_above_header(table: Table) -> int | None:
    """The line of the demands, if it stands over the targets' names and was taken for a title."""
    for line in table.preview:
        cells = _fields(line, table)
        headed = any(map(is_amounts, cells)) and sum(map(is_number, cells)) > 1
        if headed and line.number + 1 == table.header_row:
            return line.number
    return None


def costs_from(
    table: Table,
    file_name: str = "",
    layout: str | None = None,
    names: bool | None = None,
    cost_column: str | None = None,
    cost_unit: str | None = None,
    amount_unit: str | None = None,
    most: int | None = None,
) -> Reading:
    """Read a problem from an `inspect_costs` table, with up to `most` sources and targets."""
    if layout not in (None, *LAYOUTS):
        raise InputError(f"The layout must be one of {', '.join(LAYOUTS)}, not {layout!r}.")
    with blamed_on(file_name):
        cells = Cells.of(table)
        lifted = layout is None and not table.header and _lift_header(cells)
        if layout == "routes" or (layout is None and not lifted and looks_like_routes(cells)):
            found = routes_from(cells, cost_column, most)
        else:
            found = matrix_from(cells, table.header or lifted, layout, names, most)
            found = replace(found, options={}) if lifted else found
    skipped = [line for line in table.preview if line.role == "left out"]
    titles = [line.text.strip(',;|\t "') for line in skipped if line.number < table.lines[0]]
    found = replace(found, titles=(*found.titles, *titles))
    # Whoever has set the rows has seen what they leave out, and gets no doubt from the table.
    for line in skipped if table.doubts else ():
        if sum(map(is_number, _fields(line, table))) > 1 and not found.guessed:
            doubt = f"Line {line.number} has numbers too, outside the table that was read."
            found = replace(found, doubts=[*found.doubts, doubt], layout_doubt=doubt, guessed=True)
    return with_units(found, cost_unit, amount_unit)


def _lift_header(cells: Cells) -> bool:
    """Make the second row the headings, if it has the targets' names under the demands."""
    if len(cells.texts) < 3 or not cells.words[1, 1:].all():
        return False
    if not any(is_amounts(text) or names_a_side(text) for text in cells.texts[0]):
        return False
    cells.headings = [text or old for text, old in zip(cells.texts[1], cells.headings, strict=True)]
    cells.keep_rows([0, *range(2, len(cells.texts))])
    return True


@contextmanager
def blamed_on(file_name: str) -> Iterator[None]:
    """Start the message of a refusal with the file's name, or else with a capital."""
    try:
        yield
    except InputError as error:
        cause = str(error)
        message = f"{file_name}: {cause}" if file_name else cause[0].upper() + cause[1:]
        raise InputError(message) from None


def with_units(found: Reading, cost_unit: str | None, amount_unit: str | None) -> Reading:
    """Replace the file's units with those that are given, and are not None."""
    units = {"cost_unit": cost_unit, "amount_unit": amount_unit}
    given: dict[str, Any] = {name: unit for name, unit in units.items() if unit is not None}
    problem = replace(found.problem, labels=replace(found.problem.labels, **given))
    return replace(found, problem=problem, options=found.options | given)


def swamped(problem: NamedProblem) -> list[str]:
    """Notices if a few costs dwarf the others."""
    costs, doubts = problem.unit_costs, []
    if (huge := costs[np.isfinite(costs) & (problem.cost > 1)]).size:
        these = (
            f"Profits from {huge.max():g} down"
            if problem.profit
            else f"Costs from {huge.min():g} up"
        )
        doubts.append(
            f"{these}, in {huge.size:,} of {costs.size:,} cells, would swamp the others. So ε is a "
            f"share of the largest of the rest, {problem.scale:g}."
        )
    sizes = abs(problem.cost[np.isfinite(problem.cost) & (problem.cost != 0)])
    if sizes.size and (typical := float(np.median(sizes))) <= _SWAMPED:
        doubts.append(
            f"The largest {problem.noun}s swamp the others: half of them are below {typical:.2g} "
            "of the largest, so any larger ε blurs them together. Lower ε, or leave the outliers "
            "out."
        )
    return doubts
