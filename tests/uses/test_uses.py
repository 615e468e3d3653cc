"""What a fit is used for, against statsmodels, closed forms and simulation."""

import json
from dataclasses import replace

import numpy as np
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.data.terms import parse_terms
from yieldlab.display.style import save
from yieldlab.models.registry import get_model
from yieldlab.uses.backtest import diebold_mariano
from yieldlab.uses.common.evaluation import Evaluation
from yieldlab.uses.common.outcome import future_dates
from yieldlab.uses.premia import decompose

A0_2 = [0.0014, 0.9, 0.01, 0.063, 0.012, 0.08, 0.37, -0.06, 1.07, 0.012, -0.002, 0.018]


def given(name, values, panel):
    """A fit with only the noise estimated."""
    fixed = dict(zip(get_model(name).names, values, strict=True))
    return estimate(panel, name, start=fixed, fixed=fixed, noise="common")


@pytest.fixture(scope="module")
def vasicek(bills):
    return estimate(bills, "vasicek")


@pytest.fixture(scope="module")
def ragged(curve):
    """With missing yields and skipped months."""
    yields = np.where(np.random.default_rng(0).random(curve.yields.shape) < 0.15, np.nan, curve.yields)
    keep = np.delete(np.arange(len(yields)), [10, 50, 51, 52])
    return given("a0_2", A0_2, yl.YieldPanel(curve.dates[keep], curve.maturities, yields[keep]))


@pytest.fixture(scope="module")
def reference(ragged):
    """statsmodels on the full monthly grid, with 12 empty months at the end."""
    from statsmodels.tsa.statespace.kalman_smoother import KalmanSmoother

    panel, rows = ragged.panel, np.cumsum(ragged.panel.gaps)
    s, grid = ragged.model.system(A0_2, panel.maturities, panel.step), np.full((rows[-1] + 13, 4), np.nan)
    grid[rows] = panel.yields
    smoother = KalmanSmoother(4, 2, tolerance=0)
    smoother.bind(grid)
    smoother["design"], smoother["obs_intercept"], smoother["selection"] = s.loadings, s.intercept, np.eye(2)
    smoother["transition"], smoother["state_intercept"], smoother["state_cov"] = s.transition, s.drift, s.variance
    smoother["obs_cov"] = ragged.params["noise"] ** 2 * np.eye(4)
    smoother.initialize_known(s.mean, s.cov)
    return smoother.smooth(), rows


def test_smoothed_states_match_statsmodels(ragged, reference):
    theirs, rows = reference
    table = ragged.smoothed_states().table
    for k in range(2):
        own = table.loc[f"factor{k + 1}"]
        np.testing.assert_allclose(own.smoothed, theirs.smoothed_state[k, rows], atol=1e-10)
        np.testing.assert_allclose(own.std_error**2, theirs.smoothed_state_cov[k, k, rows], rtol=1e-6)


def test_forecasts_match_statsmodels(ragged, reference):
    table = ragged.forecast("1y", level=0.95).table
    for n, name in enumerate(ragged.panel.labels):
        own = table.loc[name]
        np.testing.assert_allclose(own["mean"], reference[0].forecasts[n, -12:], atol=1e-10)
        # Ours adds the effect of the estimated noise on today's factors, which is small.
        np.testing.assert_allclose(own.std_error**2, reference[0].forecasts_error_cov[n, n, -12:], rtol=2e-3)
        np.testing.assert_allclose(own.upper - own["mean"], 1.959964 * own.std_error, rtol=1e-6)
    assert str(own.index[-1].date()) == "1988-02-29"


def test_diagnostics_match_statsmodels(vasicek, ragged, reference):
    from statsmodels.stats.diagnostic import acorr_ljungbox
    from statsmodels.stats.stattools import jarque_bera

    theirs = reference[0].forecasts_error[2] / np.sqrt(reference[0].forecasts_error_cov[2, 2])
    np.testing.assert_allclose(ragged.residual_diagnostics().details["errors"][:, 2], theirs[:-12], atol=1e-7)
    outcome = vasicek.residual_diagnostics(lags=6)
    errors, row = outcome.details["errors"][:, 0], outcome.table.loc["1m"]
    assert [row.ljung_box, row.ljung_box_pvalue] == pytest.approx(acorr_ljungbox(errors, [6]).iloc[0].tolist())
    assert row.arch == pytest.approx(acorr_ljungbox(errors**2, [6]).lb_stat.item())
    assert row.jarque_bera == pytest.approx(jarque_bera(errors)[0])


