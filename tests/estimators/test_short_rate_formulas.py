"""Short-rate estimators, their standard errors and their tests, against the textbook formulas written out."""

from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import optimize, stats
from statsmodels.stats.sandwich_covariance import S_hac_simple
from statsmodels.tools.numdiff import approx_fprime, approx_hess

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.models.independent.diffusions import exact_path
from yieldlab.models.registry import get_model
from yieldlab.support.errors import code_of


def panel_of(rates, step=1 / 12):
    return yl.YieldPanel.regular(np.array(rates)[:, None], np.array([0.25]), step)


def cir_rates(seed, dates, first=0.06, sigma=0.08, step=1 / 12):
    return np.append(first, exact_path(0.048, 0.8, sigma, True, first, dates, step, np.random.default_rng(seed)))


@pytest.fixture(scope="module")
def rate(bundled):
    return bundled.select("3m", start="1960")


def test_llf_discrete_for_vasicek_is_least_squares_with_both_kinds_of_errors(rate):
    r = rate.yields[:, 0]
    line = sm.OLS(np.diff(r), sm.add_constant(r[:-1])).fit(cov_type="HC0")
    n, variance = line.nobs, np.mean(line.resid**2)
    robust, plain = (estimate(rate, "vasicek", "llf_discrete", errors=kind) for kind in ("robust", "information"))
    sigma = np.sqrt(12 * variance)
    assert robust.params[["kappa", "sigma"]].tolist() == pytest.approx([-12 * line.params[1], sigma], rel=1e-3)
    assert robust.std_errors["kappa"] == pytest.approx(12 * line.bse[1], rel=1e-3)
    kurtosis = np.mean(line.resid**4) / variance**2
    assert robust.std_errors["sigma"] == pytest.approx(sigma * np.sqrt((kurtosis - 1) / (4 * n)), rel=1e-3)
    assert plain.std_errors["sigma"] == pytest.approx(sigma / np.sqrt(2 * n), rel=1e-3)


def test_the_errors_of_dtml_are_the_sandwich_of_scipys_density(rate):
    r = rate.yields[:, 0]

    def terms(p):
        kappa, theta, sigma = p
        c = 4 * kappa / (sigma**2 * -np.expm1(-kappa / 12))
        return stats.ncx2.logpdf(c * r[1:], 4 * kappa * theta / sigma**2, c * r[:-1] * np.exp(-kappa / 12)) + np.log(c)

    fit = estimate(rate, "cir", "dtml")
    at = fit.params.to_numpy()
    influence = approx_fprime(at, terms, centered=True) @ np.linalg.inv(approx_hess(at, lambda p: terms(p).sum()))
    assert fit.std_errors.tolist() == pytest.approx(np.sqrt((influence**2).sum(axis=0)), rel=5e-3)


def test_two_step_gmm_written_out(rate):
    r = rate.yields[:, 0]

    def terms(p):
        kappa, theta, sigma = p
        error = np.diff(r) - kappa * (theta - r[:-1]) / 12
        second = error**2 - sigma**2 * r[:-1] / 12
        return np.column_stack([error, error * r[:-1], second, second * r[:-1]])

    def sums(p):
        return terms(p).sum(axis=0)

    def whitener(p):
        return np.linalg.inv(np.linalg.cholesky(S_hac_simple(terms(p), 4)))  # 373 ** 0.24 is 4.1

    line = sm.WLS(np.diff(r), sm.add_constant(r[:-1]), weights=1 / r[:-1]).fit()
    a, b = line.params
    first = np.array([-12 * b, -a / b, np.sqrt(12 * np.mean(line.wresid**2))])
    second = optimize.least_squares(lambda p: whitener(first) @ sums(p), first, x_scale=first, xtol=1e-14)
    slopes = whitener(second.x) @ approx_fprime(second.x, sums, centered=True)
    fit = estimate(rate, "cir", "gmm")
    assert fit.params.tolist() == pytest.approx(second.x, rel=2e-3)
    assert fit.tests["j"].statistic == pytest.approx(2 * second.cost, rel=1e-3)
    assert fit.std_errors.tolist() == pytest.approx(np.sqrt(np.diag(np.linalg.inv(slopes.T @ slopes))), rel=2e-3)


def test_exactly_identified_gmm_has_the_slope_of_least_squares_in_both_forms(rate):
    r = rate.yields[:, 0]
    slope = np.polyfit(r[:-1], np.diff(r), 1)[0]
    assert estimate(rate, "ckls", "gmm_discrete").params["beta"] == pytest.approx(12 * slope, rel=2e-3)
    assert estimate(rate, "ckls", "gmm_aggregate").params["beta"] == pytest.approx(12 * np.log1p(slope), rel=2e-3)


def test_a_wald_test_of_several_restrictions_uses_their_covariances(rate):
    full = estimate(rate, "ckls")
    distance = full.params.to_numpy()[[0, 1, 3]] - [0, 0, 1]
    expected = distance @ np.linalg.solve(np.delete(np.delete(full.estimates.cov, 2, 0), 2, 1), distance)
    assert estimate(rate, "dothan").tests["wald"].statistic == pytest.approx(expected)


