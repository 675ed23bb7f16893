"""A part of a photo that keeps its colors: from rough strokes to a mask with the photo's edges."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PIL import Image, ImageDraw
from scipy import sparse
from scipy.sparse.linalg import spsolve

from sinkcore.arrays import Array, Mask
from sinkcore.color.guided import Guide, evaluate

# In brush radii from a stroke: surely meant within the first, and surely not beyond the second.
CORE, REACH = 0.5, 1.7
BARRIER = 0.02  # a step in color between neighbors that halves their link
NONE_BELOW, ALL_ABOVE = 0.15, 0.65  # of the walk's chance: so kept colors are kept exactly


@dataclass(frozen=True)
class Stroke:
    radius: float  # as a share of the photo's long side
    points: tuple[tuple[float, float], ...]  # as shares of its width and its height
    erases: bool = False


class KeptRegion:
    """The mask of the part of one photo that keeps its colors, at any size of that photo."""

    def __init__(self, photo: Image.Image, strokes: Sequence[Stroke]) -> None:
        guide = Guide(photo, cell=2, grain=0.01)
        sure, possible = (
            _painted(guide.image.size, strokes, *widths)
            for widths in ((CORE, REACH), (REACH, CORE))
        )
        share = _random_walk(guide.colors, sure, possible & ~sure)[None]
        self._fits = guide.fits(share, guide.slopes(share))
        self._fits[:, 3] -= NONE_BELOW
        self._fits /= ALL_ABOVE - NONE_BELOW

    def mask(self, photo: Image.Image) -> Image.Image:
        """The mask at this photo's size: white where it keeps its colors."""
        return evaluate(self._fits, photo)


def _painted(size: tuple[int, int], strokes: Sequence[Stroke], brush: float, eraser: float) -> Mask:
    """Paint the strokes as a mask, with their radii multiplied by `brush` or `eraser`."""
    canvas = Image.new("1", size)
    draw = ImageDraw.Draw(canvas)
    for stroke in strokes:
        radius = stroke.radius * max(size) * (eraser if stroke.erases else brush)
        points = [(x * (size[0] - 1), y * (size[1] - 1)) for x, y in stroke.points]
        draw.line(points, not stroke.erases, max(1, round(2 * radius)))
        for point in points:
            draw.circle(point, radius, not stroke.erases)
    return np.asarray(canvas)


def _random_walk(colors: Array, sure: Mask, unsure: Mask) -> Array:
    """Grady's random walker, which avoids edges: each pixel's chance to end in a sure one."""
    share, free = sure.astype(np.float32).ravel(), np.flatnonzero(unsure)
    if len(free) in (0, unsure.size):
        return np.maximum(sure, unsure).astype(np.float32)
    index, flat = np.arange(sure.size).reshape(sure.shape), colors.reshape(3, -1)
    first = np.r_[index[:-1].ravel(), index[:, :-1].ravel()]
    second = np.r_[index[1:].ravel(), index[:, 1:].ravel()]
    steps = ((flat[:, first] - flat[:, second]).astype(float) ** 2).sum(axis=0)
    weights = 1 / (1 + (steps / BARRIER**2) ** 1.5)
    links = sparse.csr_array((weights, (first, second)), shape=(sure.size, sure.size))
    links = (links + links.T)[free]
    system = sparse.diags_array(links.sum(axis=1)) - links[:, free]
    share[free] = spsolve(system.tocsc(), links @ share, permc_spec="MMD_AT_PLUS_A")
    return share.reshape(sure.shape)
