"""The workflow on a small study, in a copy of the project whose source the tests can edit."""

import json
import os
import re
import shutil
import subprocess
import sys
from contextlib import contextmanager

import pytest

SAMPLE = {"data": "d", "maturities": ["3m", "1y", "5y"], "analyses": [{"kind": "fit", "table": 1, "fits": ["cir"]}]}
STUDY = {
    "name": "small",
    "title": "Small",
    "data": {"d": {"files": ["mcculloch_kwon.csv"]}},
    "samples": {"early": SAMPLE | {"end": "1960-12"}, "late": SAMPLE | {"start": "1983-01"}},
    "experiments": {"at_fit": {"table": 2, "model": "cir", "sample": "late", "replications": 4, "seconds": 10}},
    "tables": [{"id": 1, "caption": "Estimates", "columns": ["panel"]}],
}


def snakemake(folder, *arguments):
    environment = os.environ | {"PYTHONPATH": str(folder / "src")}
    command = [sys.executable, "-m", "snakemake", "--cores", "2", *arguments]
    return subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)


def planned(folder, *arguments):
    """The estimation and simulation jobs that a run would do; None if it would do nothing at all."""
    run = snakemake(folder, "--dry-run", *arguments)
    assert run.returncode == 0, run.stderr
    text = run.stdout + run.stderr
    return None if "Nothing to be done" in text else set(re.findall(r"(?:Estimating|Simulating) small: (.*)", text))


@contextmanager
def edited(path, old, new):
    before, times = path.read_text(), path.stat()
    assert old in before
    path.write_text(before.replace(old, new, 1))
    yield
    path.write_text(before)
    os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))


@pytest.fixture(scope="module")
def built(root, tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    for name in ("src", "workflow", "data/raw"):
        shutil.copytree(root / name, folder / name)
    for name in ("Snakefile", "environment.yml"):
        shutil.copy(root / name, folder)
    (folder / "config.yaml").write_text(json.dumps({"study": STUDY}))
    run = snakemake(folder)
    assert run.returncode == 0, run.stderr
    return folder


def test_a_second_run_does_nothing(built):
    assert "<td" in (built / "paper/report.html").read_text()
    assert planned(built) is None


def test_a_changed_subperiod_reruns_only_what_depends_on_it(built):
    with edited(built / "config.yaml", "1960-12", "1961-12"):
        assert planned(built) == {"early"}
    with edited(built / "config.yaml", "1983-01", "1984-01"):
        assert planned(built) == {"late", "at_fit, replications 0-2", "at_fit, replications 2-4"}


def test_a_changed_filter_reruns_the_estimates_and_a_changed_template_does_not(built):
    with edited(built / "src/yieldlab/numerics/kalman.py", "import numpy", "# edited\nimport numpy"):
        assert {"early", "late"} <= planned(built)
    with edited(built / "src/yieldlab/display/templates/table.tex.j2", "\\toprule", "\\hline"):
        assert planned(built) == set()


def test_more_replications_keep_the_first(built):
    assert planned(built, "--config", "replications=6") == {"at_fit, replications 4-6"}


def test_a_misspelt_key_is_refused_without_a_traceback(built):
    run = snakemake(built, "--config", "sede=3")
    assert run.returncode == 2
    assert "Did you mean 'seed'" in run.stderr
    assert "Traceback" not in run.stderr


def test_chunks_and_cores_change_no_cell(built):
    before = (built / "results/small/cells.csv").read_text()
    run = snakemake(built, "--cores", "1", "results/small/cells.csv", "--config", "chunk_seconds=100")
    assert run.returncode == 0, run.stderr
    assert (built / "results/small/replications/at_fit/0-4.csv").exists()
    assert (built / "results/small/cells.csv").read_text() == before
