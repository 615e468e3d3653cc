from dataclasses import replace

import numpy as np
import pytest

from yieldlab.api import estimate
from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.curve.kalman import climb_again
from yieldlab.measurement.simulation import simulate_panel
from yieldlab.models.registry import get_model
from yieldlab.support.errors import InputError
from yieldlab.uses.resampling import bootstrap
from yieldlab.uses.resampling.bias import BiasCorrection, Corrected, within
from yieldlab.uses.resampling.bootstrap import Bootstrap, rejects

CIR = {"theta": 0.06, "kappa": 0.3, "sigma": 0.075, "lambda": -0.3}
MATURITIES = np.array([0.25, 1.0, 5.0])


def simulated_fit(seed, name="cir", truth=CIR, dates=120, **options):
    model, rng = get_model(name), np.random.default_rng(seed)
    panel = simulate_panel(model, truth | {"noise": 1e-3}, MATURITIES, dates, 1 / 12, rng)[1]
    return estimate(panel, model, start=truth, **options)


def test_the_pvalue_is_a_rank_and_depends_on_the_seed_alone():
    fit = simulated_fit(0)
    drawn = list(Bootstrap(fit, 39, 5).statistics())
    test = fit.lm_test(39, seed=5)
    assert test.pvalue == (1 + sum(x >= test.statistic for x in drawn)) / 40
    assert (test.asymptotic_pvalue, test.failed) == (fit.lm_test().pvalue, 0)
    assert drawn != list(Bootstrap(fit, 39, 6).statistics())
    # The statistics of a true model are roughly χ², whose mean is its degrees of freedom.
    assert np.mean(drawn) == pytest.approx(test.df, abs=3 * np.sqrt(2 * test.df / 39))


def test_a_false_model_is_rejected(bills):
    assert estimate(bills, "cir").lm_test(19).pvalue == 0.05


@pytest.mark.parametrize("seed", range(6))
def test_stopping_early_changes_no_decision(seed):
    fit = simulated_fit(seed)
    pvalue = fit.lm_test(19).pvalue
    for level in (0.05, 0.3, pvalue):
        assert rejects(Bootstrap(fit, 19, 1), fit.lm_test().statistic, level) == (pvalue <= level, 0)


def test_samples_keep_the_datas_holes(bills):
    kept = np.delete(np.arange(100), [10, 11, 50])
    yields = bills.yields[kept]
    yields[5:9, 1] = np.nan
    fit = estimate(YieldPanel(bills.dates[kept], bills.maturities, yields), "cir")
    drawn = Bootstrap(fit, 19, 1).sample(np.random.default_rng(0)).panel
    np.testing.assert_array_equal(np.isnan(drawn.yields), np.isnan(yields))
    np.testing.assert_array_equal(drawn.gaps, fit.panel.gaps)
    assert np.nanmin(np.abs(drawn.yields - yields)) > 0


def test_failures_are_counted(monkeypatch):
    fit, calls = simulated_fit(0), iter(range(10**6))

    def failing(every):
        def sometimes(*arguments, **options):
            if next(calls) % every == 0:
                raise InputError("unlucky")
            return climb_again(*arguments, **options)

        monkeypatch.setattr(bootstrap, "climb_again", sometimes)

    failing(4)
    assert fit.lm_test(40).failed == fit.bias_corrected(40).failed == 10
    assert "10 failed" in repr(fit.lm_test(40))
    failing(1)
    assert fit.lm_test(19).pvalue is None
    with pytest.raises(InputError, match=r"39 of 39 .* unlucky"):
        fit.bias_corrected(39)


