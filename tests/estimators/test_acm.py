"""The regression estimator, against a plain version of the paper's steps, a known truth and the New York Fed."""

import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.data.monthly_grid import monthly_grid, spline_weights
from yieldlab.data.panel import YieldPanel
from yieldlab.support.errors import InputError

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")
MONTHS = np.arange(1, 121)


@pytest.fixture(scope="module")
def panel():
    return yl.example_yields("mcculloch_kwon").select("3m,6m,1y,3y,5y,10y", start="1965")


@pytest.fixture(scope="module")
def fit(panel):
    return estimate(panel, "acm", factors=3)


def sample(fit, dates, rng, noise=1e-5):
    params = fit.model.vector(fit.estimates.values)
    yields = fit.model.yields(params, fit.model.simulate(params, dates, 1 / 12, rng), MONTHS / 12)
    return YieldPanel.regular(yields + noise * rng.standard_normal(yields.shape), MONTHS / 12, 1 / 12)


def test_it_is_the_papers_three_steps_and_recursion(panel, fit):
    y = monthly_grid(panel, "").yields
    centred = y[:, 2:] - y[:, 2:].mean(axis=0)
    x = centred @ np.linalg.svd(centred, full_matrices=False)[2][:3].T
    lagged = np.column_stack([np.ones(len(x) - 1), x[:-1]])
    phi = np.linalg.lstsq(lagged, x[1:])[0][1:].T
    v = x[1:] - x[:-1] @ phi.T
    cov, logs = np.cov(v.T), -y * MONTHS / 12
    rx = np.column_stack([logs[1:, n - 2] - logs[:-1, n - 1] + logs[:-1, 0] for n in (6, *range(12, 121, 12))])
    design = np.column_stack([lagged, v])
    found = np.linalg.lstsq(design, rx)[0]
    error, beta = np.var(rx - design @ found), found[4:].T
    lambda0 = np.linalg.lstsq(beta, found[0] + (np.diag(beta @ cov @ beta.T) + error) / 2)[0]
    lambda1 = np.linalg.lstsq(beta, found[1:4].T)[0]
    delta = np.linalg.lstsq(np.column_stack([np.ones(len(x)), x]), y[:, 0] / 12)[0]
    table = fit.term_premia("10y").table
    for priced, column in ((1, "fitted"), (0, "expected_rate")):
        a, b = -delta[0], -delta[1:]
        for _ in range(119):
            a += -priced * b @ lambda0 + (b @ cov @ b + error) / 2 - delta[0]
            b = b @ (phi - priced * lambda1) - delta[1:]
        np.testing.assert_allclose(table[column], -(a + x @ b) / 10, atol=1e-9)


def test_it_matches_the_new_york_fed(outside):
    folder = outside / "data" / "published_series"
    fit = estimate(yl.read_yields(folder / "acm_input_monthly.csv"), "acm", noise="common")
    ours = fit.term_premia("10y").table.loc["10y"].premium.to_period("M")
    theirs = pd.read_csv(folder / "acm_term_premium_monthly.csv", index_col=0, parse_dates=True).ACMTP10.to_period("M")
    gaps = (100 * ours - theirs)[:"2017"]
    assert gaps.count() == 679
    assert np.sqrt((gaps**2).mean()) < 0.10
    assert not fit.warned("short_sample")


def test_a_short_sample_moves_the_premium_and_says_so(outside):
    whole = yl.read_yields(outside / "data" / "published_series" / "acm_input_monthly.csv")
    fits = [estimate(whole.select(start=start), "acm", noise="common") for start in (1961, 1990)]
    long, short = (fit.term_premia("10y").table.loc["10y"].premium for fit in fits)
    assert (short - long).mean() > 0.005
    assert [fit.warned("short_sample") for fit in fits] == [False, True]


def test_standard_errors_are_the_spread_of_the_estimates(fit):
    rng = np.random.default_rng(0)
    fits = [estimate(sample(fit, 1500, rng), "acm", factors=3, noise="common").quantities() for _ in range(60)]
    for name in ("mean_rate", "half_life1", "root_q1", "root_q3"):
        values, errors = np.array([one[name] for one in fits]).T
        assert values.mean() == pytest.approx(fit.quantities()[name][0], rel=0.1)
        assert 0.7 < np.median(errors) / values.std() < 1.4


def test_the_spline_keeps_its_knots_and_straight_lines():
    knots = np.array([3.0, 6, 24, 60, 120])
    weights = spline_weights(knots)
    np.testing.assert_allclose(weights[:, knots.astype(int) - 1], np.eye(5), atol=1e-12)
    np.testing.assert_allclose((2 + knots) @ weights, 2 + MONTHS)


