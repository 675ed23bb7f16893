"""A link carries its version, and one with none keeps what its release gave."""

import pytest

from sinkui.course import checks, courses
from sinkui.features.color.looks import LOOKS
from sinkui.live.runs.spec import Work
from sinkui.specs.links import set_up
from tests.sinkui.app import checked, download, handle_of, said, visit

SOLVER = "eps=0.05&tol=0.001&max_iter=100&seed=0&rows=200&grid=50&data=penguins"


@pytest.mark.parametrize(
    ("link", "name", "old", "new"),
    [
        ("/color?strength=0.5", "look", "full", "vivid"),
        ("/color?strip=1", "scan", "eps", "off"),
        ("/relaxation?tau=10", "view", "bounds", "outlier"),
        (f"/quantiles?{SOLVER}", "legacy", "1", "0"),
        (f"/quantiles?{SOLVER}", "hold_out", "1", "0"),
        (f"/quantiles?{SOLVER}", "covariates", "body_mass_g", "species"),
    ],
)
def test_only_a_link_with_no_version_is_migrated(link, name, old, new):
    migrated = set_up(link).texts
    assert (migrated[name], migrated["v"]) == (old, "4")
    assert set_up(f"{link}&v=4").texts[name] == new
    assert set_up(f"{link}&v=whatever").texts[name] == old


def test_the_address_and_a_saved_lesson_carry_the_version():
    app = visit("playground")
    assert not app.query_params
    app = checked(app.select_slider(key="playground.tol").set_value(0.01).run())
    assert app.query_params["v"] in ("4", ["4"])
    assert b"v=4" in download(app, "Save as a lesson")["data"]


def test_a_page_migrates_its_link_as_set_up_does():
    assert handle_of(visit("color", strength="0.5", samples="50")).spec.tau is None
    assert handle_of(visit("color", strength="0.5", samples="50", v="4")).spec.tau == 1.0


def test_a_link_from_a_later_version_says_so():
    assert "later version" in said(visit("playground", v="5").warning)
    assert not visit("playground", v="4").warning


def test_a_lessons_control_does_not_change_its_look(tmp_path):
    (tmp_path / "a.md").write_text("---\ntitle: A\nlink: /color?samples=50\n---\nWords.")
    (lesson,) = courses.read(tmp_path, Work()).lessons
    assert checks.set_up(*lesson.steps, Work(), {"eps": "0.1"}).spec.finish == LOOKS["vivid"].finish
