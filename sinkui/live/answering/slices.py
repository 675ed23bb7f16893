"""The messages that carry a run and its scene to the player."""

from collections.abc import Iterable, Mapping

from sinkui.common.figures import packed
from sinkui.live.protocol import Opening, RunMessage, Slice, TrackStatus, TrackStyle
from sinkui.live.runs.run import Run
from sinkui.live.runs.scene import Scene

MAX_ROWS = 20_000  # of one series in one message


def opening(token: str, run: Run, scene: Scene, want: Iterable[int], max_rows: int) -> Opening:
    tracks = [TrackStyle(label=t.label, color=t.color, dash=t.dash) for t in run.tracks]
    half_steps = run.tracks[0].half_steps
    return Opening(
        token=token,
        run=RunMessage(
            id=run.id, clock=run.clock, limit=run.limit, halfSteps=half_steps, tracks=tracks
        ),
        scene=scene.describe(),
        first=update(run, scene, {}, want, max_rows=max_rows),
    )


def update(
    run: Run,
    scene: Scene,
    have: Mapping[str, int],
    want: Iterable[int],
    *,
    max_rows: int = MAX_ROWS,
    seconds: float = 0.0,
) -> Slice:
    """The rows beyond those the player has, and as many wanted frames as there is time for."""
    with run.lock:
        series, behind = {}, False
        for index, column in scene.series(run):
            name, values = f"{index}.{column}", scene.column(run, index, column)
            start = max(have.get(name, 0), 0)
            if start < len(values):
                series[name] = packed(values[start : start + max_rows])
                behind |= start + max_rows < len(values)
        return Slice(
            series=series,
            frames=scene.frames_of(run, want, seconds),
            keyRows=[row for row, _ in run.snapshots] if scene.draw else [],
            tracks=[
                TrackStatus(status=t.status, message=t.message, rows=len(t), end=t.last(run.clock))
                for t in run.tracks
            ],
            complete=run.done and not behind,
        )