def test_ctml_maximises_girsanovs_likelihood():
    r, dt = cir_rates(0, 120, first=0.15), 1 / 12
    sigma2 = np.sum(np.diff(r) ** 2) / np.sum(r[:-1] * dt)
    inverse, level, span = np.sum(dt / r[:-1]), np.sum(r[:-1] * dt), 10.0
    stochastic = np.log(r[-1] / r[0]) + sigma2 / 2 * inverse  # ∫dr/r, by Itô's lemma

    def loglik(p):
        alpha, beta = p
        squared = alpha**2 * inverse + 2 * alpha * beta * span + beta**2 * level
        return (alpha * stochastic + beta * (r[-1] - r[0]) - squared / 2) / sigma2

    alpha, beta = optimize.minimize(lambda p: -loglik(p), [0.05, -1], method="Nelder-Mead", tol=1e-10).x
    fit = estimate(panel_of(r), "cir", "ctml", sums="cauchy")
    assert fit.params.tolist() == pytest.approx([-beta, -alpha / beta, np.sqrt(sigma2)], rel=1e-4)


def test_cme_leaves_out_the_changes_across_missing_dates(rate):
    r = np.where(np.arange(len(rate.dates)) % 7 == 3, np.nan, rate.yields[:, 0])
    seen = np.isfinite(np.diff(r))
    before = r[:-1][seen]
    line = sm.WLS(np.diff(r)[seen], sm.add_constant(before), weights=1 / before).fit()
    fit = estimate(replace(rate, yields=r[:, None]), "cir", "cme")
    assert fit.nobs == seen.sum()
    assert fit.params["kappa"] == pytest.approx(-12 * np.log1p(line.params[1]))


@pytest.mark.parametrize("paths", [1, 3])
def test_indirect_inference_adds_the_variance_of_its_simulated_samples(paths):
    """Each simulated sample is as noisy as the data. On a fine grid, σ of least squares needs no other correction."""
    panel = panel_of(cir_rates(0, 3000, step=1 / 52), 1 / 52)
    ols, ies = estimate(panel, "cir", "ols"), estimate(panel, "cir", "ies", paths=paths, substeps=1)
    assert ies.std_errors["sigma"] / ols.std_errors["sigma"] == pytest.approx(np.sqrt(1 + 1 / paths), rel=0.04)


def test_indirect_inference_simulates_the_datas_first_rate_and_dates():
    """With little noise, a path that falls from far above its mean shows κ at once, also with uneven gaps."""
    r = cir_rates(0, 120, first=0.3, sigma=0.004)
    r[1::3] = np.nan
    fit = estimate(panel_of(r), "cir", "ies", paths=8)
    assert fit.params[["kappa", "theta"]].tolist() == pytest.approx([0.8, 0.06], rel=0.03)


def test_the_half_life_halves_the_distance_from_the_mean():
    derived = get_model("ckls").derived(np.array([0.03, -0.5, 0.1, 1.0]))
    assert np.exp(-0.5 * derived["half_life"]) == pytest.approx(0.5)
    assert derived["long_run_mean"] == pytest.approx(0.06)


@pytest.mark.parametrize(
    ("coefficients", "years", "expected"),
    [
        ([0.0051, -0.5, 0.1, 0.5], 29, []),
        ([0.0051, -0.5, 0.1, 0.5], 2.8, ["short_sample"]),
        ([0.0049, -0.5, 0.1, 0.5], 29, ["feller"]),  # 2α < σ²
        ([0.0051, -0.5, 0.1, 0.5], 2.7, ["nearly_integrated"]),  # under two half-lives of 1.386 years
        ([-0.001, -0.5, 0.1, 1.0], 29, ["not_positive"]),
    ],
)
def test_notes_on_a_short_rate_start_at_their_thresholds(coefficients, years, expected):
    notes = get_model("ckls").notes(np.array(coefficients), years)
    assert [note.code for note in notes] == expected


@pytest.mark.parametrize(
    ("model", "estimator", "options", "code"),
    [
        ("cir", "cme", {}, "changes_left_out"),
        ("snp_1_0_1_0_0", "qml", {}, "uneven_dates"),
        ("cir_rate", "emm", {"generator": "snp_1_0_1_0_0", "length": 2000, "substeps": 1}, "uneven_dates"),
    ],
)
def test_a_missing_date_raises_a_doubt_with_a_code(model, estimator, options, code):
    r = cir_rates(0, 120)
    r[50] = np.nan
    fit = estimate(panel_of(r), model, estimator, **options)
    assert code in map(code_of, [*fit.warnings, *fit.notes])


def test_indirect_inference_says_when_nothing_matches():
    falling = 0.1 - np.cumsum(np.random.default_rng(0).normal(0.0003, 0.0002, 100) * np.linspace(0.5, 2, 100))
    assert estimate(panel_of(falling), "cir", "ies", paths=8, substeps=2).warned("no_match")
