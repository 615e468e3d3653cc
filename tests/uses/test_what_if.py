"""Forecasts given a path, and responses to shocks."""

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.cli import main
from yieldlab.support.errors import code_of

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")


@pytest.fixture(scope="module")
def panel():
    return yl.example_yields().select(["3m", "2y", "5y", "10y"], start=1990, end=2007)


@pytest.fixture(scope="module")
def fit(panel):
    rng = np.random.default_rng(2)
    slack = pd.Series(100 * panel.yields[:, 0] + 0.2 * rng.standard_normal(216).cumsum(), panel.dates, name="slack")
    return estimate(panel, "a0_2", noise="common", macro=slack)


@pytest.fixture(scope="module")
def shadow():
    return estimate(
        yl.example_yields().select(["3m", "2y", "10y"], start=2005, end=2012), "shadow2", noise="common", bound=0
    )


def path(**columns):
    return pd.DataFrame(columns, pd.to_datetime(["2008-03-01", "2008-12-31"])).rename(columns={"bill": "3m"})


def test_a_conditional_forecast_is_the_regression_across_scenarios(fit):
    given = path(bill=[0.03, 0.05], slack=[np.nan, 6.0])
    paths = fit.scenarios("18m", ["3m", "10y", "slack"], paths=20_000).table.unstack("date")
    held = paths[
        [("3m", pd.Timestamp("2008-03-31")), *((name, pd.Timestamp("2008-12-31")) for name in ("3m", "slack"))]
    ]
    regressors = np.column_stack([np.ones(len(paths)), held])
    slopes, squares = np.linalg.lstsq(regressors, paths["10y"])[:2]
    sd = np.sqrt(squares / len(paths))

    table = fit.forecast("18m", given=given).table
    point = np.array([1, 0.03, 0.05, 6.0])
    regressions_error = sd * np.sqrt(point @ np.linalg.inv(regressors.T @ regressors) @ point)
    assert (np.abs(table.loc["10y"]["mean"] - point @ slopes) < 3.5 * regressions_error).all()
    assert (table.loc["10y"].std_error > sd).all()
    assert table.loc["3m", "2008-12-31"][["mean", "lower", "upper"]].tolist() == [0.05] * 3
    assert (table.expected_rate + table.premium).loc["10y"].to_numpy() == pytest.approx(
        table.loc["10y"]["mean"].to_numpy()
    )
    drawn = fit.scenarios("18m", ["3m", "10y"], paths=4000, given=given).table.unstack("date")
    assert drawn["10y"].std().to_numpy() == pytest.approx(sd, rel=0.05)
    assert drawn["3m"]["2008-12-31"].to_numpy() == pytest.approx(0.05)


def test_the_forecast_itself_is_no_surprise_and_a_jump_is(fit):
    plain = fit.forecast("1y").table["mean"]
    same = fit.forecast("1y", given=plain.loc["3m"].rename("3m"))
    assert same.table["mean"].to_numpy() == pytest.approx(plain.to_numpy()) and not same.warnings
    assert same.details["surprise"]["statistic"] == pytest.approx(0, abs=1e-9)
    jump = fit.forecast("1y", given={"3m": 0.08})
    assert [code_of(text) for text in jump.warnings] == ["unlikely_path"] and jump.plot().axes


def test_more_rates_than_factors_are_met_closely(fit):
    outcome = fit.forecast("3m", "7y", given={"3m": 0.033, "2y": 0.033, "5y": 0.036, "10y": 0.041})
    assert outcome.table["mean"].between(0.036, 0.041).all() and any("only closely" in note for note in outcome.notes)