def test_daily_data_are_estimated_at_month_ends(panel, fit):
    days = np.arange(panel.dates[0].astype("M8[M]"), panel.dates[-1] + 1, dtype="M8[D]")
    rows = (days.astype("M8[M]") - days[0].astype("M8[M]")).astype(int)
    daily = YieldPanel(days, panel.maturities, panel.yields[rows])
    direct, carried = estimate(daily, "acm", factors=3), fit.apply(daily)
    assert any("last date of each month" in note for note in direct.notes)
    monthly = fit.term_premia("5y5y").table[["premium", "premium_se"]].to_numpy()
    for one in (direct, carried):
        np.testing.assert_allclose(one.term_premia("5y5y").table[["premium", "premium_se"]], monthly[rows], atol=1e-7)
    ahead = direct.forecast("1y", "10y").table.iloc[-1], fit.forecast("1y", "10y").table.iloc[-1]
    assert ahead[0]["mean"] == pytest.approx(ahead[1]["mean"], rel=1e-6)
    assert ahead[0].std_error == pytest.approx(ahead[1].std_error, rel=0.01)


def test_missing_yields_widen_the_bands_of_their_dates(panel, fit):
    yields = panel.yields.copy()
    yields[100, -1] = yields[200] = np.nan
    holed = replace(panel, yields=yields)
    found = fit.apply(holed).smoothed_states().table.loc["factor1"]
    assert 0 == found.std_error.iloc[99] < found.std_error.iloc[100] < found.std_error.iloc[200]
    assert (abs(found.smoothed.to_numpy() - fit.states.factor1.to_numpy()) <= 4 * found.std_error + 1e-12).all()
    assert "2 months lack a yield" in estimate(holed, "acm", factors=3).notes[0]


def test_risk_neutral_paths_reprice_a_bond(fit):
    paths = fit.scenarios("2y", "3y", paths=1000, measure="risk_neutral").table
    last = paths.groupby("path").last()
    prices = last.discount * np.exp(-3 * last["3y"])
    assert abs(prices.mean() - np.exp(-5 * fit.fitted["5y"].iloc[-1])) < 3 * prices.sem()


def test_every_use_works_and_survives_storage(fit, panel, tmp_path):
    fit.save(tmp_path / "fit.json")
    for other in (yl.load_fit(tmp_path / "fit.json"), pickle.loads(pickle.dumps(fit))):
        assert other.summary() == fit.summary()
        pd.testing.assert_frame_equal(other.term_premia("7y").table, fit.term_premia("7y").table)
    assert len(fit.summary().splitlines()) < 30
    assert "phi" not in str(yl.compare(fit))
    assert fit.backtest(refit="5y").table.ratio.between(0.7, 1.5).all()
    assert fit.residual_diagnostics().table.error_sd.between(0.8, 1.2).all()
    early = estimate(panel.select(end="1985"), "acm", factors=3)
    short, long = (one.term_premia("10y", real_time=True, refit="5y").table for one in (early, fit))
    pd.testing.assert_frame_equal(short, long.iloc[: len(short)])


@pytest.mark.parametrize(
    ("selection", "options", "message"),
    [
        ({"maturities": "3m,1y,5y,10y"}, {}, "4 yields cannot give 5"),
        ({"maturities": "3y,5y,10y"}, {"factors": 2}, "a year or less"),
        ({"frequency": "quarterly"}, {}, "one-month returns"),
        ({"start": "1989"}, {}, "Too few observations"),
        ({}, {"factors": 0}, "whole number"),
        ({}, {"fixed": {"delta0": 0}}, "cannot hold"),
        ({}, {"estimator": "kalman"}, "Use acm"),
        ({}, {"estimator": "emm"}, "Use acm"),
    ],
)
def test_refusals(panel, selection, options, message):
    with pytest.raises(InputError, match=message):
        estimate(panel.select(**selection), "acm", **options)


def test_warnings(panel, fit):
    assert fit.warned("short_sample")
    assert not estimate(sample(fit, 600, np.random.default_rng(0)), "acm", factors=3).warned("short_sample")
    assert estimate(panel.select("1y,3y,5y,10y"), "acm", factors=2).warned("no_short_yield")
    assert estimate(panel.select("3m,3y,10y"), "acm", factors=3).warned("few_maturities")
    yields = panel.yields.copy()
    yields[:100, -1] = np.nan
    assert estimate(replace(panel, yields=yields), "acm", factors=3).warned("maturities_left_out")


def test_a_fit_that_misses_a_yield_by_many_points_is_refused_and_its_remedy_works():
    panel = yl.example_yields().select(start=2000)
    with pytest.raises(yl.InputError, match="such as factors=3"):
        estimate(panel, "acm")
    assert np.sqrt(np.nanmean(estimate(panel, "acm", factors=3).residuals ** 2)) < 0.003
