"""Cost tables with forbidden pairs, uploaded to the Playground."""

from playwright.sync_api import expect


def test_a_forbidden_pair_is_drawn_as_such(open_tab):
    tab = open_tab("/playground?problem=cost&show=result")
    tab.upload("Cost table", "cost.csv", b"0,1,inf\n1,0,2\n2,1,0\n")
    expect(tab.player.get_by_text("forbidden", exact=True)).to_be_visible()
