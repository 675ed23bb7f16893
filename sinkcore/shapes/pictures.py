"""Extract a picture's shape as a density, whatever the colors of its ink and its background."""

import numpy as np
from PIL import Image
from scipy import ndimage

from sinkcore.arrays import Array, Mask
from sinkcore.errors import InputError
from sinkcore.shapes.gallery import SIDE

WORKING_SIDE = 512
FILLED = 0.84  # of the grid's side: the rest is room for the blur
FAINTEST = 0.03  # a difference from the ground, in RGB from 0 to 1, that is more than its grain
BUSY = 0.06  # if the ground itself varies by more, the picture has none
ALIKE = 0.25  # two colors nearer than this can be one paper, in more light and in less
PALE = 0.4  # paper has more of red, of green and of blue
STRAY = 0.002  # of the ink: specks beyond this on any side are cut off
RIM = 0.04  # of the shorter side: where the ground is looked for first
TABLE = 0.2  # of the rim
LITTLE = 0.04  # of the ink
SHARP = 0.75  # of a letter's border is a step in color; a highlight fades instead
SHEET = 0.25, 0.8  # the least that a sheet of paper fills of the picture, and of its own box


def shape_of(image: Image.Image, name: str, side: int = SIDE) -> tuple[Array, str]:
    """A picture's shape as a centered density, and a notice for the user if that was a guess.

    Raises InputError, with the picture's `name`, if it is blank.
    """
    pixels = np.asarray(image.convert("RGBA"), float) / 255
    pixels = pixels[_box(pixels[..., 3], 0.0)]
    colors, opacity = pixels[..., :3], pixels[..., 3]
    seen = opacity > opacity.max() / 2
    if seen.mean() < 0.9:  # its outline is the shape, and more than rounded corners
        return _fitted(_outline(opacity, colors, seen), side), ""
    ink = _ink(colors, seen)
    if ink is None:
        darkness = opacity * (1 - colors.mean(axis=2))
        note = (
            f"{name} has no plain background, so its darker parts count as more mass. If it shows "
            "a drawing, crop it to the paper."
        )
        return _fitted((darkness - darkness.min()) ** 2 + 1e-9, side), note
    if (sheet := _sheet(ink, colors)) is not None:
        written = _ink(colors, sheet)
        ink = written if written is not None and written.any() else ink
    if not ink.any() and seen.shape != image.size[::-1]:  # a plain patch on a clear ground
        return _fitted(opacity, side), ""
    if not ink.any():
        raise InputError(f"{name} is blank: nothing in it stands out from its background.")
    if not seen.all() and _is_trim(ink, seen):
        note = f"{name} is read by its outline. To use a mark on it instead, crop it to that mark."
        return _fitted(_outline(opacity, colors, seen), side), note
    if _runs_off(ink):
        note = f"The shape in {name} runs off its edge, so check that it is the part you meant."
        return _fitted(ink, side), note
    return _fitted(ink, side), ""


def _is_trim(ink: Array, seen: Mask) -> bool:
    """Whether an icon's marks only decorate it, as a folder's tab or a page's folded corner do."""
    little = LITTLE * ink.sum()
    return bool(ink[~_shrunk(seen)].sum() > little or ink[_middle(ink.shape)].sum() < little)


def _runs_off(ink: Array) -> bool:
    """Whether more than specks reach the border, as a horizon does under a plain sky."""
    patches, _ = ndimage.label(ink > 0)
    reaching = np.concatenate([patches[0], patches[-1], patches[:, 0], patches[:, -1]])
    return bool(ink[np.isin(patches, reaching)].sum() > LITTLE * ink.sum())


