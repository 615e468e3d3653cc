from pathlib import Path

import pytest

from yieldlab.audit import against_reference, checks, reruns
from yieldlab.studies.description import parse_study
from yieldlab.studies.experiments import yields
from yieldlab.studies.jobs import SampleResults, simulate
from yieldlab.support.cells import Cell

REFERENCE = Path("results/reference/tiny")
MEAN = "fitted,vasicek,kalman,sigma,mean"


@pytest.fixture
def check(study, yieldlab):
    assert yieldlab("accept") == (0, f"Accepted {REFERENCE}\n")
    return lambda: yieldlab("verify", "--reference")


def test_the_reference_stands_without_a_run(check):
    Path("results/tiny").rename("elsewhere")
    status, output = check()
    assert status == 0 and "10 of 10 replications" in output and "there is no results/tiny/cells.csv" in output
    verdict = output.splitlines()[-1]
    assert verdict.startswith("Checked the accepted files") and "not checked against a build" in verdict


def test_a_rebuild_with_the_same_digits_is_called_identical(check):
    status, output = check()
    assert status == 0 and output.splitlines()[-1].startswith("Verified. The results are identical in all")


def test_an_edited_result_fails_however_small_the_edit(check, change_cell):
    change_cell("results/tiny", MEAN, lambda cell: cell.value * (1 + 1e-8))
    status, output = check()
    assert status == 1 and "results/tiny/cells.csv differs from the recorded checksum" in output


@pytest.mark.parametrize(("path", "old", "new"), [("config.yaml", "1983-01", "1984-01"), ("data/yields.csv", "5", "6")])
def test_stale_results_fail(check, path, old, new):
    Path(path).write_text(Path(path).read_text().replace(old, new))
    status, output = check()
    assert status == 1 and "results/tiny is out of date" in output and "snakemake --cores all tiny" in output


def test_results_of_other_code_pass_only_if_todays_redoes_them(check, yieldlab, monkeypatch):
    monkeypatch.setattr("yieldlab.audit.present.code_version", lambda stage: "edited")
    status, output = check()
    assert status == 0 and "it redid the fits and the summaries" in output
    status, output = yieldlab("verify", "--reference", "--seconds", "0")
    assert status == 1 and "results/tiny is out of date: the code has changed" in output
    monkeypatch.setattr("yieldlab.estimators.cells.reported", lambda fit: {"sigma": (9.0, 1.0)})
    status, output = check()
    assert status == 1 and "differs from a refit" in output


@pytest.mark.parametrize(
    ("errors", "is_honest", "elsewhere", "status"),
    [(0.15, True, True, 0), (0.15, False, True, 1), (0.15, True, False, 1), (8, True, True, 1)],
)
def test_only_a_close_point_with_its_own_likelihood_is_a_neighbour(
    check, forge, change_cell, monkeypatch, errors, is_honest, elsewhere, status
):
    fit = SampleResults(Path("results/tiny/samples/late.json")).fits["vasicek/kalman"]
    sigma = fit.params["sigma"] + errors * fit.std_errors["sigma"]
    loglik = fit.refilter(values=fit.estimates.values | {"sigma": sigma}).loglik

    def move():
        change_cell("results/tiny", "late,vasicek,kalman,sigma,estimate", lambda cell: sigma)
        if is_honest:
            change_cell("results/tiny", "late,vasicek,kalman,loglik,estimate", lambda cell: loglik)

    forge(move)
    monkeypatch.setattr(against_reference, "made_here", lambda environments: not elsewhere)
    found, output = check()
    assert found == status, output
    assert (f"neighbouring maximum, {fit.loglik - loglik:.2g} log points lower" in output) == (status == 0)


def test_no_restricted_sample_is_accepted(check):
    assert [path.name for path in (REFERENCE / "samples").iterdir()] == ["late.json"]


