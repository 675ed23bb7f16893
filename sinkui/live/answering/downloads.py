"""Making a download a step at a time, so that it shows its progress and stops with its tab."""

import time
from collections.abc import Callable, Generator
from pathlib import PurePosixPath
from typing import TypeVar

import pandas as pd

from sinkcore import InputError
from sinkcore.io.export import to_safe_csv
from sinkui.live.answering.handle import RunHandle
from sinkui.live.protocol import DownloadRequest, Progress, SavedFile
from sinkui.live.runs.spec import Download, Shown
from sinkui.live.scheduling.fair_queue import use_one_core

T = TypeVar("T")

STEP_SECONDS = 0.25
MEDIA_TYPES = {
    ".csv": "text/csv",
    ".html": "text/html",
    ".jpg": "image/jpeg",
    ".md": "text/markdown",
    ".tex": "application/x-tex",
    ".txt": "text/plain",
    ".zip": "application/zip",
    ".png": "image/png",
}


def media_type(file_name: str) -> str:
    """A file's media type. An unknown one is not plain text, to which Safari adds .txt."""
    return MEDIA_TYPES.get(PurePosixPath(file_name).suffix, "application/octet-stream")


class DownloadTask:
    def __init__(self, handle: RunHandle, request: DownloadRequest) -> None:
        download = next((d for d in handle.downloads if d.file_name == request.name), None)
        if download is None:
            raise InputError("This view has no such download.")
        self.id, self._steps = request.id, _steps(download, handle.copy(), request)
        self._one_core = handle.jobs.scheduler.queue.one_core

    def advance(self) -> Progress | SavedFile:
        if self._one_core:
            use_one_core()
        deadline = time.monotonic() + STEP_SECONDS
        try:
            while True:
                progress = next(self._steps)
                if time.monotonic() > deadline:
                    return progress
        except StopIteration as end:
            file: SavedFile = end.value
            return file


def _steps(
    download: Download, handle: RunHandle, request: DownloadRequest
) -> Generator[Progress, None, SavedFile]:
    frame, name = request.frame if download.of_iterate else None, PurePosixPath(download.file_name)
    try:
        for done in handle.finishing() if download.needs_run else ():
            if frame is not None and frame < len(handle.run.snapshots):
                break
            yield Progress(progress=done, doing="Finishing the run")
        if frame is not None:
            if not 0 <= frame < len(handle.run.snapshots):
                raise InputError("The run has no such frame.")
            iteration = handle.run.tracks[0].columns["iteration"][handle.run.snapshots[frame][0]]
            name = name.with_stem(f"{name.stem}-iteration-{iteration:.12g}")
        content = download.make(Shown(handle.run, frame, handle.jobs, request.controls))
        if isinstance(content, Generator):
            content = yield from content
    finally:
        handle.close()
    if isinstance(content, pd.DataFrame):
        content = to_safe_csv(content, bom=True)
    data = content.encode(errors="replace") if isinstance(content, str) else content
    return SavedFile(fileName=str(name), mediaType=media_type(name.name), data=data)


def finish(
    steps: Generator[Progress, None, T], report: Callable[[Progress], None] = lambda _: None
) -> T:
    """Take all the steps and return their result, for a caller that can wait."""
    try:
        while True:
            report(next(steps))
    except StopIteration as end:
        result: T = end.value
        return result
