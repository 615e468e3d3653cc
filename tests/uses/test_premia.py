"""Premia on new dates and in real time, forward rates, the bias of mean reversion, and risk-neutral paths."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.cli import main
from yieldlab.models.registry import get_model
from yieldlab.uses.common.persistence import autoregression_bias, correction

GAUSSIAN = {"kappa_theta": 0.0084, "kappa": 0.065, "sigma": 0.0175, "lambda1": 0.02, "lambda2": -0.4}


@pytest.fixture(scope="module")
def whole(bundled):
    return bundled.select("3m,1y,5y,10y", start="1964-07")


@pytest.fixture(scope="module")
def fit(whole):
    return estimate(whole.select(end="1985-12"), "a0_2", noise="common")


def test_an_applied_fit_keeps_its_estimates_and_its_bands(fit, whole, bundled):
    today = fit.apply(bundled.select(start="1964-07"))  # it has more maturities too
    pd.testing.assert_frame_equal(today.cov, fit.cov)
    pd.testing.assert_series_equal(today.params, fit.params)
    before, after = fit.term_premia("10y").table, today.term_premia("10y").table
    assert len(after) == len(whole.dates)
    pd.testing.assert_frame_equal(after.iloc[: len(before)], before, rtol=1e-5)
    assert "1985-12-31" in today.notes[0] and today.lm_test().statistic is None
    with pytest.raises(yl.InputError, match="before `apply`"):
        today.bias_corrected()


def test_bands_say_when_they_leave_out_estimation(fit, whole):
    held = estimate(whole, "a0_2", noise="common", fixed=fit.params).term_premia("10y")
    assert "estimated parameters" not in held.notes[0] and "`apply`" in held.notes[1]
    assert "estimated parameters" in fit.term_premia("10y").notes[0]


def test_monthly_estimates_filter_weekly_data_as_weekly_ones_would():
    truth = GAUSSIAN | {"noise": 0.002}
    monthly = yl.simulate("gaussian1", truth, maturities="3m,5y", dates=60)
    weekly = yl.simulate("gaussian1", truth, maturities="3m,5y", dates=200, frequency="weekly")
    options = {"noise": "common", "noise_process": "ar1"}
    carried = estimate(monthly, "gaussian1", fixed=truth | {"rho": 0.7}, **options).apply(weekly)
    direct = estimate(weekly, "gaussian1", fixed=truth | {"rho": 0.7 ** (12 / 52)}, **options)
    assert carried.loglik == pytest.approx(direct.loglik)
    np.testing.assert_allclose(carried.states, direct.states)


def test_new_data_that_do_not_suit_the_fit_are_named(fit, whole):
    with pytest.warns(yl.YieldlabWarning, match="lack 5y"):
        assert fit.apply(whole.select("3m,1y,10y")).fitted["5y"].notna().all()
    with pytest.warns(yl.YieldlabWarning, match="Check their units"):
        fit.apply(replace(whole, yields=whole.yields * 100))
    with pytest.raises(yl.InputError, match="new data hold 2y"):
        fit.apply(yl.YieldPanel(whole.dates, np.array([2.0]), whole.yields[:, :1]))


def test_no_real_time_number_changes_when_later_data_do(whole):
    def real_time(panel):
        return estimate(panel, "gaussian1").term_premia("10y,5y5y", real_time=True, refit="4y").table

    known = whole.dates <= np.datetime64("1983-12-31")
    shocks = np.random.default_rng(0).normal(0, 0.01, whole.yields.shape) * ~known[:, None]
    first, changed = real_time(whole), real_time(replace(whole, yields=whole.yields + shocks))
    shorter = real_time(whole.select(end="1983-12"))
    assert shorter.index[0][1] == pd.Timestamp("1974-06-30")
    for other in (first, changed):
        pd.testing.assert_frame_equal(other.loc[shorter.index], shorter, rtol=1e-12)
    assert not np.allclose(first.premium, changed.premium)
    ending = estimate(whole.select(end="1974-06"), "gaussian1").term_premia("10y").table
    pd.testing.assert_series_equal(first.iloc[0], ending.iloc[-1])


def test_forward_premia_follow_from_those_of_yields(fit):
    table = fit.term_premia("5y5y,5y,10y,1y1y").table
    for column in ("fitted", "expected_rate", "premium", "observed", "residual"):
        np.testing.assert_allclose(
            table.loc["5y5y"][column], 2 * table.loc["10y"][column] - table.loc["5y"][column], atol=1e-12
        )
    assert table.loc["1y1y"].observed.isna().all() and table.loc["1y1y"].premium.notna().all()
    assert len(fit.backtest("6m", refit="20y", maturities="5y5y").table) == 1
    with pytest.raises(yl.InputError, match="needs observed yields"):
        fit.backtest(maturities="2y")


def test_popes_formula_is_the_bias_of_least_squares():
    transition, root = np.array([[0.8, 0.2], [-0.1, 0.6]]), np.array([[1.0, 0.0], [0.5, 0.7]])
    rng, paths = np.random.default_rng(0), np.zeros((250, 20000, 2))
    for t in range(1, 250):
        paths[t] = paths[t - 1] @ transition.T + rng.standard_normal((20000, 2)) @ root.T
    before, after = paths[49:-1] - paths[49:-1].mean(axis=0), paths[50:]
    estimates = np.linalg.solve(np.einsum("tri,trj->rij", before, before), np.einsum("tri,trj->rij", before, after))
    np.testing.assert_allclose(
        estimates.mean(axis=0).T - transition, autoregression_bias(transition, root @ root.T, 200), atol=1.5e-3
    )


def test_the_correction_is_kendalls_where_the_time_series_decides_and_nil_where_prices_do():
    panel = yl.simulate("gaussian1", GAUSSIAN | {"noise": 0.0005}, maturities="3m,1y,10y", dates=960)
    free, tied = estimate(panel, "gaussian1"), estimate(panel, "vasicek")
    assert correction(free)[1, 1] == pytest.approx(4 / 80, rel=0.1)
    assert abs(correction(tied)[1, 1]) < 1e-4
    plain, corrected = (free.term_premia("10y", bias_corrected=flag).table for flag in (False, True))
    assert corrected.expected_rate.std() > 1.05 * plain.expected_rate.std()
    np.testing.assert_allclose(corrected.fitted, plain.fitted)


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("cir2", [0.03, 0.9, 0.13, -0.3, 0.02, 0.1, 0.06, -0.15]),
        ("a0_2", [0.0014, 0.9, 0.01, 0.063, 0.012, 0.08, 0.37, -0.06, 1.07, 0.012, -0.002, 0.018]),
    ],
)
def test_risk_neutral_paths_reprice_bonds(whole, name, values):
    held = estimate(
        whole, name, fixed=dict(zip(get_model(name).names, values, strict=True), noise=0.002), noise="common"
    )
    ends = held.scenarios("3y", "7y", paths=4000, measure="risk_neutral").table.groupby("path").last()
    today = yl.yield_curve(name, held.params, held.states.iloc[-1], "3y,10y")
    for payoff, years in ((ends.discount, 3), (ends.discount * np.exp(-7 * ends["7y"]), 10)):
        assert abs(payoff.mean() - np.exp(-years * today[f"{years}y"])) < 4 * payoff.std() / np.sqrt(4000)
    physical = held.scenarios("3y", "7y", paths=4000).table.groupby("path").last()
    assert abs(physical["7y"].mean() - ends["7y"].mean()) > 0.003


def test_the_command_line_carries_a_saved_fit_to_new_yields(fit, whole, root, tmp_path, capsys):
    fit.save(saved := tmp_path / "fit.json")
    saved.write_text(json.dumps(json.loads(saved.read_text()), sort_keys=True))
    with pytest.raises(SystemExit) as end:
        main(
            [
                "premia",
                str(saved),
                str(root / "data/raw/mcculloch_kwon.csv"),
                "--start",
                "1964-07",
                "--at",
                "5y5y",
                "--json",
            ]
        )
    last = json.loads(capsys.readouterr().out)["rows"][-1]
    assert end.value.code == 0 and last["date"] == "1991-02-28"
    assert last["premium"] == pytest.approx(fit.apply(whole).term_premia("5y5y").table.premium.iloc[-1])


def test_averages_over_different_dates_say_so(fit):
    yields = fit.panel.yields.copy()
    yields[:50, -1] = np.nan
    gappy = fit.apply(replace(fit.panel, yields=yields, as_quoted=None))
    said = ["dates with a quote" in repr(one.term_premia("10y,7y")) for one in (fit, gappy)]
    assert said == [False, True]
