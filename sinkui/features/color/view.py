"""The photo, and the two clouds of colors, as a transfer goes on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from PIL import Image

from sinkcore.arrays import Array
from sinkcore.color.brush import KeptRegion
from sinkcore.color.detail import DetailFilter
from sinkcore.color.maps import Look
from sinkcore.color.painter import Painter
from sinkcore.color.spaces import to_lab
from sinkcore.color.transfer import ColorSamples
from sinkcore.lazy import cached_property
from sinkui.common import figures as fig
from sinkui.common.figures import Frame, Json, View, ViewChange
from sinkui.live.runs.grid import MAIN_AND_TWO, PanelGrid
from sinkui.live.runs.scene import Scene

MOVING_SIDE, STILL_SIDE = 720, 1280  # pixels: frames on the way, and the one that stays
SMALL_SIDE = 240
UPRIGHT, PANORAMA = 0.9, 2.3  # width over height
CLOUD_POINTS = 250
_LAB = "Lightness L*", "Green to red, a*", "Blue to yellow, b*"
_CLOUDS = {"colors": ("Colors", 2, 0), "hues": ("Hues", 1, 2)}  # title, and the two axes


class PhotoView(View):
    before: str  # data URIs; empty if the player has them already
    palette: str
    aspect: float
    subject: str  # the player morphs when this changes
    large: bool  # it then shows only the photo and its cloud


class CloudView(View):
    start: Json  # the trace from which a morph begins


def reduced(image: Image.Image, side: int) -> Image.Image:
    return image.resize(_size(image, side), Image.Resampling.BILINEAR, reducing_gap=2.0)


def thinned(image: Image.Image, side: int) -> Image.Image:
    """An image reduced without averaging, so that it has only the original's colors."""
    return image.resize(_size(image, side), Image.Resampling.NEAREST)


def _size(image: Image.Image, side: int) -> tuple[int, int]:
    scale = min(1.0, side / max(image.size))
    return max(1, round(image.width * scale)), max(1, round(image.height * scale))


def as_uri(image: Image.Image, quality: int = 80) -> str:
    if image.mode == "RGBA":
        return fig.data_uri(image, "WEBP", quality=quality, method=0)
    return fig.data_uri(image, "JPEG", quality=quality, optimize=True)


class Preview:
    """A photo at the sizes at which it is shown."""

    def __init__(self, image: Image.Image) -> None:
        self._image = image

    @cached_property
    def still(self) -> Image.Image:
        return reduced(self._image, STILL_SIDE)

    @cached_property
    def moving(self) -> Image.Image:
        return reduced(self.still, MOVING_SIDE)

    @cached_property
    def small(self) -> Image.Image:
        return reduced(self._image, SMALL_SIDE)

    @cached_property
    def detail(self) -> DetailFilter:
        return DetailFilter(self.still)

    @cached_property
    def uri(self) -> str:
        return as_uri(self.still)

    @cached_property
    def thumbnail(self) -> str:
        return as_uri(self.small)


@dataclass
class Recoloring:
    """A photo, its samples and a look, which turn a plan's moved colors into a picture."""

    content: Preview
    clouds: ColorSamples
    look: Look
    kept: KeptRegion | None

    def painter(self, photo: Image.Image) -> Painter:
        """A painter for the photo at any size. All sizes share one filter, and so look alike."""
        detail = self.content.detail if self.look.keep_detail else None
        return Painter(photo, self.clouds.content, self.look, detail, self.kept)

    def thumbnail(self, moved: Array, quality: int = 80) -> str:
        return as_uri(self.painter(self.content.small)(moved), quality)

    @cached_property
    def _small(self) -> Painter:
        return self.painter(self.content.moving)

    def draw(self, snapshot: Callable[[], Array], last: bool) -> Frame:
        moved = snapshot()
        paint = self.painter(self.content.still) if last else self._small
        frame = {"photo": ViewChange(image=as_uri(paint(moved), 88 if last else 68))}
        colors = _some(self.look.finish(self.clouds.content, moved))
        return frame | {
            id: ViewChange(traces={1: points}) for id, points in _points(colors).items()
        }


def _points(colors: Array) -> dict[str, Json]:
    """The trace of these colors in each cloud."""
    lab, marker = to_lab(colors), {"color": _hex(colors)}
    return {
        id: {"x": fig.packed(lab[:, x]), "y": fig.packed(lab[:, y]), "marker": marker}
        for id, (_, x, y) in _CLOUDS.items()
    }


def photo_view(content: Preview, palette: Preview, subject: str, large: bool) -> PhotoView:
    view = View(id="photo", kind="picture", title="Photo", note="drag to compare", photo=True)
    view |= {"editor": "brush", "control": "keep"}
    aspect = content.still.width / content.still.height
    return {
        **view,
        "before": content.uri,
        "palette": palette.thumbnail,
        "aspect": aspect,
        "subject": subject,
        "large": large,
    }


def scene(photo: PhotoView, recoloring: Recoloring, curves: Sequence[View], cramped: bool) -> Scene:
    aspect, views = photo["aspect"], [_cloud(id, recoloring.clouds) for id in _CLOUDS]
    # Large type, a lesson or a row of pins leaves no room for three charts in a column.
    stacked = cramped and UPRIGHT < aspect <= PANORAMA
    charts = [curves] if stacked else [[curve] for curve in curves]
    return Scene([[photo], views, *charts], _grid(aspect, stacked), recoloring.draw)


def _grid(aspect: float, stacked: bool) -> PanelGrid:
    """A grid in which the photo's panel has about the photo's shape."""
    if aspect > PANORAMA:
        height = f"min(55%, 100cqw / {aspect:.3f} + 3rem)"
        return PanelGrid('"a a a" "b c d"', "1fr 1fr 1fr", f"{height} 1fr")
    # Of the player's height, its sliders, bar and tools take about nine lines.
    width = f"clamp(17rem, (100cqh - 9rem) * {aspect:.3f} + 1rem, 65%)"
    if aspect <= UPRIGHT:
        return PanelGrid('"a b b" "a c d"', f"{width} 1fr 1fr", "1fr 1fr")
    if stacked:
        return replace(MAIN_AND_TWO, columns=f"{width} 1fr")
    return PanelGrid('"a b" "a c" "a d"', f"{width} 1fr", "7fr 5fr 6fr")


def _cloud(id: str, clouds: ColorSamples) -> CloudView:
    title, x, y = _CLOUDS[id]
    colors = _some(clouds.palette)
    lab, both = to_lab(colors), to_lab(np.vstack([clouds.content, clouds.palette]))
    # The outline shows a white point on white, and a black one on black.
    outline = {"color": fig.faded(fig.GREY, 0.6), "width": 0.5}
    across, up = lab[:, [x, y]].round(1).T
    data = [
        fig.points(across, up, "Palette", color=_hex(colors), size=10, symbol="circle-open"),
        fig.points([], [], "Content, moving", size=7, line=outline),
    ]
    axes = (fig.axis(_LAB[k], range=fig.padded(both[:, k])) for k in (x, y))
    chart = fig.chart(id, title, data, *axes, margin={"l": 48})
    return {**chart, "kind": "cloud", "start": _points(_some(clouds.content))[id]}


def _some(colors: Array) -> Array:
    return colors[:: -(-len(colors) // CLOUD_POINTS)]


def _hex(colors: Array) -> list[str]:
    return ["#" + bytes(color).hex() for color in np.rint(255 * colors).astype(np.uint8)]
