"""A small file for each kind of fault seen in real ones, and the same kinds in other shapes."""

import csv
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from yieldlab import InputError, YieldPanel, read_yields

FAULTS = Path(__file__).parent / "faults"
EXPECTED = list(csv.DictReader((FAULTS / "expected.csv").read_text().splitlines()))
DATES = pd.date_range("2005-01-31", periods=14, freq="ME", name="date")
CURVE = (3 + np.sin(np.arange(14))[:, None] * 0.1 + [0.01, 0.33, 1.25]).round(3)


def codes(panel):
    return {warning.code for warning in panel.warnings}


def table(*names, values=CURVE, dates=DATES):
    return pd.DataFrame(values[:, : len(names)], index=dates, columns=names).to_csv()


OPTIONS = {
    "year_month_matrix.mat": {"maturities": "3m,6m,1y,2y,5y,10y"},
    "long_unknown_heading.parquet": {"maturity_unit": "business_days"},
    "curve_word.csv": {"curve": "XYMPOL"},
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("sample", EXPECTED, ids=lambda sample: sample["file"])
def test_as_expected(sample):
    panel = read_yields(FAULTS / sample["file"], **OPTIONS.get(sample["file"], {}))
    days = [str(day)[: len(sample["check_date"])] for day in panel.dates]
    terms = [f"{years:.4f}" for years in panel.maturities]
    assert (len(days), days[0], days[-1]) == (int(sample["rows"]), sample["first_date"], sample["last_date"])
    assert (terms, panel.quote, panel.unit) == (sample["maturities_years"].split(), sample["quote"], sample["unit"])
    value = panel.quoted[days.index(sample["check_date"]), terms.index(sample["check_maturity_years"])]
    assert value == float(sample["check_value_as_printed"])
    assert np.isnan(panel.yields).sum() == int(sample["missing_cells"])


@pytest.mark.parametrize(
    ("name", "percents", "digits"),
    [
        ("crsp_rf2_labelled.csv", {"4w": 5.0005, "3m": 5.0005, "6m": 5.0005}, 4),
        ("crsp_rf2_monthly.csv", {"4w": 5.0005, "3m": 5.0005, "6m": 5.0005}, 4),
        ("crsp_float_keys.csv", {f"{years}y": 5.0 for years in range(1, 6)}, 4),
        ("crsp_fixed_term.csv", {"10y": 6.24, "30y": 7.00}, 2),
        ("treasury_xml_fields.csv", {"1.5m": 4.368}, 3),
        ("bloomberg_h15_tickers.csv", {"10y": 6.128}, 3),
        ("fred_commercial_paper.csv", {"3m": 5.102}, 3),
        ("lift_off.csv", {"3m": 0.0212}, 4),
        ("wrapped_records.txt", {"1m": 7.0, "4y": 7.55, "5y": 7.6, "10y": 7.85}, 4),
    ],
)
def test_first_yields(name, percents, digits):
    panel = read_yields(FAULTS / name)
    assert (100 * panel.to_frame().iloc[0][list(percents)]).round(digits).to_dict() == percents
    assert panel.restricted == name.startswith(("crsp", "bloomberg"))
    assert codes(panel) <= {"sparse_par"}


def test_business_days_and_the_compounding_that_the_discount_factors_show():
    panel = read_yields(FAULTS / "business_days.csv")
    assert (panel.labels, panel.warnings) == (("1m", "3m", "1y", "2y", "5y", "10y"), ())
    factors = pd.read_csv(FAULTS / "business_days.csv")["df"].to_numpy().reshape(-1, 6)
    np.testing.assert_allclose(np.exp(-panel.yields * panel.maturities), factors, rtol=1e-5)
    assert "maturity_doubtful" in codes(read_yields(FAULTS / "business_days.csv", maturity_unit="days"))


def test_days_with_a_thousands_mark_under_a_row_of_units(read):
    text = (FAULTS / "business_days.csv").read_text().replace(",2520,", ',"2,520",').replace("df\n", "df\n-,-,-,-\n")
    assert (read(text).yields == read_yields(FAULTS / "business_days.csv").yields).all()


def test_doubts_about_units():
    assert codes(read_yields(FAULTS / "basis_points_as_percent.csv")) == {"unit_doubtful"}
    assert codes(read_yields(FAULTS / "percent_as_decimal.csv")) == {"unit_doubtful"}
    with pytest.raises(InputError, match="quote=price"):
        read_yields(FAULTS / "prices_as_percent.csv")
    assert read_yields(FAULTS / "prices_as_percent.csv", quote="price").yields[0, 2] == -np.log(0.978331)


def test_years_beside_quarters(read):
    panel = read("year,quarter,M3,Y1,Y1M6\n2000,3,4,5,6\n2000,4,4,5,6\n2001,1,4,5,6\n")
    assert (panel.labels, panel.frequency, str(panel.dates[0])) == (("3m", "1y", "18m"), "quarterly", "2000-09-30")


def test_a_stray_date(read):
    assert read_yields(FAULTS / "stray_date.csv").frequency == "monthly"
    assert codes(read((FAULTS / "stray_date.csv").read_text().replace(",,", ",2.5,"))) == {"irregular_dates"}


@pytest.mark.parametrize("options", [{}, {"curve": "column 2"}])
def test_no_dates(options):
    with pytest.raises(InputError, match="no dates"):
        read_yields(FAULTS / "no_dates.dat", **options)


@pytest.mark.parametrize("maturities", [None, "1m,3m,6m,9m"])
@pytest.mark.parametrize("line", ["Some text", "1970 to 2000", " ".join(["the data of 30 days"] * 4)[:-5]])
def test_wrapped_records_under_any_text(read, maturities, line):
    records = (FAULTS / "wrapped_records.txt").read_text().splitlines()[14:]
    panel = read("\n".join([line] * 14 + records), maturities=maturities)
    assert (panel.yields.shape, panel.quoted[1, 1], panel.warnings) == ((4, 4 if maturities else 18), 6.95, ())


WRAPPED = "".join(f"{day:%Y%m%d} {a} {b}\n  {c}\n" for day, (a, b, c) in zip(DATES, CURVE, strict=True))
BODY = table("a", "b", "c").partition("\n")[2]
SAME = {
    "two empty corners": ",,3m,1y,10y\n" + BODY,
    "a word too many": "Date,Maturity,3m,1y,10y\n" + BODY,
    "shifted and padded": "date,,3m,1y,10y\n" + BODY.replace("\n", ",\n"),
    "no corner over bare numbers": "3,12,120\n" + BODY,
    "no corner, padded": "3m,1y,10y,\n" + BODY,
    "unheaded row numbers": "date,3m,1y,10y\n" + "".join(f"{n},{row}\n" for n, row in enumerate(BODY.split(), 1)),
    "titles over codes": ",3 months,1 year,10 years\n" + table("XYZA3D", "XYZA1D", "XYZA10D"),
    "a frequency under titles": ",3 months,1 year,10 years\nFrequency,1D,1D,1D\n" + BODY,
    "unit first": table("Month 3", "Year 1", "Year 10"),
    "a family": table("ZR_0.25", "ZR_1", "ZR_10"),
    "underscores for points": table("y_0_25y", "y_1y", "y_10y"),
    "business days": table("63", "252", "2520"),
    "business days in words": table("63 business days", "252bd", "2520 du"),
    "wrapped, with a list": "The maturities are 3, 12 and\n120 months.\n\n" + WRAPPED,
    "wrapped headings": "Date 3 12\n120\n" + WRAPPED,
    "Chinese": table("3个月", "1年期", "10年期").replace("date", "日期").encode("gbk"),
    "traditional Chinese": table("3個月", "1年期", "10年期").replace("date", "日期").encode("big5"),
    "Japanese": table("3ヶ月", "1年", "10年").encode("euc_jp"),
    "Korean": table("3개월", "1년물", "10년물", dates=DATES.strftime("%Y년 %m월 %d일")).encode("cp949"),
    **{page: table("3 мес.", "1 год", "10 лет").encode(page) for page in ("cp1251", "koi8_r", "cp866")},
    "long, in French": "date;maturite_mois;taux\n"
    + "".join(
        f"{day:%F};{n};{x}\n"
        for day, row in zip(DATES, CURVE, strict=True)
        for n, x in zip((3, 12, 120), row, strict=True)
    ),
    "a family over a row of units": table("ZR_0.25", "ZR_1", "ZR_10").replace("\n", "\n,%,%,%\n", 1),
    "Matlab's day numbers": table("3m", "1y", "10y", dates=[day.toordinal() + 366 for day in DATES]),
}


@pytest.mark.parametrize("name", SAME)
def test_other_files_of_the_same_kinds(read, name):
    panel = read(SAME[name])
    assert (panel.labels, panel.warnings) == (("3m", "1y", "10y"), ())
    assert (panel.dates == DATES.to_numpy("M8[D]")).all() and (panel.quoted == CURVE).all()


@pytest.mark.parametrize(("page", "name"), [("cp1251", "Казначейские бумаги"), ("gbk", "中央政府发行的证券")])
def test_names_in_other_code_pages(read, page, name):
    assert name in read(table("3m", "1y", name).encode(page)).describe()


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        (table("3m", "1y", "long end"), "columns_left_out", "'long end'"),
        ("date,3m,6m,1y,10y\n" + BODY, "header_misaligned", "'10y'"),
        (table("Swap 1y", "Swap 2y"), "quote_doubtful", "par_semiannual"),
        (table("TBill3M", "TBill6M"), "quote_doubtful", "discount_basis"),
        (table("XYZ2Y Index", "XYZ3Y Index"), "quote_doubtful", "ticker"),
        (table("y2", "y5", "y10"), "maturity_doubtful", "as years"),
        (table("zehnjährige Rendite"), "maturity_doubtful", "short rate"),
        (table("1y", "5y", values=CURVE / 30), "unit_doubtful", "above 7%"),
        (table("ABCD2D", "ABCD3D"), "maturity_doubtful", "daily"),
        (table("พันธบัตร 3 ปี"), "maturity_doubtful", "short rate"),
        (",1-year yield,3-year yield\n" + table("SVENY01", "SVENY02"), "sources_disagree", "read as 3y"),
        ("Zero-coupon yields\n" + table("DGS1", "DGS2"), "sources_disagree", "par yields"),
        (table("1y", "2y", "10y", values=(CURVE - 2.8) * 15), "unit_doubtful", "basis_points"),
        (table("1y", "2y", "5y", values=np.exp(CURVE / 1e3 * [1, 2, 3])), "unit_doubtful", "discount factors"),
        (table("1y", "2y", values=CURVE[:, [0, 0]]), "duplicate_columns", "1y = 2y"),
        (table("1y", "2y", values=CURVE * [1, 0, 0] + 1), "constant_column", "2y"),
    ],
    ids=lambda value: value if len(value) < 20 else "",
)
def test_warnings(read, content, code, words):
    (warning,) = read(content).warnings
    assert warning.code == code and words in warning


