"""The example of a researcher's own paper, as its author and then a referee would run it, from the installed wheel."""

import csv
import os
import runpy
import shutil
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

import pytest

from yieldlab.audit.manifest import Manifest
from yieldlab.audit.verify import verify

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(sys.platform == "win32" or not shutil.which("bibtex"), reason="needs a POSIX shell and LaTeX"),
]
GIT = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")


@pytest.fixture(scope="module")
def run(root, tmp_path_factory):
    """Runs a command where the wheel is installed, and the checkout cannot be imported."""
    variables = runpy.run_path(root / ".ci" / "tutorial")["install"](tmp_path_factory.mktemp("wheel").resolve())

    def running(folder, *command):
        done = subprocess.run(command, cwd=folder, env=variables, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout + done.stderr

    return running


@pytest.fixture(scope="module")
def their_data(root):
    """The authors' file, or None where it is absent. The example then runs on the bundled yields."""
    folder = Path(os.environ.get("YIELDLAB_TEST_FILES", root.parent / "shared"))
    return next(folder.glob("data/*/FBFITTED.txt"), None)


@pytest.fixture(scope="module")
def settings(their_data):
    return ["--config", "data=public"] if their_data else []


@pytest.fixture(scope="module")
def author(root, run, their_data, settings, tmp_path_factory):
    folder = tmp_path_factory.mktemp("author") / "my paper"
    built = shutil.ignore_patterns("results", "paper", ".snakemake", "fama_bliss.csv")
    shutil.copytree(root / "examples" / "diebold_li", folder, ignore=built)
    if their_data:
        shutil.copyfile(their_data, folder / "data" / "FBFITTED.txt")
    for command in (["init"], ["add", "."], ["commit", "-m", "Start"]):
        run(folder, *GIT, *command)
    run(folder, "snakemake", "--cores", "1", "archive", "submission", *settings)
    return folder


def rows_of(path):
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_ten_errors_are_the_printed_ones(author, their_data):
    if not their_data:
        pytest.skip("the authors' yields are not here; set YIELDLAB_TEST_FILES")
    errors = [row for row in rows_of(author / "results/scorecard.csv") if row["statistic"] == "rmse"]
    assert len(errors) == 10
    assert all(abs(float(row["value"]) - float(row["printed"])) <= 0.002 for row in errors)
    assert {row["verdict"] for row in errors} == {"reproduced"}
    assert "stand in" not in (author / "paper/report.html").read_text(encoding="utf-8")


def test_the_manifest_has_the_authors_commit(author, run, monkeypatch):
    monkeypatch.chdir(author)
    commits = {(job.environment["code"]["commit"], job.environment["code"]["dirty"]) for job in Manifest.read().jobs}
    assert commits == {(run(author, *GIT, "rev-parse", "HEAD").strip(), False)}


def test_the_submission_needs_nothing_else_and_quotes_the_cells(author, run, tmp_path):
    with zipfile.ZipFile(author / "paper/submission.zip") as packed:
        packed.extractall(tmp_path)
    for _ in range(2):
        run(tmp_path, "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "main")
    text = " ".join(run(tmp_path, "pdftotext", "main.pdf", "-").split())
    cells = rows_of(author / "results/diebold_li/cells.csv")
    errors = {(row["model"], row["parameter"]): float(row["value"]) for row in cells if row["statistic"] == "rmse"}
    assert f"{errors['ns_ar1', 'yield_10y']:.3f} and {errors['random_walk', 'yield_10y']:.3f}" in text
    assert "Diebold and Li (2006)" in text and "??" not in text


def test_a_referee_verifies_the_archive_and_rebuilds_it(author, run, settings, their_data, tmp_path):
    with tarfile.open(author / "results/archive.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    referee = tmp_path / "replication"
    verdict = run(referee, "yieldlab", "verify")
    assert "1 of 1 samples refitted" in verdict and "The results are identical" in verdict
    assert not their_data or "not checked  what the Snakefile's own rules compute" in verdict
    assert "Nothing to be done" in run(referee, "snakemake", "--cores", "1", *settings)
    run(referee, "snakemake", "--cores", "1", "--forceall", *settings)
    for name in ("results/diebold_li/cells.csv", "paper/tables/diebold_li/5.tex", "paper/figures/diebold_li/1.pdf"):
        assert (referee / name).read_bytes() == (author / name).read_bytes()


def test_an_edit_of_any_output_is_caught(author, their_data, tmp_path, monkeypatch):
    shutil.copytree(author, tmp_path / "copy")
    monkeypatch.chdir(tmp_path / "copy")
    outputs = [path for folder in ("paper", "results/diebold_li") for path in Path(folder).rglob("*") if path.is_file()]
    outputs += [Path("results/scorecard.csv"), *([Path("data/fama_bliss.csv")] if their_data else [])]
    assert {"manuscript.pdf", "yieldlab-results.tex", "cells.csv"} <= {path.name for path in outputs}
    assert not verify(Manifest.read(), seconds=0, seed=0).faults
    for path in outputs:
        content = path.read_bytes()
        path.write_bytes(content + b" ")
        assert str(path) in "".join(verify(Manifest.read(), seconds=0, seed=0).faults)
        path.write_bytes(content)
