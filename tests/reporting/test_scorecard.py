import math

import pytest

from yieldlab.reporting.scorecard import Printed, Reason, score, tally
from yieldlab.studies.cells import Cell
from yieldlab.studies.jobs import read_collected, write_collected

AT = ("1", "p", "m", "e", "kappa")


def judge(cell, flag="", reasons=(), sources=None):
    statistic = cell.statistic if cell else "estimate"
    published = {(*AT, statistic): Printed(1.0, 0.1, flag, "garbled"), (*AT, "se"): Printed(0.2, 0.1, "", "")}
    return score([cell] if cell else [], published, reasons, sources or {})[0]


@pytest.mark.parametrize(
    ("value", "mc_se", "verdict"),
    [(1.47, 0.1, "reproduced"), (1.48, 0.1, "differs"), (0.95, 0.0, "reproduced"), (0.94, 0.0, "differs")],
)
def test_simulated_cells(value, mc_se, verdict):
    assert judge(Cell(*AT, "mean", value, mc_se, source="experiments/x")).verdict == verdict


def test_an_undefined_value_is_never_a_success():
    assert judge(Cell(*AT, "mean", math.nan, math.nan, source="experiments/x")).verdict == "differs"
    assert judge(Cell(*AT, "mean", math.nan, 0.0, source="experiments/x")).verdict == "differs"
    assert judge(Cell(*AT, "estimate", math.nan, source="samples/x")).verdict == "differs"
    assert judge(None).reason == "not computed: unexplained"


def test_cells_from_data_and_from_one_draw():
    assert judge(Cell(*AT, "estimate", 1.39, source="samples/x")).verdict == "consistent"
    far = Cell(*AT, "estimate", 0.5, source="samples/x")
    assert judge(far)[3:6] == (-2.5, "differs", "unexplained")
    assert judge(far, reasons=[Reason(where={"parameter": "kap*"}, reason="why")]).reason == "why"
    assert judge(far._replace(source="experiments/x")).verdict == "shown"
    assert judge(far._replace(statistic="mean")).verdict == "shown"
    assert judge(None, sources={"samples/x": {"panels": ["p"], "needs_data": "get it"}})[4:6] == (
        "needs data",
        "get it",
    )
    doubtful = judge(far, flag="doubtful")
    assert (doubtful.verdict, tally([doubtful])["estimated"]) == ("doubtful", 0)


def test_a_statistic_that_failed_or_is_missing_stays_in_the_simulated_rate(tmp_path):
    source = {"experiments/x": {"replications": 9}, "samples/x": {"panels": ["p"], "needs_data": "get it"}}
    write_collected(tmp_path, [Cell(*AT, "mean", math.nan, math.nan, source="experiments/x")], source, "full")
    published = {(*AT, statistic): Printed(1.0, 0.1, "", "") for statistic in ("mean", "sd")}
    counts = tally(score(read_collected(tmp_path)[0], published, [], source))
    assert (counts["simulated"], counts["differs"]) == (2, 2)
