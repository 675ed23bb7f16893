"""HDR photos, cameras' RAW files, and the TIFFs of instruments."""

import io
import itertools
import struct
import zlib

import numpy as np
import pillow_heif
import pytest
import tifffile
from PIL import Image

from sinkcore.errors import InputError
from sinkcore.io.images import normalize_image, read_image
from tests.sinkcore.io.test_images import DISPLAY_P3, encode, icc, png

PQ, HLG = 16, 18


def hdr(kind, transfer, color):
    """A picture of one color, whose signal is from 0 to 1, in BT.2020 primaries."""
    deep = np.full((32, 32, 3), np.multiply(color, 65535)).round()
    plain = (deep / 257).round().astype(np.uint8)
    if kind == "HEIC":
        tag = {"color_primaries": 9, "transfer_characteristics": transfer, "matrix_coefficients": 9}
        picture = pillow_heif.from_bytes("RGB;16", (32, 32), deep.astype("<u2").tobytes())
        picture.save(file := io.BytesIO(), quality=100, **tag)
        return file.getvalue()
    if kind == "AVIF":
        data = encode(plain, "AVIF", quality=100)
        return data.replace(b"nclx\0\1\0\x0d", b"nclx\0\x09\0" + bytes([transfer]))
    codes = bytes([9, transfer, 0, 1])
    if kind == "PNG":
        return png((32, 32), 16, 2, deep[0].astype(">u2").tobytes(), cICP=codes)
    return encode(plain, "TIFF", icc_profile=icc(b"RGB ", {b"cicp": b"cicp\0\0\0\0" + codes}))


@pytest.mark.parametrize("kind", ["HEIC", "AVIF", "PNG", "profile"])
@pytest.mark.parametrize(("transfer", "white"), [(PQ, 0.58), (HLG, 0.75)])
def test_hdr_is_tone_mapped(kind, transfer, white):
    def shown(color):
        return read_image(hdr(kind, transfer, color), max_side=8).getpixel((4, 4))

    # BT.2408 puts a grey card at 38% of either signal: 26 nits of 203, which is 100 in sRGB.
    np.testing.assert_allclose(shown(0.38), 100, atol=3)
    assert max(shown(0)) <= 1
    assert 240 <= shown(white)[1] < shown(white + 0.08)[1] < shown(1)[1]
    red, green, blue = shown((0.95, 0.8, 0.6))
    assert red > 250 and red - 40 > green > blue + 40  # A bright orange does not clip to white.


def test_an_ordinary_tag_leaves_the_profile_in_charge():
    row = bytes([200, 100, 50])
    profile = b"P3\0\0" + zlib.compress(DISPLAY_P3)
    data = png((1, 1), 8, 2, row, iCCP=profile, cICP=bytes([12, 13, 0, 1]))
    np.testing.assert_allclose(read_image(data).getpixel((0, 0)), (215, 93, 31), atol=1)


THUMBNAIL, PICTURE = np.zeros((12, 16, 3), np.uint8), np.full((48, 64, 3), 90, np.uint8)
SENSOR = np.zeros((48, 64), np.uint16)
MAKE, DNG = (271, "s", 0, "Maker", True), (50706, "B", 4, b"\1\4\0\0", True)


def tiff(*pages):
    with tifffile.TiffWriter(file := io.BytesIO()) as writer:
        for pixels, options in pages:
            writer.write(pixels, metadata=None, **options)
    return file.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        tiff((THUMBNAIL, {"extratags": [DNG]})),
        tiff((THUMBNAIL, {"subifds": 1}), (SENSOR, {"photometric": "cfa"})),
        tiff((THUMBNAIL, {}), (SENSOR, {"photometric": "cfa"})),
        tiff((SENSOR, {"photometric": "cfa"})),
        tiff((THUMBNAIL, {"subifds": 1, "subfiletype": 1}), (SENSOR, {})),
        tiff((THUMBNAIL, {"subfiletype": 1, "extratags": [MAKE]})),
        b"II*\0" + struct.pack("<I", 16) + b"CR\2\0",
        b"\0\0\0\x18ftypcrx ",
        b"FUJIFILMCCD-RAW 0201",
        b"IIRO\x08\0\0\0",
        b"IIU\0\x18\0\0\0",
    ],
    ids=itertools.count(),
)
def test_a_raw_file_is_not_taken_for_its_thumbnail(data):
    with pytest.raises(InputError, match=r"^shot .*RAW.*export it as a JPEG"):
        read_image(data, name="shot")


