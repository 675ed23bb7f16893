"""A lesson's Markdown: as HTML for the site, and as Streamlit takes it for the app.

In both, HTML in the text is shown and not obeyed, and $5 or $10 is money and not a formula.
"""

import html
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from typing import Any
from urllib.parse import unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

# Code and formulas, as `_parser` finds them; then a dollar sign that belongs to neither.
_DOLLARS = re.compile(
    r"(`+).+?\1|\\.|\$\$.+?\$\$|(?<!\d)\$(?=\S)[^$]*?(?<=\S)\$(?!\d)|(?P<money>\$)", re.DOTALL
)
_BAR = re.compile(r"\|([A-Za-z]?)")
_NORM = re.compile(r"\\\\|\\\|([A-Za-z]?)")  # or a line break, which may stand before a bar
_FORMULAS = {"math_inline": "inline", "math_inline_double": "block", "math_block": "block"}
# \(x\); \[x = y\], but not an escaped \[1\]; and $ \alpha $, which has spaces inside its signs.
_FOREIGN = re.compile(
    r"\\\(.+?\\\)|\\\[[^\]]*([=^_]|\\[a-z]).*?\\\]|(?<!\\)\$[^$]*\\[A-Za-z]{2}[^$]*\$", re.DOTALL
)


@cache
def _parser() -> MarkdownIt:
    """Formulas come out as their source, in an element of the class `math`, for KaTeX to draw."""
    parser = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
    strict = {"allow_space": False, "allow_digits": False, "allow_labels": False}
    parser.use(dollarmath_plugin, **strict, double_inline=True)
    for kind, place in _FORMULAS.items():
        parser.add_render_rule(kind, partial(_formula, place))
    return parser


def _formula(place: str, _: object, tokens: Sequence[Token], index: int, *rest: object) -> str:
    return f'<span class="math {place}">{html.escape(tokens[index].content.strip())}</span>'


def _spelled_out(command: str, bar: re.Match[str]) -> str:
    """The command in place of a bar, and set apart from any letter after it."""
    return bar[0] if bar[1] is None else f"{command} {bar[1]}".rstrip()


def _with_named_norms(text: str) -> str:
    r"""The text with \Vert for each \| of a formula, and in a table \vert for each |.

    A table would take the first for a plain bar, and the second for the end of its cell.
    """

    def named(match: re.Match[str]) -> str:
        if not match[0].startswith("$"):
            return match[0]
        formula = _NORM.sub(partial(_spelled_out, r"\Vert"), match[0])
        if _line_before(match).lstrip().startswith("|") and "\n" not in formula:
            return _BAR.sub(partial(_spelled_out, r"\vert"), formula)
        return formula

    return _DOLLARS.sub(named, text) if "|" in text else text


def _line_before(match: re.Match[str]) -> str:
    return match.string[: match.start()].rpartition("\n")[2]


def tokens(text: str) -> Iterator[tuple[int, Token]]:
    """Every token, with the line that it is on, counted from 0."""
    line = 0
    for block in _parser().parse(text):
        line = block.map[0] if block.map else line
        yield line, block
        for child in block.children or ():
            line += child.type in ("softbreak", "hardbreak")
            yield line, child


def picture_path(token: Token) -> str:
    return unquote(str(token.attrs["src"]))


def headings(text: str) -> list[tuple[int, int, str]]:
    """The headings outside lists and quotations: each one's line, the next line, and its words."""
    blocks = _parser().parse(text)
    return [
        (block.map[0], block.map[1], blocks[k + 1].content)
        for k, block in enumerate(blocks)
        if block.type == "heading_open" and block.level == 0 and block.map
    ]


def figure_blocks(text: str) -> list[tuple[int, int, str]]:
    """The blocks that begin steps: each one's line, the next line, and what it holds."""
    return [
        (block.map[0], block.map[1], block.content)
        for block in (_parser().parse(text) if "figure" in text else ())
        if block.type == "fence"
        and block.info.strip() == "figure"
        and not block.level
        and block.map
    ]


def link_path(token: Token) -> str | None:
    """A link's path, unless it leads to another site or to this page."""
    address = str(token.attrs["href"])
    return None if re.match(r"[a-zA-Z][\w+.-]*:|//|#|$", address) else unquote(address)


def has_foreign_formula(token: Token) -> bool:
    """Whether a paragraph has a formula that Markdown would take for brackets, or for money."""
    prose = _DOLLARS.sub(lambda m: m[0] if m["money"] or m[0][0] == "\\" else "", token.content)
    return token.type == "inline" and bool(_FOREIGN.search(prose))


def definitions(text: str) -> str:
    """The lines that give an address a name, as in [name]: address."""
    found: dict[str, Any] = {}
    _parser().parse(text, found)
    lines = text.splitlines()
    spans = (each["map"] for each in found.get("references", {}).values())
    return "\n".join(line for first, after in spans for line in lines[first:after])


def to_html(text: str, address_of: Callable[[str], str], pages: Mapping[str, str]) -> str:
    """A text as HTML. `address_of` and `pages` give the addresses of pictures and lessons."""
    parser = _parser()
    blocks = parser.parse(_with_named_norms(text))
    for token in (child for block in blocks for child in block.children or ()):
        if token.type == "image":
            token.attrs["src"] = address_of(picture_path(token))
        elif token.type == "link_open" and (path := link_path(token)):
            token.attrs = {"href": pages[path]} if path in pages else {}
        elif token.type == "link_open":  # a learning platform's frame would refuse most sites
            token.attrs |= {"target": "_blank"} if "://" in str(token.attrs["href"]) else {}
    return str(parser.renderer.render(blocks, parser.options, {}))


def _dollars_for_streamlit(match: re.Match[str]) -> str:
    found = match[0]
    if found.startswith("$$"):  # it displays a formula only if such signs have lines to themselves
        indent = _line_before(match)
        alone = not match.string[match.end() :].partition("\n")[0].strip()
        if not indent.strip() and (alone or "\n" in found):
            return f"$$\n{indent}{found[2:-2].strip()}\n{indent}$$"
        if (indent or "a")[0].isalpha():  # within a paragraph, and not a list or a table
            return f"\n$$\n{found[2:-2].strip()}\n$$\n"
    return r"\$" if match["money"] else found


def for_streamlit(text: str, addresses: Mapping[str, str]) -> str:
    """A text in Streamlit's Markdown, with `addresses` for the paths of pictures and lessons."""
    text = _DOLLARS.sub(_dollars_for_streamlit, _with_named_norms(text))

    def replaced(match: re.Match[str]) -> str:
        return match[1] + addresses.get(unquote(match[2].strip("<>")), match[2])

    return re.sub(r"(\]\(\s*|\]:\s*)(<[^>]*>|[^\s)]+)", replaced, text) if addresses else text
