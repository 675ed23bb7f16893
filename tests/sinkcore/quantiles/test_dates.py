import datetime as dt

import numpy as np
import pandas as pd
import pytest

import sinkcore as sc
from sinkcore.quantiles import dates
from sinkcore.quantiles.study import Study

DAYS = pd.Series(pd.date_range("2023-11-20", periods=90), name="day")
PRICE = 10 + 0.1 * np.arange(90) + np.random.default_rng(0).normal(0, 0.3, 90)


def read(values, day_first=None):
    column = pd.Series(values, name="when")
    assert dates.looks_like_dates(column)
    calendar = dates.calendar_of(column, day_first)
    return list(pd.DatetimeIndex(dates.moments(calendar.days(column)))), calendar.doubt


@pytest.mark.parametrize(
    "style",
    [
        *("%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d.%m.%y", "%m/%d/%y"),
        *("%y-%m-%d", "%d-%b-%y", "%d %B %Y", "%b %d, %Y", "%A, %B %d, %Y", "%d%b%Y"),
        *("%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S+01:00", "%m/%d/%Y %I:%M %p", " %Y.%m.%d "),
    ],
)
def test_dates_as_people_type_them(style):
    assert read(DAYS.dt.strftime(style))[0] == list(DAYS)


@pytest.mark.parametrize(
    "column",
    [
        DAYS,
        DAYS.dt.date,
        DAYS.dt.tz_localize("Asia/Tokyo"),
        DAYS.dt.to_period("D"),
        DAYS.dt.strftime("%Y%m%d").astype(int),
        DAYS.astype("datetime64[s]"),
        DAYS.astype(str).astype("category"),
    ],
    ids=lambda column: str(column.dtype),
)
def test_a_date_is_a_trend_however_it_is_stored(column):
    model = sc.fit_quantiles(column, PRICE)
    first, later = model.quantile(0.5, {"day": ["2023-12-01", dt.date(2024, 1, 20)]})
    assert (later - first) / 50 == pytest.approx(0.1, abs=0.005)
    assert model.contains(0.9, column, PRICE).mean() == pytest.approx(0.9, abs=0.05)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        *(("2024-03", "2024-03-01"), ("Mar 2024", "2024-03-01"), ("Mar-24", "2024-03-01")),
        *(("2024M03", "2024-03-01"), ("2024 Q2", "2024-04-01"), ("Q2 2024", "2024-04-01")),
        *(("03/2024", "2024-03-01"), ("3rd March 2024", "2024-03-03"), ("29 Feb", "2000-02-29")),
        *(("14:30", "1970-01-01 14:30"), ("2:30 pm", "1970-01-01 14:30")),
        *(
            ("1850-06-01", "1850-06-01"),
            ("15/6/1850", "1850-06-15"),
            ("Sept 5, 2024", "2024-09-05"),
        ),
    ],
)
def test_months_quarters_and_times(typed, meant):
    assert read([typed]) == ([pd.Timestamp(meant)], "")


@pytest.mark.parametrize(
    "values",
    [["May", "June"], ["Mark 12", "Marta 7"], ["1-2", "3-4"], ["p1", "p2"], [20240199, 20240101]],
)
def test_other_things_are_not_dates(values):
    assert not dates.looks_like_dates(pd.Series(values))


def test_an_ambiguous_day_and_month_is_a_doubt_that_an_option_settles():
    months = pd.Series(pd.date_range("2020-01-01", periods=48, freq="MS"), name="month")
    for style in "%d/%m/%Y", "%m/%d/%Y":
        found, doubt = read(months.dt.strftime(style))
        assert found == list(months) and "1 Feb 2020, but could be 2 Jan 2020" in doubt
    typed = months.dt.strftime("%d/%m/%Y")
    with pytest.warns(UserWarning, match="day_first"):
        sc.fit_quantiles(typed, PRICE[:48])
    found, doubt = read(typed, day_first=False)
    assert found[1] == pd.Timestamp("2020-01-02") and not doubt
    assert not read(DAYS.dt.strftime("%m/%d/%Y"))[1]


@pytest.mark.parametrize("bad", ["soon", "31/02/2024", "12/25/2023"])
def test_a_value_that_does_not_fit_is_named(bad):
    typed = DAYS.dt.strftime("%d/%m/%Y")
    typed[40] = bad
    with pytest.raises(sc.InputError, match=f"“day” holds dates, but “{bad}”"):
        sc.fit_quantiles(typed, PRICE)


def test_rows_left_out_of_the_fit_still_tell_day_from_month():
    typed = [f"{month:02}/{day:02}/2024" for month in range(1, 13) for day in range(1, 13)]
    table = pd.DataFrame({"day": [*typed, "12/13/2024"], "y": np.sin(np.arange(145))})
    study = Study(table, ["y"], ["day"], limit=30)
    assert 144 not in study.fitted.index and not study.calendars["day"].doubt
    assert study.complete.day[1] == pd.Timestamp("2024-01-02")


