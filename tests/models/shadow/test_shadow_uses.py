import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.support.errors import code_of
from yieldlab.uses.bonds.pricing import price_bonds

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")


def codes(outcome):
    return [code_of(warning) for warning in outcome.warnings]


def test_the_shadow_rate_and_its_sensitivity(fit):
    outcome = fit.shadow_rate()
    table, (model, params, states) = outcome.table, fit.factor_values()
    assert table.short_rate.values == pytest.approx(model.yields(params, states, np.zeros(1))[:, 0])
    assert table.std_error["2012"].min() > 2 * table.std_error["2006"].max()
    assert table.bound_raised.min() < table.shadow_rate.min() < table.bound_lowered.min()
    assert "bound_sensitivity" in codes(outcome)
    raised = estimate(fit.panel, "shadow2", bound=fit.params["bound"] + 0.0025, noise="common")
    assert raised.shadow_rate(sensitivity=0).table.shadow_rate.values == pytest.approx(table.bound_raised, abs=1e-4)
    assert len(outcome.plot().axes) == 2
    smoothed = fit.shadow_rate(sensitivity=0, smoothed=True).table
    assert smoothed.shadow_rate.iloc[-1] == pytest.approx(table.shadow_rate.iloc[-1])


def test_the_band_covers_a_known_shadow_rate(fit):
    model, params, _ = fit.factor_values()
    rng, row = np.random.default_rng(0), model.shadow(params)
    states = model.simulate(params, 3000, 1 / 12, rng)
    yields = model.yields(params, states, fit.panel.maturities) + fit.params["noise"] * rng.standard_normal((3000, 4))
    panel = yl.YieldPanel.regular(yields, fit.panel.maturities, 1 / 12)
    table = estimate(panel, "shadow2", fixed=fit.estimates.values, noise="common").shadow_rate(sensitivity=0).table
    true = row[0] + states @ row[1:]
    under = true < params[-1]
    assert under.sum() > 300
    assert ((table.lower < true) & (true < table.upper))[under].mean() == pytest.approx(0.9, abs=0.05)


def test_the_probability_matches_scenarios(fit):
    outcome = fit.bound_probability("3y")
    table, paths = outcome.table, fit.scenarios("3y", ["0m"], paths=3000, seed=5).table["0m"].unstack("path")
    assert paths.min().min() >= fit.params["bound"] - 1e-12
    assert table.probability.values == pytest.approx((paths < fit.params["bound"] + 1e-10).mean(axis=1), abs=0.03)
    assert ((table.throughout <= table.probability + 0.02) & (table.probability <= table.at_some_time + 0.02)).all()
    assert ((table.lower <= table.probability) & (table.probability <= table.upper)).all()
    assert len(outcome.plot().axes) == 1


def test_forecasts_and_premia_respect_the_bound(fit):
    bound, forecast = fit.params["bound"], fit.forecast("3y", ["0m", "2y"])
    assert forecast.table.lower.min() >= bound - 1e-12
    assert "below_lower_bound" not in codes(forecast)
    premia = fit.term_premia(["1y", "10y"]).table
    assert premia.expected_rate.min() >= bound - 1e-12
    assert premia.expected_rate_lower.min() >= bound - 1e-12
    assert premia.fitted.loc["10y"].values == pytest.approx(fit.fitted["10y"], abs=1e-5)


def test_bonds_are_priced_on_the_curve(fit):
    quotes = pd.DataFrame({"maturity": ["2016-12-31"], "coupon": [0.0], "price": [97.0]})
    priced = price_bonds(fit, quotes, date="2013-12-31", units="percent").iloc[0]
    curve = yl.yield_curve(fit.model, fit.params, fit.states.iloc[-1], [priced.years])
    assert priced.model_price == pytest.approx(100 * np.exp(-priced.years * curve.iloc[0]))


def test_what_does_not_carry_over_says_why(fit, treasury):
    assert "no constant intercepts and loadings" in fit.lm_test().reason
    assert fit.lm_test(19).reason == fit.lm_test().reason
    with pytest.raises(yl.InputError, match="Fit shadow2 or shadow3"):
        estimate(treasury, "vasicek").shadow_rate()


def test_a_gaussian_fit_warns_at_the_bound_only(treasury):
    gaussian = estimate(treasury.select(start="2002", end="2012"), "a0_2", noise="common")
    assert "below_lower_bound" in codes(gaussian.forecast("3y"))
    assert "below_lower_bound" not in codes(gaussian.apply(treasury.select(end="1995")).forecast("3y"))


def test_a_gaussian_fit_warns_in_december_2020(liu_wu):
    gaussian = estimate(liu_wu.select(end="2020-12"), "a0_3", noise="common")
    for outcome in (gaussian.forecast("3y"), gaussian.scenarios("3y", paths=10)):
        assert "shadow3" in outcome.warnings[codes(outcome).index("below_lower_bound")]


@pytest.mark.parametrize(("mean", "pinned"), [(-0.1, True), (0.05, False)])
def test_a_rate_that_is_expected_never_to_lift_off_gets_a_warning(fit, mean, pinned):
    dynamics = {"theta1": mean, "theta2": 0.01, "kappa11": 3.0, "kappa12": 0.0, "kappa21": 0.0, "kappa22": 1.0}
    held = estimate(fit.panel, "shadow2", fixed=fit.estimates.values | dynamics, noise="common")
    assert ("pinned_at_bound" in codes(held.term_premia("10y"))) == pinned


def test_pinned_dates_warn_although_the_last_is_not_one(fit):
    dynamics = {"theta1": 0.004, "theta2": 0.006, "kappa11": 0.2, "kappa12": 0.0, "kappa21": 0.0, "kappa22": 0.2}
    held = estimate(fit.panel, "shadow2", fixed=fit.estimates.values | dynamics, noise="common")
    lifted = held.apply(yl.example_yields().select(fit.panel.labels, start="2002", end="2018"))
    premia = lifted.term_premia("5y,1y1y")
    room = premia.table.expected_rate["5y"] - held.params["bound"]
    assert room.iloc[-1] > 0.005
    text = premia.warnings[codes(premia).index("pinned_at_bound")]
    assert f"On {(room < 0.005).sum()} dates" in text and "over 5y" in text
