"""Shapes that are built in, drawn or uploaded, and the point that weighs them."""

from dataclasses import dataclass
from functools import cache, partial

import sinkcore as sc
from sinkcore.shapes import gallery, pictures, strokes
from sinkui.features.shapes.view import BOARDS, Shape
from sinkui.live.building.controls import Control
from sinkui.live.building.files import File, Picker
from sinkui.live.building.settings import PLAYER, Settings
from sinkui.live.runs.keys import Source

Strokes = tuple[tuple[int, strokes.ShapeStroke], ...]  # each, after the number of its board

DRAW, OWN = "draw", "own"
MOST_LETTERS = 4_000  # of a drawing, so that a link can hold it
MIDDLES = {2: (50, 50), 3: (50, 67), 4: (50, 50)}


@dataclass(frozen=True)
class PointControl(Control):
    """The point that weighs the shapes: x_y, in hundredths from the upper left corner."""

    def read(self, text: str) -> tuple[int, ...] | None:
        numbers = _whole_numbers(text, 100)
        return numbers if len(numbers) == 2 else None

    def write(self, value: tuple[int, int]) -> str:
        return "_".join(map(str, value))


@dataclass(frozen=True)
class StrokesControl(Control):
    """Drawn shapes: "strokes", and for each ~board_tool_x_y_x_y…, as in strokes.py."""

    handiwork = "drawing"

    most: int = MOST_LETTERS

    def read(self, text: str) -> Strokes | None:
        kind, *parts = text.split("~")
        if kind != "strokes" or len(text) > self.most:
            return None
        drawing = []
        for numbers in (_whole_numbers(part, strokes.TOP) for part in parts):
            if len(numbers) < 4 or len(numbers) % 2:
                return None
            owner, tool, *path = numbers
            if owner >= BOARDS or tool not in strokes.WIDTHS:
                return None
            points = tuple(zip(path[::2], path[1::2], strict=True))
            drawing.append((owner, strokes.ShapeStroke(tool, points)))
        return tuple(drawing)

    def write(self, value: Strokes) -> str:
        lists = ((k, s.tool, *(n for point in s.points for n in point)) for k, s in value)
        return "~".join(["strokes", *("_".join(map(str, numbers)) for numbers in lists)])


def _whole_numbers(text: str, most: int) -> tuple[int, ...]:
    """The numbers between underscores; none at all if any is not from 0 to `most`."""
    try:
        numbers = tuple(map(int, text.split("_")))
    except ValueError:
        return ()
    return numbers if all(0 <= number <= most for number in numbers) else ()


def point(settings: Settings, count: int) -> tuple[int, int]:
    return settings.read(PointControl("at", "Weights", ""), MIDDLES[count], PLAYER)


def drawing(settings: Settings) -> Strokes:
    return settings.read(StrokesControl("drawing", "Drawing", ""), (), PLAYER)


@cache
def built_in(name: str) -> Source[Shape]:
    ink = gallery.shape(name) if name in gallery.SHAPES else gallery.histogram(name)
    return Source(name, Shape(name.replace("-", " "), ink))


def choose(settings: Settings, name: str, label: str, default: str) -> Source[Shape]:
    """A picture: built in, or uploaded."""
    if (chosen := settings.choice(name, label, _options(False), default)) != OWN:
        return built_in(chosen)
    return _uploaded(settings, name, label, default, "picture")


def choose_or_draw(
    settings: Settings, name: str, letter: str, default: str, histograms: bool
) -> Source[Shape] | None:
    """A built-in or uploaded shape; None if it is to be drawn."""
    label, options = f"Shape {letter}", _options(histograms) | {DRAW: "Draw your own"}
    if (chosen := settings.choice(name, label, options, default)) == OWN:
        return _uploaded(settings, name, label, default, f"picture {letter}")
    return None if chosen == DRAW else built_in(chosen)


def _options(histograms: bool) -> dict[str, str]:
    names = gallery.HISTOGRAMS if histograms else gallery.SHAPES
    options = {name: name.replace("-", " ").capitalize() for name in names}
    return options if histograms else options | {OWN: "Upload a picture"}


def _uploaded(
    settings: Settings, name: str, label: str, default: str, called: str
) -> Source[Shape]:
    help = "A logo, a silhouette or a photo of a drawing: what stands out from the background."
    picker, stand_in = Picker(f"{name}_file", f"Picture for {label}", help), built_in(default)
    if not (file := settings.file(picker)):
        return stand_in
    try:
        shape, note = settings.read_file(picker.name, (), partial(_read, file, called))
    except sc.InputError as refusal:
        settings.errors.append(f"{refusal} The {stand_in.value.name} stands in for it.")
        return stand_in
    settings.warnings += [note] if note else []
    return Source(file.key, shape)


def _read(file: File, called: str) -> tuple[Shape, str]:
    image = sc.read_image(file.data, name=file.name, max_side=pictures.WORKING_SIDE)
    ink, note = pictures.shape_of(image, file.name)
    return Shape(called, ink), note
