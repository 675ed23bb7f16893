"""A browser tab on the app, driven as a person would."""

import contextlib
import io
import re
import time
from collections import defaultdict
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from benchmarks.harness import HUNG_SECONDS, PLAYER
from sinkui.features import MAIN_PAGES

expect.set_options(timeout=1000 * HUNG_SECONDS)

BLANK = "/_stcore/health"  # a page of the server's that has no script
PLAYERS = "[...document.querySelectorAll('.sl-player')].flatMap(p => p.parentElement.player ?? [])"
ENDED = "document.querySelector('[data-test-script-state=notRunning]')"
IDLE = f"{ENDED} && {PLAYERS}.every(p => !p.changes.busy)"
# A player fits itself to its window on a timer, which this does not wait for.
FITTED = f"""document.fonts.status === 'loaded' && {PLAYERS}.every(p => {{
  p.root.parentElement.fit?.();
  return !p.panels.some(({{ body, chart }}) => body.clientWidth && chart?.resized);
}})"""
SETTLED = f"{PLAYERS}.length && {FITTED} && {PLAYERS}.every(p => !p.painting && !p.coming)"
# Inside a closed expander, a transition that has finished can stay listed.
LAID_OUT = f"""({ENDED} || location.protocol === 'file:') && {FITTED}
  && !document.getAnimations()
    .some(a => a instanceof CSSTransition && a.playState !== 'finished')"""
STOP_THE_CLOCK = "window.stoppedAt = performance.now(); void (performance.now = () => stoppedAt)"


class Windows:
    """Pages to use again. A new one compiles Streamlit and Plotly, which is most of a short test.

    Each has a browser context to itself, so that two tabs are two people.
    """

    def __init__(self, browser):
        self._browser, self._spare = browser, defaultdict(list)

    def take(self, kind, device):
        if self._spare[kind]:
            return self._spare[kind].pop()
        page = self._browser.new_context(**device).new_page()
        page.set_default_timeout(1000 * HUNG_SECONDS)
        return page

    def give_back(self, kind, page, url):
        """With nothing left of its visit but compiled scripts."""
        page.unroute_all(behavior="ignoreErrors")
        page.goto(url + BLANK)
        page.evaluate("localStorage.clear(), sessionStorage.clear()")
        page.context.clear_cookies()
        page.mouse.move(0, 0)
        page.mouse.up()
        with devtools(page) as session:
            session.send("Page.resetNavigationHistory")
        self._spare[kind].append(page)


@contextlib.contextmanager
def devtools(page):
    session = page.context.new_cdp_session(page)
    yield session
    session.detach()


