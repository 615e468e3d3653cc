"""Following the remedy in a fit's warning helps."""

import re

import numpy as np
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.estimators.remedies import for_a_poor_fit, larger_model
from yieldlab.models.registry import get_model
from yieldlab.support.errors import code_of


def miss(fit):
    return np.sqrt(np.nanmean(fit.residuals**2))


def warning(fit, code):
    return next(text for text in fit.warnings if code_of(text) == code)


@pytest.fixture(scope="module")
def nineties():
    return yl.example_yields().select(start=1992, end=2001)


def test_both_remedies_for_autocorrelated_residuals_help(nineties):
    fit = estimate(nineties, "vasicek", noise="common")
    text = warning(fit, "autocorrelated_residuals")
    assert "noise_process='ar1'" in text
    assert not estimate(nineties, "vasicek", noise="common", noise_process="ar1").warned("autocorrelated_residuals")
    assert miss(estimate(nineties, re.search(r"fit (\w+)\.", text)[1], noise="common")) < miss(fit) / 2


@pytest.mark.slow
def test_each_larger_model_exists_and_fits_better_until_there_is_none(nineties):
    fits = [estimate(nineties, "a0_2", noise="common")]
    while name := larger_model(fits[-1]):
        fits.append(estimate(nineties, name, noise="common"))
    assert [fit.model.name for fit in fits] == ["a0_2", "a0_3", "a0_4"]
    assert (np.diff([fit.loglik for fit in fits]) > 0).all() and (np.diff(list(map(miss, fits))) < 0).all()
    assert "a0_" not in for_a_poor_fit(fits[-1])


def test_no_model_is_named_that_has_as_many_factors_as_there_are_yields(nineties):
    assert larger_model(estimate(nineties.select(["3m", "10y"]), "vasicek", noise="common")) == ""


def test_a_shadow_rate_model_is_not_sent_to_itself():
    panel = yl.example_yields().select(["3m", "1y", "2y", "5y", "10y"], start=2007, end=2015)
    assert larger_model(estimate(panel, "vasicek", noise="common")) == "shadow2"
    assert larger_model(estimate(panel, "shadow2", noise="common", bound=0)) == "shadow3"


def test_a_fourth_shadow_factor_is_refused_with_models_that_exist():
    with pytest.raises(yl.InputError, match="Fit shadow3, or a0_4"):
        get_model("shadow4")
    assert get_model("a0_4").factors == 4