def test_square_root_intervals_are_those_of_the_noncentral_chi_square(bills):
    from scipy.stats import ncx2

    theta, kappa, sigma = 0.05, 0.3, 0.15
    fit = given("cir", [theta, kappa, sigma, -0.2], bills)
    last, decay = fit.forecast("3y", 0).table.iloc[-1], np.exp(-3 * kappa)
    unit = sigma**2 * (1 - decay) / (4 * kappa)
    law = ncx2(4 * kappa * theta / sigma**2, fit.states.iloc[-1, 0] * decay / unit, scale=unit)
    assert [last["mean"], last.std_error] == pytest.approx([law.mean(), law.std()], rel=1e-3)
    assert law.cdf([last.lower, last.upper]) == pytest.approx([0.05, 0.95], abs=0.012)


def test_scenarios_agree_with_the_forecast_and_repeat_with_the_seed(ragged):
    end = ragged.scenarios(6, "2y", paths=3000).table["2y"].unstack().iloc[:, -1]
    expected = ragged.forecast(6, "2y").table.iloc[-1]
    assert abs(end.mean() - expected["mean"]) < 4 * expected.std_error / np.sqrt(3000)
    assert end.std() == pytest.approx(expected.std_error, rel=0.05)
    first, again, other = (ragged.scenarios(paths=2, seed=seed).table for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


@pytest.mark.filterwarnings("ignore:The longest fitted")
def test_vasicek_premium_and_its_band_match_the_closed_form(vasicek, monkeypatch):
    monkeypatch.setattr("yieldlab.uses.premia.correction", lambda fit: None)  # the plain delta method

    def premium(theta, kappa, sigma, price, tau=10):
        b = (1 - np.exp(-kappa * tau)) / kappa
        return (sigma * price / kappa - sigma**2 / (2 * kappa**2)) * (1 - b / tau) + sigma**2 * b**2 / (4 * kappa * tau)

    params, own = vasicek.params.to_numpy()[:4], vasicek.term_premia("6m,10y").table
    slope = np.array([premium(*(params + 1e-30j * step)).imag / 1e-30 for step in np.eye(4)])
    np.testing.assert_allclose(own.loc["10y"].premium, premium(*params), rtol=1e-7)
    se = np.sqrt(slope @ vasicek.cov.to_numpy()[:4, :4] @ slope)
    np.testing.assert_allclose(own.loc["10y"].premium_se, se, rtol=2e-3)
    np.testing.assert_allclose(own.loc["6m"].fitted, vasicek.fitted["6m"])


@pytest.mark.parametrize(("name", "values"), [("a0_2", A0_2), ("semiaffine1", [0.005, 0.004, 0.05, 0.08, 1.0, -0.5])])
def test_expected_short_rate_is_the_average_over_simulated_paths(name, values, curve):
    fitted = Evaluation(given(name, values, curve))
    model, start, rng = fitted.model, np.array([0.1, 0.03])[: fitted.model.factors], np.random.default_rng(0)
    paths = np.array([[start, *model.simulate(fitted.params, 50, 0.1, rng, start)] for _ in range(2000)])
    averages = np.trapezoid(model.yields(fitted.params, paths, [0.0])[..., 0], axis=1) / 50
    ours = decompose(fitted.model, fitted.params, start[None], parse_terms(5))[0].item()
    assert abs(ours - averages.mean()) < 4 * averages.std() / np.sqrt(2000)


@pytest.mark.parametrize("steps", [1, 4])
def test_diebold_mariano_matches_statsmodels(steps):
    from scipy.stats import t
    from statsmodels.api import OLS

    series, n = np.convolve(np.random.default_rng(0).normal(0.1, 1, 100 + steps - 1), np.ones(steps), "valid"), 100
    kernel = {"maxlags": steps - 1, "kernel": "uniform", "use_correction": False}
    plain = OLS(series, np.ones(n)).fit(cov_type="HAC", cov_kwds=kernel).tvalues[0]
    expected = plain * np.sqrt((n + 1 - 2 * steps + steps * (steps - 1) / n) / n)
    padded = np.concatenate([[np.nan] * 3, series, [np.nan]])
    assert diebold_mariano(padded, steps) == pytest.approx((expected, 2 * t.sf(abs(expected), n - 1)))


def test_backtest_does_not_look_ahead(vasicek, bills):
    cut = 231
    changed = replace(bills, yields=np.where(np.arange(320)[:, None] > cut, 0.5 * bills.yields + 0.02, bills.yields))
    before, after = (f.backtest([1, 6], refit=24).details["forecasts"] for f in (vasicek, estimate(changed, "vasicek")))
    assert np.isfinite(before[:, 160 : cut + 1]).all()
    np.testing.assert_array_equal(before[:, : cut + 1], after[:, : cut + 1])
    assert (before[:, cut + 1] != after[:, cut + 1]).all()


def test_backtest_forecasts_are_those_of_a_fit_at_the_time(vasicek, bills):
    outcome, then = vasicek.backtest("6m", start="1980-01"), bills.select(end="1980-01")
    expected = estimate(then, "vasicek").forecast(6).table.query("steps == 6")["mean"]
    first = len(then.dates) - 1
    np.testing.assert_allclose(outcome.details["forecasts"][0, first], expected)
    walk = bills.yields[first + 6 :, 0] - bills.yields[first:-6, 0]
    row = outcome.table.loc["1m", 6]
    assert [row.n, row.rmse_walk] == pytest.approx([len(walk), np.sqrt(np.mean(walk**2))])


def test_backtest_counts_only_forecasts_with_both_ends_observed(ragged):
    frame = ragged.panel.to_frame().to_period("M").resample("M").first()
    walk = (frame.shift(-3) - frame).loc["1963":]
    assert ragged.backtest(3, start=1963, refit="20y").table.n.tolist() == walk.count().tolist()


def test_a_fit_by_exact_ml_keeps_its_implied_factor(bills):
    fit = estimate(bills, "vasicek", "exact_ml")
    np.testing.assert_allclose(fit.smoothed_states().table.smoothed, fit.states.factor1, atol=1e-9)
    assert np.isfinite(fit.term_premia().table.to_numpy()).all()


def test_a_fit_without_standard_errors_has_no_intervals(vasicek):
    fit = replace(vasicek, estimates=vasicek.estimates._replace(cov=vasicek.estimates.cov * np.nan))
    outcome = fit.forecast()
    assert outcome.table.lower.isna().all() and outcome.table["mean"].notna().all()
    assert "lacks standard errors" in repr(outcome)


@pytest.mark.parametrize(
    "use", ["smoothed_states", "forecast", "scenarios", "term_premia", "backtest", "residual_diagnostics"]
)
def test_each_outcome_prints_stores_and_draws(ragged, use, tmp_path):
    outcome = getattr(ragged, use)(**{"scenarios": {"paths": 9}, "backtest": {"refit": "20y"}}.get(use, {}))
    assert "a0_2" in repr(outcome)
    assert len(json.loads(json.dumps(outcome.to_dict(), allow_nan=False))["rows"]) == len(outcome.table)
    save(outcome.plot(), tmp_path / "figure.svg")
    assert (tmp_path / "figure.svg").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("dates", "following"),
    [
        (["2024-01-03", "2024-01-04", "2024-01-05"], "2024-01-08"),
        (["2024-01-05", "2024-01-12", "2024-01-19"], "2024-01-26"),
        (["2023-11-01", "2023-12-01", "2024-01-01"], "2024-02-01"),
        (["2023-06-30", "2023-09-29", "2023-12-29"], "2024-03-31"),
    ],
)
def test_future_dates_continue_the_calendar(dates, following):
    panel = yl.YieldPanel(np.array(dates, "M8[D]"), np.ones(1), np.ones((3, 1)))
    assert str(future_dates(panel, 1)[0]) == following


@pytest.mark.parametrize(
    ("use", "arguments", "message"),
    [
        *[("forecast", {"horizon": bad}, "horizon") for bad in (0, -1, 0.5, "1d", "soon", "0.5", None, 10**9)],
        ("forecast", {"level": 90}, "probability"),
        ("term_premia", {"maturities": [-1]}, "maturities"),
        ("scenarios", {"paths": 0}, "paths"),
        ("scenarios", {"seed": -1}, "seed"),
        ("backtest", {"start": 1991}, "Start earlier"),
        ("backtest", {"start": 1950}, "first window"),
        ("backtest", {"horizons": []}, "at least one"),
        ("residual_diagnostics", {"lags": 0}, "lags"),
    ],
)
def test_bad_arguments_are_refused(vasicek, use, arguments, message):
    with pytest.raises(yl.InputError, match=message):
        getattr(vasicek, use)(**arguments)
