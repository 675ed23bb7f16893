"""A function's run on one problem, with all that it yielded."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from sinkcore.driver import iterate
from sinkcore.errors import InputError
from sinkcore.homework.mistakes import Pair
from sinkcore.methods.function import Function, FunctionMethod
from sinkcore.state import State, Status
from sinkcore.transport.potentials import read_pair
from sinkcore.transport.problem import Transport

MAX_ITER = 100_000
PATIENCE = 10_000  # iterations without progress: a stage of cooling can stand still for long
SETTLED = 500  # iterations without it, after which a residual within rounding is accepted
_SPARSE, _EVERY = 100, 13  # so long without it, only one pair in so many is measured
_SINGLE = float(np.finfo(np.float32).eps)
_BRIEF = 20  # iterations without it, which say nothing yet
_NEAR = 2e-3  # of the mass: the most that rounding, or a stopping rule of its own, may leave


@dataclass
class _Improvement:
    """A run's progress so far: a halved residual, or a dual gain of ε for each unit of mass.

    At a small ε the residual can be level for thousands of iterations while the dual climbs.
    """

    gain: float = 0.0
    residual: float = math.inf
    dual: float = -math.inf
    at: int = 0
    longest_pause: int = 0  # of those that progress has ended
    least: float = math.inf  # the residual, which also counts small steps
    least_at: int = 0

    def note(self, state: State, iteration: int) -> None:
        if state.residual < 0.999 * self.least:
            self.least, self.least_at = state.residual, iteration
        if state.residual < self.residual / 2 or state.dual > self.dual + self.gain:
            self.residual = min(self.residual, state.residual)
            self.dual = max(self.dual, state.dual)
            self.longest_pause, self.at = max(self.longest_pause, iteration - self.at), iteration


@dataclass(frozen=True)
class _Recorded(FunctionMethod):
    yielded: list[Pair] = field(default_factory=list)
    kinds: list[str] = field(default_factory=list)  # of the last pair's dtypes
    progress: _Improvement = field(default_factory=_Improvement)

    ends_on_overflow = False  # a mistake is recognized from several pairs

    def pairs(self, problem: Transport) -> Iterator[Any]:
        skipped = False
        for pair in super().pairs(problem):
            try:
                f, g = read_pair(problem, pair)
            except InputError:
                yield pair  # the run ends with that error
                return
            self.yielded.append((f, g))
            self.kinds[:] = (x.dtype.kind for x in pair if isinstance(x, np.ndarray))
            idle = len(self.yielded) - self.progress.at
            # Measuring a pair takes longer than most functions take to make one.
            skipped = idle > _SPARSE and idle % _EVERY > 0 and math.isfinite(f @ f + g @ g)
            if not skipped:
                yield f, g
        if skipped:
            yield self.yielded[-1]


class Trial:
    """Runs `function`, and gives up after `patience` iterations without progress."""

    def __init__(self, function: Function, problem: Transport, patience: int) -> None:
        progress = _Improvement(problem.eps * problem.mass)
        method = _Recorded(function, progress=progress)
        self.problem, self.pairs = problem, method.yielded
        self.error: Exception | None = None
        self.residual, status, gave_up = math.nan, Status.RUNNING, False
        try:
            for state in iterate(problem, method, max_iter=MAX_ITER):
                self.residual, status, count = state.residual, state.status, len(self.pairs)
                progress.note(state, count)
                idle = count - progress.at
                gave_up = idle >= patience
                if gave_up or count >= MAX_ITER or (idle >= SETTLED and self._within_rounding()):
                    break
        except Exception as error:
            self.error = error
        self._longest_pause, count = progress.longest_pause, len(self.pairs)
        self.whole_numbers = any(kind in "iu" for kind in method.kinds)
        self.not_finite = status is Status.DIVERGED
        self.converged = status is Status.CONVERGED
        fell_short = not (self.converged or self.not_finite or self.error)
        idle, level = count - progress.at, count - progress.least_at
        returned = fell_short and not gave_up and status is Status.OUT_OF_ITERATIONS
        # A longer loop would not have helped one that had long ceased to make progress.
        gave_up |= returned and idle > _BRIEF + 2 * progress.longest_pause
        self.ended = returned and not gave_up
        near = self.ended and self.residual <= _NEAR * problem.mass
        self.passed = self.converged or near or (fell_short and self._within_rounding())
        self.stuck = not self.passed and fell_short and gave_up and level >= idle / 2
        self.unfinished = not self.passed and fell_short and not self.stuck  # still coming closer

    @property
    def enough_patience(self) -> int:
        """The patience for a further run of the function, from its longest pause in this one."""
        return min(SETTLED + 2 * self._longest_pause, PATIENCE)

    def _within_rounding(self) -> bool:
        """Whether single precision could do no better: it rounds the exponent (f + g − C)/ε.

        The type of what is yielded does not tell, as it may have been widened on the way.
        """
        problem, (f, g) = self.problem, self.pairs[-1]
        exponent = (abs(f).max() + abs(g).max() + problem.cost.max()) / problem.eps
        return bool(self.residual <= min(2 * _SINGLE * exponent, _NEAR) * problem.mass)

    @property
    def outcome(self) -> str:
        count = f"iteration {len(self.pairs):,}"
        if self.converged:
            return f"converged at {count}"
        if self.passed:
            why = "where it stops itself" if self.ended else "enough for single precision"
            return f"converged to {self.residual:.2g}, {why}"
        if self.not_finite:
            return f"NaN or overflow at {count}"
        if self.error:
            is_ours = isinstance(self.error, InputError)
            return "could not run" if is_ours else f"raised {type(self.error).__name__}"
        residual = f"{self.residual:.2g}" if self.residual < 1e100 else "over 1e100"
        how = "stuck" if self.stuck else f"{'ended' if self.ended else 'unfinished'} at {count}"
        return f"{how}, residual {residual}"
