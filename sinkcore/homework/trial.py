"""A function's run on one problem, with all that it yielded."""

import math
from collections.abc import Iterator
from contextlib import suppress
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

MAX_ITER = 10_000
PROGRESS = 0.999  # the factor on the least residual so far that counts as progress
STILL = 200  # iterations without it, after which the very same pair means a fixed point
STALLED = 2_000  # iterations without it, after which a run at the limit is not merely slow


@dataclass(frozen=True)
class _Recorded(FunctionMethod):
    yielded: list[Pair] = field(default_factory=list)

    ends_on_overflow = False  # a mistake is recognized from several pairs

    def pairs(self, problem: Transport) -> Iterator[Any]:
        for pair in super().pairs(problem):
            with suppress(InputError):  # the run ends with that error in a moment
                self.yielded.append(read_pair(problem, pair))
            yield pair


class Trial:
    """Runs `function`, and gives up after `patience` iterations without progress."""

    def __init__(self, function: Function, problem: Transport, patience: int) -> None:
        method = _Recorded(function)
        self.problem, self.pairs = problem, method.yielded
        self.error: Exception | None = None
        last: State | None = None
        least, idle = math.inf, 0
        try:
            for last in iterate(problem, method, max_iter=MAX_ITER):
                if last.residual < PROGRESS * least:
                    least, idle = last.residual, 0
                    continue
                idle += 1
                if idle >= STILL and np.array_equal(
                    np.r_[self.pairs[-1]], np.r_[self.pairs[-STILL]]
                ):
                    idle = patience
                if idle >= patience:
                    break
        except Exception as error:
            self.error = error
        self.not_finite = last is not None and last.status is Status.DIVERGED
        self.passed = last is not None and last.status is Status.CONVERGED
        self.residual = last.residual if last else math.nan
        fell_short = not (self.passed or self.not_finite or self.error)
        self.stuck = fell_short and idle >= min(patience, STALLED)
        self.unfinished = fell_short and not self.stuck  # it was still making progress
        self.ended = self.unfinished and len(self.pairs) < MAX_ITER

    @property
    def outcome(self) -> str:
        count = f"iteration {len(self.pairs):,}"
        if self.passed:
            return f"converged at {count}"
        if self.not_finite:
            return f"NaN or overflow at {count}"
        if self.error:
            is_ours = isinstance(self.error, InputError)
            return "could not run" if is_ours else f"raised {type(self.error).__name__}"
        residual = f"{self.residual:.2g}" if self.residual < 1e100 else "over 1e100"
        how = "stuck" if self.stuck else f"{'ended' if self.ended else 'unfinished'} at {count}"
        return f"{how}, residual {residual}"
