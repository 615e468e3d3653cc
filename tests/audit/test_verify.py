import json
from pathlib import Path

import pytest

from yieldlab.audit.manifest import Manifest
from yieldlab.audit.readme import write_trail
from yieldlab.paper.exhibits import write_tables
from yieldlab.paper.results import Results
from yieldlab.studies.jobs import collect, write_collected
from yieldlab.studies.montecarlo.replications import read_chunk, write_chunk
from yieldlab.support.files import checksum

CHUNK = "results/tiny/replications/fitted/0-10.csv"


def failures(output):
    return output[output.index("FAILED") :]


def rebuild(cells=True):
    """What follows from the stored files, without a record of it."""
    project = Manifest.read().studies["tiny"]
    if cells:
        write_collected(Path("results/tiny"), *collect(project, "tiny"), "full")
    write_tables(Results(project, "tiny"))


def test_the_manifest_accounts_for_every_output(study):
    manifest = Manifest.read()
    outputs = [*Path("paper").glob("[tf]*/*/*"), *Path("paper").glob("*.*"), *Path("results/tiny").rglob("*.*")]
    assert len(outputs) > 15
    for path in outputs:
        assert manifest.makers[path.as_posix()].outputs[path.as_posix()] == checksum(path)
    job = manifest.makers[CHUNK]
    assert job.rule == "simulate" and list(job.inputs) == ["results/tiny/samples/late.json"]
    assert job.seed == {"root": 1, "stream": "tiny/fitted", "replications": [0, 10]}
    assert job.config["chunk_seconds"] == 100 and job.cpu_seconds > 0
    assert manifest.packages["numpy"] == job.environment["packages"]["numpy"]


def test_an_untouched_run_verifies(study, yieldlab):
    status, output = yieldlab("verify")
    assert status == 0, output
    assert "2 of 2 samples refitted" in output and "20 of 20 replications" in output and "not checked" not in output
    assert "The results are identical" in output.splitlines()[-1]


def test_what_the_budget_leaves_out_is_said(study, yieldlab):
    status, output = yieldlab("verify", "--seconds", "0")
    assert status == 0 and "0 of 2 samples" in output
    assert "refits beyond --seconds" in output and "tiny/late" in output and "tiny/fitted" in output


@pytest.mark.parametrize(
    "path",
    [
        "paper/tables/tiny/2.tex",
        "paper/figures/tiny/1.png",
        "paper/report.html",
        "results/scorecard.csv",
        "results/tiny/cells.csv",
        "results/tiny/samples/late.json",
        CHUNK,
        "data/yields.csv",
    ],
)
def test_an_edited_file_is_named(study, yieldlab, path):
    old = Path(path).read_bytes()
    Path(path).write_bytes(old.replace(b"5", b"6", 1) if b"5" in old else old.replace(b"z", b"y"))
    write_trail(Path("results"))  # as another run would, which must not bless the edit
    status, output = yieldlab("verify")
    assert status == 1 and path in failures(output)


def test_a_missing_file_is_named(study, yieldlab):
    Path(CHUNK).unlink()
    assert f"{CHUNK} is missing" in yieldlab("verify")[1]


def test_a_table_is_regenerated(study, yieldlab, forge):
    table = Path("paper/tables/tiny/2.tex")
    forge(lambda: table.write_text(table.read_text().replace("0.0", "0.1", 1)))
    status, output = yieldlab("verify")
    assert status == 1 and f"{table} is not what" in output


def test_a_cell_is_summarised_again(study, yieldlab, forge, change_cell):
    def edit():
        change_cell("results/tiny", "fitted,vasicek,kalman,kappa,mean", lambda cell: cell.value * 1.0001)
        rebuild(cells=False)

    forge(edit)
    status, output = yieldlab("verify")
    assert status == 1 and "results/tiny/cells.csv differs" in output and "kappa,mean" in output


def test_an_estimate_is_refitted(study, yieldlab, forge):
    def edit():
        path = Path("results/tiny/samples/late.json")
        sample = json.loads(path.read_text())
        next(row for row in sample["cells"] if row[4:6] == ["sigma", "estimate"])[6] *= 1.05
        path.write_text(json.dumps(sample))
        rebuild()

    forge(edit)
    status, output = yieldlab("verify")
    assert status == 1 and "a refit of results/tiny/samples/late.json" in output and "sigma,estimate" in output


def test_a_replication_is_rerun(study, yieldlab, forge):
    def edit():
        design = Manifest.read().studies["tiny"].experiment_design("tiny", "fitted")
        rows = [row | {"replication": i} for i, row in enumerate(read_chunk(CHUNK, range(10), design))]
        rows[7]["vasicek/kalman:sigma"] *= 1.05
        write_chunk(CHUNK, rows, design)
        rebuild()

    forge(edit)
    status, output = yieldlab("verify")
    assert status == 1 and f"{CHUNK} differs from a rerun of replication 7" in output


def test_results_that_lag_behind_their_inputs_fail(study, yieldlab, snakemake):
    snakemake("results/tiny/replications/fitted/0-10.csv", "--config", "chunk_seconds=100", "seed=2")
    status, output = yieldlab("verify")
    assert status == 1 and "results/tiny/cells.csv is out of date" in output


def test_without_a_run(tmp_path, monkeypatch, yieldlab):
    monkeypatch.chdir(tmp_path)
    for arguments in (["verify"], ["trace", "1"], ["accept"], ["verify", "--reference"]):
        status, output = yieldlab(*arguments)
        assert status == 2 and "results" in output
