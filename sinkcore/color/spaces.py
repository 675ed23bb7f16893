"""Luma, chroma, likeness to skin, and CIE L*a*b* (D65) without Pillow's rounding to 8 bits."""

import numpy as np

from sinkcore.arrays import Array

_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
_TO_XYZ /= _TO_XYZ.sum(axis=1, keepdims=True)  # relative to white
LUMA = _TO_XYZ[1]
_MIX = np.array([[0.0, 116, 0], [500, -500, 0], [0, 200, -200]])
_BLACK = np.array([16.0, 0, 0])
_KNEE = 6 / 29
_PLATEAU = 0, 1, 1, 0


def to_lab(rgb: Array) -> Array:
    """Convert sRGB, from 0 to 1, to L*a*b*."""
    xyz = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92) @ _TO_XYZ.T
    compressed = np.where(xyz > _KNEE**3, np.cbrt(xyz), xyz / (3 * _KNEE**2) + 4 / 29)
    lab: Array = compressed @ _MIX.T - _BLACK
    return lab


def from_lab(lab: Array) -> Array:
    """Convert L*a*b* to sRGB, clipping the colors outside it."""
    compressed = (lab + _BLACK) @ np.linalg.inv(_MIX).T
    xyz = np.where(compressed > _KNEE, compressed**3, 3 * _KNEE**2 * (compressed - 4 / 29))
    linear = np.clip(xyz @ np.linalg.inv(_TO_XYZ).T, 0, 1)
    rgb: Array = np.where(linear > 0.0031308, 1.055 * linear ** (1 / 2.4) - 0.055, 12.92 * linear)
    return rgb


def chroma(colors: Array) -> Array:
    """Each color less the grey of its brightness."""
    rest: Array = colors - (colors @ LUMA)[:, None]
    return rest


def with_brightness_of(colors: Array, original: Array) -> Array:
    """Give `colors` the luma of `original`, fading toward grey only as far as sRGB requires."""
    luma = (original @ LUMA)[:, None]
    tint = chroma(colors)
    room = np.where(tint > 0, 1 - luma, luma) / np.maximum(abs(tint), 1e-9)
    matched: Array = np.clip(luma + tint * np.minimum(1, room.min(axis=1, keepdims=True)), 0, 1)
    return matched


def likeness_to_skin(rgb: Array) -> Array:
    """Each color's likeness to skin from 0 to 1, by hue and chroma: tones differ in lightness."""
    _, a, b = to_lab(rgb).T
    hue, saturation = np.degrees(np.arctan2(b, a)), np.hypot(a, b)
    by_hue = np.interp(hue, (-20, 30, 85, 125), _PLATEAU)
    likeness: Array = by_hue * np.interp(saturation, (0, 12, 42, 80), _PLATEAU)
    return likeness
