"""What a link or a change must not lose in silence."""

import ast

import pytest

from sinkui.live.building.files import File
from sinkui.live.runs.keys import Private
from sinkui.specs.links import set_up
from tests.sinkui.app import checked, handle_of, said, visit


@pytest.mark.parametrize(
    ("page", "link", "named"),
    [
        ("playground", {"eps": "-3", "method": "foo"}, ["eps=-3", "method=foo"]),
        ("playground", {"problem": "hand", "plan": "1_2_"}, ["plan=1_2_"]),
        ("race", {"eps": "nan"}, ["eps=nan"]),
        ("shapes", {"count": "9" * 99, "eps": "0.01"}, [f"count={'9' * 20}…"]),
    ],
)
def test_a_links_bad_values_are_named_in_one_line(page, link, named):
    app = visit(page, **link)
    for _ in range(2):
        assert len(app.warning) == 1 and all(each in said(app.warning) for each in named)
        app = checked(app.run())


def test_a_value_that_the_users_own_change_rules_out_gets_no_notice():
    app = visit("playground", method="greenkhorn", size="16", eps="-1")
    app = checked(app.selectbox(key="playground.kind").set_value("unbalanced").run())
    assert not app.warning and handle_of(app).spec.method.name != "greenkhorn"


@pytest.mark.parametrize(
    ("table", "plan"),
    [
        ("A_B~P_Q~4_7~4_6~1_1_1_1", "1_2_0_3_4_0"),  # a spare column comes
        ("A_B~P_Q~2_7~4_6~1_1_1_1", "1_2_3_4_0_0"),
        ("B~P_Q~10~4_6~1_1", "3_4"),
        ("A_C_B~Q_P~3_1_6~6_4~1_1_1_1_1_1", "2_1_0_0_4_3"),
        ("A_Z~P_Q~3_7~4_6~inf_1_1_1", "0_2_3_4"),  # a new name, and a forbidden route
        ("A_B~P_Q~1_2~1_2~1_1_1_1", "1_2_3_3"),
    ],
)
def test_a_plan_by_hand_follows_its_table(table, plan):
    start = "/playground?problem=hand&table=From_To__~"
    lines = set_up(f"{start}A_B~P_Q~3_7~4_6~1_1_1_1&plan=1_2_3_4").texts["plan_lines"]
    assert set_up(f"{start}{table}&plan=1_2_3_4&plan_lines={lines}").texts["plan"] == plan


def test_a_pin_stays_with_its_kind_of_drawing():
    def press(label):
        return checked(next(each for each in app.button if each.label == label).click().run())

    app = visit("playground", problem="draw")
    app = press("Pin this run")
    app = press("Start with histograms")
    assert not handle_of(app).spec.pins
    assert len(handle_of(press("Start with points")).spec.pins) == 1


@pytest.mark.parametrize(
    ("link", "pickers", "data"),
    [
        ("/playground?problem=cost", ["matrix"], b"From,P,Q\nA,1,2\nB,2,1\n"),
        ("/playground?problem=points", ["source", "target"], b"x,y\n1,2\n2,1\n"),
        ("/quantiles?data=own", ["table"], b"y\n" + b"".join(b"%d\n" % k**2 for k in range(30))),
    ],
)
def test_an_uploads_name_stays_text_in_the_copied_code(link, pickers, data):
    name = "a\"b'\\n.csv"
    spec = set_up(link, {picker: File(name, data, Private(picker)) for picker in pickers}).spec
    code = (spec.data if "table" in pickers else spec.chosen).code
    assert name in [getattr(node, "value", None) for node in ast.walk(ast.parse(code))]


def test_race_shows_the_users_names_and_units():
    app = visit("race", preset="playground", problem="table", methods="auto", eps="0.01")
    assert "Mill, Oak, Bridge to Park, Pier, Station" in said(app.markdown)
    assert "a cost of €44" in said(app.markdown)
    assert any("<td>Bridge</td>" in each.proto.body for each in app.get("html"))
