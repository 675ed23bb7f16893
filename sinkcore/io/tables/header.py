"""Find the header among the first rows: titles, details, units and R's row names."""

import re
from collections import Counter
from itertools import pairwise

from sinkcore.io.tables.grid import (
    HEADING_ROWS,
    MAX_COLUMNS,
    TOO_MANY_COLUMNS,
    Grid,
    Notes,
    Row,
    TableError,
    as_text,
)
from sinkcore.io.tables.numbers import is_number, is_word, is_year, unflagged
from sinkcore.io.tables.options import Options

_MOST_SUBHEADINGS = 4
_COMMENT_MARK = re.compile(r"[#%!*/;]+")


def _counts_up(texts: list[str], *starts: int) -> bool:
    return any(texts == [str(start + step) for step in range(len(texts))] for start in starts)


def _usual_width(numbers: list[list[bool]], spaces: bool) -> int:
    """The length of most rows, where those with numbers count for more than titles."""
    weights: Counter[int] = Counter()
    for flags in reversed(numbers):
        prose = spaces and 2 * sum(flags) < len(flags)
        weights[len(flags)] += 1 if prose else 1 + 2 * sum(flags)
    width = weights.most_common(1)[0][0]
    # Most rows may end in a remark. Then the header and the other rows show the width.
    headings = {len(flags) for flags in numbers if not any(flags)}
    records = [flags for flags in numbers if any(flags)]
    least = min(map(len, records), default=width)
    remarks = not any(any(flags[least : least + 1]) for flags in records)
    return least if remarks and least in headings and width not in headings else width


