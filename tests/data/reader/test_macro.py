"""Macro files as their publishers write them, and the files of given paths."""

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.data.reader.macro import read_table
from yieldlab.support.files import checksum

MONTHS = pd.date_range("2000-01-01", periods=60, freq="MS")
ENDS = MONTHS + pd.offsets.MonthEnd()
JOBLESS = np.round(5 + np.sin(np.arange(60) / 5), 1)
PRICES = np.round(170 * 1.03 ** (np.arange(60) / 12), 6)
FRAME = pd.DataFrame({"UNRATE": JOBLESS, "CPI": PRICES}, MONTHS.rename("observation_date"))


@pytest.fixture
def file(tmp_path):
    def write(text, name="macro.csv"):
        (tmp_path / name).write_text(text, "utf-8")
        return tmp_path / name

    return write


def fred_md(codes, step=1):
    rows = [f"{day.month}/1/{day.year},{u},{p}" for day, u, p in zip(MONTHS, JOBLESS, PRICES, strict=True)]
    return "\n".join(["sasdate,UNRATE,CPI", *codes, *rows[step - 1 :: step], ",,"])


LAYOUTS = {
    "fred": FRAME.to_csv(),
    "fred_md": fred_md(["Transform:,2,6"]),
    "european": "Labour and prices\n\n" + FRAME.to_csv(sep=";", decimal=",", date_format="%d.%m.%Y"),
    "newest_first": FRAME[::-1].to_csv(date_format="%YM%m"),
    "transposed": FRAME.set_axis(MONTHS.strftime("%Y-%m")).T.to_csv(),
    "row_numbers": FRAME.reset_index().to_csv(),
    "year_and_month": FRAME.assign(year=MONTHS.year, month=MONTHS.month).set_index(["year", "month"]).to_csv(),
    "long": FRAME.melt(var_name="series", ignore_index=False).assign(country="US").to_csv(),
    "units_below": FRAME.to_csv().replace("CPI\n", "CPI\n,per cent,index\n"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_series(file, layout):
    frame = yl.read_macro(file(LAYOUTS[layout])).to_frame()
    assert list(frame) == ["UNRATE", "CPI"]
    assert list(frame.index) == list(ENDS)
    np.testing.assert_allclose(frame, FRAME)


def test_frames_series_and_periods_are_read_too():
    for source in (FRAME, FRAME.to_period("M"), FRAME.reset_index(), [FRAME.UNRATE, FRAME.CPI]):
        frame = yl.read_macro(source).to_frame()
        assert list(frame.index) == list(ENDS)
        np.testing.assert_array_equal(frame, FRAME)


def test_fred_qd_is_quarterly_and_says_that_its_codes_are_not_applied(file):
    macro = yl.read_macro(file(fred_md(["factors,1,0", "transform,2,6"], step=3)), series="UNRATE")
    assert list(macro.to_frame().index) == list(ENDS[2::3])
    np.testing.assert_array_equal(macro.values[:, 0], JOBLESS[2::3])
    assert "codes are not applied" in " ".join(macro.notes)


def test_a_quarter_that_fred_dates_by_its_first_day_stands_at_its_end(file, tmp_path):
    quarterly = FRAME[["CPI"]][::3]
    with pd.ExcelWriter(tmp_path / "fredgraph.xlsx") as book:
        pd.DataFrame([["Data Updated: 2005-02-01", "FRED"]]).to_excel(book, sheet_name="README")
        FRAME[["UNRATE"]].to_excel(book, sheet_name="Monthly")
        quarterly.to_excel(book, sheet_name="Quarterly")
    files = [file(FRAME.UNRATE.to_csv()), file(quarterly.to_csv(), "quarterly.csv")]
    for source in (files, tmp_path / "fredgraph.xlsx"):
        frame = yl.read_macro(source).to_frame()
        assert frame.CPI.dropna().to_dict() == dict(zip(ENDS[2::3], PRICES[::3], strict=True))
        np.testing.assert_array_equal(frame.UNRATE, JOBLESS)


def test_the_remedy_for_a_trend_works(file):
    path = file(FRAME.to_csv())
    (warning,) = yl.read_macro(path).warnings
    assert warning.code == "macro_trends"
    macro = yl.read_macro(path, series="UNRATE, " + warning.split('"')[1])
    assert not macro.warnings
    growth = macro.to_frame()["growth(CPI)"]
    assert growth[:12].isna().all()
    np.testing.assert_allclose(growth[12:], 3.0, atol=1e-5)


@pytest.mark.parametrize(("frequency", "lag"), [("QS", 4), ("YS", 1), ("ME", 12)])
def test_growth_is_over_twelve_months_at_any_frequency_and_never_across_a_gap(frequency, lag):
    dates = pd.date_range("1995", periods=30, freq=frequency)
    level = pd.Series(np.random.default_rng(1).uniform(90, 110, 30), dates, name="x")
    level.iloc[14] = np.nan
    expected = (100 * (level / level.shift(lag) - 1)).dropna()
    np.testing.assert_allclose(yl.read_macro(level, series="growth(x)").values[:, 0], expected)


def test_the_earlier_file_holds_and_a_disagreement_is_told(file):
    macro = yl.read_macro([file(FRAME.UNRATE[:40].to_csv()), file((FRAME.UNRATE[30:] + 1).to_csv(), "new.csv")])
    np.testing.assert_allclose(macro.values[:, 0], JOBLESS + (np.arange(60) >= 40))
    assert [warning.code for warning in macro.warnings] == ["files_differ"]


@pytest.mark.parametrize(
    ("text", "series", "message"),
    [
        (FRAME.to_csv(), "UNRAT", "lack UNRAT. Did you mean UNRATE"),
        (FRAME.to_csv(), [], "No macro series was chosen"),
        ((FRAME - 5).to_csv(), "growth(UNRATE)", "not always positive"),
        (FRAME[:5].to_csv(), "growth(CPI)", "no two values a year apart"),
        (FRAME.to_csv().replace("CPI", "UNRATE"), None, "two columns are headed 'UNRATE'"),
        (FRAME.to_csv().replace("2000-03-01,5.4", "2000-03-01,oops"), None, "line 4.*'oops' is not a number"),
        ("date,x\n1/2/2020,1\n1/3/2020,2\n", None, "Write the dates as 2020-02-14"),
        ("only,words\nand,more\n", None, "has no numbers by date"),
    ],
    ids=range(8),
)
def test_a_mistake_is_named(file, text, series, message):
    with pytest.raises(yl.InputError, match=message):
        yl.read_macro(file(text), series=series)


@pytest.mark.parametrize(
    "text",
    [
        "date,3m,inflation\n2031-01-31,4,\n2031-06-30,,2.5\n",
        "Our path\nmonth;3m;inflation\n2031-01;4%;\n2031-06;;2,5\n",
        ",2031-01-31,2031-06-30\n3m,4,\ninflation,,2.5\n",
    ],
)
def test_a_given_path_keeps_its_blanks_and_its_numbers(file, text):
    frame = read_table(file(text))
    assert list(frame) == ["3m", "inflation"]
    assert list(frame.index.strftime("%F")) == ["2031-01-31", "2031-06-30"]
    np.testing.assert_array_equal(frame, [[4, np.nan], [np.nan, 2.5]])


def test_a_given_path_may_have_one_value(file):
    assert read_table(file("date,10y\n2020-12-31,3\n")).to_dict() == {"10y": {pd.Timestamp("2020-12-31"): 3.0}}


def test_the_bundled_series_cover_the_bundled_yields(root):
    macro = yl.example_macro()
    assert checksum(root / "data/raw/us_macro.csv") in (root / "data/README.md").read_text("utf-8")
    np.testing.assert_array_equal(macro.index.to_numpy().astype("M8[M]"), yl.example_yields().dates.astype("M8[M]"))
    # The peaks of unemployment in 1982 and of inflation in 1990, and the fall in prices of 2009.
    assert macro.unemployment.max() == macro.unemployment["1982-12-31"] == 10.8
    assert macro.inflation["1983":].idxmax() == pd.Timestamp("1990-10-31")
    assert macro.inflation.idxmin() == pd.Timestamp("2009-07-31")
