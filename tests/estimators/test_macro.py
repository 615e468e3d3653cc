"""Unspanned macro factors."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.support.errors import code_of

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")
by_statsmodels = runpy.run_path(Path(__file__).with_name("plain.py"))["by_statsmodels"]


@pytest.fixture(scope="module")
def panel():
    return yl.example_yields().select(["3m", "2y", "5y", "10y"], start=1990, end=2007)


@pytest.fixture(scope="module")
def frame(panel):
    """A monthly series with holes and a ragged end, and a quarterly one dated by its first day, as FRED does."""
    rng = np.random.default_rng(1)
    paths = np.zeros((len(panel.dates), 2))
    for row in range(1, len(paths)):
        paths[row] = 0.93 * paths[row - 1] + rng.normal(0, 0.3, 2)
    paths[:, 0] += 50 * (panel.yields[:, 0] - panel.yields[:, 3])
    months = pd.DatetimeIndex(panel.dates).to_period("M").to_timestamp()
    frame = pd.DataFrame({"slack": 5 + paths[:, 0], "growth": pd.Series(paths[2::3, 1], months[::3])}, months)
    frame.iloc[[40, 41, -1], 0] = np.nan
    return frame


@pytest.fixture(scope="module")
def fit(panel, frame):
    return estimate(panel, "a0_2", noise="common", macro=frame)


def test_the_likelihood_is_that_of_statsmodels_with_missing_values(panel, frame, fit):
    placed = np.column_stack([frame.slack, np.roll(frame.growth, 2)])
    standard = 0.01 * (placed - np.nanmean(placed, axis=0)) / np.nanstd(placed, axis=0)
    space = fit.curve.system(fit.curve.vector(fit.params), panel.maturities, panel.step)
    assert not space.loadings[:, 2:].any()
    space = space._replace(
        intercept=np.append(space.intercept, [0, 0]), loadings=np.vstack([space.loadings, np.eye(4)[2:]])
    )
    noise = np.array([*[fit.params["noise"]] * 4, 0, 0])
    theirs = by_statsmodels(space, range(6), np.hstack([panel.yields, standard]), noise, np.zeros(6))
    assert fit.loglik == pytest.approx(theirs, abs=1e-5) and fit.converged
    assert not fit.warned("few_maturities")
    assert fit.tests["macro"].df == 4 and any(code_of(note) == "macro_ragged" for note in fit.notes)


def test_rescaling_or_reordering_the_series_changes_nothing(panel, frame, fit):
    other = estimate(panel, "a0_2", noise="common", macro=frame[["growth", "slack"]] * [-100, 0.01] + 7)
    assert other.loglik == pytest.approx(fit.loglik, abs=1e-5)
    # The optimiser stops within 1e-8 log points, which is about 1e-4 standard errors.
    ours = fit.term_premia().table
    assert (other.term_premia().table - ours).abs().max(axis=None) < 1e-3 * ours.premium_se.max()


def test_a_saved_fit_keeps_its_series_and_takes_newer_ones(panel, frame, fit, tmp_path):
    fit.save(tmp_path / "fit.json")
    loaded = yl.load_fit(tmp_path / "fit.json")
    assert loaded.forecast().table.equals(fit.forecast().table)
    newer = frame.fillna({"slack": 4.0})
    carried = loaded.apply(panel, macro=newer)
    assert carried.forecast(1, "slack").table.std_error.item() < fit.forecast(1, "slack").table.std_error.item()
    assert not any(code_of(note) == "macro_ragged" for note in carried.notes)


def test_with_a_publication_lag_real_time_premia_use_only_what_was_known(panel, frame):
    changed = frame.copy()
    changed.loc["2007-06":, "slack"] += 1
    fits = [estimate(panel, "a0_2", noise="common", macro=one[["slack"]], macro_lag="2m") for one in (frame, changed)]
    first, second = (one.term_premia("10y", real_time=True, start=2007).table.loc["10y"].premium for one in fits)
    assert first[:"2007-07"].equals(second[:"2007-07"]) and first["2007-08-31"] != second["2007-08-31"]


def test_it_combines_with_the_prior_a_view_persistent_noise_and_the_bootstrap(panel, frame):
    options = {"noise": "common", "macro": frame[["slack"]]}
    fit = estimate(panel, "a0_2", noise_process="ar1", sharpe=0.5, long_run=(0.04, 0.01), **options)
    assert fit.converged and fit.term_premia().table.notna().all(axis=None)
    corrected = estimate(panel, "a0_2", **options).bias_corrected(39)
    assert corrected.failed == 0 and corrected.params["kappa33"] != corrected.tidy().estimate["kappa33"]


def test_a_price_level_is_warned_about(panel):
    level = pd.Series(100 * np.exp(0.002 * np.arange(len(panel.dates))), pd.DatetimeIndex(panel.dates), name="cpi")
    level *= 1 + np.random.default_rng(0).normal(0, 0.001, len(level)).cumsum()
    assert estimate(panel, "a0_2", noise="common", macro=level).warned("macro_trends")


@pytest.mark.parametrize("model", ["vasicek", "shadow2", "afns"])
def test_other_models_say_which_ones_take_macro_series(panel, frame, model):
    with pytest.raises(yl.InputError, match="Use a0_3"):
        estimate(panel, model, macro=frame)


def test_the_premium_is_that_of_bauer_and_rudebuschs_estimates(outside):
    folder = outside / "data" / "macro"
    panel = yl.read_yields(folder / "br2017_yields.csv")
    fit = estimate(panel, "a0_3", noise="common", initial="conditional", macro=folder / "br2017_macro.csv")
    theirs = pd.read_csv(folder / "br2017_premium_derived.csv").premium_10y_their_estimates.to_numpy() / 100
    assert np.sqrt(np.mean((fit.term_premia("10y").table.premium.to_numpy() - theirs) ** 2)) < 0.0012
    assert fit.tests["macro"].pvalue < 0.001
