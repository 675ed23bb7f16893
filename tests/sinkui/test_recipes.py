"""The recipes of CONTRIBUTING.md for the app, followed as they are written."""

import re
import shutil
import subprocess
import sys

import pytest

from sinkui.common.paths import ROOT
from sinkui.features.playground import tabs
from tests.sinkcore.homework.test_recipes import block
from tests.sinkui.app import handle_of, visit


def test_a_tab_can_be_added(monkeypatch):
    exec(block("CONTRIBUTING.md", "Adding a tab"), names := dict(vars(tabs)))
    monkeypatch.setitem(tabs.TABS, "sent", names["_sent"])
    app = visit("playground", tab="sent", size="8", seed="7331")
    handle = handle_of(app)
    assert not app.warning and handle.setup.player_choices["tab"] == "sent"
    assert [view["tab"] for view in handle.scene.panels[0][-2:]] == ["sent", "landscape"]
    assert handle.draw(0)["sent"]["traces"][1]["y"]["bdata"]


@pytest.mark.slow
def test_a_page_can_be_added(tmp_path):
    for folder in "sinkui", "pages", "assets":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    section = (ROOT / "CONTRIBUTING.md").read_text("utf-8").split("## Adding a page")[1]
    for path, code in re.findall(r"as `(\S+)`:\s+```python\n(.*?)```", section, re.DOTALL):
        (tmp_path / path).parent.mkdir(exist_ok=True)
        (tmp_path / path).write_text(code, "utf-8")
    with (tmp_path / "sinkui" / "features" / "__init__.py").open("a") as listing:
        listing.write('PAGES += ("gaps",)\n')
    trial = f"""
import sys
sys.path.append({str(ROOT)!r})
from tests.sinkui.app import download, run_of, visit
app = visit("gaps", eps="0.1")
assert run_of(app).tracks[0].status == "converged"
assert b"/gaps?eps=0.1&v=4&size=32" in download(app, "Save as a lesson")["data"]
assert download(app, "Run as HTML", controls=["size"])["fileName"] == "gaps.html"
"""
    subprocess.run([sys.executable, "-c", trial], cwd=tmp_path, check=True)
