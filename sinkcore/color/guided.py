"""Smoothing along a photo's own edges: the guided filter, in He and Sun's fast form.

Around each place, the filter fits an affine function of the photo's color to what is being smoothed
(arXiv:1505.00996). The fits are made on a small copy and serve the photo at any size, so a preview
and a download agree, and no temporary is as large as the photo.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from PIL import Image
from scipy.ndimage import uniform_filter

from sinkcore.arrays import Array, Indices

GUIDE_SIDE = 400  # pixels along the small copy
# Cells along the square that a fit looks at, and along the one over which fits are averaged. The
# first is wider, or a pixel would get a share of a fit that saw only the far side of its edge.
WINDOW, AVERAGED = 5, 3
STRIP_PIXELS = 30_000  # few enough to stay in the processor's cache


class Guide:
    """A guided filter's guide: a small copy of a photo, with its local means and covariances.

    It has one fit for each square of `cell` pixels of the copy. A contrast well below `grain` is
    smoothed over, and one well above it is an edge.
    """

    def __init__(self, photo: Image.Image, cell: int, grain: float) -> None:
        self._cell, scale = cell, GUIDE_SIDE / cell / max(photo.size)
        width, height = (cell * max(1, round(side * scale)) for side in photo.size)
        # Blending would invent colors along each edge, and their own change would make a halo.
        self.image = photo.resize((width, height), Image.Resampling.NEAREST)
        self.colors = planes(self.image)
        # The color under a transparent pixel is arbitrary, so it has next to no say.
        alpha = np.asarray(self.image.convert("RGBA"), np.float32)[..., 3]
        self._weights = np.maximum(alpha / 255, 1e-6)
        self._cell_weights = self._cells(self._weights)
        self._mean = self._around(self.colors)
        self.covariance = self._covariance(self.colors, self._mean)
        self.variance = np.maximum(np.trace(self.covariance), 0)
        # Holding the slopes back is what smooths. At an edge it would leave a halo, so it fades.
        ridge = grain**4 / (grain**2 + self.variance)
        held = self.covariance.transpose(2, 3, 0, 1) + ridge[..., None, None] * np.eye(3)
        self._inverse = np.linalg.inv(held).astype(np.float32)

    def slopes(self, values: Array) -> Array:
        """Each cell's regression slopes of each plane of `values` on the small copy's colors."""
        covariance = self._covariance(values, self._around(values))
        slopes: Array = np.einsum("yxcd,vdyx->vcyx", self._inverse, covariance)
        return slopes

    def fits(self, values: Array, slopes: Array) -> Array:
        """The slopes, and the offsets that keep each window's mean, averaged over the windows."""
        offsets = self._around(values) - (slopes * self._mean).sum(axis=1)
        fits = np.concatenate([slopes, offsets[:, None]], axis=1)
        return self._mean_of(fits * self._cell_weights, AVERAGED)

    def _covariance(self, values: Array, mean: Array) -> Array:
        return self._around(values[:, None] * self.colors) - mean[:, None] * self._mean

    def _around(self, values: Array) -> Array:
        """The mean in the window around each cell."""
        return self._mean_of(self._cells(values * self._weights), WINDOW)

    def _mean_of(self, weighted: Array, cells: int) -> Array:
        blur = partial(uniform_filter, size=cells, axes=(-2, -1))
        mean: Array = blur(weighted) / blur(self._cell_weights)
        return mean

    def _cells(self, values: Array) -> Array:
        step = self._cell
        rows = sum(values[..., k::step, :] for k in range(1, step)) + values[..., ::step, :]
        return sum(rows[..., k::step] for k in range(1, step)) + rows[..., ::step]


def planes(image: Image.Image) -> Array:
    """An image's red, green and blue planes, from 0 to 1."""
    colors: Array = np.array([np.asarray(band) for band in image.split()[:3]], np.float32)
    colors /= 255
    return colors


def evaluate(fits: Array, photo: Image.Image) -> Image.Image:
    """The fitted functions of the photo's colors, as a picture of one band or three."""
    result = Image.new("RGB" if len(fits) == 3 else "L", photo.size)
    for top, local in _enlarged(255 * fits, *photo.size):
        local[:, :3] *= planes(photo.crop((0, top, photo.width, top + local.shape[2])))
        values = local.sum(axis=1) + 0.5
        bands = np.clip(values, 0, 255, out=values).astype(np.uint8)
        result.paste(Image.merge(result.mode, [Image.fromarray(b) for b in bands]), (0, top))
    return result


def _enlarged(fits: Array, width: int, height: int) -> Iterator[tuple[int, Array]]:
    """Strips of the fits, interpolated between the cells' centers, and the top row of each."""
    left, share = _among(fits.shape[-1], width)
    right = np.minimum(left + 1, fits.shape[-1] - 1)
    # `take` keeps each row in one piece of memory, where an index would scatter it.
    wide = fits.take(left, axis=-1) * (1 - share) + fits.take(right, axis=-1) * share
    above, share = _among(fits.shape[-2], height)
    step = max(1, STRIP_PIXELS // width)
    for top in range(0, height, step):
        places = above[top : top + step] + share[top : top + step]
        near = np.arange(above[top], int(np.ceil(places[-1])) + 1)
        mix = np.maximum(0, 1 - abs(places[:, None] - near)).astype(np.float32)
        yield top, mix @ wide[..., near[0] : near[-1] + 1, :]


def _among(cells: int, pixels: int) -> tuple[Indices, Array]:
    """Each pixel's preceding cell center, and its fraction of the way to the next."""
    place = np.clip((np.arange(pixels) + 0.5) * cells / pixels - 0.5, 0, cells - 1)
    return place.astype(np.intp), (place % 1).astype(np.float32)
