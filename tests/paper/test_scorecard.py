import math

import numpy as np
import pytest

from yieldlab.paper.scorecard import Printed, Reason, in_words, score, tally, yardstick
from yieldlab.studies.jobs import read_collected, write_collected
from yieldlab.studies.montecarlo import statistics
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.support.cells import Cell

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


def simulated(statistic, value, mc_se, printed, ours=500, theirs=500, planned=None):
    published = {(*AT, name): Printed(number, 0.001, "", "") for name, number in printed.items()}
    if theirs:
        published["text", "", "", "", "replications", "n"] = Printed(theirs, 1, "", "")
    cell = Cell(*AT, statistic, value, mc_se, source="experiments/x")
    scores = score([cell], published, [], {"experiments/x": {"replications": ours}}, planned)
    return next(one for one in scores if one.key == cell.key)


@pytest.mark.parametrize("outlier", [1e2, 1e6, -3e73, 1e300, math.inf])
@pytest.mark.parametrize("name", ["mean", "sd"])
def test_an_outlier_cannot_buy_agreement(name, outlier):
    values = np.random.default_rng(0).normal(-0.194, 0.224, 500)
    printed, statistic = {"mean": -0.194, "sd": 0.224}, getattr(statistics, name)
    draws = Draws([{"error": ""}] * 500)
    assert simulated(name, *draws.summarize(statistic, values), printed).verdict == "reproduced"
    values[7] = outlier
    verdict = simulated(name, *draws.summarize(statistic, values), printed).verdict
    assert verdict == ("inconclusive" if (name, outlier) == ("mean", 1e2) else "differs")


@pytest.mark.parametrize(
    ("value", "mc_se", "verdict"),
    [
        (1.0, 0.117, "reproduced"),  # 3√2 of it is just under a half
        (1.0, 0.119, "inconclusive"),
        (1.0, math.nan, "inconclusive"),
        (2.99, 1e9, "inconclusive"),
        (3.01, 1e9, "differs"),
    ],
)
def test_a_wide_margin_proves_nothing(value, mc_se, verdict):
    assert simulated("sd", value, mc_se, {"sd": 1.0}).verdict == verdict


def test_yardsticks_come_from_the_printed_table():
    printed = {"mean": 0.01, "median": -3, "sd": 0.2, "bias_pct": 1, "rmse_pct": 30, "t": 0.1, "reject05": 0.04, "n": 0}
    published = {(*AT, name): Printed(value, 0.001, "", "") for name, value in printed.items()}
    assert [yardstick(key, published) for key in published] == [0.2, 3, 0.2, 30, 30, 1, 0.5, 0.001]


@pytest.mark.parametrize("ours", [50, 500, 50_000])
def test_a_true_cell_is_reproduced_whatever_our_replications(ours):
    rng, trials = np.random.default_rng(ours), 1000
    means = zip(rng.normal(5, ours**-0.5, trials), rng.normal(5, 500**-0.5, trials), strict=True)
    z = [simulated("mean", mine, ours**-0.5, {"mean": theirs}, ours).z for mine, theirs in means]
    assert np.std(z) == pytest.approx(1, abs=0.07)
    assert np.mean(np.abs(z) > 3) < 0.01


def test_counts_are_compared_out_of_the_papers_replications():
    assert simulated("n", 710, 25.0, {"n": 71}, ours=5000)[2:5] == (71, 0, "reproduced")
    assert simulated("n", 71, 8.0, {"n": 71}, ours=5000).verdict == "differs"
    assert simulated("n", 710, 25.0, {"n": 71}, 5000, theirs=None, planned={"experiments/x": 500}).value == 71


def test_an_estimate_that_the_paper_could_not_tell_from_zero_is_inconclusive():
    published = {(*AT, "estimate"): Printed(1.0, 0.1, "", ""), (*AT, "se"): Printed(0.6, 0.1, "", "")}
    for value, verdict in ((1.0, "inconclusive"), (2.3, "differs")):
        assert score([Cell(*AT, "estimate", value, source="samples/x")], published, [], {})[0].verdict == verdict


def test_a_summary_leaves_no_verdict_out():
    scores = [simulated("sd", 1.0, mc_se, {"sd": 1.0}) for mc_se in (0.01, 0.01, 5.0)]
    scores += [judge(None, sources={"samples/x": {"panels": ["p"], "needs_data": "get it"}}), judge(None)]
    counts = tally(scores)
    assert (
        in_words(counts) == "Of the 5 printed cells, 2 are reproduced, 1 is inconclusive, 1 differs and 1 needs data."
    )
    assert [counts[name] for name in ("simulated", "simulated_inconclusive", "estimated_differs")] == [3, 1, 1]


def test_a_share_of_all_is_no_surer_than_one_replication():
    key = (*AT, "coverage95")
    cell = Cell(*key, 1.0, 0.0, source="experiments/x")
    sources = {"experiments/x": {"replications": 500}}
    verdicts = [
        score([cell], {key: Printed(printed, 1e-4, "", "")}, [], sources)[0].verdict for printed in (0.998, 0.99)
    ]
    assert verdicts == ["reproduced", "differs"]


@pytest.mark.parametrize(
    ("value", "error", "verdict"),
    [(0.0107, 0.0004, "differs"), (0.0003, 0.0004, "consistent"), (0, math.nan, "consistent")],
)
def test_an_estimate_that_is_printed_at_zero_is_judged_by_our_standard_error(value, error, verdict):
    cells = [Cell(*AT, "estimate", value, source="samples/x"), Cell(*AT, "se", error, source="samples/x")]
    assert score(cells, {(*AT, "estimate"): Printed(0.0, 1e-4, "", "")}, [], {})[0].verdict == verdict
