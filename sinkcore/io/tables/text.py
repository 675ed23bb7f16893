"""Split delimited text into rows of cells."""

import csv
import io
import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import groupby, islice, takewhile
from typing import cast

from sinkcore.io.tables.encoding import decode
from sinkcore.io.tables.grid import (
    HEADING_ROWS,
    MAX_ROWS,
    SAMPLE_ROWS,
    TOO_MANY_ROWS,
    Cell,
    Grid,
    Notes,
    Row,
    TableError,
    misfit,
)
from sinkcore.io.tables.numbers import is_missing, is_number, is_word
from sinkcore.io.tables.options import DELIMITERS, Options

_SPACE_HANDICAP = 0.3
_EVEN_SHARE = 0.9
_NOTE_LINES = 50_000  # How far to look for the table below prose.
_SAMPLE_CHARACTERS = 100_000
_MAX_LINE_CHARACTERS = 1_000_000
_EXCEL_HINT = re.compile(r'"?sep=([\t;|, ])"?[\t;|,]*(?=\n)', re.IGNORECASE)
_QUOTED_NAMES = re.compile(r'"[^",]*"([\t;|, ]"[^",]*")*')
_COMMENT = re.compile(r"#+( (?!of )|(?=\n))")
_TOP_COMMENT = re.compile(r"(#+|%+|!+|//+)( (?!of )|(?=\n))")
_DECORATION = re.compile(r"```.*\n|(?=.*[-=_]{3})[-=_+|: \t]{6,}\n")
# A line with a field that is a number, or that ends in two numbers: a row rather than prose.
_NUMBER = r"[-+]?\.?\d[\d.eE+-]{0,30}"
_FIGURES = re.compile(
    rf'(?![#%!*/])((.*[\t;|,])? *"?{_NUMBER}"? *([\t;|,]|$)|(.* )?{_NUMBER} +{_NUMBER} *$)'
)


def read_text(data: bytes, options: Options, notes: Notes) -> Grid:
    text, encoding = decode(data, options.encoding, notes)
    delimiter = options.delimiter
    if hint := _EXCEL_HINT.match(text):
        delimiter, text = delimiter or hint[1], text[hint.end() :]
    stored = text.encode()  # StringIO would hold four bytes a character.
    too_long = text.count("\n") - text.count("\n\n") > MAX_ROWS + _NOTE_LINES

    def raw() -> Iterator[tuple[int, str]]:
        return enumerate(io.TextIOWrapper(io.BytesIO(stored), encoding="utf-8"), 1)

    top = takewhile(lambda pair: pair[1].isspace() or _TOP_COMMENT.match(pair[1]), raw())
    comments = deque((pair for pair in top if not pair[1].isspace()), maxlen=2)
    # One line alone may be a header such as "% change,year".
    last_comment = (
        comments[-1][0] if comments and (len(comments) > 1 or comments[0][1][0] == "#") else 0
    )

    def lines(start: int, notes: Notes) -> Iterator[str]:
        wanted = islice(raw(), options.last_row)
        return _uncommented(wanted, start, last_comment, options.header_row, notes)

    start = options.header_row or last_comment - 2 * HEADING_ROWS
    below = options.header_row or max((options.first_row or 0) - 1, last_comment)

    def filled() -> Iterator[str]:
        return (line.rstrip("\n") for line in lines(below, Notes()) if line.strip(",;| \t\n"))

    sample, figures = _first_lines(filled()), _densest(islice(filled(), _NOTE_LINES))
    at_top = delimiter or _detect_delimiter(sample, options.decimal, Notes())
    if figures and not _is_one_table(sample, figures, at_top):
        sample = figures
    delimiter = delimiter or _detect_delimiter(sample, options.decimal, notes)
    first = next((line.rstrip("\n") for line in lines(start, Notes()) if line.strip()), "")

    def rows() -> Iterator[Row]:
        if too_long and not options.last_row:
            raise TableError(TOO_MANY_ROWS)
        if sample:  # Otherwise there are only delimiters.
            yield from _rows(lines(start, notes), delimiter)

    return Grid(
        rows(),
        raw,
        encoding=encoding,
        delimiter=delimiter,
        last_comment=last_comment,
        quoted_header=bool(_QUOTED_NAMES.fullmatch(first))
        and any('"' not in line[-1] or '"' not in line[0] for line in sample[1:]),
        quoted_first_column=any(line.startswith('"') for line in sample[-1:]),
    )


