"""One algorithm's way through one problem, recorded as columns."""

import logging
import math
import time
from array import array
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import pandas as pd

import sinkcore as sc
from sinkcore.driver import RELATIVE_TOL, drive, history_row
from sinkcore.interfaces import Method, Problem
from sinkui.common.figures import method_color
from sinkui.live.runs.trail import Trail

Measure = Callable[[sc.State], dict[str, float]]


class Step(NamedTuple):
    row: dict[str, float]
    state: Any  # what a picture is made from
    status: sc.Status
    message: str


class Track:
    def __init__(
        self,
        problem: Problem,
        method: Method,
        tol: float | None,
        max_iter: int,
        *,
        measure: Measure | None = None,
        half_steps: bool = False,
        highest: float = 100_000,
        start: sc.State | None = None,
    ) -> None:
        """A solver's track.

        `highest` is the most that the user can make `max_iter`. A `start` is shown as iteration 0,
        with no numbers.
        """
        states = drive(problem, method, tol, max_iter, at_limit=max_iter >= highest)
        steps = _steps(states, problem.eps, half_steps, measure, start)
        self._open(steps, method.label_for(problem.kind), method_color(method), max_iter)
        tol = RELATIVE_TOL * problem.mass if tol is None else tol  # for the axes
        self.eps, self.tol, self.half_steps = problem.eps, tol, half_steps

    @classmethod
    def of(cls, steps: Iterator[Step], label: str, color: str, max_iter: int) -> "Track":
        """The track of a process that is no solver's. Each row needs `iteration` and `seconds`."""
        track = cls.__new__(cls)
        track._open(steps, label, color, max_iter)
        return track

    def _open(self, steps: Iterator[Step], label: str, color: str, max_iter: int) -> None:
        self.label, self.color, self.max_iter = label, color, max_iter
        self.eps, self.tol, self.half_steps, self.dash = math.nan, math.nan, False, "solid"
        self.columns: dict[str, array[float]] = defaultdict(lambda: array("d"))
        self.status, self.message = "running", ""
        self.state: sc.State | None = None
        self.trail: Trail | None = None  # for a spec to set, if it draws the path
        self.spent = 0.0  # seconds, with the measuring that the solver's own clock leaves out
        self._steps: Iterator[Step] | None = steps

    @property
    def done(self) -> bool:
        return self._steps is None

    def __len__(self) -> int:
        return len(self.columns["iteration"])

    def last(self, column: str) -> float:
        return self.columns[column][-1] if self.columns[column] else 0.0

    def step(self) -> None:
        assert self._steps is not None
        began = time.perf_counter()
        try:
            step = next(self._steps)
        except Exception as error:
            return self.fail(error)
        for name, value in step.row.items():
            self.columns[name].append(value)
        self.state = step.state
        self.spent += time.perf_counter() - began
        if step.status is not sc.Status.RUNNING:
            self.stop(step.status, step.message)

    def fail(self, error: Exception) -> None:
        """Stop with the error's message, or the player would wait for ever."""
        if isinstance(error, sc.InputError):
            return self.stop("stopped", str(error))
        logging.getLogger(__name__).error("A run failed.", exc_info=error)
        self.stop("stopped", f"The run failed ({type(error).__name__}); see the log.")

    def stop(self, status: str, message: str) -> None:
        self.status, self.message = str(status), message
        self._steps = None  # they hold the kernel and the cost

    def history(self) -> pd.DataFrame:
        frame = pd.DataFrame({name: pd.Series(values) for name, values in self.columns.items()})
        if self.half_steps:
            return frame[frame["iteration"] > 0].reset_index(drop=True)
        return frame.astype({"iteration": int})


def _steps(
    states: Iterator[sc.State],
    eps: float,
    half_steps: bool,
    measure: Measure | None,
    start: sc.State | None,
) -> Iterator[Step]:
    def step(iteration: float, state: sc.State) -> Step:
        row = history_row(state) | {"iteration": iteration, "dual": state.dual_at(eps)}
        return Step(row | (measure(state) if measure else {}), state, state.status, state.message)

    if start:
        blank = dict.fromkeys(step(0, start).row, math.nan) | {"iteration": 0, "seconds": 0}
        yield Step(blank, start, sc.Status.RUNNING, "")
    for state in states:
        if half_steps and state.halfway:
            state.halfway.iteration, state.halfway.seconds = state.iteration, state.seconds
            yield step(state.iteration - 0.5, state.halfway)
        yield step(state.iteration, state)
