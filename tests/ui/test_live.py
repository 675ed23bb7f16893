"""Runs, slices and sharing, without a page."""

import json
import threading
import time

import numpy as np
import pytest

import sinkcore as sc
from sinkui import text
from sinkui.inputs.uploads import Private, is_private
from sinkui.live import run as runs
from sinkui.live import sharing, turns
from sinkui.live.run import Keep, Run
from sinkui.live.scene import MAIN_AND_TWO, Scene, everything, update
from sinkui.live.track import Track
from sinkui.views import gaps, plan

EXAMPLE = sc.examples.make("mixtures")


def start(eps=1e-3, tol=1e-6, max_iter=10_000):
    problem = sc.Transport(EXAMPLE.cost, EXAMPLE.a, EXAMPLE.b, eps)
    track = Track(problem, sc.Sinkhorn(), tol, max_iter)
    return problem, Run([track], gap_of=problem, keep=Keep(plan.snapshot))


def scene_of(run):
    plans = plan.PlanViews(EXAMPLE, run)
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


def test_a_hundred_thousand_iterations_stay_at_a_few_megabytes():
    _, run = start(eps=1e-5, tol=1e-30, max_iter=100_000)
    run.seconds_each = 600
    assert len(json.dumps(everything(run, scene_of(run)))) < 4e6
    assert len(run.tracks[0]) == 100_000
    assert [row for row, _ in run.snapshots[:60]] == list(range(60))


def test_a_run_ends_when_its_time_is_up(monkeypatch):
    monkeypatch.setattr(runs, "RUN_SECONDS", 0.0)
    _, run = start()
    run.finish()
    assert run.tracks[0].status == "out of time" and len(run.snapshots) == 1


def test_an_unwatched_run_is_dropped_and_a_watched_one_is_not():
    watched, unwatched = (sharing.admit(lambda: start()[1], 1) for _ in range(2))
    ticket = sharing.issue(watched, scene_of(watched))
    watched.used = unwatched.used = time.monotonic() - 5
    sharing.tidy()
    assert unwatched.abandoned and not watched.done
    token = ticket.token
    del ticket
    assert sharing.find(token) is None


def test_a_run_is_not_dropped_during_a_long_first_step():
    def long_step(state):
        run.used = time.monotonic() - 5
        sharing.tidy()
        return {}

    track = Track(start()[0], sc.Sinkhorn(), 1e-9, 10_000, measure=long_step)
    run = sharing.admit(lambda: Run([track]), 1)
    run.advance(0)
    assert len(track) == 1 and not run.abandoned


def test_large_runs_are_refused_when_memory_is_spoken_for():
    entries = sharing.WORKING_BYTES // sharing.BYTES_PER_ENTRY * 2 // 3
    first = sharing.admit(lambda: start()[1], entries)
    ticket = sharing.issue(first, first.scenes.setdefault((), scene_of(first)))
    with pytest.raises(sc.InputError, match="busy"):
        sharing.admit(lambda: start()[1], entries)
    sharing.revoke(ticket)
    assert not sharing.admit(lambda: start()[1], entries).done and first.abandoned


def test_thirty_viewers_cost_one_solve():
    made, results = [], []

    def make():
        time.sleep(0.05)
        made.append(object())
        return made[-1]

    def view():
        results.append(sharing.shared("one link", make, lambda: None))

    threads = [threading.Thread(target=view) for _ in range(30)]
    for action in threading.Thread.start, threading.Thread.join:
        list(map(action, threads))
    assert len(made) == 1 and results == made * 30


def test_an_upload_anywhere_in_a_key_keeps_it_private():
    assert is_private(("color", (("sunset", Private("file")), 0.1)))
    assert not is_private(("color", (("sunset", "peaks"), 0.1)))


def test_a_turn_is_given_back_after_an_error():
    for _ in range(10):
        with pytest.raises(ZeroDivisionError), turns.turn():
            raise ZeroDivisionError
    assert turns.idle_seconds() > 0


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (0, "0"),
        (0.01234, "0.0123"),
        (4232.4, "4,232"),
        (1e-6, "1e-6"),
        (99.96, "100"),
        (4.002e11, "4e11"),
    ],
)
def test_numbers_are_rounded(value, shown):
    assert text.number(value) == shown
