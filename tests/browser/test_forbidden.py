"""Cost tables with forbidden pairs, uploaded to the Playground."""

from playwright.sync_api import expect


def summary(tab):
    cells = tab.page.locator(".sl-table").last.locator("td")
    expect(cells.first).to_have_text("converged")
    return cells.all_inner_texts()


def test_forbidden_and_huge_costs(open_tab):
    tab = open_tab("/playground?problem=cost")
    tab.upload("Cost table", "cost.csv", b"0,1,inf\n1,0,2\n2,1,0\n")
    expect(tab.player.get_by_text("forbidden", exact=True)).to_be_visible()
    assert float(summary(tab)[2]) == 0

    tab.upload("Cost table", "huge.csv", b"0,1,1000000\n1,0,2\n2,1,0\n")
    tab.sees("would swamp the others")
    tab.idle()
    assert float(summary(tab)[1]) < 1e-9

    tab.upload("Cost table", "stuck.csv", b"0,inf,inf\n1,inf,inf\n2,1,0\n")
    tab.sees("No plan is feasible")
    tab.choose("Problem type", "Semi-relaxed")
    expect(tab.player).to_be_visible()
    tab.idle()
    assert summary(tab)[2] == "–"
