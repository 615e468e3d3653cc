import numpy as np
import pytest
from scipy import stats

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.estimators.curve.kalman import likelihood_of

MODEL = {"theta": 0.065, "kappa": 0.3, "sigma": 0.02, "lambda": 0.2}


def simulated(seed, dates=600, noise=0.001, **changes):
    return yl.simulate("vasicek", MODEL | {"noise": noise} | changes, maturities="3m,1y,5y", dates=dates, seed=seed)


def spliced(**changes):
    first = simulated(1, 300)
    truth = MODEL | {"noise": 0.001} | changes
    second = yl.simulate("vasicek", truth, maturities="3m,1y,5y", dates=300, seed=2, state=first.yields[-1, 0])
    return estimate(
        yl.YieldPanel.regular(np.vstack([first.yields, second.yields]), first.maturities, 1 / 12), "vasicek"
    )


def test_without_a_break_the_statistic_is_chi_square():
    tests = [
        estimate(simulated(seed), "vasicek", start=MODEL).stability_test("2025-01", parameters="model")
        for seed in range(150)
    ]
    assert {test.df for test in tests} == {4}
    assert stats.kstest([test.pvalue for test in tests], "uniform").pvalue > 0.01


def test_a_break_is_found_in_the_parameters_that_have_it():
    assert spliced(sigma=0.03).stability_test(["2025-01"], parameters="model").pvalue < 1e-3
    noisier = spliced(noise=0.002)
    assert noisier.stability_test("2025-01").pvalue < 1e-6
    assert noisier.stability_test("2025-01", parameters="model").pvalue > 0.01
    assert noisier.stability_test("2025-01", 19).pvalue == 1 / 20
    assert noisier.stability_test("2015,2030").df == 14


@pytest.mark.parametrize("process", ["white", "ar1"])
def test_the_information_before_a_date_is_that_of_the_shorter_sample(bills, process):
    likelihood = likelihood_of(fit := estimate(bills, "vasicek", noise_process=process), "A test")
    point, short = likelihood.parameters.point(fit.params), bills.select(end=bills.dates[99])
    np.testing.assert_allclose(
        likelihood.information_before(point, 100), likelihood.but(panel=short).information(point), rtol=1e-8
    )


def test_rolling_estimates_are_each_windows_own(bills):
    fit = estimate(bills, "vasicek")
    outcome = fit.rolling_estimates("10y", "5y")
    last = estimate(bills.select(start="1981-03"), "vasicek", start=fit.params)
    row = outcome.table.loc["sigma"].iloc[-1]
    assert (row.estimate, row.std_error) == pytest.approx((last.params.sigma, last.std_errors.sigma))
    assert len(outcome.table.loc["sigma"]) == 4 and len(outcome.plot().axes) == 4
    assert (outcome.table.loc["half_life"].lower.dropna() > 0).all()


def test_mistakes_are_named(bills):
    fit = estimate(bills, "vasicek")
    for breaks, message in [("2020-01", "Each period needs"), ([], "at least one break"), ("soon", "break")]:
        with pytest.raises(yl.InputError, match=message):
            fit.stability_test(breaks)
    with pytest.raises(yl.InputError, match="by exact_ml"):
        estimate(bills, "vasicek", "exact_ml").stability_test("1979-10")
    with pytest.raises(yl.InputError, match="cannot move"):
        fit.rolling_estimates("40y")
