"""A teacher's course in the app."""

import io
import zipfile

import pytest

from sinkui.common import paths
from tests.sinkui.app import download, handle_of, visit
from tests.sinkui.course import sample


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(paths.COURSE_VARIABLE, str(tmp_path))
    return sample.bread(tmp_path, bad=sample.lesson("/playground?eps=50"))


def words(app):
    return "\n".join(each.value for each in [*app.markdown, *app.warning])


def test_home_lists_the_lessons_and_the_mistakes_and_follows_a_changed_file(folder):
    said = words(visit("home"))
    assert "1. Bread for the cafés" in said and "line 3" in said
    sample.write(folder, {"bad.md": sample.lesson().replace("A title", "Mended")})
    said = words(visit("home"))
    assert "2. Mended" in said and "line 3" not in said


def test_everyone_gets_the_lessons_table_and_one_run(folder):
    first, second = (visit("playground", lesson="bread") for _ in range(2))
    assert handle_of(first).run is handle_of(second).run
    assert handle_of(first).setup.files["matrix"].data.decode() == sample.BAKERIES
    archive = zipfile.ZipFile(io.BytesIO(download(first, "Save as a lesson")["data"]))
    assert archive.read("bakeries.csv").decode() == sample.BAKERIES


def test_a_link_to_a_faulty_or_unknown_lesson_says_so(folder):
    assert "is not a value of eps" in words(visit("playground", lesson="bad"))
    assert "no lesson “gone” on this server" in words(visit("playground", lesson="gone"))
    assert "no lesson “bread” on this page" in words(visit("race", lesson="bread", eps="1e-4"))


def test_a_lessons_name_alone_sets_it_up_but_listed_settings_win():
    texts = handle_of(visit("playground", lesson="momentum")).setup.texts
    assert (texts["method"], texts["eps"], texts["mu0"]) == ("acc-sinkhorn", "0.005", "0.005")
    texts = handle_of(visit("playground", lesson="momentum", eps="0.1")).setup.texts
    assert (texts["method"], texts["eps"]) == ("sinkhorn", "0.1")


def test_what_a_mail_program_adds_to_a_link_is_no_setting():
    app = visit("playground", lesson="momentum", utm_source="mail", show="result")
    texts = handle_of(app).setup.texts
    assert (texts["method"], texts["show"]) == ("acc-sinkhorn", "result")


def test_a_teachers_lesson_of_another_page_leaves_our_link_alone(folder):
    sample.write(folder, {"momentum.md": sample.lesson("/race")})
    assert handle_of(visit("playground", lesson="momentum")).setup.texts["method"] == "acc-sinkhorn"


@pytest.mark.parametrize(
    ("name", "data"), [("bread.svg", "<!-- Mine --><svg/>"), ("bread.gif", "")]
)
def test_no_picture_on_a_card_takes_the_home_page_down(folder, name, data):
    sample.write(folder, {name: data, "next.md": sample.lesson()})
    app = visit("home")
    assert not app.exception and "2. A title" in words(app)
