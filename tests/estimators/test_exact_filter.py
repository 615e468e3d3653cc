import numpy as np
import pytest
from statsmodels.tools.numdiff import approx_hess3

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.support.errors import InputError

FOUR = ["3m", "1y", "5y", "10y"]


@pytest.fixture(scope="module")
def monthly(bundled):
    return bundled.select(FOUR, start="1964-07", end="1991-02")


@pytest.fixture(scope="module")
def one(monthly):
    return estimate(monthly, "cir", "exact_filter", noise="common", errors="information")


@pytest.fixture(scope="module")
def two(monthly):
    return estimate(monthly, "cir2", "exact_filter")


def test_the_maxima_are_those_of_a_separate_implementation(one, two):
    assert one.loglik == pytest.approx(4424.9068, abs=1e-3)
    assert two.loglik == pytest.approx(5540.006, abs=1e-3)
    for fit in (one, two):
        assert fit.converged
        assert not fit.warned("coarse_grid")
        assert (fit.std_errors > 0).all()


def test_near_zero_rates_the_maximum_is_far_from_the_quasi_likelihoods(outside):
    panel = yl.read_yields(next(outside.glob("data/*/LW_monthly.xlsx"))).select(FOUR, start="1990", end="2022")
    fit = estimate(panel, "cir2", "exact_filter", noise="common", errors="outer_product")
    assert fit.loglik == pytest.approx(6705.83, abs=0.01)
    assert fit.params["kappa1"] == pytest.approx(0.061, abs=0.005)


def test_the_information_is_minus_the_hessian(one):
    def loglik(values):
        return one.refilter(values=dict(zip(one.params.index, values, strict=True))).loglik

    hessian = approx_hess3(one.params.to_numpy(), loglik, 3e-4 * one.params.abs().to_numpy())
    np.testing.assert_allclose(one.std_errors, np.sqrt(np.linalg.inv(-hessian).diagonal()), rtol=0.02)


def test_noise_can_reach_zero_where_it_is_the_likelihood_by_inversion(monthly):
    fit, inverted = estimate(monthly, "cir", "exact_filter"), estimate(monthly, "cir", "exact_ml", exact="5y")
    assert fit.estimates.at_bound == ("noise_5y",)
    assert fit.loglik == pytest.approx(inverted.loglik, abs=1e-3)
    np.testing.assert_allclose(fit.std_errors[inverted.params.index], inverted.std_errors, rtol=0.05)


def test_fixed_parameters_stay(one, monthly):
    fit = estimate(monthly, "cir", "exact_filter", fixed={"lambda": 0.0}, noise="common")
    assert (fit.params["lambda"], fit.status("lambda")) == (0.0, "fixed")
    assert fit.converged
    assert fit.loglik < one.loglik
    held = estimate(monthly, "cir", "exact_filter", fixed=one.estimates.values, noise="common")
    assert held.loglik == pytest.approx(one.loglik, abs=1e-3)


def test_a_coarse_grid_warns(one, monthly):
    assert estimate(monthly, "cir", "exact_filter", one.params, noise="common", nodes=4).warned("coarse_grid")


def test_later_yields_change_no_earlier_factor(two, monthly):
    early = two.apply(monthly.select(end="1979"))
    np.testing.assert_allclose(early.states, two.states[: len(early.states)])


@pytest.mark.filterwarnings("ignore::yieldlab.support.errors.YieldlabWarning")
def test_its_uses_are_near_the_kalman_filters_far_from_zero(one, monthly):
    quasi = estimate(monthly, "cir", fixed=one.estimates.values, noise="common")
    for use, column in (("forecast", "mean"), ("smoothed_states", "smoothed"), ("term_premia", "fitted")):
        ours, theirs = (getattr(fit, use)().table for fit in (one, quasi))
        np.testing.assert_allclose(ours[column], theirs[column], atol=1.5e-3)
        assert np.isfinite(ours.to_numpy(float)).all()
    np.testing.assert_allclose(*(fit.residual_diagnostics().table.error_sd for fit in (one, quasi)), rtol=0.02)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("cir3", {}, "at most two factors"),
        ("vasicek", {}, "use kalman, which is exact"),
        ("ckls", {}, "is for cir and cir2"),
        ("cir", {"noise_process": "ar1"}, "white noise only"),
        ("cir", {"nodes": 2}, "at least 4"),
        ("cir", {"nodes": 1000}, "at most 64"),
        ("cir", {"fixed": {"noise_3m": 0, "noise_1y": 0}}, "free of noise"),
        ("cir", {"start": {"theta": 0.05, "kappa": 0.1, "sigma": 1e-7, "lambda": 0}}, "out of reach"),
    ],
)
def test_refusals(monthly, model, options, message):
    with pytest.raises(InputError, match=message):
        estimate(monthly, model, "exact_filter", **options)
