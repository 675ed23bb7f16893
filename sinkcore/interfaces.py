"""What a problem owes a method, and what a method owes the driver."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal, Protocol, runtime_checkable

from sinkcore.arrays import Array
from sinkcore.state import State

Kind = Literal["balanced", "semi-relaxed", "unbalanced", "quantile", "barycenter"]
# Those with one plan. A barycenter has several and no Newton step, so a method must ask for it.
EVERY_KIND: tuple[Kind, ...] = ("balanced", "semi-relaxed", "unbalanced", "quantile")

# The relative error in a row or column sum that counts as rounding.
EXACT = 1e-14
LEAST_MASS = 1e-250  # below it, sums near the end of a float's range and lose their digits


class Sweep(Protocol):
    """All that a method for any kind of problem may use. It works on v = (column potential) / ε.

    A method for one kind, such as Greenkhorn, may use more of that kind's own sweep.
    """

    work: float = 0.0  # passes over the kernel so far
    can_hasten: bool = False  # whether `hasten` is much cheaper than as many calls
    has_newton: bool = True  # whether it has `newton_step`

    def __call__(self, v: Array, *, translate: bool = False) -> State:
        """Solve for every other dual variable. The result's `rescaled` is the paper's S(v).

        With `translate`, also add to v the best constant. That changes nothing on a balanced
        problem, and makes a relaxed one as indifferent to constants as a balanced one.
        """

    def rescale(self, state: Any) -> State:
        """The state after the column update. `state` must be the latest result of this sweep."""

    def hasten(self, state: Any, goal: float, limit: int) -> Array:
        """A v that is likely better than the state's, from up to `limit` unchecked sweeps that stop
        once the residual seems to be `goal`. Unless overridden, it is one column update."""
        rescaled: Array = state.rescaled
        return rescaled

    def newton_step(self, state: Any, damping: float, forcing: float) -> Array:
        """A damped Newton step in v, from a linear solve of relative accuracy `forcing`."""

    def retune(self, eps: float, accuracy: float) -> None:
        """Go on at another ε, or with another relative `accuracy` of the sums."""


@runtime_checkable
class Problem(Protocol):
    """What `solve` and `iterate` take."""

    eps: float

    @property
    def kind(self) -> Kind:
        """A method solves the problem if this is among its `takes`."""

    @property
    def mass(self) -> float:
        """About the mass of the plan: the size against which a residual is large or small."""

    @property
    def cost_range(self) -> float:
        """The spread of the costs that can carry mass: the size against which ε is small."""

    @property
    def start(self) -> Array:
        """v for a zero column potential."""

    def carry(self, v: Array, ratio: float) -> Array:
        """The v with the same meaning once ε has been divided by `ratio`."""

    def sweep(self, eps: float | None = None, accuracy: float = EXACT) -> Sweep:
        """A new sweep at `eps`, or the problem's own, with sums of this relative `accuracy`."""


def mass_at(problem: Problem, state: State) -> float:
    """The size against which this state's residual is large or small. With no hard side it is the
    plan's own mass, which dear costs can make any number of times less than `problem.mass`."""
    if problem.kind != "unbalanced":
        return problem.mass
    return max(float(state.column_sums.sum()), LEAST_MASS)


class Sketch(Protocol):
    """A small problem like a large one, whose solution is a good start."""

    @property
    def problem(self) -> Problem:
        """The small problem."""

    def lift(self, state: State) -> Array:
        """v for the large problem, from a state of the small one."""

    def work(self, state: State) -> float:
        """What reaching and lifting that state cost, in passes over the large kernel."""


@runtime_checkable
class Sketchable(Protocol):
    """A problem may also be this. Auto then starts from its sketch."""

    def sketch(self, eps: float) -> Sketch | None:
        """The sketch at `eps` or nearer the problem's own, or None if one would not help."""


class Diverged(Exception):
    """Raised inside a method that can tell it has failed; the text says why."""


class Ended(Exception):
    """Raised by a method that has no more iterates to give; the text is the run's message."""


class Method(ABC):
    """A frozen configuration, and a generator of iterates. The driver decides when to stop.

    A subclass sets `name`, `label`, `summary` and `formula`, and writes `steps`. It may reword
    `advice`, which ends a failed run's message, and set `takes`, the kinds of problem it solves:
    by default all but "barycenter".
    """

    name: ClassVar[str]  # in page links: never change one
    label: ClassVar[str]
    summary: ClassVar[str]
    formula: ClassVar[str]  # LaTeX
    takes: ClassVar[tuple[Kind, ...]] = EVERY_KIND
    advice: ClassVar[str] = "Raise the iteration limit or ε, or try Auto."

    @abstractmethod
    def steps(self, problem: Any, tol: float) -> Iterator[State]:
        """Yield a new state of `problem` for each iteration, without end.

        The driver will stop at the residual `tol`, so no work need be more accurate than that.
        If the caller gave none and no side is hard, it shrinks and grows with the plan's mass.
        """

    def label_for(self, kind: Kind) -> str:
        """The method's name on this `kind` of problem."""
        return self.label

    def formula_for(self, kind: Kind) -> str:
        """Its update on this `kind` of problem, in LaTeX."""
        return self.formula


@dataclass(frozen=True)
class Knob:
    """How a front end should offer one of a method's parameters."""

    label: str
    help: str
    stops: tuple[float, ...] = ()  # none for a switch
    needs: str | None = None  # a switch that must be on for this to matter


def knob(default: Any, label: str, help: str, *stops: float, needs: str | None = None) -> Any:
    """A dataclass field that carries its `Knob`."""
    return field(default=default, metadata={"knob": Knob(label, help, stops, needs)})
