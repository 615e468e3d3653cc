import base64
import subprocess
import sys
from pathlib import Path

import pytest

from yieldlab.pipeline import recovery

pytest.importorskip("fcntl")
LOCK, DONE, BEGUN = Path(".snakemake/locks/0.output.lock"), Path("results/done.csv"), Path("results/begun.csv")
MARKER = Path(".snakemake/incomplete", base64.urlsafe_b64encode(bytes(BEGUN)).decode())
PARTIAL = Path("results/.other.csv.12.partial")


@pytest.fixture
def run(tmp_path, monkeypatch):
    """A live process that has claimed the folder, with a job under way."""
    monkeypatch.chdir(tmp_path)
    code = "from yieldlab.pipeline.recovery import claim; print(claim(), flush=True); input()"
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"True\n"
        for path in (LOCK, DONE, BEGUN, MARKER, PARTIAL):
            path.parent.mkdir(exist_ok=True)
            path.touch()
        yield process
        process.kill()


def test_a_live_run_is_left_alone(run):
    assert not recovery.claim()
    assert all(path.exists() for path in (LOCK, BEGUN, MARKER, PARTIAL))


def test_a_dead_run_is_cleared_up(run):
    run.kill()
    run.wait()
    assert recovery.claim()
    assert DONE.exists() and not any(path.exists() for path in (LOCK, BEGUN, MARKER, PARTIAL))


def test_a_run_on_another_machine_may_be_alive(run, monkeypatch):
    run.kill()
    run.wait()
    monkeypatch.setattr(recovery.socket, "gethostname", lambda: "another-login-node")
    assert not recovery.claim() and LOCK.exists()


def test_a_second_run_does_nothing_but_mend_the_manifest(study, snakemake):
    Path("results/manifest.json").unlink()
    assert "Nothing to be done" in snakemake("--config", "chunk_seconds=100")
    assert Path("results/manifest.json").exists()
