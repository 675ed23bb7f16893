"""Labelled tables in the Playground: from the files, through all rows, to other libraries."""

import ast
import io
import sys

import numpy as np
import ot
import pandas as pd
import pytest
from sklearn.datasets import load_digits

import sinkcore as sc
from sinkui.features.playground import all_rows
from sinkui.features.transport import cloud_roles
from sinkui.live.building.files import File
from sinkui.live.runs.keys import Private
from sinkui.specs import links
from tests.sinkui.app import (
    checked,
    download,
    handle_of,
    put_upload,
    run_of,
    said,
    visit,
    whole_map,
)

DIGITS = load_digits(as_frame=True).frame.rename(columns={"target": "label"})
SOURCE, TARGET = DIGITS.iloc[:1200:2], DIGITS.iloc[1:1200:2].query("label < 8")
FILES = {"source": SOURCE.to_csv(index=False), "target": TARGET.to_csv(index=False)}


def opened(files=FILES, **link):
    app = visit("playground", problem="points", **{"points": "100", "tol": "1e-8"} | link)
    for side, content in files.items():
        data = content.encode() if isinstance(content, str) else content
        put_upload(app, f"playground.{side}", File(f"{side}.csv", data, Private(str(hash(data)))))
    return checked(app.run())


def press(app, label):
    return checked(next(b for b in app.button if b.label == label).click().run())


def roles(app):
    rows = (m for m in app.selectbox if m.key.startswith("playground.menu."))
    return {menu.label.replace("\\", ""): menu for menu in rows}


def table(app, label):
    return pd.read_csv(io.BytesIO(download(app, label)["data"]))


def run_code(app, folder, monkeypatch):
    for side, content in FILES.items():
        (folder / f"{side}.csv").write_text(content)
    monkeypatch.chdir(folder)
    exec(app.code[0].value, names := {})
    return names


def test_all_rows_of_the_digits_get_pot_s_plan_labels_and_places(tmp_path, monkeypatch):
    app = opened(kind="semi-relaxed", eps="0.01", tau="0.2")
    assert {name: menu.value for name, menu in roles(app).items()} == {
        "pixel_0_0 … pixel_7_7 (64)": "coordinates",
        "label": "labels",
        "Take one out": "",
    }
    scale = handle_of(app).spec.named.scale
    app = press(app, "Solve all rows")
    assert not app.warning and (run := run_of(app)).tracks[0].status == "converged"
    assert np.isfinite(run.tracks[0].columns["duality_gap"][0])

    x, y = (side.iloc[:, :64].to_numpy() for side in (SOURCE, TARGET))
    with pytest.warns(UserWarning, match="reg_type"):
        plan = ot.unbalanced.sinkhorn_unbalanced(
            *(ot.unif(len(x)), ot.unif(len(y)), ot.dist(x, y), 0.01 * scale, (0.2 * scale, np.inf)),
            reg_type="entropy",
            stopThr=1e-12,
        )
    votes = pd.DataFrame(plan).groupby(SOURCE.label.to_numpy()).sum()
    found = table(app, "Target with predicted labels")
    assert found["label"].tolist() == TARGET.label.tolist()
    assert found["Predicted label"].tolist() == votes.idxmax().tolist()
    carried = table(app, "Source carried onto the target")
    np.testing.assert_allclose(carried.iloc[:, 1:65], plan @ y / plan.sum(1)[:, None], atol=1e-5)
    within = plan[np.equal.outer(SOURCE.label.to_numpy(), TARGET.label.to_numpy())].sum()
    assert f"{within:.1%} of the mass" in run.last_snapshot().frame["caption"]

    for library in "sinkcore", "pot":
        app = checked(app.button_group(key="playground.code").set_value(library).run())
        assert abs(run_code(app, tmp_path, monkeypatch)["plan"] - plan).sum() < 1e-6
    assert handle_of(press(app, "Back to the sample")).spec.named.cost.shape == (100, 100)


