"""The docs' code for writing an algorithm, run as it is written."""

import re
import shutil
import subprocess
import sys
from functools import cache, partial
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from skimage.color import deltaE_cie76, rgb2lab

import sinkcore as sc
from sinkui.common.figures import GREY, nth_color
from tests import oracle
from tests.sinkcore.homework.students import SCALING, written

ROOT = Path(__file__).parents[3]


def block(page, heading, language="python"):
    section = (ROOT / page).read_text("utf-8").split(f"## {heading}\n")[1]
    return re.search(rf"```{language}\n(.*?)```", section, re.DOTALL)[1]


@cache
def functions():
    exec(block("docs/algorithms.md", "Your own algorithm"), names := {})
    return names


@pytest.mark.parametrize(
    ("name", "keywords", "method", "taus"),
    [
        ("sinkhorn", {}, sc.Sinkhorn(), {}),
        ("sr_sinkhorn", {}, sc.Sinkhorn(), {"tau_a": 0.2}),
        ("acc_sinkhorn", {}, sc.AccSinkhorn(), {}),
        ("acc_sinkhorn", {"mu0": 0.2, "m0": 2}, sc.AccSinkhorn(0.2, 2), {}),
    ],
)
def test_the_functions_give_the_engines_iterates(name, keywords, method, taus):
    problem = sc.Transport(*oracle.clouds(11, 7), 0.01, **taus)
    theirs = sc.iterate(problem, partial(functions()[name], **keywords))
    for count, (one, other) in enumerate(zip(theirs, sc.iterate(problem, method), strict=True)):  # noqa: B007
        np.testing.assert_allclose(np.r_[one.f, one.g], np.r_[other.f, other.g], atol=1e-11)
    assert count > 20 and one.status == "converged"


def test_the_report_is_the_one_that_is_printed():
    assert (
        block("docs/algorithms.md", "Your own algorithm", "text")
        == f"{sc.check(written(SCALING))}\n"
    )


@pytest.mark.slow
def test_a_method_can_be_built_in(tmp_path):
    for package in "sinkcore", "sinkui":
        shutil.copytree(ROOT / package, tmp_path / package)
    methods = tmp_path / "sinkcore" / "methods"
    (methods / "damped.py").write_text(block("CONTRIBUTING.md", "Adding an algorithm"), "utf-8")
    listing = (methods / "__init__.py").read_text("utf-8").rstrip().removesuffix(")")
    imported = "from sinkcore.methods.damped import DampedSinkhorn\nfrom sinkcore.methods.green"
    listing = listing.replace("from sinkcore.methods.green", imported) + "    DampedSinkhorn,\n)\n"
    (methods / "__init__.py").write_text(listing, "utf-8")
    trial = """
import sinkcore as sc
from sinkcore.methods import METHODS
from sinkui.common.figures import method_color
assert METHODS[-1].name == "damped"
assert sc.solve(sc.Transport([[0, 1], [1, 0.5]], eps=0.5), METHODS[-1]()).converged
assert len({method_color(method) for method in METHODS}) == len(METHODS) > 10
"""
    subprocess.run([sys.executable, "-c", trial], cwd=tmp_path, check=True)


def test_later_colors_are_as_far_apart_as_the_palettes():
    colors = [GREY, *map(nth_color, range(16))]
    lab = rgb2lab(np.array([list(bytes.fromhex(color[1:])) for color in colors]) / 255)
    closest = [min(deltaE_cie76(*two) for two in combinations(lab[:n], 2)) for n in (11, 17)]
    assert closest[1] == closest[0] > 15
