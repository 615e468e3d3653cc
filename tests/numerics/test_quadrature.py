import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special, stats

import yieldlab as yl
from yieldlab.data.panel import YieldPanel
from yieldlab.filters.quadrature import QuadratureFilter
from yieldlab.measurement.registry import measurement_of
from yieldlab.measurement.series.yields import terms_by_date
from yieldlab.models.registry import get_model
from yieldlab.numerics.gauss_rules import jacobi

FOUR = ["3m", "1y", "5y", "10y"]
TWO = [0.030615, 0.86915, 0.13751, -0.223199, 0.006769, 0.041307, 0.057004, -0.052571]


@pytest.fixture(scope="module")
def monthly(bundled):
    return bundled.select(FOUR, start="1964-07", end="1991-02")


def filtered(panel, params, noise, nodes=9):
    model, measurement = get_model("cir" if len(params) == 4 else "cir2"), measurement_of(panel.labels)
    values = dict(zip(model.names + measurement.names, [*params, *noise], strict=True))
    return QuadratureFilter(nodes).run(model, measurement, panel, values)


def law(params, years, previous):
    theta, kappa, sigma, _ = params
    scale = sigma**2 * -np.expm1(-kappa * years) / (4 * kappa)
    return stats.ncx2(4 * kappa * theta / sigma**2, previous * np.exp(-kappa * years) / scale, scale=scale)


def stationary(params):
    theta, kappa, sigma, _ = params
    return stats.gamma(2 * kappa * theta / sigma**2, scale=sigma**2 / (2 * kappa))


def plain(panel, params, noise, top, size=130):
    """The log-likelihood and filtered means on one fixed product grid, with SciPy's rules and densities."""
    factors, model = np.reshape(params, (-1, 4)), get_model("cir" if len(params) == 4 else "cir2")
    nodes, weights = [], []
    for own in factors:
        power = min(stationary(own).args[0], 1.0) - 1
        u, w = special.roots_jacobi(size, 0, power)
        nodes.append(top * (1 + u) / 2)
        weights.append(top / 2 * w / (1 + u) ** power)
    states, loglik, means = np.stack(np.meshgrid(*nodes, indexing="ij"), -1), 0.0, []
    mass = np.ones(states.shape[:-1])
    for t, (row, terms) in enumerate(zip(panel.yields, terms_by_date(panel), strict=True)):
        for own, x, w in zip(factors, nodes, weights, strict=True):
            if t:
                mass = np.tensordot(mass, law(own, panel.gaps[t] * panel.step, x[:, None]).pdf(x) * w, (0, 0))
            else:
                mass = np.moveaxis(mass, 0, -1) * stationary(own).pdf(x) * w
        mass *= np.exp(np.nansum(stats.norm.logpdf(row, model.yields(np.array(params), states, terms), noise), -1))
        loglik, mass = loglik + np.log(mass.sum()), mass / mass.sum()
        means.append(np.tensordot(mass, states, mass.ndim))
    return loglik, np.array(means)


@pytest.mark.parametrize(
    ("params", "noise", "expected"),
    [
        ([0.05, 0.073, 0.056, -0.06], [0.0066] * 4, 4424.49276),
        ([0.036, 0.045, 0.058, -0.051], [0.013, 0.0085, 0.0001, 0.0029], 4722.42299),
        (TWO, [0.005287, 0.00083, 0.001455, 0.000657], 5536.95643),
        ([0.028, 1.2, 0.128, -0.4, 0.002, 0.01, 0.056, -0.019], [0.0022] * 4, 5365.32572),
    ],
)
def test_the_likelihood_is_that_of_a_separate_implementation(monthly, params, noise, expected):
    assert filtered(monthly, params, noise, 14).loglik == pytest.approx(expected, abs=2e-5)


def test_so_it_is_near_zero_rates(outside):
    panel = yl.read_yields(next(outside.glob("data/*/LW_monthly.xlsx"))).select(FOUR, start="1990", end="2022")
    params = [9.995e-6, 4.032, 0.1133, -4.797, 0.0414, 0.03337, 0.06465, -0.009995]
    assert filtered(panel, params, [0.002018] * 4, 14).loglik == pytest.approx(6673.63441, abs=2e-5)


@pytest.mark.parametrize("params", [[0.01, 0.3, 0.15, -0.1], [0.008, 1.0, 0.2, -0.2, 0.004, 0.2, 0.1, -0.15]])
def test_missing_yields_gaps_and_moving_maturities_agree_with_a_plain_filter(params):
    dates = np.array(["2010-01-31", "2010-02-28", "2010-03-31", "2010-06-30", "2010-07-31", "2010-08-31"], "M8[D]")
    nan = np.nan
    yields = np.array([[0.8, 1.6], [0.3, nan], [0.1, 1.1], [nan, 1.0], [nan, nan], [0.6, 1.5]]) / 100
    terms = np.array([0.25, 5.0]) - 0.01 * np.arange(6)[:, None]
    panel = YieldPanel(dates, np.array([0.25, 5.0]), yields, terms)
    assert panel.gaps.max() == 3
    found, (loglik, means) = filtered(panel, params, [0.002, 0.003], 21), plain(panel, params, [0.002, 0.003], 0.09)
    assert found.loglik == pytest.approx(loglik, abs=1e-5)
    np.testing.assert_allclose(found.mean, means, atol=1e-7)


@pytest.mark.parametrize(("params", "exact"), [([0.036, 0.045, 0.058, -0.051], [2]), (TWO, [1, 3])])
def test_without_noise_it_is_the_likelihood_by_inversion(monthly, params, exact):
    panel, noise = monthly.select(start="1977", end="1983"), np.full(4, 0.006)
    noise[exact] = 0.0
    space = get_model("cir" if len(params) == 4 else "cir2").system(np.array(params), panel.maturities)
    states = np.linalg.solve(space.loadings[exact], (panel.yields - space.intercept)[:, exact].T).T
    errors = (panel.yields - space.intercept - states @ space.loadings.T)[:, noise > 0]
    loglik = stats.norm.logpdf(errors, 0, 0.006).sum() - len(states) * np.linalg.slogdet(space.loadings[exact])[1]
    for own, x in zip(np.reshape(params, (-1, 4)), states.T, strict=True):
        loglik += stationary(own).logpdf(x[0]) + law(own, panel.step, x[:-1]).logpdf(x[1:]).sum()
    found = filtered(panel, params, noise)
    assert found.loglik == pytest.approx(loglik, abs=1e-4)
    np.testing.assert_allclose(found.mean, states, atol=1e-9)


def test_one_yield_without_noise_is_the_limit_of_little_noise(monthly):
    none, little, more = (filtered(monthly, TWO, [0.005, s, 0.0015, 0.0007]).loglik for s in (0, 1e-5, 2e-5))
    assert more - none == pytest.approx(4 * (little - none), rel=0.01)


@given(st.floats(-10, 0.6), st.floats(-10, 0.6), st.integers(0, 9), st.integers(0, 9))
def test_a_jacobi_rule_integrates_its_polynomials(log_a, log_b, i, j):
    a, b = 10**log_a, 10**log_b
    u, rest, weights = jacobi(10, a, b)
    total = np.exp(weights + (a - 1 + i) * np.log(u) + (b - 1 + j) * np.log(rest)).sum()
    assert total == pytest.approx(special.beta(a + i, b + j), rel=1e-7)
