"""All readers take the same sources, and leave the process as they found it."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np
import pillow_heif
import pytest
from PIL import Image

from sinkcore.errors import InputError
from sinkcore.io.images import read_image
from sinkcore.io.tables import read_table
from sinkcore.io.vectors import read_dictionary, read_vectors

ROOT = Path(__file__).parents[3]
READERS = {
    "image": (
        lambda s: read_image(s, max_side=8).tobytes(),
        (ROOT / "assets/photos/dandelion.jpg").read_bytes(),
    ),
    "table": (lambda s: read_table(s).to_dict(), b"x,y\n" + b"1,2\n" * 99),
    "vectors": (lambda s: read_vectors(s, 99)[0], b"".join(b"w%d 1 2\n" % n for n in range(99))),
    "dictionary": (read_dictionary, b"".join(b"w%d v\n" % n for n in range(99))),
}


class Trickle:
    """A stream that only reads, and hands over less than it is asked for."""

    def __init__(self, data):
        self.file = io.BytesIO(data)

    def read(self, size):
        return self.file.read(min(size, 97))


@pytest.mark.parametrize(("read", "data"), READERS.values(), ids=READERS)
def test_short_reads_and_wrong_sources(read, data):
    assert read(Trickle(data)) == read(bytearray(data)) == read(data)
    for source in None, 5, io.StringIO("a b"):
        with pytest.raises(InputError, match="binary mode"):
            read(source)
    (closed := io.BytesIO(data)).close()
    with pytest.raises(InputError, match="cannot be read"):
        read(closed)


@pytest.fixture
def heic(tmp_path):
    pillow_heif.from_pillow(Image.new("RGB", (32, 32), (200, 100, 50))).save(tmp_path / "a.heic")
    return tmp_path / "a.heic"


@pytest.mark.slow
def test_pillow_is_left_as_it_was(heic):
    script = f"""
import sys
from PIL import Image
limit = Image.MAX_IMAGE_PIXELS
from sinkcore.io.images import read_image
read_image("assets/photos/dandelion.jpg", max_side=8)
assert "pillow_heif" not in sys.modules
assert read_image({str(heic)!r}).size == (32, 32)
assert Image.MAX_IMAGE_PIXELS == limit and "HEIF" not in Image.OPEN
"""
    subprocess.run([sys.executable, "-c", script], check=True, cwd=ROOT)


def test_without_pillow_heif_only_heic_is_refused(heic, monkeypatch):
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    with pytest.raises(InputError, match=r"^a\.heic is a HEIC photo, which needs the pillow-heif"):
        read_image(heic)
    Image.new("RGB", (32, 32), (200, 100, 50)).save(file := io.BytesIO(), "AVIF")
    np.testing.assert_allclose(read_image(file).getpixel((0, 0)), (200, 100, 50), atol=3)
