import pytest

from sinkui.common import text


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0, "0"),
        (0.01234, "0.0123"),
        (4232.4, "4,232"),
        (1e-6, "1e-6"),
        (99.96, "100"),
        (4.002e11, "4e11"),
    ],
)
def test_numbers_are_rounded(value, shown):
    assert text.number(value) == shown


def test_names_that_are_cut_stay_apart():
    assert text.plotly_names(["Mill", "A very long <name>"], 8) == ["Mill", "A very …"]
    assert text.plotly_names(["Warehouse A", "Warehouse B"], 8) == ["Ware…e A", "Ware…e B"]
    names = ["Depot of the north side", "Depot of the south side"]
    assert text.plotly_names(names, 8) == names
