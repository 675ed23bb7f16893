"""FairQueue, admission and sharing, without a server."""

import ctypes
import ctypes.util
import gc
import io
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pandas as pd
import pytest

import sinkcore as sc
from sinkui.live.answering import downloads
from sinkui.live.answering.session import Session, Sessions
from sinkui.live.protocol import DownloadRequest
from sinkui.live.runs.keys import Private, Source
from sinkui.live.runs.spec import HISTORY
from sinkui.live.scheduling import fair_queue, job_context
from sinkui.live.scheduling.fair_queue import FairQueue
from sinkui.live.scheduling.job_context import Watcher
from sinkui.live.scheduling.scheduler import BYTES_PER_ENTRY, Limits, Scheduler
from tests.sinkui.live.fakes import Doing, Endless, together, until

UPLOAD = Source(("file", Private("abc")), b"a photo")
LARGE = Limits().working_bytes // BYTES_PER_ENTRY * 2 // 5  # two fit, and three do not


def sessions(count, scheduler=None):
    scheduler = scheduler or Scheduler()
    return [Session(scheduler) for _ in range(count)]


def test_thirty_viewers_cost_one_solve():
    built = []
    spec = Endless(building=lambda: (time.sleep(0.05), built.append(1)))
    handles = together(lambda session: session.show(spec), crowd := sessions(30))
    assert len(built) == 1 and len({handle.run for handle in handles}) == 1
    assert len({handle.token for handle in handles}) == len(crowd)


def test_nothing_made_from_an_upload_is_shared():
    first, second = sessions(2)
    assert first.show(Endless(UPLOAD)).run is not second.show(Endless(UPLOAD)).run
    for name, shared in (("sample", True), ((Doing(UPLOAD, None),), False)):
        job = Doing(name, lambda work: object())
        assert (first.jobs.get(job) is second.jobs.get(job)) == shared
        assert first.jobs.get(job) is first.jobs.get(job)


def test_a_shared_run_keeps_no_private_display_option():
    (session,) = sessions(1)
    run = session.show(Endless()).run
    assert session.show(Endless(shade=UPLOAD)).run is run
    assert list(run.scenes) == [Endless()]


def test_a_new_display_option_keeps_the_run_and_any_other_field_does_not():
    (session,) = sessions(1)
    first = session.show(Endless(UPLOAD))
    second = session.show(Endless(UPLOAD, shade="dark"))
    assert second.run is first.run and second.scene is not first.scene
    assert first.closed and not first.run.abandoned
    assert session.show(Endless(UPLOAD, max_iter=5)).run is not first.run and first.run.abandoned


def test_a_token_lasts_only_as_long_as_its_session():
    session = (everyone := Sessions(Scheduler())).open()
    token = session.show(Endless()).token
    assert everyone.find(token).handle_for(token) is session.handle
    assert session.handle_for(f"{session.id}.guessed") is None
    del session
    assert everyone.find(token) is None


def test_large_runs_started_together_are_admitted_only_as_memory_allows():
    crowd, refused = sessions(6), threading.Event()

    def start(session):
        spec = Endless(id(session), LARGE, building=lambda: refused.wait(5))
        try:
            return session.show(spec)
        except sc.InputError:
            refused.set()
            raise

    errors = [result for result in together(start, crowd) if isinstance(result, Exception)]
    assert len(errors) == 4 and all("busy" in str(error) for error in errors)
    next(session for session in crowd if session.handle).leave()
    assert not Session(crowd[0].jobs.scheduler).show(Endless("next", LARGE)).run.done


def test_a_quiet_run_gives_way_to_a_large_one_only_if_that_would_not_fit():
    crowd = sessions(3)
    quiet = crowd[0].show(Endless(0, LARGE)).run
    quiet.used -= 10
    watched = crowd[1].show(Endless(1, LARGE)).run
    assert not quiet.done
    crowd[2].show(Endless(2, LARGE))
    assert quiet.abandoned and not watched.done


def test_a_build_that_fails_gives_its_memory_back():
    (session,) = sessions(1)
    for _ in range(3):
        with pytest.raises(ZeroDivisionError):
            session.show(Endless(size=LARGE, building=lambda: 1 / 0))
    assert session.show(Endless(size=LARGE)) and session.jobs.scheduler.queue.idle_seconds > 0


def test_sessions_and_uploads_are_capped_until_some_go():
    scheduler = Scheduler(Limits(sessions=2, upload_bytes=10**6))
    everyone = Sessions(scheduler)
    taken, photo = [everyone.open(), everyone.open()], Watcher()
    scheduler.admit_upload(photo, 600_000)
    with pytest.raises(sc.InputError, match="server is full"):
        everyone.open()
    with pytest.raises(sc.InputError, match="no room"):
        scheduler.admit_upload(Watcher(), 600_000)
    del taken[0], photo
    gc.collect()
    everyone.open(), scheduler.admit_upload(Watcher(), 600_000)


