"""The dynamic Nelson-Siegel model and its two estimators, against statsmodels, simulation and published values."""

import csv
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.models.registry import get_model

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")
DECAY = 12 * 0.0609
TRUTH = dict(zip(get_model("dns").names, [0.7, 0.06, -0.02, 0.0, 0.4, 0.8, 1.5, 0.01, 0.015, 0.03], strict=True))
MATURITIES = "3m,6m,1y,2y,3y,5y,7y,10y"


def shapes(decay, terms):
    slope = -np.expm1(-decay * terms) / (decay * terms)
    return np.column_stack([np.ones_like(slope), slope, slope - np.exp(-decay * terms)])


@pytest.fixture(scope="module")
def panel(bundled):
    return bundled.select("3m,6m,1y,3y,5y,10y", start="1970-01")


@pytest.fixture(scope="module")
def kalman(panel):
    return estimate(panel, "dns", noise="common")


@pytest.fixture(scope="module")
def fama_bliss(outside):
    """Diebold and Li's yields from 3 months, with one wrong cell set as MathWorks' copy has it."""
    whole = yl.read_yields(outside / "data" / "us_monthly" / "FBFITTED.txt")
    panel = whole.select(whole.labels[1:])
    yields = panel.yields.copy()
    yields[panel.dates == np.datetime64("2000-01-31"), panel.labels.index("8y")] = 0.06589
    return replace(panel, yields=yields)


def test_the_curve_is_nelson_and_siegels_without_an_adjustment():
    state = [0.05, -0.02, 0.01]
    curve = yl.yield_curve("dns", TRUTH, state, [0.25, 5, 30])
    np.testing.assert_allclose(curve, shapes(0.7, np.array([0.25, 5, 30])) @ state, atol=1e-14)


def test_the_likelihood_is_that_of_statsmodels(kalman, panel):
    from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

    theta, kappa, sigma = (kalman.params.filter(like=name).to_numpy() for name in ("theta", "kappa", "sigma"))
    phi = np.exp(-kappa / 12)
    other = KalmanFilter(6, 3, tolerance=0)
    other.bind(panel.yields.copy())
    other["design"] = shapes(kalman.params["decay"], panel.maturities)
    other["obs_cov"] = kalman.params["noise"] ** 2 * np.eye(6)
    other["transition"] = np.diag(phi)
    other["state_intercept"] = (1 - phi) * theta
    other["selection"] = np.eye(3)
    other["state_cov"] = np.diag(sigma**2 * (1 - phi**2) / (2 * kappa))
    other.initialize_stationary()
    assert kalman.converged and kalman.loglik == pytest.approx(other.loglike(), abs=1e-6)


def test_the_lm_test_counts_restrictions_as_the_arbitrage_free_model_does(kalman, panel):
    assert kalman.lm_test().df == estimate(panel, "afns", start=kalman.params, noise="common").lm_test().df == 17


@pytest.mark.parametrize("noise", ["maturity", "common"])
def test_a_wide_panel_needs_no_search_to_reach_its_maximum(noise, monkeypatch):
    wide = yl.simulate("dns", TRUTH | {"noise": 1e-3}, maturities=[0.25, 0.5, *range(1, 11)], dates=120)
    quick = estimate(wide, "dns", noise=noise)
    monkeypatch.setattr(get_model("dns"), "first_estimator", "")
    searched = estimate(wide, "dns", noise=noise)
    assert "did not search" in " ".join(quick.notes) and "did not search" not in " ".join(searched.notes)
    assert quick.loglik == pytest.approx(searched.loglik, abs=1e-5)


def test_a_yield_that_is_priced_exactly_calls_for_the_search():
    truth = TRUTH | {"noise": 1e-3, "noise_6m": 0.0, "noise_2y": 0.0, "noise_9y": 0.0}
    fit = estimate(yl.simulate("dns", truth, maturities=[0.25, 0.5, *range(1, 11)], dates=120), "dns")
    assert fit.estimates.at_bound and "did not search" not in " ".join(fit.notes)


def test_what_needs_a_pricing_measure_says_so(kalman, panel):
    needs = [
        kalman.term_premia,
        lambda: kalman.changes("1980-01", "1985-01"),
        lambda: kalman.scenarios(measure="risk_neutral"),
        lambda: estimate(panel, "dns", sharpe=0.5),
    ]
    for use in needs:
        with pytest.raises(yl.InputError, match=r"dns has no pricing measure.*Use afns,"):
            use()


@pytest.mark.parametrize("lag", [1, 6])
def test_two_steps_are_a_var_of_the_least_squares_factors(panel, lag):
    import statsmodels.api as sm

    fit = estimate(panel, "dns_correlated", "two_step", fixed={"decay": DECAY}, lag=lag)
    factors = np.linalg.lstsq(shapes(DECAY, panel.maturities), panel.yields.T)[0].T
    np.testing.assert_allclose(fit.states, factors, atol=1e-12)
    equations = [sm.OLS(column, sm.add_constant(factors[:-lag])).fit() for column in factors[lag:].T]
    move = fit.model.transition(fit.model.vector(fit.params), lag / 12)
    found = np.column_stack([move.drift, move.transition])
    np.testing.assert_allclose(found, [one.params for one in equations], atol=1e-9)
    np.testing.assert_allclose(move.variance, np.cov([one.resid for one in equations], bias=True), rtol=1e-7)
    assert fit.status("decay") == "fixed" and not fit.warned("not_identified")


