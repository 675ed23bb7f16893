"""Replacing a file, marking its cells, and typing or pasting numbers."""

import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect
from scipy.optimize import linear_sum_assignment

from sinkui.features.transport.typed_table import TypedTable
from tests.browser.test_tables import csv, least_cost
from tests.sinkcore.io.test_problem_layouts import case


def caption(tab):
    return tab.player.locator(".sl-frame-caption").first


def replace(tab, label, name, content):
    """With the picker's "+", which keeps the old file until the new one has come."""
    with tab.page.expect_file_chooser() as chooser:
        tab.page.get_by_role("region", name=label, exact=True).get_by_label("Add files").click()
    chooser.value.set_files({"name": name, "mimeType": "text/csv", "buffer": content})


def paste(field, text):
    field.focus()
    field.evaluate(
        """(field, text) => {
          const clipboardData = new DataTransfer();
          clipboardData.setData("text/plain", text);
          field.dispatchEvent(new ClipboardEvent("paste", { clipboardData, cancelable: true }));
        }""",
        text,
    )


def test_replaced_clouds_are_guessed_afresh_every_time(open_tab):
    tab = open_tab("/playground?problem=points&method=auto&eps=0.0001&show=result")
    for turn in range(6):
        x, y = np.array([[0, 0], [4, 1], [9, turn]]), np.array([[1, 2], [7, 7]])
        named = turn % 2
        amounts = ([5, 3, 2], [4, 6]) if named else ([1 / 3] * 3, [1 / 2] * 2)
        if turn == 3:
            tab.page.reload()
        sides = ("Source", "supply", "ABC"), ("Target", "demand", "PQ")
        for (side, heading, names), points, each in zip(sides, (x, y), amounts, strict=True):
            rows = [["name", "x", "y", heading], *zip(names, *points.T, each, strict=True)]
            content = csv(*(row if named else row[1:3] for row in rows))
            send = tab.upload if turn in (0, 3) else lambda *file: replace(tab, *file)
            send(f"{side} points", f"{side}{turn}.csv", content)
            tab.has_read(f"{side}{turn}.csv")
        least = least_cost(((x[:, None] - y) ** 2).sum(axis=2), *amounts)
        expect(caption(tab)).to_contain_text(f"{least:.5g}: the exact optimum")
        if named:
            expect(tab.player.get_by_text("Q", exact=True).first).to_be_visible()
        tab.idle()
        expect(tab.page.get_by_test_id("stAlert")).to_have_count(0)


def test_marks_and_a_goal_stay_with_their_own_table(open_tab):
    tab = open_tab("/playground?problem=cost&method=auto&eps=0.0001&show=result")
    unnamed = case("amounts_first_unnamed")

    def cell(name):
        return tab.page.locator(f'[data-cell="{name}"]')

    tab.upload("Cost table", "a.csv", unnamed.encode())
    cell("D3").drag_to(cell("F5"))
    for corner in "B3", "B5":
        cell(corner).click()
    tab.page.get_by_label("Cells of the demands").fill("d1:f3")
    tab.press("Solve")
    tab.sees("The costs and the demands share a cell")
    tab.page.get_by_label("Cells of the demands").fill("d1:f1")
    tab.press("Solve")
    expect(caption(tab)).to_contain_text("370: the exact optimum")
    plan = pd.read_csv(io.BytesIO(tab.download("Plan as CSV")), index_col=0)
    assert plan.loc["Oak", "Hill"] == pytest.approx(25) and list(plan) == ["Harbor", "Hill", "Park"]

    replace(tab, "Cost table", "b.csv", unnamed.replace("6,2,10", "6,1,10").encode())
    expect(caption(tab)).to_contain_text("345: the exact optimum")
    for name, total in ("profits", "profit €855"), ("total_row", "cost 370"), ("profits", "€855"):
        replace(tab, "Cost table", f"{name}.csv", case(name).encode())
        expect(caption(tab)).to_contain_text(f"{total}: the exact optimum")
    tab.press("Mark the cells")
    expect(cell("A2")).to_have_text("Elm")
    tab.press("Cancel")
    expect(caption(tab)).to_contain_text("€855")


def test_a_revised_table_keeps_its_columns_on_quantiles(open_tab):
    tab = open_tab("/quantiles?data=own&responses=a&covariates=c&weights=w&show=result")
    rng = np.random.default_rng(0)
    for rows in 100, 101, 102:
        content = pd.DataFrame(1 + rng.random((rows, 4)), columns=list("abcw")).to_csv(index=False)
        send = tab.upload if rows == 100 else lambda *file: replace(tab, *file)
        send("Table file", f"{rows}.csv", content.encode())
        tab.sees(f"{rows}.csv: {rows} rows")
        tab.idle()
        assert [tab.link()[name] for name in ("responses", "covariates", "weights")] == list("acw")


def test_a_pasted_table_is_assigned_by_hand(open_tab):
    tab = open_tab("/playground?problem=table&method=auto&eps=0.0001&show=result")
    scores = np.array([[7, 3, 1200], [4, 8, 2], [6, 5, 8]])
    block = "\tCut\tSew\tPack\nAda\t€7\t€3\t€1,200\nBo\t€4\t€8\t€2\nCy\t€6\t€5\t€8\n"
    paste(tab.page.get_by_role("textbox", name="Cost from Oak to Park"), block)
    tab.sees("Pasted a table of 3 × 3")
    tab.page.wait_for_url("**Ada*")
    assert TypedTable.read(tab.link()["table"]).costs == tuple(scores.flat)
    tab.idle()
    tab.choose("Goal", "Assign, for most profit")
    best = scores[linear_sum_assignment(scores, maximize=True)].sum()
    expect(caption(tab)).to_contain_text(f"profit €{best:,}")

    tab.press("Fill in by hand")
    first = tab.page.get_by_role("spinbutton", name="Amount from Ada to Cut")
    paste(first, "1\t0\t0\n0\t1\t0\n0\t0\t1")
    tab.sees(f"the best plan earns €{best - 23:,} more")
    paste(first, "\t\t1\n\t1\t\n1\t\t")
    tab.sees("This is the best plan")


def test_a_number_is_taken_whole_or_not_at_all(open_tab):
    table = "S_T__~A_B~P_Q~1500_500~1200_800~1_2_3_1"
    tab = open_tab(f"/playground?problem=hand&table={table}")
    field = tab.page.get_by_role("spinbutton", name="Amount from A to P")
    for typed, kept in ("1,200", "1200"), ("9,000", "1200"), ("€4", "4"), ("5k", "4"):
        field.select_text()
        field.press_sequentially(typed)
        field.press("Enter")
        expect(field).to_have_value(kept)
    tab.sees("“5k” was not taken")
