"""The widget that carries a notebook player's messages.

They go through traits, one at a time and only when the player asks: Colab drops the buffers of
custom messages, and ignores what a thread sends. A notebook may be saved with every trait in it, so
the scripts are a message too, and the player ends with a short one, "idle".
"""

import json
import logging
import secrets
import zlib
from collections.abc import Callable
from functools import cache
from typing import Any

import anywidget
import traitlets

from sinkui.common import paths, plotly_script
from sinkui.common.figures import Json
from sinkui.hosts.printed import captured
from sinkui.live import scripts

_WEB = paths.PACKAGE / "hosts" / "web"
PART_LETTERS = 500_000  # as in widget.js
MOST_PRINTED = 20_000  # letters


@cache
def _module() -> str:
    return scripts.bundle(_WEB / "notebook.js")


@cache
def _css() -> str:
    return scripts.CSS + (_WEB / "notebook.css").read_text(encoding="utf-8")


class PlayerWidget(anywidget.AnyWidget):
    _esm = (_WEB / "widget.js").read_text(encoding="utf-8")

    page = traitlets.Unicode().tag(sync=True)  # as JSON
    still = traitlets.Unicode().tag(sync=True)  # the class of the picture that stands in for it
    version = traitlets.Unicode().tag(sync=True)  # of the scripts, which a tab's players share
    # Long texts go in parts, both ways: Colab can lose a message of a megabyte or two.
    # {id, text, part, more}; or {id, next}, for that part of the last answer.
    request = traitlets.Dict().tag(sync=True, echo_update=False)
    answer = traitlets.Dict().tag(sync=True)  # {id, text, more, printed}

    def __init__(self, page: str, respond: Callable[[Json], Json]) -> None:
        version = f"{zlib.crc32((_module() + _css()).encode()):x}"
        still = f"sinkhorn-still-{secrets.token_hex(6)}"
        super().__init__(page=page, still=still, version=version)
        self._respond, self._parts = respond, list[str]()
        self._reply = ""
        self.observe(self._asked, "request")

    def show_in_cell(self, shell: Any) -> None:
        """Show the widget, and free it when its cell runs again. Jupyter would keep it for ever."""
        data, metadata = self._repr_mimebundle_() or ({}, {})
        shell.display_pub.publish(data | {"text/plain": ""}, metadata)
        if not (cell := getattr(shell, "parent_header", {}).get("metadata", {}).get("cellId")):
            return

        def close_if_run_again(run: Any) -> None:
            if run.cell_id == cell:
                shell.events.unregister("pre_run_cell", close_if_run_again)
                self.close()
                self._respond = lambda message: {"gone": True}

        shell.events.register("pre_run_cell", close_if_run_again)

    def _asked(self, change: Any) -> None:
        request, printed = change.new, list[str]()
        if "next" not in request:
            self._parts = [*self._parts[: request.get("part", 0)], request.get("text", "")]
            self._reply = ""
            if not request.get("more"):
                whole, self._parts = "".join(self._parts), []
                with captured() as printed:
                    self._reply = self._answer(whole)
        end = (request.get("next", 0) + 1) * PART_LETTERS
        text, more = self._reply[end - PART_LETTERS : end], end < len(self._reply)
        self._reply = self._reply if more else ""
        output = "".join(printed)[-MOST_PRINTED:]
        self.answer = {"id": request.get("id"), "text": text, "more": more, "printed": output}

    def _answer(self, request: str) -> str:
        try:
            message = json.loads(request)
            if message["type"] == "alive":
                return json.dumps({"alive": True})
            if message["type"] == "scripts":
                plotly = plotly_script.source()
                return json.dumps({"plotly": plotly, "player": _module(), "css": _css()})
            return json.dumps(self._respond(message))
        except Exception as error:  # the player must hear of it, or it would wait for ever
            logging.getLogger(__name__).exception("A request of the player's failed.")
            return json.dumps({"failed": f"The player's request failed: {error!r}"})
