"""An answer that should not be trusted says so."""

import pickle

import numpy as np
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.estimators.degeneracy import defect
from yieldlab.estimators.inference.tests import interval
from yieldlab.models.affine.free_start import FreeStart
from yieldlab.models.registry import get_model

VASICEK = {"theta": 0.065, "kappa": 0.1, "sigma": 0.02, "lambda": 0.2, "noise": 0.002}
TERMS = ["3m", "1y", "5y", "10y"]


def codes(fit):
    return {warning.code for warning in fit.warnings}


@pytest.mark.parametrize(
    ("rho", "process", "least", "most"), [(0, "white", 0, 1), (0.9, "white", 40, 40), (0.9, "ar1", 0, 0)]
)
def test_the_warning_of_autocorrelation_follows_the_truth(rho, process, least, most):
    start, warned = {name: VASICEK[name] for name in get_model("vasicek").names}, 0
    for seed in range(40):
        panel = yl.simulate("vasicek", VASICEK | {"rho": rho}, maturities=TERMS, dates=320, seed=seed)
        warned += estimate(panel, "vasicek", start=start, noise_process=process).warned("autocorrelated_residuals")
    assert least <= warned <= most


def test_a_warning_is_issued_with_its_code_and_keeps_it(bills, tmp_path):
    with pytest.warns(yl.YieldlabWarning) as caught:
        fit = yl.fit(bills, "vasicek")
    (own,) = (one.message for one in caught if one.message.code == "autocorrelated_residuals")
    assert "ar1" in str(own) and "fit a0_2" in str(own)
    fit.save(tmp_path / "fit.json")
    assert codes(yl.load_fit(tmp_path / "fit.json")) == codes(pickle.loads(pickle.dumps(fit))) == codes(fit)
    assert "" not in codes(fit)


def test_noise_that_never_decays_is_called_a_missing_factor(curve, bills):
    assert estimate(curve, "cir", noise_process="ar1").warned("noise_as_factor")
    assert not estimate(bills, "cir", noise_process="ar1").warned("noise_as_factor")


def test_square_root_factors_at_zero_contradict_their_noise():
    truth = {"theta": 0.01, "kappa": 0.3, "sigma": 0.012, "lambda": 0.4, "noise": 0.0005}
    panel = yl.simulate("vasicek", truth, maturities=TERMS, dates=300)
    held = yl.YieldPanel.regular(np.maximum(panel.yields, 1e-4), panel.maturities, panel.step)
    fit = estimate(held, "cir", fixed={"noise_3m": 0.0, "theta": 0.05, "kappa": 1.0})
    assert {"noise_contradicted", "near_zero"} <= codes(fit)


@pytest.mark.parametrize(
    ("second", "level", "cause"),
    [
        ([0.02, 0.1, 0.05, -0.05], 0.02, ""),
        ([1e-14, 0.1, 1e-7, -4.4], 1e-15, "15y yield"),  # it moves the longest yield alone
        ([0.3, 1.0, 0.1, 400.0], 0.3, "short rate"),  # and this one the shortest
        ([0.02, 50.0, 0.1, 0.0], 0.02, "half-life"),
        ([0.02, 0.1, 0.05, -3e73], 0.02, "run off"),
    ],
)
def test_what_a_factor_does_to_the_curve_makes_it_degenerate(curve, second, level, cause):
    states = np.column_stack([curve.yields[:, 0], np.full(len(curve.dates), level)])
    found = defect(get_model("cir2"), np.array([0.05, 0.3, 0.08, -0.1, *second]), curve, lambda: states)
    assert cause in found and bool(cause) == bool(found)


def test_a_climb_that_ends_degenerate_falls_back_on_the_search(curve):
    searched = estimate(curve, "cir2")
    one = estimate(curve, "cir").params
    start = {f"{name}2": one[name] for name in get_model("cir").names} | {
        "theta1": 1e-3,
        "kappa1": 5e3,
        "sigma1": 1.0,
        "lambda1": 0,
    }
    fit = estimate(curve, "cir2", start=start)
    assert "fell_back" in [getattr(note, "code", "") for note in fit.notes]
    assert fit.converged and fit.loglik == searched.loglik
    held = estimate(curve, "cir2", fixed=start | {"noise": 0.005}, noise="common")
    assert not held.converged and "DEGENERATE" in held.summary() and "not_converged" not in codes(held)


def test_three_factors_no_longer_buy_likelihood_with_an_absurd_curve(outside):
    whole = yl.read_yields(outside / "data/us_monthly/FBFITTED.txt", start="1975-01", end="1995-12")
    fit = estimate(whole.select("3m,1y,3y,7y"), "cir3")
    model, params, states = fit.factor_values()
    errors = model.yields(params, states, np.array([10.0])) - whole.select("10y").yields
    assert fit.converged and np.sqrt(np.mean(errors**2)) < 0.005
    assert any(mode.degenerate and mode.loglik > fit.loglik for mode in fit.modes)


def test_a_half_lifes_interval_is_that_of_its_speed():
    speed, se = 0.1, 0.03
    life = np.log(2) / speed, np.log(2) / speed**2 * se
    assert interval("half_life", *life, 2.0) == pytest.approx((np.log(2) / 0.16, np.log(2) / 0.04))
    assert interval("half_life2", *life, 4.0) == pytest.approx((np.log(2) / 0.22, np.inf))
    assert interval("half_life", -life[0], life[1], 1.0) == (np.inf, np.inf)


def test_complex_roots_are_shown_as_complex(curve):
    # m'' + 1.12 m' + 0.3761 m has the roots 0.56 ± 0.25i.
    values = dict(
        zip(get_model("a0_2").names, [0.03, 1.12, 0.3761, 0.07, 0.01, 0.1, 0, 0, 0.5, 0.01, 0, 0.01], strict=True)
    )
    fit = estimate(curve, "a0_2", fixed=values)
    assert "0.56+0.25i" in fit.summary() and "0.56-0.25i" in fit.summary()
    assert abs(fit.quantities()["root_q1_imag"][0]) == pytest.approx(0.25)
    real = estimate(curve, "a0_2", fixed=values | {"q2": 0.1})
    assert "root_q1_imag" not in real.quantities()


def test_a_free_first_state_is_renumbered_with_its_factor():
    fast, slow = [0.03, 1.0, 0.1, -0.3], [0.02, 0.05, 0.05, -0.05]
    ordered = FreeStart(get_model("cir2")).ordered(np.array([*slow, *fast, 0.01, 0.04]))
    np.testing.assert_allclose(ordered, [*fast, *slow, 0.04, 0.01])
