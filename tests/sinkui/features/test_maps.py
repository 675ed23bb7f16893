"""Parameter maps on the pages: their code, their old links, and the papers' numbers."""

import pandas as pd
import pytest

import sinkcore as sc
from sinkui.features.race.presets import PRESETS
from tests.sinkui.app import download, visit, whole_map


@pytest.mark.parametrize(
    ("page", "link"),
    [
        (
            "playground",
            {"size": "16", "kind": "unbalanced", "method": "acc-sinkhorn", "scan_by": "speed_up"}
            | {"scan": "tau,mu0", "zoom.tau": "0.01,0.03,0.1", "zoom.mu0": "0.01,0.1,0.5"},
        ),
        (
            "quantiles",
            {"data": "banana", "rows": "200", "grid": "25", "calibrate": "0", "method": "modified"}
            | {"scan": "eps,eta", "zoom.eps": "0.1,0.2,0.5", "zoom.eta": "0.5,1,5"},
        ),
    ],
)
def test_the_copied_code_gives_the_maps_table(page, link, tmp_path, monkeypatch):
    app, names = visit(page, **link), {}
    if page == "quantiles":
        (tmp_path / "banana.csv").write_bytes(download(app, "This table")["data"])
        monkeypatch.chdir(tmp_path)
    exec(app.code[0].value, names)
    table, (about, cells) = names["table"], whole_map(app)
    assert list(table.columns[:2]) == [axis["name"] for axis in about["axes"]]
    assert list(table.status) == [cell["status"] for cell in cells]
    numbers = pd.DataFrame([cell["numbers"] for cell in cells])
    pd.testing.assert_frame_equal(table.iloc[:, 3:], numbers, check_like=True)


def test_a_link_to_the_sweeps_has_its_heat_map_of_momentum():
    about, cells = whole_map(visit("race", view="sweeps", eps="1e-4", methods="auto"))
    mu0s, m0s = ([float(text) for text in axis["texts"]] for axis in about["axes"])
    assert (mu0s, m0s) == ([0.001, 0.003, 0.01, 0.05, 0.2, 0.5], [1, 2, 4, 8, 16, 32])
    preset = next(iter(PRESETS.values()))
    solution = sc.solve(preset.build(1e-4, 0), sc.AccSinkhorn(0.01, 16), tol=preset.tol)
    assert cells[2 * 6 + 4]["numbers"]["iterations"] == solution.iterations
    assert about["limit"] == 5_000


def test_a_link_to_the_strip_has_a_picture_at_each_of_the_papers_eps():
    about, cells = whole_map(visit("color", strip="1", samples="50", palette="sunset"))
    assert [axis["texts"] for axis in about["axes"]] == [["0.0001", "0.001", "0.01", "0.1", "1"]]
    assert len({cell["picture"] for cell in cells}) == 5
