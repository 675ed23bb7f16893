"""Find the end of a table: footnotes, a second table, and remarks at the end of a row."""

import re
from collections.abc import Iterator
from itertools import pairwise

from sinkcore.io.tables.grid import Cell, Grid, Notes, Row, as_line, as_text, excerpt, misfit
from sinkcore.io.tables.layout import Layout
from sinkcore.io.tables.numbers import is_number, is_word, is_year, unflagged
from sinkcore.io.tables.sample import has_figures

# A footnote's sign, or a label such as "Source:".
_NOTE_START = re.compile(r"[*†‡©#(\[¹²³]|\w{1,2}\) |[^\W\d][\w ]{1,30}:( |$)")
_CITATIONS = "Source:", "Sources:", "Note:", "Notes:", "Quelle:", "Fuente:", "Fonte:", "©"
_SENTENCE_WORDS = 4


def _ends_in_digit(cell: Cell) -> bool:
    return not isinstance(cell, str) or cell[-1:].isdigit()


def _cites(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.startswith(_CITATIONS)


class Body:
    """The rows of data. A row that may start the notes is held until later rows settle that."""

    def __init__(self, layout: Layout, grid: Grid, notes: Notes) -> None:
        self.layout, self.grid, self.notes = layout, grid, notes
        self.end: int | None = None  # The first line left out below the table.
        self._remark, self._remarks = "", 0

    def rows(self, rows: Iterator[Row], *, all_data: bool) -> Iterator[Row]:
        width, names = self.layout.width, self.layout.names
        probe = self.layout.numeric[-1] if self.layout.numeric else width - 1
        held: list[Row] = []
        for row in rows:
            cells = row.cells
            usual = len(cells) == width and not (held or row.after_blank or row.bad_quotes)
            if usual and _ends_in_digit(cells[probe]) and cells != names and not _cites(cells[0]):
                yield row  # Nearly every row goes this way.
            elif not held and self._repeats_header(row):
                self.notes.add(
                    "The header is repeated below, where the table was taken to go on.", doubt=True
                )
            elif all_data or not (held or self._may_start_notes(row)):
                yield self._fitted(row)
            else:
                held.append(row)
                if not (self._repeats_header(row) or self._is_record(row, wary=True)):
                    continue
                if self._starts_table(held):
                    self._leave_out(held, doubt=True)
                    break
                yield from map(self._fitted, held)
                held = []
        if held and not self.end:
            self._leave_out(held, doubt=not self._are_plainly_notes(held))
        if self._remarks:
            more = f", as on {self._remarks - 1:,} more line(s)" if self._remarks > 1 else ""
            self.notes.add(f"{self._remark} was left out as a remark{more}.", doubt=True)

    def _fits(self, row: Row) -> bool:
        """Whether the row has a cell for each column, and after them nothing but a remark."""
        width, numeric = self.layout.width, self.layout.numeric
        if row.bad_quotes or len(row.cells) < width:
            return False
        remark = next(filter(as_text, row.cells[width:]), "")
        if remark == "":
            return True
        # A stray delimiter would push words under numbers or numbers under words, or cut a phrase.
        in_place = all(
            not (is_word(unflagged(cell)) if column in numeric else is_number(cell))
            for column, cell in enumerate(row.cells[:width])
        )
        phrase = self.grid.delimiter == " " and width - 1 not in numeric
        marked = bool(_NOTE_START.match(as_text(remark)))
        return bool(numeric) and in_place and not is_number(remark) and (marked or not phrase)

    def _fitted(self, row: Row) -> Row:
        if not self._fits(row):
            raise misfit(row, self.layout.width)
        if remark := as_line(row.cells[self.layout.width :]).strip():
            self._remarks += 1
            self._remark = (
                self._remark or f"Line {row.line} runs past the last column: {excerpt(remark)}"
            )
        return Row(row.line, row.cells[: self.layout.width])

    def _repeats_header(self, row: Row) -> bool:
        names = self.layout.names
        if not (names and self.layout.numeric and as_text(row.cells[0]) == names[0]):
            return False
        named = any(map(is_word, names)) or all(is_year(names[n]) for n in self.layout.numeric)
        return named and list(map(as_text, row.cells)) == names

    def _has_other_years(self, row: Row) -> bool:
        names, numeric = self.layout.names, self.layout.numeric
        if not (names and len(numeric) > 1 and self._fits(row)):
            return False
        return all(is_year(names[n]) and is_year(as_text(row.cells[n])) for n in numeric)

    def _is_note(self, row: Row) -> bool:
        text = as_text(next(filter(as_text, row.cells)))
        if self.grid.delimiter == " " and not has_figures(row, self.grid):
            text = as_line(row.cells)
        alone = row.filled == 1 < self.layout.width and 0 in self.layout.numeric and row.cells[0]
        sentence = len(text.split()) >= _SENTENCE_WORDS
        return is_word(text) and bool(alone or sentence or _NOTE_START.match(text))

    def _is_record(self, row: Row, *, wary: bool) -> bool:
        if not self._fits(row) or _cites(row.cells[0]):
            return False
        cells = [unflagged(row.cells[column]) for column in self.layout.numeric]
        numbers, words = sum(map(is_number, cells)), sum(map(is_word, cells))
        if wary and self.layout.width <= 2 and self._is_note(row):
            dated = any(is_year(as_text(cell)) for cell in cells)  # "Retrieved on May 3, 2024"
            if dated or (self.layout.width == 1 and _NOTE_START.match(as_text(row.cells[0]))):
                return False
        return numbers > words if numbers or words else 2 * row.filled > self.layout.width

    def _may_start_notes(self, row: Row) -> bool:
        apart = row.after_blank and not self.layout.double_spaced
        if not self._fits(row) or (apart and self._has_other_years(row)):
            return True
        return (apart or self._is_note(row)) and not self._is_record(row, wary=apart)

    def _starts_table(self, rows: list[Row]) -> bool:
        """Whether one of the rows, set off by a blank line or a title, is a header of its own."""
        if self._repeats_header(rows[-1]) or self._has_other_years(rows[-1]):
            return True
        names = set(self.layout.names or []) - {""}
        for index, (row, below) in enumerate(pairwise(rows)):
            if len(row.cells) != len(below.cells) or any(map(is_number, row.cells)):
                continue
            over = [a for a, b in zip(row.cells, below.cells, strict=True) if is_number(b)]
            if over and all(map(is_word, over[1:] or over)) and (index or row.after_blank):
                # One word over one number could as well be a slip in a row of data.
                same_shape = len(row.cells) == self.layout.width and row.filled >= len(names)
                shared = names & set(map(as_text, row.cells))
                if row.filled > 1 and (len(set(over)) > 1 or index or shared or not same_shape):
                    return True
        return False

    def _are_plainly_notes(self, rows: list[Row]) -> bool:
        first = rows[0]
        if not (first.after_blank or self._is_note(first)) and has_figures(first, self.grid):
            raise misfit(first, self.layout.width)  # A last row that was cut short.
        could_be_data = self._fits(first) and (first.filled > 1 or len(rows) == 1)
        marked = bool(_NOTE_START.match(as_line(first.cells).strip()))
        clear = marked or (first.after_blank and not could_be_data)
        return clear and not any(has_figures(row, self.grid) for row in rows)

    def _leave_out(self, rows: list[Row], *, doubt: bool) -> None:
        self.end = rows[0].line
        text = excerpt(as_line(rows[0].cells, self.grid.delimiter or " ").strip(",;| \t"))
        kind = "notes or another table" if doubt else "notes"
        advice = " Set the header row or the last data row if that is wrong." if doubt else ""
        self.notes.add(f"Left out as {kind}, from line {self.end} on: {text}.{advice}", doubt=doubt)
