"""The contracts between problems, sweeps, methods and the driver."""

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
    """One pass of a problem's dual updates, as a function of v = (column potential) / ε.

    A method for one kind of problem, such as Greenkhorn, may use more than this contract.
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
        """Improve v by up to `limit` unchecked sweeps toward `goal`; by default one update."""
        rescaled: Array = state.rescaled
        return rescaled

    def newton_step(self, state: Any, damping: float, forcing: float) -> Array:
        """A damped Newton step in v, from a linear solve of relative accuracy `forcing`."""

    def retune(self, eps: float, accuracy: float) -> None:
        """Switch to another ε, or to another relative `accuracy` of the sums."""


@runtime_checkable
class Problem(Protocol):
    """The contract of every problem that `solve` and `iterate` take."""

    eps: float

    @property
    def kind(self) -> Kind:
        """The kind of problem. A method solves only the kinds in its `takes`."""

    @property
    def mass(self) -> float:
        """The plan's approximate mass: the scale against which a residual is judged."""

    @property
    def cost_range(self) -> float:
        """The spread of the costs that can carry mass: the size against which ε is small."""

    @property
    def start(self) -> Array:
        """The starting v, which is that of a zero column potential."""

    def carry(self, v: Array, ratio: float) -> Array:
        """Convert v to the equivalent one for an ε that is `ratio` times smaller."""

    def sweep(self, eps: float | None = None, accuracy: float = EXACT) -> Sweep:
        """A new sweep at `eps`, or the problem's own, with sums of this relative `accuracy`."""


def mass_at(problem: Problem, state: State) -> float:
    """The mass against which a state's residual is judged.

    With no hard side it is the plan's own, which high costs can put far below `problem.mass`.
    """
    if problem.kind != "unbalanced":
        return problem.mass
    return max(float(state.column_sums.sum()), LEAST_MASS)


class Sketch(Protocol):
    """A coarse copy of a large problem, whose solution is a good start for the large one."""

    @property
    def problem(self) -> Problem:
        """The small problem."""

    def lift(self, state: State) -> Array:
        """The large problem's v, from a state of the small one."""

    def work(self, state: State) -> float:
        """The work of reaching and lifting `state`, in passes over the large kernel."""


@runtime_checkable
class Sketchable(Protocol):
    """A problem that offers a sketch, from which Auto then starts."""

    def sketch(self, eps: float) -> Sketch | None:
        """The sketch at `eps` or nearer the problem's own, or None if one would not help."""


class Diverged(Exception):
    """Raised inside a method that can tell it has failed; the text says why."""


class Ended(Exception):
    """Raised by a method that has no more iterates to give; the text is the run's message."""


class Method(ABC):
    """An algorithm: frozen settings and a generator of iterates, which the driver stops.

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
    advice_at_limit: ClassVar[str] = "Raise ε, or try Auto."  # for a limit that cannot be raised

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
        """The method's update on this `kind` of problem, in LaTeX."""
        return self.formula


@dataclass(frozen=True)
class Knob:
    """The label, help and slider stops with which a front end offers a method's parameter."""

    label: str
    help: str
    stops: tuple[float, ...] = ()  # none for a switch
    needs: str | None = None  # a switch that must be on for this to matter


def knob(default: Any, label: str, help: str, *stops: float, needs: str | None = None) -> Any:
    """A dataclass field that carries its `Knob`."""
    return field(default=default, metadata={"knob": Knob(label, help, stops, needs)})
