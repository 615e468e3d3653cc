"""The split of a change between two dates."""

import numpy as np
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.uses.changes import joint_covariance
from yieldlab.uses.common.evaluation import Evaluation

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")


@pytest.fixture(scope="module")
def panel():
    return yl.example_yields().select(["3m", "2y", "5y", "10y"], start=1990, end=2007)


@pytest.fixture(scope="module")
def fit(panel):
    return estimate(panel, "a0_2", noise="common", noise_process="ar1")


def test_a_change_is_the_difference_of_the_premia_and_has_a_band_of_its_own(fit):
    premia = fit.term_premia(["10y", "5y5y"]).table
    table = fit.changes("2007-10", "2007-11-30", ["10y", "5y5y"]).table
    assert list(table) == list(premia)
    for name in ("fitted", "expected_rate", "premium", "observed"):
        by_date = premia[name].unstack("date")
        assert table[name].to_dict() == pytest.approx((by_date["2007-11-30"] - by_date["2007-10-31"]).to_dict())
    assert (table.premium_se < premia.premium_se.xs("2007-11-30", level="date")[table.index] / 2).all()


def test_the_filters_errors_on_two_dates_have_the_covariance_that_simulation_gives(fit):
    model, params, _ = fit.factor_values()
    short = fit.panel.select(end=1991)
    rng = np.random.default_rng(0)
    errors = []
    for _ in range(1500):
        states = model.simulate(params, 24, 1 / 12, rng)
        yields = model.yields(params, states, short.maturities)
        yields += fit.measurement.draw(fit.params, np.ones(24), 1 / 12, rng)
        errors.append(
            (states - fit.refilter(yl.YieldPanel(short.dates, short.maturities, yields)).mean)[[19, 23]].ravel()
        )
    exact = joint_covariance(Evaluation(fit, panel=short), 19, 23)
    scale = np.sqrt(np.outer(exact.diagonal(), exact.diagonal()))
    assert (
        np.cov(np.transpose(errors)) / scale == pytest.approx(exact / scale, abs=0.12) and exact[0, 2] > scale[0, 2] / 3
    )


@pytest.mark.parametrize(("dates", "words"), [(("2005", "2001"), "must come before"), (("1980", "2001"), "outside")])
def test_dates_that_make_no_change_are_refused(fit, dates, words):
    with pytest.raises(yl.InputError, match=words):
        fit.changes(*dates)


def test_maturities_may_come_from_a_generator(fit):
    assert list(fit.changes(maturities=(f"{years}y" for years in (2, 10))).table.index) == ["2y", "10y"]
