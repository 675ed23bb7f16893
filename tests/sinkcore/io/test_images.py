import io
import itertools
import struct
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pillow_heif
import pytest
from PIL import Image

from sinkcore.errors import InputError
from sinkcore.io.images import MAX_BYTES, normalize_image, read_image

pillow_heif.register_heif_opener()  # The tests write HEIC through Pillow.

FORMATS = ["JPEG", "PNG", "WEBP", "AVIF", "HEIF", "TIFF", "BMP", "GIF"]
TAGGED_FORMATS = FORMATS[:6]
CORNERS = np.array([[(220, 30, 30), (30, 200, 30)], [(30, 30, 220), (230, 230, 40)]], np.uint8)
UPRIGHT = CORNERS.repeat(32, axis=0).repeat(48, axis=1)

# How a camera stores the upright picture under each EXIF orientation.
STORED = {
    1: UPRIGHT,
    2: UPRIGHT[:, ::-1],
    3: UPRIGHT[::-1, ::-1],
    4: UPRIGHT[::-1],
    5: UPRIGHT.swapaxes(0, 1),
    6: np.rot90(UPRIGHT),
    7: UPRIGHT[::-1, ::-1].swapaxes(0, 1),
    8: np.rot90(UPRIGHT, -1),
}


def encode(image, kind, **options):
    if isinstance(image, np.ndarray):
        image = Image.fromarray(image)
    file = io.BytesIO()
    image.save(file, kind, **options)
    return file.getvalue()


