"""The page's looks turn nothing green and leave black dark, as scikit-image's Lab judges."""

import numpy as np
import pytest
from PIL import Image
from skimage.color import rgb2lab

import sinkcore as sc
from benchmarks.quality import OURS
from sinkui import samples

LAWN = Image.new("RGB", (9, 9), (90, 170, 50))


def recolored(color, palette, **options):
    result = sc.transfer_colors(Image.new("RGB", (9, 9), color), palette, **options)
    return rgb2lab(np.asarray(result.image))[4, 4]


@pytest.mark.parametrize("look", ["Natural", "Portrait"])
def test_autumn_does_not_turn_the_astronaut_green(look):
    photo = samples.photo("astronaut").resize((200, 200))

    def turned_green(**options):
        result = sc.transfer_colors(photo, samples.photo("autumn"), **OURS[look] | options)
        before, after = (rgb2lab(np.asarray(image))[..., 1] for image in (photo, result.image))
        return np.mean((before > -2) & (after < -5))

    assert turned_green() < 0.002 and turned_green(avoid_casts=False) > 0.05


@pytest.mark.parametrize("color", ["#6b4a2b", "#d7bd96", "#604134", "#808080", "#c02030", "black"])
@pytest.mark.parametrize("mapping", ["smooth", "nearest"])
def test_a_lawn_turns_nothing_else_green(color, mapping):
    assert recolored(color, LAWN, mapping=mapping)[1] < -40
    assert recolored(color, LAWN, mapping=mapping, avoid_casts=True)[1] > -2


@pytest.mark.parametrize(
    ("color", "palette"),
    [((110, 170, 70), (90, 170, 50)), ((128, 128, 128), (60, 110, 190)), ("white", (230, 130, 60))],
)
def test_green_may_be_greener_and_any_light_bluer_or_warmer(color, palette):
    reached = recolored(color, Image.new("RGB", (9, 9), palette), avoid_casts=True)
    np.testing.assert_allclose(reached, rgb2lab(np.uint8([palette]))[0], atol=1)


@pytest.mark.parametrize("color", [(251, 219, 9), (200, 170, 90), (0, 110, 130), (90, 190, 230)])
@pytest.mark.parametrize("palette", [(150, 190, 110), (40, 70, 30), (70, 150, 120)])
def test_yellow_and_teal_do_not_fade_to_green(color, palette):
    photo, palette = (Image.new("RGB", (9, 9), each) for each in (color, palette))
    red, green, blue = sc.transfer_colors(photo, palette, avoid_casts=True).image.getpixel((4, 4))
    assert green <= max(red, blue) + 3


def test_a_pale_palette_leaves_black_dark():
    pale = Image.new("RGB", (9, 9), (200, 200, 200))
    assert recolored("black", pale, avoid_casts=True)[0] < 30 < 75 < recolored("black", pale)[0]
