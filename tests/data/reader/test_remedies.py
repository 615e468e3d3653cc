"""Each message of the reader that names a remedy. Following it must give the right panel, or else a warning."""

import re

import numpy as np
import pandas as pd
import pytest

from yieldlab import InputError, read_yields

DATES = pd.date_range("2005-01-31", periods=14, freq="ME", name="date")
CURVE = (3 + np.sin(np.arange(14))[:, None] * 0.1 + [0.01, 0.33, 1.25]).round(3)
YEARS = np.array([0.25, 1, 10])


def table(*names, values=CURVE):
    return pd.DataFrame(values[:, : len(names)], index=DATES, columns=names).to_csv()


def long_table(heading, terms=(3, 12, 120), **others):
    columns = {"date": DATES.repeat(3), heading: np.tile(terms, 14), "rate": CURVE.ravel()}
    return pd.DataFrame(columns).assign(**others)


def said(read, content, **options):
    """Return the refusal, or else the warnings."""
    try:
        return " ".join(read(content, **options).warnings)
    except InputError as error:
        return str(error)


PLAIN = table("3m", "1y", "10y")
PRICES = np.exp(-CURVE / 100 * YEARS)
# The file, the words of the remedy, and the option that follows it.
OPTIONS = {
    "bare numbers": (table("13", "52", "520"), "--maturity-unit", {"maturity_unit": "weeks"}),
    "business days": (table("63", "252", "2520"), None, {"maturity_unit": "business_days"}),
    "no headings": (table("a", "b", "c"), "give the 3 maturities", {"maturities": "3m,1y,10y"}),
    "one heading not understood": (table("3m", "1y", "long end"), "every column", {"maturities": "3m,1y,10y"}),
    "an unknown heading in a long table": (
        long_table("node").to_csv(index=False),
        "Confirm with maturity_unit",
        {"maturity_unit": "months"},
    ),
    "forward rates in the title": ("Forward rates\n" + PLAIN, "--quote", {"quote": "zero"}),
    "two kinds in the title": ("Zero yields, from par yields\n" + PLAIN, "--quote", {"quote": "zero"}),
    "swaps in the headings": (table("swap 3m", "swap 1y", "swap 10y"), "or zero, if they are", {"quote": "zero"}),
    "discount factors": (table("3m", "1y", "10y", values=PRICES), "quote=price", {"quote": "price"}),
    "small numbers": (
        table("3m", "1y", "10y", values=CURVE * 100).replace("date", "per cent or basis points\ndate"),
        None,
        {"units": "basis_points"},
    ),
    "one maturity twice": (
        table("3m", "1y", "12m", "10y", values=CURVE[:, [0, 1, 0, 2]]),
        "list the headings",
        {"curve": "3m,1y,10y"},
    ),
    "a curve with a comma": (
        pd.concat([long_table("months", country="Korea, Rep."), long_table("months", country="Korea", rate=9)]).to_csv(
            index=False
        ),
        "Korea, Rep., Korea",
        {"curve": "Korea, Rep."},
    ),
    "numbered curves": (
        pd.concat([long_table("months", curve=7), long_table("months", curve=8, rate=9)]).to_csv(index=False),
        "several curves: 7, 8",
        {"curve": "7"},
    ),
}


@pytest.mark.parametrize("name", OPTIONS)
def test_the_option_gives_the_right_panel_in_silence(read, name):
    content, remedy, option = OPTIONS[name]
    assert remedy is None or remedy in said(read, content)
    panel = read(content, **option)
    assert (panel.labels, panel.warnings) == (("3m", "1y", "10y"), ())
    np.testing.assert_allclose(panel.yields, CURVE / 100)


