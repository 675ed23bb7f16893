"""What a table asks for: the least cost or the largest profit, of shipments or of an assignment."""

from typing import NamedTuple

from sinkcore.io.problems.headings import Hint
from sinkui.live.building.notices import Notice
from sinkui.live.building.settings import Settings

GOAL = "goal"  # its name in a link


class Goal(NamedTuple):
    profit: bool = False
    one_each: bool = False

    def __str__(self) -> str:
        return "assign-" * self.one_each + ("profit" if self.profit else "cost")


_LABELS = {
    Goal(): "Least cost",
    Goal(profit=True): "Largest profit",
    Goal(one_each=True): "Assign, at least cost",
    Goal(profit=True, one_each=True): "Assign, for most profit",
}


def choose(
    settings: Settings,
    profit: Hint | None,
    assignment: Hint | None,
    *,
    guess: bool,
    can_assign: bool = True,
) -> Goal:
    """Read the goal. A heading that suggests another gets a notice, with a button.

    Args:
        settings: The page's.
        profit, assignment: The headings that suggest each, if any.
        guess: Whether a clear heading sets the default.
        can_assign: Whether to offer assignments.
    """
    goals = {str(goal): goal for goal in _LABELS if can_assign or not goal.one_each}
    usual = Goal(*(guess and bool(hint and hint.clear) for hint in (profit, assignment)))
    labels = {name: _LABELS[goal] for name, goal in goals.items()}
    help = "In an assignment each source has 1 and each target needs 1, as workers and tasks do."
    name = settings.choice(GOAL, "Goal", labels, str(usual), help=help, resets=("totals",))
    goal = goals[name]
    if profit and not goal.profit:
        words = f"“{profit.heading}” sounds like a gain, but this plan makes it least."
        better = str(goal._replace(profit=True))
        settings.warnings.append(Notice(words, "Make it largest", {GOAL: better}))
    if assignment and not goal.one_each:
        words = f"“{assignment.heading}” sounds like an assignment, but the amounts are not all 1."
        better = str(goal._replace(one_each=True))
        settings.warnings.append(Notice(words, "Give one each", {GOAL: better}))
    return goal
