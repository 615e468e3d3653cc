"""Rivals, regressions and expected returns, on the command line and in a study."""

import json
from pathlib import Path

import pytest

import yieldlab as yl
from yieldlab.paper.exhibits import exhibits_of
from yieldlab.studies.jobs import estimate_sample
from yieldlab.studies.project import Project

pytestmark = pytest.mark.filterwarnings("ignore::yieldlab.YieldlabWarning")
MATURITIES = "1m,1y,3y,5y,10y"
SAMPLE = ("--maturities", MATURITIES, "--start", "1970")
TWO_STEPS = ("--model", "dns", "--estimator", "two_step")


@pytest.fixture
def panel(csv):
    return yl.read_yields(csv, maturities=MATURITIES, start=1970)


def column(outcome, name):
    assert outcome.status == 0, outcome.err
    return [row[name] for row in json.loads(outcome.out)["rows"]]


def test_regressions_take_yields_alone_or_a_fit(run, csv, panel):
    alone = run("regressions", csv, *SAMPLE, "--regression", "fama_bliss", "--json", "--plot", "slopes.png")
    assert column(alone, "slope") == yl.regressions(panel, "fama_bliss").table.slope.tolist()
    fitted = run("regressions", csv, *SAMPLE, *TWO_STEPS, "--bootstrap", 39, "--no-with-noise", "--json")
    table = yl.fit(panel, "dns", "two_step").regressions(bootstrap=39, with_noise=False).table
    assert column(fitted, "model_slope") == table.model_slope.tolist()
    assert "Add --model" in run("regressions", csv, "--noise", "common").err


def test_a_rival_is_a_name_or_a_saved_fit_which_is_not_written_over(run, csv, panel):
    rival = yl.fit(panel, "dns_correlated", "two_step")
    rival.save("rival.json")
    command = ("backtest", csv, *SAMPLE, *TWO_STEPS, "--refit", "10y", "--rival", "rival.json")
    done = run(*command, "--rival", "vasicek", "--json")
    table = yl.fit(panel, "dns", "two_step").backtest(refit="10y", rivals=[rival, "vasicek"]).table
    for name in ("ratio_dns_correlated", "ratio_vasicek"):
        assert column(done, name) == table[name].tolist()
    Path("rival.json").rename("rival.csv")
    assert "is an input" in run(*command[:-1], "rival.csv", "--csv", "rival.csv").err


def test_a_study_has_them_all(run, csv, panel):
    dns = {"model": "dns", "estimator": "two_step"}
    rival = {"model": "dns_correlated", "estimator": "two_step"}
    analyses = [
        {"kind": "regressions", "table": 1, "regression": "fama_bliss"},
        {"kind": "regressions", "table": 2, "fits": [dns], "bootstrap": 39},
        {"kind": "excess_returns", "table": 3, "fits": [dns]},
        {"kind": "backtest", "table": 4, "fits": [dns], "rivals": [rival], "refit": "10y"},
    ]
    study = {
        "title": "Benchmarks",
        "data": {"us": {"files": [str(csv)]}},
        "samples": {"all": {"data": "us", "maturities": MATURITIES.split(","), "start": 1970, "analyses": analyses}},
        "figures": [
            {"id": kind, "kind": kind, "sample": "all", "fit": "dns", "caption": "."}
            for kind in ("regressions", "excess_returns", "backtest")
        ],
    }
    project = Project({"study": study})
    assert len(exhibits_of(project, "study").figures) == 3
    results = estimate_sample(project, "study", "all")
    cells = {tuple(cell[:6]): cell[6] for cell in results["cells"]}
    fit = yl.fit(panel, "dns", "two_step")
    against = fit.backtest(refit="10y", rivals={"it": yl.fit(panel, "dns_correlated", "two_step")}).table
    expected = {
        ("1", "all, Fama-Bliss", "", "", "slope"): yl.regressions(panel, "fama_bliss").table.slope["5y"],
        ("2", "all, Campbell-Shiller", "dns", "two_step", "pvalue"): fit.regressions(bootstrap=39).table.pvalue["5y"],
        ("3", "all", "dns", "two_step", "expected"): fit.excess_returns("5y").table.expected.iloc[-1],
        ("4", "all, 6 months ahead, against dns_correlated_two_step", "dns", "two_step", "ratio"): against.ratio_it[
            "5y", 6
        ],
    }
    assert "refused" not in results
    for (*key, statistic), value in expected.items():
        assert cells[*key, "yield_5y", statistic] == pytest.approx(value)