@pytest.mark.parametrize(
    "pages",
    [
        [(THUMBNAIL, {"subfiletype": 1, "extratags": [MAKE]}), (PICTURE, {})],
        [(PICTURE, {"subifds": 1, "extratags": [MAKE]}), (THUMBNAIL, {"subfiletype": 1})],
    ],
)
def test_a_tiff_with_a_thumbnail_gives_its_picture(pages):
    np.testing.assert_array_equal(read_image(tiff(*pages)), PICTURE)


@pytest.mark.parametrize("dtype", ["u1", "u2", "u4", "f2", "f4", "f8"])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_tiff_is_right_or_refused_by_name(dtype, channels):
    levels = np.random.default_rng(0).integers(0, 256, (16, 16, channels))
    levels[0, 0], colors = 255, 1 if channels < 3 else 3
    values = (levels / 255 * (1 if "f" in dtype else np.iinfo(dtype).max)).astype(dtype)
    for planar, compression, order in itertools.product(
        {False, channels > 1}, (None, "zlib"), "<>"
    ):
        tifffile.imwrite(
            file := io.BytesIO(),
            values.transpose(2, 0, 1) if planar else values.squeeze(),
            photometric="rgb" if colors == 3 else "minisblack",
            planarconfig="separate" if planar else "contig" if channels > 1 else None,
            extrasamples=["unassalpha"] * (channels - colors),
            compression=compression,
            byteorder=order,
        )
        try:
            read = np.asarray(read_image(file))
        except InputError as refusal:
            assert not (dtype in ("u1", "u2") and channels != 2 and not planar)
            assert f"{8 * int(dtype[1])}-bit {'floating' if 'f' in dtype else 'integer'}" in str(
                refusal
            )
            assert ("planar" in str(refusal)) == planar
        else:
            np.testing.assert_allclose(read[..., :colors], levels[..., :colors], atol=1)


LEVELS = np.random.default_rng(0).integers(0, 256, (16, 32, 4))


@pytest.mark.parametrize(("bits", "stated"), [(8, False), (10, False), (12, False), (14, True)])
@pytest.mark.parametrize("channels", [1, 3, 4])
def test_fewer_bits_stored_in_sixteen_fill_the_range(bits, stated, channels):
    white, levels = 2**bits - 1, LEVELS[..., :channels]
    values = np.rint(levels / 255 * white).astype("u2").squeeze()
    tags = [(274, "H", 1, 3)] + [(281, "H", 1, white)] * stated  # upside down
    for compression, order in itertools.product((None, "zlib"), "<>"):
        options = {"compression": compression, "byteorder": order, "extratags": tags}
        tifffile.imwrite(file := io.BytesIO(), values, rowsperstrip=5, **options)
        for image in read_image(file), normalize_image(Image.open(file)):
            np.testing.assert_array_equal(np.asarray(image)[::-1, ::-1, :channels], levels)


def test_a_dark_sixteen_bit_tiff_stays_dark_and_a_full_alpha_is_kept():
    dark = LEVELS[..., :3] // 8
    np.testing.assert_array_equal(read_image(tiff(((dark * 257).astype("u2"), {}))), dark)
    mixed = np.rint(LEVELS / 255 * (1023, 1023, 1023, 65535)).astype("u2")
    np.testing.assert_array_equal(read_image(tiff((mixed, {}))), LEVELS)


@pytest.mark.parametrize("factor", [1, 4])
def test_few_planar_bits_are_refused_and_not_shown_black(factor):
    planes = (factor * LEVELS[..., :3]).astype("u2").transpose(2, 0, 1)
    options = {"photometric": "rgb", "planarconfig": "separate", "compression": "zlib"}
    with pytest.raises(InputError, match="uses only its lower bits"):
        read_image(tiff((planes, options)))


@pytest.mark.parametrize("white", [255, 4095, 65535])
def test_a_color_map_of_any_depth(white):
    colors, index = LEVELS.reshape(-1, 4)[:256, :3], LEVELS[..., 3].astype("u1")
    color_map = np.rint(colors.T / 255 * white).astype("u2")
    read = read_image(tiff((index, {"photometric": "palette", "colormap": color_map})))
    np.testing.assert_array_equal(read, colors[index])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "BMP", "GIF"])
def test_pillows_own_limit_does_not_apply(kind, monkeypatch):
    data = encode(Image.new("RGB", (1000, 600)), kind)
    monkeypatch.setattr(Image, "MAX_IMAGE_PIXELS", 400_000)
    assert read_image(data, max_side=100).size == (100, 60)
