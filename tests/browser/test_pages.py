import pytest
from playwright.sync_api import expect

from sinkui.course import courses
from tests.browser.tab import BLANK, PLAYERS

LESSONS = courses.ours().lessons
PATHS = ["/", "/playground", "/race?eps=1e-6", "/relaxation", "/color", "/quantiles", "/words"]
PATHS += ["/relaxation?view=bounds", "/shapes", "/shapes?view=flow&points=50"]

# Text that runs out of its panel or off the page, and chart labels that lie on one another.
FAULTS = """() => {
  const box = (node) => node.getBoundingClientRect();
  const faults = [], main = document.querySelector('[data-testid=stMain]');
  if (main.scrollWidth > main.clientWidth + 1) faults.push('the page scrolls sideways');
  for (const panel of document.querySelectorAll('.sl-panel, .sl-bar')) {
    const frame = box(panel);
    const labels = ':is(.xtick, .ytick, [class^=g-x], [class^=g-y]) text, .sl-tabs *, .sl-state *';
    const texts = [...panel.querySelectorAll(labels)]
      .filter((node) => node.textContent && box(node).width);
    for (const [i, node] of texts.entries()) {
      const a = box(node);
      if (a.left < frame.left - 1 || a.right > frame.right + 1 || a.bottom > frame.bottom + 1)
        faults.push(`clipped: ${node.textContent}`);
      if (node.getAttribute('transform')?.includes('rotate(-60')) continue;
      for (const other of texts.slice(0, i)) {
        const b = box(other);
        const across = Math.min(a.right, b.right) - Math.max(a.left, b.left);
        const down = Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top);
        if (across > 4 && down > 7)
          faults.push(`overlap: ${node.textContent} and ${other.textContent}`);
      }
    }
  }
  return faults;
}"""


def faults_of(tab):
    """Those of a still picture: a chart is redrawn a moment after its panel moves."""
    tab.settle()
    return tab.page.evaluate(FAULTS)


@pytest.mark.parametrize(
    ("size", "scheme", "present"),
    [
        ((1366, 768), "light", 0),
        ((1920, 1080), "dark", 1),
        ((1366, 768), "dark", 1),
        ((390, 844), "dark", 0),
    ],
)
def test_nothing_is_clipped_or_overlapping(open_tab, size, scheme, present):
    tab, faults = open_tab(BLANK, size=size, scheme=scheme, reduced_motion="reduce"), {}
    for path in PATHS:
        tab.visit(f"{path}{'&' if '?' in path else '?'}present={present}")
        tab.until_not("iteration", 1)
        tab.page.evaluate(f"{PLAYERS}.forEach(p => p.steer((f) => p.playhead.seek(f, p.time)))")
        faults[path] = faults_of(tab)
    assert not any(faults.values()), faults


def test_a_low_chart_over_few_decades_keeps_its_labels_apart(open_tab):
    tab = open_tab("/color?look=natural&eps=1&show=result")
    tab.until("status", "converged")
    assert not faults_of(tab)


def test_a_gap_that_hardly_moves_gets_short_labels(open_tab):
    tab = open_tab("/relaxation?mass=2&max_iter=100&size=5&show=result")
    tab.until("iteration", 100)
    assert not faults_of(tab)


def test_an_axis_title_stays_clear_of_labels_that_grow_wider(open_tab):
    tab = open_tab("/relaxation?view=three&show=result")
    tab.until("loaded", "true")
    run = tab.data("run")
    tab.nudge("Marginal relaxation τ", "Home")
    tab.until_not("run", run)
    expect(tab.page.locator(".ytick").filter(has_text="5x10")).to_have_count(1)
    assert not faults_of(tab)


def test_the_playground_fits_one_screen(open_tab):
    tab = open_tab("/playground")
    tab.until_not("iteration", 1)
    for part in tab.player, tab.page.locator(".katex-display"):
        expect(part).to_be_in_viewport(ratio=0.99)


def test_settings_survive_other_pages_reloading_and_going_back(open_tab):
    tab = open_tab("/playground?problem=ring")
    algorithm = tab.page.get_by_role("combobox", name="Algorithm")
    tab.choose("Algorithm", "Greenkhorn")
    tab.page.wait_for_url("**method=greenkhorn*")
    for title in "Race", "Quantiles", "Words", "Playground":  # each is left in mid-run
        tab.go(title)
    expect(algorithm).to_have_value("Greenkhorn")
    tab.page.wait_for_url("**method=greenkhorn*")
    tab.page.reload()
    expect(algorithm).to_have_value("Greenkhorn")
    tab.choose("Algorithm", "Auto")
    tab.page.wait_for_url("**method=auto*")
    tab.idle()
    run = tab.data("run")
    tab.page.go_back()
    expect(algorithm).to_have_value("Greenkhorn")
    tab.until_not("run", run)


def test_switching_views_leaves_nothing_stale(open_tab):
    tab = open_tab("/race?eps=1e-5")
    tab.sees("Speed-up on Sinkhorn")
    for view, text, players in (
        ("Sweeps", "Work against ε", 2),  # the map with its run, and the chart
        ("Inside Acc-Sinkhorn", "The μ staircase", 1),
    ):
        tab.page.get_by_test_id("stButtonGroup").get_by_text(view, exact=True).click()
        tab.sees(text)
        expect(tab.page.get_by_text("Speed-up on Sinkhorn")).to_have_count(0)
        expect(tab.page.locator(".sl-player")).to_have_count(players)
        expect(tab.page.locator(".js-line").first).to_be_attached()
