"""What links of versions 1 to 3 take for granted of a transport problem."""

from sinkui.features.transport.goals import GOAL, Goal
from sinkui.features.transport.uploaded_costs import LAYOUT
from sinkui.specs.replacement import SEEN


def migrate_problem(link: dict[str, str]) -> None:
    """A link that lists a cost file's settings keeps the least cost, and is asked for no marks."""
    has_file = link.get("problem") == "cost" and "matrix" in link
    listed = has_file and ("eps" in link or "matrix_header" in link)
    if listed and f"matrix_{SEEN}" not in link and GOAL not in link:
        link[GOAL] = str(Goal())
        link.setdefault(LAYOUT, "auto")
