"""The smooth map leaves none of the content's own colors behind."""

import numpy as np
import pytest
from PIL import Image

import sinkcore as sc
from sinkcore.color.spaces import to_lab
from sinkui import samples
from tests.sinkcore.color.test_detail import halves, noisy
from tests.sinkcore.color.test_transfer import photo, pixels

GUARDED = {"tau": 0.5, "keep_detail": True, "avoid_casts": True, "warm_skin": True}


def recolored(content, palette, **options):
    return pixels(sc.transfer_colors(content, palette, samples=300, **options).image)


@pytest.mark.parametrize("options", [{}, {"space": "lab"}, {"keep_detail": True}, GUARDED], ids=str)
@pytest.mark.parametrize("name", ["sunset", "astronaut"])
def test_a_grey_palette_gives_grey(name, options):
    assert np.ptp(recolored(photo(name), photo("peaks").convert("L"), **options), axis=2).max() <= 3


@pytest.mark.parametrize("keep_detail", [False, True])
def test_a_palette_of_one_hue_gives_that_hue(keep_detail):
    grey = pixels(photo("peaks").convert("L"))[..., None] * 0.6
    sepia = Image.fromarray((np.add(grey, (70, 50, 20))).round().astype(np.uint8))
    result = recolored(photo("brushes"), sepia, keep_detail=keep_detail)
    unclipped = result[(result.min(axis=2) > 0) & (result.max(axis=2) < 255)]
    assert abs(np.diff(unclipped) - (-20, -30)).max() <= 3


@pytest.mark.parametrize("name", samples.PHOTOS)
def test_a_darkened_photo_regains_its_contrast(name):
    original = photo(name)
    result = recolored(original.point(lambda level: round(level / 8)), original)
    assert result.std() == pytest.approx(pixels(original).std(), rel=0.07)
    assert abs(result - pixels(original)).mean() < 6


def test_a_dark_photo_is_not_all_shadow():
    original = photo("sunset")
    result = recolored(original.point(lambda level: round(level / 8)), original, avoid_casts=True)
    assert result.std() > 0.9 * pixels(original).std()


def test_a_color_that_no_sample_has_is_not_stretched_out_of_range():
    dull = noisy(halves((120, 120, 120), (135, 135, 135), (300, 200)), 1)
    dull.putpixel((0, 0), (200, 200, 200))
    result = recolored(dull, halves((90, 90, 90), (135, 135, 135), (300, 200)))
    assert 135 < result[0, 0].max() < 245


# Light to dark, from the Monk Skin Tone Scale (Ellis Monk and Google, CC BY 4.0).
@pytest.mark.parametrize("skin", ["#eadaba", "#d7bd96", "#a07e56", "#825c43", "#604134"])
@pytest.mark.parametrize("mapping", ["smooth", "nearest"])
def test_skin_stays_warm_where_a_wall_turns_blue(skin, mapping):
    pair = halves(skin, (120, 120, 130), (200, 100)), Image.new("RGB", (9, 9), (90, 130, 190))

    def yellowness(**options):
        return to_lab(recolored(*pair, mapping=mapping, **options)[50, [10, 190]] / 255)[:, 2]

    face, wall = yellowness(warm_skin=True)
    assert face > 2 and wall < -25 and yellowness()[0] < -25


def test_a_photo_that_is_all_texture_gains_little_grain():
    rough = noisy(Image.new("RGB", (300, 200), "grey"), 35)
    harsh = Image.linear_gradient("L").convert("RGB")
    after = recolored(rough.convert("L"), harsh, keep_detail=True)
    assert after.std() < 1.8 * pixels(rough.convert("L")).std()
