"""Problems as people type them keep their names, amounts and units."""

import io

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

import sinkcore as sc
from sinkcore.io.export import to_safe_csv
from sinkcore.io.problems import read_cloud, read_costs, two_clouds
from sinkcore.io.problems.costs import costs_from, inspect_costs
from sinkcore.io.problems.roles import Roles, coordinate_doubts, guess_roles
from sinkcore.io.tables import inspect_table
from sinkcore.transport.named import Labels

BAKERIES = """From,Harbor,Hill,Park,Station,Supply
Elm,4,6,8,3,30
Mill,7,2,5,6,45
Oak,5,8,1,7,25
Demand,20,35,15,30,100
"""
COSTS = [[4, 6, 8, 3], [7, 2, 5, 6], [5, 8, 1, 7]]
SOURCES, TARGETS = ("Elm", "Mill", "Oak"), ("Harbor", "Hill", "Park", "Station")


def reading(text, **options):
    return costs_from(inspect_costs(text.encode()), **options)


def least_cost(costs, supply, demand):
    """By SciPy: the smaller side's amounts are met, and the other's are not exceeded."""
    costs = np.asarray(costs, float)
    n, m = costs.shape
    sums = [(np.kron(np.eye(n), np.ones(m)), supply), (np.kron(np.ones(n), np.eye(m)), demand)]
    met, limits = sorted(sums, key=lambda side: sum(side[1]))
    bounds = [(0, 0 if np.isinf(cost) else None) for cost in costs.ravel()]
    return linprog(np.nan_to_num(costs, posinf=0).ravel(), *limits, *met, bounds).fun


def solved(problem):
    return sc.solve(problem.transport(1e-3), tol=1e-9)


@pytest.mark.parametrize("corner", [",100", ",", "", ",100/100", ",-"])
@pytest.mark.parametrize(
    ("heading", "label"),
    [("Supply", "Demand"), ("Total", "Total"), ("Ofen", "Wunsch:"), ("", ""), ("Has", "Wants")],
)
@pytest.mark.parametrize("delimiter", ",;\t")
def test_the_textbook_table_under_any_heading(heading, label, corner, delimiter):
    text = BAKERIES.replace("Supply", heading).replace("Demand", label).replace(",100", corner)
    problem = reading(text.replace(",", delimiter)).problem
    assert (problem.sources, problem.targets) == (SOURCES, TARGETS)
    assert problem.unit_costs.tolist() == COSTS
    assert (problem.supply.tolist(), problem.demand.tolist()) == ([30, 45, 25], [20, 35, 15, 30])


@pytest.mark.parametrize(
    "text",
    [
        "Bread, in March\n\n" + BAKERIES + "\nSource: the guild\n",
        BAKERIES.replace("\nDemand", "\n\nDemand"),
        BAKERIES.replace("\nDemand", "\n,,,,,\nDemand").replace("100", ""),
        BAKERIES.replace("From", ""),
        BAKERIES.replace("Harbor,Hill,Park,Station", "101,102,103,104"),
        BAKERIES.replace("Harbor,Hill,Park,Station", "1,2,3,4").replace("From", ""),
        BAKERIES.replace("Elm", "1").replace("Mill", "2").replace("Oak", "3"),
        BAKERIES.replace("Elm", "4A").replace("Mill", "4B").replace("Oak", "007"),
        BAKERIES.replace("Elm", "M").replace("Mill", "NA").replace("Oak", "X"),
        "4 6 8 3 30\n7 2 5 6 45\n5 8 1 7 25\n20 35 15 30 100\n",
    ],
)
def test_other_ways_to_type_it(text):
    problem = reading(text).problem
    assert problem.unit_costs.tolist() == COSTS and problem.mass == 100


def test_remarks_and_a_second_line_of_amounts_are_doubts():
    found = reading(BAKERIES.replace("\n", ",checked\n"))
    assert found.problem.unit_costs.tolist() == COSTS and "no number" in found.doubts[0]
    doubts = reading(BAKERIES + "Needed,25,35,15,25,100\n").doubts
    assert "“Demand” was read as a place" in doubts[-1]


