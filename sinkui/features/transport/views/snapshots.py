"""What is kept of a transport run's states, for pictures."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

import sinkcore as sc
from sinkcore.arrays import Array, Indices
from sinkcore.transport.classes import Classes, LabelScores
from sinkcore.transport.named import NamedProblem
from sinkcore.transport.state import TransportState
from sinkui.common.figures import ViewChange
from sinkui.features.transport.views import units
from sinkui.features.transport.views.move import MoveView
from sinkui.views import heat

MAX_LINES = 450
PRINCIPAL_AXES = "First principal component", "Second principal component"

Mover = Callable[[Array], ViewChange]  # from a whole plan to its frame of the Move view
Pricer = Callable[[Array], float]  # and to its cost


@dataclass(frozen=True)
class Reduced:
    """A plan, reduced to what can be seen of it."""

    shades: heat.Shades
    rows: Array
    columns: Array
    largest: Indices  # flat indices of the largest entries, in order of index
    masses: Array
    moving: ViewChange | None
    cost: float | None
    labels: LabelScores | None = None


@dataclass(frozen=True)
class Snapshot:
    f: Array
    g: Array
    eps: float
    plan: Reduced | None  # None if the potentials give it: then it is built only when drawn
    # In a run of half steps, the side that has just been fixed; None before the first.
    fixed: Literal["rows", "columns"] | None = "columns"


def snapshot(state: sc.State, *how: Any) -> Snapshot:
    """A state's snapshot. `how` goes to `reduced`, if the potentials do not give its plan."""
    plan = None if type(state) is TransportState else reduced(state.build_plan(), *how)
    return Snapshot(state.f, state.g, state.eps, plan, "columns" if state.halfway else "rows")


def in_plane(example: NamedProblem) -> NamedProblem:
    """The example as it is drawn: with over two coordinates, in their principal plane."""
    if (plane := example.plane) is None:
        return example
    labels = replace(example.labels, axes=PRINCIPAL_AXES)
    return replace(example, x=plane.x, y=plane.y, labels=labels)


class Summarizer:
    """Takes the snapshots of a run on this example, for all of the plan's tabs."""

    def __init__(self, example: NamedProblem) -> None:
        move = MoveView.of(in_plane(example))
        self._how = move.draw if move else None, partial(units.plan_cost, example), example.classes

    def reduced(self, plan: Array) -> Reduced:
        return reduced(plan, *self._how)

    def __call__(self, state: sc.State) -> Snapshot:
        if state.iteration:
            return snapshot(state, *self._how)
        # No step has been taken, so there are no prices yet.
        return Snapshot(0 * state.f, 0 * state.g, state.eps, self.reduced(state.build_plan()), None)


def reduced(
    plan: Array,
    mover: Mover | None = None,
    pricer: Pricer | None = None,
    classes: Classes | None = None,
) -> Reduced:
    flat = plan.ravel()
    largest = np.arange(flat.size)
    if flat.size > MAX_LINES:
        # Single precision is plenty to rank by; the ramp breaks ties, which slow a partition.
        noisy = flat.astype(np.float32) + np.linspace(0, 1e-20, flat.size, dtype=np.float32)
        largest = np.sort(np.argpartition(noisy, -MAX_LINES)[-MAX_LINES:])
    rows, columns = plan.sum(axis=1), plan.sum(axis=0)
    moving, cost = mover(plan) if mover else None, pricer(plan) if pricer else None
    labels = classes.scores(plan) if classes else None
    return Reduced(heat.shades(plan), rows, columns, largest, flat[largest], moving, cost, labels)
