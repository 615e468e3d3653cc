"""Samples that mislead short-rate estimators: rates that all but reach zero, and spans too short for their drift."""

from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.models.independent.diffusions import exact_path

FAULTS = Path(__file__).parent / "faults"
pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def panel_of(rates, step=1 / 12):
    return yl.YieldPanel.regular(np.array(rates)[:, None], np.zeros(1), step)


def scipys_maximum(r):
    def loglik(p):
        level, kappa, sigma = np.exp(p[0]), p[1], np.exp(p[2])
        c = 4 * kappa / (sigma**2 * -np.expm1(-kappa / 12))
        return np.sum(stats.ncx2.logpdf(c * r[1:], 4 * level / sigma**2, c * r[:-1] * np.exp(-kappa / 12)) + np.log(c))

    return -optimize.minimize(lambda p: -loglik(p), [np.log(0.005), 0.5, np.log(0.35)], method="Nelder-Mead").fun


def test_exact_ml_starts_where_the_rate_all_but_reaches_zero():
    panel = yl.read_yields(FAULTS / "cir_start.csv", units="percent")
    fit = estimate(panel, "cir", "dtml")
    assert fit.converged and fit.loglik == pytest.approx(scipys_maximum(panel.yields[:, 0]), abs=1e-4)
    assert fit.params["sigma"] == pytest.approx(0.381, abs=0.002)


@pytest.mark.parametrize("seed", range(5))
def test_exact_ml_finds_the_maximum_far_from_the_feller_condition(seed):
    r = exact_path(0.005, 0.5, 0.35, True, 0.02, 60, 1 / 12, np.random.default_rng(seed))
    assert estimate(panel_of(r), "cir", "dtml").loglik == pytest.approx(scipys_maximum(r), abs=1e-3)


@pytest.mark.parametrize("estimator", ["ols", "cme", "ctml", "lde", "llf_discrete", "llf_aggregate", "ies"])
def test_an_estimator_that_divides_by_the_rate_warns_near_zero(bundled, estimator):
    assert estimate(yl.read_yields(FAULTS / "cir_start.csv", units="percent"), "cir", estimator).warned(
        "rates_near_zero"
    )
    if estimator != "ies":
        assert not estimate(bundled.select("3m"), "cir", estimator).warned("rates_near_zero")


def test_a_short_sample_says_that_it_overstates_mean_reversion():
    assert estimate(yl.read_yields(FAULTS / "bias_unwarned.csv"), "vasicek_rate").warned("short_sample")


@pytest.mark.parametrize(("kappa", "least", "most"), [(1e-6, 0.92, 0.98), (3.0, 0.0, 0.01)])
def test_random_walks_are_warned_of_and_rates_that_plainly_revert_are_not(kappa, least, most):
    paths = (
        exact_path(0.05 * kappa, kappa, 0.01, False, 0.05, 520, 1 / 52, np.random.default_rng(s)) for s in range(400)
    )
    fits = [estimate(panel_of(path, 1 / 52), "vasicek", "ols") for path in paths]
    assert least <= np.mean([fit.warned("short_sample") or fit.warned("nearly_integrated") for fit in fits]) <= most
    if kappa < 1:
        assert np.mean([10 * fit.params["kappa"] for fit in fits]) == pytest.approx(5.4, rel=0.15)


@pytest.mark.parametrize(("model", "estimator"), [("vasicek_rate", None), ("ckls", None), ("cir_rate", "ols")])
def test_an_explosive_rate_is_called_so_and_has_no_half_life(model, estimator, tmp_path):
    fit = estimate(yl.read_yields(FAULTS / "explosive_rate.csv"), model, estimator)
    assert fit.warned("explosive") and not fit.warned("nearly_integrated")
    fit.save(tmp_path / "fit.json")
    for shown in (str(fit), fit.to_latex(), str(fit.tidy()), (tmp_path / "fit.json").read_text()):
        assert "half_life" not in shown and "Half-life" not in shown
