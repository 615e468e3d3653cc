"""Tests of the expectations hypothesis and expected returns, against statsmodels, closed forms and published values."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.uses.common.expectations_hypothesis import REGRESSIONS

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")
YEARS = "1y,2y,3y,4y,5y"
VASICEK = {"theta": 0.05, "kappa": 0.5, "sigma": 0.015, "lambda": 0.3}
FLEXIBLE = {"kappa_theta": 0.015, "kappa": 0.3, "sigma": 0.015, "lambda1": 0.025, "lambda2": -0.6}


def codes(outcome):
    return outcome.to_dict()["warning_codes"]


def at_the_truth(model, values, noise=1e-5, dates=480, maturities=YEARS):
    panel = yl.simulate(model, values | {"noise": noise}, maturities=maturities, dates=dates)
    return estimate(panel, model, fixed=values | {"noise": noise}, noise="common")


@pytest.fixture(scope="module")
def panel():
    return yl.simulate("vasicek", VASICEK | {"noise": 0.002}, maturities=YEARS, dates=300)


@pytest.fixture(scope="module")
def variables(panel):
    """The excess returns and the forward rates, with a column for each number of years."""
    years = np.arange(1, 6)
    prices = pd.DataFrame(-panel.yields * years, columns=years)
    returns = pd.DataFrame({n: prices[n - 1].shift(-12) - prices[n] + prices[1] for n in years[1:]})
    forwards = pd.DataFrame({1: -prices[1]} | {n: prices[n - 1] - prices[n] for n in years[1:]})
    return returns[:-12], forwards[:-12]


def newey_west(outcome, regressors):
    return sm.OLS(outcome, sm.add_constant(regressors)).fit(cov_type="HAC", cov_kwds={"maxlags": 18})


def test_fama_bliss_is_that_of_statsmodels(panel, variables):
    returns, forwards = variables
    other = newey_west(returns[4], forwards[4] - forwards[1])
    row = yl.regressions(panel, "fama_bliss").table.loc["4y"]
    assert row.tolist() == pytest.approx([other.params.iloc[1], other.bse.iloc[1], other.rsquared, 288])


def test_campbell_shiller_is_that_of_statsmodels(panel):
    y = panel.yields
    other = newey_west(y[12:, 3] - y[:-12, 4], (y[:-12, 4] - y[:-12, 0]) / 4)
    outcome = yl.regressions(panel, "campbell_shiller")
    assert outcome.table.loc["5y"].tolist() == pytest.approx([other.params[1], other.bse[1], other.rsquared, 288])
    assert "stands in" not in str(outcome)


def test_cochrane_piazzesi_is_two_regressions_with_the_errors_of_both(panel, variables):
    returns, forwards = variables
    first = newey_west(returns.mean(axis=1), forwards)
    outcome = yl.regressions(panel, "cochrane_piazzesi")
    np.testing.assert_allclose(outcome.details["factor"][["weight", "std_error"]].T, [first.params, first.bse])
    assert outcome.table.slope.mean() == pytest.approx(1)

    # The two stages as one exactly identified GMM problem, with a numerical Jacobian.
    design = sm.add_constant(forwards).to_numpy()

    def moments(point):
        factor = design @ point[:6]
        errors = returns.mean(axis=1).to_numpy() - factor
        return np.column_stack([design * errors[:, None], factor * (returns[3].to_numpy() - point[6] * factor)])

    point = np.append(first.params, outcome.table.slope["3y"])
    jacobian = sm.tools.numdiff.approx_fprime_cs(point, lambda at: moments(at).sum(axis=0))
    influence = np.linalg.solve(jacobian, moments(point).T)[6]
    assert moments(point).sum(axis=0) == pytest.approx(0, abs=1e-10)
    variance = sm.stats.sandwich_covariance.S_hac_simple(influence, nlags=18).item()
    assert outcome.table.std_error["3y"] == pytest.approx(np.sqrt(variance), rel=1e-6)


@pytest.mark.parametrize("name", REGRESSIONS)
def test_a_skipped_date_is_a_date_without_yields(bundled, name):
    panel = bundled.select(start=1960)
    skipped = np.isin(np.arange(len(panel.dates)), [5, 50, 51, 200])
    blank = replace(panel, yields=np.where(skipped[:, None], np.nan, panel.yields))
    shorter = yl.YieldPanel(panel.dates[~skipped], panel.maturities, panel.yields[~skipped])
    table = yl.regressions(shorter, name).table
    pd.testing.assert_frame_equal(table, yl.regressions(blank, name).table)
    assert table.notna().all(axis=None) and (table.n < yl.regressions(panel, name).table.n).all()


def test_campbell_and_shillers_slopes_are_those_of_the_later_release_of_their_data(bundled):
    outcome = yl.regressions(bundled.select(start="1952-01", end="1987-02"), "campbell_shiller", "1y,5y,10y")
    assert outcome.table.slope[1:].tolist() == pytest.approx([-3.046, -5.013], abs=5e-4)
    assert "For 5y, 10y, the data lack the yield that is 1m shorter" in str(outcome)


def test_cochrane_and_piazzesis_results_are_reproduced(outside):
    path = outside / "data" / "us_monthly" / "fama_bliss_prices.csv"
    panel = yl.read_yields(path, start="1964-01", end="2003-12")
    slopes = yl.regressions(panel, "fama_bliss").table.slope
    assert slopes.tolist() == pytest.approx([0.993, 1.351, 1.612, 1.273], abs=5e-4)
    outcome = yl.regressions(panel, "cochrane_piazzesi")
    factor = outcome.details["factor"]
    assert outcome.table.slope.tolist() == pytest.approx([0.465, 0.866, 1.235, 1.433], abs=5e-4)
    weights = factor.weight * [100, 1, 1, 1, 1, 1]
    assert weights.tolist() == pytest.approx([-3.246, -2.133, 0.804, 3.002, 0.800, -2.073], abs=5e-4)
    assert factor.r2.iloc[0] == pytest.approx(0.351, abs=5e-4) and not outcome.warnings


def test_a_smoothed_curve_is_warned_about(outside):
    panel = yl.read_yields(outside / "data" / "us_daily" / "feds200628.csv", maturities=YEARS, frequency="monthly")
    assert codes(yl.regressions(panel, "cochrane_piazzesi")) == ["collinear_forwards"]


def test_only_maturities_that_need_an_absent_yield_are_warned_about():
    assert codes(yl.regressions(yl.example_yields(), "fama_bliss", "2y,3y")) == []
    with pytest.warns(yl.YieldlabWarning, match="The data lack 4y, 6y, 9y"):
        yl.regressions(yl.example_yields(), "fama_bliss")


@pytest.mark.parametrize(("frequency", "steps"), [("weekly", 13), ("daily", 65), ("quarterly", 1)])
def test_the_holding_period_is_the_same_at_any_frequency(frequency, steps):
    panel = yl.simulate("vasicek", VASICEK | {"noise": 1e-4}, maturities="3m,6m", dates=600, frequency=frequency)
    outcome = yl.regressions(panel)
    assert outcome.notes[0].startswith("Over 3m") and outcome.table.n.item() == 600 - steps


@pytest.mark.parametrize(
    ("selection", "arguments", "message"),
    [
        ({}, ["fama"], "Unknown regression"),
        ({"maturities": "3m"}, [], "outlast the holding period of 3m"),
        ({"maturities": "2y,3y"}, ["fama_bliss"], "needs the 1y yield"),
        ({"maturities": "1y,10y"}, ["cochrane_piazzesi", "10y"], "needs yields of 2y to 5y"),
        ({"start": 2017}, ["fama_bliss"], "There are 24 such dates"),
        ({"start": 2019}, ["cochrane_piazzesi"], "There are 0 such dates"),
        ({}, ["fama_bliss", "4y"], "no maturity 4y"),
    ],
)
def test_what_cannot_be_run_is_refused(selection, arguments, message):
    with pytest.raises(yl.InputError, match=message):
        yl.regressions(yl.example_yields().select(**selection), *arguments)


@pytest.mark.parametrize("name", REGRESSIONS)
def test_a_flat_curve_gives_no_slope_from_rounding(panel, name):
    with pytest.raises(yl.InputError, match="never change"):
        yl.regressions(replace(panel, yields=np.full_like(panel.yields, 0.03)), name)


def test_samples_from_a_model_have_its_population_slope():
    """With one factor, the change in a yield and its spread are both known multiples of the short rate."""
    fit = at_the_truth("gaussian1", FLEXIBLE, dates=6000, maturities="1y,2y")
    move = fit.model.system(fit.model.vector(fit.params), np.array([1.0, 2.0]))
    short, long = move.loadings[:, 0]
    population = (short * move.transition.item() - long) / (long - short)
    row = fit.regressions(bootstrap=100).table.loc["2y"]
    assert abs(population - 1) > 1 and row.model_slope == pytest.approx(population, rel=0.03)
    assert row.model_slope_lower < population < row.model_slope_upper


def test_constant_premia_give_the_slopes_of_the_hypothesis_and_are_rejected_where_premia_move():
    fit = at_the_truth("vasicek", VASICEK, dates=2400)
    assert fit.regressions("campbell_shiller", bootstrap=99).table.model_slope.between(1, 1.1).all()
    assert fit.regressions("fama_bliss", bootstrap=99).table.model_slope.abs().max() < 0.1
    moving = yl.simulate("gaussian1", FLEXIBLE, maturities=YEARS, dates=2400)
    assert (fit.apply(moving).regressions(bootstrap=99).table.pvalue == 0.02).all()


def test_noise_that_makes_returns_predictable_is_warned_about():
    fit = at_the_truth("vasicek", VASICEK, noise=0.005)
    noisy = fit.regressions(bootstrap=39)
    noiseless = fit.regressions(bootstrap=39, with_noise=False)
    assert codes(noisy) == ["slopes_from_noise"] and codes(noiseless) == []
    np.testing.assert_allclose(noiseless.table.model_slope, noisy.table.noiseless_slope)
    assert (noisy.table.model_slope < noisy.table.noiseless_slope).all()


def test_vasiceks_expected_return_is_its_closed_form():
    """The reward for the risk of a four-year bond a year from now, less the convexity of a log return."""
    kappa = VASICEK["kappa"]
    sigma = VASICEK["sigma"]
    one, two, four = -np.expm1(-kappa * np.array([1, 2, 4])) / kappa
    reward = VASICEK["lambda"] * sigma * four * one
    convexity = sigma**2 * (four**2 * two / 4 + four * one**2 / 2)
    expected = at_the_truth("vasicek", VASICEK, dates=60).excess_returns("5y").table.expected
    np.testing.assert_allclose(expected, reward - convexity, rtol=1e-9)


def test_expected_returns_predict_realised_ones_with_a_slope_of_one():
    table = at_the_truth("gaussian1", FLEXIBLE, dates=6000).excess_returns().table.loc["5y"].dropna(axis=1, how="all")
    line = newey_west(table.realised[:-12], table.expected[:-12])
    assert table.realised[-12:].isna().all() and line.bse.iloc[1] < 0.1
    assert (np.abs(line.params - [0, 1]) < 3 * line.bse).all()


def test_a_bond_must_outlast_the_holding_period():
    with pytest.raises(yl.InputError, match="outlast the holding period of 1y"):
        at_the_truth("vasicek", VASICEK, dates=60).excess_returns("1y,5y")
