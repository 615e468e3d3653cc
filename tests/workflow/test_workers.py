import os
import subprocess
import sys
from pathlib import Path

import pytest

from yieldlab.pipeline import workers

SAY_WHO = "import os; open('who', 'a').write(f'{os.getpid()} ')\n"


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Runs this code as a job, and returns the process that did."""
    monkeypatch.chdir(tmp_path)
    pool = workers.Workers()

    def run(code="", scratch=""):
        Path("job.py").write_text(SAY_WHO + code)
        pool.run("job.py", scratch)
        return int(Path("who").read_text().split()[-1])

    yield run
    pool.close()


def test_jobs_share_a_process_but_not_its_pipes_or_their_names(run, capfd):
    Path("json.py").write_text("raise SystemExit('not the standard library')")
    first = run("import sys; name = sys.stdin.read(); print('done'); sys.path.append('more')")
    assert run("import sys; assert 'name' not in globals() and 'more' not in sys.path") == first != os.getpid()
    assert capfd.readouterr().err.splitlines() == ["done"]


@pytest.mark.parametrize(("code", "status"), [("raise SystemExit(2)", 2), ("1 / 0", 1), ("os._exit(9)", 9)])
def test_a_failed_job_gives_its_status_and_takes_its_process_along(run, code, status):
    first = run()
    with pytest.raises(workers.JobFailed) as failure:
        run(code)
    assert failure.value.status == status
    assert run() != first


def test_edited_code_or_another_scratch_folder_gets_a_new_process(run, tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "PACKAGE", tmp_path / "package")
    Path("package").mkdir()
    before = run()
    Path("package/model.py").write_text("x = 2")
    edited = run()
    assert len({before, edited, run("assert os.environ['TMPDIR'] == os.getcwd()", str(tmp_path))}) == 3


def test_snakemake_gives_workers_our_scripts_only(tmp_path):
    for folder in ("ours", "theirs"):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "job.py").write_text("import os; open(snakemake.output[0], 'w').write(str(os.getpid()))")
    (tmp_path / "Snakefile").write_text(
        "from yieldlab.pipeline import snakemake_internals, workers\n"
        "workers.SCRIPTS = Path('ours')\n"
        "snakemake_internals.run_scripts_in_workers()\n"
        "rule ours:\n    output: '{n}.ours'\n    script: 'ours/job.py'\n"
        "rule theirs:\n    output: '{n}.theirs'\n    script: 'theirs/job.py'\n"
    )
    targets = ["1.ours", "2.ours", "1.theirs"]
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "--scheduler", "greedy", *targets]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    first, second, other = ((tmp_path / name).read_text() for name in targets)
    assert first == second != other


def test_a_worker_does_not_outlive_a_killed_parent(tmp_path):
    job = "import os, sys, time; print(os.getpid(), file=sys.stderr, flush=True); time.sleep(60); open('late', 'w')"
    (tmp_path / "job.py").write_text(job)
    code = "from yieldlab.pipeline.workers import Workers; Workers().run('job.py')"
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path, stderr=subprocess.PIPE) as parent:
        assert int(parent.stderr.readline()) != parent.pid
        parent.kill()
        assert parent.stderr.read() == b""  # which returns once the worker, too, has let go of the pipe
    assert not (tmp_path / "late").exists()


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_a_worker_that_is_killed_gives_one_short_message(tmp_path):
    (tmp_path / "job.py").write_text("import os; os.kill(os.getpid(), 9)")
    (tmp_path / "Snakefile").write_text(
        "from yieldlab.pipeline import snakemake_internals, workers\n"
        "workers.SCRIPTS = Path()\n"
        "snakemake_internals.run_scripts_in_workers()\n"
        "rule ours:\n    output: 'out'\n    script: 'job.py'\n"
    )
    command = [sys.executable, "-m", "snakemake", "--cores", "1", "--scheduler", "greedy"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 1
    assert run.stderr.count("ended by signal 9") == 1
    assert "Traceback" not in run.stderr and "workers.py" not in run.stderr, run.stderr
