"""Lessons in steps: the format, the app, and a site."""

import re
from urllib.parse import urlencode

import pytest

from sinkui.common import paths
from sinkui.course import katex, markup, writing
from sinkui.course.command import export
from sinkui.specs import links
from tests.sinkui.app import checked, download, handle_of, state_of, visit
from tests.sinkui.course import sample
from tests.sinkui.course.sample import lesson
from tests.sinkui.course.test_export import files_in
from tests.sinkui.course.test_reading import read


@pytest.fixture
def folder(tmp_path, monkeypatch):
    course = sample.bread(tmp_path / "course", steps=sample.STEPS)
    monkeypatch.setenv(paths.COURSE_VARIABLE, str(course))
    return course


def words(app):
    return "\n".join(each.value for each in [*app.markdown, *app.warning, *app.error]).replace(
        "\\", ""
    )


def shown(app):
    return [[view["id"] for view in views] for views in handle_of(app).scene.panels]


def click(app, label):
    return checked(next(each for each in app.button if each.label == label).click().run())


def test_a_file_of_version_2_opens_whole(folder):
    first, second, third = read(folder).find("steps").steps
    assert (first.panels, first.paused, first.controls) == (("potentials",), True, {"eps": []})
    assert first.more == ("More: why", "Because.") and first.answer == "The first answer."
    assert second.settings == {"problem": "cost", "eps": "0.005"} and not second.paused
    assert (second.title, second.files, second.controls) == ("Sharper", first.files, {})
    assert second.compare == {"eps": "0.05"} and second.question == "A second question?"
    assert (third.page, third.files, third.panels, third.controls) == ("race", {}, (), None)


def test_a_step_shows_only_its_text_and_its_panels(folder):
    app = visit("playground", lesson="steps", step="2")
    assert shown(app) == [["potentials"], ["duality-gap"]] and not app.sidebar.children
    assert "second question" in words(app) and "first answer" not in words(app)
    handle = handle_of(app)
    assert handle.spec.eps == 0.005 and "ε = 0.05" in handle.scene.pins[0]["label"]
    assert set(handle.draw(0)) == {"potentials", "caption"}


def test_show_everything_opens_the_page_on_the_same_run_without_the_text(folder):
    app = visit("playground", lesson="steps", step="2", eps="0.02")
    run = handle_of(app).run
    click(app, "Show everything")
    assert handle_of(app).run is run and len(shown(app)[0]) > 3
    assert handle_of(app).setup.player_choices["tab"] == "potentials"
    assert "second question" not in words(app) and "Lesson 2." in words(app)
    again = visit("playground", **state_of(app).address)
    assert handle_of(again).run is run and len(shown(again)[0]) > 3


@pytest.mark.parametrize("slug", ["steps", "bread"])
def test_a_text_never_stays_over_other_data(folder, slug):
    text = "One idea" if slug == "steps" else "It costs"
    assert text in words(visit("playground", lesson=slug, step="1", eps="0.02"))
    for other in {"problem": "moons"}, {"matrix": "upload"}:
        assert text not in words(visit("playground", lesson=slug, step="1", **other))


def test_a_banner_goes_when_the_problem_is_changed_and_comes_back_with_it(folder):
    app = visit("playground", lesson="bread")
    for problem in "moons", "cost":
        checked(app.selectbox(key="playground.problem").set_value(problem).run())
        assert ("It costs" in words(app)) == (problem == "cost")


def test_a_reload_keeps_a_touched_control_until_the_lessons_link_is_edited(folder):
    app = visit("playground", lesson="bread")
    checked(app.selectbox(key="playground.method").set_value("auto").run())
    address = state_of(app).address
    assert handle_of(visit("playground", **address)).spec.method.name == "auto"
    sample.write(folder, {"01-bread.md": sample.BREAD.replace("eps=0.05", "eps=0.2")})
    assert handle_of(visit("playground", **address)).spec.eps == 0.2


def test_a_wrong_step_or_panel_is_named(folder, tmp_path, capsys):
    assert "has 3 steps, and no step “9”" in words(visit("playground", lesson="steps", step="9"))
    sample.write(folder, {"odd.md": lesson(more="controls: []\npanels: [plna]\n")})
    said = "odd.md, line 5: This view has no panel “plna”. It has: plan, move"
    assert said in words(visit("playground", lesson="odd"))
    alone = sample.write(tmp_path / "alone", {"odd.md": (folder / "odd.md").read_text("utf-8")})
    assert export([str(alone), "--out", str(tmp_path / "site")]) == 1
    assert said in capsys.readouterr().err


@pytest.mark.parametrize(
    ("page", "link", "panels"),
    [
        ("playground", {"problem": "table", "tab": "potentials"}, ["potentials", "money"]),
        ("playground", {"tab": "landscape"}, ["landscape", "duality-gap", "modes", "mode-shapes"]),
        (
            "quantiles",
            {"data": "banana", "rows": "200", "tab": "ranks"},
            ["ranks", "dependence", "swing"],
        ),
    ],
)
def test_a_copied_step_shows_what_was_on_screen(folder, page, link, panels):
    app = visit(page, **link, eps="0.07")
    block = download(app, "Copy as a step")["data"].decode()
    sample.write(folder, {"mine.md": lesson(body=f"One.\n\n{block}Two.")})
    again = visit(page, lesson="mine", step="2")
    assert [ids for (ids,) in shown(again)] == panels and "Two." in words(again)
    assert handle_of(again).run is handle_of(app).run


