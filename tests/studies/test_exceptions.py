import math

import numpy as np

from yieldlab.display.pivot import TableSpec, pivot
from yieldlab.estimators.runaway import runaway
from yieldlab.studies.experiments.estimates import exceptions
from yieldlab.studies.experiments.yields import Yields
from yieldlab.studies.montecarlo.draws import Draws


def test_only_a_huge_mean_without_reversion_has_run_away():
    assert runaway({"theta1": 0.03, "theta2": 125.0, "kappa1": 8.0, "half_life2": 7e5}) == ["theta2"]
    assert runaway({"mean_rate": -7e13, "half_life": math.inf}) == ["mean_rate"]
    assert runaway({"theta": 6.5, "half_life": 3.0}) == []


def test_flat_fits_count_only_where_they_decide_the_mean_error():
    estimates = np.ones(1000)
    assert exceptions(["mean_se"], estimates, np.r_[np.ones(999), 200]) == {}
    assert exceptions(["mean_se"], estimates, np.r_[np.ones(997), np.nan, 200, 900]) == {"flat": 2}
    assert exceptions(["sd"], estimates, np.r_[np.ones(999), 1e9]) == {}


def test_a_table_counts_the_fits_that_rob_a_statistic_of_meaning():
    truth = {"theta": 0.06, "kappa": 0.3, "sigma": 0.075, "lambda": -0.3, "noise": 0.001}
    design = {"kind": "yields", "table": "1", "model": "cir", "truth": truth, "maturities": ["1y"], "dates": 9}
    experiment = Yields.parse(design | {"frequency": "monthly", "statistics": ["mean", "median", "mean_se"]}, "design")
    columns = {
        "kappa": [0.1, 0.2, 0.3],
        "kappa:se": [1, 1, 1e6],
        "theta": [0.04, 0.05, math.inf],
        "theta:se": [2, 2, 2],
    }
    columns |= {"sigma": [1, 3, math.nan], "sigma:se": [1, 1, math.nan], "boundary": [0, 0, 0]}
    rows = [{"error": ""} | {f"cir/kalman:{name}": own[i] for name, own in columns.items()} for i in range(3)]
    cells = list(experiment.cells(Draws([*rows, {"error": "failed"}]), {}))
    spec = TableSpec(
        id="1", caption="", where={"parameter": ["kappa", "theta", "sigma"]}, columns=["statistic"], decimals=2
    )
    table = pivot(spec, cells, {}, lambda part, value: value)
    assert [name for name, _ in table.header[0]] == ["true", "mean", "median", "mean_se", "undefined"]
    assert [[entry.text for entry in line.entries[1:]] for line in table.blocks[0][1]] == [
        ["0.20", "0.20", "flat (1)", ""],
        ["infinite (1)", "0.05", "2.00", ""],
        ["2.00", "2.00", "1.00", "1"],
    ]
    assert [note.split()[0] for note in table.notes] == ["Flat", "Infinite"]