def _uncommented(
    lines: Iterable[tuple[int, str]],
    start: int,
    last_comment: int,
    header: int | None,
    notes: Notes,
) -> Iterator[str]:
    """Blank out comments, rules and all above `start`, so that line numbers stay right."""
    in_quotes = False
    for number, line in lines:
        if len(line) > _MAX_LINE_CHARACTERS:
            raise TableError(f"line {number} is too long: too many columns, or not a table", number)
        comment = line[0] == "#" and not in_quotes and _COMMENT.match(line)
        if number < start:
            yield "\n"
        elif (
            mark := _TOP_COMMENT.match(line)
            if number <= last_comment
            else number == header and comment
        ):
            # np.savetxt writes its header as a comment; the others pass for a title.
            yield line[mark.end() :]
        elif comment or (line[0] in "`-=_+| " and not in_quotes and _DECORATION.fullmatch(line)):
            notes.add("Lines that start with # or ```, or only draw a rule, were skipped.")
            yield "\n"
        else:
            in_quotes ^= '"' in line and line.count('"') % 2 == 1
            yield line


def _densest(lines: Iterable[str]) -> list[str]:
    """The lines to judge the delimiter by: the first long run of figures, and the line above it."""
    best: list[str] = []
    above: list[str] = []
    for figures, group in groupby(lines, lambda line: bool(_FIGURES.match(line[:1000]))):
        run = _first_lines(group) if figures else list(deque(group, maxlen=1))  # noqa: B031
        if not figures:
            above = run
        elif len(run) > max(1, len(best) - 1):
            best = above + run
            if len(run) >= HEADING_ROWS:
                break
    return best


def _is_one_table(top: list[str], figures: list[str], delimiter: str | None) -> bool:
    """Whether nearly all the first lines split as the figures do, so that prose is no problem."""
    widths = {len(cells) for cells in _split(figures[1:], delimiter)}
    rows = _split(top, delimiter)
    alike = sum({len(cells)} == widths for cells in rows)
    return widths != {1} and alike >= _EVEN_SHARE * len(rows)


def _first_lines(lines: Iterable[str]) -> list[str]:
    taken, room = [], _SAMPLE_CHARACTERS
    for line in islice(lines, SAMPLE_ROWS):
        taken.append(line[:_SAMPLE_CHARACTERS])
        if (room := room - len(line)) <= 0:
            break
    return taken


def _rows(lines: Iterable[str], delimiter: str | None, *, strict: bool = True) -> Iterator[Row]:
    if delimiter == " ":
        lines = (line.strip().replace("\t", " ") + "\n" for line in lines)
    delimiter = delimiter or "\x1f"  # A single column is split on what text does not hold.
    source = iter(lines)
    taken: list[str] = []  # The lines of the row being read.
    again: list[str] = []  # Those that a bad quote swallowed, last first.

    def feed() -> Iterator[str]:
        while text := again.pop() if again else next(source, ""):
            taken.append(text)
            yield text

    line, after_blank, read_twice = 1, False, 0
    while True:
        try:
            for cells in csv.reader(
                feed(), delimiter=delimiter, skipinitialspace=True, strict=strict
            ):
                if filled := any(map(str.strip, cells)):
                    yield Row(line, cast(list[Cell], cells), after_blank)
                line, after_blank = line + len(taken), not filled
                taken.clear()
            return
        except csv.Error:
            row = Row(line, [*filter(None, taken[0].split(delimiter))], after_blank, True)
            if (read_twice := read_twice + len(taken)) > MAX_ROWS:
                raise misfit(row, 0) from None
            yield row
            again += taken[:0:-1]
            line, after_blank = line + 1, False
            taken.clear()


