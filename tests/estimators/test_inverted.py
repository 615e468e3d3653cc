from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from yieldlab.api import estimate
from yieldlab.data.maturities import label
from yieldlab.estimators.curve.inversion import InvertedLikelihood
from yieldlab.estimators.curve.simulated_ml import simulated_density
from yieldlab.measurement.simulation import simulate_panel
from yieldlab.models.registry import get_model
from yieldlab.support.errors import InputError

TERMS = np.array([0.25, 1.0, 10.0])
CIR = {"delta0": -0.04, "kappa_theta": 0.0075, "kappa": 0.063, "sigma": 0.08, "lambda2": -0.2}
TWO = dict(
    zip(
        get_model("semiaffine2").names,
        [-0.036, 0.04, 0.7, 0.089, -0.2, 0.66, 0.003, 0.03, 0.052, 0.005, -0.05],
        strict=True,
    )
)


def simulated(name, truth, noise, dates=400, terms=TERMS):
    model, rng = get_model(name), np.random.default_rng(5)
    named = {f"noise_{label(term)}": size for term, size in zip(terms, noise, strict=True)}
    return simulate_panel(model, truth | named, terms, dates, 1 / 52, rng)[1]


@pytest.fixture(scope="module")
def panel():
    return simulated("translated_cir", CIR, [0.007, 0.007, 0.0])


def test_exact_ml_of_a_gaussian_model_is_the_kalman_filter_without_noise_in_those_yields(curve):
    values = curve.yields.copy()
    values[5, 1] = values[40:43] = np.nan
    terms = curve.maturities * (1 + 0.02 * (np.arange(len(values)) % 3)[:, None])
    holed = replace(curve, yields=values, maturity_by_date=terms)
    start = dict(
        zip(get_model("gaussian2").names, [0.14, 0.8, 0.02, -0.01, -0.2, 0.01, 0.01, -0.007, -0.1], strict=True)
    )
    ours = estimate(holed, "gaussian2", "exact_ml", start, exact="3m,10y", errors="outer_product")
    filtered = estimate(holed, "gaussian2", "kalman", start, {"noise_3m": 0, "noise_10y": 0}, errors="outer_product")
    assert ours.converged and ours.loglik == pytest.approx(filtered.loglik, abs=1e-5)
    names = list(ours.params.index)
    assert ((ours.params - filtered.params[names]).abs() < 0.01 * ours.std_errors).all()
    assert ours.std_errors.to_numpy() == pytest.approx(filtered.std_errors[names].to_numpy(), rel=0.01)
    assert ours.residuals[["3m", "10y"]].abs().max().max() < 1e-12


def test_the_square_root_likelihood_against_scipy(panel):
    fit = estimate(panel, "translated_cir", "exact_ml", CIR, noise="common")
    shift, level, kappa, sigma, price, noise = fit.params
    space, speed = fit.model.system(fit.params.to_numpy()[:5], TERMS), kappa - price
    x = (panel.yields[:, 2] - space.intercept[2]) / space.loadings[2, 0]
    scale = 4 * speed / (sigma**2 * -np.expm1(-speed / 52))
    expected = (
        stats.gamma.logpdf(x[0], 2 * level / sigma**2, scale=sigma**2 / (2 * speed))
        + stats.ncx2.logpdf(x[1:], 4 * level / sigma**2, scale * np.exp(-speed / 52) * x[:-1], scale=1 / scale).sum()
        - len(x) * np.log(space.loadings[2, 0])
        + stats.norm.logpdf(panel.yields[:, :2], space.intercept[:2] + np.outer(x, space.loadings[:2]), noise).sum()
    )
    assert fit.loglik == pytest.approx(expected, abs=1e-7)
    assert estimate(panel, "translated_cir", "exact_ml", fixed=fit.params, noise="common").loglik == pytest.approx(
        expected
    )
    assert shift == pytest.approx(CIR["delta0"], abs=3 * fit.std_errors["delta0"])


def test_a_short_rate_alone_gives_least_squares():
    truth = {"theta": 0.05, "kappa": 1.0, "sigma": 0.02, "lambda": 0.0}
    rate = simulated("vasicek", truth, [0.0], terms=np.zeros(1))
    fit = estimate(rate, "vasicek", "exact_ml", initial="conditional", errors="information")
    line = stats.linregress(rate.yields[:-1, 0], rate.yields[1:, 0])
    assert fit.params["kappa"] == pytest.approx(-52 * np.log(line.slope), rel=1e-3)
    assert fit.params["theta"] == pytest.approx(line.intercept / (1 - line.slope), rel=1e-4)
    assert fit.std_errors["kappa"] == pytest.approx(52 * line.stderr / line.slope * (397 / 399) ** 0.5, rel=1e-3)
    assert fit.status("lambda") == "fixed"


