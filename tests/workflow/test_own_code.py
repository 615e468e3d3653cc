"""Scripts and rules of the user's own, in one small project whose data a rule makes."""

import shutil
import tarfile
from pathlib import Path

import pytest
import yaml

from yieldlab.support.cells import read_cells

RULES = """
include: "rules/data.smk"

rule all:
    input: EVERYTHING, "extra/lines.txt"
    default_target: True

rule lines:
    input: "results/own/cells.csv"
    output: "extra/lines.txt"
    shell: "sh code/count.sh {input} > {output}"
"""
FILES = {
    "rules/data.smk": 'rule clean:\n    input: "raw/{name}.txt"\n    output: "data/{name}.csv"\n'
    "    shell: \"tr ';' , < {input} > {output}\"\n",
    "code/count.sh": 'wc -l < "$1"\n',
    "code/units.py": "PER_CENT = 100\n",
    "code/tables.py": """import pandas as pd
from units import PER_CENT

def numbers(sample, maturity):
    values = {
        "level": PER_CENT * sample.panel.to_frame()[maturity].mean(),
        "kappa": sample.fits["vasicek"].params["kappa"],
        "given": float(sample.inputs[0].read_text()),
        "draw": sample.rng.normal(),
    }
    return pd.DataFrame({"parameter": list(values), "statistic": "estimate", "value": list(values.values())})
""",
    "code/plots.py": """import matplotlib.pyplot as plt

def draw(sample):
    figure, axis = plt.subplots()
    axis.plot(sample.panel.dates, sample.panel.yields[:, 0])
    axis.set_title(f"{len(sample.cells)} cells")
    return figure
""",
    "data/given.txt": "7",
}
SCRIPT = {"kind": "script", "table": 2, "run": "code/tables.py:numbers", "fits": ["vasicek"]}
FIT = {"kind": "fit", "table": 1, "fits": ["vasicek"]}
STUDY = {
    "name": "own",
    "title": "Own",
    "data": {"d": {"files": ["yields.csv"]}},
    "samples": {
        "plain": {"data": "d", "analyses": [FIT]},
        "calm": {"data": "d", "analyses": [SCRIPT | {"inputs": ["data/given.txt"], "with": {"maturity": "1y"}}]},
    },
    "tables": [{"id": 1, "caption": "Estimates."}, {"id": 2, "caption": "Mine.", "latex_caption": r"My $\kappa$."}],
    "figures": [{"id": 1, "kind": "script", "run": "code/plots.py:draw", "sample": "calm", "caption": "Mine."}],
}


@pytest.fixture(scope="module")
def own_build(first_build, tmp_path_factory, yields, workshop):
    folder = tmp_path_factory.mktemp("own_code")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        usual = (first_build / "Snakefile").read_text().partition("rule all")[0]
        for name, text in (FILES | {"Snakefile": usual + RULES}).items():
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(text)
        Path("config.yaml").write_text(yaml.safe_dump({"study": STUDY}, sort_keys=False))
        raw = Path("raw/yields.txt")
        workshop.write_yields(yields, raw)
        raw.write_text(raw.read_text().replace(",", ";"))
        workshop(tmp_path_factory.mktemp("log") / "run.log").run("archive")
    return folder


@pytest.fixture
def shop(own_build, tmp_path, monkeypatch, capsys, workshop):
    shutil.copytree(own_build, tmp_path / "own")
    monkeypatch.chdir(tmp_path / "own")
    return workshop(tmp_path / "run.log", capsys)


def own_cells():
    return {cell.parameter: cell.value for cell in read_cells("results/own/cells.csv") if cell.table == "2"}


def packed():
    with tarfile.open("results/archive.tar.gz") as archive:
        return {name.removeprefix("replication/") for name in archive.getnames()}


def edit(name, old, new):
    Path(name).write_text(Path(name).read_text().replace(old, new))


