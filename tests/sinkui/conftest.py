import pandas as pd
import pytest

from sinkui.features.quantiles import choices as regression
from sinkui.shell import stage
from tests.sinkui.app import visit


@pytest.fixture(autouse=True)
def no_browser(monkeypatch):
    """There is no player to pull a run along, so do not make pages wait to find that out."""
    monkeypatch.setattr(stage, "QUIET_SECONDS", 0)
    monkeypatch.setattr(stage, "PICTURE_FIRST_SECONDS", 0)


@pytest.fixture
def with_table(monkeypatch):
    """The Quantiles page, on a table that stands in for an upload."""

    def open_page(table, **link):
        data = regression.Data("own", pd.DataFrame(table), object(), "table")
        monkeypatch.setattr(regression, "choose_table", lambda settings: data)
        return visit("quantiles", **link)

    return open_page
