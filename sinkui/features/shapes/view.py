"""A barycenter, the shapes that it blends, and their plain average."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from PIL import Image, ImageColor, ImageOps

from sinkcore.arrays import Array
from sinkcore.shapes import blends, strokes
from sinkui.common import figures as fig
from sinkui.common.figures import Frame, Json, View
from sinkui.live.runs.grid import PanelGrid
from sinkui.live.runs.scene import Scene
from sinkui.views import heat

COLORS = fig.BLUE, fig.ORANGE, fig.PINK, fig.GREEN
LETTERS = "ABCD"
BOARDS = 2 * len(LETTERS)  # to draw on: the pictures', and then the histograms'
# The barycenter, the weights, the average or the drawing, and the two gaps.
BLENDING = PanelGrid('"b a d" "b a e" "c a e"', "11fr 18fr 12fr", "10fr 2fr 8fr")
# Two shapes need only a line for their weights, which leaves room to draw both results alike.
PAIRED = PanelGrid('"c a d" "c a e" "b b e"', "5fr 5fr 4fr", "10fr 3fr 7fr")
DRAWING = PanelGrid('"c a b" "c a d"', "13fr 13fr 10fr", "1fr 1fr")  # the gaps share a panel
UNWEIGHED = PanelGrid('"a b c" "a b d"', "5fr 5fr 4fr", "1fr 1fr")
SOLID = 0.6  # of the mass lies in color that is less than solid: ripples must not pale the rest
HEADROOM = 1.35  # above the tallest histogram, for a barycenter that is narrower
TILE_GAP = 8


class WeightsView(View):
    corners: list[Json]
    at: list[float]


class BoardView(View):
    index: int
    outline: bool  # it is a histogram's
    blank: bool
    widths: Mapping[int, float]  # of each tool
    color: str


@dataclass(frozen=True, eq=False)
class Shape:
    """A picture or a histogram."""

    name: str
    ink: Array  # in any unit, and zero everywhere if nothing has been drawn yet
    drawn: bool = False

    @property
    def density(self) -> Array:
        """The ink, scaled to sum to 1. With no ink, the mass is spread evenly."""
        masses = self.ink if self.ink.any() else np.ones_like(self.ink)
        density: Array = masses / masses.sum()
        return density


def shades(density: Array, top: float | None = None) -> heat.Shades:
    """A picture's mass; or the area under a histogram, on a scale up to `top`."""
    if density.ndim == 1:
        heights = len(density) * density / (top or density.max() or 1.0)
        cover = heights - np.arange(len(density))[::-1, None]
    else:
        ordered = np.sort(density, axis=None)
        below = np.cumsum(ordered)
        cover = density / (top or ordered[np.searchsorted(below, SOLID * below[-1])] or 1.0)
    levels: heat.Shades = np.rint((heat.LEVELS - 1) * np.clip(cover, 0, 1)).astype(np.uint8)
    return levels


def _picture(density: Array, color: str = fig.MASS, top: float | None = None) -> str:
    return heat.picture(shades(density, top), color=color)


def _percents(weights: Array) -> list[int]:
    """The weights in percent, rounded so that they add up to 100."""
    return [int(part) for part in np.diff(np.rint(100 * weights.cumsum()), prepend=0)]


def recipe(shapes: Sequence[Shape], weights: Array) -> str:
    """The weights in words, such as "75% star + 25% ring"."""
    parts = zip(_percents(weights), shapes, strict=True)
    return " + ".join(f"{percent}% {shape.name}" for percent, shape in parts if percent)