def test_rows_with_no_label_count_in_a_prediction_s_share_and_are_named_in_the_caption():
    files = {
        "source": "x,y,label\n0,0,1\n0,0,\n0,0,\n9,9,2\n",
        "target": "x,y,label\n" + "0,0,1\n" * 3 + "9,9,2\n",
    }
    app = opened(files)
    shares = table(app, "Target with predicted labels")["Its share of the mass"]
    np.testing.assert_allclose(shares, [1 / 3, 1 / 3, 1 / 3, 1], atol=1e-6)
    handle = handle_of(app)
    caption = handle.scene.draw(run_of(app).last_snapshot(), True)["caption"]
    assert "mass between labelled rows" in caption and "target's labelled rows" in caption


def test_a_second_column_of_labels_is_offered_and_leaves_no_old_one_behind():
    source, target = (side.assign(cluster=side.label % 3 - 1) for side in (SOURCE, TARGET))
    app = opened(
        {
            "source": source.to_csv(index=False),
            "target": target.drop(columns="label").to_csv(index=False),
        }
    )
    assert "“cluster” is taken as the label" in said(app.warning) and "−1 counts" in said(
        app.warning
    )
    app = press(app, "Make that the label")
    found = {name: menu.value for name, menu in roles(app).items()}
    assert (found["label (source)"], found["cluster"]) == ("labels", "unused")
    assert len(table(app, "Target with predicted labels (sample)")) == 100


def test_keeping_the_totals_keeps_a_problem_that_is_unbalanced():
    files = {"source": "x,y,mass\n0,0,1\n1,1,2\n", "target": "x,y,mass\n0,1,1\n1,0,1\n"}
    spec = handle_of(press(opened(files, kind="unbalanced"), "Keep the totals")).spec
    assert (spec.kind, spec.chosen.totals) == ("unbalanced", "keep")


def test_past_the_limit_the_refusal_points_to_code_that_takes_all_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(all_rows, "MOST_PAIRS", 100_000)
    app = press(opened(), "Solve all rows")
    assert f"All rows are 600 × {len(TARGET)} in 64" in said(app.warning)
    assert handle_of(app).spec.named.cost.shape == (100, 100)
    assert run_code(app, tmp_path, monkeypatch)["plan"].shape == (600, len(TARGET))


def test_a_map_measures_the_labels_as_its_runs_do():
    zooms = {"zoom.eps": "0.005,0.01,0.05", "zoom.tau": "0.01,0.1,1"}
    about, cells = whole_map(opened(kind="unbalanced", scan="on", method="auto", **zooms))
    assert about["measure"] == "within_label" and [a["name"] for a in about["axes"]] == [
        "eps",
        "tau",
    ]
    handle = handle_of(app := opened(kind="unbalanced", eps="0.01", tau="1"))
    caption = handle.scene.draw(run_of(app).last_snapshot(), True)["caption"]
    assert caption.startswith(f"{cells[5]['numbers']['within_label']:.1f}% of the mass")


def test_a_role_changes_in_both_files_and_the_link_stays_short():
    app = checked(roles(opened())["Take one out"].set_value("pixel_3_0").run())
    assert roles(app)["pixel_3_0"].value == "unused"
    assert app.query_params["target_columns"] == "pixel_0_0..pixel_2_7,pixel_3_1..pixel_7_7"
    app = checked(roles(app)["label"].set_value("coordinates").run())
    problem = handle_of(app).spec.named
    assert problem.classes is None and problem.labels.axes[-1] == "label"
    assert problem.x.shape[1] == 64


def test_a_file_of_x_and_y_has_two_menus_and_no_notice():
    app = opened(dict.fromkeys(FILES, "x,y\n0,1\n2,3\n4,4\n"))
    assert (
        list(roles(app)) == ["x", "y"] and not app.multiselect(key="playground.source_text").value
    )
    assert not app.warning


def test_names_that_repeat_get_a_notice_that_makes_them_labels():
    rows = "tissue,x,y\n" + "".join(f"{'ab'[k % 2]},{k},{k * k % 7}\n" for k in range(8))
    app = opened(dict.fromkeys(FILES, rows))
    assert "the names in “tissue” repeat" in said(app.warning)
    app = press(app, "Make it the label")
    assert not app.warning and handle_of(app).spec.named.classes.names == ("a", "b")


