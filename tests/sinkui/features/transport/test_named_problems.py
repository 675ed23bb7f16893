"""A problem's names and units, from its link to its views."""

import io
import warnings
from dataclasses import replace
from math import inf

import numpy as np
import pandas as pd
import pytest
from streamlit.util import calc_hash

import sinkcore as sc
from sinkcore.io.export import to_safe_csv
from sinkcore.transport.named import Labels
from sinkui import samples
from sinkui.features.transport.typed_table import BAKERIES, TypedTable
from sinkui.features.transport.views import units
from sinkui.features.transport.views.snapshots import Snapshot
from sinkui.live.building.files import File
from sinkui.live.runs.keys import Private
from sinkui.live.runs.spec import Work
from sinkui.specs import links
from tests.sinkui.app import checked, download, handle_of, put_upload, run_of, visit

AWKWARD = replace(
    BAKERIES,
    sources=("<b>x</b>", "=1+1", "a_b~c%5F'\"\\"),
    costs=(0.1, -4, 1e12, inf, 7, 9, 8, 6, 3),
)


def test_a_table_survives_its_link_and_its_code():
    assert str(BAKERIES) == (
        "Bakery_Café_€_crates~Mill_Oak_Bridge~Park_Pier_Station~5_4_3~3_4_5~1_4_5_2_7_9_8_6_3"
    )
    assert TypedTable.read(str(AWKWARD)) == TypedTable.of(AWKWARD.problem()) == AWKWARD
    exec(AWKWARD.code(), scope := {})
    assert TypedTable.of(scope["example"]) == AWKWARD


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("5_4_3", "5_4"),
        ("5_4_3", "0_0_0"),
        ("5_4_3", "5_-4_3"),
        ("_9_", "_nan_"),
        ("_9_", "_-inf_"),
    ],
)
def test_a_broken_link_is_no_table(old, new):
    assert TypedTable.read(str(BAKERIES).replace(old, new)) is None


@pytest.mark.parametrize(
    ("cost_unit", "written"),
    [("€", "€2,500,000"), ("€/t", "€2,500,000"), ("km", "2,500,000 t·km"), ("", "2,500,000")],
)
def test_a_total_has_its_unit(cost_unit, written):
    problem = replace(BAKERIES, labels=Labels(cost_unit=cost_unit, amount_unit="t")).problem()
    assert units.total(problem, 2.5e6) == written


def test_italy_is_in_people_and_kilometers():
    italy = samples.italy(1)
    assert italy.targets == ("Rome", "Milan", "Naples", "Turin", "Palermo", "Genoa")
    assert italy.unit_costs[0, 1] == pytest.approx(477, abs=3)  # Rome to Milan, as the crow flies
    assert (italy.labels.cost_unit, italy.labels.amount_unit) == ("km", "people")
    np.testing.assert_allclose(italy.demand, italy.supply.sum() / 6)


BREAD = (
    "From,Harbor,Hill,Park,Station,Supply\nElm,4,6,8,3,30\nMill,7,2,5,6,45\nOak,5,8,1,7,25\n"
    "Demand,20,35,15,30,100\n"
)
DEPOTS = "depot,x,y,pallets\nElm,1,1,300\nMill,8,2,100\nOak,5,9,200\n"
SHOPS = "shop,x,y,need\nHarbor,2,2,50\nHill,7,3,250\nPark,4,8,120\nStation,1,4,180\n"


def uploaded(files, page="playground", **link):
    app = visit(page, **link)
    for name, text in files.items():
        file = File(f"{name}.csv", text.encode(), Private(name))
        put_upload(app, f"{page}.{name}", file)
    return checked(app.run())


def table_of(app, label="Plan as CSV"):
    return pd.read_csv(io.BytesIO(download(app, label)["data"]), index_col=0)


def said(elements):
    return " ".join(each.value for each in elements).replace("\\", "").replace("\u2060", "")


@pytest.mark.parametrize(
    ("files", "link"),
    [
        ({"matrix": BREAD.replace("45", "55")}, {"problem": "cost", "matrix_cost_unit": "€"}),
        ({"matrix": "from,to,cost\na,'),1\nb,y,3\nb,'),1\n"}, {"problem": "cost"}),
        ({"source": DEPOTS, "target": SHOPS}, {"problem": "points", "power": "1"}),
        ({}, {"problem": "table", "table": str(AWKWARD)}),
        ({}, {"problem": "italy", "eps": "0.05"}),
    ],
    ids=["table", "routes", "clouds", "typed", "italy"],
)
def test_the_copied_python_gives_the_downloaded_plan(files, link, tmp_path, monkeypatch):
    app = uploaded(files, **link, max_iter="100")
    monkeypatch.chdir(tmp_path)
    for name, text in files.items():
        (tmp_path / f"{name}.csv").write_text(text, encoding="utf-8")
    with warnings.catch_warnings(action="ignore"):  # the reader's doubts
        exec(app.code[0].value, scope := {})
    table = scope["example"].plan_table(scope["solution"].plan)
    assert to_safe_csv(table, bom=True) == download(app, "Plan as CSV")["data"]


