import re

import numpy as np
import pandas as pd
import pytest

from yieldlab import InputError

DAYS = pd.bdate_range("1999-12-01", "2000-02-15")
MONTHS = pd.date_range("1952-06-30", "2012-12-31", freq="ME")


def table(cells):
    return "date;3m\n" + "".join(f"{cell};5.5\n" for cell in cells)


def same(panel, dates):
    return np.array_equal(panel.dates, np.array(dates, "M8[D]"))


@pytest.mark.parametrize(
    "spelling",
    [
        *["%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d.%m.%y", "%m/%d/%y"],
        *["%d-%m-%y", "%y-%m-%d", "%d%m%Y", "%d%b%Y", "%d %b %y", "%d-%b-%Y", "%B %d, %Y", "%a, %d %B %Y", "%Y %b %d"],
        *["%Y-%m-%d 00:00:00", "%Y-%m-%dT16:00:00.000Z", "%m/%d/%Y 12:00 AM", "%d%b%Y:00:00:00", "%Y年%m月%d日"],
    ],
)
def test_spellings_of_days(read, spelling):
    def spelt(day):
        # Code by code, because on Windows strftime takes only the characters of the system's code page.
        return re.sub(r"%\w", lambda code: day.strftime(code[0]), spelling)

    assert same(read(table(map(spelt, DAYS))), DAYS)


@pytest.mark.parametrize("spelling", ["%Y-%m", "%Y%m", "%Ym%m", "%Y:%m", "%m/%Y", "%b-%y", "%B %Y", "%Y.%m", "%y%m%d"])
def test_spellings_of_months_and_years_on_both_sides_of_2000(read, spelling):
    assert same(read(table(MONTHS.strftime(spelling))), MONTHS)


@pytest.mark.parametrize(
    ("cells", "dates"),
    [
        (["1999Q4", "2000-q1"], ["1999-12-31", "2000-03-31"]),
        (["1999", "2000"], ["1999-12-31", "2000-12-31"]),
        (["31. Dez 1999", "29 févr. 2000", "31 marzo 2000"], ["1999-12-31", "2000-02-29", "2000-03-31"]),
        (["S64.1.6", "H1.1.9", "R1.5.7"], ["1989-01-06", "1989-01-09", "2019-05-07"]),
        (["991130", "991231", "131", "229"], ["1999-11-30", "1999-12-31", "2000-01-31", "2000-02-29"]),
        (["01.02.2020", "01.03.2020"], ["2020-02-01", "2020-03-01"]),
    ],
)
def test_other_spellings(read, cells, dates):
    assert same(read(table(cells)), dates)


@pytest.mark.parametrize(
    ("dates", "zero"),
    [(DAYS, "1899-12-30"), (MONTHS[:24] + pd.Timedelta(days=1), "1899-12-30"), (DAYS, "1960"), (MONTHS[-24:], "1960")],
)
def test_day_numbers_of_excel_and_stata(read, dates, zero):
    assert same(read(table((dates - pd.Timestamp(zero)).days)), dates)


def test_day_numbers_that_suit_both_are_refused(read):
    with pytest.raises(InputError, match=r"1952-06-30 \(Excel\) or 2012-07-01 \(Stata\)"):
        read(table((MONTHS[:24] - pd.Timestamp("1899-12-30")).days))


def test_day_or_month_first_is_asked_not_guessed(read):
    content = table(["01/02/2020", "01/03/2020", "01/04/2020"])
    with pytest.raises(InputError, match=r"line 2, column 1: '01/02/2020' may be .* \(--date-order\)"):
        read(content)
    assert same(read(content, date_order="dmy"), ["2020-02-01", "2020-03-01", "2020-04-01"])
    assert same(read(content, date_order="mdy"), ["2020-01-02", "2020-01-03", "2020-01-04"])


@pytest.mark.parametrize("spelling", ["%m/%d/%Y", "%d/%m/%Y", "%m/%d/%y"])
def test_more_than_a_year_of_firsts_of_the_month_shows_its_order(read, spelling):
    firsts = pd.date_range("2019-07-01", periods=18, freq="MS")
    assert same(read(table(firsts.strftime(spelling))), firsts)


def test_a_column_in_two_orders_is_refused(read):
    with pytest.raises(InputError, match="line 4, column 1: '01/15/2020' is not a date like the others, day first"):
        read(table(["13/01/2020", "14/01/2020", "01/15/2020"]))
