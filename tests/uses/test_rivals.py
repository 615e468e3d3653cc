"""A backtest against other fits."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.uses.backtest import diebold_mariano

DESIGN = {"horizons": [1, 6], "start": "1985-01", "refit": "3y"}


@pytest.fixture(scope="module")
def panel(bundled):
    return bundled.select("3m,1y,3y,5y,10y", start=1970)


@pytest.fixture(scope="module")
def fit(panel):
    return estimate(panel, "dns", "two_step")


@pytest.fixture(scope="module")
def vasicek(bundled):
    """With a longer history and fewer maturities."""
    return estimate(bundled.select("3m,1y,10y", start=1960), "vasicek", noise="common")


def test_a_rival_is_scored_by_its_own_backtest(fit, vasicek, panel):
    alone = fit.backtest(**DESIGN)
    theirs = vasicek.backtest(**DESIGN)
    both = fit.backtest(**DESIGN, rivals=vasicek)
    pd.testing.assert_frame_equal(both.table[alone.table.columns], alone.table)
    shared = both.table.loc[theirs.table.index]
    np.testing.assert_allclose(shared.rmse_vasicek, theirs.table.rmse)
    np.testing.assert_allclose(shared.ratio_vasicek, shared.rmse / theirs.table.rmse)
    assert both.table.loc["5y"].filter(like="vasicek").isna().all(axis=None)

    actual = panel.yields[6:, -1]
    own = actual - alone.details["forecasts"][1, :-6, -1]
    other = actual - theirs.details["forecasts"][1, 120:-6, -1]
    test = shared.loc[("10y", 6), ["dm_vasicek", "pvalue_vasicek"]]
    assert test.tolist() == pytest.approx(diebold_mariano(own**2 - other**2, 6))
    assert len(both.plot().axes) == 3 and "against vasicek and a random walk" in str(both)


def test_rivals_are_fits_files_or_names_and_keep_apart(fit, panel, tmp_path):
    fit.save(tmp_path / "fit.json")
    rate = estimate(panel.select("3m"), "vasicek_rate")
    table = fit.backtest(**DESIGN, rivals=[fit, tmp_path / "fit.json", "vasicek", rate]).table
    ratios = table.filter(like="ratio_").rename(columns=lambda name: name.removeprefix("ratio_"))
    assert ratios.count().to_dict() == {"dns_two_step_1": 10, "dns_two_step_2": 10, "vasicek": 10, "vasicek_rate": 2}
    assert (ratios.dns_two_step_2 == 1).all()
    assert "ratio_mine" in fit.backtest(**DESIGN, rivals={"mine": fit}).table


def test_a_rival_that_forecasts_something_else_is_refused(fit, panel, bundled):
    others = {
        "lacks some of the monthly dates": panel.select(end=1988),
        "other yields": replace(panel, yields=panel.yields + 0.01),
        "has none of": bundled.select("1m,2m,5m,6m", start=1970),
    }
    for message, other in others.items():
        with pytest.raises(yl.InputError, match=message):
            fit.backtest(**DESIGN, rivals=[estimate(other, "dns", "two_step")])
    for message, rivals in {"not a YieldPanel": panel, "called walk": {"walk": fit}, "Unknown model": "dsn"}.items():
        with pytest.raises(yl.InputError, match=message):
            fit.backtest(**DESIGN, rivals=rivals)
