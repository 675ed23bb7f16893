import numpy as np
import pandas as pd
import pytest

from sinkcore.quantiles.guess import guess_columns
from sinkui import samples

RNG = np.random.default_rng(0)
NOISE, ORDER = RNG.random((3, 100)), RNG.permutation(100)


@pytest.mark.parametrize(
    ("table", "responses", "covariates"),
    [
        (samples.table("weather"), ["temp_max", "temp_min"], ["date"]),
        (samples.table("engel"), ["foodexp"], ["income"]),
        (
            {"PatientID": ORDER, "height": NOISE[0], "age_years": NOISE[1]},
            ["height"],
            ["age_years"],
        ),
        ({"n": range(100), "a": NOISE[0], "b": NOISE[1], "c": NOISE[2]}, ["b", "c"], ["a"]),
        ({"year": range(1900, 2000), "flow": NOISE[0]}, ["flow"], ["year"]),
        ({"country": [f"c{k}" for k in ORDER], "people": NOISE[0]}, ["people"], []),
        ({"arm": ["drug", "placebo"] * 50, "score": NOISE[0]}, ["score"], ["arm"]),
        ({"sex": ["F", "M"] * 50, "age": NOISE[0], "cm": NOISE[1]}, ["cm"], ["age", "sex"]),
        ({"height": range(58, 158), "weight": NOISE[0]}, ["weight"], ["height"]),
        ({"size": NOISE[0], "rent": NOISE[1], "survey_weight": NOISE[2]}, ["rent"], ["size"]),
        ({"flat": [1.0] * 100}, ["flat"], []),
    ],
)
def test_the_first_columns_to_try(table, responses, covariates):
    assert guess_columns(pd.DataFrame(table)) == (responses, covariates)


@pytest.mark.parametrize(
    "order", ["wage lwage hours age", "lwage wage hours age", "wage lwage hours"]
)
def test_a_response_and_its_logarithm_are_never_both_chosen(order):
    wage = np.exp(3 * NOISE[0])
    columns = {"wage": wage, "lwage": np.log(wage).round(2), "hours": NOISE[1], "age": NOISE[2]}
    responses, covariates = guess_columns(pd.DataFrame(columns)[order.split()])
    assert len({"wage", "lwage"} & {*responses, *covariates}) == 1
