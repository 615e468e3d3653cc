from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import integrate, optimize, stats
from statsmodels.sandbox.regression.gmm import GMM
from statsmodels.stats.sandwich_covariance import S_hac_simple

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.estimators.emm import snp_scores
from yieldlab.estimators.inference.covariance import newey_west
from yieldlab.estimators.rate.closed_form.continuous_time import areas
from yieldlab.models.independent.diffusions import exact_path
from yieldlab.models.rate.ckls import NESTED
from yieldlab.models.rate.schemes import path
from yieldlab.models.registry import get_model
from yieldlab.studies.recipe import Recipe

CIR = {"kappa": 0.8, "theta": 0.06, "sigma": 0.08}
CIR_ESTIMATORS = ["ctml", "lde", "cme", "ols", "gmm", "dtml", "ies", "llf_discrete", "llf_aggregate", "gmm_aggregate"]


def panel_of(rates, step=1 / 12):
    return yl.YieldPanel.regular(np.array(rates)[:, None], np.array([0.25]), step)


def cir_sample(seed, dates=600, step=1 / 12):
    """From the exact law, so that no estimator shares its code."""
    return panel_of(exact_path(0.048, 0.8, 0.08, True, 0.06, dates, step, np.random.default_rng(seed)), step)


def with_holes(panel, share=0.3):
    missing = np.random.default_rng(0).random(panel.yields.shape) < share
    return replace(panel, yields=np.where(missing, np.nan, panel.yields))


@pytest.fixture(scope="module")
def rate(bundled):
    return bundled.select("3m", start="1960")


@pytest.mark.parametrize("estimator", CIR_ESTIMATORS)
@pytest.mark.parametrize("holes", [False, True])
def test_each_estimator_recovers_cir_with_and_without_missing_dates(estimator, holes):
    panel = cir_sample(1, 5200, 1 / 52)
    options = {"paths": 8, "substeps": 2} if estimator == "ies" else {}
    fit = estimate(with_holes(panel) if holes else panel, "cir", estimator, **options)
    assert fit.converged
    assert list(fit.params.index) == list(CIR)
    assert (np.abs(fit.params - list(CIR.values())) < 3.5 * fit.std_errors).all()
    assert fit.std_errors["sigma"] < 0.002


@pytest.mark.parametrize("estimator", ["ctml", "lde", "cme", "ols", "gmm", "dtml", "llf_aggregate"])
def test_standard_errors_match_the_spread_over_samples(estimator):
    fits = [estimate(cir_sample(seed, 1200), "cir", estimator).quantities() for seed in range(150)]
    for name in CIR:
        values, errors = np.array([fit[name] for fit in fits]).T
        assert errors.mean() == pytest.approx(values.std(), rel=0.2), name


def test_ols_and_cme_are_weighted_least_squares(rate):
    r = rate.yields[:, 0]
    wls = sm.WLS(np.diff(r), sm.add_constant(r[:-1]), weights=1 / r[:-1]).fit(cov_type="HC0")
    (a, b), ols, cme = wls.params, estimate(rate, "cir", "ols"), estimate(rate, "cir", "cme")
    assert ols.params.tolist() == pytest.approx([-12 * b, -a / b, np.sqrt(12 * wls.scale)])
    assert [ols.quantities()["kappa_theta"][1], ols.std_errors["kappa"]] == pytest.approx(12 * wls.bse)
    assert cme.params.tolist() == pytest.approx([-12 * np.log1p(b), -a / b, np.sqrt(12 * wls.scale)])


def test_lde_follows_its_formulas(rate):
    y = np.sqrt(rate.yields[:, 0])
    line = sm.OLS(y[1:], sm.add_constant(y[:-1])).fit()
    (c0, c1), mean = line.params, y[:-1].mean()
    A = 12 * np.log(c1)
    a, sigma2 = c0 * A / (c1 - 1), 4 * line.scale * 2 * A / (c1**2 - 1)
    kappa = -2 * A - a / mean
    expected = [kappa, (4 * a * mean + sigma2) / (4 * kappa), np.sqrt(sigma2)]
    assert estimate(rate, "cir", "lde").params.tolist() == pytest.approx(expected)


