from math import nan

import pytest

from yieldlab.audit.tolerance import differing_cells, differing_columns
from yieldlab.support.cells import Cell


def cells(parameter, mc_se=None, model="cir", **values):
    return [Cell("1", "p", model, "", parameter, name, value, mc_se, source="e") for name, value in values.items()]


@pytest.mark.parametrize(
    ("old", "new", "agree"),
    [
        (cells("kappa", estimate=0.5, se=0.1), cells("kappa", estimate=0.501, se=0.102), True),
        (cells("kappa", estimate=0.5, se=0.1), cells("kappa", estimate=0.504, se=0.1), False),
        (cells("kappa", estimate=0.5, se=0.1), cells("kappa", estimate=0.5, se=0.11), False),
        (cells("kappa", estimate=0.5, se=0.1), cells("kappa", estimate=0.5, se=nan), False),
        (cells("kappa", estimate=0.5, se=0.1), cells("kappa", estimate=nan, se=0.1), False),
        # A ridge, and a bound that one run reaches and the other nearly does.
        (cells("theta", estimate=3.0, se=900), cells("theta", estimate=5.0, se=4000), True),
        (cells("noise", estimate=0.0, se=nan), cells("noise", estimate=2e-6, se=1e-3), True),
        (cells("loglik", estimate=5000.0), cells("loglik", estimate=5000.005), True),
        (cells("loglik", estimate=5000.0), cells("loglik", estimate=5000.1), False),
        (cells("yield", model="", mean=0.05), cells("yield", model="", mean=0.050001), False),
        # Of 500 replications, two may change sides, even where the bootstrap sees no error.
        (cells("kappa", 0.0, coverage95=1.0), cells("kappa", 0.0, coverage95=0.996), True),
        (cells("kappa", 0.0, coverage95=1.0), cells("kappa", 0.0, coverage95=0.994), False),
        (cells("lm", 0.0, mean_df=5.0), cells("lm", 0.002, mean_df=4.998), True),
        (cells("lm", 0.0, mean_df=5.0), cells("lm", 0.004, mean_df=4.99), False),
        (cells("failed", n=0), cells("failed", n=2), True),
        (cells("failed", n=0), cells("failed", n=3), False),
        (cells("replications", n=500), cells("replications", n=499), False),
        (cells("kappa", mean=1.0), [], False),
        ([], cells("kappa", mean=1.0), False),
    ],
)
def test_cells(old, new, agree):
    assert (not list(differing_cells(old, new, {"e": 500}))) == agree


def test_replications():
    row = {"error": "", "kappa": 0.5, "kappa:se": 0.1}
    assert not list(differing_columns(row | {"other": nan}, row | {"kappa": 0.501}))
    assert differing_columns(row, row | {"kappa": 0.51}) == {"kappa": "kappa is 0.5, against 0.51"}
    assert len(list(differing_columns(row, {"error": "singular"}))) == 3
