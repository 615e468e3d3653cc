"""Prices whose 32nds follow a point."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from yieldlab import YieldlabWarning
from yieldlab.bonds.quotes import read_quotes

FAULTS = Path(__file__).parents[1] / "data" / "reader" / "faults"
TABLE = pd.read_csv(FAULTS / "bond_32nds_point.csv").drop(columns="Chg")
DAY = "2019-03-15"


@pytest.mark.parametrize("source", [FAULTS / "bond_32nds_point.csv", TABLE, TABLE[:2], TABLE.iloc[:, :4]])
def test_prices_are_read_in_32nds(source):
    with pytest.warns(YieldlabWarning) as caught:
        bonds = read_quotes(source, DAY)
    assert "were read in 32nds" in str(caught[-1].message)
    assert (bonds.prices - bonds.accrued)[0] == 100.47265625
    stated = TABLE["Asked Yield"][: len(bonds.prices)]
    np.testing.assert_allclose(100 * bonds.yields(bonds.prices), stated, atol=0.04)


def test_a_few_prices_stay_decimals_with_a_warning_whose_remedy_works():
    few = TABLE.iloc[:8, :3].rename(columns={"Bid": "price"})
    with pytest.warns(YieldlabWarning, match="write 99.16 as 99-16"):
        assert read_quotes(few, DAY).prices[0] == 100.145
    dashed = few.assign(price=[f"{price:.3f}".replace(".", "-") for price in few["price"]])
    assert read_quotes(dashed, DAY).prices[0] == 100 + 14.625 / 32


@pytest.mark.filterwarnings("error")
def test_yields_that_agree_with_decimals_keep_them():
    table = TABLE.iloc[:, :3].rename(columns={"Bid": "price"})
    exact = read_quotes(table.assign(price=table["price"] + 1e-9), DAY)
    bonds = read_quotes(table.assign(ytm=exact.yields(exact.prices)), DAY)
    np.testing.assert_allclose(bonds.prices, exact.prices)


def test_the_list_that_the_reader_of_yields_refuses_is_read():
    bonds = read_quotes(FAULTS / "bond_list_as_dates.csv", "2021-06-30")
    assert len(bonds.prices) == 11
    assert (bonds.prices - bonds.accrued)[0] == pytest.approx(99.7058)
