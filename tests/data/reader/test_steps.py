"""Files of a lower bound."""

from pathlib import Path

import pandas as pd
import pytest

from yieldlab import InputError, YieldlabWarning
from yieldlab.models.shadow.bounds import read_bound

FRED = Path(__file__).parent / "faults" / "bound_in_percent.csv"
LEVELS = {"2008-01-01": 0, "2014-01-01": -0.0015, "2015-01-01": -0.0025, "2016-01-01": -0.0035}
LEVELS |= {"2017-01-01": -0.0045, "2019-01-01": -0.0045}


@pytest.fixture
def bound(tmp_path):
    def bound(text):
        (tmp_path / "bound").write_text(text)
        return read_bound(tmp_path / "bound")

    return bound


def test_a_policy_rate_as_fred_gives_it(tmp_path):
    pd.read_csv(FRED, parse_dates=[0]).to_excel(tmp_path / "rate.xlsx", index=False)
    assert read_bound(FRED) == read_bound(tmp_path / "rate.xlsx") == pytest.approx(LEVELS)


@pytest.mark.parametrize(
    "text",
    [
        "2008,0\n2014-06,-0.001\n",
        "2008,0\n2014-06,-0.1%\n",
        "Datum;Satz\n01.01.2008;0,00\n01.06.2014;-0,10\n02.06.2014;.\n",
        "date,basis points\nJan 2008,0\nJun 2014,-10\n",
        "DATE,TIME PERIOD,rate\n2008-01-01,01 Jan 2008,0\n2014-06-01,01 Jun 2014,-0.1\n",
    ],
)
def test_units_and_spellings(bound, text):
    assert bound(text) == pytest.approx({"2008-01-01": 0, "2014-06-01": -0.001})


def test_a_doubtful_unit_is_settled_by_the_heading(bound):
    with pytest.raises(InputError, match="Head the column 'percent' or 'decimal'"):
        bound("2014,0.05\n")
    with pytest.warns(YieldlabWarning, match="read as decimals"):
        assert bound("2014,0.01\n") == {"2014-01-01": 0.01}
    assert bound("date,percent\n2014,0.05\n") == {"2014-01-01": 0.0005}
    assert bound("date,decimal\n2014,0.01\n") == {"2014-01-01": 0.01}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2008,0.0025\n2014,-0.4\n", "per cent or decimals"),
        ("2008,0\n2014-13-01,0\n", "line 2.*not a date and a rate"),
        ("2008,0\n2008-01-01,0.001\n", "given twice"),
    ],
)
def test_refusals(bound, text, message):
    with pytest.raises(InputError, match=message):
        bound(text)
