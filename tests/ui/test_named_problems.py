"""A problem's names and units, from its link to its views."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest

from sinkcore.transport.named import Labels
from sinkui import samples
from sinkui.typed_table import BAKERIES, TypedTable
from sinkui.views import units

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
