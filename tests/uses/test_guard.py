"""No use returns an interval that is not finite or is absurdly wide, or a rate that cannot be true."""

from dataclasses import replace

import numpy as np
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.support.errors import code_of

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning", "error::RuntimeWarning")


@pytest.fixture(scope="module")
def fit():
    return estimate(yl.example_yields().select(["3m", "2y", "10y"], start=1995), "vasicek", noise="common")


def with_errors_times(fit, factor):
    return replace(fit, estimates=fit.estimates._replace(cov=factor**2 * fit.estimates.cov))


def withheld(outcome):
    return [text for text in outcome.warnings if code_of(text) == "withheld"]


def test_an_ordinary_fit_loses_nothing(fit):
    for outcome in (fit.term_premia(), fit.forecast("10y"), fit.smoothed_states()):
        assert not withheld(outcome) and outcome.table.notna().all(axis=None)


def test_only_the_absurd_intervals_are_withheld_and_one_warning_says_why(fit):
    outcome = with_errors_times(fit, 100).term_premia()
    table = outcome.table
    assert table.premium.equals(fit.term_premia().table.premium)
    assert table.loc["10y"][["premium_se", "premium_lower", "premium_upper"]].isna().all(axis=None)
    assert (table.loc["3m"].premium_upper < 0.1).all()
    (warning,) = withheld(outcome)
    assert "far wider than the yields' own range" in warning and "longer sample" in warning
    assert outcome.plot().axes and "Warning" in str(outcome)


def test_a_fit_without_standard_errors_gives_estimates_and_the_reason(fit):
    outcome = with_errors_times(fit, np.nan).forecast()
    assert outcome.table["mean"].notna().all() and outcome.table.lower.isna().all()
    assert "lacks standard errors" in withheld(outcome)[0]


def test_a_rate_that_cannot_be_true_is_withheld_with_its_interval(fit):
    values = fit.estimates.values | {"theta": 4.0, "kappa": 0.05}
    outcome = estimate(fit.panel, "vasicek", noise="common", fixed=values).forecast("30y", "3m")
    assert outcome.table["mean"].max() < 0.5 and outcome.table.iloc[-1][["mean", "lower", "upper"]].isna().all()
    assert "shorter horizon" in withheld(outcome)[0]


def test_a_premium_that_no_bill_could_have_is_withheld(fit):
    values = fit.estimates.values | {"kappa": 4.0, "sigma": 0.2, "lambda": 2.0}
    outcome = estimate(fit.panel, "vasicek", noise="common", fixed=values).term_premia("3m")
    assert outcome.table[["premium", "expected_rate", "premium_upper"]].isna().all(axis=None)
    assert "larger than such a bond could earn" in withheld(outcome)[0]
