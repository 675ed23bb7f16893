"""The problem that a link's settings and files make."""

from dataclasses import dataclass
from typing import Any

from sinkcore.examples import Example
from sinkcore.transport.named import NamedProblem, Totals
from sinkui.features.transport.drawing import Drawing
from sinkui.features.transport.typed_table import TypedTable
from sinkui.features.transport.views import units
from sinkui.live.runs.keys import Source

FOLDED = "more.data"  # the group of the controls that are seldom changed
MAX_SIZE = 500
SIZES = 4, 8, 16, 32, 64, 100, 150, 200, 300, MAX_SIZE


@dataclass(frozen=True)
class Chosen:
    example: Source[Example]
    code: str  # Python that sets `example`
    edited: Drawing | TypedTable | None = None  # if it is being edited
    editable: Drawing | TypedTable | None = None  # if it could be
    credit: str = ""
    totals: Totals | None = None  # how unequal totals are treated

    @property
    def eps_note(self) -> str:
        """For the help of ε: what it is in the problem's own units."""
        if not isinstance(problem := self.example.value, NamedProblem):
            return "; the largest cost is 1"
        one, hundredth = (units.cost(problem, share * problem.scale) for share in (1, 0.01))
        scale = f"the {problem.noun}s' scale"
        return f". It is a share of {scale}: 1 stands for {one}, and 0.01 for {hundredth}"


def keywords(options: dict[str, Any]) -> str:
    """More arguments for a call in `Chosen.code`. They are literals, so no name can become code."""
    return "".join(f", {name}={value!r}" for name, value in options.items())
