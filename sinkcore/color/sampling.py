"""Samples of an image's colors."""

import numpy as np
from PIL import Image

from sinkcore.arrays import Array
from sinkcore.errors import InputError

POOL = 30  # candidates drawn for each sample


def visible_pixels(image: Image.Image, limit: int, seed: int = 0) -> Array:
    """A random sample of up to `limit` of the image's visible colors, from 0 to 1."""
    pixels = np.asarray(_thinned(image)).reshape(-1, len(image.getbands()))
    if image.mode == "RGBA":
        if not pixels[:, 3].any():  # thinning missed a small visible part, or there is none
            if (box := image.getchannel("A").getbbox()) is None:
                raise InputError("The image is fully transparent, so it has no colors.")
            pixels = np.asarray(image.crop(box)).reshape(-1, 4)
        # The color under a nearly transparent pixel is arbitrary.
        pixels = pixels[pixels[:, 3] > pixels[:, 3].max() // 2, :3]
    if len(pixels) > limit:
        pixels = pixels[np.random.default_rng(seed).choice(len(pixels), limit, replace=False)]
    colors: Array = pixels / 255
    return colors


def _thinned(image: Image.Image) -> Image.Image:
    """Subsample an image to about two megapixels at most. Averaging would invent colors."""
    step = (image.width * image.height / 2e6) ** 0.5
    if step <= 1:
        return image
    size = max(1, round(image.width / step)), max(1, round(image.height / step))
    return image.resize(size, Image.Resampling.NEAREST)


def sample_colors(image: Image.Image, count: int, seed: int = 0) -> Array:
    """A stratified sample of `count` of the image's colors, or all if it has fewer pixels.

    Evenly spaced along a space-filling curve through a larger random pool, so that each region of
    color space gets its fair share. Plain random samples would add their noise to the map.
    """
    pool = visible_pixels(image, POOL * count, seed)
    if len(pool) <= count:
        return pool
    bits = np.unpackbits(np.rint(pool * 255).astype(np.uint8)[:, :, None], axis=2)
    morton = bits.transpose(0, 2, 1).reshape(-1, 24) @ (1 << np.arange(23, -1, -1))
    chosen = ((np.arange(count) + 0.5) * len(pool) / count).astype(int)
    samples: Array = pool[np.argsort(morton, kind="stable")[chosen]]
    return samples
