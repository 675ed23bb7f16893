"""The order of pages' scripts, before their first picture."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from sinkui.hosts import server
from sinkui.live.answering.session import Session
from sinkui.live.scheduling import job_context, script_queue
from sinkui.live.scheduling.scheduler import SCHEDULER, Scheduler
from sinkui.live.scheduling.script_queue import ScriptQueue
from sinkui.shell import layout
from tests.sinkui.app import visit
from tests.sinkui.live.fakes import Doing, together, until

LONG = 20  # seconds, for a turn that no test waits out


def test_scripts_go_in_order():
    queue, order = ScriptQueue(1, LONG), []

    def script(name):
        with queue.turn():
            order.append(name)

    with ThreadPoolExecutor(3) as pool, queue.turn():
        for count, name in enumerate(["first", "second", "third"], 1):
            pool.submit(script, name)
            until(lambda count=count: queue.waiting == count)
        assert not order
    assert order == ["first", "second", "third"]


def test_a_script_that_hangs_holds_nobody_up():
    queue = ScriptQueue(1, 0.01)

    def script():
        with queue.turn():
            return queue.leave()

    with ThreadPoolExecutor(1) as pool, queue.turn():
        assert pool.submit(script).result(LONG)


def test_a_script_that_fails_gives_up_its_turn():
    queue = ScriptQueue(1, LONG)
    with pytest.raises(ZeroDivisionError), queue.turn():
        raise ZeroDivisionError
    assert not queue.leave()


def test_a_long_job_lets_a_waiting_script_pass(monkeypatch):
    monkeypatch.setattr(job_context, "TURN_SECONDS", -1)
    scheduler, order = Scheduler(), []
    scheduler.scripts = queue = ScriptQueue(1, LONG)

    def quick():
        with queue.turn():
            order.append("quick")

    def slow(work):
        until(lambda: queue.waiting)
        work.progress(0.5)
        until(lambda: order)
        order.append("slow")

    with ThreadPoolExecutor(1) as pool, queue.turn():
        pool.submit(quick)
        Session(scheduler).jobs.get(Doing("slow", slow), queued=False)
        assert not queue.leave()
    assert order == ["quick", "slow"]


def test_scripts_that_wait_for_one_result_leave_the_turn_to_its_maker(monkeypatch):
    monkeypatch.setattr(job_context, "TURN_SECONDS", -1)
    scheduler, entered = Scheduler(), []
    scheduler.scripts = ScriptQueue(1, 100)

    def make(work):
        until(lambda: work.progress(0.5) or len(entered) == 4)
        return "made"

    def script(session):
        with scheduler.scripts.turn():
            entered.append(session)
            return session.jobs.get(Doing("shared", make), queued=False)

    assert together(script, [Session(scheduler) for _ in range(4)]) == ["made"] * 4


def test_a_page_holds_its_turn_up_to_its_player(monkeypatch):
    held = {}

    def note(owner, name):
        original = getattr(owner, name)

        def noted(*arguments, **keywords):
            held[name] = bool(SCHEDULER.scripts._turn_ends)
            return original(*arguments, **keywords)

        monkeypatch.setattr(owner, name, noted)

    note(server, "mount"), note(layout, "explain")
    visit("relaxation")
    assert held == {"mount": True, "explain": False}


def test_other_work_gives_way_until_no_script_is_queued(monkeypatch):
    monkeypatch.setattr(script_queue, "LONGEST_WAY", LONG)
    queue = ScriptQueue(1, LONG)

    def script():
        with queue.turn():
            pass

    def other_work():
        queue.give_way()
        return queue.waiting

    with ThreadPoolExecutor(2) as pool, queue.turn():
        pool.submit(script)
        until(lambda: queue.waiting)
        waiting = pool.submit(other_work)
        until(lambda: waiting.running() or waiting.done())
    assert waiting.result() == 0
