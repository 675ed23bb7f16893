"""What each upload should look like: a sentence, and a small file that works."""

from dataclasses import dataclass

import numpy as np

from sinkui.common.paths import ASSETS


@dataclass(frozen=True)
class Example:
    shape: str
    file_name: str
    text: str
    is_table: bool = True


def _cloud(file_name: str, radius: float) -> Example:
    turns = np.linspace(0, 2 * np.pi, 40, endpoint=False)
    rows = (f"{radius * np.cos(turn):.2f},{np.sin(turn) / radius:.2f}\n" for turn in turns)
    shape = "One point a row, one coordinate a column. Columns of names and amounts are optional."
    return Example(shape, file_name, "x,y\n" + "".join(rows))


def _vectors(file_name: str, text: str) -> Example:
    shape = "A word and its numbers on each line. The first line, with the two counts, is optional."
    return Example(shape, file_name, text, is_table=False)


# By the name of the upload.
TABLES = {
    "table": Example(
        "One observation a row, under a row of names. Responses are numbers; covariates may also "
        "be categories.",
        "penguins.csv",
        (ASSETS / "tables" / "penguins.csv").read_text(encoding="utf-8"),
    ),
    "matrix": Example(
        "One source a row and one target a column, with the supplies in a last column and the "
        "demands in a last row. Names and amounts are optional, and inf forbids a route. A list of "
        "routes works too: from, to, cost. In any other layout, you mark the cells.",
        "costs.csv",
        "Depot \\ Site (€),School,Clinic,Market,Station,Supply (tonnes)\n"
        "North,2,7,5,9,35\nEast,6,1,4,inf,20\nSouth,8,5,2,3,45\nDemand,22,31,28,19,100\n",
    ),
    "source": _cloud("source.csv", 1.5),
    "target": _cloud("target.csv", 0.7),
}
WORDS = {
    "source": _vectors(
        "en.vec", "4 3\nsun 0.9 0.1 0.2\nmoon 0.7 0.6 0.1\ndog 0.1 0.2 0.9\ncat 0.1 0.6 0.8\n"
    ),
    "target": _vectors(
        "de.vec", "4 3\nHund 0.2 0.3 0.9\nKatze 0.2 0.7 0.7\nMond 0.6 0.6 0.2\nSonne 0.9 0.3 0.1\n"
    ),
    "dictionary": Example(
        "A word and its translation on each line. A word may have several lines.",
        "en-de.txt",
        "sun Sonne\nmoon Mond\ndog Hund\ncat Katze\n",
        is_table=False,
    ),
}


def find(page: str, picker: str) -> Example | None:
    return (WORDS if page == "words" else TABLES).get(picker)
