"""The photos, tables and words that ship with the app. Their credits are in assets/."""

from functools import cache

import numpy as np
import pandas as pd
from PIL import Image

import sinkcore as sc
from sinkcore.experiments.words import Alignment
from sinkcore.io import problems
from sinkcore.io.vectors import read_dictionary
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
ITALY_CREDIT = "Towns and populations: GeoNames (geonames.org), CC BY 4.0"


@cache
def photo(name: str) -> Image.Image:
    return sc.read_image(ASSETS / "photos" / f"{name}.jpg")


@cache
def table(name: str) -> pd.DataFrame:
    return sc.read_table(ASSETS / "tables" / f"{name}.csv")


italy = cache(problems.italy)  # code that the app once offered imports it from here


def words(count: int = WORD_PAIRS) -> Alignment:
    pairs, english, french = _word_data()
    source, target = zip(*pairs[:count], strict=True)
    return Alignment((source, english[:count]), (target, french[:count]), pairs)


@cache
def _word_data() -> tuple[list[tuple[str, str]], np.ndarray, np.ndarray]:
    pairs = read_dictionary(ASSETS / "words" / "pairs.tsv")[1:]  # the first names the languages
    with np.load(ASSETS / "words" / "vectors.npz") as vectors:
        return pairs, vectors["english"], vectors["french"]
