"""Profits, assignments and marked cells on the pages, and the links from before them."""

from dataclasses import replace

import numpy as np
import pytest

from sinkcore.transport.named import Labels
from sinkui.features.transport.typed_table import BAKERIES
from sinkui.features.transport.uploaded_costs import Unmarked
from sinkui.live.runs.spec import Work
from sinkui.specs import links
from tests.sinkcore.io.test_problem_layouts import case, optimum
from tests.sinkui.app import checked, handle_of, run_of
from tests.sinkui.features.transport.test_named_problems import said, table_of, uploaded
from tests.sinkui.inputs.test_replacing import files, reopened

# As version 3 wrote them.
OLD_COSTS = (
    "/playground?problem=cost&matrix=upload&matrix_header=auto&matrix_decimal=auto"
    "&matrix_delimiter=auto&matrix_encoding=auto&matrix_layout=auto&matrix_names=auto"
    "&matrix_cost_unit=&matrix_amount_unit=&kind=balanced&method=sinkhorn&eps=0.005&half=0&rates=0"
    "&tol=1e-06&max_iter=10000&tab=plan&fade=0&scan=off&show=replay"
)
OLD_CLOUDS = (
    "/playground?problem=points&source=upload&target=upload&power=2&points=200&seed=0"
    "&source_weight=&source_columns=x,weight&source_names=&target_weight="
    "&target_columns=x,weight&target_names=&eps=0.005"
)


def press(app, label):
    return checked(next(b for b in app.button if b.label == label).click().run())


def test_a_heading_of_profits_gets_the_largest_everywhere():
    app = uploaded({"matrix": case("profits")}, problem="cost", method="auto")
    assert not app.warning and "profit=True" in app.code[0].value
    spec, run = handle_of(app).spec, run_of(app)
    assert spec.summary(run, [])["Profit"][0] == "€855"
    scene = spec.scene(run, Work())
    assert (
        scene.draw(run.last_snapshot(), True)["caption"] == "Run's profit €855: the exact optimum"
    )
    assert "Profit" in [view["title"] for view in scene.panels[0]]
    assert table_of(app, "Routes as CSV")["Amount × unit profit"].sum() == pytest.approx(
        855, abs=0.01
    )
    prices = table_of(app, "Prices as CSV").set_index("Name")["Price (€)"]
    assert prices["Mill"] + prices["Hill"] == pytest.approx(8, abs=0.1)
    for label in "Edit this", "Fill in by hand":
        assert press(app, label).query_params["goal"] == "profit"
    assert "most profitable plan" in said(app.markdown)


def test_a_heading_of_tasks_gets_one_each():
    app = uploaded({"matrix": case("assignment")}, problem="cost", max_iter="100")
    plan = table_of(app, "Exact plan as CSV")
    assert set(plan.to_numpy().flat) == {0, 1} and list(plan.sum(axis=1)) == [1] * 5
    assert optimum(handle_of(app).spec.named) == pytest.approx(13)


@pytest.mark.parametrize(
    ("labels", "button", "best"),
    [
        (Labels(cost_unit="€ profit"), "Make it largest", 81),
        (Labels("Worker", "Task"), "Give one each", 9),
    ],
)
def test_a_typed_heading_gets_a_notice_with_a_button(labels, button, best):
    app = uploaded({}, problem="table", table=str(replace(BAKERIES, labels=labels)), max_iter="100")
    assert optimum(handle_of(app).spec.named) == pytest.approx(44)
    assert not press(app, button).warning
    exec(app.code[0].value, scope := {})
    assert optimum(handle_of(app).spec.named) == optimum(scope["example"]) == pytest.approx(best)


def test_other_pages_give_the_profit_too():
    link = "problem=table&goal=profit"
    table = links.set_up(f"/race?view=accuracy&preset=playground&{link}").spec.compute(Work())
    assert set(table["Exact optimum"]) == {"€81"} and "Rounded profit" in table
    sweep = links.set_up(f"/relaxation?view=sweep&data=playground&max_iter=100&{link}").spec
    assert sweep.compute(Work()).set_index("method").cost["Exact plan"] == pytest.approx(81)


@pytest.mark.parametrize(
    ("name", "more", "total", "notice"),
    [
        ("profits", "", 370, "sounds like a gain"),
        ("assignment", "", 3.85, "sounds like an assignment"),
        ("two_blocks", "", 4, "outside the table"),
        ("corner_zero", "&matrix_layout=table&matrix_names=names", 350, "too many"),
    ],
)
def test_a_version_3_link_keeps_its_run_and_says_what_it_doubts(name, more, total, notice):
    setup = links.set_up(OLD_COSTS + more, files({"matrix": case(name)}))
    assert optimum(setup.spec.named) == pytest.approx(total) and notice in " ".join(setup.warnings)


def test_a_version_3_link_keeps_its_columns():
    clouds = files({"source": case("histogram_a"), "target": case("histogram_b")})
    assert optimum(links.set_up(OLD_CLOUDS, clouds).spec.named) == pytest.approx(0.24)


@pytest.mark.parametrize("name", ["two_blocks", "corner_zero", "amounts_first_unnamed"])
def test_the_page_asks_for_marks_and_shows_no_number(name):
    app = uploaded({"matrix": case(name)}, problem="cost")
    assert "ark" in said([*app.warning, *app.error]) and app.get("bidi_component")
    assert handle_of(app) is None


def test_marks_stay_for_new_numbers_and_go_with_a_new_layout():
    text = case("two_blocks")
    first = links.set_up(
        "/playground?problem=cost&matrix_cells=B2:D4,E7:E9,B10:D10", files({"matrix": text})
    )
    revised = reopened(first, "playground", {"matrix": text.replace("Elm,9", "Elm,1")})
    assert revised.spec.named.unit_costs[0, 0] == 1 and revised.spec.named.mass == 100
    other = reopened(first, "playground", {"matrix": case("amounts_first")}, goal="profit")
    assert optimum(other.spec.named) == pytest.approx(370)
    with pytest.raises(Unmarked):
        reopened(first, "playground", {"matrix": f"Prices\n{text}"})
    old = links.set_up(f"{OLD_COSTS}&matrix_layout=matrix", files({"matrix": "1,2\n3,4\n"}))
    assert optimum(
        reopened(old, "playground", {"matrix": case("profits")}).spec.named
    ) == pytest.approx(855)


@pytest.mark.parametrize(("farms", "link"), [(300, ""), (700, ""), (300, "&points=200")])
def test_a_sample_is_no_shortage(farms, link):
    rows = np.random.default_rng(0).integers(1, 30, (farms, 3))
    texts = {
        "source": "x,y,supply\n" + "".join("{},{},{}\n".format(*row) for row in rows),
        "target": f"x,y,demand\n0,0,1000\n9,9,{rows[:, 2].sum() - 1000}\n",
    }
    setup = links.set_up(f"/playground?problem=points{link}", files(texts))
    taken = 200 if link else min(farms, 500)
    assert len(setup.spec.named.sources) == taken and not setup.spec.named.surplus
    assert len(setup.warnings) == (taken < farms)
