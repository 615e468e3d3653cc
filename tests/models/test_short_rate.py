import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate

from yieldlab.models.rate.ckls import NESTED, conditional_moments
from yieldlab.models.rate.schemes import euler_paths, path
from yieldlab.models.registry import get_model
from yieldlab.support.errors import InputError

CKLS = np.array([0.03, -0.4, 0.6, 1.3])


@pytest.mark.parametrize("name", ["ckls", *NESTED])
def test_axes_and_units_go_there_and_back(name):
    model = get_model(name)
    params = model.from_coefficients(CKLS)
    assert model.from_axes(model.to_axes(params)) == pytest.approx(params)
    assert model.rescaled(model.rescaled(params, 100, 52), 0.01, 1 / 52) == pytest.approx(params)
    named = dict(zip(("alpha", "beta", "sigma", "gamma"), model.coefficients(params), strict=True))
    assert {key: named[key] for key in model.restrictions} == model.restrictions


def test_rescaled_parameters_give_the_same_path_in_other_units():
    keep = np.arange(0, 500, 50)
    yearly = path(CKLS, 0.06, 1 / 520, keep, np.random.default_rng(0))
    weekly = path(get_model("ckls").rescaled(CKLS, 100, 52), 6.0, 0.1, keep, np.random.default_rng(0))
    assert weekly == pytest.approx(100 * yearly, rel=1e-12)


@pytest.mark.parametrize("aggregate", [False, True])
def test_conditional_moments_and_their_derivatives(aggregate):
    rates, dt = np.array([0.02, 0.07, 0.15]), np.array([1 / 12, 1 / 12, 3.0])

    def plain(c):
        alpha, beta, sigma, gamma = c
        span, spread = (np.expm1(beta * dt) / beta, np.expm1(2 * beta * dt) / (2 * beta)) if aggregate else (dt, dt)
        return np.array([(alpha + beta * rates) * span, sigma**2 * rates ** (2 * gamma) * spread])

    mean, variance, d_mean, d_variance = conditional_moments(CKLS, rates, dt, aggregate)
    slopes = np.stack([plain(CKLS + 1e-20j * step).imag / 1e-20 for step in np.eye(4)], axis=-1)
    assert np.array([mean, variance]) == pytest.approx(plain(CKLS), rel=1e-12)
    assert np.array([d_mean, d_variance]) == pytest.approx(slopes, rel=1e-10)


def test_milstein_and_talay_follow_geometric_brownian_motion_more_closely_than_euler():
    beta, sigma, steps, errors = 0.8, 0.3, 20, {}
    for scheme in ("euler", "milstein", "talay"):
        misses = []
        for seed in range(200):
            motion = np.random.default_rng(seed).standard_normal(steps).sum() / np.sqrt(steps)
            end = path(np.array([0, beta, sigma, 1]), 1.0, 1 / steps, [steps], np.random.default_rng(seed), scheme)
            misses.append(end[0] * np.exp(-beta + sigma**2 / 2 - sigma * motion) - 1)
        errors[scheme] = np.sqrt(np.mean(np.square(misses)))
    assert errors["talay"] < errors["milstein"] / 10 < errors["euler"] / 10


def test_talay_has_the_exact_moments_of_one_cir_step_to_second_order():
    kappa, theta, sigma, r, h = 0.5, 0.1, 0.3, 0.04, 0.25
    rng, c = np.random.default_rng(0), np.array([kappa * theta, -kappa, sigma, 0.5])
    decay = np.exp(-kappa * h)
    variance = sigma**2 / kappa * (r * (decay - decay**2) + theta / 2 * (1 - decay) ** 2)
    ends = np.array([path(c, r, h, [1], rng, "talay")[0] for _ in range(40_000)])
    # Euler's mean is 0.0475 and its variance 4% too low.
    assert ends.mean() == pytest.approx(theta + (r - theta) * decay, abs=3.5e-4)
    assert ends.var() == pytest.approx(variance, rel=0.025)


@given(st.one_of(st.sampled_from([0.0, 0.5, 1.0]), st.floats(-0.5, 3.0)), st.floats(1e-3, 0.5))
def test_paths_in_lanes_are_those_drawn_singly(gamma, first):
    c = np.array([0.03, -0.4, 0.1 * first ** (1 - gamma), gamma])
    shocks = np.stack([np.random.default_rng(lane).standard_normal((6, 5)) for lane in range(8)], axis=-1)
    singly = [path(c, first, 0.01, 5 * np.arange(1, 7), np.random.default_rng(lane)) for lane in range(8)]
    together = euler_paths(c[None], first, 0.01, shocks, np.inf)[0].T
    assert together == pytest.approx(np.array(singly), rel=1e-12)


def test_paths_stay_between_zero_and_the_ceiling():
    shocks = np.random.default_rng(0).standard_normal((500, 4, 8))
    paths = euler_paths(np.array([[0.001, -0.1, 0.5, 0.5], [0.05, -0.5, 500.0, 3.0]]), 0.05, 0.01, shocks, 1.0)
    assert paths.min() > 0
    assert paths.max() == 1.0


@pytest.fixture(params=["snp_0_0_1_0_0", "snp_2_3_1_4_0", "snp_1_2_2_3_2"])
def density(request):
    model, rng = get_model(request.param), np.random.default_rng(1)
    params = rng.normal(0, 0.1, len(model.names))
    params[[name.startswith("theta") for name in model.names]] = 0.3
    y = rng.normal(0, 0.5, 40)
    # One residual inside the rounded corner of the absolute value.
    y[20] = params[0] + params[1 : model.orders.Lu + 1] @ y[19 : 19 - model.orders.Lu : -1] + 0.004
    return model, params, y


def test_snp_scores_are_the_derivatives_of_the_log_density(density):
    model, params, y = density
    steps = 1e-7 * np.eye(len(params))
    slopes = [
        model.evaluate(params + s, y, 6).log_density - model.evaluate(params - s, y, 6).log_density for s in steps
    ]
    assert model.evaluate(params, y, 6).scores == pytest.approx(np.array(slopes).T / 2e-7, abs=1e-5)


def test_snp_density_integrates_to_one_and_has_the_stated_moments(density):
    model, params, y = density
    grid = np.linspace(-9, 9, 721)
    f = np.exp([model.evaluate(params, np.append(y[:-1], value), len(y) - 1).log_density[0] for value in grid])
    mean, sd = (values[0] for values in model.moments(params, y, len(y) - 1))
    moments = [integrate.trapezoid(f * grid**k, grid) for k in range(3)]
    assert moments == pytest.approx([1, mean, sd**2 + mean**2], abs=1e-7)


@pytest.mark.parametrize(("name", "size"), [("snp_2_7_1_8_0", 19), ("snp_2_7_3_8_1", 46), ("snp_1_5_1_5_1", 19)])
def test_snp_parameter_counts(name, size):
    assert len(get_model(name).names) == get_model(name).orders.size == size


@pytest.mark.parametrize("name", ["snp_1_1_0_4_0", "snp_1_1_2_4_0", "snp_1_1_1_0_1", "snp_1_1_50_4_50"])
def test_impossible_snp_orders_are_refused(name):
    with pytest.raises(InputError, match="not a valid"):
        get_model(name)


def test_a_span_changes_the_snp_density_only_after_a_value_outside_it():
    model, y = get_model("snp_1_0_1_2_1"), np.array([0.1, 0.3, 2.0, 0.2, -0.4])
    params = np.full(len(model.names), 0.3)
    same = model.evaluate(params, y, 1, (-1, 1)).log_density == model.evaluate(params, y, 1).log_density
    assert same.tolist() == [True, True, False, True]
