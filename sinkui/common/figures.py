"""The app's visual language: colors, and Plotly figures as plain dictionaries.

Plotly's own classes take tens of milliseconds to check a figure; the tests do that instead.
"""

import base64
import io
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import product
from typing import Any, Required, TypedDict

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from sinkcore.arrays import Array, squared_distances
from sinkcore.color.spaces import to_lab
from sinkcore.interfaces import Method
from sinkcore.methods import METHODS

Json = dict[str, Any]


class View(TypedDict, total=False):
    """One tab of a panel. A `kind` that needs more keys has a subclass."""

    id: Required[str]
    title: Required[str]
    kind: str  # its class in the player; by default a Plotly chart
    note: str  # beside the title
    data: list[Json]  # Plotly's traces
    layout: Json
    legend: list[Json]  # traces for the legend alone
    image: str  # a data URI
    tab: str  # its name in a link
    gap: bool  # a link's `hide=gaps` leaves it out
    leads: bool  # it comes first when panels are merged
    strip: bool  # it is wide, and one line high
    photo: bool  # pictures of it are saved as JPEG
    captioned: bool  # each frame's caption stands beneath it
    floor: float  # about how low its curves will go
    pending: str  # shown until its curves come
    empty: str  # shown if they never do
    probe: dict[str, int]  # what can be pointed at: a `trace`, or so many `rows` and `columns`
    editor: str  # the class in the player that edits it
    control: str  # the name of the setting that is edited
    series: list[str]  # the columns that it draws of each track, if it is no chart
    basis: str  # another run's `series` can be drawn with them if its view has the same
    pinned: list[Json]  # those of pinned runs: each a `label`, `color`, `dash` and the columns
    marks: dict[str, tuple[float, str]]  # by a slider's name: a value to mark on it, and why


class ViewChange(TypedDict, total=False):
    """One frame's changes to one view. A `kind` that needs more keys has a subclass."""

    traces: dict[int, Json]  # by index
    image: str
    caption: str  # in place of the frame's


Frame = Mapping[str, ViewChange | str]  # by the views' ids; and a "caption"


# Okabe and Ito's color-blind-safe palette, then Paul Tol's; each shows on white and on black.
BLUE, VERMILION, GREEN, PINK, ORANGE, SKY = (
    "#1a80c4", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9",
)  # fmt: skip
PURPLE, OLIVE, WINE, GREY = "#8870dd", "#999933", "#aa4499", "#868d99"
BROWN = "#a8764f"
PALETTE = BLUE, VERMILION, GREEN, PINK, ORANGE, SKY, PURPLE, OLIVE, WINE, BROWN
# Mass is drawn in one color that no common algorithm has.
MASS = PURPLE


def method_color(method: Method | type[Method]) -> str:
    """A method's color, by its place in METHODS. An unlisted method gets the next color."""
    names = [known.name for known in METHODS]
    return nth_color(names.index(method.name) if method.name in names else len(names))


@cache
def nth_color(n: int) -> str:
    """The nth color: the palette's, and after those the furthest in Lab from all before."""
    if n < len(PALETTE):
        return PALETTE[n]
    taken = np.array([list(bytes.fromhex(c[1:])) for c in (GREY, *map(nth_color, range(n)))])
    grid = np.array(list(product(range(0, 256, 17), repeat=3)))
    lab = to_lab(grid / 255)
    # Like the palette's, it shows on white and on black, and is not garish.
    fits = (abs(lab[:, 0] - 57) < 10) & (np.hypot(lab[:, 1], lab[:, 2]) < 70)
    distance = squared_distances(lab[fits], to_lab(taken / 255)).min(axis=1)
    return "#" + bytes(grid[fits][distance.argmax()].tolist()).hex()


def faded(color: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(color[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def packed(values: ArrayLike) -> Json:
    """Numbers as Plotly's base64 float32: short, and NaN survives."""
    single = np.clip(np.asarray(values, float), -1e38, 1e38).astype("<f4")
    return {"dtype": "f4", "bdata": base64.b64encode(single.tobytes()).decode()}


def coordinates(values: ArrayLike) -> list[float | None]:
    """Numbers in users' own units, which may need every digit: a timestamp, a map position."""
    return [v if v == v else None for v in np.asarray(values, float).tolist()]


def data_uri(image: Image.Image, format: str, **options: Any) -> str:
    buffer = io.BytesIO()
    image.save(buffer, format, **options)
    return f"data:image/{format.lower()};base64,{base64.b64encode(buffer.getvalue()).decode()}"


def axis(title: str, *, log: bool = False, **more: Any) -> Json:
    return {"title": {"text": title}, "type": "log" if log else "linear", **more}


def padded(values: Array, pad: float = 0.06) -> list[float]:
    low, high = float(np.min(values)), float(np.max(values))
    margin = pad * (high - low) or 1.0
    return [low - margin, high + margin]


def round_values(low: float, high: float, most: int, least_step: float = 0.0) -> Array:
    """At most so many values in a range, at a step of 1, 2 or 5 times a power of ten."""
    steps = 10 ** np.floor(np.log10((high - low) / most)) * np.array([1, 2, 5, 10])
    step = max(steps[steps >= (high - low) / most][0], least_step)
    values: Array = np.arange(np.ceil(low / step), high / step) * step + 0.0
    return values


def chart(id: str, title: str, data: Sequence[Json], x: Json, y: Json, **layout: Any) -> View:
    """A view. `note` is shown beside the title; anything else goes to Plotly's layout."""
    note = layout.pop("note", "")
    layout |= {"xaxis": x, "yaxis": y}
    return {"id": id, "title": title, "note": note, "data": list(data), "layout": layout}


def line(
    x: ArrayLike, y: ArrayLike, name: str, color: str, dash: str = "solid", **more: Any
) -> Json:
    style = {"color": color, "dash": dash, "width": more.pop("width", 2.2)}
    style["shape"] = more.pop("shape", "linear")
    trace = {"x": packed(x), "y": packed(y), "mode": "lines", "line": style}
    return trace | _named(name) | more


def marked_line(x: ArrayLike, y: ArrayLike, name: str, color: str, dash: str = "solid") -> Json:
    return line(x, y, name, color, dash, mode="lines+markers", marker={"color": color, "size": 6})


def points(x: ArrayLike, y: ArrayLike, name: str, **marker: Any) -> Json:
    trace = {"x": coordinates(x), "y": coordinates(y), "mode": "markers", "marker": marker}
    return trace | _named(name)


def _named(name: str) -> Json:
    hover = "%{x:.4~g}, %{y:.3~g}<extra></extra>"
    return {"name": name, "hovertemplate": hover} if name else {"hoverinfo": "skip"}


def curve(
    column: str, name: str, color: str, dash: str = "solid", *, track: int = 0, **more: Any
) -> Json:
    """A line that the player fills from one column of one track, as far as the playhead."""
    ahead = more.pop("ahead", False)  # drawn to its end from the start, as a bound is
    meta = {"track": track, "column": column, "head": dash == "solid" and not ahead, "ahead": ahead}
    return line([], [], name, color, dash, meta=meta, **more)


def curve_chart(
    id: str, title: str, data: Sequence[Json], y: Json, floor: float | None = None, note: str = ""
) -> View:
    """Curves against the run's clock. `floor` is about how low they will go."""
    view = chart(id, title, data, axis("Iteration"), y, note=note)
    view |= {"pending": "Computing…", "empty": "Too small to measure from the first iteration on."}
    return view if floor is None else view | {"floor": floor}
