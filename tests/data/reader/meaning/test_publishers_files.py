"""The publishers' own files, which the project may not redistribute."""

import csv

import numpy as np
import pytest

from yieldlab import read_yields


def test_every_sample_reads_as_expected(outside):
    with open(outside / "formats" / "expected.csv") as file:
        samples = list(csv.DictReader(file))
    assert len(samples) >= 19
    for sample in samples:
        name = sample["file"]
        panel = read_yields(outside / "formats" / name)
        days = [str(day)[: len(sample["check_date"])] for day in panel.dates]
        terms = [f"{years:.4f}" for years in panel.maturities]
        assert (len(days), days[0], days[-1]) == (int(sample["rows"]), sample["first_date"], sample["last_date"]), name
        assert terms == sample["maturities_years"].split(), name
        assert (panel.quote, panel.unit) == (sample["quote"], sample["unit"]), name
        value = panel.quoted[days.index(sample["check_date"]), terms.index(sample["check_maturity_years"])]
        assert value == float(sample["check_value_as_printed"]), name
        assert np.isnan(panel.quoted).sum() == np.isnan(panel.yields).sum() == int(sample["missing_cells"]), name
        assert panel.restricted == name.startswith(("crsp", "bloomberg")), name


@pytest.mark.parametrize(
    ("name", "curve", "shape", "first", "last", "quote"),
    [
        ("us_monthly/zeroyld1.txt", None, (465, 56), "1946-12-31", "1985-08-31", "zero_continuous"),
        ("us_monthly/FBFITTED.txt", None, (372, 18), "1970-01-30", "2000-12-29", "zero_continuous"),
        ("us_monthly/LW_monthly.xlsx", None, (739, 360), "1961-06-30", "2022-12-31", "zero_continuous"),
        ("us_daily/DTB3.csv", None, (18349, 1), "1954-01-04", "2024-05-02", "discount_basis"),
        ("us_daily/feds200628.csv", None, (14540, 30), "1961-06-14", "2019-10-04", "zero_continuous"),
        ("us_daily/FRB_H15.csv", None, (15738, 11), "1962-01-02", "2022-04-28", "par_semiannual"),
        ("international/jgbcme_all.csv", None, (12783, 15), "1974-09-24", "2024-07-31", "par_semiannual"),
        ("international/data_set_full.csv.xz", "EUR", (5030, 18), "2004-09-06", "2024-05-09", "zero_continuous"),
    ],
)
def test_whole_files(outside, name, curve, shape, first, last, quote):
    panel = read_yields(outside / "data" / name, curve=curve)
    assert (panel.yields.shape, str(panel.dates[0]), str(panel.dates[-1]), panel.quote) == (shape, first, last, quote)
    assert -0.011 < np.nanmin(panel.yields) < 0.03 < np.nanmax(panel.yields) < 0.2


def test_bootstrapped_treasury_yields_are_near_the_feds_zero_curve(outside):
    options = {"maturities": "2y,5y,7y", "start": 1982, "end": 2018, "frequency": "monthly"}
    par = read_yields(outside / "data/us_daily/FRB_H15.csv", **options)
    zero = read_yields(outside / "data/us_daily/feds200628.csv", **options)
    # On-the-run bonds yield a few basis points less than the seasoned ones behind the zero curve.
    assert np.abs(par.yields - zero.yields).mean() < 7e-4
