import numpy as np
import pytest
from scipy import integrate, linalg, stats

from yieldlab.models.affine.linearized import linearized
from yieldlab.models.base import Scale
from yieldlab.models.independent.root_drift import draw_stationary, stationary_moments
from yieldlab.models.registry import get_model
from yieldlab.numerics.paths import milstein_path
from yieldlab.support.errors import InputError

NAMES = ["gaussian1", "gaussian2", "gaussian3", "translated_cir", "translated_cir2", "semiaffine1", "semiaffine2"]
SCALE = Scale(0.01, -0.005, 0.01, 1 / 12)
TERMS = np.array([0.0, 0.25, 10.0])
# level, root, speed, sigma: two ordinary factors, the edge of stationarity, no Feller condition, nearly Gaussian.
FACTORS = [
    (0.04, -0.2, 0.04, 0.089),
    (0.003, 0.005, 0.08, 0.052),
    (0.0075, -0.03, 0.0, 0.08),
    (0.0004, 0.05, 0.3, 0.1),
    (0.5, 0.4, 0.3, 0.008),
]


def moments(factor, lags=0, step=1.0):
    return stationary_moments(np.array(factor, complex)[:, None], lags, step)[0]


def rate_law(model, params):
    """What the yields' distribution depends on, whatever the factors' origin."""
    s = model.system(params, TERMS, 1 / 52)
    return np.concatenate([s.intercept + s.loadings @ s.mean, (s.loadings @ s.cov @ s.loadings.T).ravel()])


@pytest.mark.parametrize("name", NAMES)
def test_coordinates_round_trip_and_nesting_changes_no_yield(name):
    model, rng = get_model(name), np.random.default_rng(1)
    for _ in range(5):
        params = model.draw(SCALE, rng)
        assert model.from_axes(model.to_axes(params)) == pytest.approx(params, rel=1e-9, abs=1e-12)
        assert rate_law(model, model.ordered(params)) == pytest.approx(rate_law(model, params), rel=1e-8)
        smaller = model.nested().draw(SCALE, rng)
        # The added factor has a variance of 5e-12.
        grown = model.extend(smaller, SCALE, None)
        assert rate_law(model, grown) == pytest.approx(rate_law(model.nested(), smaller), rel=1e-6, abs=1e-11)


@pytest.mark.parametrize("name", ["gaussian1", "semiaffine1"])
def test_prices_solve_the_riccati_equations(name):
    model = get_model(name)
    params = {"delta0": -0.01, "kappa_theta": 0.0075, "kappa": -0.02, "sigma": 0.03, "lambda1": 0.1, "lambda2": -0.3}
    root = name == "semiaffine1"

    def slopes(_, ab):
        convexity = 0.5 * (0.03 * ab[1]) ** 2
        return [0.0075 * ab[1] + (-0.01 if root else -convexity), 1 + 0.02 * ab[1] - root * convexity]

    a, b = integrate.solve_ivp(slopes, (0, 10), [0, 0], rtol=1e-11, atol=1e-13).y[:, -1]
    assert model.yields(model.vector(params), np.array([[0.04]]), TERMS)[0, -1] == pytest.approx((a + 0.04 * b) / 10)


@pytest.mark.parametrize("factor", FACTORS)
def test_stationary_moments_and_quantiles_against_adaptive_quadrature(factor):
    level, root, speed, sigma = factor
    mean, variance = moments(factor).real

    def log_density(x):
        return ((2 * level - sigma**2) * np.log(x) + 4 * root * np.sqrt(x) - 2 * speed * x) / sigma**2

    def integral(function, upper=mean + 80 * variance**0.5):
        def integrand(t):
            return function(np.exp(t)) * np.exp(t + log_density(np.exp(t)) - log_density(mean))

        points = np.log(mean) + np.array([-10, -1, -0.1])
        return integrate.quad(integrand, -400, np.log(upper), points=points, epsabs=0, epsrel=1e-10, limit=500)[0]

    total = integral(np.ones_like)
    assert integral(lambda x: x) / total == pytest.approx(mean, rel=1e-7)
    assert integral(lambda x: (x - mean) ** 2) / total == pytest.approx(variance, rel=1e-6)
    assert integral(np.ones_like, draw_stationary(0.8, *factor)) / total == pytest.approx(0.8, abs=1e-4)


@pytest.mark.parametrize("factor", FACTORS)
def test_complex_steps_of_the_moments(factor):
    at = np.array(factor) + np.array([0, 0, 1e-3, 0])
    for step in np.diag(1e-4 * at):
        difference = (moments(at + step, 2, 0.1) - moments(at - step, 2, 0.1)).real / 2
        assert moments(at + 1e-30j * step, 2, 0.1).imag * 1e30 == pytest.approx(difference, rel=1e-4)


def test_autocovariances_against_a_fine_markov_chain():
    level, root, speed, sigma = factor = FACTORS[0]
    x, h = np.linspace(0.002, 0.25, 400, retstep=True)
    drift, diffusion = (level + root * np.sqrt(x) - speed * x) / (2 * h), sigma**2 * x / (2 * h * h)
    generator = np.diag((diffusion + drift)[:-1], 1) + np.diag((diffusion - drift)[1:], -1)
    generator -= np.diag(generator.sum(axis=1))
    law = linalg.null_space(generator.T)[:, 0]
    centred = x - x @ law / law.sum()
    expected = (law * centred) @ linalg.expm(generator) @ centred / (law @ centred**2)
    _, variance, covariance = moments(factor, 1).real
    assert covariance / variance == pytest.approx(expected, rel=3e-4)


def test_milstein_has_the_exact_law_without_the_root_and_the_stationary_mean_with_it():
    rng = np.random.default_rng(0)
    ends = [milstein_path(0.0075, 0.0, 0.13, 0.08, 0.01, 26, 1 / 52, 10, rng)[-1] for _ in range(3000)]
    scale = 4 * 0.13 / (0.08**2 * -np.expm1(-0.065))
    assert stats.kstest(ends, stats.ncx2(0.03 / 0.08**2, scale * 0.01 * np.exp(-0.065), scale=1 / scale).cdf)[1] > 0.01

    model, params = get_model("semiaffine1"), np.array([0.0, 0.04, 0.7, 0.089, -0.2, 0.66])
    path, space = model.simulate(params, 4000, 1.0, rng), model.system(params, TERMS)
    assert [path.mean(), path.var()] == pytest.approx([space.mean[0], space.cov[0, 0]], rel=0.1)


def test_an_explosive_factor_has_no_stationary_start():
    model, params = get_model("semiaffine1"), np.array([0.0, 0.04, 0.7, 0.089, -0.2, 0.8])
    assert not model.stationary(params) and np.isnan(model.system(params, TERMS).mean).all()
    with pytest.raises(InputError, match="no stationary law"):
        model.simulate(params, 10, 0.1, np.random.default_rng(0))


def test_linearizing_exact_moments_gives_the_euler_step():
    general, linear = get_model("semiaffine1"), linearized(get_model("translated_cir"))
    euler = general.system(np.array([0.01, 0.0075, 0.6, 0.08, 0.0, -0.3]), TERMS, 0.25)
    assert euler.transition[0, 0] == pytest.approx(1 - 0.9 / 4)
    assert euler.variance_slope[0, 0, 0] == pytest.approx(0.08**2 / 4)
    for ours, expected in zip(
        linear.system(np.array([0.01, 0.0075, 0.6, 0.08, -0.3]), TERMS, 0.25), euler, strict=True
    ):
        assert ours == pytest.approx(expected, rel=1e-7, abs=1e-12)
