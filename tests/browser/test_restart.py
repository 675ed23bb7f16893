"""A tab that stays open while its server is restarted."""

import contextlib

from PIL import Image
from playwright.sync_api import expect

from tests.browser.tab import Tab, saved


def test_the_tab_says_so_keeps_its_settings_and_takes_the_next_upload(windows, restartable):
    photo = saved(Image.linear_gradient("L").convert("RGB"), "PNG")
    url, restart = restartable
    with contextlib.closing(Tab(windows, url, reduced_motion="reduce")) as tab:
        tab.visit("/color?eps=0.03&samples=100&show=result")
        tab.data("run")
        tab.upload("Content photo", "first.png", photo)
        tab.page.wait_for_url("**content_file=upload**")
        tab.idle()
        link = tab.link()
        restart()
        tab.sees("The server was restarted")
        tab.sees("Upload again: content photo")
        expect(tab.page.get_by_text("first.png")).to_have_count(0)
        tab.idle()
        assert tab.link() == link
        before = tab.data("run")
        tab.upload("Content photo", "second.png", photo)
        tab.until_not("run", before)
        assert tab.download("PNG").startswith(b"\x89PNG")
        expect(tab.page.get_by_text("The server was restarted")).to_have_count(0)