def test_a_scripts_cells_are_tabulated_traced_verified_and_archived(shop, yields):
    assert own_cells()["level"] == pytest.approx(100 * yields.to_frame()["1y"].mean(), abs=1e-3)
    assert own_cells()["given"] == 7
    assert r"\caption{My $\kappa$.}" in Path("paper/tables/own/2.tex").read_text()
    chain = shop.yieldlab("trace", "2,calm,,,level,estimate")
    assert all(part in chain for part in ("code/units.py", "data/given.txt", "rule clean", "raw/yields.txt"))
    assert "code/count.sh" in shop.yieldlab("trace", "extra/lines.txt")
    verdict = shop.yieldlab("verify")
    assert "2 of 2 samples refitted" in verdict and "not run again: clean, lines" in verdict
    assert {*FILES, "raw/yields.txt", "data/yields.csv", "extra/lines.txt"} <= packed()


def test_an_edit_reruns_only_what_depends_on_it(shop):
    before = own_cells()
    edit("code/units.py", "100", "200")
    assert shop.run("results/own/cells.csv").computed == {"calm"}
    assert own_cells() == pytest.approx(before | {"level": 2 * before["level"]})
    edit("data/given.txt", "7", "8")
    assert shop.run("results/own/cells.csv").computed == {"calm"}
    edit("code/plots.py", " cells", " numbers")
    assert set(shop.run("paper/figures/own/1.pdf").reads) == {"own/figures"}


def test_an_error_names_the_users_line_and_is_no_refusal(shop):
    edit("code/tables.py", "PER_CENT * sample", "1 / 0 * sample")
    assert "code/tables.py, line 6: ZeroDivisionError" in shop.run(status=1)


def test_an_edited_output_of_a_rule_is_not_blessed_by_another_run(shop):
    edit("data/yields.csv", "8.", "9.")
    shop.run("results/own/cells.csv")
    shop.mend("data/yields.csv differs")


def test_what_a_rule_derives_from_restricted_data_stays_out_of_the_archive(shop):
    with shop.editing() as config:
        config["restricted"] = ["raw/*.txt"]
    shop.run("archive")
    assert packed().isdisjoint({"raw/yields.txt", "data/yields.csv", "results/own/samples/plain.json"})
    assert {"code/tables.py", "code/count.sh", "extra/lines.txt", "results/own/cells.csv"} <= packed()
    assert Path("paper/restricted/own/1.pdf").is_file()
    with tarfile.open("results/archive.tar.gz") as archive:
        archive.extractall("..", filter="data")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir("../replication")
        assert "restricted files that are not here" in shop.yieldlab("verify")


def test_a_figure_that_reads_a_restricted_samples_file_is_withheld_too(shop):
    with shop.editing() as config:
        config["study"]["data"]["d"]["restricted"] = True
        config["study"]["figures"][0] |= {"sample": "", "inputs": ["data/given.txt"]}
    edit("code/plots.py", "sample.panel.dates, sample.panel.yields[:, 0]", "[1, 2]")
    shop.run("paper/figures/own/1.pdf")
    assert Path("paper/restricted/own/1.pdf").is_file()


def test_a_referees_request_shows_in_the_table_and_in_diff(shop):
    shop.yieldlab("accept")
    assert "cells are as in results/reference" in shop.yieldlab("diff", "--check")
    with shop.editing() as config:
        config["study"]["samples"]["plain"]["exclude"] = [{"start": "1985-01", "end": "1986-06"}]
    assert shop.run("paper/tables/own/1.tex").computed == {"plain"}
    assert "excludes 1985-01 to 1986-06" in Path("paper/tables/own/1.tex").read_text()

    before = {cell.key[4:]: cell.value for cell in read_cells("results/reference/own/cells.csv") if cell.table == "1"}
    now = {cell.key[4:]: cell.value for cell in read_cells("results/own/cells.csv") if cell.table == "1"}
    moved = (now["kappa", "estimate"] - before["kappa", "estimate"]) / before["kappa", "se"]
    output = shop.yieldlab("diff", "--check", status=1)
    (line,) = [line for line in output.splitlines() if ",kappa,estimate" in line]
    assert line.endswith(f"{moved:+.2f}") and "calm" not in output
    assert "has no cells.csv" in shop.yieldlab("diff", "raw", status=2)
