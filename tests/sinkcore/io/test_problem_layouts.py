"""Amounts and totals wherever they stand, marked cells, profits and assignments."""

import io
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linear_sum_assignment

import sinkcore as sc
from sinkcore.io.problems import read_cloud, read_costs, two_clouds
from sinkcore.io.problems.clouds import cloud_from
from sinkcore.io.problems.roles import guess_roles, role_doubt
from sinkcore.io.tables import inspect_table
from tests.sinkcore.io.test_problems import least_cost, reading

CASES = Path(__file__).parent / "cases"
COSTS = [[9, 4, 7], [3, 8, 5], [6, 2, 10]]
SOURCES, TARGETS = ("Elm", "Mill", "Oak"), ("Harbor", "Hill", "Park")


def case(name):
    return (CASES / f"{name}.csv").read_text(encoding="utf-8")


def optimum(problem):
    problem = problem.with_totals("spare" if problem.x is None else "scale")
    return problem.routes(sc.exact_plan(problem.transport(1.0))).iloc[:, -1].sum()


@pytest.mark.parametrize(
    ("name", "least", "doubt"),
    [
        ("amounts_first", 370, ""),
        ("total_row", 370, ""),
        ("dot_forbids", 480, '"." forbids'),
        ("routes_two_numbers", 245, "Not used: “Distance (km)”"),
        ("routes_total", 245, ""),
    ],
)
def test_textbook_tables_give_their_least_cost(name, least, doubt):
    found = reading(case(name))
    assert optimum(found.problem) == pytest.approx(least) and not found.guessed
    assert doubt in " ".join(found.doubts) and bool(doubt) == bool(found.doubts)


@pytest.mark.parametrize("seed", range(60))
def test_amounts_and_totals_may_stand_anywhere(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 7, 2)
    costs, supply, demand = rng.integers(1, 60, (n, m)), *(rng.integers(1, 90, k) for k in (n, m))
    has, needs = [("Supply", "Demand"), ("Stock (t)", "Need (t)"), ("mass", "weight")][seed % 3]
    sources, targets = [f"Plant {k}" for k in "ABCDEF"[:n]], [f"Shop {k}" for k in "UVWXYZ"[:m]]
    frame = pd.DataFrame(costs, sources, targets, dtype=object)
    frame.insert(rng.integers(m + 1), has, supply.astype(object))
    if rng.random() < 0.5:
        frame["Total"] = costs.sum(axis=1).astype(object)
    rows = [[name, *row] for name, row in zip(sources, frame.to_numpy().tolist(), strict=True)]
    wanted = dict(zip(targets, demand, strict=True))
    rows.insert(rng.integers(n + 1), [needs, *(wanted.get(name, "") for name in frame)])
    if rng.random() < 0.5:
        rows.append(["Total", *frame.sum()])
    text = "\n".join(",".join(map(str, row)) for row in [["From", *frame], *rows])
    found = reading(text)
    problem = found.problem
    assert (list(problem.sources), list(problem.targets)) == (sources, targets)
    assert problem.unit_costs.tolist() == costs.tolist() and not found.doubts
    assert (problem.supply.tolist(), problem.demand.tolist()) == (supply.tolist(), demand.tolist())
    again = read_costs(text.encode(), **found.options)  # as in the copied code
    assert again.unit_costs.tolist() == costs.tolist()


@pytest.mark.parametrize(
    "text",
    [
        "Demand,4,6,/P,A,B,Supply/Elm,4,5,7/Oak,1,2,3",
        ",Demand,4,6/Supply,P,A,B/7,Elm,4,5/3,Oak,1,2",
        "Supply,P,A,B/7,Elm,4,5/3,Oak,1,2/Demand,,4,6",
        "Supply,A,B,From/7,4,5,Elm/3,1,2,Oak/,4,6,Demand",
        "P,A,Weekly supply,B/Elm,4,7,5/Weekly demand,4,,6/Oak,1,3,2",
        "P,A,B,Total supply/Elm,4,5,7/Oak,1,2,3/Total demand,4,6,10",
        "P,A,B,Supply/Elm,4,5,7/Oak,1,2,3/Demand,4,6,/Total supply,,,10/Total demand,,,10",
        "P,A,B,Supply/Elm,4,5,7/North total,4,5,7/Oak,1,2,3/South total,1,2,3/Demand,4,6,",
        "Supply,Plant,Depot,Cost,Demand/7,Elm,A,4,4/7,Elm,B,5,6/3,Oak,A,1,4/3,Oak,B,2,6",
        "From,To,Mass,Cost,Qty/Elm,A,7,4,4/Elm,B,7,5,6/Elm,Total,,9,/Oak,A,3,1,4/Oak,B,3,2,6",
        "From,To,Cost,Supply,Demand/,,$,-,-/Elm,,,7,/Oak,,,3,/,A,,,4/,B,,,6"
        "/Elm,A,4,,/Elm,B,5,,/Oak,A,1,,/Oak,B,2,,",
        "From,To,Cost/Elm,A,4/Elm,B,5/Elm,Supply,7/Oak,A,1/Oak,B,2/Oak,Supply,3"
        "/Demand,A,4/Demand,B,6/Demand,Supply,10",
    ],
)
def test_other_places_for_the_amounts(text):
    found = reading(text.replace("/", "\n"))
    problem = found.problem
    assert (problem.sources, problem.targets) == (("Elm", "Oak"), ("A", "B")) and not found.doubts
    assert problem.unit_costs.tolist() == [[4, 5], [1, 2]]
    assert (problem.supply.tolist(), problem.demand.tolist()) == ([7, 3], [4, 6])


