"""Each method against a plain version, and against curves that are known."""

import numpy as np
import pytest
from scipy.optimize import least_squares

from yieldlab.bonds.cashflows import coupon_bonds
from yieldlab.bonds.curves.nelson_siegel import ExponentialCurve
from yieldlab.bonds.curves.one_date import Rules, fit_date, held_out_yields
from yieldlab.bonds.curves.registry import METHODS
from yieldlab.bonds.curves.screening import wrong_prices
from yieldlab.bonds.curves.section import Section

TODAY = np.datetime64("2015-03-10")
HUMPED = [0.045, -0.03, -0.02, 0.04, 1.2, 9.0]
YEARS = np.array([0.5, 1, 2, 5, 10, 20])


def svensson(t, b0, b1, b2, b3, tau1, tau2):
    first = (1 - np.exp(-t / tau1)) / (t / tau1)
    second = (1 - np.exp(-t / tau2)) / (t / tau2)
    return b0 + b1 * first + b2 * (first - np.exp(-t / tau1)) + b3 * (second - np.exp(-t / tau2))


def market(params=HUMPED, count=40, noise=0.0, seed=0):
    rng = np.random.default_rng(seed)
    days = np.geomspace(100, 10900, count).astype("m8[D]")
    coupons = np.where(days < np.timedelta64(360, "D"), 0, rng.uniform(0.01, 0.07, count))
    dates = np.full(count, TODAY)
    blank = Section.of(coupon_bonds(dates, dates, dates + days, coupons, np.full(count, 2), np.ones(count), False))
    yields = svensson(blank.times, *params) + noise * rng.standard_normal((count, 1))
    return repriced(blank, (blank.payments.toarray() * np.exp(-yields * blank.times)).sum(axis=1))


def repriced(section, prices):
    return Section(prices, section.payments, section.times, section.is_bill)


def objective(section, zeros):
    return (section.payments @ np.exp(-zeros * section.times) - section.prices) / section.durations


def test_kernel_ridge_is_its_formula():
    section = market(noise=3e-4)

    def kernel(x, y):
        m = np.minimum.outer(x, y)
        n = np.maximum.outer(x, y)
        return 2 * (1 - np.exp(-0.05 * m)) / 0.05**3 - m * (np.exp(-0.05 * m) + np.exp(-0.05 * n)) / 0.05**2

    c = section.payments.toarray()
    ridge = np.diag(40 * (section.durations * section.prices) ** 2 / 10900)
    solved = np.linalg.solve(c @ kernel(section.times, section.times) @ c.T + ridge, section.prices - c.sum(axis=1))
    years = np.array([0.01, *YEARS, 35])
    expected = 1 + kernel(years, section.times) @ c.T @ solved
    assert METHODS["kernel_ridge"].fit(section).discount(years) == pytest.approx(expected, abs=1e-8)


def test_fama_bliss_prices_every_bond_with_flat_forwards_between():
    section = market(noise=2e-4)
    curve = METHODS["fama_bliss"].fit(section)
    assert section.priced_by(curve) == pytest.approx(section.prices, abs=1e-9)
    early, late = curve.forward(section.terms[-2] + np.array([0.1, 2.0]))
    assert early == pytest.approx(late, abs=1e-9)


def test_fama_bliss_drops_a_yield_that_stands_out():
    section = market(count=120)
    prices = section.prices.copy()
    prices[70] *= np.exp(-0.0035 * section.durations[70])
    assert list(METHODS["fama_bliss"].unsuitable(repriced(section, prices))) == [70]


@pytest.mark.parametrize(
    ("method", "params"),
    [
        ("svensson", HUMPED),
        ("svensson", [0.01, -0.017, 0.02, -0.03, 8.0, 1.5]),  # negative rates, and the longer decay first
        ("svensson", [0.12, 0.05, -0.04, 0.03, 0.6, 4.0]),
        ("svensson", [0.03, 0, 0, 0, 1.0, 5.0]),  # flat, so that no decay is identified
        ("nelson_siegel", [0.05, -0.04, 0.03, 0, 2.5, 9.0]),
    ],
)
def test_a_curve_of_the_family_is_recovered(method, params):
    curve = METHODS[method].fit(market(params))
    assert curve.zero(YEARS) == pytest.approx(svensson(YEARS, *params), abs=2e-6)
    assert np.abs(curve.betas).max() < 1


@pytest.mark.parametrize("seed", range(6))
def test_no_start_gives_a_better_svensson_fit(seed):
    rng = np.random.default_rng(seed)
    truth = [0.05, *rng.uniform(-0.04, 0.04, 3), rng.uniform(0.5, 3), rng.uniform(5, 15)]
    section = market(truth, noise=3e-4, seed=seed)
    ours = np.sum(objective(section, METHODS["svensson"].fit(section).zero(section.times)) ** 2)
    bounds = ([-1] * 4 + [0.1] * 2, [1] * 4 + [30] * 2)
    for start in (truth, [0.04, 0, 0, 0, 0.3, 3], [0.04, 0, 0, 0, 10, 1]):
        found = least_squares(
            lambda p: objective(section, svensson(section.times, *p)), start, bounds=bounds, max_nfev=60
        )
        assert ours <= 2 * found.cost * 1.001


def test_forward_and_par_rates_in_closed_form():
    curve = ExponentialCurve(np.array([0.05, -0.02, 0.03]), np.array([2.0]))
    expected = 0.05 + (-0.02 + 0.03 * YEARS / 2) * np.exp(-YEARS / 2)
    assert curve.forward(YEARS) == pytest.approx(expected, abs=1e-9)
    flat = ExponentialCurve(np.array([0.05, 0, 0]), np.array([2.0]))
    assert flat.par(YEARS, 2) == pytest.approx(2 * np.expm1(0.025))
    assert flat.par(np.array([0.25, 3.0]), 1) == pytest.approx([4 * np.expm1(0.0125), np.expm1(0.05)])


@pytest.mark.parametrize("count", [8, 15, 40])
@pytest.mark.parametrize("noise", [0, 3e-4, 2e-3])
def test_sound_prices_pass_on_a_steep_curve(count, noise):
    for seed in range(5):
        assert wrong_prices(market([0.05, -0.05, -0.06, 0.02, 1.5, 10], count, noise, seed)) == {}


@pytest.mark.parametrize("places", [[0], [5], [20, 21], [3, 18, 33], [39]])
@pytest.mark.parametrize("factor", [0.1, 0.7, 1.4])
def test_only_the_wrong_prices_are_found(places, factor):
    section = market(noise=2e-4)
    prices = section.prices.copy()
    prices[places] *= factor if places != [39] else factor**4
    assert sorted(wrong_prices(repriced(section, prices))) == places


@pytest.mark.parametrize("method", METHODS)
def test_a_held_out_bond_does_not_shape_its_own_curve(method):
    section = market(noise=2e-4)
    prices = section.prices.copy()
    prices[22] += 0.2
    rules = Rules(METHODS[method], 0.0, True)
    before, after = (held_out_yields(one, rules, fit_date(one, rules)) for one in (section, repriced(section, prices)))
    assert after[22] == pytest.approx(before[22], abs=1e-10)
    assert after[23] != pytest.approx(before[23], abs=1e-6)
    assert np.flatnonzero(np.isnan(after)).tolist() == [0, 39]
