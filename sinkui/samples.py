"""The photos, tables and words that ship with the app. Their credits are in assets/."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
from PIL import Image

import sinkcore as sc
from sinkcore.experiments.words import Alignment
from sinkcore.io.problems import read_cloud, two_clouds
from sinkcore.io.vectors import read_dictionary
from sinkcore.transport.named import NamedProblem
from sinkui.common.paths import ASSETS

PHOTOS = {
    "peaks": "Aitzol Berasategi, CC BY 4.0",
    "sunset": "Aitzol Berasategi, CC BY 4.0",
    "dandelion": "Clemens Engelhardt, CC0",
    "autumn": "Aitzol Berasategi, CC BY 4.0",
    "stream": "Aitzol Berasategi, CC BY 4.0",
    "brushes": "Trevor “Freespace”, CC BY 4.0",
    "astronaut": "NASA, public domain",
}
WORD_PAIRS = 500
DISTRICTS = 6
ITALY_CREDIT = "Towns and populations: GeoNames (geonames.org), CC BY 4.0"
ITALY_COLUMNS = ["East of Rome (km)", "North of Rome (km)"], "Population (people)", "Town"


@cache
def photo(name: str) -> Image.Image:
    return sc.read_image(ASSETS / "photos" / f"{name}.jpg")


@cache
def table(name: str) -> pd.DataFrame:
    return sc.read_table(ASSETS / "tables" / f"{name}.csv")


@cache
def italy(power: int) -> NamedProblem:
    """The towns' people, in equal shares to the largest cities."""
    axes, people, names = ITALY_COLUMNS
    path = ASSETS / "tables" / "italy.csv"
    towns = read_cloud(path, axes, amounts=people, names=names)
    centers = read_cloud(path, axes, names=names, last_row=DISTRICTS + 1)
    problem = two_clouds(towns, centers, power)
    return replace(problem, labels=replace(problem.labels, target="Center"))


def words(count: int = WORD_PAIRS) -> Alignment:
    pairs, english, french = _word_data()
    source, target = zip(*pairs[:count], strict=True)
    return Alignment((source, english[:count]), (target, french[:count]), pairs)


@cache
def _word_data() -> tuple[list[tuple[str, str]], np.ndarray, np.ndarray]:
    pairs = read_dictionary(ASSETS / "words" / "pairs.tsv")[1:]  # the first names the languages
    with np.load(ASSETS / "words" / "vectors.npz") as vectors:
        return pairs, vectors["english"], vectors["french"]
