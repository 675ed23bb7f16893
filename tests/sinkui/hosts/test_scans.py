"""`watch` of a scan shows that table's numbers, and plays each of its rows."""

import base64
import copy
import gzip
import io
import json
import math
import pickle
import re

import numpy as np
import pandas as pd
import pytest

import sinkcore as sc
from docs.exercises.solutions import momentum
from sinkui import watch
from tests import oracle
from tests.sinkui.hosts.front_end import FrontEnd

PROBLEM = sc.Transport(*oracle.clouds(11, 7), 0.05)
SHAPES = sc.barycenter(np.eye(9)[[1, 6]], None, 0.05).solution.problem
SCANS = {
    "a function": (PROBLEM, momentum, {"eps": [0.1, 0.0123456], "mu0": [0.3, 0.01, 0.1]}),
    "a curve": (PROBLEM, None, {"eps": np.geomspace(0.01, 1, 15)}),
    "a hard side": (PROBLEM, sc.Sinkhorn(), {"tau_a": [0.1, 1, math.inf], "tol": [1e-2, 1e-5]}),
    "whole numbers": (PROBLEM, sc.AccSinkhorn(), {"m0": [2, 8], "max_iter": [5, 500]}),
    "a barycenter": (SHAPES, sc.Sinkhorn(), {"eps": [0.02, 0.1]}),
}


@pytest.mark.parametrize("name", SCANS)
def test_each_cell_is_its_row_and_plays_that_run(name):
    problem, method, values = SCANS[name]
    table = sc.scan(problem, method, **values)
    player = FrontEnd(watched := watch(table))
    assert "image/png" in watched._still(None)
    whole = player.ask(type="map")
    assert [axis["name"] for axis in whole["about"]["axes"]] == list(values)
    for cell, row in zip(whole["cells"], table.to_dict("records"), strict=True):
        at = {a["name"]: a["texts"][k] for a, k in zip(whole["about"]["axes"], cell["place"])}  # noqa: B905
        assert all(float(text) == row[name] for name, text in at.items())
        assert (cell["status"], cell["numbers"]["iterations"]) == (row["status"], row["iterations"])
        assert player.commit(**at) == {}
        assert player.table("history.csv").residual.iloc[-1] == pytest.approx(row["residual"])


def test_a_third_parameter_chooses_a_slice_of_the_rows_that_are_left():
    values = {"homotopy": [True, False], "eps": [0.02, 0.1, 1], "mu0": [0.05, 0.2]}
    table = sc.scan(PROBLEM, sc.AccSinkhorn(), baseline=sc.Greenkhorn(), tol=1e-3, **values)
    table = table[table.eps < 1].sort_values("iterations")
    player = FrontEnd(watch(table))
    for homotopy in True, False:
        player.commit(homotopy=str(homotopy))
        whole = player.ask(type="map")
        shown = [cell["numbers"]["speed_up"] for cell in whole["cells"]]
        assert shown == table[table.homotopy == homotopy].speed_up.tolist()
    assert ["speed_up", "Speed-up over Greenkhorn"] in whole["about"]["measures"]


def test_a_table_that_cannot_be_played_says_why():
    table, other = (sc.scan(PROBLEM, eps=[eps, 1]) for eps in (0.1, 0.2))
    for changed, message in [
        (pd.concat([table, other]), "not from one call of scan"),
        (pickle.loads(pickle.dumps(table)), "not from one call of scan"),
        (table[["status", "iterations"]], "column “eps”"),
        (table.assign(eps=2 * table.eps), "did not try"),
        (table[:1], "several numbers"),
        (table[:0], "no rows"),
    ]:
        with pytest.raises(sc.InputError, match=message):
            watch(changed)


def test_a_table_is_still_copied_and_stored_without_its_problem():
    table = sc.scan(PROBLEM, lambda *given: momentum(*given), eps=[0.1, 1])
    assert copy.deepcopy(table.attrs)["scan"].problem is PROBLEM
    assert pickle.loads(pickle.dumps(table)).equals(table)
    assert pd.read_parquet(io.BytesIO(table.to_parquet())).equals(table)


def test_runs_of_one_problem_tie_with_or_without_their_residuals():
    table = sc.scan(PROBLEM, sc.AccSinkhorn(), mu0=[0.05, 0.5], tol=1e-3)
    for shown in table, table.drop(columns="residual"):
        cells = FrontEnd(watch(shown)).ask(type="map")["cells"]
        assert 0 < np.ptp(table.cost) < sum(cell["noise"]["cost"] for cell in cells) < 2e-3


def test_a_saved_scan_over_the_iteration_limit_has_a_run_in_every_cell(tmp_path):
    page = watch(sc.scan(PROBLEM, sc.Sinkhorn(), max_iter=[2, 5, 9])).save(tmp_path / "scan.html")
    stops = re.search(r'"stops": (\[.*?\])', page.read_text("utf-8"))[1]
    found = [json.loads(gzip.decompress(base64.b64decode(stop))) for stop in json.loads(stops)]
    assert [stop["opening"]["first"]["tracks"][0]["end"] for stop in found] == [2, 5, 9]
