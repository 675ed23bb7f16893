"""A problem from two tables of points: the user's own, or the labelled sample."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from sinkcore.io.problems import clouds, costs, roles
from sinkui.features.transport import cloud_roles
from sinkui.features.transport.chosen import FOLDED, MAX_SIZE, SIZES, Chosen
from sinkui.features.transport.cloud_roles import SIDES, TOTALS
from sinkui.features.transport.points import Batch, CloudCost, Points, Rows
from sinkui.features.transport.typed_table import TypedTable
from sinkui.live.building.files import ExampleFile
from sinkui.live.building.settings import Settings
from sinkui.live.runs.keys import Source
from sinkui.specs.replacement import Dependents
from sinkui.specs.tables import UserTable, require, upload

COSINE = "cosine"  # among the values of `power`
BATCHES_CREDIT = "The cells are simulated."
# A column's role is guessed from both files, so a new one changes the guesses of both.
_DEPENDENTS = Dependents(
    (*TOTALS, "all_rows"),
    [f"{side}_{role}" for side in SIDES for role in cloud_roles.SETTINGS.values()],
)


class Sampled(str):
    """The warning that the clouds are samples. A page that can solve all rows replaces it."""


def _table(settings: Settings, side: str, radius: float) -> UserTable | None:
    """Read one side's upload. Its example is an ellipse of this width."""
    turns = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    rows = (f"{radius * np.cos(turn):.2f},{np.sin(turn) / radius:.2f}\n" for turn in turns)
    shape = (
        "One point a row, one coordinate a column, in a table or a NumPy file. Columns of labels, "
        "names and amounts are optional."
    )
    example = ExampleFile(shape, f"{side}.csv", "x,y\n" + "".join(rows))
    file = upload(settings, side, f"{side.title()} points", example, _DEPENDENTS)
    return file.table() if file else None


def choose_cost(settings: Settings, powers: Mapping[str, str], help: str) -> CloudCost:
    """Read the cost: one of the `powers` of the distance, or the cosine."""
    with settings.group(FOLDED):
        options = {**powers, COSINE: "Cosine"}
        power = settings.choice("power", "Cost", options, help=help, buttons=True)
        help = "Give each coordinate the mean 0 and the deviation 1, over both clouds."
        standardize = settings.switch("standardize", "Standardize the coordinates", False, help)
    return CloudCost(2 if power == COSINE else int(power), power == COSINE, standardize)


def two_clouds_of(settings: Settings, cost: CloudCost) -> Chosen:
    uploads = _table(settings, "source", 1.5), _table(settings, "target", 0.7)
    users = [require(user, "two tables of points, one point a row,") for user in uploads]
    with settings.group(FOLDED):
        help = "Longer tables are subsampled."
        size = settings.size("points", "Most points", SIZES, MAX_SIZE, help)
        seed = settings.seed("Which rows a subsample takes.")
    settings.warnings += [words for user in users for words in user.doubts(settings)]
    chosen = cloud_roles.choose(settings, users)
    source, target = (
        Rows(Source(user.key, user), role, size, seed)
        for user, role in zip(users, chosen, strict=True)
    )
    settings.warnings += roles.coordinate_doubts(*chosen)
    points = Points(source, target, cost)
    problem, sides = settings.compute(points)
    said = [words for side in sides for words in side.doubts]
    sampled = [words.removesuffix(clouds.ALONE) for words in said if words.endswith(clouds.ALONE)]
    settings.warnings += [words for words in said if not words.endswith(clouds.ALONE)]
    settings.warnings += [Sampled(" ".join(sampled) + clouds.ALONE)] * bool(sampled)
    settings.warnings += costs.swamped(problem)
    if all(side.labels for side in sides) and not {*sides[0].labels} & {*sides[1].labels} - {""}:
        settings.warnings.append("No label is in both files, so no mass can stay within one.")
    editable, sizes = TypedTable.of(problem), (sides[0].total, sides[1].total)
    return Chosen(
        Source(points, problem), points.code(), editable=editable, points=points, sizes=sizes
    )


def batches(settings: Settings, cost: CloudCost) -> Chosen:
    with settings.group(FOLDED):
        seed = settings.seed()
    points = Points(Batch(0, seed), Batch(1, seed), cost)
    problem, (source, target) = settings.compute(points)
    known = Chosen(Source(points, problem), points.code(), credit=BATCHES_CREDIT, points=points)
    return replace(known, sizes=(source.total, target.total))
