import pytest

from sinkui.live import player


@pytest.fixture(autouse=True)
def no_browser(monkeypatch):
    """There is no player to pull a run along, so do not make pages wait to find that out."""
    monkeypatch.setattr(player, "wait_for", lambda run: run.finish())
    monkeypatch.setattr(player, "PICTURE_FIRST_SECONDS", 0)