def test_unequal_totals_are_named_and_each_treatment_keeps_its_word():
    app = uploaded({"matrix": BREAD.replace("45", "55").replace(",100", ",")}, problem="cost")
    assert "total 110 and demands 100: 10 too many" in said(app.warning)
    assert table_of(app).sum().round(3).to_dict() == dict(
        zip(["Harbor", "Hill", "Park", "Station", "(unused)"], [20, 35, 15, 30, 10], strict=True)
    )
    checked(app.selectbox(key="playground.totals").set_value("scale").run())
    assert "scaled to 90.91%" in said(app.warning)
    np.testing.assert_allclose(table_of(app).sum(axis=1), np.array([30, 55, 25]) / 1.1, atol=1e-3)
    checked(next(b for b in app.button if b.label == "Relax the problem").click().run())
    assert handle_of(app).spec.kind == "semi-relaxed"
    np.testing.assert_allclose(table_of(app).sum(), [20, 35, 15, 30], atol=1e-3)


def test_how_a_table_was_read_is_shown_and_can_be_changed():
    app = uploaded({"matrix": BREAD}, problem="cost", matrix_cost_unit="€")
    assert "supplies in the last column (“Supply”)" in said(app.sidebar.caption)
    assert "0.01 for €0.08" in handle_of(app).setup.declared["eps"].control.help
    summary = handle_of(app).spec.summary(run_of(app), [])
    assert summary["Transport cost ⟨C, P⟩"][0] == "€295"
    exact = table_of(app, "Exact plan as CSV").to_numpy()
    assert np.vdot(exact, handle_of(app).spec.named.unit_costs) == pytest.approx(295, abs=1e-9)
    prices = table_of(app, "Prices as CSV").set_index("Name")["Price (€)"]
    assert prices["Mill"] + prices["Hill"] == pytest.approx(2, abs=0.1)
    checked(app.button[[b.label for b in app.button].index("Mark the cells")].click().run())
    assert app.query_params["matrix_marking"] and app.get("bidi_component")
    assert table_of(uploaded({"matrix": BREAD}, problem="cost", matrix_cells="B2:F5")).shape == (
        4,
        5,
    )

    numbered = {"matrix": "plant,A,B,C\n101,4,9,7\n102,8,2,6\n103,5,7,1\n"}
    app = uploaded(numbered, problem="cost")
    assert list(table_of(app).index) == [101, 102, 103] and "first column" in said(app.warning)
    app = uploaded(numbered, problem="cost", matrix_cells="A2:D4")
    assert handle_of(app).spec.example.value.cost.shape == (3, 4)


def test_a_column_that_one_cloud_lacks_is_its_amounts_with_a_notice():
    app = uploaded({"source": DEPOTS, "target": SHOPS}, problem="points")
    assert "“pallets” is not in target.csv" in said(app.warning)
    np.testing.assert_allclose(table_of(app).sum(axis=1), [300, 100, 200], atol=0.01)
    app = uploaded({"source": DEPOTS, "target": SHOPS.replace("need", "pallets")}, problem="points")
    assert "The cost also uses “pallets”" in said(app.warning)


def test_a_link_to_the_edited_four_by_four_of_version_2_gives_its_run():
    a, b, cost = [0.4, 0.3, 0.2, 1.1], [0.1, 0.2, 0.2, 0.5], np.arange(16.0).reshape(4, 4) ** 0.5
    cost = cost.round(2)[:, [2, 0, 3, 1]]
    cells = "~".join(["cells", *("_".join(map(str, v)) for v in (a, b, cost.ravel()))])
    app = visit("playground", problem="4x4", cells=cells, eps="0.1", tol="1e-6")
    solution = sc.solve(sc.Transport(cost, np.array(a) / 2, b, 0.1), sc.Sinkhorn(), tol=1e-6)
    assert len(run_of(app).tracks[0]) == solution.iterations
    np.testing.assert_allclose(run_of(app).tracks[0].state.plan, solution.plan, atol=1e-12)


