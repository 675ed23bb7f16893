"""The player in a notebook's cell. The kernel answers its requests, with no server or thread."""

import base64
import html
import json
import os
import sys
import time
from collections.abc import Callable, Sequence
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sinkcore as sc
from sinkcore.interfaces import Method
from sinkcore.methods.function import Function, as_method
from sinkui.common.figures import Json
from sinkui.features import PAGES, feature
from sinkui.hosts import file
from sinkui.live import protocol
from sinkui.live.answering.answers import answer
from sinkui.live.answering.downloads import finish
from sinkui.live.answering.session import Sessions
from sinkui.live.building.controls import Role
from sinkui.live.building.settings import Settings
from sinkui.live.building.setup import SHOW, Setup
from sinkui.live.maps.plan import Premapped
from sinkui.live.runs.spec import Spec
from sinkui.live.scheduling.fair_queue import FairQueue
from sinkui.live.scheduling.scheduler import Limits, Scheduler
from sinkui.specs.watched import CallersTrack, TransportCall
from sinkui.views import still, still_map

if TYPE_CHECKING:
    from sinkui.hosts.widget import PlayerWidget

STILL_SECONDS = 1.0  # how long a cell computes for the end of the run, to draw its still picture
INSTALL = (
    "The player needs anywidget. Install it with `pip install anywidget`, or install Sinkhorn Lab "
    'with its extra "notebook", and then restart Jupyter itself, not only the kernel. Without it, '
    '.save("run.html") still works.'
)
# The rule hides what JupyterLab writes in place of a widget whose kernel has ended.
_STILL = """<div class="{name}"><style>
.jp-OutputArea-child:has(+ * .{name}) .jupyter-widgets:not(:has(*)) {{ display: none }}
</style><img src="{source}" width="{width}" alt="{words}" style="max-width: 100%">
<pre style="white-space: pre-wrap">{words}</pre><p>{note}</p></div>"""


@cache
def _sessions() -> Sessions:
    """The notebook's sessions. The machine is the user's own, so they have no limits."""
    limits = Limits(sessions=sys.maxsize, upload_bytes=0, working_bytes=sys.maxsize)
    return Sessions(Scheduler(limits, FairQueue(one_core=False)))


class Watch:
    """The result of `watch`. As the last value of a cell, it shows the player."""

    def __init__(self, build: Callable[[Settings], Spec]) -> None:
        _sessions().scheduler.tidy()  # frees the unfinished runs of cells that were run again
        self._session, self._widgets = _sessions().open(), list["PlayerWidget"]()
        self._unfinished_stills: list[Callable[[], None]] = []  # each draws one again
        self._show(Setup.of(build, Settings({}, work=self._session.jobs)), None)
        self._raise_own_error()

    def save(self, path: str | os.PathLike[str], controls: Sequence[str] | None = None) -> Path:
        """Write the player as one HTML file, which needs no Python and no network.

        Args:
            path: The file to write, such as "run.html".
            controls: Up to two sliders to keep, such as "eps" and "tau"; by default ε's. The run
                is computed beforehand for several values of each, so none is quickest. A map
                keeps its axes instead, with a run for each cell.

        Returns:
            The file's path. The page opens at the values that the sliders have now.

        Raises:
            InputError: If the name does not end in .html, its folder does not exist, or the view
                has no such control.
        """
        if not isinstance(path, str | os.PathLike):
            raise sc.InputError(f'save takes the name of a file, such as "run.html", not {path!r}.')
        target = Path(path).expanduser()
        if target.suffix.lower() not in (".html", ".htm"):
            raise sc.InputError(
                f"save writes a web page, so {target.name} must end in .html. For a GIF, an MP4 or "
                "a CSV, use the player's Save menu."
            )
        if target.is_dir() or not target.parent.is_dir():
            raise sc.InputError(f"{target} must be a file in a folder that exists.")
        if controls is None:
            controls = file.download(self._setup, self._session.jobs).keeps
        kept = [controls] if isinstance(controls, str) else list(controls)
        page = finish(file.saved_page(self._setup, kept, self._session.jobs))
        target.write_text(page, encoding="utf-8", errors="replace")
        return target

    def _show(self, setup: Setup[Spec], heard: float | None) -> None:
        handle = self._session.show(setup.spec, to_the_end=setup.texts[SHOW.name] == "result")
        handle.setup = setup
        handle.downloads = [*setup.spec.downloads(), file.download(setup, handle.jobs)]
        self._setup, self._handle = setup, handle
        self._page = {
            **handle.opening,
            "controls": [each.describe() for each in setup.in_player],
            "choices": setup.player_choices,
            "downloads": [each.describe() for each in handle.downloads],
            "heard": heard,
        }

    def _raise_own_error(self) -> None:
        for track in self._handle.run.tracks:
            if isinstance(track, CallersTrack) and track.error:
                raise track.error

    def _respond(self, message: Json) -> Json:
        """The answer to one of the player's requests, or to a change of its controls."""
        if message.get("type") == "commit":
            return self._commit(message["at"], message["texts"])
        if message.get("type") == "idle":
            while self._unfinished_stills and self._handle.finished:
                self._unfinished_stills.pop()()
            return {}
        answered: Json = dict(answer(_sessions(), protocol.parse(message)))
        if "fileName" in answered:
            answered["data"] = base64.b64encode(answered["data"]).decode()
        return answered

    def _commit(self, at: float, texts: dict[str, str]) -> Json:
        refusal, run = {}, self._handle.run
        try:
            self._show(self._setup.with_settings(texts, self._session.jobs), at)
        except sc.InputError as error:
            self._show(self._setup, at)
            refusal = {"refused": str(error)}
        if self._handle.run is not run:  # a still shows what its cell's code says
            self._unfinished_stills.clear()
        for widget in self._widgets:
            widget.page = json.dumps(self._page)
        return refusal

    def _new_widget(self) -> "PlayerWidget | None":
        if not find_spec("anywidget"):
            return None
        from sinkui.hosts.widget import PlayerWidget

        widget = PlayerWidget(json.dumps(self._page), self._respond)
        self._widgets = [*(each for each in self._widgets if each.comm), widget]
        return widget

    def _still(self, widget: "PlayerWidget | None") -> Json:
        """A picture of the end of the run, for a notebook that has no kernel behind it."""
        handle, deadline = self._handle, time.monotonic() + STILL_SECONDS
        for _ in handle.finishing():
            if time.monotonic() > deadline:
                break
        frame = handle.draw(len(handle.run.snapshots) - 1) if handle.run.snapshots else {}
        cells = handle.spec.whole_map() if isinstance(handle.spec, Premapped) else None
        main = still_map.view(cells) if cells else handle.scene.panels[0][0]
        kind, picture = still.picture(main, handle.scene, handle.run, frame)
        words, note = repr(self), "A still picture: run the cell to play it." if widget else INSTALL
        markup = _STILL.format(
            name=widget.still if widget else "sinkhorn-still",
            source=f"data:{kind};base64,{picture}",
            width=still.WIDTH,
            words=html.escape(words),
            note=html.escape(note),
        )
        return {"text/html": markup, kind: picture, "text/plain": f"{words}\n{note}"}

    def _ipython_display_(self) -> None:
        """Show the player, and a picture for a front end that has lost the widget.

        The player hides the second for as long as it lives.
        """
        ipython = import_module("IPython")
        if widget := self._new_widget():
            widget.show_in_cell(ipython.get_ipython())
        output = ipython.display.display(self._still(widget), raw=True, display_id=True)
        if widget and not self._handle.finished:
            self._unfinished_stills.append(lambda: output.update(self._still(widget), raw=True))

    def _display_(self) -> object:
        """Show the player in marimo."""
        marimo, widget = import_module("marimo"), self._new_widget()
        picture = marimo.Html(self._still(widget)["text/html"])
        return marimo.vstack([marimo.ui.anywidget(widget), picture]) if widget else picture

    def __repr__(self) -> str:
        settings = ", ".join(
            f"{control.label.split()[-1]} = {control.spell(value)}"
            for control, value, _ in self._setup.in_player
            if control.spell(value) and control.role is not Role.TAB
        )
        lines = [
            f"{html.unescape(track.label)}: {track.status} at iteration "
            f"{track.last('iteration'):,.0f}"
            + (f". {track.message}" if track.done and track.status != "converged" else "")
            for track in self._handle.run.tracks
        ]
        return "\n".join([f"{self._setup.spec.title}, {settings}", *lines])


