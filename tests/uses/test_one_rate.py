"""Forecasts, scenarios and backtests of a single rate, against closed forms and simulated samples."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.models.rate.ckls import NESTED
from yieldlab.models.rate.schemes import path
from yieldlab.models.rate.transition import walk

FAULTS = Path(__file__).parents[1] / "estimators" / "faults"
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::yieldlab.YieldlabWarning")


@pytest.fixture(scope="module")
def rate():
    return yl.read_yields(FAULTS / "one_rate_forecast.csv")


@pytest.fixture(scope="module")
def explosive():
    return yl.read_yields(FAULTS / "explosive_rate.csv")


def as_if_known(fit):
    return replace(fit, estimates=fit.estimates._replace(cov=0 * fit.estimates.cov))


def codes(outcome):
    return [warning.code for warning in outcome.warnings]


def test_vasicek_has_the_textbook_law_and_the_error_of_its_estimates(rate):
    fit = yl.fit(rate, "vasicek_rate")
    kappa, theta, sigma = fit.params
    years = np.arange(1, 37) / 12
    decay = np.exp(-kappa * years)
    distance = rate.yields[-1, 0] - theta
    slopes = np.array([-years * decay * distance, 1 - decay, 0 * years])
    variance = sigma**2 * (1 - decay**2) / (2 * kappa) + np.diag(slopes.T @ fit.cov.to_numpy() @ slopes)
    table = fit.forecast("3y", level=0.8).table.loc["3m"]
    assert list(table) == ["steps", "mean", "std_error", "lower", "upper"]
    np.testing.assert_allclose(table["mean"], theta + decay * distance)
    np.testing.assert_allclose(table.upper, stats.norm.ppf(0.9, table["mean"], np.sqrt(variance)), rtol=1e-7)


def test_cir_has_the_noncentral_chi_square_law(rate):
    fit = as_if_known(yl.fit(rate, "cir_rate", "dtml"))
    kappa, theta, sigma = fit.params
    scale = sigma**2 * (1 - np.exp(-2 * kappa)) / (4 * kappa)
    law = stats.ncx2(4 * kappa * theta / sigma**2, rate.yields[-1, 0] * np.exp(-2 * kappa) / scale, scale=scale)
    last = fit.forecast("2y").table.iloc[-1]
    np.testing.assert_allclose([last["mean"], last.std_error], [law.mean(), law.std()])
    # A 5% quantile of 20,000 draws has a standard error of 0.0015 in probability.
    np.testing.assert_allclose(law.cdf([last.lower, last.upper]), [0.05, 0.95], atol=0.006)
    assert stats.kstest(fit.scenarios("2y", paths=4000).table["3m"].iloc[23::24], law.cdf).pvalue > 0.001


def test_geometric_brownian_motion_is_lognormal(rate):
    fit = as_if_known(yl.fit(rate, "gbm"))
    beta, sigma = fit.params
    law = stats.lognorm(sigma, scale=rate.yields[-1, 0] * np.exp(beta - sigma**2 / 2))
    last = fit.forecast("1y").table.iloc[-1]
    np.testing.assert_allclose([last["mean"], last.std_error], [law.mean(), law.std()])
    np.testing.assert_allclose(law.cdf([last.lower, last.upper]), [0.05, 0.95], atol=0.006)


@pytest.mark.parametrize(("sigma", "gamma"), [(0.03, 0.25), (0.3, 1.0), (1.3, 1.5)])
def test_short_steps_give_the_law_of_a_fine_milstein_scheme(sigma, gamma):
    coefficients = np.array([0.03, -0.5, sigma, gamma])
    rng = np.random.default_rng(0)
    fine = [path(coefficients, 0.08, 1 / 1000, [1000], rng, "milstein")[0] for _ in range(4000)]
    assert stats.ks_2samp(next(walk(coefficients, 0.08, 1.0, 20_000, rng)), fine).pvalue > 0.001


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "coefficients"),
    [("vasicek_rate", [0.05, -1, 0.01, 0]), ("cir_rate", [0.05, -1, 0.08, 0.5]), ("ckls", [0.05, -1, 1.3, 1.5])],
)
def test_intervals_cover_the_rate_in_simulated_samples(model, coefficients):
    rng = np.random.default_rng(0)
    covered = []
    for _ in range(200):
        rates = path(np.array(coefficients), 0.05, 1 / 600, 50 * np.arange(363), rng, "milstein")
        panel = yl.YieldPanel.regular(rates[:360, None], np.array([0.25]), 1 / 12)
        last = estimate(panel, model).forecast(3).table.iloc[-1]
        covered.append(last.lower < rates[-1] < last.upper)
    assert np.mean(covered) == pytest.approx(0.9, abs=3 * np.sqrt(0.9 * 0.1 / 200))


@pytest.mark.parametrize("model", ["ckls", *NESTED])
def test_every_model_forecasts_and_draws_paths_that_agree(rate, model):
    fit = yl.fit(rate, model)
    last = fit.forecast("6m").table.iloc[-1]
    paths = fit.scenarios("6m", paths=2000).table["3m"].iloc[5::6]
    assert 0.03 < last.lower < last["mean"] < last.upper < 0.08
    assert paths.mean() == pytest.approx(last["mean"], abs=4 * paths.std() / np.sqrt(2000))


@pytest.mark.parametrize("estimator", ["llf_discrete", "gmm", "ctml", "lde", "cme", "ols", "dtml", "ies"])
def test_every_estimator_gives_about_the_same_forecast(rate, estimator):
    own, usual = (yl.fit(rate, "cir", one).forecast().table.iloc[-1, 1:] for one in (estimator, "llf_aggregate"))
    np.testing.assert_allclose(own, usual, atol=0.002)


def test_the_backtest_is_that_of_an_autoregression_by_least_squares(rate):
    rates = rate.yields[:, 0]
    errors = []
    for origin in range(120, len(rates) - 1):
        known = rates[: origin - origin % 12 + 1]
        errors.append(rates[origin + 1] - np.polyval(np.polyfit(known[:-1], known[1:], 1), rates[origin]))
    outcome = yl.fit(rate, "vasicek_rate").backtest(1)
    row = outcome.table.loc["3m", 1]
    assert row.n == len(errors)
    assert row.rmse == pytest.approx(np.sqrt(np.mean(np.square(errors))), rel=1e-4)
    assert outcome.plot().axes


def test_a_saved_fit_is_carried_to_newer_dates(rate, tmp_path):
    early = yl.fit(rate.select(end=2003), "vasicek_rate")
    early.apply(rate).save(tmp_path / "fit.json")
    kappa, theta, _ = early.params
    outcome = yl.load_fit(tmp_path / "fit.json").forecast("1y")
    assert str(outcome.table.index[-1][1].date()) == "2008-12-31"
    assert outcome.table["mean"].iloc[-1] == pytest.approx(theta + np.exp(-kappa) * (rate.yields[-1, 0] - theta))
    assert outcome.plot().axes


def test_a_rate_that_is_missing_at_the_end_is_forecast_from_its_last_value(rate):
    yields = rate.yields.copy()
    yields[-2:] = np.nan
    late = yl.fit(replace(rate, yields=yields), "cir_rate").forecast(4).table
    cut = yl.fit(rate.select(end="2007-10"), "cir_rate").forecast(6).table
    np.testing.assert_allclose(late.iloc[:, 1:], cut.iloc[2:, 1:])


def test_an_explosive_rate_is_followed_only_until_a_shock_doubles(explosive):
    fit = yl.fit(explosive, "vasicek_rate")
    weeks = int(52 * np.log(2) / -fit.params["kappa"])
    forecast = fit.forecast("10y")
    scenarios = fit.scenarios("10y", paths=10)
    assert "explosive_forecast" in codes(forecast) and "explosive_forecast" in codes(scenarios)
    assert forecast.table["mean"].count() == scenarios.table.loc[1, "3m"].count() == weeks
    assert fit.backtest("3m", refit="3m").table.rmse.item() < 0.02
    assert yl.fit(explosive, "merton").forecast("1y").table.notna().all(axis=None)


def test_rates_near_zero_are_warned_of_and_the_remedy_helps():
    rate = yl.example_yields().select("3m", start=2005, end=2013)
    assert codes(yl.fit(rate, "vasicek_rate").forecast("2y")) == ["below_lower_bound"]
    assert "skewed_forecast" in codes(yl.fit(rate, "cir_vr").forecast("2y"))
    remedy = yl.fit(rate, "cir_rate").forecast("2y")
    assert not remedy.warnings and remedy.table.lower.min() >= 0


def test_what_one_rate_cannot_give_is_refused_with_a_remedy(rate):
    fit = yl.fit(rate, "cir_rate")
    with pytest.raises(yl.InputError, match="only the 3m rate"):
        fit.forecast(maturities="10y")
    with pytest.raises(yl.InputError, match="no price of risk"):
        fit.scenarios(measure="risk_neutral")
    with pytest.raises(yl.InputError, match="several maturities"):
        fit.term_premia()
    negative = replace(rate, yields=rate.yields - 0.06)
    with pytest.raises(yl.InputError, match="vasicek_rate"):
        fit.apply(negative).forecast()
    assert yl.fit(negative, "vasicek_rate").forecast().table["mean"].max() < 0
    density = yl.fit(rate, "snp_1_0_1_0_0")
    for use in (density.forecast, density.scenarios, density.backtest):
        with pytest.raises(yl.InputError, match="vasicek_rate"):
            use()


def test_a_simulated_rate_gives_its_parameters_back():
    truth = {"kappa": 0.8, "theta": 0.05, "sigma": 0.07}
    fit = yl.fit(yl.simulate("cir_rate", truth, maturities="3m", dates=3000), "cir_rate", "dtml")
    assert ((fit.params - list(truth.values())).abs() < 3.5 * fit.std_errors).all()
    with pytest.raises(yl.InputError, match=r"state=0\.05"):
        yl.simulate("dothan", {"sigma": 0.2}, maturities="3m", dates=10)
    assert yl.simulate("dothan", {"sigma": 0.2}, maturities="3m", dates=10, state=0.05).yields.min() > 0
