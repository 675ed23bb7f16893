"""The Quantiles page on clusters, short and wide tables, and tables in another order."""

import numpy as np
import pandas as pd
import pytest

from sinkcore.quantiles import synthetic
from tests.sinkcore.quantiles.test_intervals import case
from tests.sinkui.app import checked, download, handle_of, run_of, said, state_of
from tests.sinkui.features.quantiles.test_quantile_effects import SOLVER, saved, traces

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # of the copied code
OLD = dict(pair.split("=") for pair in SOLVER.split("&")) | {"hold_out": "0"}


def copied(app, table):
    names = {"table": table}
    exec(app.code[0].value, names)
    return names


def test_clusters_reach_the_errors_the_method_the_link_and_the_code(with_table):
    table = case("schools")
    table.loc[0, "school"] = None
    app = with_table(table, responses="score", covariates="program", tab="effects", rows="200")
    plain = saved(app, "Effects as CSV")
    assert "clustered" not in said(app.caption)
    app = checked(app.selectbox(key="quantiles.clusters").set_value("school").run())
    effects = saved(app, "Effects as CSV")
    assert (effects.std_error / plain.std_error).median() > 1.3
    assert "clustered by school (30 clusters)" in said(app.caption)
    assert "1 dropped for missing values (school: 1)" in said(app.caption)
    assert state_of(app).settings["quantiles"]["clusters"] == effects.clusters[0] == "school"
    np.testing.assert_allclose(copied(app, table)["effects"].high, effects.high)


def test_clusters_left_from_another_file_do_not_stop_the_fit(with_table):
    table = case("schools")
    for other in table.drop(columns="school"), table.assign(school="s00"):
        link = {"responses": "score", "covariates": "program", "tab": "effects"}
        app = with_table(other, clusters="school", **link)
        assert not app.error and saved(app, "Effects as CSV").clusters[0] == "none"


def test_a_short_table_is_fitted_with_a_warning(with_table):
    link = {"responses": "loss", "covariates": "flow,temperature,acid", "tab": "effects"}
    app = with_table(case("short_table"), **link)
    median = saved(app, "Effects as CSV").query("level == 0.5")
    np.testing.assert_allclose(median.effect, [0.833, 1.027, -0.208], atol=5e-4)
    assert "21 rows are few for 4 coefficients" in said(app.warning)
    assert "widest interval: to" in saved(app, "Curves as CSV")
    assert "The widest that these rows give" in traces(app)
    contours = saved(app, "Contours as CSV").groupby("contour level").warning.first()
    assert pd.isna(contours[0.5]) and "at most about 77%" in contours[0.9]


def test_a_rare_group_is_named_on_the_page_and_in_the_files(with_table):
    table, rare = case("rare_site"), "Too few rows have “site” = c (3 rows)"
    link = {"responses": table.columns[-1], "covariates": "site", "tab": "effects"}
    app = with_table(table, **link)
    assert said(app.warning).count(rare) == 1 and "Reference categories" not in said(app.warning)
    assert rare in saved(app, "Effects as CSV").warnings[0]
    assert b"c (3 rows)" in download(app, "Effects as LaTeX")["data"]
    app = with_table(table, reference="site:c", **link)
    assert "Every other “site” is compared with c" in said(app.warning)


def test_numbered_schools_are_not_the_first_covariate(with_table):
    table = case("schools").assign(school=lambda rows: 101 + pd.factorize(rows.school)[0])
    assert "school" not in handle_of(with_table(table)).spec.rows.covariates


def test_a_short_table_of_frequencies_is_counted(with_table):
    table = pd.DataFrame({"children": range(6), "freq": [400, 700, 900, 350, 0, 30]})
    app = with_table(table)
    assert "all 2,380 rows. Each row of the table counts as often as “freq”" in said(app.caption)
    assert not app.warning
    levels = saved(app, "Rows with their levels")["quantile level"]
    assert len(levels) == 6 and levels[2] == 0.5 and np.isnan(levels[4])
    assert copied(app, table)["model"].quantile([0.1, 0.45, 0.9]).tolist() == [[0, 1, 3]]
    app = checked(app.toggle(key="quantiles.counts").set_value(False).run())
    assert "5 rows are few" in said(app.warning)


def test_only_an_older_link_draws_rows_by_position(with_table):
    table, columns = synthetic.growth(300), {"responses": "y1", "covariates": "x", "rows": "200"}

    def dual(frame, **link):
        return run_of(with_table(frame, **link | columns)).tracks[0].last("dual")

    assert dual(table) == dual(table[::-1]) == dual(table, **OLD, legacy="0")
    assert dual(table, **OLD) != dual(table[::-1], **OLD)


def test_with_many_covariates_the_player_has_one_of_their_sliders(with_table):
    names = [f"v{k}" for k in range(12)]
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(90, 13)), columns=[*names, "y"])
    app = with_table(
        table, responses="y", covariates=",".join(names), along="v3", curves="straight"
    )
    declared = handle_of(app).setup.declared
    assert [name for name in names if declared[f"at.{name}"].group == "player"] == ["v3"]
    assert "Each number enters as a straight line. Fitting all 90 rows" in said(app.caption)