@pytest.mark.parametrize("count", [8, 9])
def test_the_sums_of_ctml_are_scipys_on_uneven_dates(count):
    times = np.cumsum(np.random.default_rng(0).uniform(0.5, 2, count))
    values = np.sin(times)
    assert areas(values, np.diff(times), "simpson").sum() == pytest.approx(integrate.simpson(values, x=times))
    assert areas(values, np.diff(times), "trapezoid").sum() == pytest.approx(integrate.trapezoid(values, times))


@pytest.mark.parametrize("options", [{"sums": "cauchy"}, {"sums": "simpson"}, {"variation": "root"}])
def test_ctml_tends_to_exact_ml_as_the_record_becomes_continuous(options):
    panel = cir_sample(2, 20_000, 1 / 2000)
    exact = estimate(panel, "cir", "dtml")
    assert (np.abs(estimate(panel, "cir", "ctml", **options).params - exact.params) < 0.3 * exact.std_errors).all()


def test_dtml_maximises_scipys_noncentral_chi_square_on_uneven_dates(rate):
    panel = with_holes(rate)
    seen = np.flatnonzero(np.isfinite(panel.yields[:, 0]))
    r, dt = panel.yields[seen, 0], np.diff(seen) / 12

    def loglik(p):
        kappa, theta, sigma = p
        c = 4 * kappa / (sigma**2 * -np.expm1(-kappa * dt))
        return np.sum(
            stats.ncx2.logpdf(c * r[1:], 4 * kappa * theta / sigma**2, c * r[:-1] * np.exp(-kappa * dt)) + np.log(c)
        )

    fit = estimate(panel, "cir", "dtml", errors="information")
    best = optimize.minimize(lambda p: -loglik(p), [0.5, 0.05, 0.1], method="Nelder-Mead", options={"fatol": 1e-9})
    assert fit.loglik == pytest.approx(-best.fun, abs=1e-6)
    hessian = sm.tools.numdiff.approx_hess(fit.params.to_numpy(), loglik)
    assert fit.std_errors.tolist() == pytest.approx(np.sqrt(np.diag(np.linalg.inv(-hessian))), rel=1e-3)


def test_dtml_reports_a_falling_rate_as_at_its_bound():
    rates = path(np.array([-0.004, 0.0, 0.005, 0.5]), 0.1, 1 / 12, np.arange(200), np.random.default_rng(0))
    fit = estimate(panel_of(rates), "cir", "dtml")
    assert fit.converged
    assert fit.estimates.at_bound == ("theta",)


def test_llf_aggregate_is_the_exact_autoregression_for_vasicek_even_below_zero(rate):
    r = rate.yields[:, 0] - 0.06
    line, fit = sm.OLS(r[1:], sm.add_constant(r[:-1])).fit(), estimate(panel_of(r), "vasicek", "llf_aggregate")
    assert fit.loglik == pytest.approx(line.llf)
    assert fit.params["kappa"] == pytest.approx(-12 * np.log(line.params[1]), rel=1e-3)
    assert "above zero" in fit.tests["lr"].reason


@pytest.mark.parametrize("name", NESTED)
def test_a_nested_model_is_ckls_with_parameters_fixed(rate, name):
    held = NESTED[name][1]
    nested, fixed, full = estimate(rate, name), estimate(rate, "ckls", fixed=held), estimate(rate, "ckls")
    assert nested.loglik == pytest.approx(fixed.loglik, abs=1e-5)
    assert nested.tests["lr"].statistic == pytest.approx(2 * (full.loglik - fixed.loglik), abs=1e-4)
    assert nested.tests["wald"].df == estimate(rate, name, "gmm").tests["j"].df == len(held)
    if list(held) == ["gamma"]:
        z = (full.params["gamma"] - held["gamma"]) / full.std_errors["gamma"]
        assert nested.tests["wald"].statistic == pytest.approx(z**2)


def test_the_tests_of_a_true_nested_model_have_their_size():
    tests = [estimate(cir_sample(seed, 1000, 1 / 52), "cir", "llf_aggregate").tests for seed in range(100)]
    for name in ("wald", "lr"):
        assert stats.kstest([test[name].pvalue for test in tests], "uniform").pvalue > 0.01