@pytest.mark.parametrize(
    ("page", "first", "setting", "then"),
    [
        ("playground", {}, "problem", "table"),
        ("playground", {}, "problem", "hand"),
        (
            "playground",
            {"problem": "moons", "method": "acc-sinkhorn", "kind": "unbalanced"},
            "problem",
            "hand",
        ),
        ("quantiles", {"data": "penguins"}, "tab", "effects"),
    ],
)
def test_an_address_from_the_browser_is_a_lessons_link(tmp_path, page, first, setting, then):
    texts = state_of(visit(page, **first)).settings[page] | {setting: then}
    for version in {"v": "4"}, {}:
        address = {name: text for name, text in texts.items() if name != "v"} | version
        assert not read(tmp_path, {"a.md": lesson(f"/{page}?{urlencode(address)}")}).mistakes


def test_a_saved_plan_by_hand_can_be_answered_and_gives_nothing_away(tmp_path):
    for more in "&plan=0_3_2_3_1_0_0_0_3", "&edit=1&plan=0_3_2_3_1_0_0_0_3":
        saved = writing.content("playground", links.set_up(f"/playground?problem=hand{more}"))
        assert b"plan=" not in saved and b"edit" not in saved
    folder = sample.write(tmp_path / "course", {"a.md": lesson("/playground?problem=hand&edit=1")})
    assert export([str(folder), "--out", str(tmp_path / "site")]) == 0
    assert '"by-hand"' in (tmp_path / "site" / "a.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("written", "title"),
    [
        ("Problem #3, and # 4", "Problem #3, and # 4"),
        ("It's #1", "It's #1"),
        (r'"The weight \varepsilon, \tau and \pi"', r"The weight \varepsilon, \tau and \pi"),
        (r'"Caf\u00e9 \"A\" \\tau" # a comment', 'Café "A" \\tau'),
    ],
)
def test_a_title_is_taken_as_written(tmp_path, written, title):
    assert read(tmp_path, {"a.md": lesson().replace("A title", written)}).lessons[0].title == title


def test_no_formula_removes_a_lesson_and_a_norm_in_a_table_stays_one(tmp_path):
    (found,) = read(tmp_path, {"a.md": lesson(body=sample.FORMULAS)}).lessons
    text = found.steps[0].background
    for drawn in markup.to_html(text, str, {}), markup.for_streamlit(text, {}):
        assert r"\Vert P\mathbf{1} - a\Vert_1" in drawn and r"\\[4pt]" in drawn


def test_katex_is_found_with_its_fonts():
    script, css = katex.files()
    assert "__domTree" in script and not re.search(r"\b(import|export) ?\{", script)
    assert css.count("data:font/woff2") >= 18 and "../media" not in css


@pytest.mark.slow
def test_a_site_draws_a_sweep_warns_of_a_table_and_lists_no_untouched_brush(tmp_path, capsys):
    photo = writing.content("color", links.set_up("/color?samples=50")).decode()
    files = {
        "sweep.md": lesson("/relaxation?view=sweep&size=10&max_iter=30"),
        "table.md": lesson("/race?view=accuracy&delta=0.1&methods=auto"),
        "photo.md": photo.replace("controls: [eps]", "controls: []"),
    }
    out = tmp_path / "site"
    assert export([str(sample.write(tmp_path / "course", files)), "--out", str(out)]) == 0
    said = capsys.readouterr()
    assert "Warning: table.md, line 3" in said.err and "sweep.md" not in said.err
    assert "FISTA" in (out / "sweep.html").read_text("utf-8")
    assert "no data of yours" in said.out and ".nojekyll" in files_in(out)


def test_a_teachers_own_nojekyll_stops_no_export(tmp_path, monkeypatch):
    folder = sample.write(tmp_path / "course", {"a.md": lesson(more="controls: []\n")})
    arguments = [str(folder), "--out", str(tmp_path / "site")]
    with monkeypatch.context() as earlier:
        earlier.setattr("sinkui.course.site.NO_JEKYLL", "other")
        assert export(arguments) == 0
    sample.write(tmp_path / "site", {".nojekyll": ""})
    assert export(arguments) == 0


def test_a_slip_among_the_changes_to_a_copied_address_is_a_mistake(tmp_path):
    block = "```figure\nlink: epsilon=0.2\n```\n"
    (tmp_path / "slip.md").write_text(lesson("/playground?problem=4x4&v=4", body=block))
    (mistake,) = read(tmp_path).mistakes.values()
    assert "line 6: This view has no setting “epsilon”" in str(mistake)


def test_a_panel_can_be_named_by_its_title(folder):
    (folder / "titled.md").write_text(lesson("/playground?problem=table", "panels: [prices]\n"))
    assert shown(visit("playground", lesson="titled")) == [["potentials"]]


def test_a_no_break_space_in_its_heading_still_hides_the_answer(tmp_path):
    (found,) = read(tmp_path, {"a.md": lesson(body="Look.\n\n##\xa0Answer\nYes.")}).lessons
    assert (found.steps[0].background, found.steps[0].answer) == ("Look.", "Yes.")
