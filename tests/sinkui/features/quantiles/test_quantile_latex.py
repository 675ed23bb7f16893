"""The LaTeX table compiles with any names, and stays within its pages."""

import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

from sinkcore.quantiles import effects
from sinkui.features.quantiles.views import effects as view

PLAIN = ["Größe", "µg/m³ at 20 °C in €", "ΔT ≥ 5", "how_satisfied_are_you_with_the_service_" * 3]
OTHER = ["Dąbrowa", "Việt Nam", "ηλικία", "возраст", "年齢"]


def table(names, responses):
    levels = effects.usual_levels(len(responses))
    found = effects.table(
        names, responses, levels, np.full(len(names * len(responses)) * len(levels), -12.3)
    )
    found = found.assign(std_error=0.5, low=-13.3, high=-11.3)
    return view.latex(view.Effects(found, pd.DataFrame(1.0, names, responses), 0.95, "Effects."))


def test_the_file_asks_for_fonts_only_if_a_name_needs_them():
    plain, other = table(PLAIN, ["y"]), table(OTHER, ["y"])
    assert "needs no package" in plain and "usepackage" not in plain
    assert "need XeLaTeX or LuaLaTeX" in other and r"\othertext{возраст}" in other


def test_a_long_table_is_cut_into_pages_and_loses_no_row():
    written = table([f"x{k}" for k in range(20)], ["y", "z"])
    assert written.count("$-12.30{}^*$") == 20 * 9 * 2
    assert max(page.count(r"\\") for page in written.split(r"\begin{table}")) < 45


@pytest.mark.slow
@pytest.mark.parametrize("engine", ["pdflatex", "xelatex"])
def test_it_compiles_alone_and_in_a_paper(engine, tmp_path):
    if not shutil.which(engine):
        pytest.skip(f"needs {engine}")
    files = {
        "one": table(PLAIN + OTHER, ["Einkommen €"]),
        "two": table(PLAIN + OTHER, ["давление", "systolic_blood_pressure_at_baseline"]),
        "paper": r"\documentclass{article}\begin{document}\input{one}\input{two}\end{document}",
    }
    for name, content in files.items():
        (tmp_path / f"{name}.tex").write_text(content, encoding="utf-8")
    for name in "two", "paper":
        command = [engine, "-interaction=nonstopmode", name]
        subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
        log = (tmp_path / f"{name}.log").read_text(encoding="utf-8", errors="replace")
        assert not re.findall("Overfull|Float too large|Missing character", log)
