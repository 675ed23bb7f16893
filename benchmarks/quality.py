"""How good color transfer is, against its baselines, on photos that the app does not ship."""

import io
import itertools
import multiprocessing
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from PIL import Image, ImageOps

import sinkcore as sc
from benchmarks import quantiles
from sinkcore.color.quality import BASELINES, Judge
from sinkui import samples
from sinkui.features.color.looks import LOOKS
from sinkui.features.color.photos import encode

SIDE = 800
MOST_PAIRS = 100
SCIKIT_IMAGE = "chelsea.png", "coffee.png", "rocket.jpg", "motorcycle_left.png", "ihc.png"
OURS: dict[str, dict[str, Any]] = {
    "Nearest sample": {"mapping": "nearest"},
    "Detail kept": {"keep_detail": True},
    **{look.label: {"tau": look.tau, **vars(look.finish)} for look in LOOKS.values()},
}
TILE = 240, 170
WORST = 5

Pair = tuple[Image.Image, Image.Image]


def pairs(folder: str | None = None, side: int = SIDE) -> list[Pair]:
    """Of the photos in a folder, or else of some of scikit-image's."""
    shipped = (Path(str(files("skimage") / "data" / name)) for name in SCIKIT_IMAGE)
    paths = sorted(Path(folder).iterdir()) if folder else shipped
    every = list(itertools.permutations([sc.read_image(path, max_side=side) for path in paths], 2))
    return [every[k] for k in np.random.default_rng(1).permutation(len(every))[:MOST_PAIRS]]


def _pictures(judge: Judge, palette: Image.Image) -> Iterator[tuple[str, Image.Image]]:
    yield "Before", judge.photo
    for name in BASELINES:
        yield name, judge.by_baseline(name)
    for name, options in OURS.items():
        yield name, sc.transfer_colors(judge.photo, palette, **options).image


def colors(folder: str | None) -> None:
    rows, tiles = [], []
    for content, palette in pairs(folder):
        judge = Judge(content, palette)
        pictures = dict(_pictures(judge, palette))
        scores = {name: judge(image) for name, image in pictures.items()}
        for name, score in scores.items():
            removed = 1 - score.distance / scores["Before"].distance
            rows.append({"picture": name, "removed": removed, **score._asdict()})
        shown = {"Palette": palette, **pictures}
        tiles.append({name: ImageOps.pad(image, TILE) for name, image in shown.items()})
    table = pd.DataFrame(rows)
    summary = table.groupby("picture", sort=False).agg(
        distance=("distance", "mean"),
        median_removed=("removed", "median"),
        removed_on_9_in_10=("removed", lambda shares: shares.quantile(0.1)),
        structure=("structure", "mean"),
        median_grain=("grain", "median"),
        worst_grain=("grain", "max"),
    )
    print(f"Over {len(tiles)} pairs:\n{summary.round(3).to_string()}")
    every = _contact_sheet([list(row.values()) for row in tiles])
    print(f"Each pair's palette, and then these pictures in this order: {every}")
    vivid = table[table.picture == "Vivid"].reset_index()
    orders = (sign * vivid[k] for k, sign in (("removed", 1), ("structure", 1), ("grain", -1)))
    worst = [
        [tiles[k][name] for k in ks for name in ("Before", "Palette", "Vivid")]
        for ks in zip(*(order.nsmallest(WORST).index for order in orders), strict=True)
    ]
    print(f"Vivid's worst by distance, structure and grain, side by side: {_contact_sheet(worst)}")


def _contact_sheet(tiles: Sequence[Sequence[Image.Image]]) -> Path:
    rows = [np.hstack([np.asarray(tile.convert("RGB")) for tile in row]) for row in tiles]
    path = Path(tempfile.mkdtemp()) / "pairs.jpg"
    Image.fromarray(np.vstack(rows)).save(path, quality=92)
    return path


def _recolor(photo: bytes, options: dict[str, Any]) -> float:
    result = sc.transfer_colors(sc.read_image(photo), samples.photo("sunset"), **options)
    encode(result.image, "PNG")
    import resource  # Windows has none, and the tests import this file

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3  # Linux counts kilobytes


def large_photo() -> None:
    samples.photo("peaks").resize((8000, 6000)).save(buffer := io.BytesIO(), "JPEG", quality=92)
    for name in "Full palette", "Nearest sample", "Detail kept":
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            peak = fresh.submit(_recolor, buffer.getvalue(), OURS[name]).result()
        print(f"48 megapixels, read, recolored and saved. {name}: {peak:.0f} MB at most.")


def main(*arguments: str) -> None:
    """Takes a folder of photos; or a table and its columns, as the part `quantiles` does."""
    if arguments and not Path(arguments[0]).is_dir():
        return quantiles.main(*arguments)
    large_photo()  # first, because a child process inherits its parent's peak
    colors(arguments[0] if arguments else None)