def test_a_few_dates_are_still_categories_unless_asked():
    x = DAYS[np.arange(90) % 3].astype(str).to_frame().reset_index(drop=True)
    assert sc.fit_quantiles(x, PRICE).notes == []
    assert "trend" in sc.fit_quantiles(x, PRICE, dates="trend").notes[0]


@pytest.mark.parametrize(("cycle", "step", "period"), [("year", "D", 365.25), ("day", "h", 24)])
@pytest.mark.slow
def test_a_cycle_is_found_and_wraps_around(cycle, step, period):
    when = pd.Series(pd.date_range("2020-01-01", periods=1_100, freq=step), name="when")
    wave = 5 * np.cos(2 * np.pi * np.arange(1_100) / period)
    y = wave + np.random.default_rng(0).normal(size=1_100)
    for options in {"curves": "auto"}, {"dates": cycle}:
        model = sc.fit_quantiles(when, y, **options)
        assert model.notes == [f"“when” enters as the time of {cycle} (2 degrees of freedom)."]
        before, after = model.quantile(0.5, ["2030-12-31 23:59", "1999-01-01 00:00"])
        assert before == pytest.approx(after, abs=0.05) == pytest.approx(5, abs=0.3)
    rising = sc.fit_quantiles(when, y + np.arange(1_100) / 100, curves="auto")
    assert "and a straight trend" in rising.notes[0]


def test_dates_without_times_have_no_time_of_day():
    with pytest.raises(sc.InputError, match="too few different times of day"):
        sc.fit_quantiles(DAYS, PRICE, dates="day")


def test_times_alone_wrap_around_midnight():
    times = pd.Series(pd.date_range("2020-01-01", periods=90, freq="16min")).dt.strftime("%H:%M")
    model = sc.fit_quantiles(times, PRICE, curves="auto")
    assert np.ptp(model.quantile(0.5, ["00:00", "23:59"])) < 0.1


@pytest.fixture
def in_2026(monkeypatch):
    monkeypatch.setattr(dates, "this_year", lambda: 2026)


def mid_june(years):
    return pd.Series([pd.Timestamp(year, 6, 15) for year in years], name="when")


@pytest.mark.parametrize("style", ["%d/%m/%y", "%m/%d/%y", "%d-%b-%y", "%d%b%y", "%b-%y"])
@pytest.mark.parametrize(
    ("first", "last", "doubted"),
    [
        *((1950, 1990, True), (1921, 2005, True), (1930, 2026, True), (1940, 1960, True)),
        *((2020, 2032, True), (1995, 2045, True), (1970, 1990, False), (1985, 2026, False)),
    ],
)
def test_two_digit_years_stay_together_and_never_pass_today_unannounced(
    in_2026, style, first, last, doubted
):
    found, _ = read(typed := mid_june(range(first, last + 1)).dt.strftime(style))
    assert [day.year for day in found] == list(range(first, last + 1))
    doubts = dates.calendar_of(typed).doubts("")
    assert [f"read as {first} to {last}" in doubt for doubt in doubts] == [True] * doubted


def test_dates_of_birth_give_the_slope_of_their_full_years(in_2026):
    rng = np.random.default_rng(0)
    born = pd.Series(pd.Timestamp("1950") + pd.to_timedelta(rng.integers(0, 14_600, 90), "D"))
    y = 150 - 0.0022 * (born - born.min()).dt.days + rng.normal(size=90)
    with pytest.warns(UserWarning, match=r"two-digit years.*in full\.$"):
        model = sc.fit_quantiles(born.dt.strftime("%d/%m/%y"), y, day_first=True)
    assert model.effects(0.5).effect[0] == pytest.approx(-0.0022, abs=1e-4)
    short, full = model.quantile(0.5, ["01/03/45", "01/03/1945"])
    assert short == full


@pytest.mark.parametrize(
    "values",
    [
        ["15/12/2022", "15/01/2023", "14/02/2023", "11/11/2023"],
        ["Dec 2022", "Feb 2023", "Apr 2023", "unknown"],
        ["Q4 2022", "Q1 2023", "Q2 2023"],
        ["9:00", "10:30", "2 pm"],
        ["Jan", "Feb", "Sept.", "December"],
        ["Mon", "Tue", "Fri"],
        ["1999-00", "2000-01", "2001-02", "2011-12", "2012-13"],
        ["Mars", "May", "Sun"],
    ],
    ids=str,
)
@pytest.mark.filterwarnings("error")
def test_dates_as_categories_keep_the_order_of_time(values):
    x = pd.Series(values[::-1] * 20, name="wave")
    y = x.map(values.index) + np.random.default_rng(0).normal(0, 0.1, len(x))
    effects = sc.fit_quantiles(x, y).effects(0.5)
    assert list(effects.covariate) == [f"wave: {value} vs {values[0]}" for value in values[1:]]
    assert list(effects.effect.round()) == list(range(1, len(values)))


def test_categories_are_a_doubt_only_if_day_against_month_changes_their_order():
    def doubts(*values):
        return dates.in_order_of_time(list(values), "wave", None)[1].doubts("")

    assert doubts("01/03/2023", "02/01/2023", "03/02/2023")
    assert not doubts("01/01/2023", "01/02/2023", "01/03/2023")
