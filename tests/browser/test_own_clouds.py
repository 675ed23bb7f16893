"""Labelled arrays in the Playground, in a browser."""

import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect


def cells(seed, rows):
    labels = np.arange(rows) % 3
    points = 4 * np.eye(3, 12)[labels] + np.random.default_rng(seed).normal(size=(rows, 12))
    np.savez(file := io.BytesIO(), X=points, y=labels)
    return file.getvalue()


def test_eps_is_typed_in_own_units_on_a_sample_and_kept_for_all_rows(open_tab):
    tab = open_tab("/playground?problem=points&show=result&points=100")
    for seed, side in enumerate(["Source", "Target"]):
        tab.upload(f"{side} points", f"{side}.npz", cells(seed, 300 + seed))
        tab.has_read(f"{side}.npz")
    tab.sees("of the variance; the cost uses all 12 coordinates")
    own, share = (tab.player.get_by_role("textbox", name=n) for n in ("own units", "Type"))
    scale = float(own.input_value()) / 0.005
    own.fill("1e-9")
    own.press("Enter")
    tab.sees("The smallest ε is")
    tab.idle()
    for value in "2", "1.5":
        run = tab.data("run")
        own.fill(value)
        own.press("Enter")
        tab.until_not("run", run)
        tab.idle()
        assert float(share.input_value()) == pytest.approx(float(value) / scale, rel=1e-3)
    tab.press("Solve all rows")
    tab.sees("Of all 300 × 301 rows")
    expect(own).to_have_value("1.5")
    found = pd.read_csv(io.BytesIO(tab.download("Target with predicted labels")))
    assert len(found) == 301 and (found["Predicted label"] == found["y"]).mean() > 0.95

    tab.page.get_by_text("Python that repeats this run").click()
    tab.page.get_by_role("radio", name="OTT-JAX").click()
    expect(tab.page.get_by_test_id("stCode")).to_contain_text("LinearProblem")
    tab.page.keyboard.press("Escape")
    tab.choose("y", "Unused")
    tab.sees("All 300 × 301 rows. A line")