def _middle(shape: tuple[int, ...]) -> tuple[slice, ...]:
    return tuple(slice(length // 4, -length // 4) for length in shape)


def _outline(opacity: Array, colors: Array, seen: Mask) -> Array:
    """A logo's opacity, less what lies wholly inside it in another color: the letter on a badge."""
    past_fringe, inside = (ndimage.minimum_filter(seen, size, mode="constant") for size in (3, 7))
    if not inside.any():
        return opacity
    edge = past_fringe & ~inside
    distance = abs(colors - np.median(colors[edge], axis=0)).max(axis=2)
    patches, count = ndimage.label((distance > ALIKE) & past_fringe)
    border = (patches > 0) & ~ndimage.binary_erosion(patches > 0)
    across = 3 + 2 * (max(seen.shape) // 200)  # a larger picture spreads a step over more pixels
    step = ndimage.morphological_gradient(distance, across) > ALIKE / 2
    length, sharp = (
        np.bincount(patches[at], minlength=count + 1) for at in (border, border & step)
    )
    written = sharp > SHARP * length
    written[patches[edge]] = False
    return np.where(written[patches], 0.0, opacity)


def _ink(colors: Array, seen: Mask) -> Array | None:
    """Each `seen` pixel's ink, from 0 on the background to 1. None if no background is plain."""
    if not seen.any():
        return None
    rim = seen & ~_shrunk(seen)
    distance = _from_ground(colors, seen, rim)
    if (table := _table(distance > ALIKE / 2, rim)).any():
        written = _ink(colors, _shrunk(seen & ~table))
        if written is not None and written.any():
            return written
    grain = float(np.median(distance[rim]))
    if grain > BUSY:
        return None
    marks = np.where(distance > max(FAINTEST, 4 * grain), distance, 0)
    # Ink is a few pixels wide, or strong, and so stays when it is blurred.
    if ndimage.uniform_filter(marks, 3).max() <= max(FAINTEST, 6 * grain):
        return np.zeros_like(marks)
    solid = np.percentile(marks[marks > marks.max() / 4], 75)
    ink: Array = np.clip((marks - solid / 3) / (solid / 2), 0, 1)
    return ink


def _table(marked: Mask, rim: Mask) -> Mask:
    """The table beside the paper: patches that cover much of the rim and none of the middle."""
    patches, count = ndimage.label(marked)
    beside = np.bincount(patches[rim], minlength=count + 1) > TABLE * rim.sum()
    beside[patches[_middle(rim.shape)]] = beside[0] = False
    table: Mask = beside[patches]
    return table


def _shrunk(region: Mask) -> Mask:
    reach = max(1, round(RIM * min(region.shape)))
    inner: Mask = ndimage.minimum_filter(region, 2 * reach + 1, mode="constant")
    return inner


def _from_ground(colors: Array, seen: Mask, rim: Mask) -> Array:
    """Each pixel's distance in color from the background.

    That is a smooth surface, as paper is under a lamp. It is fitted to the rim, and then to
    all that is like it.
    """
    y, x = np.meshgrid(*(np.linspace(-1, 1, size) for size in seen.shape), indexing="ij")
    for part in seen, rim:  # the commonest color, unless the rim has little of it
        distance: Array = abs(colors - np.median(colors[part], axis=0)).max(axis=2)
        if (distance[rim] < ALIKE).mean() > 1 / 3:
            break
    ground = rim & (distance <= np.median(distance[rim]).clip(max=max(ALIKE, distance[rim].min())))
    for degree in 1, 3, 3, 3:  # a plane first: a rim says little of a curve within it
        terms = np.dstack([x**i * y**j for i in range(degree + 1) for j in range(degree + 1 - i)])
        surface = terms @ np.linalg.lstsq(terms[ground], colors[ground], rcond=1e-6)[0]
        distance = abs(colors - surface).max(axis=2) * seen
        ground = seen & (distance <= max(FAINTEST, 3 * np.median(distance[rim])))
    return distance


def _sheet(ink: Array, colors: Array) -> Mask | None:
    """The inside of a light sheet of paper on a darker table, or None if the ink is no sheet."""
    region = ndimage.binary_fill_holes(ink > 0)
    if not SHEET[0] < region.mean() < 1 or region[_box(1.0 * region, STRAY)].mean() < SHEET[1]:
        return None
    inside = _shrunk(region)
    pale = inside.any() and np.median(colors[inside].min(axis=1)) > PALE
    return inside if pale and colors[region].mean() > colors[~region].mean() else None


def _box(ink: Array, stray: float) -> tuple[slice, ...]:
    spans = []
    for other in 1, 0:
        below = np.cumsum(ink.sum(axis=other))
        first = np.searchsorted(below, stray * below[-1], "right")
        spans.append(slice(first, np.searchsorted(below, (1 - stray) * below[-1]) + 1))
    return tuple(spans)


def _fitted(ink: Array, side: int) -> Array:
    """Crop the ink, and scale it to fill most of a square."""
    core = _box(ink, STRAY)
    margin = max(span.stop - span.start for span in core) // 10  # so that thin tips are kept
    ink = ink[tuple(slice(max(span.start - margin, 0), span.stop + margin) for span in core)]
    ink = ink[_box(ink, 0.0)]
    scale = FILLED * side / max(ink.shape)
    height, width = (max(1, round(scale * length)) for length in ink.shape)
    image = Image.fromarray(ink.astype(np.float32))
    small = np.asarray(image.resize((width, height), Image.Resampling.BILINEAR), float)
    top, left = (side - height) // 2, (side - width) // 2
    density = np.zeros((side, side))
    density[top : top + height, left : left + width] = small
    return density
