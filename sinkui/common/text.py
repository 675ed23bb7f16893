"""Numbers as people read them, and users' text kept as text."""

import html
import math
import re
from collections.abc import Iterable

import pandas as pd

_JOINER = "\u2060"  # invisible, and enough to stop a link, an emoji or an arrow from forming
_NOT_IN_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


def number(value: float, digits: int = 3) -> str:
    """A rounded number, with an exponent only if very small or large: 0.0123, 4,230, 1e-6."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    if value == 0 or 1e-3 <= abs(value) < 1e6:
        if abs(value) >= 10 ** (digits - 1):
            return f"{value:,.0f}"
        return f"{value:.{digits}g}"
    mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
    return f"{float(mantissa):g}e{int(exponent)}"


def markdown(text: object) -> str:
    """Text that Streamlit's Markdown will show as it is."""
    flat = " ".join(str(text).split())
    flat = re.sub(r"(?<=[:@])(?=\S)|(?<=www)(?=\.)|(?<=[-<>~])(?=[-=>])", _JOINER, flat, flags=re.I)
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", flat)


def plotly(text: object, limit: int = 60) -> str:
    """Text that Plotly will show as it is, cut to fit an axis."""
    flat = _NOT_IN_XML.sub("\ufffd", " ".join(str(text).split()))  # it draws, and saves, as SVG
    return html.escape(flat if len(flat) <= limit else flat[: limit - 1] + "…", quote=False)


def plotly_names(names: Iterable[object], limit: int) -> list[str]:
    """Names for Plotly, cut to `limit` letters: at the end, in the middle, or else not at all,
    whichever first keeps them all apart."""
    whole, head = [" ".join(str(name).split()) for name in names], limit // 2
    middle = [n if len(n) <= limit else f"{n[:head]}…{n[head + 1 - limit :]}" for n in whole]
    for shortened in whole, middle:
        if len(set(cut := [plotly(name, limit) for name in shortened])) == len(set(whole)):
            return cut
    return [plotly(name, len(name)) for name in whole]


def html_table(frame: pd.DataFrame, digits: int = 3) -> str:
    """A plain HTML table: st.table would read the cells as Markdown."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return number(value, digits)
        if value is None or value is pd.NA:
            return "–"
        return f"{value:,}" if type(value) is int else html.escape(str(value))

    head = "".join(f"<th>{html.escape(str(name))}</th>" for name in frame.columns)
    rows = frame.astype(object).itertuples(index=False, name=None)
    body = "".join("<tr>" + "".join(f"<td>{cell(v)}</td>" for v in row) + "</tr>" for row in rows)
    return f'<div class="sl-table" tabindex="0"><table><tr>{head}</tr>{body}</table></div>'
