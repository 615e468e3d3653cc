import re
import shlex
from pathlib import Path

import pytest

from yieldlab.support.files import checksum


@pytest.mark.parametrize("name", ["Table 2", "tiny table 2", "tab:tiny:2", "paper/tables/tiny/2.tex", "tiny/2.tex"])
def test_a_table_leads_to_its_own_data_only(study, yieldlab, name):
    status, output = yieldlab("trace", *name.split())
    assert status == 0 and output.startswith("tiny table 2: Estimates.")
    assert f"data/yields.csv  sha256 {checksum('data/yields.csv')[:16]}" in output
    assert "replications" not in output and "licensed" not in output


def test_a_simulated_cell_leads_through_its_seeds_to_the_data(study, yieldlab):
    output = yieldlab("trace", "tiny,3,fitted,vasicek,kalman,kappa,mean")[1]
    steps = ["Monte Carlo", "cells.csv", "fitted/0-10.csv", "(1, tiny/fitted, i)", "late.json", "data/yields.csv"]
    assert re.search(".*".join(map(re.escape, steps)), output, re.DOTALL)


def test_the_command_rebuilds_just_that(study, yieldlab, snakemake):
    command = shlex.split(yieldlab("trace", "figure", "2")[1].splitlines()[-1])
    assert command[:3] == ["snakemake", "--cores", "all"]
    plan = snakemake("--dry-run", *command[3:])
    assert "Estimating tiny: late" in plan and "Simulating tiny: fitted" in plan and "Drawing the figures" in plan
    assert "Estimating tiny: secret" not in plan and "Simulating tiny: stated" not in plan


def test_an_edited_link_is_marked(study, yieldlab):
    Path("data/yields.csv").write_text("")
    assert "FAILED: data/yields.csv differs" in yieldlab("trace", "table 1")[1]


@pytest.mark.parametrize(("name", "remedy"), [("2", "'tiny figure 2'"), ("9", "tiny table 1"), ("a,b", "table,panel")])
def test_a_name_that_fits_several_or_none(study, yieldlab, name, remedy):
    status, output = yieldlab("trace", name)
    assert status == 2 and remedy in output


def test_each_exhibit_in_the_report_links_to_its_chain(study):
    report = Path("paper/report.html").read_text()
    links = re.findall(r'href="#(from:[^"]+)"', report)
    assert len(links) == report.count("<figure") == 7
    assert all(f'id="{link}"' in report for link in links)
    assert "Ask &lt;the&gt; vendor" in report and "FAILED" not in report
