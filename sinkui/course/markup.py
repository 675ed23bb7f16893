"""A lesson's Markdown: as HTML for the site, and as Streamlit takes it for the app.

In both, HTML in the text is shown and not obeyed, and $5 or $10 is money and not a formula.
"""

import html
import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from typing import Any
from urllib.parse import unquote
from xml.etree import ElementTree

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.dollarmath import dollarmath_plugin

# Code and formulas, as `_parser` finds them; then a dollar sign that belongs to neither.
_DOLLARS = re.compile(
    r"(`+).+?\1|\\.|\$\$.+?\$\$|(?<!\d)\$(?=\S)[^$]*?(?<=\S)\$(?!\d)|(?P<money>\$)", re.DOTALL
)
_SAME_AS = {"aligned": "{split}", "gathered": "{matrix}"}  # of which the library knows only these
# \(x\); \[x = y\], but not an escaped \[1\]; and $ \alpha $, which has spaces inside its signs.
_FOREIGN = re.compile(
    r"\\\(.+?\\\)|\\\[[^\]]*([=^_]|\\[a-z]).*?\\\]|(?<!\\)\$[^$]*\\[A-Za-z]{2}[^$]*\$", re.DOTALL
)


def mathml(latex: str, block: bool) -> str:
    """A LaTeX formula as MathML. Raises ValueError if it cannot be read."""
    from latex2mathml.converter import convert_to_element  # it reads a large table of symbols

    braces = re.sub(r"\\.", "", latex)
    if braces.count("{") != braces.count("}"):  # the library would close them
        raise ValueError("its { and } do not match")
    if "$$" in latex:  # it would take in all the text up to the next, the answer too
        raise ValueError("put the closing $$ at the end of its line")
    latex = re.sub(r"(\\begin|\\end)\{(aligned|gathered)\}", lambda m: m[1] + _SAME_AS[m[2]], latex)
    if "\\\\" in latex and not re.search(r"\\(begin|substack)", latex):
        latex = rf"\begin{{matrix}}{latex}\end{{matrix}}"  # Chrome breaks lines only in a table
    try:
        root = convert_to_element(latex, display="block" if block else "inline")
    except Exception as error:  # the library has no common class for its errors
        raise ValueError(type(error).__name__) from error
    blocks = re.findall(r"\\begin\{(?!equation|subarray)(.*?)\}", latex)
    if blocks and next(root.iter("mtable"), None) is None:
        raise ValueError(f"{blocks[0]} cannot be drawn; use aligned, cases, array or a matrix")
    # The library's own writer unescapes everything, also a < in \text{…}.
    for node in root.iter():
        node.text = node.text and html.unescape(node.text)
        if node.tag == "mi" and re.fullmatch(r"\\[A-Za-z]+", node.text or ""):
            raise ValueError(f"there is no command {node.text}")
        for name in {"href", "style"} & set(node.attrib):
            del node.attrib[name]
    return ElementTree.tostring(root, encoding="unicode")


@cache
def _parser() -> MarkdownIt:
    def render(latex: str, options: dict[str, Any]) -> str:
        return mathml(latex, options["display_mode"])

    parser = MarkdownIt("commonmark", {"html": False}).enable(["table", "strikethrough"])
    strict = {"allow_space": False, "allow_digits": False, "allow_labels": False}
    return parser.use(dollarmath_plugin, **strict, double_inline=True, renderer=render)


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
    blocks = parser.parse(text)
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
    if found.startswith("$$") and "\n" in found:  # it drops what shares a line with such signs
        indent = match.string[: match.start()].rpartition("\n")[2]
        if not indent.strip():
            return f"$$\n{indent}{found[2:-2].strip()}\n{indent}$$"
    return r"\$" if match["money"] else found


def for_streamlit(text: str, addresses: Mapping[str, str]) -> str:
    """A text in Streamlit's Markdown, with `addresses` for the paths of pictures and lessons."""
    text = _DOLLARS.sub(_dollars_for_streamlit, text)

    def replaced(match: re.Match[str]) -> str:
        return match[1] + addresses.get(unquote(match[2].strip("<>")), match[2])

    return re.sub(r"(\]\(\s*|\]:\s*)(<[^>]*>|[^\s)]+)", replaced, text) if addresses else text
