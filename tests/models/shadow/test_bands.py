"""Bands are derivatives through the iterated filter, which can jump when a parameter moves."""

import numpy as np
import pytest

import yieldlab as yl
from yieldlab.api import estimate

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning", "error::RuntimeWarning")


def widest(table, prefix=""):
    return (table[f"{prefix}upper"] - table[f"{prefix}lower"]).to_numpy().max()


@pytest.mark.slow
def test_a_shadow_rates_bands_have_an_ordinary_width_on_every_date():
    fit = estimate(yl.example_yields().select(start=1990), "shadow3", noise="common")
    assert widest(fit.term_premia("10y").table, "premium_") < 0.1
    assert widest(fit.shadow_rate(sensitivity=0).table) < 0.1
    assert widest(fit.forecast().table) < 0.06


def test_a_short_window_at_the_bound_gives_bands_or_a_reason():
    panel = yl.example_yields().select(["3m", "1y", "2y", "7y"], start="2009-11", end="2015-10")
    premia = estimate(panel, "shadow2", noise="common").term_premia()
    assert np.isfinite(premia.table.premium).all()
    assert np.isfinite(premia.table.premium_se).all() or "withheld" in premia.to_dict()["warning_codes"]


def test_the_held_filter_is_the_iterated_one_at_the_estimates():
    fit = estimate(yl.example_yields().select(["3m", "2y", "10y"], start=2005), "shadow2", noise="common", bound=0)
    model, measurement, iterated = fit.parts()
    arguments = (model, measurement, fit.panel, fit.estimates.values)
    assert iterated.held(*arguments).run(*arguments).mean == pytest.approx(iterated.run(*arguments).mean, abs=1e-9)