class FirstRows:
    """The first rows, with the width and the numeric columns that most of them agree on."""

    def __init__(self, above: list[Row], table: list[Row], grid: Grid, options: Options) -> None:
        self.rows, self.grid, self.first = above + table, grid, len(above)
        if any(len(row.cells) > MAX_COLUMNS + 1 for row in table):
            raise TableError(TOO_MANY_COLUMNS)
        self.lines = [row.line for row in self.rows]
        self.filled = [row.filled for row in self.rows]
        # The first full row keeps its flags, since "1 h" and "2 h" are likely to be names there.
        usual = sorted(self.filled[self.first :])[len(table) // 2]
        full = next(index for index, filled in enumerate(self.filled) if 2 * filled > usual)
        gaps = {v.strip() for v in options.missing_in(None) if isinstance(v, str)} - {""}
        self.texts = [
            [as_text(unflagged(cell) if index > full else cell) for cell in row.cells]
            for index, row in enumerate(self.rows)
        ]
        self.texts = [["NA" if text in gaps else text for text in texts] for texts in self.texts]
        numbers = [[is_number(text) for text in texts] for texts in self.texts]
        self.width = _usual_width(numbers[self.first :], grid.delimiter == " ")
        whole = [index for index, flags in enumerate(numbers) if len(flags) == self.width]
        judged = [index for index in whole if index >= self.first]
        body = [index for index in judged if any(numbers[index])] or judged
        self.typical = sorted(self.filled[index] for index in body)[len(body) // 2]
        self.used = [c for c in range(self.width) if any(self.texts[i][c] for i in whole)]
        self.numeric = [
            column
            for column in self.used
            if (count := sum(numbers[index][column] for index in body))
            and count >= sum(is_word(self.texts[index][column]) for index in body)
            and 5 * count >= sum(bool(self.texts[index][column]) for index in judged)
        ]

    def find_header(self, options: Options, notes: Notes) -> tuple[int | None, int]:
        """The index of the header, if there is one, and of the first row that looks like data."""
        data = [self.is_data(index) for index in range(len(self.rows))]
        floor = 0
        if options.first_row:  # The rows chosen may be those of a second table.
            apart = (n for n in range(self.first) if self.rows[n].after_blank and not data[n])
            floor = max((n for n in apart if any(data[:n])), default=0)
        start = next((index for index in range(floor, len(data)) if data[index]), self.first)
        start = min(start, self.first) if options.first_row else start
        at = self.best_heading(floor, start)
        if options.header is False:
            return at, start
        if not options.first_row and (below := self.heading_below_details(start, at)):
            start = next((n for n in range(below + 1, len(data)) if data[n]), below + 1)
            below = self.best_heading(below, start) or below
            notes.add(
                f"Line {self.lines[below]} was taken as the header, below numbers.", doubt=True
            )
            return below, start
        may_name = at is None and not (options.first_row and start == self.first)
        if may_name and (options.header or self.names_columns(start, notes)):
            at = start
        return at, start

    def force_width(self, width: int) -> None:
        self.width, self.numeric = width, [column for column in self.numeric if column < width]

    def labels_below(self, index: int) -> list[str]:
        return [
            texts[self.used[0]] for texts in self.texts[index + 1 :] if len(texts) == self.width
        ]

    def names(self, index: int, *, as_typed: bool = False) -> list[str] | None:
        """The row as one name a column, or None if it has too few or too many."""
        texts = list(map(as_text, self.rows[index].cells)) if as_typed else self.texts[index]
        if len(texts) == self.width + 1 and _COMMENT_MARK.fullmatch(self.texts[index][0]):
            texts = texts[1:]
        if len(texts) >= self.width:
            return None if any(texts[self.width :]) else texts[: self.width]
        if len(texts) > self.used[-1]:
            return texts + [""] * (self.width - len(texts))
        # R's write.table gives the row names no heading at all.
        labels = self.labels_below(index)
        if len(texts) == self.width - 1 and len(set(labels)) == len(labels):
            quoted = self.grid.quoted_first_column
            lone_title = len(texts) == 1 and " " in texts[0] and not quoted
            named = self.numeric and all(map(is_word, labels)) and not any(map(is_number, texts))
            if not lone_title and (quoted or named or _counts_up(labels, 1)):
                return ["", *texts]
        return None

    def over_numbers(self, index: int) -> list[str]:
        names = self.names(index)
        return [names[column] for column in self.numeric] if names else []

    def is_wide(self, index: int) -> bool:
        """Whether the row spans the table, as a title padded with delimiters does not."""
        names = self.names(index)
        if names is None:
            return False
        return 2 * (self.filled[index] + (not names[self.used[0]])) > self.typical

    def is_data(self, index: int) -> bool:
        if self.lines[index] <= self.grid.last_comment:
            return False
        if not any(map(is_word, self.texts[index])):
            return True
        if not self.is_wide(index):
            return False
        cells = self.over_numbers(index)
        only_gaps = any(cells) and not any(map(is_word, cells))
        return not cells or only_gaps or any(map(is_number, cells))

    def is_record(self, index: int) -> bool:
        """Whether the row is data beyond doubt."""
        cells = self.over_numbers(index) if index < len(self.rows) else []
        return any(map(is_number, cells)) and not any(map(is_word, cells))

    def is_subheading(self, index: int, header: int) -> bool:
        """Whether a row below the header holds units, questions or codes instead of data."""
        if index + 1 >= len(self.rows) or index > header + _MOST_SUBHEADINGS or not self.numeric:
            return False
        texts, cells = self.texts[index], self.over_numbers(index)
        if not cells:  # Between spaces, a column that has no unit leaves no trace.
            short = self.grid.delimiter == " " or len(texts) == 1
            return short and not any(map(is_number, texts))
        if len(cells) > 1 and set(texts) - {""} == {"-"}:  # Units, of numbers that have none.
            return index == header + 1
        if self.is_data(index) or cells == self.over_numbers(index - 1):
            return False
        if len(cells) > 1:
            return sum(map(is_word, cells)) > max(1, len(cells) / 2)
        # One word over the only numbers may be a slip; two different ones in a row hardly are.
        words = {*self.over_numbers(header + 1), *self.over_numbers(header + 2)}
        return self.width > 2 and len(words) == 2 and all(map(is_word, words))

    def best_heading(self, floor: int, start: int) -> int | None:
        """The row above the data that names the most columns."""
        wide = [index for index in range(floor, start) if self.is_wide(index)]

        def rank(index: int) -> tuple[bool, int, int]:
            texts, below = self.texts[index], self.texts[index + 1]
            sentence = len(texts[0].split()) > max(2, len(below[0].split()))
            narrow_title = self.width <= 2 and (sentence or index + 2 < start)
            prose = self.grid.delimiter == " " and any(t.endswith((".", ":", ",")) for t in texts)
            cut_off = sum(later > index for later in wide) < start - index - 1
            comment = self.lines[index] <= self.grid.last_comment
            set_apart = self.lines[index + 1] > self.lines[index] + 1
            title = index + 1 < start and (set_apart or cut_off or narrow_title or prose or comment)
            return not title, len(set(texts) - {""}), index if title else -index

        # A comment far from the data, or over one column of words, fits it by chance.
        reach = _MOST_SUBHEADINGS if self.numeric or self.width > 1 else 0
        near = [n for n in wide if n + reach > start or self.lines[n] > self.grid.last_comment]
        return max(near, key=rank, default=None)

    def heading_below_details(self, start: int, heading: int | None) -> int | None:
        """A clear header below rows such as "Year,2024", which pass for data."""
        for index in range(start + 1, len(self.texts) - 1):
            below_record = self.is_record(index - 1)
            in_table = below_record and index - 2 >= start and self.is_record(index - 2)
            # Details have labels, and no header of their own.
            details = heading is None and any(map(is_word, self.texts[index - 1]))
            if in_table and not (details and index < start + HEADING_ROWS):
                break
            signs = [self.rows[index].after_blank, len(cells := self.over_numbers(index)) > 1]
            clear = all(signs) if below_record and not details else any(signs)
            if cells and all(map(is_word, cells)) and clear:
                return index
        return None

    def names_columns(self, index: int, notes: Notes) -> bool:
        """Whether a row that could be data is the header all the same."""
        names = self.names(index)
        if not self.numeric or (self.grid.quoted_header and index == 0):
            return True
        if names is None or index + 1 == len(self.texts):
            return False
        corner, *others = (names[column] for column in self.used)
        labels = self.labels_below(index)
        labelled = not corner and bool(others and labels) and all(others) and all(labels)
        if labelled and (
            all(map(is_word, labels)) or (_counts_up(others, 0) and _counts_up(labels, 0))
        ):
            return True
        cells = self.over_numbers(index)
        numbers = [cell for cell in cells if is_number(cell)]
        words = sum(map(is_word, cells))
        below = self.over_numbers(index + 1)[-len(numbers) :]
        rising = len(numbers) > 1 and all(a < b for a, b in pairwise(numbers))
        years = rising and all(map(is_year, numbers)) and not any(map(is_year, below))
        counter = len(numbers) > 1 and _counts_up(numbers, 0, 1)
        verdict = (
            years
            or words > len(numbers)
            or (counter and (words > 0 or not any(map(str.isdecimal, below))))
            or (labelled and (counter or _counts_up(labels, 0, 1)))
        )
        # Equal row and column labels look just like a symmetric matrix with a gap in its corner.
        if verdict or words or (labelled and others == labels):
            notes.add(
                f"Line {self.lines[index]} could be column names or data, and was read as "
                f"{'names' if verdict else 'data'}. Set the header option if that is wrong.",
                doubt=True,
            )
        return verdict
