"""A bad cell costs only its own row, and the note says where it is."""

import numpy as np
import pandas as pd
import pytest

import sinkcore as sc
from sinkcore.io.tables import inspect_table
from sinkcore.quantiles.scoring import score
from sinkcore.quantiles.study import Study

RNG = np.random.default_rng(0)
DAYS = pd.date_range("1960-01-01", periods=90, freq="40D")
TABLE = pd.DataFrame({"day": DAYS.strftime("%d/%m/%Y"), "x": RNG.uniform(10, 20, 90)})
TABLE["y"] = np.arange(90) + TABLE.x + RNG.normal(0, 0.1, 90)


@pytest.fixture(scope="module")
def scored():
    study = Study(TABLE, ["y"], ["day", "x"], hold_out=False)
    model = sc.fit_quantiles(TABLE[["day", "x"]], TABLE.y)

    def of(text):
        new = inspect_table(text.encode())
        found = score(study, model, new.frame, [0.5], new.lines, new.decimal)
        return found.table.iloc[:, -2:].astype(float), " ".join(found.notes)

    return of


def test_a_bad_date_is_named_by_its_line(scored):
    table, notes = scored("# new\nday,x,y\n21/03/1960,14,1\n31/02/1960,14,1\n\n21/03/60,14,1\n")
    np.testing.assert_allclose(table["quantile 0.5"], [16, np.nan, 16], atol=0.2)
    assert "is no date, such as “31/02/1960”, and no score (line 4)" in notes


def test_words_among_numbers_are_blamed_and_the_numbers_are_scored(scored):
    table, notes = scored("day;x;y\n21/03/1960;14,5;2\n21/03/1960;pending;2\n21/03/1960;pending;2")
    np.testing.assert_allclose(table["quantile 0.5"], [16.5, np.nan, np.nan], atol=0.2)
    assert "such as “pending”, and no score (lines 3, 4)" in notes
    table, notes = scored("day,x,y\n21/03/1960,14,14\n21/03/1960,14,pending\n21/03/1960,14,pending")
    assert table.count().tolist() == [3, 1] and "“pending”, and no level (lines 3, 4)" in notes


def test_dates_in_the_other_order_are_not_half_misread(scored):
    table, notes = scored("day,x,y\n03/21/1960,14,1\n02/10/1960,14,1\n")
    np.testing.assert_allclose(table["quantile 0.5"], [16, 15], atol=0.2)
    assert "month first, unlike the fitted" in notes


def test_a_table_with_nothing_to_score_says_why(scored):
    with pytest.raises(sc.InputError, match=r"No row.*“soon”.*lines 2, 3"):
        scored("day,x\nsoon,14\nlater,15\n")


def test_a_fit_blames_the_word_and_not_the_first_number():
    words = TABLE.x.round(3).astype(str).mask(TABLE.index % 3 > 0, "pending")
    with pytest.raises(sc.InputError, match="“x” must hold numbers, not 'pending'"):
        sc.fit_quantiles(None, words)
    with pytest.raises(sc.InputError, match="“x” holds numbers, but also 'pending'"):
        sc.fit_quantiles(TABLE.x.astype(str).mask(TABLE.index == 7, "pending"), TABLE.y)
    assert "on line 3" in inspect_table(words.to_csv(index=False).encode()).doubts[0]
