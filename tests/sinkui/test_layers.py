"""What may import what."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from sinkui.common.paths import PACKAGE, ROOT
from sinkui.features import PAGES

# Each may use those before it. All may use the list of the features.
LAYERS = [
    "common",
    "live",
    "room",
    "views",
    "specs",
    "hosts",
    "course",
    "inputs",
    "shell",
    "launch",
]
FEATURES = [*PAGES, "transport"]
# The page's own widgets, which only its script imports.
DRAW_WIDGETS = {"color/widgets.py", "transport/playground_problem.py"}


def imports(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_no_layer_imports_a_later_one(layer):
    later = tuple(f"sinkui.{name}" for name in LAYERS[LAYERS.index(layer) + 1 :])
    used = {name for path in (PACKAGE / layer).rglob("*.py") for name in imports(path)}
    assert used and not [name for name in used if name.startswith(later)]


def features_used(folder):
    """By its Python and its JavaScript."""
    names = {name for path in folder.rglob("*.py") for name in imports(path)}
    used = {name.split(".")[2] for name in names if name.startswith("sinkui.features.")}
    for path in (*folder.rglob("*.js"), *folder.rglob("*.d.ts")):
        for source in re.findall(r'"(\.\.?/[^"]+)\.js"', path.read_text(encoding="utf-8")):
            if (target := (path.parent / source).resolve()).is_relative_to(PACKAGE / "features"):
                used.add(target.relative_to(PACKAGE / "features").parts[0])
    return used & set(FEATURES)


def test_every_folder_is_a_layer_or_a_listed_feature():
    def inside(folder):
        return {path.relative_to(folder).parts[0] for path in folder.rglob("*.py")}

    assert inside(PACKAGE) == {*LAYERS, "features", "__init__.py", "samples.py"}
    assert inside(PACKAGE / "features") == {*FEATURES, "__init__.py"}
    assert {path.stem for path in (ROOT / "pages").glob("*.py")} == set(PAGES)


@pytest.mark.parametrize("layer", LAYERS)
def test_shared_code_knows_no_feature(layer):
    assert not features_used(PACKAGE / layer)
    # Nor by a page's name, or by the name of a control that only some pages have.
    names = {*PAGES[1:], "at.", "problem=", "drawing", "look", "samples", "max_iter", "method"}
    names -= {"color", "words", "shapes"}  # also Plotly's words, and ours for any text
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Compare | ast.Subscript) or _is_lookup(node):
                texts = {each.value for each in ast.walk(node) if isinstance(each, ast.Constant)}
                assert not texts & names, f"{path.name}, line {node.lineno}"


def _is_lookup(node):
    return isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("get", "startswith")


@pytest.mark.parametrize("name", FEATURES)
def test_a_feature_uses_no_other_page_and_only_its_widgets_use_the_app(name):
    folder = PACKAGE / "features" / name
    assert features_used(folder) <= {name, "transport"}
    for path in folder.rglob("*.py"):
        later = tuple(f"sinkui.{layer}" for layer in LAYERS[LAYERS.index("hosts") :])
        uses_app = any(used.startswith(("streamlit", *later)) for used in imports(path))
        assert uses_app == (path.relative_to(folder.parent).as_posix() in DRAW_WIDGETS), path
    if name in PAGES:
        used = (each.split(".") for each in imports(ROOT / "pages" / f"{name}.py"))
        assert {parts[2] for parts in used if parts[1:2] == ["features"]} <= {name, "transport"}


def test_only_one_module_reaches_into_streamlit():
    files = [*PACKAGE.rglob("*.py"), *(ROOT / "pages").glob("*.py")]
    reaching = {p.name for p in files if any(n.startswith("streamlit.") for n in imports(p))}
    assert reaching == {"compat.py"}


@pytest.mark.slow
def test_each_link_is_built_answered_and_saved_without_streamlit_or_starlette():
    script = """
import sys
sys.modules["streamlit"] = sys.modules["starlette"] = None
from sinkui.hosts import file
from sinkui.live import protocol
from sinkui.live.answering import answers, session
from sinkui.specs import links

mine = session.SESSIONS.open()
for page in links.PAGES:
    setup = links.set_up(f"/{page}?max_iter=10&samples=50&rows=200&count=20&size=5")
    handle = mine.show(setup.spec)
    handle.downloads = [saved := file.download(setup, mine.jobs)]
    request = protocol.DownloadRequest(handle.token, page, saved.file_name)
    while "progress" in (answer := answers.answer(session.SESSIONS, request)):
        pass
    print(page, answer["mediaType"])
"""
    said = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert said.splitlines() == [f"{page} text/html" for page in PAGES]


def test_the_live_layers_modules_import_in_no_circle():
    files = (PACKAGE / "live").rglob("*.py")
    modules = {".".join(p.relative_to(PACKAGE.parent).with_suffix("").parts): p for p in files}
    uses = {
        name: {module for used in imports(path) for module in (used, used.rpartition(".")[0])}
        & modules.keys()
        for name, path in modules.items()
    }
    order = [name.rpartition(".")[2] for name in TopologicalSorter(uses).static_order()]
    assert order.index("scheduler") < order.index("job_context") < order.index("session")