def test_units_and_the_sides_names_come_from_the_table_or_the_user():
    text = "Bakery \\ Café;A;B;Supply (crates)\nElm;4,50 €;6 €;3\nOak;2 €;-;4\nDemand;5;2;\n"
    found = reading(text)
    assert found.problem.labels == Labels("Bakery", "Café", "€", "crates")
    assert found.problem.unit_costs.tolist() == [[4.5, 6], [2, np.inf]] and '"-"' in found.doubts[0]
    assert reading(text, cost_unit="£").problem.labels.cost_unit == "£"
    bare = reading("a,b\n4 km,7 km\n2.5 km,1 km\n").problem
    assert bare.unit_costs.tolist() == [[4, 7], [2.5, 1]] and bare.labels.cost_unit == "km"


@pytest.mark.parametrize("seed", range(40))
def test_a_plain_matrix_is_never_silently_anything_else(seed):
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, 6, rng.integers(2, 5, 2))
    found = reading(pd.DataFrame(costs).add_prefix("t").to_csv(index=False))
    assert found.doubts or found.problem.unit_costs.tolist() == costs.tolist()


def test_a_corner_that_says_what_the_numbers_are_names_no_side():
    assert reading("Hours,Cut,Sew\nAnn,1,2\nBob,4,3\n").problem.labels.source == "Source"


def test_a_source_may_be_called_x():
    found = reading("Rating,A,B\nx,1,2\ny,4,3\n")
    assert found.problem.sources == ("x", "y")
    assert found.problem.unit_costs.tolist() == [[1, 2], [4, 3]]


def test_numbers_in_the_first_column_can_be_names():
    text = "plant,Harbor,Hill,Park\n101,4,9,7\n102,8,2,6\n103,5,7,1\n"
    found = reading(text)
    assert found.problem.sources == ("101", "102", "103") and "names or costs" in found.doubts[0]
    assert reading(text, names=False).problem.cost.shape == (3, 4)
    assert "read as costs" in reading(text.replace("101", "417")).doubts[0]
    assert reading(BAKERIES, layout="matrix").problem.cost.shape == (4, 5)


def test_the_downloads_have_the_names_and_amounts_of_scipys_plan():
    problem = read_costs(BAKERIES.encode())
    solution = solved(problem)
    plan = pd.read_csv(io.BytesIO(to_safe_csv(problem.plan_table(solution.plan))), index_col=0)
    assert (tuple(plan.index), tuple(plan.columns)) == (SOURCES, TARGETS)
    np.testing.assert_allclose(plan.sum(axis=1), [30, 45, 25], atol=1e-5)
    best = least_cost(COSTS, [30, 45, 25], [20, 35, 15, 30])
    assert best == 295 and np.vdot(plan, COSTS) == pytest.approx(best, abs=0.01)
    routes = problem.routes(solution.plan)
    assert routes.iloc[:, -1].sum() == pytest.approx(best, abs=0.01) and len(routes) < 8
    prices = problem.prices(solution.f, solution.g).set_index("Name")
    assert prices["Amount"] @ prices["Price"] == pytest.approx(best, rel=0.01)
    for source, target, _, cost, _ in routes[routes["Amount"] > 1].to_numpy():
        assert prices["Price"][[source, target]].sum() == pytest.approx(cost, abs=0.04)


@pytest.mark.parametrize(("supply", "spare"), [(60, "column"), (10, "row")])
def test_unequal_totals(supply, spare):
    given = reading(BAKERIES.replace("3,30", f"3,{supply}").replace(",100", ",")).problem
    assert given.surplus == supply - 30 and given.mass == min(100, 70 + supply)
    problem = given.with_totals("spare")
    cost = problem.routes(solved(problem).plan).iloc[:, -1].sum()
    assert problem.spare == spare
    assert cost == pytest.approx(least_cost(COSTS, given.supply, given.demand), abs=0.01)
    kept = given.with_totals("keep")
    np.testing.assert_allclose(kept.mass * np.r_[kept.a, kept.b], np.r_[given.supply, given.demand])


@pytest.mark.parametrize(("cell", "value"), [("7k", 7), ("7-", -7), ("(7)", -7)])
def test_a_sign_that_may_change_a_cost_is_a_doubt(cell, value):
    assert reading(BAKERIES.replace("Mill,7", f"Mill,{cell}")).doubts == [
        f'"{cell}" was read as {value}.'
    ]