ONE_DATE = "date,{},rate\n2005-01-31,3,3.01\n2005-01-31,12,3.33\n2005-01-31,120,4.25\n"
TWO_YEARS = "{}\n2004,{}\n2005,{}\n".format("{}", *(",".join(map(str, CURVE[:12, at])) for at in (0, 1)))
MONTH_NAMES = ",Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
TWO_SETS = pd.concat([long_table("months", number=1), long_table("months", number=2, rate=9)]).to_csv(index=False)
# The file, the words of the remedy, the file after following it, and the shape of its panel.
EDITS = {
    "a long table of one date": (ONE_DATE.format("node"), "'maturity'", ONE_DATE.format("maturity"), (1, 3)),
    "calendar months": (
        TWO_YEARS.format("," + ",".join(map(str, range(1, 13)))),
        "head them Jan to Dec",
        TWO_YEARS.format(MONTH_NAMES),
        (24, 1),
    ),
    "a code that may be daily": (table("ABCD2D", "ABCD3D"), "like 3m or 10y", table("2y", "3y"), (14, 2)),
    "a short row": (
        PLAIN.replace(",", " ").replace(" 3.33 ", " "),
        "with NA",
        PLAIN.replace(",", " ").replace(" 3.33 ", " NA "),
        (14, 3),
    ),
}


@pytest.mark.parametrize("name", EDITS)
def test_the_edit_makes_the_file_readable(read, name):
    content, remedy, edited, shape = EDITS[name]
    assert remedy in said(read, content)
    panel = read(edited)
    assert (panel.yields.shape, panel.warnings) == (shape, ())


def test_repeated_dates_ask_for_a_column_of_curves(read):
    assert "'maturity' or 'curve'" in said(read, TWO_SETS)
    assert (read(TWO_SETS.replace("number", "curve"), curve="1").quoted == CURVE).all()


def test_a_lone_series_asks_for_its_maturity(read):
    for content in (table("price", values=100 * PRICES[:, 1:]), table("Rendite Bund")):
        assert "(--maturities)" in said(read, content)
        assert read(content, maturities="1y").labels == ("1y",)


@pytest.mark.parametrize(
    ("content", "option", "words"),
    [
        (EDITS["calendar months"][0], {"maturity_unit": "months"}, "calendar months"),
        (EDITS["calendar months"][0].replace(",1,", ",NA,"), {"maturity_unit": "months"}, "calendar months"),
        (table("30", "365", "3650"), {"maturity_unit": "years"}, "reach 3,650 years"),
        (table("1", "3", "6").replace("date", "months:"), {"maturity_unit": "years"}, "their row says months"),
        (table("DTB3", "swap 1y", "swap 2y"), {"quote": "par"}, "holds for every column"),
        (table("3m", "1y", "long end"), {"maturities": "1y,2y,10y"}, "no maturity 2y"),
        (table("a", "b", "c"), {"curve": "b"}, "may name a term"),
    ],
    ids=["months", "eleven months", "too long", "caption", "mixed quotes", "wrong list", "one series"],
)
def test_an_option_that_would_mislead_is_not_taken_in_silence(read, content, option, words):
    assert words in said(read, content, **option)


@pytest.mark.parametrize(
    "names",
    [("US 1y", "UK 1y", "real 1y"), ("a", "b", "spread"), ("TIPSY05", "TIPSPY05", "BKEVEN05"), ("SVENY01", "SVENPY01")],
)
def test_every_curve_on_offer_can_be_read(read, names):
    offered = re.search(r"Choose from: (.+)\.$", said(read, table(*names), curve="nothing"))[1].split(", ")
    first_values = {read(table(*names), curve=curve).quoted[0, 0] for curve in offered}
    assert len(first_values) == len(offered) >= 2


def test_no_series_is_offered_where_none_can_be_read(read):
    assert "curve=" not in said(read, table("spread", "volume"))
    assert "holds no yields" in said(read, table("spread", "volume"), curve="spread")


def test_files_of_different_frequencies_join_at_the_one_given():
    days = pd.bdate_range("2005-01-03", "2006-02-28")
    frames = [pd.DataFrame({"3m": 3.0}, index=days), pd.DataFrame({"10y": CURVE[:, 2]}, index=DATES)]
    with pytest.raises(InputError, match="--frequency"):
        read_yields(frames)
    panel = read_yields(frames, frequency="monthly")
    assert panel.yields.shape == (14, 2) and np.isfinite(panel.yields).all()
