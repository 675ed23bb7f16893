"""Scores of a color transfer (distance, structure and grain), and three classic baselines."""

from typing import NamedTuple

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter, uniform_filter

from sinkcore.arrays import Array
from sinkcore.color.sampling import visible_pixels
from sinkcore.color.spaces import LUMA, from_lab, to_lab
from sinkcore.quantiles.reference import directions

PIXELS = 10_000
FLATTEST = 0.3  # the share of a photo in which grain is measured
ROUNDING = 1 / 255 / 12**0.5  # the grain that any gradient has in 8 bits
_RANKS = (np.arange(500) + 0.5) / 500


class PaletteDistance:
    """Sliced 2-Wasserstein distance in RGB (0 to 1), on pixels drawn apart from the solver's."""

    def __init__(self, palette: Image.Image) -> None:
        self.palette = _pixels(palette)
        self._target = _projected_quantiles(self.palette)

    def to_colors(self, colors: Array) -> float:
        return float(np.sqrt(((_projected_quantiles(colors) - self._target) ** 2).mean()))

    def to_image(self, image: Image.Image) -> float:
        return self.to_colors(_pixels(image))


class TransferScores(NamedTuple):
    distance: float  # to the palette
    structure: float  # the SSIM of gradient sizes against the photo's: 1 if its edges are unchanged
    grain: float  # the factor by which fine detail has grown in the photo's flattest parts


class Judge:
    """Scores recolorings of one photo toward one palette. They must have the photo's size."""

    def __init__(self, photo: Image.Image, palette: Image.Image) -> None:
        self.photo, self._distance, self._edges = photo, PaletteDistance(palette), _edges(photo)
        busy = uniform_filter(self._edges, 9)
        visible = np.asarray(photo.convert("RGBA"))[..., 3]
        self._visible = visible > visible.max() // 2
        self._flat = self._visible & (busy <= np.quantile(busy[self._visible], FLATTEST))
        self._grain = self._fine_detail(photo)

    def __call__(self, image: Image.Image) -> TransferScores:
        structure = ssim(self._edges, _edges(image), span=0.5)[self._visible].mean()
        grain = self._fine_detail(image) / self._grain
        return TransferScores(self._distance.to_image(image), float(structure), grain)

    def by_baseline(self, name: str) -> Image.Image:
        pixels = np.array(self.photo)
        colors = pixels[self._visible, :3] / 255
        pixels[self._visible, :3] = np.rint(255 * BASELINES[name](colors, self._distance.palette))
        return Image.fromarray(pixels)

    def _fine_detail(self, image: Image.Image) -> float:
        colors = np.asarray(image, np.float32)[..., :3] / 255
        fine = (colors - gaussian_filter(colors, (2, 2, 0)))[self._flat]
        return max(float(np.sqrt((fine**2).mean())), ROUNDING)


def _edges(image: Image.Image) -> Array:
    grey = np.asarray(image.convert("RGB")) @ LUMA / 255
    sizes: Array = np.hypot(*np.gradient(np.pad(grey, 1, "edge")))[1:-1, 1:-1]
    return sizes


def ssim(x: Array, y: Array, span: float) -> Array:
    """The structural similarity (Wang et al.) around each pixel, for values within `span`."""
    mx, my, xx, yy, xy = (uniform_filter(each, 7) for each in (x, y, x * x, y * y, x * y))
    c1, c2 = (0.01 * span) ** 2, (0.03 * span) ** 2
    levels = (2 * mx * my + c1) / (mx**2 + my**2 + c1)
    index: Array = levels * (2 * (xy - mx * my) + c2) / (xx - mx**2 + yy - my**2 + c2)
    return index


def _pixels(image: Image.Image) -> Array:
    return visible_pixels(image, PIXELS, seed=987_654)


def _projected_quantiles(colors: Array) -> Array:
    projected = np.sort((directions(3, 64) @ colors.T).astype(np.float32), axis=1)
    return projected[:, (_RANKS * len(colors)).astype(int)]


def match_histograms(colors: Array, palette: Array) -> Array:
    """Match each RGB channel's histogram to the palette's. Equal values take their middle rank."""
    channels = []
    for own, target in zip(colors.T, palette.T, strict=True):
        _, inverse, counts = np.unique(own, return_inverse=True, return_counts=True)
        channels.append(np.quantile(target, (counts.cumsum() - counts / 2) / len(own))[inverse])
    return np.column_stack(channels)


def match_mean_and_deviation(colors: Array, palette: Array) -> Array:
    """Match the palette's mean and standard deviation in L*a*b* (Reinhard et al., 2001)."""
    own, target = to_lab(colors), to_lab(palette)
    scale = target.std(axis=0) / np.maximum(own.std(axis=0), 0.1)
    return from_lab((own - own.mean(axis=0)) * scale + target.mean(axis=0))


def match_mean_and_covariance(colors: Array, palette: Array) -> Array:
    """Pitié and Kokaram's linear Monge-Kantorovich map: transport between fitted Gaussians."""
    own, target = (np.cov(c.T, bias=True) + 1e-8 * np.eye(3) for c in (colors, palette))
    root, inverse = _power(own, 0.5), _power(own, -0.5)
    matrix = inverse @ _power(root @ target @ root, 0.5) @ inverse
    moved: Array = np.clip((colors - colors.mean(axis=0)) @ matrix + palette.mean(axis=0), 0, 1)
    return moved


def _power(matrix: Array, exponent: float) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    raised: Array = vectors * np.maximum(values, 1e-20) ** exponent @ vectors.T
    return raised


BASELINES = {
    "Reinhard": match_mean_and_deviation,
    "Histograms": match_histograms,
    "Linear map": match_mean_and_covariance,
}
