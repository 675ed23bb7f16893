import io
from urllib.parse import parse_qsl

import numpy as np
import pytest
from PIL import Image, ImageCms

import sinkcore as sc
from sinkcore.color.maps import Look
from sinkcore.color.quality import Judge
from sinkui import samples
from sinkui.features.color import photos
from sinkui.features.color.looks import LOOKS
from sinkui.features.color.spec import LookPictures
from sinkui.features.color.strokes import MOST_POINTS, BrushControl
from sinkui.live.building.files import File
from sinkui.live.runs.keys import Private
from sinkui.specs.links import set_up
from tests.sinkui.app import checked, download, handle_of, run_of, visit

VERSION_1 = (
    "content=peaks&palette=autumn&swap=0&eps=0.002&relax=0&method=sinkhorn&map=smooth&strength=1"
    "&smoothness=0.04&brightness=0&space=rgb&samples=250&tol=0.002&max_iter=10000&seed=0&strip=0"
)

VERSION_2 = (
    "look=natural&swap=0&content=sunset&palette=brushes&eps=0.001&relax=1&tau=0.05&strength=0.8"
    "&detail=1&brightness=0&skin=0&casts=1&map=smooth&smoothness=0.1&space=rgb&samples=1000"
    "&method=acc-sinkhorn&tol=0.002&max_iter=10000&seed=0&keep=strokes~40_500_500"
)


def buttons(app, label):
    return next(group for group in app.button_group if group.label == label)


def shown(app):
    spec = handle_of(app).spec
    return spec.tau, spec.finish


@pytest.mark.parametrize(("more", "tau"), [({}, None), ({"relax": "1"}, 0.05)])
def test_a_link_of_version_1_gives_its_run_and_its_picture(more, tau):
    app = visit("color", **dict(parse_qsl(VERSION_1)) | more)
    photos = samples.photo("peaks"), samples.photo("autumn")
    then = sc.transfer_colors(*photos, eps=0.002, tau=tau, method=sc.Sinkhorn(), samples=250)
    assert shown(app) == (tau, Look())
    np.testing.assert_allclose(run_of(app).tracks[0].columns["dual"], then.solution.history.dual)


@pytest.mark.parametrize("link", [VERSION_2, "look=natural"])
def test_a_link_of_version_2_keeps_its_look(link):
    spec = set_up(f"/color?{link}").spec
    natural = Look(strength=0.8, smoothness=0.1, keep_detail=True, avoid_casts=True)
    assert (spec.tau, spec.finish, len(spec.keep)) == (0.05, natural, link.count("strokes"))


def test_the_page_opens_on_a_change_that_shows():
    app = visit("color")
    content, palette = (photo.image for photo in handle_of(app).spec.photos)
    result = Image.open(io.BytesIO(download(app, "JPEG")["data"]))
    judge = Judge(content.reduce(4), palette)
    assert judge(result.reduce(4)).distance < 0.5 * judge(judge.photo).distance
    assert all(name in handle_of(app).spec.credit for name in ("Berasategi", "Freespace"))


@pytest.mark.parametrize("format", ["PNG", "JPEG"])
def test_a_download_is_tagged_as_srgb(format):
    saved = Image.open(io.BytesIO(photos.encode(Image.new("RGBA", (4, 4)), format)))
    assert "sRGB" in ImageCms.getProfileDescription(io.BytesIO(saved.info["icc_profile"]))


def test_a_links_strokes_are_for_the_upload_that_they_were_painted_on():
    def opened(link, color):
        file = File("photo", photos.encode(Image.new("RGB", (9, 9), color), "BMP"), Private(color))
        return set_up(f"/color?{link}", {"content_file": file})

    link = "keep=strokes~40_500_500"
    link += f"&keep_on={opened(link, 'red').texts['keep_on']}"
    assert len(opened(link, "red").spec.keep) == 1 and opened(link, "blue").spec.keep == ()


def test_each_look_is_one_click_and_its_link_lists_its_settings():
    app = visit("color", samples="50")
    assert shown(app) == (LOOKS["vivid"].tau, LOOKS["vivid"].finish)
    assert "tau" in {each.control.name for each in handle_of(app).setup.in_player}
    for name in "portrait", "full", "natural", "vivid":
        app = checked(app.slider(key="color.strength").set_value(0.33).run())
        assert buttons(app, "Look").value is None
        app = checked(buttons(app, "Look").set_value(name).run())
        assert shown(app) == (LOOKS[name].tau, LOOKS[name].finish)
        link = {key: "".join(value) for key, value in app.query_params.items()}
        other = "full" if name == "natural" else "natural"  # as if the look's settings had changed
        assert shown(visit("color", **link | {"look": other})) == shown(app)


def test_the_looks_are_drawn_again_for_other_photos_but_not_for_other_samples():
    def pictures(query):
        return LookPictures.of(set_up(f"/color?look=vivid&{query}").spec)

    assert pictures("samples=50&seed=3") == pictures("") != pictures("palette=autumn")


def test_strokes_go_with_their_photo_and_the_lut_says_what_it_leaves_out():
    app = visit("color", samples="50", keep="strokes~40_500_500_550_500~-20_500_500")
    assert [stroke.erases for stroke in handle_of(app).spec.keep] == [False, True]
    assert any("leaves out Keep detail and the brush" in d.help for d in handle_of(app).downloads)
    app = checked(buttons(app, "Palette sample").set_value("peaks").run())
    assert len(handle_of(app).spec.keep) == 2
    app = checked(buttons(app, "Content sample").set_value("astronaut").run())
    assert handle_of(app).spec.keep == () and handle_of(app).spec.clouds.content.key == "astronaut"
    app = checked(buttons(app, "Content sample").set_value("sunset").run())
    assert len(handle_of(app).spec.keep) == 2 and "~-20" in "".join(app.query_params["keep"])
    missing = visit("color", samples="50", keep="strokes~40_500_500", content_file="upload")
    assert handle_of(missing).spec.keep == ()


def test_swapping_swaps_the_pickers_too():
    app = visit("color", samples="50", swap="1", content="peaks")
    assert buttons(app, "Palette sample").value == handle_of(app).spec.clouds.palette.key == "peaks"


def test_the_text_of_strokes():
    dial, text = BrushControl("keep", "", ""), "strokes~40_0_999_17_3~-150_5_6"
    assert dial.write(dial.read(text)) == text and dial.read("strokes") == ()
    long = "strokes~9" + "_1_1" * (MOST_POINTS + 1)
    for bad in "", "strokes~", "strokes~0_1_1", "strokes~4_1", "strokes~4_1000_1", long:
        assert dial.read(bad) is None
