import json
import pickle
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.estimators.curve.bound_choice import choose_bound
from yieldlab.models.registry import get_model
from yieldlab.models.shadow.bounds import parse_bound, read_bound
from yieldlab.support.errors import code_of
from yieldlab.uses.common.windows import expanding

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")


@pytest.fixture(scope="module")
def following(fit, negative):
    return estimate(negative.select(end="2011"), "shadow2", start=fit.estimates.values, noise="common")


def test_the_default_suits_the_data(treasury, negative):
    model = get_model("shadow3")
    never, briefly, long = (choose_bound(model, treasury.select(end=end), None) for end in ("2007", "2009-03", "2012"))
    assert (never.held, briefly.held, long.held) == (0.0, 0.0, None)
    assert long.model.steps is None
    moved = choose_bound(model, negative, None).model.shifts(negative.dates)
    assert moved == pytest.approx(np.minimum.accumulate(np.minimum(negative.yields.min(axis=1), 0)))


def test_a_fit_says_which_bound_it_took(fit):
    assert code_of(fit.notes[0]) == "bound"
    assert "estimated" in fit.notes[0]
    assert 0 < fit.params["bound"] < 0.0025
    assert fit.std_errors["bound"] > 0


def test_three_ways_to_fix_it_agree(fit):
    ways = [{"fixed": {"bound": 0.001}}, {"bound": "0.1%"}, {"bound": pd.Series([0.001], pd.to_datetime(["1990"]))}]
    fits = [estimate(fit.panel, "shadow2", start=fit.estimates.values, noise="common", **way) for way in ways]
    assert [one.loglik for one in fits] == pytest.approx([fits[0].loglik] * 3, abs=1e-5)
    assert all(one.status("bound") == "fixed" for one in fits)


def test_a_series_is_used_stored_and_carried(fit, negative, cuts, tmp_path):
    early = {day: level for day, level in cuts.items() if day < "2012"}
    own = estimate(negative.select(end="2011"), "shadow2", start=fit.estimates.values, noise="common", bound=early)
    assert own.params["noise"] == pytest.approx(3e-4, rel=0.15)
    own.save(tmp_path / "fit.json")
    for again in (yl.load_fit(tmp_path / "fit.json"), pickle.loads(pickle.dumps(own))):
        assert again.refilter().loglik == pytest.approx(own.loglik)
        assert again.options == json.loads(json.dumps(own.options))
    assert own.apply(negative).warned("yields_under_bound")
    carried = own.apply(negative, bound=cuts)
    assert not carried.warned("yields_under_bound")
    assert carried.residuals.std().max() < 4e-4
    assert carried.scenarios("1y", paths=200).table.min().min() == pytest.approx(-0.006, abs=1e-4)
    with pytest.raises(yl.InputError, match="differs on 2010-06-30"):
        own.apply(negative, bound={"2002": 0.0})
    with pytest.raises(yl.InputError, match="series by date"):
        fit.apply(negative, bound=cuts)


def test_the_lowest_yield_follows_new_data(following, negative, tmp_path):
    carried = following.apply(negative)
    carried.save(tmp_path / "fit.json")
    for one in (carried, yl.load_fit(tmp_path / "fit.json")):
        assert one.model.shifts(negative.dates)[-1] == negative.yields.min()
        assert one.states.values == pytest.approx(following.refilter(negative).mean)
    assert carried.states.values[: following.nobs] == pytest.approx(following.states.values)


def test_no_window_looks_ahead(following, negative):
    # With all else fixed, a window has only its bound to choose.
    fixed = {name: value for name, value in following.estimates.values.items() if name != "bound"}
    lower = replace(negative, yields=negative.yields - 0.005 * (negative.dates > np.datetime64("2013-07"))[:, None])
    fits = [estimate(panel, "shadow2", fixed=fixed, noise="common") for panel in (negative, lower)]
    window, _ = next(expanding(fits[0], np.array([40]), 12, False, []))
    assert fits[0].model.steps is not None
    assert window.model.steps is None
    assert window.estimates.values["bound"] == 0
    first, second = (one.backtest([1], start="2012-06", refit="2y").details["forecasts"] for one in fits)
    assert first[:, :-6] == pytest.approx(second[:, :-6], nan_ok=True)
    assert np.isfinite(first[:, :-6]).any()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bound": 0.25}, "write 0.0025"),
        ({"fixed": {"bound": -0.5}, "bound": "estimated"}, "twice"),
        ({"bound": "zero"}, "auto, estimated, lowest"),
        ({"bound": True}, "must be a rate"),
        ({"bound": {}}, "empty"),
        ({"bound": {"June": 0.0}}, "Cannot read the date"),
        ({"bound": {"2010": np.nan}}, "from 2010-01-01"),
        ({"bound": {"2010": 0, "2010-01": 0}}, "twice"),
        ({"iterations": 0}, "iterations"),
    ],
)
def test_mistakes_are_refused(fit, options, message):
    with pytest.raises(yl.InputError, match=message):
        estimate(fit.panel, "shadow2", **options)


@pytest.mark.parametrize("estimator", ["kalman", "linearized_kalman", "exact_ml", "emm"])
def test_other_estimators_name_the_right_one(fit, estimator):
    with pytest.raises(yl.InputError, match="extended_kalman"):
        estimate(fit.panel, "shadow2", estimator)


def test_a_file_of_bounds(tmp_path):
    (file := tmp_path / "bound.csv").write_text("date,rate\n2014-06-11,-0.1%\n\n2004,0\n")
    assert read_bound(file) == parse_bound({2004: 0, "2014-06-11": -0.001}) == {"2004-01-01": 0, "2014-06-11": -0.001}
    file.write_text("2014-06-11;-0.1%;0.4%\n")
    with pytest.raises(yl.InputError, match="a date and a rate"):
        read_bound(file)
