"""What the data cannot identify is held fixed or refused, and a degenerate maximum is the user's choice."""

from pathlib import Path

import numpy as np
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.support.errors import code_of

FAULTS = Path(__file__).parent / "faults"
CDR_MATURITIES = "3m,6m,9m,1y,18m,2y,3y,4y,5y,7y,8y,9y,10y,15y,20y,30y"


def noted(fit, code):
    return [note for note in fit.notes if code_of(note) == code]


@pytest.mark.parametrize(
    ("model", "estimator"), [("vasicek", "kalman"), ("vasicek", "linearized_kalman"), ("vasicek", "exact_ml")]
)
def test_one_yield_leaves_the_price_of_risk_at_zero_and_gives_no_premia(model, estimator):
    panel = yl.read_yields(FAULTS / "one_yield_curve_model.csv")
    fit = estimate(panel, model, estimator)
    assert fit.params["lambda"] == 0 and "vasicek_rate" in noted(fit, "unpriced")[0]
    assert np.nanmin(panel.yields) - 0.05 < fit.params["theta"] < np.nanmax(panel.yields) + 0.05
    assert "lambda" in fit.to_latex().split("bottomrule")[1]
    with pytest.raises(yl.InputError, match="One yield says nothing of term premia"):
        fit.term_premia()


def test_a_model_of_the_whole_curve_refuses_one_yield_and_names_one_that_works():
    panel = yl.read_yields(FAULTS / "one_yield_curve_model.csv")
    with pytest.raises(yl.InputError, match="Fit vasicek_rate"):
        estimate(panel, "a0_2")
    assert estimate(panel, "vasicek_rate").converged


def test_canadas_long_run_rate_is_an_ordinary_one(outside):
    fit = estimate(yl.read_yields(outside / "data/canada/IR3TCP01CAM156N.csv"), "vasicek")
    assert 0.01 < fit.params["theta"] < 0.1 and fit.std_errors["theta"] > 0.005


def test_a_bound_that_the_sample_never_meets_is_held_fixed():
    panel = yl.example_yields().select(["1y", "3y", "5y", "10y"], start=1995, end=2000)
    fit = estimate(panel, "shadow2", noise="common", noise_process="ar1", bound="estimated")
    assert fit.params["bound"] == 0 and fit.status("bound") == "fixed" and noted(fit, "bound_not_met")
    assert fit.forecast().table.upper.max() < 0.1


@pytest.mark.slow
def test_noise_that_wanders_like_a_factor_is_limited(outside):
    maturities = "3m,6m,1y,2y,3y,5y,7y,10y"
    file = outside / "data/international/data_set_full.csv.xz"
    panel = yl.read_yields(file, curve="GBP", maturities=maturities, frequency="monthly")
    fit = estimate(panel, "shadow3", noise="common", noise_process="ar1", bound=0)
    assert np.sqrt(np.nanmean(fit.residuals**2)) < 1e-3 and fit.params["rho"] < 0.96
    premia = fit.term_premia("10y").table
    assert (premia.premium_upper - premia.premium_lower).max() < 0.1


@pytest.mark.slow
def test_a_published_maximum_that_is_degenerate_can_be_kept(outside):
    panel = yl.read_yields(outside / "data/us_monthly/cdr_fama_bliss.txt", maturities=CDR_MATURITIES)
    kept = estimate(panel, "afns_correlated", degenerate="keep")
    assert kept.loglik == pytest.approx(16494.48, abs=0.02) and kept.params["decay"] == pytest.approx(0.826, abs=1e-3)
    assert kept.converged and kept.warned("degenerate_kept") and np.isfinite(kept.std_errors["decay"])


def test_an_unknown_choice_for_degenerate_maxima_is_refused(bills):
    with pytest.raises(yl.InputError, match="set_aside, keep"):
        estimate(bills, "vasicek", degenerate="ignore")


def test_one_factors_noise_is_limited_only_where_it_outgrows_the_yields(outside):
    panel = yl.read_yields(next(outside.glob("data/*/UnsmFB_70-09.txt")), maturities="3m,1y,5y,10y")
    fit = estimate(panel, "cir", noise="common", noise_process="ar1")
    assert fit.params["noise"] < 0.03 and noted(fit, "degenerate_set_aside")
    assert not noted(estimate(panel, "vasicek", noise="common", noise_process="ar1"), "noise_limited")