def test_a_title_holds_over_the_publishers_unit_if_the_numbers_allow(read):
    stated = read("Yields in basis points\n" + table("SVENY01", "SVENY02", values=CURVE * 100))
    aside = read("Fitting errors are a few basis points\n" + table("SVENY01", "SVENY02"))
    for panel in (stated, aside):
        np.testing.assert_allclose(panel.yields, CURVE[:, :2] / 100)
        assert codes(panel) == {"sources_disagree"}


@pytest.mark.parametrize(("name", "quote"), [("GTDEM10Y Govt", "ytm_annual"), ("GSPG10YR Index", "ytm_annual")])
def test_tickers_of_coupon_bonds(read, name, quote):
    panel = read(table(name))
    assert (panel.labels, panel.quote, panel.restricted) == (("10y",), quote, True)


def test_warnings_concern_only_the_selection(read):
    values = CURVE.copy()
    values[[3, 10], [0, 1]] = 30
    panel = read(table("3m", "1y", "other", values=values))
    assert codes(panel) == {"outlier", "columns_left_out"}
    assert panel.select("3m", start="2005-06").warnings == ()
    assert "line 12, column 3" in panel.select("1y").warnings[0]
    saved = YieldPanel.from_dict(panel.to_dict())
    assert (saved.warnings, codes(saved)) == (panel.warnings, codes(panel))


def test_a_window_that_the_data_do_not_cover(read):
    values = CURVE.copy()
    values[:4, 1] = np.nan
    panel = read(table("3m", "1y", values=values))
    assert panel.select(start=2005, end="2006-02").warnings == panel.select(end="2006-03-15").warnings == ()
    wide = panel.select(start="2004-12", end=2006)
    assert codes(wide) == {"starts_late", "ends_early"}
    assert wide.select(start=2005, end=2005).warnings == ()
    assert "yields of 1y" in panel.select("3m,1y", start=2005).warnings[0]