def test_newey_west_is_statsmodels():
    terms = np.random.default_rng(0).normal(size=(50, 3))
    assert newey_west(terms, 4) == pytest.approx(S_hac_simple(terms, 4))


def test_overidentified_gmm_is_statsmodels(rate):
    r = 100 * rate.yields[:, 0]

    class Conditions(GMM):
        def momcond(self, p):
            error = r[2:] - r[1:-1] - p[0] - p[1] * r[1:-1]
            second = error**2 - p[2] ** 2 * r[1:-1] ** (2 * p[3])
            return np.column_stack([error[:, None] * self.instrument, second[:, None] * self.instrument])

    fit = estimate(rate, "ckls", "gmm_discrete", instrument_lags=1)
    ours = fit.model.rescaled(fit.params.to_numpy(), 100, 12)
    instruments = sm.add_constant(np.column_stack([r[1:-1], r[:-2]]))
    theirs = Conditions(r[2:], instruments, instruments, k_moms=6, k_params=4)
    weights = {"weights_method": "hac", "wargs": {"maxlag": 3, "centered": False}}
    result = theirs.fit(1.1 * ours, maxiter=25, optim_args={"disp": 0, "gtol": 1e-9}, **weights)
    assert ours == pytest.approx(result.params, rel=5e-3)
    assert fit.tests["j"].statistic == pytest.approx(result.jtest()[0], rel=5e-3)
    assert fit.std_errors["gamma"] == pytest.approx(result.bse[3], rel=5e-3)


@pytest.mark.parametrize("start", [CIR | {"sigma": 0.2}, {"kappa": 2.0, "theta": 0.1, "sigma": 0.03}])
def test_two_step_gmm_does_not_take_its_weights_from_the_start(start):
    plain, started = (estimate(cir_sample(0), "cir", "gmm", given) for given in (None, start))
    assert started.tests["j"].statistic == pytest.approx(plain.tests["j"].statistic, rel=1e-3)
    assert started.params.to_numpy() == pytest.approx(plain.params.to_numpy(), rel=1e-3)


def test_indirect_inference_removes_the_bias_of_coarse_sampling():
    panel = cir_sample(3, 1500, 1.0)
    ols, ies = estimate(panel, "cir", "ols"), estimate(panel, "cir", "ies", paths=8, substeps=50)
    for name in ("kappa", "sigma"):
        assert abs(ols.params[name] - CIR[name]) > 6 * ols.std_errors[name]
        assert abs(ies.params[name] - CIR[name]) < 3 * ies.std_errors[name]


def test_indirect_inference_sees_through_a_yield():
    states = cir_sample(4, 3000).yields
    yields = get_model("cir").yields(np.array([0.06, 0.8, 0.08, -0.3]), states, np.array([2.0]))
    panel = yl.YieldPanel.regular(yields, np.array([2.0]), 1 / 12)
    fit = estimate(panel, "cir", "ies", price_of_risk=-0.3, paths=8, substeps=10)
    assert (np.abs(fit.params - list(CIR.values())) < 3 * fit.std_errors).all()
    assert estimate(panel, "cir", "ols").params["sigma"] < 0.06


def test_a_gaussian_snp_density_is_an_autoregression(rate):
    r = rate.yields[:, 0]
    line = sm.OLS(r[14:], sm.add_constant(np.column_stack([r[13:-1], r[12:-2]]))).fit()
    assert estimate(rate, "snp_2_0_1_0_0").loglik == pytest.approx(line.llf)


def test_the_snp_search_reports_its_best_and_fits_it_as_if_named(rate):
    fit = estimate(rate, "snp", criterion="hq")
    assert fit.diagnostics["hq"] == min(one["hq"] for one in fit.diagnostics["search"].values())
    assert fit.loglik == estimate(rate, fit.model.name).loglik