ROUTES = "from,to,cost (€),supply,demand\nA,X,1,3,2\nA,Y,5,,5\nB,Y,2,4,5\n"


def test_a_list_of_routes_forbids_the_others():
    problem = read_costs(ROUTES.encode())
    assert problem.unit_costs.tolist() == [[1, 5], [np.inf, 2]] and problem.labels.cost_unit == "€"
    np.testing.assert_allclose(problem.mass * solved(problem).plan, [[2, 1], [0, 4]], atol=1e-5)
    for text in (
        "A,X,1\nA,Y,5\nB,Y,2\n",
        "to,from,km\n7,1,1\n8,1,5\n8,2,2\n",
        "a,b,c\nA,7,1\nA,8,5\nB,8,2",
    ):
        assert reading(text).problem.unit_costs.tolist() == [[1, 5], [np.inf, 2]]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (BAKERIES.replace("7,2", "7,two"), 'Line 3, column “Hill” \\("two"\\)'),
        (BAKERIES.replace("7,2", "7,"), "Line 3, column “Hill” \\(empty\\)"),
        (BAKERIES.replace("45", "-45"), "Line 3, column “Supply”.* no amount"),
        (BAKERIES.replace("7,2,", "7 km,2 miles,"), "mix the units km, miles"),
        (ROUTES + "A,X,9,3,2\n", "from A to X, on line 2, is listed again"),
        (ROUTES.replace("5,,", "5,8,"), "Line 3 gives A another “supply”"),
        (ROUTES.replace("3,2", "1,2").replace("4,5", "6,5"), "B must send 6, but .* only to Y"),
        (ROUTES.replace("A,X,1", "A,X,-"), "every route to X is forbidden"),
    ],
)
def test_refusals_name_the_cell_or_the_place(text, cause):
    with pytest.raises(sc.InputError, match=cause):
        reading(text).problem.transport(0.1)


def roles(first, second):
    tables = [inspect_table(f"{text}\n".encode()) for text in (first, second)]
    return guess_roles(*tables), guess_roles(*tables[::-1])


def test_a_column_that_only_one_cloud_has_is_no_coordinate():
    depots, shops = roles("depot,x,y,stock\nElm,1,1,300", "shop,X,Y,need\n17,2,2,50\n4,1,1,9")
    assert (depots, shops) == (
        Roles(("x", "y"), "stock", "depot"),
        Roles(("X", "Y"), "need", "shop"),
    )
    assert not coordinate_doubts(depots, shops)
    assert "“w”" in coordinate_doubts(*roles("x,y,w\n1,2,3", "x,y,w\n4,5,6"))[0]
    assert roles("a,b\n1,2", "c,d\n3,4") == (Roles(("a", "b")), Roles(("c", "d")))


def test_a_sample_of_a_cloud_keeps_the_files_order_and_units():
    text = "id,x (km),y (km),load (t)\n" + "".join(f"{n:03},{n},0,2\n" for n in range(50))
    axes = ["x (km)", "y (km)"]
    source = read_cloud(text.encode(), axes, amounts="load (t)", names="id", most=10)
    problem = two_clouds(source, read_cloud(b"y (km),x (km)\n0,100\n", axes[::-1]), power=1)
    assert list(problem.sources) == sorted(problem.sources) and len(problem.sources[0]) == 3
    np.testing.assert_allclose(problem.unit_costs[:, 0], [100 - int(n) for n in problem.sources])
    assert (problem.mass, problem.labels.cost_unit, problem.labels.amount_unit) == (20, "km", "t")


def test_an_empty_margin_is_no_column_and_a_name_spelled_twice_is_doubted():
    problem = read_costs(b",From,A,B,Supply\n,Elm,1,2,3\n,Oak,4,5,6\n,Demand,4,5,9\n")
    assert problem.sources == ("Elm", "Oak") and problem.unit_costs.tolist() == [[1, 2], [4, 5]]
    with pytest.warns(UserWarning, match="“ELM” and “Elm” were read as two places"):
        read_costs(b"from,to,cost\nELM,A,1\nElm,B,2\nOak,A,3\n")


