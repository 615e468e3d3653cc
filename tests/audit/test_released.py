"""A study that each release built, under today's code."""

import json
import shutil
from pathlib import Path

import pytest

from yieldlab.audit.manifest import Manifest
from yieldlab.pipeline.records import read_record, record_files
from yieldlab.studies.jobs import SampleResults

FOLDERS = {"7655fac": "released", "8f42c5d": "released_format2"}


@pytest.fixture(autouse=True, params=FOLDERS)
def commit(request, tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).with_name(FOLDERS[request.param]), tmp_path / "study")
    monkeypatch.chdir(tmp_path / "study")
    return request.param


def test_it_opens_whole():
    for path in record_files(Path("results")):
        stored, record = json.loads(path.read_text()), vars(read_record(path))
        assert all(record[key] == stored[key] for key in stored.keys() - {"yieldlab", "format", "version"})
    manifest, sample = Manifest.read(), SampleResults(Path("results/tiny/samples/late.json"))
    assert manifest.jobs == Manifest.gather(Path("results")).jobs and len(manifest.jobs) == 5
    stored = {cell.key[4:]: cell.value for cell in sample.cells}
    assert sample.fits["vasicek/kalman"].loglik == stored["loglik", "estimate"]


def test_it_traces(yieldlab, commit):
    status, output = yieldlab("trace", "table", "3")
    assert status == 0 and "FAILED" not in output
    assert f"commit {commit}" in output and "data/yields.csv" in output
    assert "seeded from (3, tiny/fitted, i)" in output


def test_it_verifies_and_says_that_the_code_has_changed(yieldlab):
    status, output = yieldlab("verify")
    assert status == 0, output
    assert "1 of 1 samples refitted" in output and "4 of 4 replications" in output and "--config seed=3" in output
    assert "not checked  the source code, which has changed" in output


@pytest.mark.parametrize(
    ("path", "old", "new", "finding"),
    [
        ("config.yaml", "1986-01", "1987-01", "the config or a description has changed"),
        ("data/yields.csv", "5", "6", "data/yields.csv"),
        ("paper/tables/tiny/2.tex", "0.0", "0.1", "2.tex differs"),
    ],
)
def test_changed_code_excuses_no_edit(yieldlab, path, old, new, finding):
    Path(path).write_text(Path(path).read_text().replace(old, new))
    status, output = yieldlab("verify")
    assert status == 1 and finding in output and "snakemake --cores all tiny --config seed=3" in output
