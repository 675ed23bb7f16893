"""A picture without its metadata is the same picture."""

import io
import itertools

import numpy as np
import pillow_heif
import pytest
from PIL import ExifTags, Image, PngImagePlugin

from sinkcore.errors import InputError
from sinkcore.io.image_formats import format_of
from sinkcore.io.image_metadata import without_metadata
from sinkcore.io.images import read_image
from tests.sinkcore.io.test_images import DISPLAY_P3
from tests.sinkcore.io.test_images_devices import PQ, hdr

SECRET = b"Where I live"
XMP = b'<x:xmpmeta xmlns:x="adobe:ns:meta/" city="%s" tiff:Orientation="8"/>' % SECRET
KINDS = "JPEG", "PNG", "WEBP", "AVIF", "HEIF", "TIFF", "GIF"


def tagged(kind, orientation=6, **options):
    """With the secret in every place that the format has."""
    picture = Image.fromarray(np.random.default_rng(0).integers(0, 255, (48, 64, 3), np.uint8))
    exif, text, file = Image.Exif(), PngImagePlugin.PngInfo(), io.BytesIO()
    exif[ExifTags.Base.Artist], exif[ExifTags.Base.Orientation] = SECRET.decode(), orientation
    exif.get_ifd(ExifTags.IFD.GPSInfo)[ExifTags.GPS.GPSMapDatum] = SECRET.decode()
    text.add_text("Author", SECRET.decode())
    options = {"exif": exif.tobytes(), "xmp": XMP, "comment": SECRET, "pnginfo": text} | options
    if kind == "HEIF":
        pillow_heif.from_pillow(picture).save(file, **options)
    else:
        picture.save(file, kind, **options)
    assert SECRET in file.getvalue()
    return file.getvalue()


def assert_same_picture(data):
    bare = without_metadata(data, "photo")
    assert SECRET not in bare and without_metadata(bare, "photo") == bare
    np.testing.assert_array_equal(read_image(bare), read_image(data))
    return bare


@pytest.mark.parametrize(("kind", "orientation"), list(itertools.product(KINDS, [1, 6, 7])))
def test_only_the_picture_is_left(kind, orientation):
    xmp = XMP.replace(b'"8"', b'"%d"' % orientation)
    bare = assert_same_picture(tagged(kind, orientation, icc_profile=DISPLAY_P3, xmp=xmp))
    assert format_of(bare) == ("PNG" if kind in ("TIFF", "GIF") else kind)


@pytest.mark.parametrize("kind", KINDS)
def test_what_a_phone_appends_goes_too(kind):
    for extra in SECRET, tagged("JPEG"), b"\0\0\0\x14mpvd" + SECRET:
        assert_same_picture(tagged(kind) + extra)


@pytest.mark.parametrize("kind", ["JPEG", "WEBP", "AVIF"])
def test_an_orientation_that_only_xmp_has_is_kept(kind):
    assert read_image(assert_same_picture(tagged(kind, exif=b""))).size == (48, 64)


def test_other_ways_to_store_the_pixels():
    assert_same_picture(tagged("JPEG", progressive=True, restart_marker_blocks=1))
    assert_same_picture(tagged("JPEG", keep_rgb=True))
    for kind in "HEIC", "AVIF":
        assert_same_picture(hdr(kind, PQ, (0.5, 0.4, 0.3)))
    second = [Image.new("RGB", (64, 48))]
    for kind in "WEBP", "PNG", "MPO":
        assert_same_picture(tagged(kind, save_all=True, append_images=second))


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", KINDS)
def test_a_cut_file_is_refused_or_loses_its_metadata(kind):
    data = tagged(kind)
    for end in range(12, len(data), len(data) // 23):
        try:
            assert SECRET not in without_metadata(data[:end], "photo")
        except InputError as refusal:
            assert str(refusal).startswith("photo is")
