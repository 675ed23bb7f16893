"""`sinkhorn-lab`, with clocks that a test moves and with work that no machine finishes.

The first argument is a port on loopback, at which the functions of `Rig` answer by XML-RPC.
"""

import math
import sys
import threading
import time
from xmlrpc.server import SimpleXMLRPCServer

STEP_SECONDS = 30  # longer than a run is kept, and well within the time for which a session is


class Rig:
    def __init__(self):
        self._skipped, self._room_time = 0, time.time()
        self._runs, self._rounds = [], 0
        self._tidied = threading.Condition()

    def install(self):
        monotonic = time.monotonic
        time.monotonic = lambda: monotonic() + self._skipped  # before a library takes its own copy

        from sinkcore.experiments import acceleration
        from sinkui.live.runs import run
        from sinkui.live.scheduling.scheduler import SCHEDULER
        from sinkui.room.inbox import ROOM

        admit_run, tidy = SCHEDULER.admit_run, SCHEDULER.tidy

        def admit_and_note(*arguments):
            self._runs = [admit_run(*arguments)]
            return self._runs[0]

        def tidy_and_tell():
            tidy()
            with self._tidied:
                self._rounds += 1
                self._tidied.notify_all()

        SCHEDULER.admit_run, SCHEDULER.tidy = admit_and_note, tidy_and_tell
        ROOM.clock = lambda: self._room_time
        acceleration.sweep_eps = endless_sweep
        run.RUN_SECONDS = math.inf

    def skip_room_minutes(self, minutes):
        """The room's clock stands still otherwise."""
        self._room_time += 60 * minutes

    def skip_idle_minutes(self, minutes):
        """Once every page's script has ended, let the time pass, with its housekeeping."""
        from sinkui.launch import server

        for thread in threading.enumerate():
            if thread.name == "ScriptRunner.scriptThread":
                thread.join()
        usual, server.HOUSEKEEPING_SECONDS = server.HOUSEKEEPING_SECONDS, 0
        for _ in range(60 * minutes // STEP_SECONDS):
            with self._runs[0].attended(), self._tidied:  # after a slice that was under way
                self._skipped += STEP_SECONDS
                whole_round = self._rounds + 2
            with self._tidied:
                while self._rounds < whole_round:
                    self._tidied.wait()
        server.HOUSEKEEPING_SECONDS = usual

    def last_run_was_dropped(self):
        """As only an unfinished one is, and only if nothing has computed it for a while."""
        return self._runs[0].abandoned


def endless_sweep(problem, methods, values, tol, progress):
    while True:
        progress(0.5)


if __name__ == "__main__":
    (rig := Rig()).install()
    listener = SimpleXMLRPCServer(
        ("127.0.0.1", int(sys.argv.pop(1))), logRequests=False, allow_none=True
    )
    listener.register_instance(rig)
    threading.Thread(target=listener.serve_forever, daemon=True).start()

    from sinkui.launch.command import main

    main()
