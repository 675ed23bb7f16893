"""Pictures and strokes as mass, and points as weights."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFilter
from scipy import ndimage
from skimage import data

import sinkcore as sc
from sinkcore.shapes import blends, strokes
from sinkcore.shapes.pictures import shape_of
from sinkcore.shapes.strokes import ERASER, FILL, PEN, ShapeStroke


def drawn(ink="black", ground="white", mode="RGB"):
    image = Image.new(mode, (250, 190), ground)
    ImageDraw.Draw(image).line([(90, 40), (90, 150), (160, 150)], ink, 5)
    return image


def photographed(image, table=None):
    """Blurred and grainy, under a yellow lamp to one side."""
    pixels = np.asarray(image.filter(ImageFilter.GaussianBlur(0.6)), float)
    y, x = np.mgrid[-1:1:190j, -1:1:250j]
    pixels *= (0.85 - 0.15 * x - 0.15 * (x**2 + y**2))[..., None] * [1, 0.95, 0.85]
    if table:
        pixels[table(x, y)] = 90, 60, 35
    pixels += np.random.default_rng(0).normal(0, 4, pixels.shape)
    return Image.fromarray(pixels.clip(0, 255).astype(np.uint8))


def with_margin(image):
    clear = Image.new("RGBA", (300, 300))
    clear.paste(image, (20, 30))
    return clear


SAME_SHAPE = {
    "light on dark": drawn("white", "black"),
    "red on green": drawn("red", "green"),
    "faint": drawn("#e0e0e0"),
    "white on clear": drawn("white", (0, 0, 0, 0), "RGBA"),
    "with a clear margin": with_margin(drawn()),
    "photographed": photographed(drawn("navy")),
    "beside a table": photographed(drawn(), lambda x, y: x < -0.8),
    "on a table": photographed(drawn(), lambda x, y: (abs(x + y / 20) > 0.8) | (abs(y) > 0.85)),
}


@pytest.mark.parametrize("name", SAME_SHAPE)
def test_the_ink_is_the_mass_whatever_the_ground(name):
    (clean, _), (found, note) = shape_of(drawn(), "a"), shape_of(SAME_SHAPE[name], "b")
    assert not note and abs(found / found.sum() - clean / clean.sum()).sum() < 0.3
    rows, columns = np.nonzero(clean)
    assert (rows.min(), rows.max()) == (10, 117) and clean[-14, columns.max() - 2] > 0.9


@pytest.mark.parametrize(
    "image", [drawn("white"), photographed(drawn("white")), Image.new("RGB", (1, 1))]
)
def test_a_blank_picture_is_refused_by_name(image):
    with pytest.raises(sc.InputError, match="scan is blank"):
        shape_of(image, "scan")


@pytest.mark.parametrize("ground, letter", [("navy", "white"), ("navy", "gold"), ("white", "red")])
def test_a_badge_keeps_its_letter_and_a_logo_all_its_colors(ground, letter):
    badge = Image.new("RGBA", (200, 200))
    ImageDraw.Draw(badge).circle((100, 100), 90, ground)
    disc, _ = shape_of(badge, "disc")
    ImageDraw.Draw(halves := badge.copy()).pieslice((10, 10, 190, 190), 0, 120, letter)
    assert shape_of(halves, "halves")[0] == pytest.approx(disc)
    ImageDraw.Draw(badge).rectangle((90, 50, 110, 150), letter)
    found, _ = shape_of(badge, "badge")
    assert found[64, 64] == 0 and found[64, 30] == 1


def tile(mark):
    icon = Image.new("RGBA", (200, 200))
    draw = ImageDraw.Draw(icon)
    draw.rounded_rectangle((10, 10, 190, 190), 20, "skyblue")
    if mark:
        draw.rectangle(mark, "navy")
    return icon


@pytest.mark.parametrize(
    "trim", [(95, 10, 105, 120), (40, 165, 160, 172)], ids=["from the rim", "off the middle"]
)
def test_an_icon_that_fills_its_box_is_not_taken_for_its_trim(trim):
    found, note = shape_of(tile(trim), "folder")
    assert "folder is read by its outline" in note
    assert found.sum() > 0.95 * shape_of(tile(None), "plain")[0].sum()


def test_the_mark_in_the_middle_of_a_tile_is_its_shape():
    found, note = shape_of(tile((90, 50, 110, 150)), "app")
    assert not note and (found[64, 64], found[64, 30]) == (1, 0)


def test_a_highlight_is_no_hole():
    y, x = np.mgrid[-1:1:256j, -1:1:256j]
    shine = 255 * np.exp(-((x + 0.2) ** 2 + (y + 0.3) ** 2) / 0.08)
    ball = np.dstack([np.full_like(x, 255), shine, shine, 255 * (np.hypot(x, y) < 0.9)])
    found, _ = shape_of(Image.fromarray(ball.astype(np.uint8)), "ball")
    assert found[35:93, 35:93].min() == 1


def test_a_landscape_whose_sky_passes_for_a_background_gets_a_warning():
    assert "launch runs off its edge" in shape_of(Image.fromarray(data.rocket()), "launch")[1]
    assert not shape_of(Image.fromarray(data.horse()), "horse")[1]


def test_a_click_fills_an_outline_and_never_the_background():
    loop = ShapeStroke(PEN, ((20, 20), (80, 20), (80, 80), (20, 80), (20, 20)))
    inside, outside = (
        strokes.shape([loop, ShapeStroke(FILL, (at,))]) for at in ((40, 60), (99, 99))
    )
    assert inside[30:100, 30:100].min() == 1 and inside[5, 5] == 0
    assert (outside == strokes.shape([loop])).all()


def test_real_photos():
    coins, note = shape_of(Image.fromarray(data.coins()), "coins")
    patches, _ = ndimage.label(coins > 0.2)
    assert not note and (np.bincount(patches.ravel())[1:] > 50).sum() == 24  # and not their cloth
    density, note = shape_of(Image.fromarray(data.astronaut()), "portrait")
    assert "no plain background" in note and density.any()


def test_strokes_are_inked_in_order():
    loop = (20, 20), (80, 20), (80, 80), (20, 80)
    assert strokes.shape([ShapeStroke(PEN, loop)])[64, 64] == 0
    ink = strokes.shape([ShapeStroke(FILL, loop), ShapeStroke(ERASER, ((30, 70),))])
    assert (ink[64, 64], ink[90, 39], ink[5, 5]) == (1, 0, 0)
    bars = strokes.histogram(
        [ShapeStroke(PEN, ((0, 0), (99, 99))), ShapeStroke(PEN, ((99, 0),))], 5
    )
    assert bars.tolist() == [1, 0.75, 0.5, 0.25, 1]


@pytest.mark.parametrize("count", [2, 3, 4])
def test_the_weights_mean_of_the_corners_is_the_point(count):
    for point in blends.lattice(count, 5):
        weights = blends.weights_at(count, *point)
        assert weights.min() >= 0 and weights.sum() == pytest.approx(1)
        assert weights @ blends.CORNERS[count] == pytest.approx(point)
    assert blends.weights_at(count, 1, 0).min() >= 0
