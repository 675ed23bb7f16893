"""Keeping a photo's detail: what is smoothed is the change in color, and not the picture.

The idea is Rabin, Delon and Gousseau's regularization of transport maps.
"""

import numpy as np
from PIL import Image

from sinkcore.arrays import Array
from sinkcore.color.guided import Guide, evaluate, planes
from sinkcore.color.spaces import LUMA
from sinkcore.color.trend import AffineTrend, without_stretch

CELL = 3  # a window is then about 4% of the long side
GRAIN = 0.06
TEXTURE_GAIN = 1.4  # how much the contrast of a texture may grow
EDGE = 0.1  # from this deviation of its colors on, a window is taken to hold an edge
CALMEST = 0.3  # the share of the windows that is never taken to hold one
TREND_PIXELS = 2_000

_TO_GREY = np.tile(LUMA, (3, 1))


class DetailFilter:
    """An edge-preserving filter of the change in color, for one photo at any of its sizes."""

    def __init__(self, photo: Image.Image) -> None:
        self._guide = Guide(photo, CELL, GRAIN)
        self.small = self._guide.image
        alpha = np.asarray(self.small.convert("RGBA"))[..., 3]
        visible = np.flatnonzero(alpha >= alpha.max() / 2)
        self._some = np.random.default_rng(0).choice(visible, TREND_PIXELS)
        # A photo that is all texture, such as grass, has edges only where it varies more than that.
        calm = float(np.quantile(self._guide.variance, CALMEST))
        self._edge_variance = max(EDGE**2, 2 * calm)

    def apply(self, photo: Image.Image, small_recolored: Image.Image) -> Image.Image:
        """Apply to the photo the change that its small copy got, smoothed between its edges."""
        colors, recolored = self._guide.colors, planes(small_recolored)
        base = self._base(recolored)
        change = recolored - np.einsum("vc,cyx->vyx", base, colors)
        base = base[..., None, None]
        fits = self._guide.fits(change, self._bounded(self._guide.slopes(change), base))
        fits[:, :3] += base
        result = evaluate(fits, photo)
        if photo.mode == "RGBA":
            result.putalpha(photo.getchannel("A"))
        return result

    def _base(self, recolored: Array) -> Array:
        """The matrix that gives fine detail the new hues, and keeps its brightness."""
        before, after = (
            each.reshape(3, -1).T[self._some] for each in (self._guide.colors, recolored)
        )
        # The photo's own hues would tint a grey result.
        slopes = AffineTrend(before.astype(float), after.astype(float)).slopes
        base: Array = _TO_GREY + without_stretch(slopes - _TO_GREY @ slopes)
        return base.astype(np.float32)

    def _bounded(self, slopes: Array, base: Array) -> Array:
        """Limit the slopes so that noise is not amplified, but not at edges, which would glow."""
        guide, matrix = self._guide, slopes + base
        after = np.einsum("vcyx,cdyx,vdyx->yx", matrix, guide.covariance, matrix)
        growth = np.sqrt(np.maximum(after, 0) / (guide.variance + 1e-6)) - 1
        allowed = (TEXTURE_GAIN - 1) * (1 + (guide.variance / self._edge_variance) ** 2)
        bounded: Array = slopes * (allowed / np.maximum(growth, allowed))
        return bounded