def orientation_exif(orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    return exif.tobytes()


def png(size, depth, color_type, row, **chunks):
    """A PNG file of one repeated row, at depths that Pillow does not write."""
    header = struct.pack(">IIBBBBB", *size, depth, color_type, 0, 0, 0)
    rows = zlib.compress((b"\0" + row) * size[1], 1)
    file = b"\x89PNG\r\n\x1a\n"
    for kind, body in {"IHDR": header, **chunks, "IDAT": rows, "IEND": b""}.items():
        chunk = kind.encode() + body
        file += struct.pack(">I", len(body)) + chunk + struct.pack(">I", zlib.crc32(chunk))
    return file


def fixed(*values):
    return b"".join(struct.pack(">i", round(value * 65536)) for value in values)


def icc(space, tags, device=b"mntr", connection=b"XYZ "):
    white = fixed(0.9642, 1, 0.8249)
    tags = {b"wtpt": b"XYZ \0\0\0\0" + white, **tags}
    start, table, body = 132 + 12 * len(tags), b"", b""
    for signature, data in tags.items():
        table += signature + struct.pack(">II", start + len(body), len(data))
        body += data + bytes(-len(data) % 4)
    header = struct.pack(">I4xI", start + len(body), 0x02100000) + device + space + connection
    header += bytes(12) + b"acsp" + bytes(28) + white + bytes(48)
    return header + struct.pack(">I", len(tags)) + table + body


def gamma(exponent):
    return b"curv" + struct.pack(">4xIH", 1, round(exponent * 256))


def rgb_profile(curve, *colorants):
    tags = {}
    for channel, xyz in zip((b"r", b"g", b"b"), colorants, strict=True):
        tags |= {channel + b"XYZ": b"XYZ \0\0\0\0" + fixed(*xyz), channel + b"TRC": curve}
    return icc(b"RGB ", tags)


DISPLAY_P3 = rgb_profile(
    b"para" + struct.pack(">4xH2x", 3) + fixed(2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045),
    (0.5151, 0.2412, -0.0011),
    (0.2920, 0.6922, 0.0419),
    (0.1571, 0.0666, 0.7841),
)
ADOBE_RGB = rgb_profile(
    gamma(2.2), (0.6097, 0.3111, 0.0195), (0.2053, 0.6257, 0.0609), (0.1492, 0.0632, 0.7446)
)
LINEAR_GREY = icc(b"GRAY", {b"kTRC": gamma(1)})
# In linear light, Display P3 to sRGB has the rows (1.2249, −0.2249, 0), (−0.0421, 1.0421, 0) and
# (−0.0196, −0.0786, 1.0983).
P3_ORANGE, SRGB_ORANGE = (200, 100, 50), (215, 93, 31)


def assert_color(image, expected, tolerance=1):
    np.testing.assert_allclose(image.getpixel((0, 0)), expected, atol=tolerance)


def assert_upright(image, size=(96, 64)):
    assert (type(image), image.mode, image.size, image.info) == (Image.Image, "RGB", size, {})
    assert not image.getexif()
    width, height = size
    corners = np.asarray(image)[height // 4 :: height // 2, width // 4 :: width // 2]
    np.testing.assert_allclose(corners.astype(int), CORNERS, atol=12)


@pytest.mark.parametrize("kind", FORMATS)
def test_reads_each_format_whatever_the_extension(kind, tmp_path):
    path = tmp_path / "picture.txt"
    path.write_bytes(encode(UPRIGHT, kind))
    with path.open("rb") as file:
        for source in (path, str(path), path.read_bytes(), file, file):
            assert_upright(read_image(source))


@pytest.mark.parametrize("orientation", STORED)
@pytest.mark.parametrize("kind", TAGGED_FORMATS)
def test_orientation_is_applied_once(kind, orientation):
    data = encode(STORED[orientation], kind, exif=orientation_exif(orientation))
    assert_upright(read_image(data))
    assert_upright(read_image(data, max_side=24), (24, 16))
    opened = Image.open(io.BytesIO(data))
    assert_upright(normalize_image(opened))
    assert_upright(normalize_image(normalize_image(opened)))


@pytest.mark.parametrize("options", [{"compression": "tiff_lzw"}, {}])
def test_tiff_turned_by_xmp(options):
    data = encode(STORED[6], "TIFF", tiffinfo={700: b'<x tiff:Orientation="6"/>'}, **options)
    assert_upright(read_image(data, max_side=24), (24, 16))


@pytest.mark.parametrize("kind", ["MPO", "GIF", "TIFF", "PNG"])
def test_first_frame(kind):
    second = Image.new("RGB", (96, 64))
    assert_upright(read_image(encode(UPRIGHT, kind, save_all=True, append_images=[second])))


def test_progressive_and_cmyk_jpeg():
    assert_upright(read_image(encode(UPRIGHT, "JPEG", progressive=True)))
    assert_upright(read_image(encode(Image.fromarray(UPRIGHT).convert("CMYK"), "JPEG")))


@pytest.mark.parametrize("kind", TAGGED_FORMATS)
def test_display_p3_profile(kind):
    data = encode(Image.new("RGB", (32, 32), P3_ORANGE), kind, icc_profile=DISPLAY_P3, quality=100)
    assert_color(read_image(data), SRGB_ORANGE, 3)
    assert_color(read_image(data, max_side=8), SRGB_ORANGE, 3)


@pytest.mark.parametrize(
    ("mode", "color", "profile", "expected"),
    [
        ("RGB", (219, 0, 0), ADOBE_RGB, (255, 0, 0)),
        ("RGBA", (*P3_ORANGE, 77), DISPLAY_P3, (*SRGB_ORANGE, 77)),
        ("P", P3_ORANGE, DISPLAY_P3, SRGB_ORANGE),
        ("L", 128, LINEAR_GREY, (188, 188, 188)),
        ("L", 1, LINEAR_GREY, (13, 13, 13)),
        ("LA", (128, 77), LINEAR_GREY, (188, 188, 188, 77)),
        ("I;16", 128 * 257, LINEAR_GREY, (188, 188, 188)),
    ],
    ids=lambda value: "profile" if isinstance(value, bytes) else None,
)
def test_profiles_in_other_modes(mode, color, profile, expected):
    data = encode(Image.new(mode, (4, 4), color), "PNG", icc_profile=profile)
    assert_color(read_image(data), expected)


def test_cmyk_profile():
    # A press on which full cyan prints a neutral L* of 50, which is sRGB 119.
    inks = itertools.product((0, 1), repeat=4)
    lab = b"".join(bytes([0 if any(rest) else 128 if c else 255, 128, 128]) for c, *rest in inks)
    ramp = bytes(range(256))
    table = b"mft1\0\0\0\0\4\3\2\0" + fixed(*np.eye(3).flat) + 4 * ramp + lab + 3 * ramp
    profile = icc(b"CMYK", {b"A2B0": table}, b"prtr", b"Lab ")
    data = encode(Image.new("CMYK", (8, 8), (255, 0, 0, 0)), "JPEG", icc_profile=profile)
    assert_color(read_image(data), (119, 119, 119), 3)


@pytest.mark.parametrize("kind", ["HEIF", "AVIF"])
def test_display_p3_color_tag(kind):
    tag = {"color_primaries": 1, "transfer_characteristics": 13, "matrix_coefficients": 6}
    data = encode(Image.new("RGB", (32, 32), P3_ORANGE), kind, quality=100, **tag)
    assert_color(read_image(data), P3_ORANGE, 2)
    assert_color(read_image(data.replace(b"nclx\0\1", b"nclx\0\x0c")), SRGB_ORANGE, 3)


def test_ten_bit_heic():
    file = io.BytesIO()
    deep = UPRIGHT.astype("<u2") * 257
    pillow_heif.from_bytes("RGB;16", (96, 64), deep.tobytes()).save(file)
    assert_upright(read_image(file))
    grey = encode(Image.new("I;16", (32, 32), 100 * 257), "HEIF")
    assert_color(read_image(grey), (100, 100, 100), 2)


@pytest.mark.parametrize("kind", TAGGED_FORMATS)
@pytest.mark.parametrize("profile", [b"nonsense", DISPLAY_P3[:200]], ids=["nonsense", "cut"])
def test_broken_profile_is_ignored(kind, profile):
    assert_upright(read_image(encode(UPRIGHT, kind, icc_profile=profile)))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP", "AVIF", "HEIF"])
@pytest.mark.parametrize("start", [b"nonsense", b"MM\0*\xff\xff\xff\xff"])
def test_broken_exif_is_ignored(kind, start):
    exif = Image.Exif()
    exif[0x010F] = "A camera"
    data = encode(UPRIGHT, kind, exif=exif.tobytes())
    assert b"MM\0*\0\0\0\x08" in data
    if kind == "PNG":  # Its checksum must stay right.
        data = encode(UPRIGHT, kind, exif=start)
    assert_upright(read_image(data.replace(b"MM\0*\0\0\0\x08", start)))


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("pointer", [34665, 34853, 40965])
def test_tiff_with_a_stray_exif_pointer(pointer):
    data = encode(STORED[6], "TIFF", tiffinfo={274: 6, 65000: 10**8})
    assert_upright(read_image(data.replace(struct.pack("<H", 65000), struct.pack("<H", pointer))))


@pytest.mark.parametrize(
    ("kind", "values", "dtype", "expected"),
    [
        ("PNG", [0, 257, 32896, 65535], "<u2", [0, 1, 128, 255]),
        ("PNG", [0, 200], "<u2", [0, 1]),
        ("TIFF", [0, 32896, 65535], ">u2", [0, 128, 255]),
        ("TIFF", [0, 0.2, 1, np.nan, np.inf], "f4", [0, 51, 255, 0, 255]),
        ("TIFF", [0, 100, 200], "f4", [0, 100, 200]),
        ("TIFF", [-1, 0, 4], "f4", [0, 51, 255]),
        ("TIFF", [0, 32896], "i4", [0, 128]),
    ],
)
def test_deep_grey_is_scaled(kind, values, dtype, expected):
    image = read_image(encode(np.array([values], dtype), kind))
    assert np.asarray(image)[0].tolist() == [[level] * 3 for level in expected]


@pytest.mark.parametrize(
    ("depth", "color_type", "row", "chunks"),
    [
        (1, 0, b"\x80", {"tRNS": b"\0\1"}),
        (2, 0, b"\x60", {"tRNS": b"\0\1"}),
        (4, 0, b"\x56", {"tRNS": b"\0\5"}),
        (8, 0, b"\5\6", {"tRNS": b"\0\5"}),
        (16, 0, b"\5\6\5\7", {"tRNS": b"\5\6"}),
        (8, 2, b"\1\2\3\1\2\4", {"tRNS": b"\0\1\0\2\0\3"}),
        (16, 2, b"\1\2\3\4\5\6\1\2\3\4\5\7", {"tRNS": b"\1\2\3\4\5\6"}),
        (8, 3, b"\0\1", {"PLTE": bytes(6), "tRNS": b"\0"}),
        (16, 4, b"\5\5\0\0\5\5\xff\xff", {}),
    ],
)
def test_png_transparency(depth, color_type, row, chunks):
    image = read_image(png((2, 1), depth, color_type, row, **chunks))
    assert (image.mode, image.getchannel("A").tobytes()) == ("RGBA", b"\0\xff")


@pytest.mark.parametrize("kind", ["PNG", "WEBP", "AVIF", "HEIF", "TIFF"])
def test_alpha_is_kept(kind):
    image = read_image(encode(Image.new("RGBA", (32, 32), (200, 100, 50, 128)), kind), max_side=8)
    assert_color(image, (200, 100, 50, 128), 5)


def test_hidden_colors_do_not_leak_into_a_reduced_copy():
    stripes = np.tile(np.array([[(255, 0, 0, 255), (0, 255, 0, 0)]], np.uint8), (901, 400, 1))
    pixels = np.asarray(read_image(encode(stripes, "PNG"), max_side=50))
    assert pixels.shape == (50, 44, 4)
    assert (pixels[..., :3] == (255, 0, 0)).all()


@pytest.mark.parametrize("kind", ["JPEG", "PNG"])
@pytest.mark.parametrize(
    ("size", "expected"), [((1001, 667), (100, 67)), ((3, 2000), (1, 100)), ((40, 30), (40, 30))]
)
def test_reduced_size(kind, size, expected):
    assert read_image(encode(Image.new("RGB", size), kind), max_side=100).size == expected


@pytest.mark.parametrize("mode", [*Image.MODES])
def test_normalize_takes_any_mode_and_leaves_it_alone(mode):
    image = Image.frombytes(mode, (4, 2), bytes(range(100, 132)))
    image.info = {"icc_profile": DISPLAY_P3, "exif": orientation_exif(1), "xmp": b"<x/>"}
    before = image.mode, image.tobytes(), dict(image.info)
    result = normalize_image(image)
    assert result.mode == ("RGBA" if mode in ("LA", "La", "PA", "RGBA", "RGBa") else "RGB")
    assert result.info == {}
    assert (image.mode, image.tobytes(), image.info) == before


def test_plain_rgb_is_not_copied():
    image = Image.fromarray(UPRIGHT)
    assert normalize_image(image) is image


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (b"BMI,age\n21,30\n", "is not a JPEG"),
        (encode(UPRIGHT, "PPM"), "is not a JPEG"),
        (encode(Image.new("RGBA", (4, 4), (9, 9, 9, 0)), "PNG"), "is fully transparent"),
        (png((12_000, 10_001), 8, 2, b""), "120 megapixels"),
        (png((60_000, 60_000), 8, 2, b""), "120 megapixels"),
        (png((1, 70_000), 8, 2, b""), "65,535 pixels a side"),
    ],
    ids=lambda value: value if isinstance(value, str) else "file",
)
@pytest.mark.filterwarnings("ignore::PIL.Image.DecompressionBombWarning")
def test_refusals_name_file_and_cause(data, cause):
    with pytest.raises(InputError, match=f"^holiday.jpg .*{cause}"):
        read_image(data, name="holiday.jpg")


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", FORMATS)
def test_truncated_files(kind):
    data = encode(np.random.default_rng(0).integers(0, 256, (64, 64, 3), np.uint8), kind)
    for length in (20, len(data) // 2, len(data) * 9 // 10):
        with pytest.raises(InputError, match=r"^cut is truncated"):
            read_image(data[:length], name="cut")


def test_missing_and_oversized_files(tmp_path):
    path = tmp_path / "big.png"
    with pytest.raises(InputError, match=r"^big\.png cannot be read"):
        read_image(path)
    with path.open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match=r"^big\.png .* 80 MB"):
        read_image(path)


@pytest.mark.filterwarnings("error")
def test_no_warning_at_the_pixel_limit():
    data = encode(Image.new("L", (12_000, 10_000)), "JPEG")
    assert read_image(data, max_side=120).size == (120, 100)


def test_threads_agree():
    files = [encode(UPRIGHT, kind, icc_profile=ADOBE_RGB) for kind in TAGGED_FORMATS] * 4
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(read_image, files)) == [read_image(data) for data in files]


def test_sample_photos_carry_no_metadata():
    paths = list((Path(__file__).parents[3] / "assets" / "photos").glob("*.jpg"))
    assert len(paths) == 7
    for path in paths:
        with Image.open(path) as photo:
            assert max(photo.size) <= 1600
            assert [marker for marker, _ in photo.applist] == ["APP0"]
