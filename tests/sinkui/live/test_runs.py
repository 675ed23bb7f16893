"""Runs and their slices."""

import json

import numpy as np

import sinkcore as sc
from sinkui.features.playground.tabs import TABS
from sinkui.features.transport.views import plan, snapshots
from sinkui.live.answering.slices import update
from sinkui.live.runs import run as runs
from sinkui.live.runs.grid import MAIN_AND_TWO
from sinkui.live.runs.run import Keep, Run
from sinkui.live.runs.scene import Scene
from sinkui.live.runs.track import Track
from sinkui.views import gaps

EXAMPLE = sc.examples.make("mixtures")


def start(eps=1e-3, tol=1e-6, max_iter=10_000):
    problem = sc.Transport(EXAMPLE.cost, EXAMPLE.a, EXAMPLE.b, eps)
    track = Track(problem, sc.Sinkhorn(), tol, max_iter)
    return problem, Run([track], gap_of=problem, keep=Keep(snapshots.snapshot))


def scene_of(run):
    plans = plan.PlanViews(EXAMPLE, run, TABS, [])
    panels = [plans.views, [gaps.duality_gap(run)], [gaps.marginal_gap(run)]]
    return Scene(panels, MAIN_AND_TWO, plans.draw)


def test_slices_add_up_to_the_engines_own_run():
    problem, run = start()
    scene, have = scene_of(run), {}
    while not (message := update(run, scene, have, [], max_rows=50))["complete"]:
        for name, packed in message["series"].items():
            have[name] = have.get(name, 0) + len(packed["bdata"].rstrip("=")) * 6 // 32
        run.advance(0.001)
    history, expected = run.tracks[0].history(), sc.solve(problem, sc.Sinkhorn()).history
    np.testing.assert_array_equal(history.marginal_gap, expected.marginal_gap)
    assert (np.diff(history.duality_gap.dropna()) < 0).all()
    assert run.snapshots[-1][0] == len(expected) - 1


def test_a_loose_runs_gap_is_that_to_the_tight_optimum():
    problem, run = start(tol=2e-3)
    run.finish()
    history = run.tracks[0].history()
    np.testing.assert_allclose(
        history.duality_gap, sc.Reference(problem).dual - history.dual, rtol=0.01
    )


def test_a_hundred_thousand_iterations_stay_at_a_few_megabytes():
    _, run = start(eps=1e-5, tol=1e-30, max_iter=100_000)
    run.seconds_each = 600
    run.finish()
    whole = update(run, scene_of(run), {}, range(len(run.snapshots)), max_rows=10**9, seconds=999)
    assert whole["complete"] and len(json.dumps(whole)) < 4e6
    assert len(run.tracks[0]) == 100_000
    assert [row for row, _ in run.snapshots[:60]] == list(range(60))


def test_a_run_ends_when_its_time_is_up(monkeypatch):
    monkeypatch.setattr(runs, "RUN_SECONDS", 0.0)
    _, run = start()
    run.finish()
    assert run.tracks[0].status == "out of time" and len(run.snapshots) == 1


def test_a_run_ends_without_its_gap_if_the_reference_fails(monkeypatch):
    monkeypatch.setattr(runs, "tight_run", lambda *_: (1 / 0 for _ in "x"))
    _, run = start(eps=0.1)
    for _ in range(100):
        run.advance(0.01)
    assert run.done and run.tracks[0].status == "converged"
    assert not run.tracks[0].columns["duality_gap"]


def test_a_run_ends_if_its_snapshot_fails():
    run = Run([Track(start()[0], sc.Sinkhorn(), 1e-6, 100)], keep=Keep(lambda state: 1 / 0))
    run.advance(1)
    assert run.done and "ZeroDivisionError" in run.tracks[0].message


def test_a_frame_that_fails_is_empty_and_not_asked_for_again():
    _, run = start(eps=0.1)
    run.finish()
    scene = Scene([], MAIN_AND_TWO, lambda shot, last: 1 / 0)
    assert update(run, scene, {}, [0])["frames"] == {"0": {}}