@pytest.mark.parametrize(
    ("text", "targets"),
    [
        (",Maine,Ohio,Mass/Maine,0,9,2/Ohio,9,0,7/Mass,2,7,0", ("Maine", "Ohio", "Mass")),
        ("P,Stock Island,Mass,Supply/Elm,9,4,5/Oak,3,8,5/Demand,3,7,", ("Stock Island", "Mass")),
        ("P,A,B,Total/Elm,9,4,13/Oak,3,8,11/Total,12,12,24", ("A", "B")),
        ("From,To,Weight/Elm,Total,4/Elm,Esso,5/Oak,Total,1/Oak,Esso,2", ("Total", "Esso")),
    ],
)
def test_a_place_is_not_taken_for_amounts_nor_a_sum_for_either(text, targets):
    found = reading(text.replace("/", "\n"))
    assert found.problem.targets == targets and not found.doubts


@pytest.mark.parametrize(
    "text", [case("corner_zero"), case("two_blocks"), "P,Supply,Demand,A,B\nA,5,0,0,2\nB,0,5,2,0"]
)
def test_a_layout_that_no_heading_settles_is_only_a_guess(text):
    assert reading(text).guessed
    with pytest.warns(UserWarning, match="pass ranges"):
        read_costs(text.encode())


def workbook(text):
    """With the cells two rows down and one column to the right."""
    cells = [
        [float(c) if c.isdigit() else c for c in line.split(",")] for line in text.splitlines()
    ]
    pd.DataFrame(cells).to_excel(
        file := io.BytesIO(), header=False, index=False, startrow=2, startcol=1
    )
    return file.getvalue()


TURNED = ",Elm,Mill,Oak,Wants/Harbor,9,3,6,35/Hill,4,8,2,40/Park,7,5,10,25/Has,30,45,25,"
SHUFFLED = ",Harbor,Hill,Park/Elm,9,4,7/Mill,3,8,5/Oak,6,2,10//"
SHUFFLED += "Oak,25,,Park,25/Elm,30,,Harbor,35/Mill,45,,Hill,40"


@pytest.mark.parametrize(
    ("data", "ranges"),
    [
        (case("amounts_first_unnamed").encode(), "D3:F5 B3:B5 D1:F1"),
        (case("two_blocks").encode(), "B2:D4 E7:E9 B10:D10"),
        (
            case("two_blocks").replace(",", ";").replace("10", "10,0").encode(),
            "d4:b2 $E$7:$E$9 B10:D10",
        ),
        (workbook(case("two_blocks")), "C4:E6 F9:F11 C12:E12"),
        (TURNED.replace("/", "\n").encode(), "B2:D4 B5:D5 E2:E4"),
        (SHUFFLED.replace("/", "\n").encode(), "B2:D4 B6:B8 E6:E8"),
    ],
    ids=["unnamed", "two blocks", "decimal comma", "workbook", "turned", "other order"],
)
def test_marked_cells_are_read_with_the_names_beside_them(data, ranges):
    marks = dict(zip(("costs", "supplies", "demands"), ranges.split(), strict=True))
    with warnings.catch_warnings(action="error"):
        problem = read_costs(data, **marks)
    assert (problem.sources, problem.targets) == (SOURCES, TARGETS)
    assert problem.unit_costs.tolist() == COSTS and optimum(problem) == pytest.approx(370)
    assert (problem.supply.tolist(), problem.demand.tolist()) == ([30, 45, 25], [35, 40, 25])


