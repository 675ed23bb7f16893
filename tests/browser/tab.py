"""A browser tab on the app, driven as a person would."""

import io
import re
from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

from benchmarks.harness import PLAYER

expect.set_options(timeout=45_000)


class Tab:
    def __init__(self, browser, url, size=(1366, 768), scheme="light", **more):
        viewport = dict(zip(("width", "height"), size, strict=True))
        self.page = browser.new_context(viewport=viewport, color_scheme=scheme, **more).new_page()
        self.page.set_default_timeout(45_000)
        self.url, self.problems, self.slices = url, [], 0
        self.player = self.page.locator(PLAYER)
        self.page.on("console", lambda m: m.type == "error" and self.problems.append(m.text))
        self.page.on("pageerror", lambda error: self.problems.append(error.stack))
        self.page.on("request", self._requested)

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
        """Until the player has drawn what it was last asked to."""
        self.page.wait_for_function(
            f"() => {{ const p = document.querySelector('{PLAYER}').parentElement.player;"
            " return !p.painting && !p.coming }"
        )

    def idle(self):
        """Until the page's script has ended."""
        app = self.page.get_by_test_id("stApp")
        expect(app).to_have_attribute("data-test-script-state", "notRunning")

    def stop_the_clock(self):
        """What plays then stays in mid-play on any machine. Returns a way to let seconds pass."""
        self.page.evaluate("""() => {
          window.stoppedAt = performance.now();
          performance.now = () => stoppedAt;
        }""")
        return lambda seconds: self.page.evaluate(f"stoppedAt += {1000 * seconds}")

    def nudge(self, label, key="ArrowLeft"):
        self.page.get_by_role("slider", name=label).press(key)

    def hold(self, target, start=0.5):
        """Press on a slider or handle. Returns a way to move, in its widths and in pixels down."""
        box, mouse = target.bounding_box(), self.page.mouse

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
        self.page.get_by_test_id("stTopNavLink").filter(has_text=title).first.click()
        expect(self.page).to_have_title(f"{title} · Sinkhorn Lab")

    def upload(self, label, name, content):
        file = {"name": name, "mimeType": "application/octet-stream", "buffer": content}
        picker = self.page.get_by_role("region", name=label, exact=True)
        picker.locator("input[type=file]").set_input_files(file)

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


def saved(image, format, **options):
    buffer = io.BytesIO()
    image.save(buffer, format, **options)
    return buffer.getvalue()
