"""An export never damages the earlier site, and one bad lesson never stops the others."""

import errno
import itertools
import os
import re
import shutil
import signal
import sys
from pathlib import Path
from urllib.parse import unquote

import pytest

from sinkui.course import site
from sinkui.launch import command
from tests.sinkui.course import sample
from tests.sinkui.course.test_export import QUICK, files_in, run

OTHER = QUICK.replace("4x4", "4x4&eps=0.5").replace("A title", "Another")


def contents(out):
    return {name: (out / name).read_bytes() for name in files_in(out)}


def reachable(out):
    """Every file that the first page leads to. Fails if one is missing."""
    seen, waiting = {".nojekyll"}, ["index.html"]
    while waiting:
        seen.add(name := waiting.pop())
        data = (out / name).read_bytes()
        if name.endswith(".html"):
            named = re.findall(r'"([\w%/-]+\.(?:html|js|css|png))"', data.decode())
            waiting += set(map(unquote, named)) - seen
    return seen


@pytest.fixture
def published(tmp_path):
    files = {"a.md": QUICK, "b.md": QUICK.replace("A title", "B & co"), "c.md": QUICK}
    folder, out = sample.write(tmp_path / "course", files), tmp_path / "site"
    assert run(folder, out) == 0
    return folder, out


def test_a_kill_at_any_step_leaves_a_site_that_works_and_can_be_exported_to(
    published, tmp_path, monkeypatch
):
    folder, out = published
    (folder / "b.md").unlink()
    sample.write(folder, {"a.md": OTHER, "d.md": OTHER})
    moments = (tmp_path / f"moment{k}" for k in itertools.count())

    def copied_first(change):
        def step(*arguments, **options):
            if "dir_fd" not in options:
                shutil.copytree(out, next(moments), copy_function=os.link)
            return change(*arguments, **options)

        return step

    with monkeypatch.context() as patch:
        for name in "replace", "unlink":
            patch.setattr(os, name, copied_first(getattr(os, name)))
        assert run(folder, out) == 0
    killed = sorted(tmp_path.glob("moment*"), key=lambda path: int(path.name[6:]))
    assert len(killed) > 10 and all(len(reachable(each)) > 8 for each in killed)
    for each in killed[::5]:
        assert run(folder, each) == 0
        assert files_in(each) - {".sinkhorn-lab-site.json"} == reachable(each)


def test_a_full_disk_changes_nothing(published, monkeypatch, capsys):
    folder, out = published
    before, write = contents(out), Path.write_text
    sample.write(folder, {"a.md": OTHER})

    def full(path, *arguments, **options):
        write(path, *arguments, **options)
        if path.suffix == ".json":
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_text", full)
    assert run(folder, out) == 1 and contents(out) == before
    assert f"no room left for {out}." in capsys.readouterr().err


def test_ctrl_c_leaves_the_old_site_or_lets_the_new_one_in(published, monkeypatch, capsys):
    folder, out = published
    before = contents(out)
    sample.write(folder, {"a.md": OTHER})
    monkeypatch.setattr(sys, "argv", ["sinkhorn-lab", "export", str(folder), "--out", str(out)])

    def status_if_interrupted_in(name):
        step = getattr(os, name)
        with monkeypatch.context() as patch, pytest.raises(SystemExit) as stop:
            patch.setattr(
                os, name, lambda *given: signal.raise_signal(signal.SIGINT) or step(*given)
            )
            command.main()
        return stop.value.code

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job has none
    try:
        assert status_if_interrupted_in("fsync") == 130 and contents(out) == before
        assert "The export was stopped" in capsys.readouterr().err
        assert status_if_interrupted_in("replace") == 0
    finally:
        signal.signal(signal.SIGINT, usual)
    assert b"Another" in contents(out)["index.html"]


def test_a_lesson_with_a_typo_keeps_its_page_until_its_file_goes(published, capsys):
    folder, out = published
    (folder / "c.md").unlink()  # to which b's page has a link
    sample.write(folder, {"a.md": OTHER, "b.md": QUICK.replace("ground", "grund"), "d.md": QUICK})
    for _ in range(2):
        assert run(folder, out) == 1 and "b.html stays as it was" in capsys.readouterr().err
        assert any(name.startswith("runs/b-") for name in reachable(out))
        index = (out / "index.html").read_text("utf-8")
        assert ">2. B &amp; co<" in index and "1. Another" in index and "3. A title" in index
    (folder / "b.md").unlink()
    assert run(folder, out) == 0
    assert files_in(out) - {".sinkhorn-lab-site.json"} == reachable(out) - {"b.html"}


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_odd_lessons_stop_no_other(tmp_path, capsys):
    files = {
        "smile.md": QUICK.replace("A title", r'"Smile \ud83d\ude00"'),
        "half.md": QUICK.replace("A title", r'"Half \ud83d"'),
        "smile.png": "no picture",
        "я" * 122 + ".md": QUICK,
        "ю" * 126 + ".md": QUICK,
        os.fsdecode(b"caf\xe9/th\xe9.md"): QUICK,
    }
    folder, out = sample.write(tmp_path / "course", files), tmp_path / "site"
    (folder / "loop.md").symlink_to("loop.md")
    os.mkfifo(folder / "pipe.md")
    assert run(folder, out) == 1
    assert {"smile.html", "я" * 122 + ".html", "th.html"} <= reachable(out)
    assert "Smile 😀" in (out / "index.html").read_text("utf-8")
    said = capsys.readouterr()
    for cause in "half a character", "too long for a page", "leads to no file", "It is no file":
        assert cause in said.err
    assert "itself" not in said.err and "smile.png" not in said.out


def test_a_fault_of_ours_in_one_run_leaves_only_that_lesson_out(published, monkeypatch, capsys):
    folder, out = published
    view = site._Writer._view
    monkeypatch.setattr(
        site._Writer,
        "_view",
        lambda self, each, to: view(self, each, to) if each.slug != "b" else 1 / 0,
    )
    sample.write(folder, {"a.md": OTHER})
    assert run(folder, out) == 1 and "b.md, line 3: Something went" in capsys.readouterr().err
    assert "Another" in (out / "a.html").read_text("utf-8") and "b.html" in reachable(out)
