"""Curves from real prices, against other people's. The files are not bundled."""

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.bonds.curves.registry import METHODS
from yieldlab.bonds.curves.section import Section
from yieldlab.bonds.quotes import read_quotes

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.support.errors.YieldlabWarning")


@pytest.fixture(scope="module")
def daily(outside):
    return pd.read_csv(outside / "data/us_bonds/us_bonds_2007H1_daily.csv.xz", dtype={"id": str})


@pytest.fixture(scope="module")
def month_ends(daily):
    return daily[daily["date"].isin(daily.groupby(daily["date"].str[:7])["date"].max())]


def rms(errors, axis=None):
    return 1e4 * np.sqrt(np.nanmean(np.square(errors), axis=axis))


@pytest.mark.parametrize(
    ("day", "expected"),
    [
        ("2013-12-31", {1: 0.16179, 2: 0.38350, 5: 1.76543, 10: 3.17777, 20: 3.99326}),
        ("1961-06-30", {1: 2.90505, 2: 3.23352, 5: 3.65543}),
    ],
)
def test_kernel_ridge_gives_its_authors_yields(outside, day, expected):
    panel = yl.fit_curves(outside / f"data/us_bonds/price_{day}.npy").panel(list(expected))
    assert 100 * panel.yields[0] == pytest.approx(list(expected.values()), abs=1e-4)


def test_fama_bliss_gives_the_published_yields(outside, month_ends):
    theirs = yl.read_yields(outside / "data/us_monthly/UnsmFB_70-09.txt", start="2007-01", end="2007-06")
    ours = yl.fit_curves(month_ends, "fama_bliss").panel(theirs.maturities)
    assert np.isfinite(ours.yields).all()
    assert rms(ours.yields - theirs.yields, axis=1).max() < 2


def test_svensson_gives_the_federal_reserves_yields(outside, month_ends):
    ours = yl.fit_curves(month_ends, "svensson", bills=False).panel(range(1, 11))
    theirs = pd.read_csv(outside / "data/us_daily/feds200628.csv", index_col=0).loc[ours.dates.astype(str)]
    assert rms(ours.yields - theirs.to_numpy()[:, :10] / 100, axis=1).max() < 3.5


def test_nelson_siegel_gives_ferstl_and_haydens_parameters(outside):
    table = pd.read_csv(outside / "data/euro_bonds/euro_bonds_2008-01-30.csv").query("country == 'GERMANY'")
    # Their fit is matched with regular first coupons, so the accrued interest enters only through the price.
    table = table.assign(full_price=table["price"] + table["accrued"]).drop(columns=["price", "accrued"])
    section = Section.of(read_quotes(table))
    section = section.take(section.terms <= 30)
    curve = METHODS["nelson_siegel"].weighted_fit(section, section.durations**-0.5)
    assert [*(100 * curve.betas), *curve.decays] == pytest.approx([5.13067, -1.26939, -3.21445, 2.69026], abs=0.02)


def test_long_first_coupons_lie_on_the_german_curve(outside):
    curves = yl.fit_curves(outside / "data/euro_bonds/euro_bonds_2008-01-30.csv", curve="Germany")
    odd = ["DE0001141505", "DE0001141513", "DE0001135333", "DE0001135341", "DE0001135325"]
    assert curves.errors().set_index("name").loc[odd, "error"].abs().max() < 1e-4


@pytest.mark.parametrize(
    ("file", "reference"),
    [
        ("price_1961-06-30.npy", (8.0, 8.0, 8.3)),
        (None, (1.7, 2.6, 2.1)),
        ("price_2013-12-31.npy", (1.8, 2.4, 2.3)),
        ("TreasuryPrices9Sep24.csv", (4.3, 5.3, 4.6)),
    ],
)
def test_errors_out_of_sample_match_a_plain_implementations(outside, month_ends, file, reference):
    quotes = outside / "data/us_bonds" / file if file else month_ends
    for method, expected in zip(("kernel_ridge", "svensson", "fama_bliss"), reference, strict=True):
        errors = yl.fit_curves(quotes, method).errors(out_of_sample=True)
        assert errors["held_out_error"].count() > 0.8 * len(errors)
        assert 0.7 * expected < rms(errors["held_out_error"]) < 1.1 * expected


def test_svensson_moves_as_the_market_does(daily):
    spring = daily[daily["date"].between("2007-04-25", "2007-06-20")]
    svensson, ridge = (
        yl.fit_curves(spring, method).panel("1y,2y,5y,10y,20y") for method in ("svensson", "kernel_ridge")
    )
    assert np.abs(np.diff(svensson.yields - ridge.yields, axis=0)).max() < 4e-4
