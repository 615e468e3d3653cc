"""A fit that is carried to other dates."""

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.support.errors import code_of

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")


@pytest.fixture(scope="module")
def with_surveys(outside):
    folder = outside / "data/published_series"
    surveys = yl.read_surveys([folder / "spf_mean_bill10_level.xlsx", folder / "spf_mean_tbill_level.xlsx"])
    return estimate(yl.example_yields(), "a0_2", surveys=surveys, noise="common")


def test_a_fit_by_inversion_keeps_its_likelihood_on_its_own_panel(curve):
    fit = estimate(curve.select(start=1975), "cir2", "exact_ml")
    again = fit.apply(fit.panel)
    assert again.loglik == pytest.approx(fit.loglik, abs=1e-8) and again.aic == pytest.approx(fit.aic, abs=1e-8)


def test_later_surveys_do_not_stand_in_for_a_missing_curve(with_surveys):
    later = pd.DataFrame({"3m": 0.06}, pd.date_range("2020-01-31", periods=12, freq="ME"))
    panel = yl.read_yields(pd.concat([with_surveys.panel.to_frame(), later]), units="decimal", quote="zero_continuous")
    carried = with_surveys.apply(panel)
    surveys = with_surveys.options["surveys"]
    known_then = with_surveys.apply(panel, surveys=surveys.take(surveys.known <= np.datetime64("2019-12-31")))
    assert carried.fitted.equals(known_then.fitted) and carried.fitted["10y"].iloc[-1] > 0.04
    assert with_surveys.apply(panel, surveys=surveys).fitted["10y"].iloc[-1] < 0.035  # the forecasts of 2020
    assert any(code_of(note) == "later_surveys" and "left out" in note for note in carried.notes)


def test_every_window_of_a_fit_with_surveys_is_estimated(with_surveys):
    table = with_surveys.rolling_estimates("5y", every="4y").table
    assert np.isfinite(table.loc["noise"].estimate).all()


def test_the_lowest_bound_follows_every_date_of_daily_yields():
    days = pd.bdate_range("2014-01-01", "2017-12-31")
    truth = estimate(yl.example_yields().select(["3m", "2y", "10y"], start=2005), "a0_2", noise="common")
    drawn = yl.simulate("a0_2", dict(truth.params), maturities=truth.panel.labels, dates=len(days), frequency="daily")
    frame = pd.DataFrame(drawn.yields - drawn.yields[:, 0].mean() - np.linspace(0, 0.004, len(days))[:, None], days)
    daily = yl.read_yields(frame.set_axis(drawn.labels, axis=1), units="decimal", quote="zero_continuous")
    fit = estimate(daily.select(frequency="monthly"), "shadow2", noise="common", bound="lowest")
    bound = fit.apply(daily).shadow_rate(sensitivity=0).table.bound
    assert bound.to_numpy() == pytest.approx(np.minimum.accumulate(daily.yields.min(axis=1).clip(max=0)))