def _split(lines: list[str], delimiter: str | None) -> list[list[Cell]]:
    return [row.cells for row in _rows(lines, delimiter, strict=False)]


def _detect_delimiter(sample: list[str], decimal: str | None, notes: Notes) -> str | None:
    """The delimiter that gives the most even rows and the most numbers; None for one column."""
    values = [line.strip().strip('"') for line in sample]
    numeric = [index for index, value in enumerate(values) if is_number(value)]
    if numeric:
        below = [value for value in values[numeric[0] :] if not is_missing(value)]
        others = [value for value in below if not is_number(value)]
        # A line of several numbers, such as 0.5,1.5, shows that there are columns.
        several = any(all(map(is_number, row)) for mark in ", " for row in _split(others, mark))
        if len(numeric) >= len(others) and not several:
            heading = sample[numeric[0] - 1] if numeric[0] else None
            lines = [sample[index] for index in numeric]
            delimiter = _delimiter_inside_numbers(heading, lines, decimal, notes)
            if delimiter or not any(_score(sample, mark) > 1 for mark in "\t;|"):
                return delimiter
    scores = {delimiter: _score(sample, delimiter) for delimiter in DELIMITERS}
    # Jan 1949,112 splits at its space too, and into more digits. The header tells which is meant.
    if any(_splits_header_and_rows(sample, mark) for mark in scores if mark != " "):
        del scores[" "]
    best = max(scores, key=scores.__getitem__)
    return best if scores[best] > 0 else None


def _splits_header_and_rows(sample: list[str], delimiter: str) -> bool:
    header, *rows = _split(sample, delimiter) or [[]]
    named = len(header) > 1 and all(map(is_word, header)) and ", " not in sample[0]
    return named and all(len(cells) == len(header) for cells in rows)


def _score(sample: list[str], delimiter: str) -> float:
    rows = _split(sample, delimiter)
    split = [cells for cells in rows if len(cells) > 1]
    if not split:
        return 0.0
    evenness = max(Counter(map(len, split)).values()) / len(rows)
    in_numbers = sum(len(str(cell)) + 1 for cells in split for cell in cells if is_number(cell))
    if not in_numbers and (2 * len(split) < len(rows) or (delimiter == " " and evenness < 1)):
        return 0.0
    score = evenness + in_numbers / sum(len(line) + 1 for line in sample)
    return max(score - _SPACE_HANDICAP, 0.01) if delimiter == " " else score


def _delimiter_inside_numbers(
    heading: str | None, lines: list[str], decimal: str | None, notes: Notes
) -> str | None:
    """The delimiter if lines such as 1,5 or 100 200 hold several numbers; None if one each."""
    for delimiter in (" ", ","):
        rows = _split(lines, delimiter)
        width = max(map(len, rows), default=1)
        cells = [str(cell) for row in rows for cell in row]
        if width == 1 or delimiter == decimal or any(map(is_word, cells)):
            continue
        even = len(cells) == width * len(rows)
        if heading is None:
            split = even and not any(re.match(r"0\d", cell) for cell in cells)
            sure = split and len(rows) == width
        elif all(len(names) == 1 for names in _split([heading], delimiter)):
            split, sure = False, not even or " " not in heading.strip()
        else:
            split, sure = even or delimiter == ",", ", " not in heading
        if not sure:
            reading = "as several columns, not as one number" if split else "as one number each"
            notes.add(
                f'Lines such as "{max(lines, key=len).strip()}" were read {reading}. '
                "Set the delimiter or the decimal mark if that is wrong.",
                doubt=True,
            )
        return delimiter if split else None
    return None
