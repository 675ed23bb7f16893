"""Sample the rows by which the layout is judged: no long preamble, and no second table."""

from collections import deque
from collections.abc import Iterator
from itertools import chain, islice

from sinkcore.io.tables.grid import HEADING_ROWS, SAMPLE_ROWS, Grid, Notes, Row, TableError, as_text
from sinkcore.io.tables.numbers import is_number, is_word, unflagged
from sinkcore.io.tables.options import Options

# The search for the end of a preamble holds its cells in memory.
_PREAMBLE_CELLS = 300_000


def has_figures(row: Row, grid: Grid) -> bool:
    if row.line <= grid.last_comment:
        return False
    if grid.delimiter == " ":  # Split at spaces, prose has cells that are numbers too.
        return 2 * sum(is_number(as_text(cell).rstrip(",")) for cell in row.cells) >= len(row.cells)
    return any(is_number(unflagged(cell)) for cell in row.cells)


def take_sample(
    grid: Grid, options: Options, notes: Notes
) -> tuple[list[Row], list[Row], Iterator[Row]]:
    """Rows that may be the header but never data, a sample of the table, and all after that."""
    rest: Iterator[Row] = (row for row in grid.rows if row.line >= (options.header_row or 0))
    if not (options.header_row or options.first_row):
        rest = _past_preamble(grid, notes)
    first_line = options.first_row or (options.header_row or grid.last_comment) + 1
    above: list[Row] = []
    nearest: deque[Row] = deque(maxlen=HEADING_ROWS)
    rows: list[Row] = []
    for row in rest:
        if row.line >= first_line:
            rows = [row, *islice(rest, SAMPLE_ROWS - 1)]
            break
        (above if len(above) < SAMPLE_ROWS else nearest).append(row)
    if options.header_row and not (above and above[0].line == options.header_row):
        raise TableError(f"the header row, {options.header_row}, is blank or past the end")
    if not rows and options.first_row:
        raise TableError(f"there are no rows of data from line {options.first_row} on")
    if not rows:
        empty = f'sheet "{grid.sheet}" is empty' if grid.sheet else "the file is empty"
        raise TableError("there is a header but no rows of data" if above else empty)
    end = _end_of_first_table(rows, grid)
    return above + list(nearest), rows[:end], chain(rows[end:], rest)


def _spans(row: Row, record: Row) -> bool:
    return len(row.cells) == len(record.cells) and 2 * row.filled > record.filled


def _past_preamble(grid: Grid, notes: Notes) -> Iterator[Row]:
    """The rows, without those far above the first good run of figures if they are prose."""
    seen: list[Row] = []
    run = longest = start = cells = 0
    for row in grid.rows:
        figures = has_figures(row, grid)
        run = run + 1 if figures and run and len(row.cells) == len(seen[-1].cells) else int(figures)
        seen.append(row)
        above = seen[-run - 1] if len(seen) > run > 1 else None
        headed = above is not None and _spans(above, row)
        if run > longest or (headed and not _is_detail(row)):
            longest, start = run, len(seen) - run
        cells += len(row.cells)
        found = headed or (run >= HEADING_ROWS and not _is_detail(row))
        if found or cells > _PREAMBLE_CELLS:
            break
    if start > HEADING_ROWS:
        record, (*prose, last) = seen[start], seen[:start]
        alike = [row for row in prose if _spans(row, record) and row.line > grid.last_comment]
        if 2 * len(alike) < len(prose):
            near = range(start - HEADING_ROWS, start)
            cut = max((n + 1 for n in near if has_figures(seen[n], grid)), default=near[0])
        else:  # Prose that happens to split like the table, or rows that have no numbers.
            cut = start - 1 if longest > 1 and _heads(last, record, alike) else 0
        if alike and cut == start - 1:
            notes.add(f"Line {alike[0].line} was taken for a note above the table.", doubt=True)
        del seen[:cut]
    return chain(seen, grid.rows)


def _is_detail(row: Row) -> bool:
    """Whether the row is like "Latitude,52.1", which may describe a table that follows."""
    return row.filled <= 2 and is_word(row.cells[0])


def _heads(row: Row, record: Row, others: list[Row]) -> bool:
    """Whether the row names the record's numbers, under prose that splits into as many cells."""
    columns = [n for n, cell in enumerate(record.cells) if is_number(cell)]
    return _spans(row, record) and all(
        is_word(row.cells[n]) and all(other.cells[n] not in ("", row.cells[n]) for other in others)
        for n in columns
    )


def _end_of_first_table(rows: list[Row], grid: Grid) -> int:
    run = 0
    for index, row in enumerate(rows):
        figures, last = has_figures(row, grid), rows[index - 1]
        if figures and run and len(row.cells) == len(last.cells):
            run += 1
            continue
        if run > 1 and (row.after_blank or not figures):
            headed = index > run and _spans(rows[index - run - 1], last)
            details = _is_detail(last) and 3 * run < len(rows) - index
            if (headed or run >= HEADING_ROWS) and not (details and row.after_blank):
                return index
        run = int(figures)
    return len(rows)
