import itertools
import os
import shutil
import subprocess

import numpy as np
import pytest
from PIL import Image, ImageCms

import sinkcore as sc
from sinkcore.color.quality import BASELINES, PaletteDistance
from sinkcore.color.spaces import from_lab, to_lab
from sinkcore.color.transfer import ColorSamples
from sinkui import samples


def photo(name):
    return samples.photo(name).resize((300, 200), Image.Resampling.NEAREST)


def pixels(image):
    return np.asarray(image).astype(int)


@pytest.mark.parametrize("name", samples.PHOTOS)
def test_an_image_transferred_to_itself_stays(name):
    image = photo(name)
    assert abs(pixels(sc.transfer_colors(image, image).image) - pixels(image)).mean() <= 3


@pytest.mark.slow
def test_the_default_beats_both_baselines_over_all_pairs():
    rows = []
    for content, palette in itertools.permutations(map(photo, samples.PHOTOS), 2):
        distance = PaletteDistance(palette)
        ours = distance.to_image(sc.transfer_colors(content, palette).image)
        before = PaletteDistance(content).palette
        matched = [match(before, distance.palette) for match in BASELINES.values()]
        rows.append([ours, *map(distance.to_colors, [before, *matched])])
    ours, *others = np.mean(rows, axis=0)
    assert ours < min(others)


def test_a_gradient_stays_smooth_where_the_nearest_sample_bands():
    ramp = np.linspace([20, 60, 140], [200, 220, 250], 1024).round().astype(np.uint8)
    sky = Image.fromarray(np.tile(ramp, (16, 1, 1)))

    def largest_jump(**options):
        result = sc.transfer_colors(sky, photo("brushes"), **options).image
        return abs(np.diff(pixels(result)[0], axis=0)).max()

    assert largest_jump() <= 8 < largest_jump(mapping="nearest", samples=30)


def test_ffmpeg_gives_our_picture_from_the_lut(tmp_path):
    if not shutil.which("ffmpeg") and not os.environ.get("CI"):
        pytest.skip("ffmpeg is not installed")
    content = photo("sunset")
    result = sc.transfer_colors(content, photo("brushes"), strength=0.9)
    content.save(tmp_path / "in.png")
    (tmp_path / "map.cube").write_text(result.cube())
    command = "ffmpeg -v error -i in.png -vf lut3d=map.cube:interp=trilinear out.png"
    subprocess.run(command.split(), cwd=tmp_path, check=True)
    assert abs(pixels(Image.open(tmp_path / "out.png")) - pixels(result.image)).max() <= 2


@pytest.mark.parametrize("mapping", ["smooth", "nearest"])
@pytest.mark.parametrize("space", ["rgb", "lab"])
@pytest.mark.parametrize("size", [(1, 1), (3, 2), (64, 64)])
def test_flat_and_tiny_images_take_the_palette(mapping, space, size):
    flat, red = Image.new("RGB", size, (90, 90, 90)), Image.new("RGB", size, (200, 30, 40))
    result = sc.transfer_colors(flat, red, mapping=mapping, space=space).image
    assert abs(pixels(result) - pixels(red)).max() <= 2
    onto_photo = sc.transfer_colors(flat, photo("autumn"), mapping=mapping, space=space).image
    mean = pixels(photo("autumn")).mean(axis=(0, 1))
    assert abs(pixels(onto_photo) - mean).max() < 12


def test_a_grey_image_gains_color():
    result = sc.transfer_colors(photo("peaks").convert("L"), photo("dandelion")).image
    assert np.ptp(pixels(result), axis=2).mean() > 15


@pytest.mark.parametrize("mapping", ["smooth", "nearest"])
def test_transparent_pixels_are_left_out_and_alpha_is_kept(mapping):
    content, palette = photo("peaks").convert("RGBA"), Image.new("RGBA", (40, 40), (255, 0, 0, 0))
    content.putalpha(Image.linear_gradient("L").resize(content.size))
    palette.paste((0, 0, 200, 255), (0, 0, 10, 10))
    result = pixels(sc.transfer_colors(content, palette, mapping=mapping).image)
    np.testing.assert_array_equal(result[..., 3], pixels(content)[..., 3])
    assert result[result[..., 3] > 128][:, 0].mean() < 15


def test_strength_brightness_and_relaxation():
    content, palette = photo("peaks"), photo("brushes")

    def result(**options):
        return pixels(sc.transfer_colors(content, palette, **options).image)

    assert abs(result(strength=0) - pixels(content)).max() <= 1
    assert (
        abs((result(keep_brightness=True) - pixels(content)) @ [0.2126, 0.7152, 0.0722]).max() < 2
    )
    moved = [abs(result(tau=tau) - pixels(content)).mean() for tau in (None, 0.05, 0.002)]
    assert moved == sorted(moved, reverse=True)


def test_lab_agrees_with_little_cms():
    image = photo("brushes")
    profiles = ImageCms.createProfile("sRGB"), ImageCms.createProfile("LAB")
    lightness = pixels(ImageCms.profileToProfile(image, *profiles, outputMode="LAB"))[..., 0] / 2.55
    colors = pixels(image).reshape(-1, 3) / 255
    # Little CMS adapts to D50, which moves the lightness of saturated colors a little.
    assert abs(to_lab(colors)[:, 0] - lightness.ravel()).mean() < 0.7
    np.testing.assert_allclose(from_lab(to_lab(colors)), colors, atol=1e-6)


@pytest.mark.parametrize("method", [sc.Sinkhorn(), sc.Auto(), sc.APDAGD()], ids=str)
def test_colors_moved_later_are_those_moved_at_once(method):
    clouds = ColorSamples(samples.photo("peaks"), samples.photo("sunset"), 60, "lab")
    for state in sc.iterate(clouds.problem(1e-4), method, max_iter=5):
        np.testing.assert_allclose(clouds.moved_later(state)(), clouds.moved(state), atol=1e-9)
