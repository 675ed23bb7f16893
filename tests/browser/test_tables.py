"""The user's own problem, from an upload or the table in the link to the screen and the files."""

import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy.optimize import linprog

from sinkui.features.transport.typed_table import BAKERIES, TypedTable

SOURCES, TARGETS = ["<b>x</b>", "=1+1", "Oak"], ["Harbor", "<i>Hill</i>", "Park", "Station"]
COSTS = np.array([[4, 6, 8, 3], [7, 2, 5, 6], [5, 8, 1, 7.0]])
SUPPLY, DEMAND = [30, 45, 25], [20, 35, 15, 30]
X, Y = np.array([[1, 1], [8, 2], [5, 9]]), np.array([[2, 2], [7, 3], [4, 8], [1, 4]])


def csv(*rows):
    return "\n".join(",".join(map(str, row)) for row in rows).encode()


def least_cost(costs, supply, demand):
    n, m = costs.shape
    sums = np.vstack([np.repeat(np.eye(n), m, axis=1), np.tile(np.eye(m), n)])
    bounds = [(0, 0 if np.isinf(cost) else None) for cost in costs.ravel()]
    prices = np.nan_to_num(costs, posinf=0).ravel()
    return linprog(prices, A_eq=sums, b_eq=np.r_[supply, demand], bounds=bounds).fun


def read(tab, label):
    table = pd.read_csv(io.BytesIO(tab.download(label)), index_col=0)
    assert "=1+1" not in table.index  # a spreadsheet would run it
    return table.rename(index={"'=1+1": "=1+1"})


def check(tab, costs, supply, demand):
    """The names and the least cost, on screen and in the downloads."""
    least = least_cost(costs, supply, demand)
    caption = tab.player.locator(".sl-frame-caption").first
    expect(caption).to_contain_text(f"{least:,.5g}")
    for name in *SOURCES, *TARGETS:
        expect(tab.player.get_by_text(name, exact=True).first).to_be_visible()
    plan, routes = read(tab, "Plan as CSV"), read(tab, "Routes as CSV")
    assert (list(plan.index), list(plan.columns)) == (SOURCES, TARGETS)
    np.testing.assert_allclose(np.r_[plan.sum(axis=1), plan.sum()], [*supply, *demand], rtol=1e-3)
    assert not plan.to_numpy()[np.isinf(costs)].any()
    for total in (plan * np.nan_to_num(costs, posinf=0)).sum(axis=None), routes.iloc[:, -1].sum():
        assert total == pytest.approx(least, rel=1e-3)


def test_each_layout_comes_back_in_its_names_and_amounts(open_tab):
    tab = open_tab("/playground?problem=cost&show=result")
    rows = [[name, *costs] for name, costs in zip(SOURCES, COSTS, strict=True)]
    textbook = [[*row, amount] for row, amount in zip(rows, SUPPLY, strict=True)]
    tab.upload(
        "Cost table", "a.csv", csv(["", *TARGETS, "Baked"], *textbook, ["Sold", *DEMAND, 100])
    )
    check(tab, COSTS, SUPPLY, DEMAND)

    tab.upload("Cost table", "b.csv", csv(["", *TARGETS], *rows))
    check(tab, COSTS, [1 / 3] * 3, [1 / 4] * 4)

    barred = np.where(COSTS == 1, np.inf, COSTS)
    routes = [
        [SOURCES[i], TARGETS[j], cost, SUPPLY[i], DEMAND[j]]
        for (i, j), cost in np.ndenumerate(barred)
        if cost < np.inf
    ]
    tab.upload("Cost table", "c.csv", csv(["from", "to", "cost", "supply", "demand"], *routes))
    check(tab, barred, SUPPLY, DEMAND)

    tab.choose("Problem", "Your two point clouds")
    for label, heads, *columns in (
        ("Source points", ["depot", "x", "y", "stock"], SOURCES, *X.T, SUPPLY),
        ("Target points", ["shop", "x", "y", "need"], TARGETS, *Y.T, DEMAND),
    ):
        tab.upload(label, f"{heads[0]}.csv", csv(heads, *zip(*columns, strict=True)))
        tab.has_read(f"{heads[0]}.csv")
    check(tab, ((X[:, None] - Y) ** 2).sum(axis=2), SUPPLY, DEMAND)

    tab.go("Race")
    tab.idle()  # until then the Playground's own menu is still there
    tab.choose("Problem", "The Playground's problem")
    tab.sees("Remove depot.csv")
    tab.page.wait_for_url("**problem=points*")


def test_a_table_is_edited_saved_filled_in_and_handed_back(open_tab, tmp_path):
    tab = open_tab("/playground?problem=table&show=result")
    caption = tab.page.locator(".sl-frame-caption").first

    def field(label):
        return tab.page.get_by_role("textbox", name=label, exact=True)

    def put(label, text):
        field(label).fill(text)
        field(label).press("Enter")

    expect(caption).to_contain_text("€44")
    put("Name of source 1", "<b>x</b>_~")
    put("Cost from Oak to Park", "1,5,0")
    tab.sees("was not taken")
    put("Cost from Oak to Park", "x")
    tab.press("Add a target")
    put("Demand of Café 4", "2")
    field("Supply of Bridge").fill("5")  # and it stays while a row "(unmet)" is added
    tab.sees("14: 2 short")
    expect(tab.player.get_by_role("rowheader", name="(unmet)")).to_be_visible()
    tab.page.keyboard.press("Enter")
    costs = np.array([[1, 4, 5, 9], [np.inf, 7, 9, 9], [8, 6, 3, 9]])
    least = f"€{least_cost(costs, [5, 4, 5], [3, 4, 5, 2]):g}"
    expect(caption).to_contain_text(least)
    tab.page.wait_for_url("**~5_4_5~3_4_5_2~*")
    table = TypedTable.read(tab.link()["table"])
    assert table.sources == ("<b>x</b>_~", *BAKERIES.sources[1:]) and table.costs == tuple(
        costs.flat
    )

    tab.press("Remove the source last typed in")
    expect(field("Supply of Bridge")).to_have_count(0)
    tab.press("Undo")
    for source in "<b>x</b>_~", "Bridge":
        put(f"Cost from {source} to Park", "x")
    expect(tab.page.get_by_test_id("stAlert")).to_contain_text("No plan is feasible")
    for _ in range(2):
        tab.press("Undo")
    expect(caption).to_contain_text(least)
    tab.page.wait_for_url("**inf_7_9_9_8_6_3_9*")
    tab.idle()

    (tmp_path / "run.html").write_bytes(tab.download("Run as HTML"))
    saved = open_tab("/run.html", tmp_path.as_uri())
    saved.sees("<b>x</b>_~")
    saved.sees(least)
    assert not saved.player.locator(".sl-typed input").count()

    tab.page.get_by_role("button", name="Pin this run").click()
    expect(tab.page.get_by_role("img", name="The result of")).to_be_visible()

    tab.press("Fill in by hand")
    tab.sees("7 of the 7 sums are wrong")
    tab.idle()
    expect(tab.page.get_by_test_id("stMain")).not_to_contain_text(least, use_inner_text=True)
    tab.press("More from <b>x</b>_~ to Café 4")
    tab.sees("Cost €9")
    tab.press("Hand it to Sinkhorn")
    expect(caption).to_contain_text(least)
