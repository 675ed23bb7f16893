import io
import re

import numpy as np
import pandas as pd
from playwright.sync_api import expect


def test_the_weather_opens_with_its_verdict_in_view_and_a_date_slider(open_tab):
    tab = open_tab("/quantiles")
    expect(tab.page.get_by_text("held-out rows are inside")).to_be_in_viewport()
    tab.scrub(1)
    assert tab.player.locator(".textpoint").all_text_contents() == ["50%", "80%", "90%"]
    tab.sees("Coverage by date, time of year")
    run = tab.data("run")

    def warmest():
        tab.idle()
        tab.settle()
        return tab.plots("Math.max(...p.data.findLast(t => t.fill)?.x ?? [])")[0]

    july, ends = warmest(), []
    for key, shown in ("Home", "1 Jan"), ("End", "31 Dec"):
        scene = tab.data("scene")
        tab.nudge("date", key)
        tab.until_not("scene", scene)
        tab.sees(f"Near {shown}")
        ends.append(warmest())
    tab.page.wait_for_url("**at.date=2000-12-31*")
    assert tab.data("run") == run
    assert abs(ends[0] - ends[1]) < 0.3 and ends[0] < 17 < 30 < july


def test_a_download_while_the_date_plays_is_of_the_date_on_screen(open_tab):
    tab = open_tab("/quantiles?rows=500&dates=year&curves=2&show=result&at.date=2000-12-01")
    tab.until("loaded", "true")
    date = tab.player.locator(".DateSlider")
    tab.stop_the_clock()
    tab.player.locator(".sl-slider button").click()
    tab.let_pass(2)
    expect(date).to_have_value(re.compile("Feb|Mar|Apr|May"))
    contours = pd.read_csv(io.BytesIO(tab.download("Contours as CSV")))
    assert set(contours["date (time of year)"]) == {date.input_value()} != {"1 Dec"}


def test_an_outlier_is_marked_and_pointing_at_it_names_it(open_tab):
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(size=(200, 3)).round(3), columns=["age", "a", "b"])
    table.insert(0, "town", [f"<i>Town</i> {k}" for k in range(200)])
    table.loc[41, "b"] = 5_000
    tab = open_tab("/quantiles?data=own&outliers=0.99&show=result")
    tab.upload("Table file", "towns.csv", table.to_csv(index=False).encode())
    expect(tab.page.get_by_role("combobox", name="Responses")).to_be_in_viewport()
    tab.sees("held-out rows are inside")
    tab.idle()
    tab.scrub(1)
    tab.sees("1 far row is off the chart")
    rings = tab.player.locator('.point[style*="fill: none"]')
    top = min((ring.bounding_box() for ring in rings.all()), key=lambda box: box["y"])
    tab.page.mouse.move(top["x"] + top["width"] / 2, top["y"] + top["height"] / 2 + 2, steps=3)
    expect(tab.player.locator(".hovertext")).to_contain_text("<i>Town</i> 41, row 42")


def test_effects_are_saved_and_a_second_table_is_scored(open_tab):
    link = "responses=temp_max&covariates=date,wind,temp_min&rows=500&show=result"
    tab = open_tab(f"/quantiles?{link}", size=(1280, 800))
    tab.until("loaded", "true")
    assert tab.box(tab.page.get_by_role("slider", name="date"))["width"] > 120
    tab.page.get_by_text("Effects", exact=True).click()
    tab.sees("Effect of wind")
    assert b"\\begin{tabular}" in tab.download("Effects as LaTeX")
    tab.page.get_by_text("Score new rows").click()
    new = b"date,wind,temp_min,temp_max\n2020-07-15,3,14,45\n2020-01-15,3,,8\n"
    tab.upload("A table with the same columns", "new.csv", new)
    tab.sees("1 of 2 new rows are scored")
    scored = pd.read_csv(io.BytesIO(tab.download("New rows, scored")))
    assert scored["quantile level"][0] == 1 and 22 < scored["quantile 0.5"][0] < 29
