"""Brush strokes on a photo, small enough to live in a link.

Their text is `strokes`, and then for each ~RADIUS_X_Y_X_Y…, as whole numbers to 999.
X and Y span the photo, the radius is against its long side, and a negative radius erases.
"""

import re
from dataclasses import dataclass

from sinkcore.color.brush import Stroke
from sinkui.live.building.controls import Control

TOP = 999
MOST_POINTS = 400  # in all: a link then has about 3,500 characters for them
_TEXT = re.compile(r"strokes(~-?[1-9]\d{0,2}(_\d{1,3}_\d{1,3})+)*", re.ASCII)


@dataclass(frozen=True)
class BrushControl(Control):
    most: int = MOST_POINTS
    handiwork = "brushwork"
    owned_by = "keep_on"

    def read(self, text: str) -> tuple[Stroke, ...] | None:
        if text.count("_") > 2 * self.most or not _TEXT.fullmatch(text):
            return None
        lists = ([int(v) / TOP for v in part.split("_")] for part in text.split("~")[1:])
        return tuple(
            Stroke(abs(radius), tuple(zip(rest[::2], rest[1::2], strict=True)), radius < 0)
            for radius, *rest in lists
        )

    def write(self, value: tuple[Stroke, ...]) -> str:
        lists = (
            [-s.radius if s.erases else s.radius, *(v for point in s.points for v in point)]
            for s in value
        )
        return "~".join(["strokes", *("_".join(str(round(TOP * v)) for v in n) for n in lists)])
