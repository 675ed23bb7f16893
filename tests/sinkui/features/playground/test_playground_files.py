"""Files that come through the Playground's pickers, and what comes of them."""

import io
import re

import numpy as np
import pandas as pd

from tests.sinkui.app import checked, download, handle_of, said, visit


def upload(app, label, name, content):
    picker = next(each for each in app.file_uploader if each.label == label)
    checked(picker.set_value((name, content, "application/octet-stream")).run())


def choose(app, name, value):
    checked(app.selectbox(key=f"playground.{name}").set_value(value).run())


def alerts(app):
    return said([*app.info, *app.warning, *app.error])


def summary(app):
    table = [each.proto.body for each in app.get("html") if "<td" in each.proto.body][-1]
    cells = re.findall(r"<td[^>]*>(.*?)</td>", table)
    assert cells[0] == "converged"
    return cells


def plan_of(app, **options):
    return pd.read_csv(io.BytesIO(download(app, "Plan as CSV")["data"]), **options)


def test_forbidden_and_huge_costs():
    app = visit("playground", problem="cost")
    upload(app, "Cost table", "cost.csv", b"0,1,inf\n1,0,2\n2,1,0\n")
    assert float(summary(app)[2]) == 0

    upload(app, "Cost table", "huge.csv", b"0,1,1000000\n1,0,2\n2,1,0\n")
    assert "would swamp the others" in alerts(app)
    assert float(summary(app)[1]) < 1e-9

    upload(app, "Cost table", "stuck.csv", b"0,inf,inf\n1,inf,inf\n2,1,0\n")
    assert "No plan is feasible" in alerts(app)
    choose(app, "kind", "semi-relaxed")
    assert not app.error and handle_of(app).finished
    assert summary(app)[2] == "–"


def test_own_clouds_and_an_own_cost_matrix():
    app = visit("playground", problem="points")
    upload(app, "Source points", "a.csv", b"x,y\n0,0\n1,0\n2,0\n")
    assert "Upload two tables" in alerts(app)
    upload(app, "Target points", "b.tsv", b"y\tx\n1\t2\n1\t1\n1\t0\n")
    assert list(plan_of(app, index_col=0).to_numpy().argmax(axis=1)) == [2, 1, 0]

    choose(app, "problem", "cost")
    assert "Upload a table of costs" in alerts(app)
    upload(app, "Cost table", "cost.csv", b"1,2,3\n2,,1\n")
    assert "line 2" in alerts(app)
    upload(app, "Cost table", "cost.csv", b"1000,2000\n2000,1000\n")
    np.testing.assert_allclose(plan_of(app), np.eye(2) / 2, atol=1e-9)


def test_two_users_files_of_one_name_stay_apart():
    apps = [visit("playground", problem="cost") for _ in range(2)]
    for app, name in zip(apps, ["Mill", "Oak"], strict=True):
        upload(app, "Cost table", "a.csv", f"From,P,Q\n{name},1,2\nElm,2,1\n".encode())
        assert plan_of(app).iloc[0, 0] == name