def test_a_shadow_rate_follows_the_path_as_the_nearest_of_its_free_scenarios_do(shadow):
    given = pd.DataFrame({"3m": [0.01]}, pd.to_datetime(["2013-12-31"]))
    free = shadow.scenarios("1y", paths=30_000).table.xs("2013-12-31", level="date")
    near = free[(free["3m"] - 0.01).abs() < 0.001]
    drawn = shadow.scenarios("1y", paths=1000, given=given).table.xs("2013-12-31", level="date")
    assert drawn.mean().to_numpy() == pytest.approx(near.mean().to_numpy(), abs=6e-4)
    forecast = shadow.forecast("1y", given=given).table
    assert forecast.loc["10y"]["mean"].iloc[-1] == pytest.approx(near["10y"].mean(), abs=6e-4)
    assert forecast.lower.min() >= 0
    with pytest.raises(yl.InputError, match="lower bound"):
        shadow.forecast("1y", given={"3m": -0.01})


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"3m": 4.0}, "write 0.04"),
        ({"prices": 2.0}, "macro series are slack"),
        (pd.DataFrame({"3m": [0.04]}, pd.to_datetime(["2007-12-31"])), "later dates"),
        (pd.DataFrame({"3m": [0.04]}, pd.to_datetime(["2010-12-31"])), "Lengthen the horizon"),
        (pd.DataFrame({"3m": [0.04]}), "no dates"),
    ],
)
def test_a_path_that_cannot_be_held_is_refused(fit, given, words):
    with pytest.raises(yl.InputError, match=words):
        fit.forecast("1y", given=given)


def test_other_models_say_why_they_cannot(panel):
    with pytest.raises(yl.InputError, match="volatility that moves"):
        estimate(panel, "cir", noise="common").forecast(given={"3m": 0.04})


def test_vasiceks_response_is_its_closed_form(panel):
    fit = estimate(panel, "vasicek", noise="common")
    kappa, sigma = fit.params[["kappa", "sigma"]]
    impact = sigma * np.sqrt(-np.expm1(-kappa / 6) / (2 * kappa)) * -np.expm1(-10 * kappa) / (10 * kappa)
    table = fit.impulse_responses("2y", "10y").table
    assert table.loc["10y"].response.to_numpy() == pytest.approx(impact * np.exp(-kappa * np.arange(25) / 12))
    assert table.loc["premium_10y"].response.to_numpy() == pytest.approx(0, abs=1e-10)


def test_cholesky_shocks_follow_their_order_and_share_out_the_variance(fit):
    table = fit.impulse_responses("3y", order=["slack", "3m"]).table
    assert list(table.index.unique("shock")) == ["slack", "3m", "level"]
    assert table.response.loc[[("slack", "3m", 0), ("3m", "level", 0)]].to_numpy() == pytest.approx(0, abs=1e-12)
    assert table.share.groupby(["variable", "steps"]).sum().to_numpy() == pytest.approx(1)
    generalised = fit.impulse_responses("3y").table.response.xs("slack", level="shock")
    assert generalised.to_numpy() == pytest.approx(table.response.xs("slack", level="shock").to_numpy())
    with pytest.raises(yl.InputError, match="no shock of its own"):
        fit.impulse_responses(order=["3m", "2y", "10y"])


def test_a_generalised_response_is_the_revision_of_a_forecast_after_that_surprise(fit):
    plain = fit.forecast("1y").table
    response = fit.impulse_responses(11).table.response.xs("slack", level="shock")
    surprise = pd.DataFrame({"slack": [plain.loc["slack"]["mean"].iloc[0] + response["slack", 0]]}, ["2008-01-31"])
    revision = (fit.forecast("1y", given=surprise).table["mean"] - plain["mean"]).loc["10y"]
    assert revision.to_numpy() == pytest.approx(response["10y"].to_numpy(), abs=3e-5)


def test_the_commands_take_a_path_from_a_file_and_an_order(fit, tmp_path, capsys):
    fit.save(tmp_path / "fit.json")
    (tmp_path / "path.csv").write_text("date,3m,slack\n2008-03-31,3.25,\n2008-12-31,3.5,4.5\n")
    for arguments in (["forecast", "--given", tmp_path / "path.csv"], ["responses", "--order", "slack,3m"]):
        with pytest.raises(SystemExit, match="0"):
            main([*map(str, arguments), str(tmp_path / "fit.json")])
    shown = " ".join(capsys.readouterr().out.split())
    assert "2008-12-31 12 3.500 0.000 3.500 3.500" in shown and "in the order slack, 3m, level" in shown


def test_a_model_without_premia_still_gives_responses_and_conditional_forecasts(panel):
    fit = estimate(panel, "dns", noise="common")
    assert list(fit.impulse_responses("1y", "10y").table.index.unique("variable")) == ["10y"]
    table = fit.forecast("1y", "10y", given={"3m": 0.04}).table
    assert "premium" not in table and (table.std_error < fit.forecast("1y", "10y").table.std_error).all()
