"""Every message between Python and the player. `web/protocol.js` has the same types.

A host gives the player a `Page`, and a function to ask with. That function takes a `Request` and
returns an `Answer`; `answers.answer` makes one from the other.
"""

import typing
from dataclasses import dataclass, field, fields
from types import UnionType
from typing import Any, Literal, NotRequired, TypedDict

from sinkcore import InputError
from sinkui.common.figures import Frame, Json, View

NEWEST = -1  # in place of a frame's index


@dataclass(frozen=True)
class SliceRequest:
    """More rows and frames of a run. Answered by a `Slice`, or by a `Restart`."""

    token: str
    run: str | None = None  # the id of the run that the player has
    have: dict[str, int] = field(default_factory=dict)  # how many rows, of each series
    want: list[int] = field(default_factory=list)  # frames


@dataclass(frozen=True)
class PreviewRequest:
    """The same view at other values of the player's controls. Answered by an `Opening`."""

    token: str
    settings: dict[str, str]
    clock: float | None = None  # the time whose frame to send; None for the newest
    moving: bool = False  # the control is still held, so a quick answer beats a finished one


@dataclass(frozen=True)
class ProbeRequest:
    """A request for where the mass under the pointer goes. Answered by a `Readout`."""

    token: str
    view: str
    frame: int
    row: int
    column: int


@dataclass(frozen=True)
class DownloadRequest:
    """A file. Answered by `Progress`, until the same request gets the `SavedFile`."""

    token: str
    id: str  # the player's, to tell a repeated request from a new one
    name: str  # the file's
    frame: int | None = None  # on screen, if the player is paused
    controls: list[str] = field(default_factory=list)  # that a saved page keeps


@dataclass(frozen=True)
class GifRequest:
    """Pictures to join into an animation. Answered by a `SavedFile`."""

    token: str
    pictures: list[str]  # data URIs
    milliseconds: list[int]  # for which each is shown


@dataclass(frozen=True)
class MapRequest:
    """More cells of the page's parameter map. Answered by a `MapSlice`."""

    token: str
    id: str | None = None  # of the map that the player has
    have: int = 0  # how many of its cells


Request = SliceRequest | PreviewRequest | ProbeRequest | DownloadRequest | GifRequest | MapRequest
REQUESTS: dict[str, type[Request]] = {
    "slice": SliceRequest,
    "preview": PreviewRequest,
    "probe": ProbeRequest,
    "download": DownloadRequest,
    "gif": GifRequest,
    "map": MapRequest,
}


class TrackStyle(TypedDict):
    label: str
    color: str
    dash: str


class RunMessage(TypedDict):
    id: str
    clock: str  # the column on the time axis
    limit: float  # about how far it can go
    halfSteps: bool
    tracks: list[TrackStyle]


class PinMessage(TypedDict):
    run: str
    label: str
    color: str
    dash: str


class SceneMessage(TypedDict):
    id: str
    panels: list[list[View]]  # each panel's views
    grid: dict[str, str]
    grids: dict[str, dict[str, str]]  # in its place, by the first panel's tab
    logX: bool
    pins: list[PinMessage]


class TrackStatus(TypedDict):
    status: str
    message: str
    rows: int
    end: float  # on the run's clock


class Slice(TypedDict):
    series: dict[str, Json]  # packed numbers, by "track.column"
    frames: dict[str, Frame]  # by index
    keyRows: list[int]  # the row that each frame shows
    tracks: list[TrackStatus]
    complete: bool  # no more rows will come


class Opening(TypedDict):
    """The message from which the player starts to show a run."""

    token: str  # names the run in requests
    run: RunMessage
    scene: SceneMessage
    first: Slice


class Restart(TypedDict):
    """The run was dropped while its player was away, and has begun again."""

    restart: Opening


class Readout(TypedDict, total=False):
    lines: list[str]
    columns: list[int]
    shares: list[float]
    ends: list[list[float]]  # the places to which the mass goes


class Progress(TypedDict):
    progress: float  # from 0 to 1
    doing: str


class SavedFile(TypedDict):
    fileName: str
    mediaType: str
    data: bytes


class MapAxis(TypedDict):
    name: str  # its slider's
    label: str
    symbol: str
    texts: list[str]  # the cells' values, as in a link
    words: list[str]  # and as people read them
    low: float  # the slider's ends
    high: float
    log: bool
    whole: bool
    zoomed: bool