@pytest.mark.parametrize("city", ["Stockholm", "Stockton", "Supplyville", "Offredo"])
def test_a_place_that_starts_like_a_heading_is_a_place(city):
    found = reading(f",Oslo,Bergen,{city}\nOslo,0,460,520\nBergen,460,0,980\n{city},520,980,0\n")
    assert found.problem.targets == ("Oslo", "Bergen", city) and not found.doubts


@pytest.mark.parametrize(
    "heads", ["Source,Destination 1,Destination 2", "From,To Harbor,To Hill", "Source,Target,B"]
)
def test_the_textbooks_own_headings_are_no_list_of_routes(heads):
    problem = reading(f"{heads},Supply\nElm,4,6,30\nMill,7,2,45\nDemand,40,35,75\n").problem
    assert problem.unit_costs.tolist() == [[4, 6], [7, 2]] and problem.demand.tolist() == [40, 35]


@pytest.mark.parametrize(
    ("text", "shape", "doubt"),
    [
        ("Plant,1,2,3/Elm,4,6,8/Mill,7,2,5", (3, 3), "could number the targets"),
        (
            "P,A,B,C,Vans/Elm,40,60,80,3/Oak,70,20,50,5/Orders,2,3,2,8",
            (3, 4),
            "if they are supplies",
        ),
        ("P,A,B,Vans/Elm,4,6,30/Oak,7,2,45/Orders,40,35,0", (3, 3), "if they are supplies"),
        ("P,A,B,Vans/Elm,4,6,30/Oak,7,2,45/Orders,40,30,-", (3, 3), "if they are supplies"),
        ("1,2,3/4,5,6/7,8,9", (3, 3), "if they are supplies"),
        ("plant,A,B,C,D/205,4,6,8,1/101,7,2,5,2/307,1,2,5,4", (3, 5), "names or costs"),
        ("plant,A,B,C,D/0205,4,6,8,1/0101,7,2,5,2/0307,1,2,5,4", (3, 4), ""),
        ("plant,shop,cost/1,1,4/1,2,6/2,1,7/2,2,2", (2, 2), ""),
        ("from,to,cost,capacity/a,x,1,5/a,y,2,6/b,x,3,7", (2, 2), "Not used: “capacity”"),
        ("P,A,B,Supply (t)/Elm,4,6,3/Oak,7,2,4/Demand (kg),5,2,", (2, 2), "read as one unit"),
        ("from,to,cost,supply (t),demand (kg)/a,x,1,5,5", (1, 1), "read as one unit"),
    ],
)
def test_a_table_that_could_mean_something_else_gets_a_doubt(text, shape, doubt):
    found = reading(text.replace("/", "\n"))
    assert found.problem.unit_costs.shape == shape
    assert doubt in " ".join(found.doubts) and bool(doubt) == bool(found.doubts)


def test_clouds_with_other_headings_say_how_they_are_matched():
    crosswise = coordinate_doubts(*roles("lat,lon\n1,2", "longitude,latitude\n3,4"))
    assert "“lat”, “lon” are matched with “longitude”, “latitude”" in crosswise[0]
    assert "one unit" in coordinate_doubts(*roles("x (km)\n1", "x (m)\n3"))[1]
    assert not coordinate_doubts(*roles("1,2\n5,6", "3,4\n7,8"))


@pytest.mark.parametrize("order", ["cost to from", "id from to cost", "from cost to"])
def test_the_ends_of_a_route_may_stand_in_any_column(order):
    routes = {"id": [1, 2, 3], "from": list("aab"), "to": list("xyx"), "cost": [4.5, 6, 2]}
    problem = reading(pd.DataFrame(routes)[order.split()].to_csv(index=False)).problem
    assert (problem.sources, problem.targets) == (("a", "b"), ("x", "y"))
    assert problem.unit_costs.tolist() == [[4.5, 6], [2, np.inf]]


def test_a_column_that_numbers_the_routes_is_no_source():
    found = reading("id,Plant,Depot,Cost,Supply\n1,a,x,4,5\n2,a,y,6,5\n3,b,x,2,7\n")
    assert (found.problem.sources, found.problem.targets) == (("a", "b"), ("x", "y"))
    assert found.problem.supply.tolist() == [5, 7] and not found.doubts