def watch(
    problem: object,
    *methods: Method | Function,
    tol: float | None = None,
    max_iter: int | None = None,
    points: tuple[Any, Any] | None = None,
) -> Watch:
    """Show a run in a notebook's cell, in the app's player, with a slider for ε that solves again.

        watch(problem, mine, sc.AccSinkhorn())

    Args:
        problem: A `Transport`. Or what `solve`, `fit_quantiles`, `transfer_colors` or `barycenter`
            returned: its run is then played again, in the view of its page of the app. Or the
            table of a `scan`, which is shown as a map beside the run of the chosen cell.
        methods: Methods for a `Transport`, or generator functions of your own as in `solve`; by
            default `Sinkhorn()`. Several race, and the plan is that of the first.
        tol: The L1 residual at which a `Transport`'s runs stop, as in `solve`.
        max_iter: The iteration limit of a `Transport`'s runs, as in `solve`.
        points: The pair (x, y) of a `Transport`'s sources' and targets' places, one a row. With
            them, mass is seen moving, and a plan in the plane is drawn as lines.

    Returns:
        An object that displays itself in Jupyter and marimo, if anywidget is installed. Its
        `save(path)` writes the player as an HTML file.

    Raises:
        InputError: If an argument is malformed. An exception in the first iterations of your own
            function is raised as it is; a later one is shown in the player.
    """
    if isinstance(problem, sc.Solution) and isinstance(problem.problem, sc.Transport):
        method, solved_tol, solved_max_iter = problem._arguments
        problem, methods = problem.problem, methods or (method,)
        tol = solved_tol if tol is None else tol
        max_iter = solved_max_iter if max_iter is None else max_iter
    if isinstance(problem, sc.Transport):
        chosen = [as_method(method) for method in methods or [sc.Sinkhorn()]]
        limit = 10_000 if max_iter is None else max_iter
        return Watch(_builder(TransportCall(problem, chosen, tol, limit, points)))
    build = _builder(problem)
    if methods or any(option is not None for option in (tol, max_iter, points)):
        raise sc.InputError(
            "A result is shown with the method and the limits that made it, so pass it alone."
        )
    return Watch(build)


def _builder(subject: object) -> Callable[[Settings], Spec]:
    for page in PAGES:
        for kind, builder in feature(page).watches.items():
            if isinstance(subject, kind):
                return builder(subject)
    raise sc.InputError(
        "watch takes a problem first, as in watch(Transport(cost, a, b, eps), method); or its "
        "solution; or all that fit_quantiles, transfer_colors, barycenter or scan returns; "
        f"not {type(subject).__name__}."
    )
