"""A tab that stays open while its server is restarted."""

from urllib.parse import urlsplit

from PIL import Image

from benchmarks import harness
from tests.browser.tab import Tab, saved


def test_the_tab_says_so_keeps_its_settings_and_takes_the_next_upload(browser):
    photo = saved(Image.linear_gradient("L").convert("RGB"), "PNG")
    with harness.serve() as server:
        tab = Tab(browser, server.url).visit("/color?eps=0.03&samples=100")
        tab.data("run")
        tab.upload("Content photo", "first.png", photo)
        tab.page.wait_for_url("**content_file=upload**")
        tab.idle()
        link = tab.link()
    with harness.serve(port=urlsplit(server.url).port):
        tab.sees("The server was restarted")
        tab.sees("Upload again: content photo")
        assert tab.page.get_by_text("first.png").count() == 0
        tab.idle()
        assert tab.link() == link
        before = tab.data("run")
        tab.upload("Content photo", "second.png", photo)
        tab.until_not("run", before)
        assert tab.download("PNG").startswith(b"\x89PNG")
        assert tab.page.get_by_text("The server was restarted").count() == 0
    tab.page.context.close()
