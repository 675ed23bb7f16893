"""What is to be computed, as frozen values that are their own cache keys.

A result is built from its job's fields and nothing else, so no setting can be left out of a key.
"""

import dataclasses
from abc import ABC, abstractmethod
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Generic, Self, TypeVar

import pandas as pd

from sinkui.live.protocol import DownloadMessage, Progress
from sinkui.live.runs.keys import is_private
from sinkui.live.runs.pins import Pin
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene

T = TypeVar("T")


class Work:
    """A job's access to other jobs. This plain one computes everything on the spot."""

    def get(self, job: "Job[T]") -> T:
        """Another job's result."""
        return job.compute(self)

    def progress(self, done: float) -> None:
        """Report a long job's progress, often. This may wait for a turn, or raise to cancel."""


@dataclass(frozen=True)
class Job(ABC, Generic[T]):
    """A result that is computed once: for everyone, or for one session if it is private."""

    label: ClassVar[str] = "Computing…"  # on its progress bar

    @property
    def private(self) -> bool:
        return is_private(self)

    @abstractmethod
    def compute(self, work: Work) -> T: ...

    def still(self, result: T) -> Scene | None:
        """A picture of its result, if a page shows this job with no run."""
        return None


@dataclass(frozen=True)
class Shown:
    """The run and frame on screen when a download is asked for."""

    run: Run
    frame: int | None  # the index of the snapshot at which the player is paused; None at the end
    work: Work
    controls: Sequence[str] = ()  # those that the user chose to keep in a saved page

    @property
    def snapshot(self) -> Any:
        return self.run.last_snapshot() if self.frame is None else self.run.snapshots[self.frame][1]


Content = bytes | str | pd.DataFrame  # a table is written as CSV


@dataclass(frozen=True)
class Download:
    """An entry of the player's Save menu. Its file is made only when it is chosen."""

    label: str
    file_name: str
    # A slow one is a generator, which reports its progress and returns the content.
    make: Callable[[Shown], Content | Generator[Progress, None, Content]]
    help: str = ""
    of_iterate: bool = False  # it holds `Shown.snapshot`, so its name tells a paused iteration
    needs_run: bool = True  # it waits for the run to end
    # For a saved page: the labels of the controls that it can keep, and those that it usually does.
    controls: Mapping[str, str] = field(default_factory=dict)
    keeps: Sequence[str] = ()
    copied: bool = False  # it is a text for the clipboard

    def describe(self) -> DownloadMessage:
        return DownloadMessage(
            name=self.file_name,
            label=self.label,
            help=self.help,
            ofIterate=self.of_iterate,
            controls=list(self.controls.items()),
            copied=self.copied,
            keeps=list(self.keeps),
        )


def display_option(default: Any) -> Any:
    """A field of a `Spec` that changes its picture and not its run."""
    return field(default=default, kw_only=True, metadata={"display": True})


@dataclass(frozen=True)
class Spec(Job[Run]):
    """A live view. `compute` starts its run, and sees every display option at its default."""

    title: ClassVar[str] = "Run"  # of its saved page
    # How many seconds to compute for the end of a run, before showing how far it has come.
    patience: ClassVar[float] = 0.07

    # Written out, since a type checker does not see that `display_option` makes a keyword.
    large: bool = field(default=False, kw_only=True, metadata={"display": True})  # for a projector
    # For a preview: no picture stays, so none gets the last one's extra detail.
    draft: bool = field(default=False, kw_only=True, metadata={"display": True})
    # For a site: it shows nothing from a column of the user's that is not in use.
    public: bool = field(default=False, kw_only=True, metadata={"display": True})
    # For a saved page: it has every tab, even those that are otherwise made only when opened.
    every_tab: bool = field(default=False, kw_only=True, metadata={"display": True})
    # For a lesson's step: the only views to show, by their tabs' names or their ids.
    panels: tuple[str, ...] = field(default=(), kw_only=True, metadata={"display": True})
    hide_gaps: bool = field(default=False, kw_only=True, metadata={"display": True})
    beside_map: bool = field(default=False, kw_only=True, metadata={"display": True})
    pins: tuple[Pin, ...] = field(default=(), kw_only=True, metadata={"display": True})

    @property
    def entries(self) -> int:
        """The size of the run's matrices, by which it is admitted."""
        return 0

    @abstractmethod
    def scene(self, run: Run, work: Work) -> Scene: ...

    @property
    def credit(self) -> str:
        """The credit for the sample data that the view shows. A saved page carries it."""
        return ""

    def downloads(self) -> list[Download]:
        """This view's own entries of the Save menu. The host adds the saved page."""
        return []

    def run_key(self) -> Self:
        """This spec with no display options, which is all that its run depends on."""
        defaults: dict[str, Any] = {
            each.name: each.default
            for each in dataclasses.fields(self)
            if "display" in each.metadata
        }
        return dataclasses.replace(self, **defaults)


@dataclass(frozen=True)
class FormSpec(Job[Scene]):
    """Views with no run, which change the player's controls and do their own sums."""

    def still(self, result: Scene) -> Scene:
        return result


HISTORY = Download(
    "History as CSV",
    "history.csv",
    lambda shown: shown.run.tracks[0].history(),
    "The gaps at every iteration of the whole run.",
)