def scene(shapes: Sequence[Shape], weights: Array, gaps: Sequence[View]) -> Scene:
    average = np.tensordot(weights, [shape.density for shape in shapes], 1)
    note = recipe(shapes, weights)
    if average.ndim == 1:
        main = _histogram_chart("barycenter", "Barycenter", shapes, 0 * average, note)
        plain = _histogram_chart("average", "Plain average", shapes, average, legend=False)
    else:
        main = {"id": "barycenter", "kind": "shape", "title": "Barycenter", "note": note}
        plain = {"id": "average", "kind": "shape", "title": "Plain average"}
        plain["image"] = _picture(average, top=average.max())

    def draw(density: Array, last: bool) -> Frame:
        if density.ndim == 1:
            heights = fig.packed(len(density) * density)
            return {"barycenter": {"traces": {len(shapes): {"y": heights}}}}
        return {"barycenter": {"image": _picture(density)}}

    if len(shapes) not in blends.CORNERS:  # from a notebook: no point can stand for these weights
        return Scene([[view] for view in (main, plain, *gaps)], UNWEIGHED, draw)
    pad = _pad(shapes, weights)
    if boards := [_drawing_view(k, shape) for k, shape in enumerate(shapes) if shape.drawn]:
        return Scene([[main], [pad], [*boards, plain], gaps], DRAWING, draw)
    grid = PAIRED if len(shapes) == 2 else BLENDING
    return Scene([[view] for view in (main, pad, plain, *gaps)], grid, draw)


def _histogram_chart(
    id: str, title: str, shapes: Sequence[Shape], blend: Array, note: str = "", legend: bool = True
) -> View:
    places = np.linspace(0, 1, len(blend))

    def area(density: Array, name: str, color: str, opacity: float, width: float) -> Json:
        fill: Json = {
            "fill": "tozeroy",
            "fillcolor": fig.faded(color, opacity),
            "showlegend": legend,
        }
        return fig.line(places, len(blend) * density, name, color, width=width, **fill)

    data = [area(s.density, s.name, c, 0.1, 1.2) for s, c in zip(shapes, cycle(COLORS))]
    data.append(area(blend, title.lower(), fig.MASS, 0.55, 2.6))
    top = HEADROOM * len(blend) * max(shape.density.max() for shape in shapes)
    x, y = fig.axis("Position", range=[0, 1]), fig.axis("Density", range=[0, top])
    return fig.chart(id, title, data, x, y, note=note, margin={"l": 44})


def _pad(shapes: Sequence[Shape], weights: Array) -> WeightsView:
    places = blends.CORNERS[len(shapes)]
    corners = [
        {"at": at, "name": shape.name, "share": f"{letter} {percent}%"}
        | {"image": _picture(shape.ink, color)}
        for shape, percent, at, letter, color in zip(
            shapes, _percents(weights), places, LETTERS, COLORS, strict=False
        )
    ]
    view = View(id="weights", kind="blend", title="Weights", editor="blend", control="at")
    return {**view, "corners": corners, "at": (weights @ places).tolist()}


def board(index: int, histograms: bool) -> int:
    return index + len(LETTERS) * histograms


def _drawing_view(index: int, shape: Shape) -> BoardView:
    view = View(id=f"draw-{index}", kind="shape", title=f"Draw {LETTERS[index]}")
    outline, color = shape.ink.ndim == 1, COLORS[index]
    view |= {"editor": "strokes", "control": "drawing", "image": _picture(shape.ink, color, 1.0)}
    return {
        **view,
        "index": board(index, outline),
        "outline": outline,
        "blank": not shape.ink.any(),
        "widths": strokes.WIDTHS,
        "color": color,
    }


def sheet(count: int, side: int, barycenters: Sequence[Array]) -> Image.Image:
    """The barycenters at the points of `blends.lattice`, each in its blend of the colors."""
    top = max(each.max() for each in barycenters) if barycenters[0].ndim == 1 else None
    size = 2 * len(barycenters[0])
    across = (side - 1) * (size + TILE_GAP)
    down = 0 if count == 2 else across
    image = Image.new("RGB", (across + size, down + size), "white")
    colors = [ImageColor.getrgb(color) for color in COLORS[:count]]
    for (x, y), density in zip(blends.lattice(count, side), barycenters, strict=True):
        color = tuple(round(part) for part in blends.weights_at(count, x, y) @ colors)
        cover = Image.fromarray(np.uint8(255 / (heat.LEVELS - 1) * shades(density, top)))
        left, upper = round(x * across), round(y * down)
        image.paste(color, (left, upper), cover.resize((size, size)))
        if density.ndim == 1:  # an axis, to see the mass move along
            image.paste(fig.GREY, (left, upper + size - 2, left + size, upper + size))
    return ImageOps.expand(image, TILE_GAP, "white")
