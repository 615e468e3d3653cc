"""Each remedy that a short-rate estimator or EMM names is followed, and must help."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import yieldlab as yl
from yieldlab.api import estimate

FAULTS = Path(__file__).parent / "faults"
QUICK = {"length": 4000, "substeps": 2}


@pytest.fixture(scope="module")
def samples(bundled):
    rate = bundled.select("3m", start=1960)
    missing = np.isin(np.arange(len(rate.dates))[:, None] % 5, [0, 2])
    return {
        "rate": rate,
        "curve": bundled.select(["3m", "5y"], start=1960),
        "negative": replace(rate, yields=rate.yields - 0.04),
        "holes": replace(rate, yields=np.where(missing, np.nan, rate.yields)),
        "short": rate.select(end=1963),
        "zigzag": replace(rate, yields=0.05 + 0.01 * (-1) ** np.arange(len(missing))[:, None] + rate.yields / 100),
    }


def run(samples, data="rate", model="cir_rate", estimator=None, **options):
    return estimate(samples[data], model, estimator, **options)


# The arguments that are refused, the words of the remedy, and each change that those words ask for.
REFUSALS = [
    ({"data": "curve"}, "Select one", [{"data": "rate"}]),
    ({"data": "negative"}, "vasicek_rate and merton", [{"model": "vasicek_rate"}, {"model": "merton"}]),
    ({"data": "negative", "estimator": "gmm"}, "or gmm", [{"model": "vasicek_rate"}, {"model": "merton"}]),
    ({"data": "holes", "model": "vasicek_rate", "estimator": "cme"}, "Use ols or llf_aggregate", ["ols", None]),
    ({"data": "holes", "model": "snp"}, "ckls by llf_aggregate or gmm", [{"model": "ckls"}]),
    ({"data": "zigzag", "estimator": "cme"}, "use ols", ["ols"]),
    ({"model": "ckls", "estimator": "dtml"}, "llf_aggregate or gmm", ["llf_aggregate", "gmm"]),
    ({"model": "merton", "estimator": "ies"}, "llf_aggregate or gmm", ["llf_aggregate", "gmm"]),
    ({"model": "vasicek_rate", "estimator": "ols", "fixed": {"kappa": 0.2}}, "llf_aggregate or gmm", [None, "gmm"]),
    ({"model": "merton", "estimator": "emm"}, "Use llf_aggregate", ["llf_aggregate"]),
    ({"model": "snp_1_0_1_0_0", "estimator": "emm"}, "Use qml", ["qml"]),
    ({"model": "snp_1_0_1_0_0", "estimator": "gmm"}, "use qml", ["qml"]),
    ({"estimator": "qml"}, "use llf_aggregate", ["llf_aggregate"]),
    ({"data": "short", "model": "snp_2_4_1_4_0"}, "lower the orders", [{"model": "snp_1_0_1_0_0"}, {"data": "rate"}]),
    ({"estimator": "gmm", "instrument_lags": 99}, "Lower instrument_lags", [{"instrument_lags": 1}]),
    ({"estimator": "gmm", "lags": 999}, "Lower lags", [{"lags": 9}]),
    ({"estimator": "ies", "paths": 10**6}, "Lower paths", [{"paths": 32}]),
    ({"estimator": "emm", "generator": "var1", "length": 10**8}, "Lower length", [QUICK]),
    (
        {"model": "ckls", "estimator": "emm", "generator": "var1", **QUICK},
        "fix a parameter",
        [{"fixed": {"gamma": 0.5}}],
    ),
    (
        {"data": "curve", "model": "vasicek", "estimator": "emm", "generator": "snp"},
        "generator='var'",
        [{"generator": "var"}],
    ),
    (
        {"data": "curve", "model": "vasicek", "estimator": "emm", "weights": "model"},
        "Leave it out",
        [{"weights": "data"}],
    ),
    ({"model": "snp_1_0_1_0_0", "criterion": "aic"}, "Leave out the criterion", [{"criterion": None}]),
    (
        {"model": "snp_1_1_1_0_0", "fixed": {"theta1": 0}},
        "Lower the orders",
        [{"model": "snp_1_0_1_0_0", "fixed": None}],
    ),
]


@pytest.mark.parametrize(("given", "words", "changes"), REFUSALS, ids=[str(row[0]) for row in REFUSALS])
def test_the_remedy_of_a_refusal_gives_a_fit(samples, given, words, changes):
    with pytest.raises(yl.InputError, match=words):
        run(samples, **given)
    for change in changes:
        assert run(samples, **given | (change if isinstance(change, dict) else {"estimator": change})).converged


@pytest.mark.slow
def test_a_model_that_emm_cannot_simulate_is_not_told_to_give_a_length(bundled, samples):
    with pytest.raises(yl.InputError, match="Use generator='var', with several yields"):
        run(samples, model="a0_2", estimator="emm", generator="snp_2_2_1_4_1")
    curve = bundled.select(["3m", "1y", "5y"], start=1960)
    with pytest.raises(yl.InputError, match="Leave out substeps"):
        estimate(curve, "a0_2", "emm", generator="var", substeps=2)
    assert estimate(curve, "a0_2", "emm", generator="var").converged


def test_dtml_is_not_misled_near_zero():
    panel = yl.read_yields(FAULTS / "cir_start.csv", units="percent")
    assert any("cir_rate by dtml" in text for text in estimate(panel, "ckls").warnings)
    assert not estimate(panel, "cir_rate", "dtml").warned("rates_near_zero")


@pytest.mark.parametrize("model", ["vasicek_rate", "cir_rate", "brennan_schwartz"])
def test_ies_lowers_the_mean_reversion_of_a_short_sample(samples, model):
    assert any("ies corrects" in text for text in run(samples, model=model).warnings)
    assert (
        run(samples, model=model, estimator="ies").tidy().estimate.get("half_life", np.inf)
        > (run(samples, model=model).tidy().estimate["half_life"])
    )


def test_the_length_that_a_short_simulation_asks_for_is_enough(samples):
    options = {"estimator": "emm", "generator": "var1", "substeps": 2}
    (text,) = [text for text in run(samples, length=400, **options).warnings if text.code == "short_simulation"]
    assert not run(samples, length=int(text.split()[-3]), **options).warned("short_simulation")
