"""Lesson files, and what is said about their mistakes."""

import io
import zipfile

import pytest
from PIL import Image

from sinkui.course import checks, courses, markup, writing
from sinkui.live.building.files import File
from sinkui.live.runs.spec import Work
from sinkui.specs import links
from tests.sinkui.course import sample
from tests.sinkui.course.sample import lesson


def read(folder, files=None):
    return courses.read(sample.write(folder, files or {}), Work())


def test_a_file_of_version_1_opens_whole(tmp_path):
    course = read(sample.bread(tmp_path))
    (bread,) = course.lessons
    assert (bread.slug, bread.title) == ("bread", "Bread for the cafés") and not bread.in_steps
    assert list(bread.pictures) == ["oven.png"]
    (bread,) = bread.steps
    assert bread.page == "playground"
    assert bread.settings == {"problem": "cost", "eps": "0.05", "show": "result"}
    assert bread.files["matrix"].data.decode() == sample.BAKERIES and bread.controls == {"eps": []}
    assert (bread.to_try, bread.answer) == ("Move the slider.", "More than at 0.05.")
    assert bread.question.startswith("How many")
    assert checks.set_up(bread, Work()).declared["eps"].value == 0.05


def test_an_exercise_that_is_a_picture_stays_as_it_is(tmp_path):
    files = {"a.md": lesson(more="exercise: task.gif\n"), "task.gif": sample.photo("GIF")}
    assert read(tmp_path, files).lessons[0].exercise.data == files["task.gif"]


