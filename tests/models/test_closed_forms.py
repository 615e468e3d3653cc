import mpmath as mp
import numpy as np
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from yieldlab import InputError
from yieldlab.models.registry import get_model
from yieldlab.numerics.special import STEP

vasicek, cir = get_model("vasicek"), get_model("cir")


def price(model, params, rate, tau):
    return np.exp(-tau * model.yields(np.array(params), np.array([[rate]]), np.array([tau]))[0, 0])


def powers(low, high):
    return st.floats(low, high).map(lambda exponent: 10.0**exponent)


def textbook_yield(name, theta, kappa, sigma, price_of_risk, tau, rate):
    if name == "vasicek":
        b = (1 - mp.exp(-kappa * tau)) / kappa
        gamma = theta + sigma * price_of_risk / kappa - sigma**2 / (2 * kappa**2)
        return (b * rate - gamma * (b - tau) + sigma**2 * b**2 / (4 * kappa)) / tau
    speed = kappa + price_of_risk
    gamma = mp.sqrt(speed**2 + 2 * sigma**2)
    bottom = (speed + gamma) * mp.expm1(gamma * tau) + 2 * gamma
    log_a = 2 * kappa * theta / sigma**2 * mp.log(2 * gamma * mp.exp((speed + gamma) * tau / 2) / bottom)
    return (2 * mp.expm1(gamma * tau) / bottom * rate - log_a) / tau


@pytest.mark.parametrize("tau", [0.25, 5.0, 30.0])
def test_prices_match_quantlib(tau):
    theirs = ql.Vasicek(0.04, 0.3, 0.06, 0.02, 0.4).discountBond(0.0, tau, 0.04)
    assert price(vasicek, [0.06, 0.3, 0.02, 0.4], 0.04, tau) == pytest.approx(theirs, rel=1e-12)
    # QuantLib takes the risk-neutral mean and speed.
    theirs = ql.CoxIngersollRoss(0.04, 0.06 * 0.3 / 0.2, 0.2, 0.08).discountBond(0.0, tau, 0.04)
    assert price(cir, [0.06, 0.3, 0.08, -0.1], 0.04, tau) == pytest.approx(theirs, rel=1e-12)


def test_limits_that_break_textbook_formulas():
    assert price(vasicek, [0.03, 1e-8, 0.01, 0.0], 0.05, 10.0) == pytest.approx(0.61672422, abs=5e-9)
    assert price(cir, [0.05, 0.1, 1e-10, 0.0], 0.03, 10.0) == pytest.approx(0.68826875, abs=5e-9)
    assert cir.yields(np.array([0.05, 0.1, 0.1, 0.0]), np.array([[0.03]]), np.zeros(1)) == pytest.approx(0.03)


@pytest.mark.parametrize("name", ["vasicek", "cir"])
@given(kappa=powers(-8, 1.5), sigma=powers(-8, -0.3), price_of_risk=st.floats(-1, 1), tau=powers(-2, 1.5))
def test_yields_and_derivatives_match_high_precision(name, kappa, sigma, price_of_risk, tau):
    params = np.array([0.05, kappa, sigma, price_of_risk])
    space = get_model(name).state_space(params + 1j * STEP * np.eye(4), np.array([tau]), 1.0)
    ours = space.intercept[:, 0] + 0.03 * space.loadings[:, 0, 0]
    with mp.workdps(120):
        point = [mp.mpf(value) for value in params]

        def exact(*p):
            return textbook_yield(name, *p, mp.mpf(tau), mp.mpf(0.03))

        assert ours[0].real == pytest.approx(float(exact(*point)), rel=1e-10, abs=1e-14)
        for i in range(4):
            slope = float(mp.diff(exact, point, tuple(int(i == j) for j in range(4))))
            assert ours[i].imag / STEP == pytest.approx(slope, rel=1e-6, abs=1e-8)


def transition_law(name, theta, kappa, sigma, x, step):
    decay = np.exp(-kappa * step)
    if name == "vasicek":
        return stats.norm(theta + (x - theta) * decay, sigma * np.sqrt((1 - decay**2) / (2 * kappa)))
    unit = sigma**2 * (1 - decay) / (4 * kappa)
    return stats.ncx2(4 * kappa * theta / sigma**2, x * decay / unit, scale=unit)


@pytest.mark.parametrize(
    ("name", "params"),
    [("vasicek", [0.05, 0.6, 0.02, 1]), ("cir", [0.06, 0.3, 0.075, -1]), ("cir", [0.01, 0.05, 0.1, 0])],
)
def test_moments_and_draws_follow_the_transition_law(name, params):
    model, params, x = get_model(name), np.array(params, float), 0.01
    law, space = transition_law(name, *params[:3], x, 0.5), model.system(params, np.ones(1), 0.5)
    assert space.drift[0] + space.transition[0, 0] * x == pytest.approx(law.mean(), rel=1e-12)
    assert space.variance[0, 0] + space.variance_slope[0, 0, 0] * x == pytest.approx(law.var(), rel=1e-12)
    far = transition_law(name, *params[:3], x, 1e4)
    assert (space.mean[0], space.cov[0, 0]) == pytest.approx((far.mean(), far.var()))
    rng = np.random.default_rng(0)
    draws = [model.simulate(params, 1, 0.5, rng, np.array([x]))[0, 0] for _ in range(3000)]
    assert stats.kstest(draws, law.cdf).pvalue > 0.001


def test_factors_add_and_are_ordered_by_falling_speed():
    slow, fast, two = np.array([0.02, 0.05, 0.05, -0.1]), np.array([0.03, 1.0, 0.1, -0.2]), get_model("cir2")
    tau, x = np.array([0.5, 10.0]), np.array([[0.01, 0.04]])
    expected = cir.yields(slow, x[:, :1], tau) + cir.yields(fast, x[:, 1:], tau)
    np.testing.assert_allclose(two.yields(np.r_[slow, fast], x, tau), expected)
    np.testing.assert_allclose(two.ordered(np.r_[slow, fast]), np.r_[fast, slow])


def test_names():
    assert get_model("cir5").factors == 5
    with pytest.raises(InputError, match="Did you mean 'vasicek'"):
        get_model("vasicheck")