def test_a_quiet_run_is_dropped_and_begins_again_when_its_player_is_back():
    crowd = sessions(2)
    quiet, watched = (session.show(Endless(id(session))) for session in crowd)
    old = quiet.run
    old.used -= 30
    watched.run.used -= 5
    crowd[0].jobs.scheduler.tidy()
    assert old.abandoned and not watched.run.done
    for _ in range(2):  # the first answer may be lost on the way
        again = quiet.next_slice(old.id, {"0.iteration": 99}, [])["restart"]
        assert again["run"]["id"] == quiet.run.id != old.id
    assert quiet.next_slice(quiet.run.id, {}, [])["tracks"][0]["status"] == "running"


def test_a_run_is_not_dropped_during_a_long_step():
    (session,) = sessions(1)
    run = session.show(Endless()).run

    def long_step(state):
        run.used -= 30
        session.jobs.scheduler.tidy()
        return {}

    run.tracks[0]._measure = long_step
    run.advance(0)
    assert not run.abandoned


def test_a_download_gets_its_whole_run_though_the_page_has_moved_on(monkeypatch):
    monkeypatch.setattr(downloads, "STEP_SECONDS", 0)
    (session,) = sessions(1)
    handle = session.show(Endless(max_iter=10_000))
    handle.downloads, request = [HISTORY], DownloadRequest(handle.token, "first", "history.csv")
    assert session.download(request)["doing"] == "Finishing the run"
    session.show(Endless("another"))
    while "progress" in (file := session.download(request)):
        pass
    assert handle.closed and len(pd.read_csv(io.BytesIO(file["data"]))) == 10_000
    assert session.download(replace(request, id="second")) == {"gone": True}


def test_no_more_compute_than_there_are_slots_and_the_shortest_last_turn_goes_first():
    line, order = FairQueue(slots=1), []

    def work(last):
        with line.take(last):
            order.append(last)

    with line.take():
        threads = [threading.Thread(target=work, args=[last]) for last in (9, 2, 0)]
        for thread in threads:
            thread.start()
        until(lambda: line.waiting + len(order) == 3)
        assert order == []
        with line.take(urgent=True):
            assert order == []
    until(lambda: len(order) == 3)
    assert order == [0, 2, 9]


def test_a_slice_waits_for_its_turn_and_is_not_computed_for_a_page_that_has_left():
    (session,) = sessions(1, scheduler := Scheduler(queue=FairQueue(slots=1)))
    handle, answers = session.show(Endless()), []
    rows = len(handle.run.tracks[0])
    with scheduler.queue.take():
        threading.Thread(target=lambda: answers.append(handle.next_slice(None, {}, []))).start()
        until(lambda: scheduler.queue.waiting or answers)
        session.leave()
    until(lambda: answers)
    assert answers == [{"gone": True}] and len(handle.run.tracks[0]) == rows


def test_a_long_job_gives_up_its_turn_and_can_be_interrupted(monkeypatch):
    monkeypatch.setattr(job_context, "URGENT_SECONDS", 0)
    monkeypatch.setattr(job_context, "TURN_SECONDS", 0)
    (session,) = sessions(1, scheduler := Scheduler(queue=FairQueue(slots=1)))
    others = []

    class Impatient(Watcher):
        def interrupt(self):
            if others:
                raise KeyboardInterrupt

    def other():
        with scheduler.queue.take():
            others.append(1)

    def long_job(work):
        threading.Thread(target=other, daemon=True).start()
        until(lambda: work.progress(0.5))

    job = Doing("long", long_job)
    with pytest.raises(KeyboardInterrupt):
        session.jobs.get(job, Impatient(), queued=False)
    assert session.jobs.get(replace(job, action=lambda work: "taken over")) == "taken over"


def test_a_job_that_is_no_longer_wanted_leaves_the_queue_at_once():
    (session,) = sessions(1, Scheduler(queue=(queue := FairQueue(slots=1))))

    class MovedOn(Watcher):
        def interrupt(self):
            raise InterruptedError

    job, waiting = Doing("later", lambda work: "done"), ThreadPoolExecutor(1)
    with queue.take():
        assert isinstance(waiting.submit(session.jobs.get, job, MovedOn()).exception(5), OSError)
        assert queue.waiting == 0
    assert waiting.submit(session.jobs.get, job).result(5) == "done"


@pytest.mark.skipif(not ctypes.util.find_library("gomp"), reason="needs an OpenMP runtime")
def test_the_limit_of_one_core_reaches_every_thread_that_takes_a_turn():
    openmp = ctypes.CDLL(ctypes.util.find_library("gomp"))
    fair_queue._libraries.cache_clear()

    def threads_allowed(_):
        openmp.omp_set_num_threads(4)  # as a new thread starts, whatever the main one has set
        with FairQueue().take():
            return openmp.omp_get_max_threads()

    assert together(threads_allowed, [0]) == [1]


def test_a_run_is_not_dropped_while_its_first_picture_is_made():
    scheduler = Scheduler(Limits(unheld_seconds=0, unwatched_seconds=0))

    class SlowToDraw(Endless):
        def scene(self, run, work):
            scheduler.tidy()
            return super().scene(run, work)

    session = Sessions(scheduler).open()
    assert not session.show(SlowToDraw(1, max_iter=10**6)).run.abandoned
