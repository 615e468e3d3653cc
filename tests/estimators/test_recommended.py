"""The recommended model for premia chooses its own data, and holds in markets that it was not made on."""

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.support.errors import code_of

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")


@pytest.fixture(scope="module")
def fit():
    return estimate(yl.example_yields().select(start=1990), "auto")


def test_it_says_what_it_chose_and_a_saved_fit_holds_that(fit, tmp_path):
    assert len([note for note in fit.notes if code_of(note) == "chosen"]) == 2
    fit.save(tmp_path / "fit.json")
    loaded = yl.load_fit(tmp_path / "fit.json")
    assert (loaded.model.name, loaded.estimator, loaded.options["sharpe"]) == ("a0_3", "kalman", 0.5)
    again = estimate(loaded.panel, loaded.model, start=loaded.params, **loaded.options)
    assert again.loglik == pytest.approx(fit.loglik, abs=1e-3)


def test_daily_yields_become_month_ends_and_the_last_day(fit):
    days = pd.bdate_range("2005-01-03", "2015-06-10")
    terms = ["1w", "1m", "3m", "6m", "1y", "18m", "2y", "3y", "4y", "5y", "7y", "10y", "20y", "30y"]
    drawn = yl.simulate("a0_3", dict(fit.params), maturities=terms, dates=len(days), frequency="daily")
    daily = yl.read_yields(pd.DataFrame(drawn.yields, days, terms), units="decimal", quote="zero_continuous")
    chosen = estimate(daily, "auto").panel
    assert chosen.labels == ("3m", "6m", "1y", "2y", "3y", "5y", "7y", "10y")
    assert (chosen.frequency, len(chosen.dates), str(chosen.dates[-1])) == ("monthly", 126, "2015-06-10")


def test_with_few_yields_it_takes_fewer_factors_and_warns_of_a_poor_fit():
    fit = estimate(yl.example_yields().select(["3m", "10y"]), "auto")
    assert fit.model.name == "vasicek" and fit.warned("no_good_candidate")


@pytest.mark.parametrize(("selection", "words"), [({"maturities": "3m"}, "two yields"), ({"start": 2018}, "36 months")])
def test_too_little_data_is_refused(selection, words):
    with pytest.raises(yl.InputError, match=words):
        estimate(yl.example_yields().select(**selection), "auto")


@pytest.mark.slow
def test_japans_expected_rates_rose_with_the_end_of_negative_rates(outside):
    yields = yl.read_yields(next(outside.glob("data/*/jgbcme_all.csv")), start=1990)
    fit = estimate(yields, "auto")
    premia = fit.term_premia("10y").table
    assert np.sqrt(np.nanmean(fit.residuals**2)) < 0.0015 and (premia.premium_upper - premia.premium_lower).max() < 0.05
    assert fit.changes("2021-12", "2024-07", "10y").table.expected_rate.item() > 0
    last = estimate(yields.select(start=2004), "auto").term_premia("10y").table.iloc[-1]
    assert last.premium_upper - last.premium_lower >= 0.007
