"""`sinkhorn-lab export`."""

import base64
import gzip
import io
import re

import pytest

from sinkui.course import site
from sinkui.course.command import export
from tests.sinkui.course import sample
from tests.sinkui.course.sample import lesson

QUICK = lesson(more="controls: []\n")


def run(folder, out):
    return export([str(folder), "--out", str(out)])


def files_in(folder):
    return {path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.slow
def test_a_site_stands_alone_and_says_what_it_makes_public(tmp_path, capsys):
    ring = QUICK.replace("A title", "<i>R</i>") + "[Back](01-bread.md), [the app](/race)"
    folder = sample.bread(tmp_path / "course", ring=ring, bad="x")
    sample.write(folder, {"marks.csv": "Name,Mark\nA,1\n"})
    out = tmp_path / "site"
    assert run(folder, out) == 1
    said = capsys.readouterr()
    assert "Left out: bad.md, line 1" in said.err and "Wrote 2 lessons" in said.out
    assert "bread.html: bakeries.csv (its names" in said.out and "oven.png" in said.out
    assert "marks" not in said.out + str(files_in(out))
    assert len([name for name in files_in(out) if "plotly" in name]) == 1
    for name in "index.html", "bread.html", "ring.html":
        page = (out / name).read_text(encoding="utf-8")
        assert set(re.findall(r'(?:src|href)="([^"]*)"', page)) - {"data:,"} <= files_in(out)
        assert "<i>" not in page and "<script>alert" not in page and "<b>x" not in page


def test_a_folder_that_it_did_not_write_is_left_alone(tmp_path, capsys):
    out = sample.write(tmp_path / "site", {"index.html": "Mine"})
    assert run(sample.write(tmp_path / "course", {"a.md": QUICK}), out) == 1
    assert "not a site that this command wrote" in capsys.readouterr().err
    assert files_in(out) == {"index.html"} and (out / "index.html").read_text() == "Mine"


def test_a_second_export_replaces_only_its_own_files(tmp_path):
    folder, out = sample.write(tmp_path / "course", {"a.md": QUICK}), tmp_path / "site"
    assert run(folder, out) == 0
    sample.write(out, {"CNAME": "Mine", "c.html": "Mine"})
    (folder / "a.md").rename(folder / "b.md")
    assert run(folder, out) == 0
    assert {"CNAME", "b.html"} <= files_in(out) and not [n for n in files_in(out) if "/a-" in n]
    assert "a.html" not in files_in(out)
    (folder / "b.md").rename(folder / "c.md")
    assert run(folder, out) == 1 and (out / "c.html").read_text() == "Mine"


def test_too_many_runs_are_refused_before_any_is_computed(tmp_path, capsys, monkeypatch):
    monkeypatch.delattr(site.stops, "compute")
    text = lesson("/playground?method=acc-sinkhorn", "controls: [eps, mu0, method]\n")
    assert run(sample.write(tmp_path / "course", {"a.md": text}), tmp_path / "site") == 1
    said = capsys.readouterr().err
    assert re.search(
        r"a\.md, line 4: Its controls make [\d,]+ runs \(12 of eps.*limit is 200", said
    )
    assert not (tmp_path / "site").exists()


def test_a_site_offers_a_lessons_exercise(tmp_path, capsys):
    files = {"a.md": lesson(more="controls: []\nexercise: task.py\n"), "task.py": "Mine"}
    folder, out = sample.write(tmp_path / "course", files), tmp_path / "site"
    assert run(folder, out) == 0
    address = re.search(r'href="([^"]*)" download="task.py"', (out / "a.html").read_text("utf-8"))
    assert (out / address[1]).read_text() == "Mine"
    assert "task.py (the whole file)" in capsys.readouterr().out


@pytest.mark.slow
def test_a_column_that_is_not_in_use_stays_out_of_the_site(tmp_path):
    rows = "".join(f"Person{k},{500 + k * 37 % 400},{30 + k * 11 % 70}\n" for k in range(80))
    text = lesson(
        "/quantiles?data=own&responses=Rent&covariates=Area",
        "files: {table: a.csv}\ncontrols: []\n",
    )
    folder = sample.write(tmp_path / "course", {"a.md": text, "a.csv": f"Tenant,Rent,Area\n{rows}"})
    assert run(folder, tmp_path / "site") == 0
    (script,) = (tmp_path / "site" / "runs").iterdir()
    stop = gzip.decompress(base64.b64decode(script.read_text().split('"')[1])).decode()
    assert "Rent: 537" in stop and "Person" not in stop


def test_a_name_that_the_terminal_cannot_show_is_no_fault(tmp_path, monkeypatch):
    monkeypatch.setattr(
        "sys.stdout", io.TextIOWrapper(said := io.BytesIO(), "ascii", write_through=True)
    )
    assert run(sample.write(tmp_path / "course", {"łódź.md": QUICK}), tmp_path / "site") == 0
    assert rb"\u0142" in said.getvalue()


def test_a_table_in_a_link_is_named_as_public(tmp_path, capsys):
    link = "/playground?problem=hand&table=Staff_Ward_EUR_h~Ann_Bo~East_West~1_1~1_1~5_7_8_3"
    assert run(sample.write(tmp_path / "course", {"a.md": lesson(link)}), tmp_path / "site") == 0
    assert "a.html: the table in its link" in capsys.readouterr().out


def test_a_site_has_no_trace_of_what_is_left_out(tmp_path):
    too_many = lesson("/playground?method=acc-sinkhorn", "controls: [eps, mu0, method]\n")
    body = "[B](later/b.md) ![x][p]\n\n## Answer\n```\n[p]: p.svg\n```"
    files = {"a.md": QUICK + body, "later/b.md": too_many}
    assert run(sample.write(tmp_path / "course", files), tmp_path / "site") == 1
    assert "b.html" not in (tmp_path / "site" / "a.html").read_text("utf-8")
    assert "Later" not in (tmp_path / "site" / "index.html").read_text("utf-8")