def test_the_error_of_mean_reversion_is_newey_and_wests(panel):
    import statsmodels.api as sm

    fit = estimate(panel, "dns", "two_step", fixed={"decay": DECAY})
    slope = fit.states.factor2.to_numpy()
    other = sm.OLS(slope[1:], sm.add_constant(slope[:-1])).fit(cov_type="HAC", cov_kwds={"maxlags": 12})
    assert fit.std_errors["kappa2"] == pytest.approx(12 * other.bse[1] / other.params[1], rel=1e-6)


def test_a_free_decay_and_its_error_hold_in_simulations():
    panels = (yl.simulate("dns", TRUTH | {"noise": 5e-4}, maturities=MATURITIES, dates=240, seed=s) for s in range(40))
    fits = [estimate(one, "dns", "two_step", noise="common") for one in panels]
    scores = np.array([(fit.params["decay"] - TRUTH["decay"]) / fit.std_errors["decay"] for fit in fits])
    assert abs(scores.mean()) < 0.5 and 0.7 < scores.std() < 1.4


def test_two_steps_pass_over_missing_yields_and_dates(panel):
    yields = np.where(np.random.default_rng(0).random(panel.yields.shape) < 0.05, np.nan, panel.yields)
    yields[40, 1:] = np.nan
    kept = np.delete(np.arange(len(yields)), [10, 11, 100])
    ragged = estimate(yl.YieldPanel(panel.dates[kept], panel.maturities, yields[kept]), "dns", "two_step")
    whole = estimate(panel, "dns", "two_step")
    assert ragged.nobs == len(kept) - 1 and np.isfinite(ragged.states.to_numpy()).all()
    assert ((ragged.params - whole.params).abs() < whole.std_errors)[["decay", "theta1", "kappa1", "kappa2"]].all()


def test_explosive_factors_are_warned_about(panel):
    growing = replace(panel, yields=panel.yields + 1e-3 * np.exp(np.linspace(0, 5, len(panel.dates)))[:, None])
    fit = estimate(growing, "dns", "two_step")
    assert fit.warned("not_stationary") and fit.params["kappa1"] < 0
    assert fit.forecast("1y", "10y").table["mean"].is_monotonic_increasing


@pytest.mark.parametrize(
    ("model", "maturities", "options", "message"),
    [
        ("afns", None, {}, "two_step is for dns"),
        ("dns", "3m,1y,10y", {}, "four yields or more"),
        ("dns", None, {"fixed": {"kappa1": 0.1}}, "only decay fixed"),
        ("dns", None, {"fixed": {"decay": -1}}, "decay must be positive"),
        ("dns", None, {"lag": 250}, "Too few observations"),
        ("dns", None, {"lag": 60}, "No model in continuous time"),
    ],
)
def test_two_steps_refuse_what_they_cannot_do(panel, model, maturities, options, message):
    with pytest.raises(yl.InputError, match=message):
        estimate(panel.select(maturities), model, "two_step", **options)


def test_a_fit_by_two_steps_is_saved_and_applied(panel, tmp_path):
    fit = estimate(panel.select(end=1985), "dns_correlated", "two_step")
    fit.save(tmp_path / "fit.json")
    loaded = yl.load_fit(tmp_path / "fit.json")
    pd.testing.assert_frame_equal(loaded.forecast().table, fit.forecast().table)
    factors = np.linalg.lstsq(shapes(fit.params["decay"], panel.maturities), panel.yields[-1])[0]
    np.testing.assert_allclose(loaded.apply(panel).states.iloc[-1], factors)


def test_diebold_rudebusch_and_aruobas_maximum_is_reached(fama_bliss):
    fit = estimate(fama_bliss.select(start=1972), "dns_correlated")
    assert fit.loglik == pytest.approx(30428.740, abs=1e-3)
    assert fit.params["decay"] == pytest.approx(0.93317, abs=1e-5)
    np.testing.assert_allclose(fit.params.filter(like="theta"), [0.080246, -0.014423, -0.004188], atol=1e-6)


def test_diebold_and_lis_forecasts_are_reproduced(fama_bliss, outside):
    fit = estimate(fama_bliss.select(start="1984-07"), "dns", "two_step", fixed={"decay": DECAY}, lag=6)
    table = fit.backtest(6, start="1993-07", refit=1).table.xs(6, level="steps")
    variance = (table.rmse**2 - table.mean_error**2) * table.n / (table.n - 1)
    theirs = 100 * np.sqrt(table.mean_error**2 + variance)
    with (outside / "published" / "diebold_li.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if (row["model"], row["statistic"]) == ("ns_ar1", "rmse")]
    printed = {row["parameter"].removeprefix("yield_"): float(row["value"]) for row in rows}
    assert len(printed) == 5 and theirs[list(printed)].to_dict() == pytest.approx(printed, abs=0.002)
