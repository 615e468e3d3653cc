import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from yieldlab import InputError, YieldPanel


def panel(dates, maturities=(0.25, 1.0)):
    dates = np.array(dates, "M8[D]")
    yields = 0.03 + np.arange(len(dates) * len(maturities)).reshape(len(dates), -1) / 1e5
    return YieldPanel(dates, np.array(maturities), yields)


def days(panel):
    return [str(day) for day in panel.dates]


@pytest.mark.parametrize(
    ("dates", "frequency", "per_year", "gaps"),
    [
        (["2020-12-23", "2020-12-24", "2020-12-28", "2020-12-29"], "daily", 261, [0, 1, 2, 1]),
        (["1980-01-04", "1980-01-05", "1980-01-07", "1980-01-08"], "daily", 365, [0, 1, 2, 1]),
        (["2020-12-11", "2020-12-18", "2020-12-28", "2020-12-31", "2021-01-15"], "weekly", 52, [0, 1, 1, 1, 2]),
        (["2020-01-31", "2020-02-28", "2020-03-31", "2020-06-30"], "monthly", 12, [0, 1, 1, 3]),
        (["2020-01-01", "2020-04-01", "2020-10-01"], "quarterly", 4, [0, 1, 2]),
        (["2018-12-31", "2019-12-31", "2021-12-31"], "annual", 1, [0, 1, 2]),
    ],
)
def test_the_interval_and_gaps_come_from_the_dates(dates, frequency, per_year, gaps):
    data = panel(dates)
    assert (data.frequency, data.step, data.gaps.tolist()) == (frequency, 1 / per_year, gaps)
    assert data.gaps.dtype == np.int64


@given(st.sets(st.integers(-4000, 4000), min_size=2, max_size=30))
def test_gaps_are_positive_and_add_up_to_the_span(numbers):
    data = panel(sorted(numbers))
    assert (data.gaps[1:] >= 1).all()
    years = (max(numbers) - min(numbers)) / 365.25
    # A year holds 52.18 weeks, so a step of 1/52 runs 0.35% long; each end may be off by a weekend or a period.
    assert abs(data.gaps.sum() * data.step - years) < data.step + 4 / 365 + 0.0035 * years


def test_a_simulated_panel_needs_no_pandas():
    code = (
        "import sys, numpy as np; from yieldlab import YieldPanel;"
        "p = YieldPanel.regular(np.zeros((3, 1)), [0.0], 1 / 52);"
        "print(p.labels, p.frequency, p.gaps, 'pandas' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "('0m',) weekly [0 1 1] False\n"


def test_windows_include_both_ends():
    data = panel(pd.date_range("1963-01-31", "1966-12-31", freq="ME"), (0, 1 / 12, 5))
    assert len(data.select(start=1964, end="1965").dates) == 24
    chosen = data.select(["5y", 0], start="1964-07", end=pd.Timestamp("1964-08-31"))
    assert (days(chosen), chosen.labels) == (["1964-07-31", "1964-08-31"], ("0m", "5y"))
    assert (chosen.yields == data.yields[18:20, [0, 2]]).all()


def test_a_holiday_takes_the_next_day_else_the_one_before():
    holidays = ["2021-03-10", "2021-03-17", "2021-03-18", "2021-03-23", "2021-03-24", "2021-03-25"]
    data = panel(pd.bdate_range("2021-03-01", "2021-04-06"))
    data.yields[np.isin(data.dates, np.array(holidays, "M8[D]"))] = np.nan
    weekly = data.select(weekday="Wed")
    assert days(weekly) == ["2021-03-03", "2021-03-11", "2021-03-16", "2021-03-31"]
    assert days(data.select(weekday="wed", start="2021-03-10", end="2021-03-10")) == ["2021-03-11"]
    assert weekly.gaps.tolist() == [0, 1, 1, 2]


def test_month_ends_match_pandas_but_for_the_unfinished_month():
    data = panel(pd.bdate_range("2019-01-01", "2021-06-08"))
    data.yields[data.dates == np.datetime64("2021-05-31")] = np.nan
    expected = data.to_frame().resample("ME").last().to_numpy()
    assert (data.select(frequency="monthly").yields == expected[:-1]).all()
    assert days(data.select(frequency="monthly").select(frequency="annual")) == ["2019-12-31", "2020-12-31"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"maturities": "9m"}, "no maturity 9m. The data hold 3m, 1y"),
        ({"maturities": ["12m", "1y"]}, "twice"),
        ({"maturities": []}, "No maturity"),
        ({"maturities": "1y", "end": "2020-02"}, "1y has no values .* from 2020-03-31"),
        ({"start": "2030"}, "run from 2020-01-31 to 2020-03-31"),
        ({"end": "2020-13"}, "Cannot read the end"),
        ({"frequency": "weekly"}, "monthly and cannot be made weekly"),
        ({"frequency": "montly"}, "Did you mean 'monthly'"),
        ({"frequency": "monthly", "weekday": "friday"}, "goes with weekly"),
    ],
)
def test_selections_that_are_not_there(options, message):
    data = panel(["2020-01-31", "2020-02-28", "2020-03-31"])
    data.yields[:2, 1] = np.nan
    with pytest.raises(InputError, match=message):
        data.select(**options)


def test_json_round_trip_and_quotes_follow_selections():
    data = panel(["2020-01-31", "2020-02-28"])
    data.yields[0, 0] = np.nan
    data = replace(
        data,
        as_quoted=data.yields * 100,
        column_units=("percent", "percent"),
        column_quotes=("discount_basis", "zero_continuous"),
        maturity_by_date=np.array([[0.25, 0.9], [0.25, 1.0]]),
    )
    for original in (data, YieldPanel.regular(data.yields, data.maturities, 0.01)):
        copy = YieldPanel.from_dict(json.loads(json.dumps(original.to_dict(), allow_nan=False)))
        assert copy.to_dict() == original.to_dict()
        assert copy.dates.dtype == original.dates.dtype
    assert (data.quote, data.select("3m").quote) == ("mixed", "discount_basis")
    assert data.select("3m").maturity_by_date is None
    with pytest.raises(InputError, match="not a saved yield panel"):
        YieldPanel.from_dict({"dates": []})
