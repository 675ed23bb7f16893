"""A scene as one small picture, drawn with no browser: its main view, and its gaps beside it.

It knows the parts of Plotly's figures that those views use: images, lines and markers.
"""

import base64
import html
import io
import re
from contextlib import suppress
from functools import cache
from typing import Any, cast

import numpy as np
import pandas as pd
from PIL import Image, ImageColor, ImageDraw, ImageFont, ImageOps

from sinkcore.arrays import Array
from sinkui.common import figures as fig
from sinkui.common.figures import Frame, Json, View, ViewChange
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene

WIDTH, HEIGHT = 880, 380
ZOOM = 2  # it is drawn larger and then reduced, since Pillow's lines are jagged
MAIN_SHARE = 0.52  # of the width
MARGINS = 68, 26, 12, 36  # left, top, right, bottom
INK, RULE = "#1c2330", "#c9cdd4"
MOST_POINTS = 1_500  # of one curve
DASH_PIXELS = 9

Box = tuple[float, float, float, float]


def picture(main: View, scene: Scene, run: Run, frame: Frame) -> tuple[str, str]:
    """The media type, and the picture in base64."""
    canvas = _Canvas()
    gaps = [views[0] for views in scene.panels if views[0].get("gap") and views[0] is not main]
    split = MAIN_SHARE * WIDTH if gaps else WIDTH
    canvas.view(main, cast(ViewChange, frame.get(main["id"], {})), run, (0, 0, split, HEIGHT))
    for k, view in enumerate(gaps):
        step = (HEIGHT - 18) / len(gaps)
        canvas.view(view, {}, run, (split, k * step, WIDTH, (k + 1) * step))
    left = split + 12
    for track in run.tracks:
        left += canvas.text(left, HEIGHT - 9, html.unescape(track.label), "lm", track.color) + 14

    image, file = canvas.image.reduce(ZOOM), io.BytesIO()
    if is_photo := main.get("photo"):
        image.save(file, "JPEG", quality=80)
    else:
        image.save(file, "PNG")
    return f"image/{'jpeg' if is_photo else 'png'}", base64.b64encode(file.getvalue()).decode()


@cache
def _font() -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """A system font if there is one, since Pillow's own has little beyond ASCII."""
    for name in "DejaVuSans.ttf", "Arial.ttf", "LiberationSans-Regular.ttf":
        with suppress(OSError):
            return ImageFont.truetype(name, 12 * ZOOM)
    return ImageFont.load_default(12 * ZOOM)


