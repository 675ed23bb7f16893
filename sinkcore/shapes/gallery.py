"""Shapes and histograms to blend, drawn from formulas so that they fit a grid of any size."""

from collections.abc import Callable

import numpy as np
from PIL import Image, ImageDraw

from sinkcore.arrays import Array, Mask

SIDE = 128
FINER = 4  # shapes are drawn this much larger and reduced, which softens their edges


def _polygon(x: Array, y: Array, corners: Array) -> Mask:
    """The mask of a polygon whose corners are complex numbers."""
    image = Image.new("1", x.shape)
    pixels = (corners.conj() + 1 + 1j) * (len(x) - 1) / 2
    ImageDraw.Draw(image).polygon([(z.real, z.imag) for z in pixels], fill=1)
    return np.array(image)


def _star(x: Array, y: Array) -> Mask:
    turns = np.exp(2j * np.pi * np.arange(10) / 10)
    return _polygon(x, y, 1j * np.tile([0.86, 0.36], 5) * turns - 0.08j)


def _heart(x: Array, y: Array) -> Mask:
    t = np.linspace(0, 2 * np.pi, 200)
    height = 13 * np.cos(t) - 5 * np.cos(2 * t) - 2 * np.cos(3 * t) - np.cos(4 * t)
    return _polygon(x, y, (16 * np.sin(t) ** 3 + 1j * (height + 2.5)) / 20)


def _disc(x: Array, y: Array, radius: float) -> Mask:
    return np.hypot(x, y) < radius


def _spiral(x: Array, y: Array) -> Mask:
    t = np.linspace(0.6, 4 * np.pi, 200)
    outer, inner = ((0.058 * t + width) * np.exp(1j * t) for width in (0.15, 0.0))
    return _polygon(x, y, np.r_[outer, inner[::-1]] - 0.08 + 0.08j)


# Where each is, on the square from −1 to 1 with y upward.
SHAPES: dict[str, Callable[[Array, Array], Mask]] = {
    "star": _star,
    "ring": lambda x, y: _disc(x, y, 0.8) & ~_disc(x, y, 0.52),
    "heart": _heart,
    "cross": lambda x, y: (np.minimum(abs(x), abs(y)) < 0.2) & (np.maximum(abs(x), abs(y)) < 0.8),
    "moon": lambda x, y: _disc(x - 0.1, y, 0.8) & ~_disc(x - 0.48, y - 0.14, 0.68),
    "spiral": _spiral,
    "dots": lambda x, y: _disc(abs(x) - 0.52, abs(y) - 0.52, 0.27),
    "square": lambda x, y: np.maximum(abs(x), abs(y)) < 0.6,
    "left-disc": lambda x, y: _disc(x + 0.58, y + 0.58, 0.26),
    "right-disc": lambda x, y: _disc(x - 0.58, y - 0.58, 0.26),
}


def _bell(x: Array, middle: float, deviation: float) -> Array:
    heights: Array = np.exp(-(((x - middle) / deviation) ** 2) / 2)
    return heights


# Their heights on the interval from 0 to 1.
HISTOGRAMS: dict[str, Callable[[Array], Array]] = {
    "left-bell": lambda x: _bell(x, 0.2, 0.04),
    "two-bells": lambda x: _bell(x, 0.66, 0.03) + 0.6 * _bell(x, 0.86, 0.035),
    "block": lambda x: 1.0 * (abs(x - 0.45) < 0.12),
    "ramp": lambda x: np.where(x < 0.95, np.maximum(x - 0.55, 0), 0),
    "right-bell": lambda x: _bell(x, 0.8, 0.04),
    "wide-bell": lambda x: _bell(x, 0.5, 0.13),
    "comb": lambda x: 1.0 * (abs(x - 0.3) < 0.25) * (x % 0.2 > 0.07) * (x % 0.2 < 0.13),
}


def shape(name: str, side: int = SIDE) -> Array:
    """Draw a shape of the Shapes page, from 0 outside it to 1 inside. The first row is the top.

    Args:
        name: Its name in that page's link, such as "star".
        side: The picture's width and height, in pixels.
    """
    line = np.linspace(-1, 1, FINER * side)
    inside = SHAPES[name](*np.meshgrid(line, -line))
    coverage: Array = inside.reshape(side, FINER, side, FINER).mean(axis=(1, 3))
    return coverage


def histogram(name: str, bins: int = SIDE) -> Array:
    """The heights of a histogram of the Shapes page.

    Args:
        name: Its name in that page's link.
        bins: The number of bins.
    """
    return HISTOGRAMS[name](np.linspace(0, 1, bins))
