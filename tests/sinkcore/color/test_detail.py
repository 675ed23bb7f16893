"""The detail filter, the brush, and the scores by which they are judged."""

import numpy as np
import ot
import pytest
from PIL import Image, ImageChops, ImageDraw
from skimage.metrics import structural_similarity

import sinkcore as sc
from benchmarks.quality import OURS, pairs
from sinkcore.color.brush import KeptRegion, Stroke
from sinkcore.color.quality import Judge, match_mean_and_covariance, ssim
from sinkcore.color.spaces import to_lab
from sinkui import samples


def pixels(image):
    return np.asarray(image).astype(int)


def halves(left, right, size=(803, 60)):
    image = Image.new("RGB", size, left)
    image.paste(right, (size[0] // 2, 0, *size))
    return image


def noisy(image, deviation):
    noise = np.random.default_rng(0).normal(0, deviation, (image.height, image.width, 3))
    return Image.fromarray(np.clip(pixels(image) + noise, 0, 255).round().astype(np.uint8))


@pytest.mark.slow
def test_outside_photos_keep_the_linear_maps_structure_at_much_less_distance():
    ours, linear = [], []
    for content, palette in pairs(side=400):
        judge = Judge(content, palette)
        ours.append(judge(sc.transfer_colors(content, palette, keep_detail=True).image))
        linear.append(judge(judge.by_baseline("Linear map")))
    (distance, structure, grain), (far, kept, _) = np.transpose(ours), np.mean(linear, axis=0)
    assert len(ours) >= 20
    assert structure.mean() >= kept - 0.01 and distance.mean() <= 0.6 * far
    assert np.median(grain) <= 1.1 and grain.max() <= 1.8


def test_a_dull_texture_is_not_stretched_with_its_noise():
    waves = 110 + 14 * np.sin(np.arange(600) / 3.1) * np.cos(np.arange(400) / 4.3)[:, None]
    dull = noisy(Image.fromarray(waves.astype(np.uint8)).convert("RGB"), 2)
    harsh = Image.linear_gradient("L").convert("RGB")
    judge = Judge(dull, harsh)
    plain, kept = (judge(sc.transfer_colors(dull, harsh, keep_detail=k).image) for k in (0, 1))
    assert plain.grain > 4 and kept.grain < 1.8


@pytest.mark.parametrize(
    ("content", "palette"),
    [
        (((30, 40, 90), (230, 220, 200)), ((120, 100, 90), (150, 140, 120))),  # flattened
        (((80, 80, 80), (160, 160, 160)), ((10, 10, 40), (250, 240, 200))),  # stretched
        (((90, 90, 90), (150, 150, 150)), ((10, 30, 120), (250, 200, 90))),  # a weaker one
        (((200, 40, 40), (40, 120, 40)), ((220, 160, 30), (20, 60, 150))),  # of equal brightness
    ],
)
def test_a_strong_edge_has_no_halo_wherever_it_falls(content, palette):
    for shift in range(6):
        pair = ImageChops.offset(halves(*content), shift), halves(*palette)
        plain, kept = (
            pixels(sc.transfer_colors(*pair, samples=50, keep_detail=k).image)
            for k in (False, True)
        )
        assert abs(kept - plain)[:, 50:].max() <= 5


def test_alpha_is_kept_and_hidden_colors_have_no_say():
    alpha, results = Image.new("L", (600, 400)), []
    ImageDraw.Draw(alpha).ellipse((100, 50, 500, 350), 255)
    for hidden in "black", "magenta":
        photo = samples.photo("peaks").resize(alpha.size)
        photo = Image.composite(photo, Image.new("RGB", alpha.size, hidden), alpha)
        photo.putalpha(alpha)
        results.append(sc.transfer_colors(photo, samples.photo("brushes"), keep_detail=True).image)
        assert results[-1].getchannel("A") == alpha
    assert abs(pixels(results[0]) - pixels(results[1]))[pixels(alpha) > 0].max() <= 1


@pytest.mark.parametrize("size", [(1, 1), (3, 2), (5000, 1), (2, 3000), (401, 399)])
@pytest.mark.parametrize("mapping", ["smooth", "nearest"])
def test_any_shape_of_photo(size, mapping):
    flat, red = Image.new("RGB", size, (90, 90, 90)), Image.new("RGB", (9, 9), (200, 30, 40))
    result = sc.transfer_colors(flat, red, mapping=mapping, keep_detail=True).image
    assert result.size == size and abs(pixels(result) - (200, 30, 40)).max() <= 2
    assert KeptRegion(flat, [Stroke(1.0, ((0.5, 0.5),))]).mask(flat).getextrema() == (255, 255)


# Light to dark, from the Monk Skin Tone Scale (Ellis Monk and Google, CC BY 4.0).
@pytest.mark.parametrize("skin", ["#f3e7db", "#eadaba", "#d7bd96", "#a07e56", "#825c43", "#604134"])
@pytest.mark.parametrize(
    ("palette", "more"),
    [((20, 80, 170), {}), ((40, 110, 40), {"avoid_casts": False})],  # else no wall turns green
)
def test_the_portrait_look_keeps_the_hue_of_skin_and_recolors_the_rest(skin, palette, more):
    photo = halves(skin, (120, 120, 130), (200, 100))
    options = OURS["Portrait"] | more
    result = sc.transfer_colors(photo, Image.new("RGB", (9, 9), palette), **options).image
    before, after = (to_lab(pixels(image)[50, [10, 190]] / 255) for image in (photo, result))
    face, wall = np.linalg.norm(after - before, axis=1)
    assert wall > 20 and face < wall / 2


def disc(size):
    """A textured disc on a textured ground, and where the disc is."""
    inside = Image.new("1", (size, size))
    ImageDraw.Draw(inside).circle((size / 2, size / 2), size / 4, 1)
    colors = (Image.new("RGB", inside.size, color) for color in ("#c89070", "#607890"))
    return noisy(Image.composite(*colors, inside), 4), np.asarray(inside)


def ring(radius, brush, erases=False):
    angles = np.linspace(0, 2 * np.pi, 30)
    points = 0.5 + radius * np.c_[np.cos(angles), np.sin(angles)]
    return Stroke(brush, tuple(map(tuple, points)), erases)


@pytest.mark.parametrize("reach", [0.22, 0.27], ids=["short", "over"])
def test_the_brushs_edge_finds_the_outline_at_full_size(reach):
    large, inside = disc(1500)
    region = KeptRegion(large.resize((500, 500)), [ring(reach - 0.06, 0.06)])
    mask = np.asarray(region.mask(large))
    # Beyond its own center line, the stroke itself misses by over 15% of the disc.
    rim = np.hypot(*(np.indices(mask.shape) / 1500 - 0.5)) > reach - 0.06
    assert (abs(mask / 255 - inside)[rim] > 0.1).sum() < 0.005 * inside.sum()


@pytest.mark.slow
def test_the_eraser_takes_back_what_it_covers():
    photo, _ = disc(300)
    dab, erased = Stroke(0.3, ((0.5, 0.5),)), Stroke(0.1, ((0.5, 0.5),), erases=True)
    for strokes, middle in ([dab], 255), ([dab, erased], 0), ([erased, dab], 255), ([erased], 0):
        assert KeptRegion(photo, strokes).mask(photo).getpixel((150, 150)) == middle


def test_the_scores_agree_with_scikit_image_and_pot():
    x, y = (pixels(samples.photo(n).convert("L"))[:99, :99] / 255 for n in ("peaks", "stream"))
    theirs = structural_similarity(x, y, data_range=0.5, use_sample_covariance=False)
    assert ssim(x, y, 0.5)[3:-3, 3:-3].mean() == pytest.approx(theirs)

    rng = np.random.default_rng(0)
    own, palette = (0.5 + rng.normal(0, 0.03, (500, 3)) @ rng.normal(size=(3, 3)) for _ in "ab")
    matrix, offset = ot.gaussian.empirical_bures_wasserstein_mapping(own, palette, reg=1e-8)
    moved = match_mean_and_covariance(own, palette)
    np.testing.assert_allclose(moved, (own @ matrix + offset).clip(0, 1), atol=1e-6)

    flat = Image.new("RGB", (200, 200), "grey")
    assert Judge(noisy(flat, 4), flat)(noisy(flat, 8)).grain == pytest.approx(2, rel=0.02)