@pytest.mark.parametrize(
    ("ranges", "cause"),
    [
        ("B1:D4", 'Line 1, column “B” \\("Harbor"\\)'),
        ("B2:D5", "Line 5, column “B” \\(empty\\)"),
        ("B2:Z99", "reaches beyond the cells, which are A1:E10"),
        ("B2:D4 E7:E8", "supplies, E7:E8, are 2 cells, but the costs have 3 rows"),
        ("B2:D4 D7:E9", "one row or one column"),
        ("B2:D4 D2:D4", "share a cell"),
        ("B2-D4", "must be a range"),
    ],
)
def test_bad_marks_name_their_cause(ranges, cause):
    marks = dict(zip(("costs", "supplies"), ranges.split(), strict=False))
    with pytest.raises(sc.InputError, match=cause):
        read_costs(case("two_blocks").encode(), **marks)


def test_a_heading_suggests_a_variant_but_the_default_stays():
    for name, option, usual, wanted in (
        ("profits", "profit", 370, 855),
        ("assignment", "one_each", 3.85, 13),
    ):
        with pytest.warns(UserWarning, match=f"pass {option}=True"):
            assert optimum(read_costs(case(name).encode())) == pytest.approx(usual)
        with warnings.catch_warnings(action="error"):
            assert optimum(read_costs(case(name).encode(), **{option: True})) == pytest.approx(
                wanted
            )


@pytest.mark.parametrize("seed", range(12))
def test_the_largest_profit_and_its_prices_are_scipys(seed):
    rng = np.random.default_rng(seed)
    profits = rng.integers(-5, 40, (4, 5)).astype(float)
    profits[0, 0], supply, demand = np.inf, rng.integers(5, 30, 4), rng.integers(5, 20, 5)
    frame = pd.DataFrame(profits, list("abcd"), list("vwxyz")).assign(Supply=supply)
    frame.loc["Demand"] = [*demand, np.nan]
    problem = read_costs(frame.to_csv().encode(), profit=True).with_totals("spare")
    largest = -least_cost(np.where(np.isinf(profits), np.inf, -profits), supply, demand)
    solution = sc.solve(problem.transport(1e-4), tol=1e-9)
    routes, prices = problem.routes(solution.plan), problem.prices(solution.f, solution.g)
    assert routes["Amount × unit profit"].sum() == pytest.approx(largest, abs=0.01)
    assert prices["Amount"] @ prices["Price"] == pytest.approx(largest, rel=0.002)


@pytest.mark.parametrize("profit", [False, True])
@pytest.mark.parametrize("shape", [(5, 5), (6, 4), (3, 7)])
def test_an_assignment_is_scipys(shape, profit):
    costs = np.random.default_rng(sum(shape)).uniform(1, 9, shape).round(3)
    text = pd.DataFrame(costs).add_prefix("t").to_csv(index=False).encode()
    problem = read_costs(text, profit=profit, one_each=True).with_totals("spare")
    chosen = np.zeros(shape)
    chosen[linear_sum_assignment(costs, profit)] = 1
    plan = problem.amounts(sc.solve(problem.transport(1e-4), tol=1e-9).plan)
    np.testing.assert_allclose(plan[: shape[0], : shape[1]], chosen, atol=1e-3)


def guessed_clouds(*texts):
    tables = [inspect_table(text.encode()) for text in texts]
    roles = [guess_roles(tables[side], tables[1 - side], side) for side in (0, 1)]
    clouds = [cloud_from(t, "", r, None, 0) for t, r in zip(tables, roles, strict=True)]
    doubts = [role_doubt(tables[side], roles[side], side, "") for side in (0, 1)]
    return two_clouds(*clouds), list(filter(None, doubts + clouds[0].doubts + clouds[1].doubts))


@pytest.mark.parametrize(
    ("source", "target", "least"),
    [
        ("stock_first", "need_first", 100),
        ("mass_a", "mass_b", 870),
        ("histogram_a", "histogram_b", 2),
    ],
)
def test_a_clouds_amounts_are_known_by_their_heading(source, target, least):
    problem, doubts = guessed_clouds(case(source), case(target))
    assert optimum(problem) == pytest.approx(least) and not doubts


def test_each_side_takes_its_own_amounts_and_no_total():
    towns = "town,x,supply,y,demand\nAll total,,9,,9\nElm,0,7,0,1\nTotal,5,2,5,8\n"
    problem, doubts = guessed_clouds(towns, towns)
    assert problem.sources == ("Elm", "Total") and problem.labels.axes == ("x", "y") and not doubts
    assert (problem.supply.tolist(), problem.demand.tolist()) == ([7, 2], [1, 8])
    people = "height,weight\n170,60\n180,90\n"
    assert "could be a coordinate" in guessed_clouds(people, people)[1][0]


def test_a_sample_can_stand_for_all_the_rows():
    text = "x,supply\n" + "".join(f"{n},{1 + n % 7}\n" for n in range(70))
    cloud = read_cloud(text.encode(), ["x"], amounts="supply", most=9, scale_up=True)
    assert cloud.amounts.sum() == pytest.approx(280) and "multiplied by" in cloud.doubts[0]