def test_a_table_with_no_feasible_plan_keeps_its_editor():
    table = replace(BAKERIES, costs=(inf, inf, inf, *BAKERIES.costs[3:]))
    for problem in "table", "hand":
        app = visit("playground", problem=problem, table=str(table))
        assert "every route from Mill is forbidden" in said(app.error)
        assert app.get("bidi_component")
    assert "cannot be read" in said(
        visit("playground", problem="table", table=str(table)[:-9]).warning
    )


def test_a_pin_survives_closing_a_lesson_and_editing_and_gives_its_count():
    app = visit("playground", problem="4x4", tol="0.001", lesson="rows-then-columns")
    run_of(app)
    for label in "Pin this run", "Close", "Edit this":
        checked(next(b for b in app.button if b.label == label).click().run())
        assert [pin.label for pin in handle_of(app).spec.pins] == [
            "Sinkhorn, ε = 0.1: 19 iterations"
        ]
    assert len(run_of(app).tracks[0]) == 19
    checked(app.selectbox(key="playground.problem").set_value("moons").run())
    assert not handle_of(app).spec.pins


def test_italy_carries_its_credit():
    app = visit("playground", problem="italy", eps="0.1")
    assert "GeoNames" in handle_of(app).spec.credit and "GeoNames" in said(app.caption)


def go(app, page):
    """As by the navigation bar, which brings no settings."""
    app._page_hash = calc_hash(page)
    app.query_params.clear()
    return checked(app.run())


def test_race_takes_the_playgrounds_upload_and_then_its_drawing():
    app = uploaded({"matrix": BREAD}, problem="cost", matrix="upload", matrix_cost_unit="€")
    go(app, "race").selectbox(key="race.preset").set_value("playground")
    assert handle_of(checked(app.run())).spec.private
    assert {track.status for track in run_of(app).tracks} == {"converged"}
    checked(app.button_group(key="race.view").set_value("accuracy").run())
    assert "<td>€295</td>" in app.main.get("html")[0].proto.body

    go(app, "playground").selectbox(key="playground.problem").set_value("draw")
    drawn = handle_of(checked(app.run())).spec.example
    checked(go(app, "race").button_group(key="race.view").set_value("race").run())
    assert handle_of(app).spec.preset.own == drawn
    link = {name: app.query_params[name] for name in ("preset", "problem", "drawing")}
    assert handle_of(visit("race", **link)).spec.preset.own == drawn


@pytest.mark.parametrize("view", ["inside", "accuracy"])
def test_race_takes_forbidden_routes(view):
    table = replace(BAKERIES, costs=(inf, *BAKERIES.costs[1:]))
    app = visit("race", preset="playground", problem="table", table=str(table), view=view)
    assert not app.error
    if view == "accuracy":
        assert app.main.get("html")[0].proto.body.count("<td>yes</td>") == 4


def test_the_sweep_of_tau_is_in_the_problems_units():
    link = "/relaxation?view=sweep&data=playground&problem=table&max_iter=100"
    table = links.set_up(link).spec.compute(Work()).set_index("method")
    assert table.cost["Exact plan"] == pytest.approx(44)
    assert table.cost["One-constraint plan"] == pytest.approx(3 * 1 + 4 * 4 + 5 * 3)
    assert table.row_gap["One-constraint plan"] == pytest.approx(np.linalg.norm([2, -4, 2]))
    with pytest.raises(sc.InputError, match="cannot forbid"):
        links.set_up(f"{link}&table={str(BAKERIES).replace('_9_', '_inf_')}")


def test_money_has_its_own_cents():
    problem = BAKERIES.problem()
    written = [units.total(problem, value) for value in (1216.41, 1234.56, 2.5, 44.0004, 18664.25)]
    assert written == ["€1,216.41", "€1,234.56", "€2.50", "€44", "€18,664.25"]


def test_a_plan_that_misses_its_sums_is_not_called_near_the_optimum():
    setup = links.set_up("/playground?problem=table&eps=1")
    run = setup.spec.compute(Work())
    draw = setup.spec.scene(run, Work()).draw
    example = BAKERIES.problem()
    best = sc.solve(example.transport(1.0), sc.Sinkhorn()).state
    captions = [
        draw(Snapshot(best.f + more, best.g, 1.0, None), False)["caption"] for more in (0, 1)
    ]
    assert "above the exact optimum, €44" in captions[0]
    assert captions[1].endswith("but its sums are off. The exact optimum is €44")
