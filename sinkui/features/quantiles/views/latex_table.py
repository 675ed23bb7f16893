"""A table of numbers with named rows, as LaTeX that fits the pages of a plain article.

It is cut into floats, since longtable would be a package for the user's paper to load. Sizes are
therefore estimated here, in the widths of a digit and in lines.
"""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice

from sinkui.features.quantiles.views.latex_text import LONGEST_WORD, Typesetter, width_of

Heading = tuple[str, int]  # its text, and how many columns it spans
Block = Sequence[Sequence[str]]  # the lines of numbers under one name

# How many digits fit across an article's 345 pt, and each one's width in points.
SIZES = {
    "small": (74, 4.6),
    "footnotesize": (80, 4.25),
    "scriptsize": (85, 4.0),
    "tiny": (100, 3.4),
}
GAP = 2  # between two columns
PAGE_LINES, CAPTION_WIDTH = 44, 84
FLOATS_HELD = 10  # LaTeX can keep only a few dozen waiting


def write(
    caption: str, heads: Sequence[Heading], blocks: Mapping[str, Block], above: Heading | None
) -> str:
    """The whole file. `above` is a heading over the first of the `heads`."""
    setter = Typesetter()
    columns = list(zip(*(line for block in blocks.values() for line in block), strict=True))
    aligned = "".join("l" if column[0].startswith("(") else "r" for column in columns)
    widths = [max(map(_number_width, column)) + GAP for column in columns]
    rooms, left = [], iter(widths)  # for each heading: its numbers', or its longest word's
    for text, span in heads:
        word = min(max(map(width_of, text.split()), default=0), LONGEST_WORD + GAP)
        rooms.append(max(sum(islice(left, span)) - GAP, word))
    total = sum(rooms) + GAP * len(rooms)
    size = next((name for name, (most, _) in SIZES.items() if total + GAP <= most), "tiny")
    most, points = SIZES[size]
    # The names stand beside their numbers if all of them fit there, and otherwise above.
    beside = max(map(width_of, [*blocks, "Effect"])) + GAP + total <= most
    name_width = max(total - GAP, most // 2)

    def wrapped(text: str, span: int, width: int, align: str) -> str:
        kind = align if width_of(text) <= width else f"p{{{width * points:.0f}pt}}"
        ragged = "" if kind == align else r"\raggedright " if align == "l" else r"\raggedleft "
        return rf"\multicolumn{{{span}}}{{{kind}}}{{{ragged}{setter.text(text)}}}"

    def row(first: str, cells: Sequence[str]) -> str:
        return " & ".join([first] * beside + list(cells)) + r" \\"

    top, head_lines = [], 1
    for (text, span), width in zip(heads, rooms, strict=True):
        top.append(wrapped(text, span, width, "r" if span == 1 else "c"))
        head_lines = max(head_lines, _lines(text, width))
    over = [row("", [wrapped(*above, most, "c")])] if above else []
    opening = [
        rf"\begin{{tabular}}{{{'l' * beside}{aligned}}}",
        r"\hline",
        *over,
        row("Effect", top),
        r"\hline",
    ]

    parts = []
    for name, block in blocks.items():
        firsts = [setter.text(name), *[""] * (len(block) - 1)]
        rows = [row(f, list(map(_number, line))) for f, line in zip(firsts, block, strict=True)]
        title = [] if beside else [wrapped(name, len(widths), name_width, "l") + r" \\"]
        parts.append((title + rows, len(rows) + len(title) * _lines(name, name_width)))

    room, lines = PAGE_LINES - head_lines - len(over), []
    for page, rows in enumerate(_pages(parts, room, _lines(caption, CAPTION_WIDTH))):
        lines += [r"\clearpage"] * (page > 0 and page % FLOATS_HELD == 0)
        lines += [
            r"\begin{table}[htbp]",
            rf"\centering\sloppy\{size}\setlength{{\tabcolsep}}{{{points * GAP / 2:g}pt}}",
            r"\tablename~\thetable, continued\par"
            if page
            else rf"\caption{{{setter.text(caption)}}}",
            r"\smallskip",
            *opening,
            *rows,
            r"\hline",
            r"\end{tabular}",
            r"\end{table}",
        ]
    return setter.file(lines)


def _pages(parts: list[tuple[list[str], int]], room: int, caption: int) -> Iterator[list[str]]:
    """The rows of each page. A part is some rows that stay together, and their height."""
    page: list[str] = []
    used = caption
    for rows, height in parts:
        if page and used + height > room:
            yield page
            page, used = [], 1
        page, used = page + rows, used + height
    yield page


def _lines(text: str, width: int) -> int:
    """About how many lines a text takes. Ragged lines are about three quarters full."""
    return 1 if width_of(text) <= width else math.ceil(width_of(text) / width / 0.75)


def _number_width(cell: str) -> int:
    narrow = sum(map(cell.count, ".,() "))
    return round(len(cell) - 0.3 * narrow + 0.6 * cell.count("-") + 2 * cell.count("e"))


def _number(cell: str) -> str:
    cell = re.sub(r"e([-+]\d+)", lambda power: rf" \times 10^{{{int(power[1])}}}", cell)
    return f"${cell.replace('*', '{}^*')}$" if cell else ""
