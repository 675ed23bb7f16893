"""The browser's side: the teacher's dialogs, and the page for phones."""

import html
import json
import re
import zlib

from sinkui.common import paths
from sinkui.room.inbox import RoomLimits, too_large


def _read(*names: str) -> str:
    web = paths.PACKAGE / "room" / "web"
    return "\n".join((web / name).read_text(encoding="utf-8") for name in names)


# As with the player, only a few lines travel with each run of a page; the browser keeps the rest.
COMPONENT = _read("streamlit.js")
MODULE = f"const STYLE = {json.dumps(_read('dialog.css'))};\n" + _read(
    "../../live/web/dom.js", "dialog.js", "share.js", "phones.js", "webcam.js"
)
MODULE_ADDRESS = f"room/dialogs.js?v={zlib.crc32(MODULE.encode()):x}"
_PHONE_PAGE = _read("phone.html")


def phone_page(limits: RoomLimits, refusal: str = "") -> str:
    """The page from which a phone sends photos; with a `refusal`, it says only that."""
    parts = {"refusal": refusal, "most": str(limits.photo_bytes), "too_large": too_large(limits)}
    return re.sub(r"\{\{(\w+)\}\}", lambda match: html.escape(parts[match[1]]), _PHONE_PAGE)