class Tab:
    def __init__(
        self,
        windows,
        url,
        is_shared=False,
        size=(1366, 768),
        scheme="light",
        reduced_motion="no-preference",
        **device,
    ):
        self._windows = windows
        self._kind = (url, *sorted(device.items())) if is_shared else None
        self.page = windows.take(self._kind, device)
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.page.emulate_media(color_scheme=scheme, reduced_motion=reduced_motion)
        self.url, self.problems, self.slices = url, [], 0
        self.player = self.page.locator(PLAYER)
        self._listeners = {
            "console": self._logged,
            "pageerror": lambda error: self.problems.append(error.stack),
            "request": self._requested,
        }
        for event, listener in self._listeners.items():
            self.page.on(event, listener)

    def close(self):
        """To the server, the tab is closed from here on."""
        if self.page is None:
            return
        page, self.page = self.page, None
        for event, listener in self._listeners.items():
            page.remove_listener(event, listener)
        if self._kind:
            self._windows.give_back(self._kind, page, self.url)
        else:
            page.context.close()

    def _logged(self, message):
        if message.type == "error":
            self.problems.append(f"{message.text} ({message.location['url']})")

    def _requested(self, request):
        self.slices += "/live/runs/" in request.url
        if not request.url.startswith(("http://127.0.0.1:", "data:", "blob:", "file:")):
            self.problems.append(f"A request left localhost: {request.url}")

    def visit(self, path):
        self.page.goto(self.url + path)
        return self

    def data(self, name):
        expect(self.player).to_have_attribute(f"data-{name}", re.compile("."))
        return self.player.get_attribute(f"data-{name}")

    def until(self, name, value):
        expect(self.player).to_have_attribute(f"data-{name}", str(value))

    def until_not(self, name, value):
        self.data(name)
        expect(self.player).not_to_have_attribute(f"data-{name}", str(value))

    def press(self, label):
        self.page.get_by_role("button", name=label, exact=True).first.click()

    def scrub(self, fraction):
        self.until("loaded", "true")
        self.player.get_by_role("slider", name="Iteration").fill(str(round(1000 * fraction)))
        self.settle()

    def settle(self):
        """Until the players have drawn what they were last asked to, at the size that they have."""
        self.page.wait_for_function(SETTLED)

    def idle(self):
        """Until the page's script has ended, and has heard of every change made in a player."""
        self.page.wait_for_function(IDLE)

    def laid_out(self):
        """Until nothing is about to move on the page, though a run may play."""
        self.page.wait_for_function(LAID_OUT)

    def box(self, target):
        """Its place, once that is the one at which a pointer will find it."""
        target.wait_for()
        self.laid_out()
        return target.bounding_box()

    def stop_the_clock(self):
        """What plays then stays in mid-play on any machine, until `let_pass`."""
        self.page.evaluate(STOP_THE_CLOCK)

    def visit_with_the_clock_stopped(self, path):
        with self.page.add_init_script(STOP_THE_CLOCK):
            return self.visit(path)

    def let_pass(self, seconds):
        """On the stopped clock, and then until the page has been drawn."""
        self.page.evaluate(f"stoppedAt += {1000 * seconds}, new Promise(requestAnimationFrame)")

    def double_click(self, target, between=lambda: None):
        """To the page its halves are 0.1 s apart, however long `between` takes."""
        target.click(trial=True)
        box, began = self.box(target), time.time()
        place = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        with devtools(self.page) as session:
            for count in 1, 2:
                half = {"button": "left", "clickCount": count, "timestamp": began + count / 10}
                for kind in "mousePressed", "mouseReleased":
                    session.send("Input.dispatchMouseEvent", {"type": kind, **place, **half})
                if count == 1:
                    between()

    def nudge(self, label, key="ArrowLeft"):
        self.page.get_by_role("slider", name=label).press(key)

    def hold(self, target, start=0.5):
        """Press on a slider or handle. Returns a way to move, in its widths and in pixels down."""
        box, mouse = self.box(target), self.page.mouse

        def move(share, down=0):
            mouse.move(
                box["x"] + share * box["width"], box["y"] + box["height"] / 2 + down, steps=3
            )

        move(start)
        mouse.down()
        return move

    def link(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label, exact=True).click()
        self.page.get_by_role("option", name=option, exact=True).click()

    def go(self, title):
        if title.lower() not in MAIN_PAGES:
            self.page.get_by_test_id("stTopNavSection").filter(has_text="More").first.click()
        links = self.page.locator("[data-testid=stTopNavLink], [data-testid=stTopNavDropdownLink]")
        links.filter(has_text=title).first.click()
        expect(self.page).to_have_title(f"{title} · Sinkhorn Lab")

    def has_its_pictures(self):
        """Before the home page is left: the server drops its pictures then, fetched or not."""
        self.page.get_by_test_id("stImageContainer").first.wait_for()
        self.idle()
        self.page.wait_for_function("[...document.images].every(image => image.complete)")

    def upload(self, label, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        picker = self.page.get_by_role("region", name=label, exact=True)
        picker.locator("input[type=file]").set_input_files(file)

    def has_read(self, name):
        """Until this table has arrived, and the pickers beneath its own have moved to make room."""
        self.sees(f"What was read from {name}")
        self.idle()

    def open_save_menu(self):
        menu = self.player.get_by_role("button", name="Save", exact=True)
        if menu.get_attribute("aria-expanded") == "false":
            menu.click()

    def download(self, label):
        """From the Save menu. The file's name is then in `downloaded`."""
        self.open_save_menu()
        return self.download_by(self.player.get_by_role("button", name=label, exact=True))

    def download_by(self, button):
        with self.page.expect_download() as download:
            button.click()
        self.downloaded = download.value.suggested_filename
        return download.value.path().read_bytes()

    def plots(self, script):
        """`script` of each chart, as `p`."""
        return self.page.locator(".js-plotly-plot").evaluate_all(f"all => all.map(p => {script})")

    def drawn(self):
        """What each chart has on screen."""
        shapes = "[...p.querySelectorAll('.js-line, .js-fill, image')]"
        return self.plots(f"{shapes}.map(e => e.getAttribute('d') ?? e.href.baseVal).sort().join()")

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()


def wait_until(holds):
    """For a state that no page shows. `holds` should ask a server, which paces the loop."""
    deadline = time.monotonic() + HUNG_SECONDS
    while not holds():
        assert time.monotonic() < deadline, "The state never came."


def saved(image, format, **options):
    buffer = io.BytesIO()
    image.save(buffer, format, **options)
    return buffer.getvalue()
