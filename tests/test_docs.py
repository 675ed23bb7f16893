import re
from pathlib import Path

import pytest

import sinkcore as sc
from scripts import write_reference as reference

ROOT = Path(__file__).parent.parent
PAGES = [*ROOT.glob("*.md"), *sorted((ROOT / "docs").glob("*.md"))]
ENTRIES = [
    each
    for section in reference.SECTIONS
    for entry in reference.entries(section)
    for each in (entry, *reference.members(entry))
]


@pytest.mark.parametrize(
    "name", ["README.md", "docs/api.md", "docs/notebook.md", "docs/quantiles.md"]
)
def test_the_examples_run(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / name).read_text("utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {"__name__": __name__})


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_reference_is_up_to_date():
    written = reference.PAGE.read_text("utf-8")
    assert written == reference.page(), "Run `python -m scripts.write_reference`."


def test_the_reference_has_every_public_name():
    public = {*sc.__all__, *(f"examples.{name}" for name in sc.examples.__all__), "sinkui.watch"}
    assert public - {"examples"} <= {entry.name for entry in ENTRIES}


@pytest.mark.parametrize("entry", [e for e in ENTRIES if e.signature], ids=lambda e: e.name)
def test_every_public_argument_is_documented(entry):
    documented = reference.items_of(reference.parse(entry.item)[1].get("Args", ""))
    assert [name for name, _ in documented] == list(entry.signature.parameters)


def test_links_into_the_reference_lead_to_a_heading():
    text = reference.PAGE.read_text("utf-8")
    headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
    anchors = {re.sub(r"[`.]", "", heading).lower().replace(" ", "-") for heading in headings}
    links = re.findall(r"\]\(#(.*?)\)", text)
    for page in PAGES:
        links += re.findall(r"reference\.md#(.*?)\)", page.read_text("utf-8"))
    assert set(links) <= anchors


@pytest.mark.parametrize("page", ["CONTRIBUTING.md", "docs/architecture.md"])
def test_the_files_that_a_page_names_exist(page):
    folders = "sinkcore", "sinkui", "pages", "tests"
    files = [path.as_posix() for folder in folders for path in (ROOT / folder).rglob("*.*")]
    files.append((ROOT / "app.py").as_posix())
    named = re.findall(r"`([\w/]+\.(?:py|js|css))`", (ROOT / page).read_text("utf-8"))
    to_write = "gaps/__init__.py", "pages/gaps.py", "damped.py"
    lost = [name for name in named if not any(file.endswith(f"/{name}") for file in files)]
    assert named and [name for name in lost if not name.endswith(to_write)] == []
