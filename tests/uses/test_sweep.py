"""A small version of benchmarks/sweep.py on the bundled yields, and proof that it sees each kind of fault."""

import runpy

import numpy as np
import pandas as pd
import pytest

import yieldlab as yl
from yieldlab.support.errors import Doubt


@pytest.fixture(scope="module")
def sweep(root):
    return runpy.run_path(root / "benchmarks" / "sweep.py")


@pytest.mark.slow
@pytest.mark.parametrize("number", [0, 1, 2, 4, 5, 6, 14])  # the quickest models
def test_random_windows_of_the_bundled_yields_give_nothing_absurd(sweep, number):
    case = sweep["draw_case"]({"US": yl.example_yields()}, number, seed=1)
    fit, findings = sweep["run_case"](case)
    assert fit is not None, findings
    assert [finding for finding in findings if finding.kind in sweep["FAULTS"]] == [], str(case)


@pytest.mark.parametrize(
    ("compute", "kind"),
    [
        (lambda: 1 / 0, "traceback"),
        (lambda: np.log(np.zeros(1)), "raw warning"),
        (lambda: yl.example_yields().select("30y"), "refusal"),
    ],
)
def test_the_sweep_tells_failures_apart(sweep, compute, kind):
    findings = []
    sweep["attempt"]("fit", compute, findings)
    assert [finding.kind for finding in findings] == [kind]


@pytest.mark.parametrize(
    ("lower", "doubts", "kinds"),
    [
        (0.01, [], []),
        (-7.94, [], ["impossible number"]),
        (0.06, [], ["impossible number"]),
        (np.nan, [], ["impossible number"]),
        (np.nan, [Doubt("withheld", "It is too wide.")], ["withheld"]),
    ],
)
def test_the_sweep_judges_an_interval(sweep, lower, doubts, kinds):
    table = pd.DataFrame({"mean": [0.03], "lower": [lower], "upper": [0.05]})
    assert [finding.kind for finding in sweep["judge"]("forecast", table, doubts)] == kinds
