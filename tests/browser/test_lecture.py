"""What a lecture does to a live page."""

import re

from playwright.sync_api import expect

from tests.browser.cable import Cable
from tests.browser.tab import BLANK

# On the rigged server, which gives a run all the time that it takes.
ENDLESS = (
    "/playground?problem=mixtures&size=500&eps=1e-05&tol=1e-12&max_iter=100000&method=greenkhorn"
)
AXIS_END = "document.querySelectorAll('.js-plotly-plot')[2].layout.xaxis.range[1]"
HOLD_SLICES = """{
  const [send, released] = [fetch, new Promise((release) => (window.release = release))];
  window.fetch = (address, options) => `${address}`.includes("live/runs/")
    ? released.then(() => send(address, { ...options, signal: null }))
    : send(address, options);
}"""


def test_no_button_holds_up_a_page_whose_run_is_unfinished(open_tab, rigged):
    tab = open_tab(ENDLESS, rigged.url)
    tab.until_not("iteration", 1)
    tab.open_save_menu()
    tab.press("History as CSV")
    tab.sees("Finishing the run")
    tab.page.get_by_role("button", name="Pin this run").click()
    tab.sees(re.compile(r"Greenkhorn, ε = 1e-5: [\d,]+ iterations so far"))
    run = tab.data("run")
    tab.choose("Algorithm", "Auto")
    tab.until_not("run", run)


def test_a_change_ends_a_long_job(open_tab, rigged):
    tab = open_tab("/race?view=sweeps&eps=1e-5&scan=off", rigged.url)
    tab.sees("Sweeping ε…")
    tab.page.get_by_text("Inside Acc-Sinkhorn").first.click()
    tab.sees("The μ staircase")


def test_the_axis_glides_to_fit_a_slow_run(open_tab):
    """Its slices are held back, so that it is slow on any machine."""
    tab = open_tab(BLANK)
    with tab.page.add_init_script(HOLD_SLICES):
        tab.visit("/playground?problem=mixtures&size=500&eps=0.0005&max_iter=100000")
    tab.data("iteration")
    tab.page.evaluate(f"""() => {{
      window.ends = [];
      const look = () => {{ ends.push({AXIS_END}); requestAnimationFrame(look) }};
      look();
    }}""")
    tab.page.evaluate("release()")
    tab.until("loaded", "true")
    tab.press("Skip to the end")
    tab.until("status", "converged")
    last = int(tab.data("iteration"))
    tab.page.wait_for_function(f"Math.abs(ends.at(-1) / {last} - 1.05) < 0.05")
    # It is linear however long the run, and has room for the run so far, not for its limit.
    ends = tab.page.evaluate("ends")
    assert last > 400 and ends[0] < last and max(ends) < 5 * last


def test_it_carries_on_after_the_network_has_been_away(open_tab, rigged):
    """For long enough that the server drops the run, and would drop a closed tab's uploads."""
    with Cable(rigged.url) as cable:
        tab = open_tab(ENDLESS.replace("mixtures", "points") + "&points=500", cable.url)
        for side, step in ("Source", 7), ("Target", 11):
            points = "".join(f"{k * step % 499},{k * k % 491}\n" for k in range(500))
            tab.upload(f"{side} points", f"{side}.csv", f"x,y\n{points}".encode())
            if side == "Source":
                tab.has_read("Source.csv")
        tab.until_not("iteration", 1)
        run = tab.data("run")
        cable.unplug()
        tab.sees("The run goes on when it is back")
        rigged.rig.skip_idle_minutes(5)
        assert rigged.rig.last_run_was_dropped()
        cable.plug_in()
        tab.until_not("run", run)
        tab.until_not("iteration", tab.data("iteration"))
        tab.sees("What was read from Source.csv")
        expect(tab.page.get_by_text("is not answering")).to_have_count(0)
        tab.close()
    tab.problems.clear()  # the browser logs each request that failed
