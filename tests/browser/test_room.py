"""Photos from phones and a webcam, and QR codes, which are read from real screenshots."""

import io
import re
import zipfile

import numpy as np
import zxingcpp
from PIL import ExifTags, Image
from playwright.sync_api import expect

from tests.browser.tab import saved, wait_until
from tests.sinkcore.io.test_image_metadata import SECRET

QUICK = "/color?samples=100&show=result"
PHONE = {"size": (390, 700), "is_mobile": True, "has_touch": True}
WATCH_CAMERA = """() => {
  const devices = navigator.mediaDevices, start = devices.getUserMedia.bind(devices);
  devices.getUserMedia = async (wish) => (window.camera = await start(wish));
}"""


def scan(tab):
    expect(tab.page.get_by_role("img", name="QR code")).to_be_visible()
    screen = Image.open(io.BytesIO(tab.page.screenshot()))
    return zxingcpp.read_barcode(screen.reduce(2)).text


def from_a_phone(tab):
    tab.page.get_by_role("button", name="From a phone").click()


def send(phone, content):
    with phone.page.expect_file_chooser() as chooser:
        phone.press("Choose a photo")
    chooser.value.set_files({"name": "rude.jpg", "mimeType": "image/jpeg", "buffer": content})
    phone.press("Send this photo")


def double_click(tab, label, effect):
    """The second half comes once the first has had its effect, and must have none."""
    tab.double_click(tab.page.get_by_role("button", name=label), lambda: tab.sees(effect))
    tab.sees(effect)


def forgive(tab, pattern):
    tab.problems[:] = [problem for problem in tab.problems if not re.search(pattern, problem)]


def test_a_phones_photo_reaches_its_teacher_and_nobody_else(rigged, open_tab):
    assert f"For the class:  {rigged.url}/" in rigged.log.read_text()
    at_localhost = rigged.url.replace("127.0.0.1", "localhost")
    teacher = open_tab(QUICK, at_localhost, scheme="dark", reduced_motion="reduce")
    first_run = teacher.data("run")
    teacher.idle()
    from_a_phone(teacher)
    link = scan(teacher)
    assert link.startswith(f"{rigged.url}/send/")
    teacher.sees("The link ends in 15 min")
    teacher.press("Hide")

    # Stored on its side: the bright left half is the top once it is upright.
    pixels = np.random.default_rng(0).integers(0, 40, (600, 800, 3), np.uint8)
    pixels[:, :400] += 200
    exif = Image.Exif()
    exif[ExifTags.Base.Orientation] = 6
    exif[ExifTags.Base.Artist] = SECRET.decode()
    sideways = saved(Image.fromarray(pixels), "JPEG", exif=exif)
    phone = open_tab("", link, **PHONE)
    send(phone, b"not a picture")
    phone.sees("This is not a JPEG")
    for number in 1, 2:
        send(phone, sideways)
        phone.sees(f"Sent. It waits in your teacher's list as Photo {number}.")
    assert phone.page.evaluate("document.documentElement.scrollWidth") == 390
    expect(teacher.page.get_by_role("button", name="From a phone")).to_have_text("From a phone2")
    assert teacher.data("run") == first_run

    third = open_tab(QUICK, rigged.url, reduced_motion="reduce")
    from_a_phone(third)
    third.sees("None waiting")
    third_link = scan(third)
    assert third_link != link

    from_a_phone(teacher)
    expect(teacher.page.get_by_role("img", name="Photo 1")).to_have_count(0)
    expect(teacher.page.get_by_text("rude")).to_have_count(0)
    places = "all => all.map((each) => JSON.stringify(each.getBoundingClientRect()))"
    buttons = teacher.page.locator("dialog[open] .side button")
    teacher.sees("2 waiting")
    before = buttons.evaluate_all(places)
    for label, left in ("Discard Photo 1", "1"), ("Discard all", "None"):
        double_click(teacher, label, f"{left} waiting")
        assert buttons.evaluate_all(places) == before
    teacher.press("Hide")
    teacher.go("Home")
    teacher.go("Color")
    teacher.idle()
    from_a_phone(teacher)
    for left in 1, 2:
        double_click(teacher, "Undo", f"{left} waiting")
    teacher.press("Open a new link")
    phone.page.goto(link := scan(teacher))
    teacher.press("Discard Photo 2")
    teacher.sees("1 waiting")
    teacher.press("Open Photo 1")
    expect(teacher.page.get_by_role("img", name="Photo 1")).to_have_js_property("naturalWidth", 600)
    teacher.press("Recolor it")
    teacher.until_not("run", first_run)
    teacher.idle()
    result = np.asarray(Image.open(io.BytesIO(teacher.download("PNG"))), float)
    assert result.shape == (800, 600, 3) and result[:400].mean() > result[400:].mean() + 30
    upright = np.rot90(pixels, -1)
    assert np.abs(result - upright).mean() > 10
    lesson = zipfile.ZipFile(io.BytesIO(teacher.download("Save as a lesson")))
    assert SECRET not in lesson.read("Photo 1.jpg")
    assert third.data("run") != teacher.data("run")
    third.sees("None waiting")

    third.close()
    wait_until(lambda: "Your teacher has left" in phone.page.request.get(third_link).text())
    rigged.rig.skip_room_minutes(15)
    send(phone, sideways)
    phone.sees("This link has expired")
    expect(phone.page.get_by_role("button")).to_have_count(0)
    from_a_phone(teacher)
    teacher.sees("None waiting")

    links = [link, scan(teacher)]
    before = buttons.evaluate_all(places)
    teacher.press("Close the link")
    teacher.sees("The link has ended")
    assert buttons.evaluate_all(places) == before
    teacher.press("Open a new link")
    links.append(scan(teacher))
    assert [phone.page.request.get(each).status for each in links] == [404, 404, 200]
    teacher.press("Hide")
    teacher.go("Home")
    teacher.sees("Lessons")
    assert phone.page.request.get(links[-1]).status == 404
    teacher.close()
    forgive(phone, "status of 41[05]")
    forgive(teacher, "left localhost: http://localhost:")


def test_the_webcam_and_a_views_code_on_localhost(open_tab):
    tab = open_tab(f"{QUICK}&eps=0.01&present=1", reduced_motion="reduce")
    run = tab.data("run")
    tab.page.evaluate(WATCH_CAMERA)
    from_a_phone(tab)
    tab.sees("sinkhorn-lab --class")
    expect(tab.page.get_by_role("img", name="QR code")).to_have_count(0)
    tab.press("Hide")

    tab.upload("Palette photo", "red.png", saved(Image.new("RGB", (9, 9), "red"), "PNG"))
    tab.until_not("run", run)
    run = tab.data("run")
    for way_out in "Hide", "Take the photo":
        assert not tab.page.evaluate("window.camera?.active")
        tab.press("Webcam")
        tab.page.wait_for_function("window.camera?.active")
        tab.press(way_out)
        tab.page.wait_for_function("!window.camera.active")
    tab.press("Use its colors")
    tab.until_not("run", run)
    tab.sees("Remove Webcam photo")
    expect(tab.page.get_by_role("radio", name="red.png")).not_to_be_checked()

    tab.idle()
    tab.press("QR code of this view")
    tab.sees("Your own files are not part of the link")
    assert "eps=0.01" in tab.page.url and scan(tab) == tab.page.url.replace("&present=1", "")
