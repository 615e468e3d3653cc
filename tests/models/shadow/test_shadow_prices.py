from copy import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import yieldlab as yl
from yieldlab.models.curve import Outlook
from yieldlab.models.registry import get_model
from yieldlab.models.shadow.pricing import simulated_yield

TERMS = np.array([1.0, 2.0, 5.0, 10.0, 30.0])


@pytest.fixture(scope="module")
def one():
    """Risk-neutral ds = 0.1 (0.04 − s) dt + 0.01 dW, from s = −0.02."""
    model, params = get_model("shadow1"), np.array([0.004, 0.1, 0.04, 0.1, 0.01, 0.0])
    intercept, slope = model.shadow(params)
    params[4] /= slope
    return model, params, np.array([(-0.02 - intercept) / slope])


def test_the_formula_meets_independent_values(one):
    model, params, state = one
    expected = [0.00577, 0.04964, 0.32575, 0.85723, 2.16158]
    assert 100 * model.yields(params, state[None], TERMS)[0] == pytest.approx(expected, abs=3e-5)


def test_simulation_meets_finite_differences(one):
    model, params, state = one
    simulated = [simulated_yield(model.gaussian, params[:-1], 0.0, state, term) for term in TERMS]
    # Within a tenth of the formula's own error at 30 years.
    assert 100 * np.array(simulated) == pytest.approx([0.00582, 0.05031, 0.33303, 0.87972, 2.20587], abs=0.004)


def test_long_maturities_are_warned_of(three):
    model = get_model("shadow3")
    params, states = model.vector(three), np.array([[0.02, 0.035, -0.02]])
    assert -5e-4 < model.pricing_error(params, states, 10.0) < -1e-4
    assert model.cautions(params, np.array([2.0, 10.0]), states) == []
    (warning,) = model.cautions(params, np.array([2.0, 10.0, 30.0]), states)
    assert warning.code == "pricing_error"
    assert "30y" in warning
    assert "10y" not in warning
    with pytest.warns(yl.YieldlabWarning, match="at 30y"):
        yl.yield_curve("shadow3", three, states[0], ["30y"])


def test_a_far_bound_gives_gaussian_prices(three):
    state, terms = [0.03, 0.02, 0.0], ["0m", "3m", "10y", "5y5y"]
    gaussian = yl.yield_curve("a0_3", {name: three[name] for name in three if name != "bound"}, state, terms)
    assert yl.yield_curve("shadow3", three | {"bound": -1.0}, state, terms).values == pytest.approx(gaussian, abs=1e-7)


@given(st.lists(st.floats(-0.05, 0.08), min_size=3, max_size=3), st.floats(-0.01, 0.01))
def test_yields_respect_the_bound_and_have_their_slopes(three, state, bound):
    model, x = get_model("shadow3"), np.array([state])
    params = model.vector(three | {"bound": bound})
    yields = model.yields(params, x, TERMS)
    assert (yields >= bound - 1e-15).all()
    assert (yields >= model.gaussian.yields(params[:-1], x, TERMS) - 1e-7).all()
    steps = 1e-7 * np.eye(3)
    differences = (model.yields(params, x + steps, TERMS) - model.yields(params, x - steps, TERMS)) / 2e-7
    assert model.slopes(params, x, TERMS)[0] == pytest.approx(differences.T, abs=1e-6)


def test_the_quadrature_is_fine_enough(three):
    model, fine = get_model("shadow3"), copy(get_model("shadow3"))
    fine.density, params = 80.0, model.vector(three)
    states = np.array([[0.02, slope, -0.015] for slope in np.linspace(0.0, 0.05, 51)])
    terms = np.array([0.25, 1.0, 10.0])
    assert model.yields(params, states, terms) == pytest.approx(fine.yields(params, states, terms), abs=1e-5)


def test_expectations_match_simulated_paths(three):
    model, start, rng = get_model("shadow3"), np.array([0.02, 0.03, -0.02]), np.random.default_rng(0)
    params = model.vector(three)
    paths = np.array([np.vstack([start, model.simulate(params, 36, 1 / 12, rng, start)]) for _ in range(3000)])
    rates = model.yields(params, paths, np.array([0.0, 0.25]))
    outlook = Outlook(12, 36, 0.25)
    for exact, draws in (
        (model.expected_rate(params, start[None], np.array([3.0])), rates[..., 0] @ Outlook(0, 36, 0).weights(36)),
        (model.outlooks(params, start[None], (outlook,)), rates[..., 1] @ outlook.weights(36)),
    ):
        assert exact.item() == pytest.approx(draws.mean(), abs=3 * draws.std() / np.sqrt(len(draws)))
