"""Two sample problems. The data's credits are in the app's assets/CREDITS.md."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from sinkcore.io.problems.clouds import Cloud, read_cloud, two_clouds
from sinkcore.io.problems.roles import Roles
from sinkcore.transport.named import NamedProblem

ITALY = Path(__file__).with_name("data") / "italy.csv"
DISTRICTS = 6
CELL_TYPES, GENES, CELLS_A_TYPE = ("Type A", "Type B", "Type C", "Type D"), 10, 40


def italy(power: float = 2) -> NamedProblem:
    """The people of 87 Italian towns, to go in equal shares to the six largest cities.

    The places and populations are from GeoNames, CC BY 4.0.

    Args:
        power: 2 for the cost |x − y|², and 1 for |x − y|.

    Returns:
        A `NamedProblem`, in people and kilometers.
    """
    axes = ["East of Rome (km)", "North of Rome (km)"]
    towns = read_cloud(ITALY, axes, amounts="Population (people)", names="Town")
    centers = read_cloud(ITALY, axes, names="Town", last_row=DISTRICTS + 1)
    problem = two_clouds(towns, centers, power)
    return replace(problem, labels=replace(problem.labels, target="Center"))


def two_batches(seed: int = 0) -> tuple[Cloud, Cloud]:
    """Two batches of simulated cells, with ten genes and their types as labels.

    The second batch is shifted, and lacks the last of the first's four types.

    Args:
        seed: The seed of the cells' noise.

    Returns:
        The source and the target, for `two_clouds`.
    """
    rng, roles = np.random.default_rng(seed), Roles(_numbered("gene", GENES), labels="type")
    centers = np.zeros((len(CELL_TYPES), GENES))
    centers[:, :2] = (0, 0), (4, 0), (8, 0), (4, 16)

    def batch(types: int, shift: float) -> Cloud:
        kinds = np.repeat(np.arange(types), CELLS_A_TYPE)
        points = centers[kinds] + rng.normal(0, 0.5, (len(kinds), GENES))
        points[:, 0] += shift
        labels, names = tuple(CELL_TYPES[k] for k in kinds), _numbered("cell", len(kinds))
        return Cloud(roles, points, None, names, [], labels, np.arange(len(kinds)), len(kinds))

    return batch(4, 0.0), batch(3, 2.4)


def _numbered(word: str, count: int) -> tuple[str, ...]:
    return tuple(f"{word} {k}" for k in range(1, count + 1))
