"""What the live layer keeps for each open page: its results, its run, and its preview."""

import secrets
import threading
import time
from collections.abc import Mapping
from dataclasses import replace
from weakref import WeakValueDictionary

from sinkcore import InputError
from sinkui.live.answering.downloads import DownloadTask
from sinkui.live.answering.handle import RunHandle
from sinkui.live.maps.handle import MapHandle
from sinkui.live.protocol import NEWEST, DownloadRequest, Gone, Opening, Progress, SavedFile
from sinkui.live.runs.run import Run
from sinkui.live.runs.spec import Spec
from sinkui.live.scheduling.job_context import NOBODY, JobContext, Jobs, Watcher
from sinkui.live.scheduling.scheduler import SCHEDULER, Scheduler

SLOW_TO_BUILD = 5_000_000  # entries: the queue cannot be held up for such a run's first frame
MOVING_SECONDS = 0.12  # the patience of a preview while its control is held


class Session:
    def __init__(self, scheduler: Scheduler) -> None:
        self.id, self.jobs = secrets.token_urlsafe(18), Jobs(scheduler)
        self.handle: RunHandle | None = None
        # The view at a control that is still held. The page reuses its run when it is let go.
        self.preview: RunHandle | None = None
        self._previewing, self._last_preview_seconds = threading.Lock(), 0.0
        self.map = MapHandle(self.jobs)
        self._downloading = threading.Lock()
        self._download: DownloadTask | None = None

    def handle_for(self, token: str) -> RunHandle | None:
        handles = self.handle, self.preview
        return next((h for h in handles if h and h.token == token and not h.closed), None)

    def show(self, spec: Spec, watcher: Watcher = NOBODY, *, to_the_end: bool = False) -> RunHandle:
        """The handle for this view. A new display option redraws the run, and solves nothing."""
        if self.handle and self.handle.spec == spec and not self.handle.run.abandoned:
            return self.handle
        if not spec.beside_map:
            self.map.close()
        kept = self._run_for(spec)
        if not kept:
            self._close_runs()  # its memory may be needed for the new one
        with self.jobs.context(watcher, queued=spec.entries > SLOW_TO_BUILD) as context:
            handle = self._new_handle(spec, context, kept, spec.patience if to_the_end else 0.0)
            # A player that has the run already asks for the frame that it is on.
            handle.open([NEWEST] if to_the_end else [] if kept else [0])
        if self.handle:
            self.handle.close()
        self.handle = handle
        return handle

    def show_preview(
        self,
        page: RunHandle,
        changes: Mapping[str, str],
        clock: float | None = None,
        moving: bool = False,
    ) -> Opening:
        """The page's view with the player's controls changed, and no rerun of the page.

        Its first frame is that of the `clock`, or else the newest. A control that is still
        `moving` gets what there is sooner, and the rest of the run if it comes to rest.
        """
        offered = {each.control.name for each in page.setup.in_player} if page.setup else set()
        if not page.setup or not offered.issuperset(changes):
            raise InputError(f"The player's controls here are: {', '.join(sorted(offered))}.")
        # One at a time, and queued behind others by as much as the last one cost. A drag passes
        # through many values, whose results would crowd out a class's if they were shared.
        # A replay's start is where a slider was let go, and others may well choose the same.
        charged, shared = self._last_preview_seconds, clock == 0 and not moving
        with (
            self._previewing,
            self.jobs.context(queued=True, charged=charged, shared=shared) as work,
        ):
            began = time.perf_counter()
            spec = replace(page.setup.with_settings(changes, work).spec, draft=True)
            kept, last = self._run_for(spec), self.preview
            if last and not kept:
                last.close()  # its memory may be needed for the new one
            patience = min(spec.patience, MOVING_SECONDS) if moving else spec.patience
            self.preview = handle = self._new_handle(spec, work, kept, patience)
            if last:
                last.close()
            opening = handle.open([handle.run.snapshot_at(clock)])
            self._last_preview_seconds = time.perf_counter() - began
        return opening

    def download(self, request: DownloadRequest) -> Progress | SavedFile | Gone:
        """Begin a download, or go on with it. A new one drops the one before."""
        with self._downloading:
            task, self._download = self._download, None
            if task is None or task.id != request.id:
                if (handle := self.handle_for(request.token)) is None:
                    return Gone(gone=True)
                task = DownloadTask(handle, request)
            answer = task.advance()
            self._download = task if "progress" in answer else None
            return answer

    def leave(self) -> None:
        self.map.close()
        self._close_runs()

    def _close_runs(self) -> None:
        for handle in self.handle, self.preview:
            if handle:
                handle.close()
        self.handle = self.preview = None

    def _new_handle(
        self, spec: Spec, context: JobContext, run: Run | None, patience: float
    ) -> RunHandle:
        token = f"{self.id}.{secrets.token_hex(4)}"
        return RunHandle(spec, context, run, patience=patience, token=token)

    def _run_for(self, spec: Spec) -> Run | None:
        key = spec.run_key()
        for handle in self.handle, self.preview:
            if handle and not handle.run.abandoned and handle.spec.run_key() == key:
                return handle.run
        return None


class Sessions:
    """The open sessions. They are held weakly, so a token lasts only as long as its session."""

    def __init__(self, scheduler: Scheduler) -> None:
        self.scheduler, self._lock = scheduler, threading.Lock()
        self._open: WeakValueDictionary[str, Session] = WeakValueDictionary()

    def open(self) -> Session:
        """A new session. Raises InputError if the server is full."""
        if len(self._open) >= (most := self.scheduler.limits.sessions):
            self.scheduler.make_room()
        with self._lock:
            if len(self._open) >= most:
                raise InputError(
                    f"The server is full: it takes {most:,} open tabs. Reload in a few minutes, "
                    "or ask whoever runs it to raise SINKHORN_LAB_MAX_SESSIONS."
                )
            session = Session(self.scheduler)
            self._open[session.id] = session
            return session

    def find(self, token: str) -> Session | None:
        return self._open.get(token.partition(".")[0])


SESSIONS = Sessions(SCHEDULER)  # the server's; tests make their own