def test_a_file_over_100_mb_is_refused(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(100_000_001)
    text = "---\ntitle: Big\nlink: /playground?problem=cost\nfiles:\n  matrix: big.csv\n---\nText"
    assert "big.csv is larger than 100 MB" in str(read(tmp_path, {"big.md": text}).mistakes)


@pytest.mark.slow
def test_our_own_lessons_have_no_mistake():
    for each in courses.ours().lessons:
        assert checks.checked(each, Work()).slug == each.slug
    assert not courses.ours().mistakes


def test_a_saved_map_is_a_lesson_and_a_closed_maps_settings_are_no_mistake(tmp_path):
    setup = links.set_up("/playground?method=acc-sinkhorn&scan=mu0,m0&zoom.m0=1,4,16")
    closed = lesson("/playground?scan=off&scan_by=work&zoom.eps=0.1,1&zoom.mu0=off")
    course = read(tmp_path, {"a.md": writing.content("playground", setup), "b.md": closed})
    assert (
        not course.mistakes and checks.set_up(course.lessons[0].steps[0], Work()).map == setup.map
    )


def test_lessons_go_by_their_numbers_and_a_subfolder_is_a_lecture(tmp_path):
    names = ["10-c.md", "2-b.md", "1 week_one/1.a.md", "README.md", ".draft/d.md"]
    course = read(tmp_path, dict.fromkeys(names, lesson()))
    found = [(each.title, [one.slug for one in each.lessons]) for each in course.lectures]
    assert found == [("", ["b", "c"]), ("Week one", ["a"])] and not course.mistakes


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_windows_is_read(tmp_path, encoding):
    text = sample.BREAD.replace("\n", "\r\n").encode(encoding)
    (bread,) = read(sample.bread(tmp_path), {"01-bread.md": text}).lessons
    assert (bread.title, bread.steps[0].answer) == ("Bread for the cafés", "More than at 0.05.")


COST = "/playground?problem=cost"


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("Just words", "line 1: It must start with “title: …” and “link: …”"),
        ("---\ntitle: A\n---\n", "line 1: It has no “link”"),
        ("---\ntitle: Café\n---\n".encode("cp1252"), "line 2: This is not UTF-8"),
        ("---\nlink: /race\ntitle: Why: this\n---\n", "line 3: This is not YAML"),
        (
            lesson(more="author: Me\n"),
            "line 4: There is no key “author”. The keys are: title, link",
        ),
        (lesson(more="title: B\n"), "line 4: “title” is given twice"),
        (lesson("/playgrund"), "line 3: There is no page “playgrund”. The pages are: playground"),
        (lesson("/playground?epsilon=1"), "line 3: This view has no setting “epsilon”. It has: "),
        (lesson("/playground?eps=50"), "line 3: “50” is not a value of eps. It takes "),
        (lesson("/playground?method=best"), "“best” is not a value of method. It takes sinkhorn, "),
        (lesson("/playground?hide=plan"), "line 3: “plan” cannot be hidden. These can: gaps"),
        (
            lesson("/playground?scan=eps,mu0"),
            "line 3: “mu0” cannot be a map's axis. These can: ",
        ),
        (lesson("/playground?scan=epsilon"), "line 3: This view has no map of “epsilon”"),
        (lesson("/playground?scan=eps&zoom.eps=0,1"), "It takes two or more numbers from 1e-05"),
        (lesson("/playground?scan=eps", "controls: [method]\n"), "line 4: A lesson with a map"),
        (lesson(COST), "line 3: This link needs a file. Name it, as in “files: {matrix: "),
        (lesson(COST, "files: {matrix: b.csv}\n"), "no file “b.csv”. It has: bakeries.csv"),
        (
            lesson(COST, "files:\n  costs: bakeries.csv\n"),
            "line 5: This link takes no file “costs”",
        ),
        (lesson(COST, "files: {matrix: oven.png}\n"), "line 4: "),
        (
            lesson(more="controls: [tau]\n"),
            "line 4: This view has no control “tau” to keep. It has",
        ),
        (lesson(more="controls:\n  eps: [1, 99]\n"), "line 5: “99” is not a value of eps"),
        (lesson(body="A\n\n## Anwser\nB"), "line 7: Is “Anwser” meant as “Answer”?"),
        (lesson(body="A\n```figure\nlink: eps=50\n```"), "line 7: “50” is not a value of eps"),
        (lesson(body="```figure\n\npanel: [a]\n```"), "line 7: There is no key “panel”"),
        (lesson(body="```figure\nlink: a: b\n```"), "line 6: This is not YAML"),
        (lesson(body="```figure\n```\n## Anwser"), "line 7: Is “Anwser” meant as “Answer”?"),
        (lesson(more="start: later\n"), "line 4: A step starts playing or paused, not “later”"),
        (lesson(more="panels: [a, b, c, d, e]\n"), "line 4: A step shows up to 4 panels"),
        (lesson(more="compare: mu0=0.1\n"), "line 4: There is no setting “mu0” here"),
        (lesson("/playground?v=4&methd=auto"), "line 3: This view has no setting “methd”"),
        (lesson(body="`\\(a\\)`\n\nA \\(b\\)"), "line 7: Put a formula between dollar signs"),
        (lesson(body="\\[ K_{ij} = 1 \\]"), "line 5: Put a formula between dollar signs"),
        (lesson(body="A\nand $ \\varepsilon $"), "line 5: Put a formula between dollar signs"),
        (lesson(body="4$\\times$4"), "line 5: Put a formula between dollar signs"),
        (lesson(body="$$\nK\n$$.\n\n## Answer\n44\n\n$$\nx\n$$"), "put the closing $$ at the end"),
        (lesson(body="A\n\n## Solution\nB"), "line 7: “## Solution” would be shown to everyone"),
        (lesson(body="##Answer\nB"), "line 5: “##Answer” would be shown to everyone"),
        (lesson(body="## Answer (hidden)\nB"), "To hide it, write “## Answer”"),
        (
            lesson(f"{COST}&matrix_headr=1", "files: {matrix: bakeries.csv}\n"),
            "line 3: This view has no setting “matrix_headr”",
        ),
        (lesson(body="[Next](gone.md)"), "line 5: The course has no file “gone.md”"),
        (lesson(body="[Data](bakeries.csv)"), "line 5: “bakeries.csv” is neither a lesson's"),
        (lesson(body="\n![](gone.png)"), "line 6: The course has no file “gone.png”"),
        (
            lesson(body="![](https://example.org/a.png)"),
            "line 5: “https://example.org/a.png” is not",
        ),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_mistake_names_its_file_line_and_choices_and_spares_the_others(tmp_path, text, said):
    course = read(sample.bread(tmp_path, bad=text))
    (mistake,) = map(str, course.mistakes.values())
    assert mistake.startswith("bad.md, line ") and said in mistake
    assert [each.slug for each in course.lessons] == ["bread"]


def test_two_lessons_cannot_share_a_page(tmp_path):
    course = read(tmp_path, {"1-a.md": lesson(), "b/2-a.md": lesson(), "3-index.md": lesson()})
    assert len(course.lessons) == 1 and len(course.mistakes) == 2


def test_the_front_matter_runs_no_code(tmp_path):
    tag = f"!!python/object/apply:os.mkdir ['{tmp_path.as_posix()}/made']"
    course = read(tmp_path, {"a.md": lesson().replace("A title", tag)})
    assert "line 2: YAML's tags" in str(*course.mistakes.values())
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize(
    "path", ["../mine.csv", "a/../../mine.csv", "..\\mine.csv", "link.csv", ""]
)
def test_no_path_leaves_the_folder(tmp_path, path):
    sample.write(tmp_path, {"mine.csv": sample.BAKERIES, "mine.md": lesson()})
    text = lesson(COST, f"files: {{matrix: '{path or tmp_path / 'mine.csv'}'}}\n")
    folder = sample.write(tmp_path / "course", {"a.md": text})
    try:
        (folder / "link.csv").symlink_to(tmp_path / "mine.csv")
        (folder / "link.md").symlink_to(tmp_path / "mine.md")
        (folder / "link.md").stat()  # Wine makes none, and raises nothing
    except OSError:
        pytest.skip("this system makes no symbolic links")
    course = read(folder)
    assert ["outside the course's folder" in str(m) for m in course.mistakes.values()] == [True] * 2


def test_text_stays_text_and_money_is_no_formula():
    text = "<img src=x onerror=f()> $5 or $10, $\\text{<b>}x$ [a](javascript:f())"
    html = markup.to_html(text, str, {})
    assert html.count('class="math ') == 1 and "$5 or $10" in html
    assert not any(part in html for part in ("<img", "<b>", "<a"))
    assert markup.for_streamlit("`$`, $5 or $10, and $x$", {}) == r"`$`, \$5 or \$10, and $x$"


def test_a_picture_loses_its_metadata(tmp_path):
    exif = Image.Exif()
    exif[0x010E] = "At home"
    files = {
        "a.md": lesson(body="![](<my photo.jpg>)"),
        "my photo.jpg": sample.photo("JPEG", exif=exif),
    }
    (found,) = read(tmp_path, files).lessons
    assert (
        b"At home" in files["my photo.jpg"]
        and b"At home" not in found.pictures["my photo.jpg"].data
    )


@pytest.mark.parametrize(
    ("link", "picker"),
    [
        ("/playground?problem=moons&method=acc-sinkhorn&eps=0.003&hide=gaps", None),
        (f"{COST}&eps=0.02", "matrix"),
        ("/race?eps=1e-3", None),
        ("/relaxation?view=outlier&tau=0.5", None),
        ("/color?samples=50&strength=0.5", None),
        ("/quantiles?data=banana&rows=200", None),
        ("/shapes?count=2", None),
        ("/words?count=20", None),
    ],
)
def test_a_view_saved_as_a_lesson_opens_as_that_view(tmp_path, link, picker):
    files = {picker: File("../<my> costs.csv", sample.BAKERIES.encode(), "key")} if picker else {}
    setup = links.set_up(link + (f"&{picker}=1" if picker else ""), files)
    content = writing.content(link[1:].partition("?")[0], setup)
    if picker:
        zipfile.ZipFile(io.BytesIO(content)).extractall(tmp_path)
    course = read(tmp_path, {} if picker else {"mine.md": content})
    assert not course.mistakes
    again = checks.set_up(*course.lessons[0].steps, Work())
    values = [{name: each.text for name, each in s.declared.items()} for s in (setup, again)]
    assert values[0] == values[1] and again.spec.hide_gaps == setup.spec.hide_gaps
    assert [each.data for each in again.files.values()] == [each.data for each in files.values()]


def test_an_exercise_is_the_courses_file_or_one_of_our_notebooks(tmp_path):
    named = {"a": "2-relax.ipynb", "b": "1-sinkhorn.ipynb", "c": "../2-relax.ipynb"}
    files = {f"{slug}.md": lesson(more=f"exercise: {name}\n") for slug, name in named.items()}
    course = read(tmp_path, files | {"1-sinkhorn.ipynb": "Mine"})
    assert b"Relax one side" in course.find("a").exercise.data
    assert course.find("b").exercise.data == b"Mine"
    assert ["outside" in str(each) for each in course.mistakes.values()] == [True]


def test_each_of_our_exercises_names_the_lessons_that_offer_it():
    offering = [each for each in courses.ours().lessons if each.exercise]
    assert len({each.exercise.name for each in offering}) == 3
    assert all(f"*{each.title}*" in each.exercise.data.decode() for each in offering)


def test_what_only_looks_like_a_mistake_is_none(tmp_path):
    body = "\\[1\\] costs $5 or $6, \\$7 with $\\tau$.\n\n## Solution of the dual\n[On](b.md#try)"
    files = {"a.md": lesson(more="exercise: work.md\n", body=body), "work.md": "# Homework"}
    files["b.md"] = lesson(f"{COST}&matrix_last_row=5", "files: {matrix: bakeries.csv}\n")
    course = read(sample.bread(tmp_path), files)
    assert not course.mistakes and course.find("a").links == {"b.md#try": "b"}


def test_a_formula_of_two_lines_may_touch_its_dollar_signs():
    text = "So\n$$a = b \\\\\nc = d$$\nfor $5."
    assert markup.for_streamlit(text, {}) == "So\n$$\na = b \\\\\nc = d\n$$\nfor \\$5."
    assert markup.to_html(text, str, {}).count('class="math block"') == 1