def test_emm_recovers_ckls():
    truth = np.array([0.08, -1.0, 0.4, 1.0])
    rates = path(truth, 0.08, 1 / 520, 10 * np.arange(3000), np.random.default_rng(0))
    fit = estimate(panel_of(rates, 1 / 52), "ckls", "emm", generator="snp_1_2_1_2_1", length=30_000, substeps=2)
    assert (np.abs(fit.params - truth) < 3 * fit.std_errors).all()
    assert fit.std_errors["gamma"] < 0.2
    assert fit.tests["j"].df == 6
    assert fit.tests["j"].pvalue > 0.01
    assert not any("scores vary more" in warning for warning in fit.warnings)


@pytest.mark.parametrize("shrinkage", [1, 5])
def test_emm_warns_if_the_data_understate_the_variance_of_the_scores(shrinkage, monkeypatch):
    def calmer(panel, label):
        generator = snp_scores.SNPScores(panel, get_model(label))
        generator.scores /= shrinkage
        return generator

    monkeypatch.setattr(snp_scores, "fit", calmer)
    fit = estimate(cir_sample(0), "cir_rate", "emm", CIR, generator="snp_1_2_1_0_0", length=20_000, substeps=4)
    assert any("scores vary more" in warning for warning in fit.warnings) == (shrinkage > 1)


@pytest.mark.parametrize(("model", "estimator"), [("cir", "ctml"), ("dothan", "gmm"), ("snp_1_1_1_0_0", "qml")])
def test_a_fit_survives_saving(rate, tmp_path, model, estimator):
    fit = estimate(rate, model, estimator)
    fit.save(tmp_path / "fit.json")
    assert yl.load_fit(tmp_path / "fit.json").summary() == fit.summary()


@pytest.mark.parametrize("estimator", [*CIR_ESTIMATORS, "emm"])
def test_unfit_data_are_refused_with_the_remedy(bundled, rate, estimator):
    with pytest.raises(yl.InputError, match="Select one"):
        estimate(bundled, "cir" if estimator != "emm" else "ckls", estimator)
    zero = replace(rate, yields=np.where(np.arange(len(rate.dates))[:, None] == 5, 0.0, rate.yields))
    for panel, message in ((zero, r"0% on 1960-06-30.*vasicek_rate"), (panel_of([0.05] * 50), "hardly changes")):
        with pytest.raises(yl.InputError, match=message):
            estimate(panel, "cir_rate", estimator)


@pytest.mark.parametrize(
    ("model", "estimator", "options", "message"),
    [
        ("cir2", "ols", {}, "one short rate"),
        ("ckls", "ols", {}, "known γ"),
        ("vasicek", "dtml", {}, "cir alone"),
        ("cir", "ctml", {"fixed": {"kappa": 1}}, "cannot hold"),
        ("cir", "ctml", {"sums": "simson"}, "simpson"),
        ("cir", "dtml", {"fixed": {"kappa": 1, "theta": -0.1}}, "κθ > 0"),
        ("ckls", "gmm", {"instrument_lags": 1.5}, "whole number"),
        ("ckls", "gmm", {"lags": 1000}, "too many"),
        ("dothan", "llf_discrete", {"fixed": {"sigma": 1}}, "nothing to estimate"),
        ("gbm", "emm", {}, "stationary"),
        ("snp_1_1_1_0_0", "qml", {"criterion": "aic"}, "orders already"),
    ],
)
def test_mistakes_are_named(rate, model, estimator, options, message):
    with pytest.raises(yl.InputError, match=message):
        estimate(rate, model, estimator, **options)


def test_weekly_bills_give_the_published_estimates_and_density(outside):
    recipe = Recipe.parse({"files": [{"name": "DTB3.csv", "weekday": "wednesday"}], "requote": "bond_equivalent"}, "")
    bills = recipe.load(recipe.locate([outside / "data"])).select(start="1975-01-08", end="1995")
    printed = {"llf_discrete": [0.0102, -0.0012, 0.012, 1.532], "gmm_discrete": [0.0435, -0.0061, 0.0072, 1.761]}
    for estimator, values in printed.items():
        fit = estimate(bills, "ckls", estimator)
        assert fit.model.rescaled(fit.params.to_numpy(), 100, 52) == pytest.approx(values, rel=0.025)
    assert estimate(bills, "snp").model.name == "snp_2_9_1_4_0"