@pytest.mark.parametrize("sampler", ["bridge", "pedersen"])
def test_simulated_ml_finds_the_exact_estimates(panel, sampler):
    exact = estimate(panel, "translated_cir", "exact_ml", CIR, initial="conditional", errors="outer_product")
    ours = estimate(panel, "translated_cir", "simulated_ml", CIR, sampler=sampler, errors="outer_product")
    assert ours.converged and ((ours.params - exact.params).abs() < 0.25 * exact.std_errors).all()
    assert ours.std_errors.to_numpy() == pytest.approx(exact.std_errors.to_numpy(), rel=0.2)


@pytest.mark.parametrize("shift", [0.0, 0.03])
def test_the_gradient_with_two_nonlinear_factors_and_below_the_floor(shift):
    model = get_model("semiaffine2")
    density = simulated_density(model, 400, "bridge", None, 5, 0)
    likelihood = InvertedLikelihood(model, simulated("semiaffine2", TWO, [0, 0.002, 0]), density, [0, 2])
    point = likelihood.parameters.point(TWO | {"kappa_theta1": 0.04 + shift, "delta0": -0.036 + shift})
    assert likelihood.floored(point).any() == bool(shift)
    steps = np.diag(1e-6 * np.abs(point))
    differences = [(likelihood(point + h).loglik - likelihood(point - h).loglik) / 2 for h in steps]
    assert steps @ likelihood(point).gradient == pytest.approx(differences, rel=1e-3, abs=1e-10 + 1e-5 * shift)


def test_stationarity_is_imposed_only_when_asked():
    model, explosive = get_model("translated_cir"), CIR | {"lambda2": 0.5}
    truth = explosive | {"noise": 1e-3, f"noise_{label(TERMS[-1])}": 0.0}
    rising = simulate_panel(model, truth, TERMS, 300, 1 / 52, np.random.default_rng(0), [0.05])[1]
    held, free = (estimate(rising, model, "simulated_ml", CIR, stationary=flag) for flag in (True, False))
    assert held.estimates.at_bound == ("lambda2",) and not held.diagnostics["nonstationary"]
    assert free.diagnostics["nonstationary"] and free.loglik > held.loglik


@pytest.mark.parametrize("estimator", ["linearized_kalman", "simulated_ml"])
def test_the_global_search_copes_with_negative_rates(panel, estimator):
    assert (panel.yields < 0).mean() > 0.1
    monthly = replace(panel, interval=None).select(frequency="monthly")
    local, found = (estimate(monthly, "semiaffine1", estimator, start) for start in (CIR | {"lambda1": 0.0}, None))
    assert found.converged and found.loglik > local.loglik - 0.01
    assert found.std_errors["kappa"] > 0


def test_the_linearized_filter_is_close_to_the_exact_one_on_weekly_data(panel):
    exact, rough = (estimate(panel, "translated_cir", name, CIR) for name in ("kalman", "linearized_kalman"))
    assert rough.model is exact.model and rough.loglik != exact.loglik
    assert ((rough.params - exact.params).abs() / exact.std_errors).max() < 0.2


@pytest.mark.parametrize(
    ("model", "estimator", "options", "message"),
    [
        ("semiaffine1", "exact_ml", {}, "Use simulated_ml"),
        ("semiaffine1", "kalman", {}, "Use linearized_kalman"),
        ("gaussian2", "exact_ml", {"exact": "10y"}, "must name 2"),
        ("gaussian1", "exact_ml", {"exact": "5y"}, "must name 1"),
        ("gaussian4", "exact_ml", {}, "as many yields"),
        (
            "gaussian1",
            "exact_ml",
            {"start": dict.fromkeys(get_model("gaussian1").names, 0.01) | {"noise_3m": 0}},
            "noise positive",
        ),
        ("gaussian1", "simulated_ml", {"sampler": "brigde"}, "Did you mean 'bridge'"),
        ("gaussian1", "simulated_ml", {"paths": 2.5}, "whole number"),
    ],
)
def test_mistakes(panel, model, estimator, options, message):
    with pytest.raises(InputError, match=message):
        estimate(panel, model, estimator, **options)
