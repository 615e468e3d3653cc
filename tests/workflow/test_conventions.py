"""The workflow behaves as Snakemake's users expect, on any system."""

import os
import random
import shutil
from pathlib import Path

import pytest
import yaml

AS_A_MODULE = """from yieldlab.studies.project import HOME

configfile: "config.yaml"

module yieldlab:
    snakefile: str(HOME / "workflow" / "rules" / "main.smk")
    config: {config}

use rule * from yieldlab as yl_*

rule all:
    input: yieldlab.EVERYTHING
    default_target: True

onsuccess:
    print("The user's own handler")
"""


def state_of_files():
    paths = [path for path in Path().rglob("*") if path.is_file() and path.parts[0] != ".snakemake"]
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in paths}


@pytest.mark.parametrize("flag", ["--dry-run", "--dag", "--summary", "--list-untracked"])
def test_looking_changes_no_file_and_no_date(shop, flag):
    Path("results/manifest.json").unlink()
    shop.scramble_dates(random.Random(1))
    before = state_of_files()
    output = shop.run(flag)
    assert state_of_files() == before
    assert flag != "--dry-run" or "Nothing to be done" in output


def test_the_data_and_model_files_are_in_the_job_graph(shop):
    Path("data/unused.csv").touch()
    untracked = shop.run("--list-untracked").splitlines()
    assert "data/unused.csv" in untracked
    assert {"data/yields.csv", "mine.yaml"}.isdisjoint(untracked)


def test_data_that_move_or_are_dated_in_the_future_disturb_nothing(shop):
    Path("data/yields.csv").rename("yields.csv")
    os.utime("yields.csv", (4e9, 4e9))
    assert shop.is_idle()
    target = "results/own/samples/late.json"
    assert shop.run(target, "--force").computed == {"late"}


@pytest.mark.parametrize("is_nested", [False, True])
def test_the_rules_can_be_renamed_in_a_module(shop, is_nested):
    cells = Path("results/own/cells.csv").read_bytes()
    for folder in ("results", "paper"):
        shutil.rmtree(folder)
    if is_nested:
        ours = yaml.safe_load(Path("config.yaml").read_text())
        Path("config.yaml").write_text(yaml.safe_dump({"yields": ours, "other": 1}, sort_keys=False))
    Path("Snakefile").write_text(AS_A_MODULE.format(config='config["yields"]' if is_nested else "config"))
    assert "The user's own handler" in shop.run("yl_own")
    assert Path("results/own/cells.csv").read_bytes() == cells
    Path("paper/tables/own/1.tex").write_text("By hand")
    assert not shop.mend("1.tex differs").computed
    shop.run()
    assert shop.is_idle() and Path("paper/report.html").exists()


def test_a_modules_prefix_is_refused(shop):
    Path("Snakefile").write_text(AS_A_MODULE.format(config='config\n    prefix: "part"'))
    assert "Leave out the module's `prefix`" in shop.run(status=2)


def test_no_solver_is_called_unless_it_is_asked_for(shop, monkeypatch):
    monkeypatch.setattr("pulp.LpProblem", None)
    arguments = ("--forceall", "results/own/cells.csv")
    assert "late" in shop.run(*arguments).computed
    monkeypatch.setattr("sys.argv", ["snakemake", "--scheduler", "ilp"])
    assert "milp.py" in shop.run(*arguments, status=1)


def test_names_that_another_system_would_confuse_get_files_of_their_own(shop):
    names = ["a", "A", "con", "Nul.x", "dot."]
    with shop.editing() as config:
        study = config["study"]
        study["samples"] = dict.fromkeys(names, study["samples"]["late"])
        again = study["experiments"]["again"] | {"sample": "A", "replications": 2, "seconds": 1}
        study["experiments"] = dict.fromkeys(names, again)
        study["tables"] = [{"id": name, "caption": "T.", "where": {"table": 1}, "blocks": ["panel"]} for name in names]
        study["figures"] = [{"id": name, "kind": "yields", "sample": "con", "caption": "F."} for name in names[:3]]
    shop.run()
    shop.yieldlab("accept")
    paths = [path for folder in ("results", "paper") for path in Path(folder).rglob("*")]
    assert len({str(path).lower() for path in paths}) == len(paths)
    assert not [path for path in paths if path.name.lower().split(".")[0] in ("con", "nul") or path.name[-1] == "."]
    text = Path("paper/paper.tex").read_text()
    assert all(path.relative_to("paper").as_posix() in text for path in Path("paper").glob("figures/own/*.pdf"))
    assert len(list(Path("paper/tables/own").iterdir())) == text.count("\\label{tab:own:") == len(names)
    assert "5 of 5 samples refitted" in shop.yieldlab("verify")
    shop.yieldlab("verify", "--reference")


@pytest.mark.parametrize("table", ['"side/2"', '"si" ~ "de/2"'])
def test_a_text_is_rebuilt_when_a_cell_that_it_cites_changes(shop, table):
    cells = Path("results/reference/side/cells.csv")
    cells.parent.mkdir(parents=True)
    cells.write_text("table,panel,model,estimator,parameter,statistic,value,mc_se\n2,,,,kappa,mean,0.1234,\n")
    Path("paper/templates").mkdir()
    Path("paper/templates/own.md").write_text(f'It is {{{{ results.cited({table}).n(4, parameter="kappa") }}}}.')
    shop.run()
    assert "It is 0.1234" in Path("paper/report.html").read_text()
    cells.write_text(cells.read_text().replace("0.1234", "0.5678"))
    assert not shop.mend(str(cells)).computed
    assert "It is 0.5678" in Path("paper/report.html").read_text()


def test_our_jobs_need_no_conda_environment(shop, monkeypatch):
    monkeypatch.setattr("snakemake.deployment.conda.Env", None)
    conda = ("--sdm", "conda", "--conda-base-path", ".")  # without a path, Snakemake would ask conda for one
    assert shop.run(*conda, "--force", "results/own/samples/late.json").computed == {"late"}
