"""Limits on color casts: changes that look like a fault of the picture, and not like other light.

Daylight varies between blue and amber, so that change looks natural. A green tinge on what was not
green does not, and nor does a colored haze in place of black, or a blue face.
"""

from dataclasses import dataclass

import numpy as np

from sinkcore.arrays import Array
from sinkcore.color.spaces import LUMA, chroma

SHADOW = 0.4  # a color with no channel brighter than this is held back
BLACK_MOVES = 0.3  # the share of its way that black still goes
TINGE = 0.005  # the greenness that any color may gain
DIM = 0.8  # in a photo whose highlights are darker than this, the shadows begin lower too
SKIN_COLOR = 0.6  # the share of its color that skin keeps
SURELY_SKIN = 0.85  # the likeness of pale, yellowish skin
NEARLY_GREY = 0.004, 0.012  # the mean chroma at which a picture is grey, and at which it is not

# Zero for greys, and for the line from azure to brown.
_GREENNESS = np.array([-0.5, 1, -0.5])
# Adds one unit of greenness, at the same brightness.
_GREENING = _GREENNESS - _GREENNESS @ LUMA
_GREENING /= _GREENING @ _GREENNESS


@dataclass(frozen=True)
class Tones:
    """A picture's shadow level and colorfulness, which the rules on casts depend on."""

    shadow: float  # the level below which the photo's colors are its shadows
    colorful: float  # 0 if the new colors are all grey, and then none of the old ones may stay

    @classmethod
    def of(cls, samples: Array, moved: Array) -> "Tones":
        highlights = max(float(np.quantile(samples.max(axis=1), 0.99)), 1 / 255)
        colorful = np.interp(np.linalg.norm(chroma(moved), axis=1).mean(), NEARLY_GREY, (0, 1))
        return cls(SHADOW * min(1, highlights / DIM), float(colorful))


def without_casts(colors: Array, original: Array, tones: Tones) -> Array:
    """Hold `colors` back where `original` is dark or would turn green."""
    share = BLACK_MOVES + (1 - BLACK_MOVES) * np.minimum(original.max(axis=1) / tones.shadow, 1)
    start = original - (1 - tones.colorful) * chroma(original)
    colors = start + share[:, None] * (colors - start)
    excess = np.maximum(colors @ _GREENNESS - _most_greenness(colors, original), 0)
    held: Array = np.clip(colors - np.outer(_GREENING, excess).T, 0, 1)
    return held


def with_warm_skin(colors: Array, original: Array, skin: Array) -> Array:
    """Give `colors` back part of the `original` chroma where that was `skin`, at equal luma."""
    darkening = np.minimum(1, (colors @ LUMA) / np.maximum(original @ LUMA, 1e-6))
    own, new = darkening[:, None] * chroma(original), chroma(colors)
    left = (new * own).sum(axis=1) / np.maximum((own**2).sum(axis=1), 1e-6)
    # Going back toward its own color, and not just adding that, takes the blue out as well.
    back = 1 - (1 - SKIN_COLOR) / (1 - np.minimum(left, SKIN_COLOR))
    back *= np.minimum(skin / SURELY_SKIN, 1)
    warm: Array = np.clip(colors + back[:, None] * (own - new), 0, 1)
    return warm


def _most_greenness(colors: Array, original: Array) -> Array:
    red, green, blue = original.T
    # Leaves have a green that leads both other channels, and that lead may double.
    lead = np.maximum(green - np.maximum(red, blue), 0)
    # Yellow and teal have greenness with no lead. It must fade as they do, or they would end green.
    borrowed = np.maximum(original @ _GREENNESS, 0) - lead
    warmth, warmth_now = red - blue, colors[:, 0] - colors[:, 2]
    left = np.divide(warmth_now, warmth, out=np.zeros_like(warmth), where=warmth != 0)
    most: Array = 2 * lead + borrowed * np.clip(left, 0, 1) + TINGE
    return most
