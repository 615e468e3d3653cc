"""Every use of a fit works with every estimator of a curve, and agrees with the others."""

import ast
import pickle
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.estimators.registry import ESTIMATORS
from yieldlab.models.independent.vasicek import Vasicek

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")
CASES = {
    "kalman": ("cir", {}),
    "kalman ar1": ("vasicek", {"noise_process": "ar1"}),
    "kalman free start": ("vasicek", {"initial": "parameter"}),
    "linearized_kalman": ("semiaffine1", {"noise": "common"}),
    "extended_kalman": ("shadow2", {"noise": "common", "iterations": 1}),
    "exact_ml": ("cir", {}),
    "exact_filter": ("cir", {"noise": "common"}),
    "exact_ml joint": ("afns", {}),
    "simulated_ml": ("cir", {"noise": "common"}),
    "emm": ("vasicek", {"noise": "common"}),
    "acm": ("acm", {"factors": 2}),
    "two_step": ("dns", {}),
}


def is_of_one_rate(estimator):
    return ".rate." in getattr(estimator, "func", estimator).__module__


@pytest.fixture(scope="module")
def whole(bundled):
    return bundled.select("3m,1y,5y,10y", start="1976-01")


@pytest.fixture(scope="module", params=CASES)
def fit(request, whole):
    model, options = CASES[request.param]
    return estimate(whole.select(end="1989-12"), model, request.param.split()[0], **options)


def test_no_estimator_of_a_curve_is_left_out():
    curves = {name for name, entry in ESTIMATORS.items() if not is_of_one_rate(entry)}
    # auto returns another estimator's fit.
    assert curves - {"auto"} == {case.split()[0] for case in CASES}


def test_the_filter_gives_the_fits_own_factors(fit):
    np.testing.assert_allclose(fit.refilter().mean, fit.states, atol=1e-9)


def test_forecasts_are_the_mean_of_scenarios(fit):
    forecast = fit.forecast("2y", "2y,2y3y").table.groupby("maturity").last()
    last = fit.scenarios("2y", "2y,2y3y", paths=500).table.groupby("path").last()
    assert ((forecast["mean"] - last.mean()).abs() < 4 * last.std() / np.sqrt(500)).all()


def test_expected_returns_follow_from_the_forecast(fit):
    forecast = fit.forecast("1y", "6y").table["mean"].iloc[-1]
    model, params, states = fit.factor_values()
    short, long = model.yields(params, states, np.array([1.0, 7.0]))[-1]
    assert fit.excess_returns("7y").table.expected.iloc[-1] == pytest.approx(7 * long - 6 * forecast - short, abs=1e-5)


def test_samples_from_the_fit_give_slopes(fit):
    table = fit.regressions(bootstrap=39).table
    assert ((table.model_slope_lower < table.model_slope) & (table.model_slope < table.model_slope_upper)).all()


def test_premia_split_the_fitted_yields(fit):
    if fit.model.name == "dns":
        pytest.skip("it has no pricing measure")
    own = fit.term_premia("10y").table.loc["10y"]
    np.testing.assert_allclose(own.expected_rate + own.premium, fit.fitted["10y"], atol=1e-8)
    np.testing.assert_allclose(own.residual, fit.residuals["10y"], atol=1e-8)


def test_smoothing_ends_at_the_filtered_factors(fit):
    table = fit.smoothed_states().table
    np.testing.assert_allclose(table.smoothed.groupby("factor").last(), fit.states.iloc[-1], atol=1e-9)
    assert np.isfinite(table.to_numpy()).all()


def test_diagnostics_describe_the_residuals(fit):
    table = fit.residual_diagnostics().table
    np.testing.assert_allclose(table.rmse, np.sqrt((fit.residuals**2).mean()))
    # Only a likelihood is fitted to the forecast errors, and must get their size about right.
    assert table.error_sd.between(0.2, 5 if fit.loglik else np.inf).all()


def test_the_backtest_is_of_the_random_walks_size(fit):
    table = fit.backtest("3m", start="1987-12", refit="5y", maturities="5y").table
    assert table.n.item() == 22 and 0.5 < table.ratio.item() < 4


def test_a_later_zero_coupon_bond_is_priced_on_the_applied_curve(fit, whole):
    quotes = pd.DataFrame({"date": ["1990-12-31"], "maturity": ["1995-12-31"], "coupon": [0.0], "price": [68.0]})
    priced = yl.price_bonds(fit, quotes, whole, units="percent").iloc[0]
    rate = fit.apply(whole).fitted.loc["1990-12-31", "5y"]
    assert priced.model_price == pytest.approx(100 * np.exp(-rate * priced.years), rel=1e-4)


def test_a_saved_or_pickled_fit_is_the_same_fit(fit, whole, tmp_path):
    for original in (fit, fit.apply(whole)):
        original.save(tmp_path / "fit.json")
        for again in (yl.load_fit(tmp_path / "fit.json"), pickle.loads(pickle.dumps(original))):
            assert type(again) is yl.Fit and again.summary() == original.summary()
            assert (again.measurement, again.filter) == (original.measurement, original.filter)
            pd.testing.assert_frame_equal(again.excess_returns("5y").table, original.excess_returns("5y").table)


@pytest.mark.parametrize("estimator", [name for name, entry in ESTIMATORS.items() if is_of_one_rate(entry)])
def test_a_fit_to_one_rate_can_be_pickled_and_has_no_curve(whole, estimator):
    fit = estimate(whole.select("3m"), "snp_1_0_1_0_0" if estimator == "qml" else "cir_rate", estimator)
    assert pickle.loads(pickle.dumps(fit)).summary() == fit.summary()
    with pytest.raises(yl.InputError, match="no factors or curve"):
        fit.term_premia()


@pytest.mark.parametrize("estimator", ["kalman", "linearized_kalman", "exact_ml", "simulated_ml", "emm"])
def test_a_subclass_with_yields_of_its_own_does_not_get_its_parents_likelihood(whole, estimator):
    class Floored(Vasicek):
        def yields(self, params, states, maturities):
            return np.maximum(super().yields(params, states, maturities), 0.05)

    with pytest.raises(yl.InputError, match="Floored has yields of its own"):
        estimate(whole, Floored(), estimator)


def test_type_checkers_see_the_public_names(root):
    """By the syntax alone, since running mypy takes half a minute."""
    tree = ast.parse((root / "src/yieldlab/__init__.py").read_text())
    (branch,) = (node for node in tree.body if isinstance(node, ast.If))
    seen = {alias.name: f"{node.module}.{alias.name}" for node in branch.body for alias in node.names}
    assert seen == {name: f"yieldlab.{entry}" for name, entry in yl._PUBLIC.items()}
    assert sorted(seen) == sorted(yl.__all__)
    assert not any(getattr(node, "name", "") == "__getattr__" for node in tree.body)


def test_importing_the_package_loads_no_numerical_library():
    code = "import sys, yieldlab; print('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "False\n"