def test_a_table_that_no_longer_follows_from_the_cells_fails(check, forge, change_cell):
    forge(lambda: change_cell(REFERENCE, MEAN, lambda cell: 2 * cell.value), REFERENCE / "accepted.json")
    Path("results/tiny/cells.csv").unlink()
    status, output = check()
    assert status == 1 and f"{REFERENCE}/tables/3.tex is not what" in output


def test_an_edit_below_the_printed_digits_fails(check, change_cell):
    change_cell(REFERENCE, MEAN, lambda cell: cell.value * (1 + 1e-8))
    status, output = check()
    assert status == 1 and f"{REFERENCE}/cells.csv is not the file that was accepted" in output


@pytest.mark.parametrize(("errors", "status"), [(0.4, 0), (0.6, 1)])
def test_new_cells_must_agree(check, forge, change_cell, errors, status):
    forge(lambda: change_cell("results/tiny", MEAN, lambda cell: cell.value + errors * cell.mc_se))
    found, output = check()
    assert found == status and (MEAN in output) == bool(status)
    assert ("equal within the tolerance: 1 of" in output.splitlines()[-1]) == (status == 0)


def test_a_change_to_the_simulator_fails(check, monkeypatch):
    def noisier(model, truth, *rest, draw=yields.simulate_panel):
        return draw(model, truth | {name: 1.02 * truth[name] for name in truth if name.startswith("noise")}, *rest)

    monkeypatch.setattr(yields, "simulate_panel", noisier)
    status, output = check()
    assert status == 1 and f"{REFERENCE}/replications/fitted/" in output and "differs from a rerun" in output


def test_edited_results_are_not_accepted(check, yieldlab, change_cell):
    before = (REFERENCE / "cells.csv").read_bytes()
    change_cell("results/tiny", MEAN, lambda cell: 1.0)
    status, output = yieldlab("accept", "tiny")
    assert status == 2 and "results/tiny/cells.csv" in output and (REFERENCE / "cells.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("column", "replications", "elsewhere", "status"),
    [
        ("sigma", 1, False, 1),
        ("sigma", 2, True, 0),
        ("sigma", 3, True, 1),
        ("lm:statistic", 1, False, 1),
        ("lm:statistic", 10, True, 0),
    ],
)
def test_only_another_platform_excuses_a_stray(check, monkeypatch, column, replications, elsewhere, status):
    def astray(*arguments):
        rows = simulate(*arguments)
        return [row | {f"vasicek/kalman:{column}": 9.0} for row in rows[:replications]] + rows[replications:]

    monkeypatch.setattr(reruns, "simulate", astray)
    monkeypatch.setattr(reruns, "made_here", lambda environments: not elsewhere)
    found, output = check()
    assert found == status and f"vasicek/kalman:{column} is" in output


@pytest.mark.parametrize(
    ("columns", "are_few"),
    [(["a:x"] * 4 + ["b:x"] * 4, True), (["a:x"] * 5 + ["b:x"] * 4, False), (["error"] * 3, False)],
)
def test_strays_are_counted_among_the_fits(columns, are_few):
    strays = {number: {column: ""} for number, column in enumerate(columns)}
    assert reruns._are_few(strays, set("abcd"), 10) == are_few


def test_a_fit_that_always_differs_is_no_stray():
    assert not reruns._are_few({number: {"a:x": ""} for number in range(10)}, set("abcde"), 10)


def test_only_lists_of_maxima_are_left_out_on_another_platform():
    analyses = [{"kind": "maxima", "table": "M", "fits": ["cir"]}, {"kind": "fit", "table": "1", "fits": ["cir"]}]
    data = {"title": "", "data": {"d": {}}, "samples": {"all": {"data": "d", "analyses": analyses}}}
    cells, findings = [Cell(table, "all", "cir", "2", "kappa", "estimate", 1.0) for table in "M1"], checks.Findings()
    assert checks.portable(findings, parse_study(data, "test", False), "s", cells) == [cells[1:]]
    assert "lesser maxima of s" in str(findings)
