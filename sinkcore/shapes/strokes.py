"""A shape or a histogram from the strokes of a hand."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from sinkcore.arrays import Array
from sinkcore.shapes.gallery import FINER, SIDE

TOP = 99  # the last coordinate; y is downward
PEN, FILL, ERASER = range(3)
WIDTHS = {PEN: 8, FILL: 2, ERASER: 12}  # in the same units


@dataclass(frozen=True)
class ShapeStroke:
    tool: int
    points: tuple[tuple[int, int], ...]


def shape(strokes: Iterable[ShapeStroke], side: int = SIDE) -> Array:
    """Draw strokes as a picture with values from 0 to 1. It may be 0 everywhere."""
    image = Image.new("L", (FINER * side,) * 2)
    draw, scale = ImageDraw.Draw(image), FINER * side / TOP
    for stroke in strokes:
        points = [(scale * x, scale * y) for x, y in stroke.points]
        if stroke.tool == FILL and len(points) == 1:
            _pour(image, *points[0])
            continue
        ink, width = 0 if stroke.tool == ERASER else 255, scale * WIDTHS[stroke.tool]
        draw.line(points, ink, round(width))
        for point in points:
            draw.circle(point, width / 2, ink)
        if stroke.tool == FILL and len(points) > 2:
            draw.polygon(points, ink)
    ink_share: Array = np.asarray(image.reduce(FINER), float) / 255
    return ink_share


def _pour(image: Image.Image, x: float, y: float) -> None:
    """Ink the blank patch at this point, if an outline or the picture's edge holds it in."""
    patches, _ = ndimage.label(np.asarray(image) == 0)
    patch = patches[min(int(y), image.height - 1), min(int(x), image.width - 1)]
    # The background reaches at least two corners.
    if (patches[[0, 0, -1, -1], [0, -1, 0, -1]] == patch).sum() < 2:
        image.paste(255, mask=Image.fromarray(patches == patch))


def histogram(strokes: Iterable[ShapeStroke], bins: int = SIDE) -> Array:
    """Turn strokes into a histogram: each bin is as high as the last stroke over it."""
    heights = np.zeros(bins)
    for stroke in strokes:
        places = [(round(x / TOP * (bins - 1)), 1 - y / TOP) for x, y in stroke.points]
        for (start, before), (end, after) in pairwise([places[0], *places]):
            passed = np.linspace(start, end, abs(end - start) + 1).round().astype(int)
            heights[passed] = np.linspace(before, after, len(passed))
    return heights
