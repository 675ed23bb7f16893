"""Color maps that extend the samples' new colors to every color."""

from dataclasses import dataclass
from functools import cache

import numpy as np
from PIL import Image, ImageFilter
from scipy.spatial import KDTree

from sinkcore import validation
from sinkcore.arrays import Array, row_blocks
from sinkcore.color.casts import Tones, with_warm_skin, without_casts
from sinkcore.color.spaces import likeness_to_skin, with_brightness_of
from sinkcore.color.trend import AffineTrend
from sinkcore.errors import InputError

SKIN_KEPT = 0.75  # not all, or a face would look pasted in
SIZE = 33
_AXIS = np.linspace(0, 1, SIZE)
# Red varies fastest, as both Pillow and the .cube format expect.
NODES = np.stack(np.meshgrid(_AXIS, _AXIS, _AXIS, indexing="ij")[::-1], axis=-1).reshape(-1, 3)
# With each channel in one piece of memory, the work on a table takes half the time.
NODES = np.asfortranarray(NODES, np.float32)
WIDE_SAMPLES = 250  # enough for the wide kernel


@dataclass(frozen=True)
class Look:
    """The choices that change the picture without changing the plan."""

    mapping: str = "smooth"
    strength: float = 1.0
    smoothness: float = 0.04
    keep_brightness: bool = False
    keep_detail: bool = False
    keep_skin: bool = False
    avoid_casts: bool = False
    warm_skin: bool = False

    def __post_init__(self) -> None:
        if self.mapping not in ("smooth", "nearest"):
            raise InputError(f"mapping must be 'smooth' or 'nearest', not {self.mapping!r}.")
        validation.number("smoothness", self.smoothness)
        if self.strength not in (0, 1):
            validation.number("strength", self.strength, 0, 1)

    def finish(self, original: Array, moved: Array, tones: Tones | None = None) -> Array:
        """Apply the look to `moved` colors. Without `tones`, they count as the picture's sample."""
        moved, tones = np.clip(moved, 0, 1), tones or Tones.of(original, moved)
        if self.avoid_casts:
            moved = without_casts(moved, original, tones)
        if self.warm_skin:
            moved = with_warm_skin(moved, original, tones.colorful * _skin(original))
        if self.keep_brightness:
            moved = with_brightness_of(moved, original)
        if self.keep_skin:
            moved = moved + SKIN_KEPT * _skin(original)[:, None] * (original - moved)
        return original + self.strength * (moved - original)


def _skin(colors: Array) -> Array:
    return _skin_of_nodes() if colors is NODES else likeness_to_skin(colors)


@cache
def _skin_of_nodes() -> Array:
    return likeness_to_skin(NODES).astype(np.float32)


class SmoothMap:
    """A look-up table: the samples' best affine map, plus a Gaussian average of its residuals.

    Averaging all of the motion would shift similar colors alike, and so keep the differences
    between them: tints under a grey palette, and the low contrast of a dark photo.
    """

    def __init__(self, samples: Array, moved: Array, look: Look) -> None:
        trend = AffineTrend(samples, moved)
        values = np.column_stack([moved - trend(samples), np.ones(len(samples))])
        # Faint wider kernels carry the map smoothly across colors that no sample is near.
        total = _blur(samples, values, look.smoothness)
        step = -(-len(samples) // WIDE_SAMPLES)
        total += 1e-4 * step * _blur(samples[::step], values[::step], max(0.15, look.smoothness))
        total[:, 3] += 1e-9
        mapped = trend(NODES) + total[:, :3] / total[:, 3:]
        self.table = look.finish(NODES, mapped, Tones.of(samples, moved))

    def apply(self, image: Image.Image) -> Image.Image:
        return image.filter(
            ImageFilter.Color3DLUT(SIZE, np.ascontiguousarray(self.table, np.float32))
        )

    def cube(self) -> str:
        lines = [f"{r:.6f} {g:.6f} {b:.6f}" for r, g, b in self.table.tolist()]
        return "\n".join(['TITLE "Sinkhorn Lab"', f"LUT_3D_SIZE {SIZE}", *lines, ""])


def _blur(samples: Array, values: Array, width: float) -> Array:
    """Σ_s values_s · exp(−|node − s|²/2w²) at each node. The kernel splits by channel."""
    z = (_AXIS[:, None] - samples.T[:, None, :]) ** 2 / (2 * width**2)
    red, green, blue = np.where(z < 25, np.exp(-np.minimum(z, 25)), 0).astype(np.float32)
    plane = (blue[:, None] * green).reshape(SIZE**2, -1)
    line = (red.T[:, :, None] * values[:, None, :].astype(np.float32)).reshape(len(samples), -1)
    blurred: Array = (plane @ line).reshape(SIZE**3, -1)
    return np.asfortranarray(blurred)


class NearestMap:
    """The paper's map: each pixel takes the new color of its nearest sample."""

    def __init__(self, image: Image.Image, samples: Array) -> None:
        self.image, self._samples = image, samples
        pixels = np.asarray(image).reshape(-1, len(image.getbands()))
        self.index = np.empty(len(pixels), np.int32)
        packed = np.zeros(1 << 24, bool)
        for part in row_blocks(len(pixels), 1):
            self.index[part] = pixels[part, :3] @ np.array([1 << 16, 1 << 8, 1], np.int32)
            packed[self.index[part]] = True
        # A photo has far fewer colors than pixels, so work on those.
        codes = np.flatnonzero(packed)
        rank = np.zeros(1 << 24, np.int32)
        rank[codes] = np.arange(len(codes))
        for part in row_blocks(len(pixels), 1):
            self.index[part] = rank[self.index[part]]
        self.colors = np.column_stack([(codes >> s).astype(np.uint8) for s in (16, 8, 0)])
        tree = KDTree(samples * 255)
        self.nearest = np.concatenate(
            [tree.query(self.colors[part])[1] for part in row_blocks(len(codes), 1)]
        )

    def apply(self, moved: Array, look: Look) -> Image.Image:
        new, tones = np.empty_like(self.colors), Tones.of(self._samples, moved)
        for part in row_blocks(len(new), 1):
            new[part] = np.rint(
                255 * look.finish(self.colors[part] / 255, moved[self.nearest[part]], tones)
            )
        pixels = np.empty((len(self.index), 3), np.uint8)
        for part in row_blocks(len(pixels), 1):
            pixels[part] = new[self.index[part]]
        result = Image.fromarray(pixels.reshape(self.image.height, self.image.width, 3))
        if self.image.mode == "RGBA":
            result.putalpha(self.image.getchannel("A"))
        return result
