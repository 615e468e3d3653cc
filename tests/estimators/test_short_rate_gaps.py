"""Short-rate estimators on samples from which years are missing."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import yieldlab as yl
from yieldlab.api import estimate

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def without(panel, dates):
    return replace(panel, yields=np.where(dates[:, None], np.nan, panel.yields))


@pytest.fixture(scope="module")
def calm(bundled):
    """The one-month yield without the Federal Reserve's experiment of 1979 to 1982."""
    rate = bundled.select("1m", start="1964-06", end="1989-12")
    return without(rate, (rate.dates >= np.datetime64("1979-10")) & (rate.dates < np.datetime64("1982-10")))


def test_gmm_is_not_decided_by_one_change_of_37_months(calm):
    fit = estimate(calm, "ckls", "gmm")
    assert fit.params["gamma"] == pytest.approx(1.151, abs=0.002)
    assert fit.nobs == 269
    assert "changes_left_out" in [getattr(note, "code", "") for note in fit.notes]


@pytest.mark.parametrize(
    ("model", "estimator", "options"),
    [
        *(("ckls", name, {}) for name in ("gmm", "gmm_discrete", "gmm_aggregate", "llf_discrete", "llf_aggregate")),
        *(("cir_rate", name, {}) for name in ("ols", "ctml", "cme", "lde", "ies")),
        ("snp_1_1_1_0_0", "qml", {}),
        ("cir_rate", "emm", {"generator": "snp_1_1_1_0_0", "length": 4000, "substeps": 2}),
        ("cir_rate", "emm", {"generator": "var1", "length": 4000, "substeps": 2}),
    ],
)
def test_a_fit_does_not_depend_on_a_change_across_years(model, estimator, options):
    """The same three stretches, in two orders, differ only in the changes between them."""
    truth = {"kappa": 1.0, "theta": 0.05, "sigma": 0.05}
    starts = {1: 0.05, 2: 0.15, 3: 0.01}
    stretches = [
        yl.simulate("cir_rate", truth, maturities="1m", dates=120, seed=seed, state=start).yields
        for seed, start in starts.items()
    ]
    gap = np.full((60, 1), np.nan)
    fits = []
    for first, second, third in (stretches, [stretches[0], stretches[2], stretches[1]]):
        panel = yl.YieldPanel.regular(np.vstack([first, gap, second, gap, third]), np.array([1 / 12]), 1 / 12)
        fits.append(estimate(panel, model, estimator, **options))
    assert ((fits[0].params - fits[1].params).abs() < 0.2 * fits[0].std_errors.fillna(1e-9)).all()


def test_gmm_weights_changes_across_short_gaps():
    """With a tenth of the changes six times as long, σ stays about as precise as from as many single steps."""
    truth = {"kappa": 1.0, "theta": 0.05, "sigma": 0.01}
    rate = yl.simulate("vasicek_rate", truth, maturities="1m", dates=6000, frequency="weekly")
    fit = estimate(without(rate, np.arange(6000) % 15 >= 10), "vasicek_rate", "gmm")
    assert fit.std_errors["sigma"] == pytest.approx(0.01 / np.sqrt(2 * fit.nobs), rel=0.1)
    assert fit.params["sigma"] == pytest.approx(0.01, abs=3.5 * fit.std_errors["sigma"])


def test_the_exact_gaussian_likelihood_keeps_the_gap_and_its_test_compares_like_with_like(calm):
    fit = estimate(calm, "vasicek_rate")
    seen = np.flatnonzero(np.isfinite(calm.yields[:, 0]))
    rates = calm.yields[seen, 0]
    kappa, theta, sigma = fit.params
    decay = np.exp(-kappa * np.diff(seen) / 12)
    law = stats.norm(theta + decay * (rates[:-1] - theta), sigma * np.sqrt((1 - decay**2) / (2 * kappa)))
    assert fit.loglik == pytest.approx(law.logpdf(rates[1:]).sum())

    monthly = np.diff(seen) == 1
    line = np.polyfit(rates[:-1][monthly], rates[1:][monthly], 1)
    residuals = (rates[1:] - np.polyval(line, rates[:-1]))[monthly]
    restricted = stats.norm(0, residuals.std()).logpdf(residuals).sum()
    assert fit.tests["lr"].statistic == pytest.approx(2 * (estimate(calm, "ckls").loglik - restricted), abs=1e-3)


def test_a_sample_of_long_gaps_is_refused_and_the_exact_estimators_take_it(bundled):
    rate = bundled.select("3m")
    sparse = without(rate, np.arange(len(rate.dates)) % 9 > 0)
    with pytest.raises(yl.InputError, match="vasicek_rate by llf_aggregate or cir_rate by dtml"):
        estimate(sparse, "ckls", "gmm")
    assert estimate(sparse, "vasicek_rate", "llf_aggregate").converged
    assert estimate(sparse, "cir_rate", "dtml").converged
