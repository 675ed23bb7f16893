"""What may import what."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

import pytest

from sinkui.common.paths import PACKAGE, PAGES, ROOT

# Each may use those before it.
LAYERS = ["live", "room", "views", "specs", "hosts", "course", "inputs", "shell"]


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
for page in links.BUILDERS:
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
    modules = {path.stem: set(imports(path)) for path in (PACKAGE / "live").glob("*.py")}
    uses = {
        name: {used.split(".")[2] for used in names if used.startswith("sinkui.live.")}
        for name, names in modules.items()
    }
    order = list(TopologicalSorter(uses).static_order())
    assert order.index("scheduler") < order.index("job_context") < order.index("session")