def test_an_array_s_last_column_of_whole_numbers_is_doubted():
    np.save(
        file := io.BytesIO(), np.c_[np.random.default_rng(0).random((30, 9)), np.arange(30) % 3]
    )
    app = opened(dict.fromkeys(FILES, file.getvalue()))
    assert "“column 10” holds a few whole numbers" in said(app.warning)
    assert handle_of(press(app, "Make it the label")).spec.named.x.shape == (30, 9)


def test_a_link_that_lists_the_label_as_a_coordinate_keeps_its_run():
    rows = dict.fromkeys(FILES, "x,y,label\n0,1,0\n2,3,1\n4,4,1\n")
    old = {
        f"{side}_{n}": v
        for side in FILES
        for n, v in {"columns": "x,y,label", "weight": ""}.items()
    }
    assert handle_of(opened(rows, **old)).spec.named.scale == 16 + 9 + 1


@pytest.mark.parametrize(
    "names", [["a..b", "a", "b"], [f"v.{k}" for k in range(9)], list("abcdefgh")]
)
def test_columns_survive_their_link(names):
    control = cloud_roles.Columns("columns", "", "", {name: name for name in names})
    for some in names, names[:1], names[::-1]:
        assert control.read(control.write(some)) == some


@pytest.mark.parametrize("kind", ["balanced", "semi-relaxed", "unbalanced"])
@pytest.mark.parametrize(
    "link",
    [
        "problem=batches&eps=0.05&tau=1&power=cosine&standardize=1",
        "problem=outlier&size=16&eps=0.0002&tau=0.002&method=auto",
        "problem=italy&eps=0.002&tau=0.05&power=1",
        "problem=table&table=A_B__~a_b_c~x_y~3_0_2~4_1~1_inf_2_5_7_3&eps=0.001&tau=0.001",
        "problem=table&goal=profit&eps=0.01&tau=10",
    ],
)
def test_the_code_for_pot_gives_our_plan(link, kind):
    spec = links.set_up(f"/playground?{link}&kind={kind}").spec
    exec(spec.code("pot"), names := {})
    assert abs(names["plan"] - sc.solve(spec.problem(), tol=1e-10).plan).sum() < 1e-4
    assert names["eps"] == pytest.approx(spec.eps * spec.named.scale)


def test_a_race_on_the_playground_s_problem_has_code_too():
    plans = []
    for library in "sinkcore", "pot":
        app = visit("race", preset="playground", problem="table", eps="0.05", code=library)
        exec(app.code[0].value, names := {})
        plans.append(names["plan"])
    assert abs(plans[0] - plans[1]).sum() < 1e-4


@pytest.mark.parametrize("library", ["sinkcore", "pot", "ott"])
@pytest.mark.parametrize("problem", ["bumps", "batches", "italy", "4x4", "table", "draw"])
def test_copied_code_imports_only_public_names(problem, library):
    code = links.set_up(f"/playground?problem={problem}&method=acc-sinkhorn").spec.code(library)
    assert ("has no Acc-Sinkhorn" in code) == (library != "sinkcore")
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("sink"):
            assert node.module == "sinkcore.io.problems"
            assert {each.name for each in node.names} <= set(sys.modules[node.module].__all__)


def test_code_that_was_copied_from_a_release_still_runs():
    exec(
        "from sinkui import samples\n"
        "from sinkcore.transport.named import Labels, from_costs\n"
        "from sinkcore.io.problems import read_cloud, read_costs, two_clouds\n"
        "cloud = read_cloud(b'x,y\\n0,1\\n2,3', ['x', 'y'], amounts='', names='', most=500)\n"
        "shapes = samples.italy(power=2).cost.shape, two_clouds(cloud, cloud, power=2).cost.shape",
        names := {},
    )
    assert names["shapes"] == ((87, 6), (2, 2))
