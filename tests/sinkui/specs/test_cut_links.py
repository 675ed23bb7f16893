"""Links whose ends were lost on the way."""

import pytest

from sinkui.features.transport.typed_table import BAKERIES
from tests.sinkui.app import said, visit


@pytest.mark.parametrize(
    ("page", "link", "name", "whole"),
    [
        ("playground", {"problem": "draw"}, "drawing", "points~1_2_3_40_50_6~700_800_900"),
        ("playground", {"problem": "4x4"}, "cells", "cells~1_1_1_1~1_1_1_1~" + "_".join("1" * 16)),
        ("playground", {"problem": "table"}, "table", str(BAKERIES)),
        ("color", {"samples": "100"}, "keep", "strokes~40_100_200_300_400"),
    ],
)
def test_what_cannot_be_read_is_mentioned(page, link, name, whole):
    assert "cannot be read" not in said(visit(page, **link, **{name: whole}).warning)
    cut = whole.rpartition("_")[0]
    assert "in this link cannot be read" in said(visit(page, **link, **{name: cut}).warning)
