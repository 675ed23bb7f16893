"""A whole run as one message of a limited size, for a player that has nobody to ask."""

import json
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from dataclasses import replace

import numpy as np

from sinkcore.arrays import Indices
from sinkui.common.figures import Frame, packed
from sinkui.live.answering import slices
from sinkui.live.answering.handle import RunHandle
from sinkui.live.protocol import Opening, Progress
from sinkui.live.runs.run import Run
from sinkui.live.runs.spec import Spec
from sinkui.live.scheduling.job_context import Jobs

EVERY_ROW_UP_TO = 1_000
LATER_ROWS = 500  # along each of the linear and the logarithmic time axis
DETAIL_SHARE = 0.7  # of the size, at most, for the extra detail of the last frame


class Recorder:
    """Records one spec after another. Those that differ only in display options share a run."""

    def __init__(self, jobs: Jobs) -> None:
        self.jobs = jobs
        self._ids: dict[Spec, str] = {}  # so that the player keeps its place between them
        self._last: dict[Spec, Run] = {}

    def record(
        self, spec: Spec, size: float, done: int, total: int
    ) -> Generator[Progress, None, Opening]:
        """Run to the end, and draw as many frames as fit; always the first and the last.

        `done` of `total` runs are recorded already, and the rest share about `size` bytes.
        """

        def progress(share: float) -> Progress:
            return Progress(progress=(done + share) / total, doing=f"Run {done + 1} of {total}")

        size /= total - done
        key = spec.run_key()
        handle = self._handle(spec, self._last.pop(key, None))
        with closing(handle):
            for share in handle.finishing():
                yield progress(0.7 * share)
        run = handle.run
        self._last = {key: run}
        run.scenes.clear()  # a scene fits its axes to the part of the run that it has seen
        handle = self._handle(spec, run)
        opening = slices.opening("", run, handle.scene, [], 0)
        opening["run"]["id"] = self._ids.setdefault(key, run.id)
        count, frames = len(opening["first"]["keyRows"]), dict[int, Frame]()
        if count and _size(handle.draw(count - 1)) > DETAIL_SHARE * size:
            handle = self._handle(replace(spec, draft=True), run)

        left = size - _size(_with_frames(opening, handle, range(count), {})["first"])
        for index in _by_importance(count):
            frame = handle.draw(index)
            if (left := left - _size(frame)) < 0 and len(frames) >= 2:
                break
            frames[index] = frame
            yield progress(0.7 + 0.3 * max(len(frames) / count, min(1 - left / size, 1)))
        return _with_frames(opening, handle, sorted(frames), frames)

    def _handle(self, spec: Spec, run: Run | None) -> RunHandle:
        with self.jobs.context(queued=True, shared=False) as context:
            return RunHandle(spec, context, run)


def _size(message: object) -> int:
    return len(json.dumps(message, separators=(",", ":")))


def _by_importance(count: int) -> Iterator[int]:
    """The last index, the first, and then the rest, spread ever more finely."""
    stride, seen = 2 ** count.bit_length(), {count - 1}
    yield from seen if count else ()
    while stride:
        for index in range(0, count, stride):
            if index not in seen:
                seen.add(index)
                yield index
        stride //= 2


def _with_frames(
    opening: Opening, handle: RunHandle, indices: Sequence[int], frames: dict[int, Frame]
) -> Opening:
    """The opening with all its curves, thinned, and with the snapshots at these indices."""
    run, first = handle.run, opening["first"].copy()
    key_rows = [run.snapshots[index][0] for index in indices]
    rows = [_rows(len(track), key_rows if k == 0 else []) for k, track in enumerate(run.tracks)]
    first["series"] = {}
    for track, column in handle.scene.series(run):
        values = np.asarray(handle.scene.column(run, track, column), float)
        first["series"][f"{track}.{column}"] = packed(
            values[rows[track][rows[track] < len(values)]]
        )
    first["frames"] = {str(k): frames[index] for k, index in enumerate(indices) if index in frames}
    first["keyRows"] = np.searchsorted(rows[0], key_rows).tolist()
    first["tracks"] = [
        {**track, "rows": len(kept)} for track, kept in zip(first["tracks"], rows, strict=True)
    ]
    first["complete"] = True
    return {**opening, "first": first}


def _rows(count: int, needed: Sequence[int]) -> Indices:
    """Every early row, and then enough of them to draw the curves."""
    if count <= EVERY_ROW_UP_TO + 2 * LATER_ROWS:
        return np.arange(count)
    ends = EVERY_ROW_UP_TO, count - 1
    later = np.rint(np.r_[np.linspace(*ends, LATER_ROWS), np.geomspace(*ends, LATER_ROWS)])
    return np.unique(np.r_[np.arange(EVERY_ROW_UP_TO), later, needed].astype(np.intp))
