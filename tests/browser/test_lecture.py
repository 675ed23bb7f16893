"""What a lecture does to a live page."""

import re
import sys
import time

from playwright.sync_api import expect

from benchmarks import harness
from tests.browser.cable import Cable

ENDLESS = (
    "/playground?problem=mixtures&size=500&eps=1e-05&tol=1e-12&max_iter=100000&method=greenkhorn"
)
AXIS_END = "document.querySelectorAll('.js-plotly-plot')[2].layout.xaxis.range[1]"
# No machine finishes it before the test has clicked.
WITH_AN_ENDLESS_SWEEP = """
import sinkcore.experiments.acceleration, sinkui.launch.command
def sweep_eps(problem, methods, values, tol, progress):
    while True:
        progress(0.5)
sinkcore.experiments.acceleration.sweep_eps = sweep_eps
sinkui.launch.command.main()
"""


def test_no_button_holds_up_a_page_whose_run_is_unfinished(open_tab):
    tab = open_tab(ENDLESS)
    tab.until_not("iteration", 1)
    tab.open_save_menu()
    tab.press("History as CSV")
    tab.sees("Finishing the run")
    tab.page.get_by_role("button", name="Pin this run").click()
    tab.sees(re.compile(r"Greenkhorn, ε = 1e-5: [\d,]+ iterations so far"))
    run = tab.data("run")
    tab.choose("Algorithm", "Auto")
    tab.until_not("run", run)


def test_a_change_ends_a_long_job(open_tab):
    with harness.serve([sys.executable, "-c", WITH_AN_ENDLESS_SWEEP]) as server:
        tab = open_tab("/race?view=sweeps&eps=1e-5&scan=off", server.url)
        tab.sees("Sweeping ε…")
        tab.page.get_by_text("Inside Acc-Sinkhorn").first.click()
        tab.sees("The μ staircase")
        tab.page.close()
        assert "Traceback" not in server.log.read_text()


def test_the_axis_glides_to_fit_a_slow_run(open_tab):
    """Its slices are held back, so that it is slow on any machine."""
    tab, held = open_tab("/_stcore/health"), []
    tab.page.route("**/live/runs/*", lambda route: held.append(route))
    tab.visit("/playground?problem=mixtures&size=500&eps=0.0005&max_iter=100000")
    tab.data("iteration")
    tab.page.evaluate(f"""() => {{
      window.ends = [];
      const look = () => {{ ends.push(10 ** {AXIS_END}); requestAnimationFrame(look) }};
      look();
    }}""")
    for route in held:
        route.continue_()
    tab.page.unroute("**/live/runs/*")
    tab.page.wait_for_function("ends.at(-1) < 50_000")
    ends = tab.page.evaluate("ends")
    assert ends[0] > 100_000 and ends == sorted(ends, reverse=True)


def test_it_carries_on_after_the_network_has_been_away(browser, open_tab):
    """For long enough that the server drops the run, and would drop a closed tab's uploads."""
    impatient = [*harness.streamlit(), "--server.disconnectedSessionTTL=15"]
    with harness.serve(impatient) as server, Cable(server.url) as cable:
        tab = open_tab(ENDLESS.replace("mixtures", "points") + "&points=500", cable.url)
        for side, step in ("Source", 7), ("Target", 11):
            points = "".join(f"{k * step % 499},{k * k % 491}\n" for k in range(500))
            tab.upload(f"{side} points", f"{side}.csv", f"x,y\n{points}".encode())
        tab.until_not("iteration", 1)
        run = tab.data("run")
        cable.unplug()
        tab.sees("The run goes on when it is back")
        time.sleep(27)
        cable.plug_in()
        tab.until_not("run", run)
        tab.until_not("iteration", tab.data("iteration"))
        tab.sees("What was read from Source.csv")
        expect(tab.page.get_by_text("is not answering")).to_have_count(0)
        tab.page.close()
    tab.problems.clear()  # the browser logs each request that failed