def test_the_correction_is_the_bias_of_an_autoregression():
    # Kendall (1954): with an unknown mean, mean reversion is too high by about 4 over the sample's years.
    truth = {"kappa_theta": 0.0084, "kappa": 0.065, "sigma": 0.0175, "lambda1": 0.04, "lambda2": -0.9}
    table = simulated_fit(0, "gaussian1", truth, 480).bias_corrected(399).tidy()
    bias = table.estimate - table.corrected
    assert bias.speed == pytest.approx(4 / 40, abs=3 * np.sqrt(2 * table.estimate.speed / 40 / 399) + 0.01)
    assert abs(bias.kappa) < 1e-4
    assert table.corrected.half_life == pytest.approx(np.log(2) / table.corrected.speed)
    assert ((table.lower < table.corrected) & (table.corrected < table.upper)).all()


@pytest.mark.parametrize(
    "options",
    [{"fixed": {"kappa": 0.3}}, {"noise": "common"}, {"initial": "parameter"}, {"estimator": "linearized_kalman"}],
)
def test_the_fits_options_carry_over(options):
    fit = simulated_fit(1, **options)
    correction = fit.bias_corrected(39)
    assert correction.failed == 0
    assert list(correction.params.index) == list(fit.params.index)
    assert (correction.params.kappa == fit.params.kappa) == ("fixed" in options)
    assert correction.params.sigma == pytest.approx(fit.params.sigma, rel=0.05)


def test_a_correction_stops_short_of_a_unit_root():
    truth = {"kappa_theta": 0.0084, "kappa": 0.065, "sigma": 0.0175, "lambda1": -0.008, "lambda2": 0.06}
    fit = simulated_fit(0, "gaussian1", truth)
    slow = replace(fit, estimates=fit.estimates._replace(values=fit.estimates.values | truth))
    correction = slow.bias_corrected(39)
    assert correction.limited
    assert correction.params.kappa - correction.params.lambda2 == pytest.approx(0.1 * 0.005, rel=0.01)


def test_a_factor_at_its_bound_stays_there(bills):
    fit = estimate(bills, "cir2")
    table = fit.bias_corrected(39).tidy()
    assert "kappa2" in fit.estimates.at_bound
    assert table.corrected.kappa2 == pytest.approx(table.estimate.kappa2)
    assert np.isnan(table.lower.kappa2)
    assert table.corrected.sigma2 == pytest.approx(table.estimate.sigma2, rel=0.1)
    assert abs(table.corrected.lambda2 - table.estimate.lambda2) < 0.05


def test_the_corrected_model_reverts_more_slowly_and_still_fits(bundled):
    fit = estimate(bundled.select("3m,1y,5y,10y", start="1964-07"), "cir")
    corrected = estimate(fit.panel, "cir", fixed=fit.bias_corrected(99).params)
    assert corrected.params.kappa < fit.params.kappa
    assert 0 < fit.loglik - corrected.loglik < 3


def test_within_moves_along_the_regression_line():
    cov, bounds = np.array([[4.0, 1.0], [1.0, 9.0]]), (np.array([0.0, -np.inf]), np.full(2, np.inf))
    np.testing.assert_allclose(within(np.array([-2.0, 1.0]), cov, *bounds), [0.0, 1.5])
    np.testing.assert_array_equal(within(np.array([2.0, 1.0]), cov, *bounds), [2.0, 1.0])


def test_refusals():
    fit = simulated_fit(0)
    for call, message in (
        (lambda: fit.lm_test(5), "at least 19"),
        (lambda: fit.lm_test(True), "whole number"),
        (lambda: fit.lm_test(19, seed=-1), "seed"),
        (lambda: fit.bias_corrected(level=95), "between 0 and 1"),
        (lambda: fit.bias_corrected(99, level=0.99), "at least 199"),
        (lambda: replace(fit, estimator="emm").lm_test(19), "needs a fit by kalman"),
    ):
        with pytest.raises(InputError, match=message):
            call()


@pytest.mark.parametrize("longest", [30.0, np.inf])
def test_an_interval_that_reaches_a_unit_root_says_what_that_means(longest):
    rows = {"half_life": Corrected(5.0, 7.0, 3.0, longest)}
    shown = repr(BiasCorrection("cir", rows, (), 0.95, 199, 0, 0, False))
    assert ("no long-run mean" in shown) == (longest == np.inf)