class MapAbout(TypedDict):
    axes: list[MapAxis]  # across, and then perhaps upward
    parameters: list[tuple[str, str]]  # the names and labels of all that can be axes
    measures: list[tuple[str, str]]
    measure: str
    limit: int  # of a cell's iterations
    seconds: float  # and of its time; 0 if it has none
    limits: list[tuple[int, str]]  # that can be chosen, each with its text in a link
    method: str
    fixed: bool  # it was computed beforehand, so its axes cannot change


class MapCell(TypedDict):
    place: list[int]  # its index along each axis
    status: str
    numbers: dict[str, float | None]  # the columns of `sinkcore.scan`
    noise: dict[str, float]  # how far some of those may be from the exact solution's
    picture: str  # a data URI, or empty
    message: str  # why it was refused, or empty


class MapSlice(TypedDict):
    id: str  # if it is not the request's, the cells are from the first on
    about: MapAbout
    cells: list[MapCell]
    complete: bool
    problem: str  # why it is complete and yet not full, or empty


class Gone(TypedDict):
    """The token names no run now: its page has moved on."""

    gone: Literal[True]


class Refused(TypedDict):
    """The request cannot be met, for a reason that the user can act on."""

    refused: str


class Failed(TypedDict):
    """A fault of ours. Asking again would not help."""

    failed: str


Answer = (
    Slice | Opening | Restart | Readout | MapSlice | Progress | SavedFile | Gone | Refused | Failed
)


class ControlMessage(TypedDict):
    """A control and its value. The other keys are the fields of its class."""

    kind: str
    name: str
    label: str
    help: str
    role: str
    text: str
    options: NotRequired[list[tuple[str, str]]]
    autoplay: NotRequired[tuple[float, float] | None]
    sweep: NotRequired[list[str]]  # the values of a moving figure
    owner: NotRequired[dict[str, str]]  # its `owned_by` setting, which a change must send back
    replaced: NotRequired[str]  # a text of the user's that a button has put this one in place of
    term: NotRequired[str]  # the papers' name for a slider
    unit: NotRequired[tuple[float, str] | None]  # what a slider's 1 stands for, and its unit
    changes: NotRequired[dict[str, str]]  # the settings that an offer makes


class DownloadMessage(TypedDict):
    name: str
    label: str
    help: str
    ofIterate: bool  # it holds the iterate on screen, and not the whole run
    controls: list[tuple[str, str]]  # the names and labels of those that it can keep
    copied: bool  # it is a text for the clipboard, and no file
    keeps: list[str]  # those that it keeps unless told otherwise


class Brief(TypedDict):
    """A lesson's step: the player shows these controls, and little else."""

    controls: list[str]


class Page(TypedDict):
    """The message that a host gives the player. Charts with no run have only a scene."""

    scene: SceneMessage
    token: NotRequired[str]
    run: NotRequired[RunMessage]
    first: NotRequired[Slice]
    controls: NotRequired[list[ControlMessage]]
    choices: NotRequired[dict[str, str]]  # of what the panels show
    downloads: NotRequired[list[DownloadMessage]]
    lesson: NotRequired[str | None]  # a new one starts playback afresh
    brief: NotRequired[Brief | None]
    paused: NotRequired[bool]  # a new lesson's run starts so
    heard: NotRequired[float | None]  # the time of the last change that these values include
    session: NotRequired[str]  # differs once the host has lost the changes sent to it


def parse(message: object) -> Request:
    """The request in a decoded JSON message. Raises InputError if it is not one."""
    if not isinstance(message, dict) or str(message.get("type")) not in REQUESTS:
        raise InputError(f"A request needs a type: {', '.join(REQUESTS)}.")
    kind = REQUESTS[message["type"]]
    values = {each.name: message[each.name] for each in fields(kind) if each.name in message}
    for each in fields(kind):
        if each.name in values and not _fits(values[each.name], each.type):
            raise InputError(f"“{each.name}” has the wrong type.")
    try:
        return kind(**values)
    except TypeError:
        raise InputError("The request lacks a part.") from None


def _fits(value: Any, kind: Any) -> bool:
    origin, parts = typing.get_origin(kind), typing.get_args(kind)
    if origin is UnionType:
        return any(_fits(value, part) for part in parts)
    if origin is None:
        return type(value) is kind or (kind is float and type(value) is int)
    if not isinstance(value, origin):
        return False
    return all(_fits(item, parts[-1]) for item in (value.values() if origin is dict else value))
