"""How good the answers are: color transfer against its baselines, and quantile coverage.

`python -m benchmarks quality TABLE y1,y2 x1,x2` gives the coverage on a table of your own.
"""

import io
import itertools
import multiprocessing
import resource
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

import sinkcore as sc
from sinkcore.arrays import Array
from sinkcore.color.quality import PaletteDistance
from sinkcore.quantiles import synthetic
from sinkcore.quantiles.study import Study
from sinkui import samples
from sinkui.inputs.photos import encode

LEVELS = 0.5, 0.8, 0.9


def colors() -> None:
    rows = []
    for content, palette in itertools.permutations(map(samples.photo, samples.PHOTOS), 2):
        distance = PaletteDistance(palette)
        row = distance.baselines(content)
        for mapping in "smooth", "nearest":
            row[mapping] = distance.to_image(
                sc.transfer_colors(content, palette, mapping=mapping).image
            )
        rows.append(row)
    table = pd.DataFrame(rows)
    wins = (table.smooth < table[["Reinhard", "Histograms"]].min(axis=1)).sum()
    print(f"Mean distance to the palette over {len(table)} pairs:", table.mean().round(3).to_dict())
    print(f"The default beats both baselines on {wins} of them.")


def _recolor(photo: bytes, mapping: str) -> float:
    result = sc.transfer_colors(sc.read_image(photo), samples.photo("sunset"), mapping=mapping)
    encode(result.image, "PNG")
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3  # Linux counts kilobytes


def large_photo() -> None:
    samples.photo("peaks").resize((8000, 6000)).save(buffer := io.BytesIO(), "JPEG", quality=92)
    for mapping in "smooth", "nearest":
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
            peak = fresh.submit(_recolor, buffer.getvalue(), mapping).result()
        print(f"48 megapixels, read, recolored ({mapping}) and saved: {peak:.0f} MB at most.")


def _coverage(name: str, table: pd.DataFrame, responses: list[str], covariates: list[str]) -> None:
    """Averaged over three random splits."""
    found: dict[bool, list[pd.Series]] = {True: [], False: []}
    for seed in range(3):
        study = Study(table, responses, covariates, 2_000, seed)
        for calibrate, splits in found.items():
            model = sc.fit_quantiles(*study.split(study.fitted), calibrate=calibrate)
            splits.append(study.coverage(model, LEVELS).held_out)
    means = (np.mean(splits, axis=0) for splits in found.values())
    shares = " | ".join(", ".join(f"{share:.3f}" for share in mean) for mean in means)
    print(f"| {name} | {len(responses)} | {len(covariates)} | {shares} |", flush=True)


def coverage() -> None:
    print("\n| Data | Responses | Covariates | Default | Not calibrated |\n|---|---|---|---|---|")
    _coverage("Banana", synthetic.banana(7_000), ["y1", "y2"], ["x"])
    rng = np.random.default_rng(0)
    noises: dict[str, Callable[..., Array]] = {
        "Gaussian": rng.normal,
        "Log-normal": rng.lognormal,
        "Uniform": rng.uniform,
    }
    for name, noise in noises.items():
        for d, k in itertools.product((1, 2, 3), (0, 2, 10) if name == "Gaussian" else (10,)):
            x = rng.normal(size=(7_000, k))
            y = x @ rng.normal(size=(k, d)) + noise(size=(7_000, d)) @ rng.normal(size=(d, d))
            table = pd.DataFrame(np.hstack([y, x])).rename(columns=str)
            _coverage(name, table, list(table.columns[:d]), list(table.columns[d:]))


def main(path: str = "", responses: str = "", covariates: str = "") -> None:
    if path:
        names = [name for name in covariates.split(",") if name]
        return _coverage(path, sc.read_table(path), responses.split(","), names)
    colors()
    large_photo()
    coverage()