class _PixelAxis:
    def __init__(self, layout: Json, values: list[Array], start: float, end: float) -> None:
        """An axis whose whole domain lies between the pixels `start` and `end`."""
        self.layout, self.log = layout, layout.get("type") == "log"
        low, high = layout.get("domain", (0, 1))
        self.pixels = start + low * (end - start), start + high * (end - start)
        if "range" in layout:
            self.ends = _numbers(layout["range"])
        else:
            seen = self._scaled(np.concatenate([np.zeros(0), *values]))
            seen = seen[np.isfinite(seen)]
            self.ends = np.array(fig.padded(seen, 0.04) if len(seen) else [0.0, 1.0])

    def _scaled(self, values: Array) -> Array:
        return np.log10(np.where(values > 0, values, np.nan)) if self.log else values

    def place(self, values: Array) -> Array:
        share = (self._scaled(values) - self.ends[0]) / (self.ends[1] - self.ends[0])
        pixels: Array = self.pixels[0] + np.clip(share, -9, 9) * (self.pixels[1] - self.pixels[0])
        return pixels

    def ticks(self) -> list[tuple[float, str]]:
        layout, (low, high) = self.layout, sorted(self.ends)
        if "tickvals" in layout:
            pairs = zip(layout["tickvals"], layout["ticktext"], strict=True)
            return [(value, html.unescape(name)) for value, name in pairs if low <= value <= high]
        if layout.get("type") == "date":
            values = np.linspace(low, high, 9)[1::2]
            form = layout.get("tickformat", "%Y-%m-%d")
            return [(value, pd.Timestamp(value, unit="s").strftime(form)) for value in values]
        if self.log:
            powers = np.arange(np.ceil(low), high)
            return [(10**power, f"{10**power:g}") for power in powers[:: 1 + len(powers) // 5]]
        values = fig.round_values(low, high, 6, layout.get("dtick") or 0)
        return [(value, f"{value:g}") for value in values]


class _Canvas:
    def __init__(self) -> None:
        self.image = Image.new("RGB", (ZOOM * WIDTH, ZOOM * HEIGHT), "white")
        self.font = _font()

    def text(self, x: float, y: float, words: str, anchor: str, color: str = INK) -> float:
        """Draw a text, and return its width."""
        words, pen = words.replace("−", "-"), ImageDraw.Draw(self.image)
        pen.text((ZOOM * x, ZOOM * y), words, color, self.font, anchor)
        return pen.textlength(words, self.font) / ZOOM

    def view(self, view: View, changes: ViewChange, run: Run, box: Box) -> None:
        left, top, right, bottom = np.add(box, np.multiply(MARGINS, [1, 1, -1, -1]))
        self.text(box[0] + 12, box[1] + 12, view["title"], "lm")
        if "layout" in view:
            return self._chart(view, changes, run, (left, top, right, bottom))
        if source := changes.get("image", view.get("image")):
            room = int(ZOOM * (right - box[0] - 12)), int(ZOOM * (box[3] - top - 6))
            image = ImageOps.contain(_opened(source), room)
            self.image.paste(image, (int(ZOOM * (box[0] + 12)), int(ZOOM * top)), image)

    def _chart(self, view: View, changes: ViewChange, run: Run, box: Box) -> None:
        left, top, right, bottom = box
        layout = view["layout"]
        traces = [
            _filled(trace, changes.get("traces", {}).get(k, {}), run)
            for k, trace in enumerate(view["data"])
        ]
        if view.get("gap"):
            layout = layout | {"xaxis": fig.axis("Iteration")}
        axes = {}
        for key, ends in ("x", (left, right)), ("y", (bottom, top)):
            for suffix in "", "2":
                if (name := f"{key}axis{suffix}") in layout:
                    axes[key + suffix] = _PixelAxis(layout[name], [t[key] for t in traces], *ends)
        x, y = axes["x"], axes["y"]
        frame = [round(ZOOM * p) for p in (x.pixels[0], y.pixels[1], x.pixels[1], y.pixels[0])]
        if source := changes.get("image") or layout.get("images", [{}])[0].get("source"):
            size = frame[2] - frame[0], frame[3] - frame[1]
            image = _opened(source).resize(size, Image.Resampling.NEAREST)
            self.image.paste(image, (frame[0], frame[1]), image)
        ImageDraw.Draw(self.image).rectangle(frame, outline=RULE, width=ZOOM)

        # On a cut-out of the plot, so that nothing is drawn beyond it.
        left_, top_, right_, bottom_ = (round(ZOOM * p) for p in box)
        plot = self.image.crop((left_, top_, right_, bottom_))
        for trace in traces:
            across, up = axes[trace.get("xaxis", "x")], axes[trace.get("yaxis", "y")]
            if len(trace["x"]) == len(trace["y"]):
                points = np.c_[across.place(trace["x"]), up.place(trace["y"])]
                _draw(ImageDraw.Draw(plot, "RGBA"), trace, ZOOM * points - [left_, top_])
        self.image.paste(plot, (left_, top_))
        self._label(x, y, box)

    def _label(self, x: _PixelAxis, y: _PixelAxis, box: Box) -> None:
        left, _, _, bottom = box
        for value, words in x.ticks():
            self.text(x.place(np.array([value]))[0], bottom + 4, words, "mt")
        for value, words in y.ticks():
            self.text(left - 5, y.place(np.array([value]))[0], words, "rm")
        across, up = (html.unescape(axis.layout["title"]["text"]) for axis in (x, y))
        self.text(sum(x.pixels) / 2, bottom + 26, across, "mm", fig.GREY)
        self._upright(left - MARGINS[0] + 10, sum(y.pixels) / 2, up)

    def _upright(self, x: float, y: float, words: str) -> None:
        mask = Image.new("L", (ZOOM * HEIGHT, ZOOM * 16))
        middle = mask.width / 2, mask.height / 2
        ImageDraw.Draw(mask).text(middle, words.replace("−", "-"), 255, self.font, "mm")
        corner = round(ZOOM * x - middle[1]), round(ZOOM * y - middle[0])
        self.image.paste(fig.GREY, corner, mask.rotate(90, expand=True))


def _filled(trace: Json, change: Json, run: Run) -> Json:
    """The trace with its frame's changes, or its column of the run, and with arrays for x and y."""
    marker = trace.get("marker", {}) | change.get("marker", {})
    trace = trace | change | {"marker": marker}
    if "track" in (meta := trace.get("meta", {})):
        columns = run.tracks[meta["track"]].columns
        y = np.array(columns.get(meta["column"], ()))
        spread = np.geomspace(1, max(len(y), 1), MOST_POINTS if len(y) else 0)
        rows = np.unique(spread.round().astype(int) - 1)
        return trace | {"x": np.array(columns["iteration"])[rows], "y": y[rows]}
    return trace | {key: _numbers(trace.get(key, [])) for key in "xy"}


def _draw(pen: ImageDraw.ImageDraw, trace: Json, points: Array) -> None:
    known = np.isfinite(points).all(axis=1)
    if "lines" in trace["mode"]:
        line = trace["line"]
        for piece in np.split(points, np.flatnonzero(~known)):
            piece = piece[np.isfinite(piece).all(axis=1)]
            if len(piece) > 2 and trace.get("fill") == "toself":
                pen.polygon(piece.ravel().tolist(), _color(trace["fillcolor"]))
            # Required sums are a filled area with no line.
            color = _color(line["color"] if line["width"] else fig.GREY)
            for dash in [piece] if line["dash"] == "solid" else _dashes(piece):
                pen.line(dash.ravel().tolist(), color, round(ZOOM * max(line["width"], 1)))
    if "markers" in trace["mode"]:
        marker = trace["marker"]
        sizes = np.broadcast_to(_numbers(marker.get("size", 6)), len(points))
        color = _color(marker.get("color", fig.GREY))
        for center, size in zip(points[known], sizes[known], strict=True):
            reach = ZOOM * size / 2
            pen.ellipse([*(center - reach), *(center + reach)], color)


def _dashes(points: Array) -> list[Array]:
    if len(points) < 2:
        return []
    along = np.r_[0, np.hypot(*np.diff(points, axis=0).T).cumsum()]
    marks = np.arange(0, along[-1], ZOOM * DASH_PIXELS / 4)
    even = np.c_[np.interp(marks, along, points[:, 0]), np.interp(marks, along, points[:, 1])]
    return [even[k : k + 4] for k in range(0, len(even), 6)]


def _numbers(values: Any) -> Array:
    """An array from Plotly's packed numbers, a list of numbers, or dates, which become seconds."""
    if isinstance(values, dict):
        return np.frombuffer(base64.b64decode(values["bdata"]), f"<{values['dtype']}").astype(float)
    if isinstance(values, list) and any(isinstance(value, str) for value in values):
        moments = np.array(values, "datetime64[s]")
        return np.where(np.isnat(moments), np.nan, moments.astype(float))
    return np.array(values, float)


def _color(color: str) -> tuple[int, ...]:
    if match := re.fullmatch(r"rgba\((\d+),(\d+),(\d+),([\d.]+)\)", color):
        return *map(int, match.groups()[:3]), round(255 * float(match[4]))
    return ImageColor.getrgb(color)


def _opened(uri: str) -> Image.Image:
    return Image.open(io.BytesIO(base64.b64decode(uri.partition(",")[2]))).convert("RGBA")
