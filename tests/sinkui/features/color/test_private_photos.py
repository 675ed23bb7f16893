"""No way out of the app carries a photo's metadata."""

import base64
import hashlib
import io
import re
import zipfile

import pytest

import sinkcore as sc
from sinkui.course import courses, writing
from sinkui.inputs import uploads
from sinkui.live.building.files import File
from sinkui.live.runs.keys import Private
from sinkui.live.runs.spec import Work
from sinkui.specs.links import set_up
from tests.sinkcore.io.test_image_metadata import SECRET, tagged
from tests.sinkui.app import download, handle_of, visit
from tests.sinkui.course import sample

STROKE = "keep=strokes~40_500_500"


def unpacked(link, data, folder):
    setup = set_up(
        f"/color?samples=50&{link}", {"content_file": File("Photo 1", data, Private(""))}
    )
    zipfile.ZipFile(io.BytesIO(writing.content("color", setup))).extractall(folder)
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(("kind", "suffix"), [("JPEG", "jpg"), ("HEIF", "heic"), ("TIFF", "png")])
def test_a_lesson_has_the_bare_photo_and_an_old_links_strokes(kind, suffix, tmp_path):
    data = tagged(kind)
    files = unpacked(f"{STROKE}&keep_on={hashlib.sha256(data).hexdigest()[:8]}", data, tmp_path)
    assert SECRET not in files[f"Photo 1.{suffix}"]
    (lesson,) = courses.read(tmp_path, Work()).lessons
    link = "&".join(f"{name}={text}" for name, text in lesson.steps[0].settings.items())
    spec = set_up(f"/color?{link}", lesson.steps[0].files).spec
    assert len(spec.keep) == 1 and spec.clouds.content.value.size == (48, 64)


def contents(data):
    """The file, and all that is packed in it."""
    yield data
    if data.startswith(b"PK"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        yield from map(archive.read, archive.namelist())
    yield from map(base64.b64decode, re.findall(rb"base64,((?:[\w+/=]{4})+)", data))


@pytest.mark.parametrize(
    ("page", "link"),
    [
        ("color", {"samples": "50", "content_file": "upload"}),
        ("shapes", {"shape_a": "own", "shape_a_file": "upload"}),
    ],
)
def test_no_download_has_it(page, link, monkeypatch):
    file = File("me.jpg", tagged("JPEG"), Private(page))
    monkeypatch.setattr(uploads, "upload", lambda picker: file)
    app = visit(page, **link)
    labels = [each.label for each in handle_of(app).downloads]
    assert "Save as a lesson" in labels and file in handle_of(app).setup.files.values()
    for label in labels:
        assert not any(SECRET in part for part in contents(download(app, label)["data"])), label


def test_a_photo_that_cannot_be_read_is_not_kept(tmp_path):
    raw = b"FUJIFILMCCD-RAW " + SECRET
    assert not any(SECRET in data for data in unpacked("", raw, tmp_path).values())
    with pytest.raises(sc.InputError, match="is a camera's RAW file"):
        File("photo", raw, 1).read((), bytes)


def test_a_lesson_saved_with_the_metadata_opens_without_it(tmp_path):
    (tmp_path / "Photo 1").write_bytes(tagged("JPEG"))
    link = f"/color?samples=50&{STROKE}"
    text = f"---\ntitle: Old\nlink: {link}\nfiles:\n  content_file: Photo 1\n---\nText"
    (lesson,) = courses.read(sample.write(tmp_path, {"old.md": text}), Work()).lessons
    assert SECRET not in lesson.steps[0].files["content_file"].data
    assert len(set_up(link, lesson.steps[0].files).spec.keep) == 1


def test_an_upload_is_not_called_by_a_samples_name():
    files = {"content_file": File("me.jpg", tagged("JPEG"), Private(""))}
    declared = set_up("/color?samples=50", files).declared
    words = [declared[name].control.spell(declared[name].value) for name in ("content", "palette")]
    assert words == ["none", "Brushes"]
