import numpy as np
import pandas as pd
import pytest

from yieldlab import InputError, read_surveys
from yieldlab.data.reader.published import read_premium
from yieldlab.data.surveys import Surveys
from yieldlab.studies.analyses.published import agreement

PLAIN = "series,known,start,end,maturity,percent\n"


def workbook(path, rows):
    """Laid out as the Philadelphia Fed's, with #N/A where a question was not asked."""
    names = ["TBILL1", "TBILL2", "TBILL3", "TBILL6", "TBILLB", "BILL10"]
    table = pd.DataFrame([[*row, 1.0, 2.0, 5.0, 6.0, 7.0, 4.0 if row[1] == 1 else "#N/A"] for row in rows])
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"YEAR": [2001], "QUARTER": [1], "CPI3": [2.0]}).to_excel(book, sheet_name="CPI", index=False)
        table.to_excel(book, sheet_name="Mean_Level", index=False, header=["YEAR", "QUARTER", *names])
    return path


def spans(surveys):
    days = (np.datetime_as_string(one).tolist() for one in (surveys.known, surveys.starts, surveys.ends))
    return list(zip(surveys.series.tolist(), *days, strict=True))


def test_the_professional_forecasters_spans_and_quote(tmp_path):
    path = workbook(tmp_path / "spf.xlsx", [(2015, 1), (2015, 4)])
    surveys = read_surveys(path)
    assert spans(surveys) == [
        ("BILL10", "2015-02-27", "2015-01-01", "2024-12-31"),
        ("TBILL3", "2015-02-27", "2015-04-01", "2015-06-30"),
        ("TBILL6", "2015-02-27", "2016-01-01", "2016-03-31"),
        ("TBILL3", "2015-11-30", "2016-01-01", "2016-03-31"),
        ("TBILL6", "2015-11-30", "2016-10-01", "2016-12-31"),
    ]
    assert np.exp(-surveys.values[1] * 91 / 365) == pytest.approx(1 - 0.05 * 91 / 360, abs=1e-14)
    assert spans(read_surveys(path, series="TBILLB"))[1] == ("TBILLB", "2015-11-30", "2016-01-01", "2016-12-31")
    with pytest.raises(InputError, match="had passed"):
        read_surveys(path, series=["TBILL2"])
    with pytest.raises(InputError, match="two forecasts"):
        read_surveys([path, path])


def test_late_and_faulty_surveys(tmp_path):
    path = workbook(tmp_path / "spf.xlsx", [(1986, 1), (1989, 2), (1990, 2), (1990, 3), (2019, 1)])
    known = [one[1] for one in spans(read_surveys(path, series="TBILL3"))]
    assert known == ["1986-03-31", "1989-06-30", "1990-08-31", "2019-03-29"]
    assert [one[1] for one in spans(read_surveys(path, series="TBILLB"))] == known[1:]


def test_the_real_workbooks(outside):
    paths = sorted((outside / "data/published_series").glob("spf_*.xlsx"))
    surveys = read_surveys(paths)
    assert surveys.names == ("BILL10", "TBILL3", "TBILL4", "TBILL5", "TBILL6")
    assert ((surveys.series == "TBILL6").sum(), (surveys.series == "BILL10").sum()) == (177, 34)
    assert np.exp(-surveys.values[0] * 91 / 365) == pytest.approx(1 - 0.144391 * 91 / 360)


def test_a_plain_table(tmp_path):
    path = tmp_path / "own.csv"
    path.write_text(
        "# A survey\nSeries;Known;Start;End;Maturity;Percent;Quote\nlong;2020-03;2025;2029;1y;2,5;zero_annual\n"
        "near;2020-02-14;2020Q3;2020Q3;3m;-0,4;zero_continuous\nnear;2020-05-14;2020Q4;2020Q4;3m;NA;\n"
    )
    surveys = read_surveys(path)
    assert spans(surveys) == [
        ("near", "2020-02-14", "2020-07-01", "2020-09-30"),
        ("long", "2020-03-31", "2025-01-01", "2029-12-31"),
    ]
    np.testing.assert_allclose([surveys.values, surveys.maturities], [[-0.004, np.log(1.025)], [0.25, 1]])


def test_decimals_are_doubted_and_the_doubt_is_stored(tmp_path):
    (path := tmp_path / "own.csv").write_text(PLAIN + "a,2020-02-14,2021,2021,3m,0.025\n")
    assert [one.code for one in Surveys.from_dict(read_surveys(path).to_dict()).warnings] == ["unit_doubtful"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLAIN + "a,02/03/2020,2021,2021,3m,2", "line 2.*Write the dates"),
        (PLAIN + "a,2020-02-30,2021,2021,3m,2", "line 2.*Write a date"),
        (PLAIN + "a,2020-02-03,2021,2020,3m,2", "before the start"),
        (PLAIN + "a,2020-02-03,2021,2121,3m,2", "50 years"),
        (PLAIN + "a,2020-02-03,2021,2021,3,2", "with its unit"),
        (PLAIN + "a,2020-02-03,2021,2021,3m,250", "not a yield in per cent"),
        (PLAIN + "a,2020-02-03,2021,2021,3m,high", "not a number"),
        (PLAIN + "a b,2020-02-03,2021,2021,3m,2", "Name a series"),
        (PLAIN, "no survey forecasts"),
        ("series,known,start,end,maturity,value\na,2020-02-03,2021,2021,3m,2", "no column percent"),
        ("YEAR,QUARTER,TBILL3\n2020,5,1.0", "not a quarter"),
        ("date,3m\n2020-01-31,2", "no survey forecasts"),
    ],
)
def test_refusals(tmp_path, text, message):
    (path := tmp_path / "own.csv").write_text(text + "\n")
    with pytest.raises(InputError, match=message):
        read_surveys(path)


@pytest.mark.parametrize(
    "text",
    [
        "RunDates,TERMYld,ACMFITYld\n28-Feb-2020,-0.9,1.1\n31-Jan-2020,-0.8,1.5\n",
        "observation_date,THREEFYTP10\n2020-01-31,-0.8\n2020-02-17,\n2020-02-28,-0.9\n",
    ],
)
def test_published_premia(tmp_path, text):
    (path := tmp_path / "published.csv").write_text(text)
    dates, premia = read_premium(path)
    assert np.datetime_as_string(dates).tolist() == ["2020-01-31", "2020-02-28"]
    np.testing.assert_allclose(premia, [-0.008, -0.009])
    path.write_text("<html>Not found</html>")
    with pytest.raises(InputError):
        read_premium(path)


def test_agreement_with_a_monthly_mean_and_with_month_ends():
    days = pd.date_range("2000-01-01", "2003-12-31")
    daily = pd.Series(1e-5 * np.arange(len(days)), days)
    ours = daily.resample("ME").last() + 0.002
    assert agreement(ours, daily, False) == pytest.approx(
        {"correlation": 1, "rms_gap_bp": 20, "mean_gap_bp": 20, "months": 48}
    )
    # The mean of a month's two ends is half a day behind that of its days.
    for theirs in (daily, daily.resample("MS").mean()):
        assert agreement(ours, theirs, True)["rms_gap_bp"] == pytest.approx(19.95)
