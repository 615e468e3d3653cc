"""Python processes that run one job's script after another.

Snakemake starts a process for each job, and importing and loading kernels there costs more than most of the jobs do.
"""

import atexit
import gc
import json
import os
import runpy
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from yieldlab.pipeline import arithmetic
from yieldlab.studies.source import EXCLUDED, PACKAGE, SCRIPTS, code_version, hash_source

# What asks for a process of the job's own, by the names that Snakemake's scripts have for it.
_APART = ("conda_env", "container_img", "env_modules", "bench_record", "shadow_dir")
# Otherwise glibc hands each large array back to the system, and the next replication pays for the pages again.
_MALLOC = {"MALLOC_TOP_PAD_": str(2**26), "MALLOC_MMAP_THRESHOLD_": str(2**25)}


class Workers:
    """As many as there are jobs at a time. One whose job fails ends with it, and so does one whose code was edited."""

    def __init__(self) -> None:
        self._idle: list[tuple[subprocess.Popen[str], tuple[str, ...]]] = []

    def run(self, script: str, scratch: str = "") -> None:
        """Safe in several threads. `scratch` is the job's folder for temporary files."""
        setting = (hash_source(PACKAGE), hash_source(SCRIPTS), os.getcwd(), scratch)
        worker = self._take(setting) or subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],  # -P: a user's random.py must not pass for Python's
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=_MALLOC | dict(os.environ) | ({"TMPDIR": scratch} if scratch else {}),
        )
        assert worker.stdin and worker.stdout
        with suppress(BrokenPipeError):
            print(json.dumps(script), file=worker.stdin, flush=True)
        if "done\n" not in iter(worker.stdout.readline, ""):
            raise subprocess.CalledProcessError(_end(worker), f"{sys.executable} {script}")
        self._idle.append((worker, setting))

    def _take(self, setting: tuple[str, ...]) -> "subprocess.Popen[str] | None":
        with suppress(IndexError):
            while True:
                worker, its_setting = self._idle.pop()
                if its_setting == setting and worker.poll() is None:
                    return worker
                _end(worker)
        return None

    def close(self) -> None:
        while self._idle:
            _end(self._idle.pop()[0])


def _end(worker: "subprocess.Popen[str]") -> int:
    worker.communicate()  # it stops at the end of its input, as it does if Snakemake is killed
    return worker.returncode


def take_over() -> None:
    """Have Snakemake give our scripts to workers. It has no hook for this; where it has changed, nothing happens."""
    try:
        from snakemake.script import PythonScript

        theirs = PythonScript.execute_script
    except (ImportError, AttributeError):
        return
    if not theirs.__module__.startswith("snakemake"):
        return
    workers = Workers()
    atexit.register(workers.close)

    def ours(script: Any, name: str, *arguments: Any, **keywords: Any) -> None:
        if _can_share(script):
            workers.run(name, str(script.resources.get("tmpdir") or ""))
        else:
            theirs(script, name, *arguments, **keywords)

    PythonScript.execute_script = ours


def _can_share(script: Any) -> bool:
    """A user's own script may leave anything behind in its process."""
    try:
        is_ours = script.is_local and Path(script.local_path).resolve().parent == SCRIPTS.resolve()
        return is_ours and all(getattr(script, name) is None for name in _APART)
    except (AttributeError, TypeError):
        return False


def _serve() -> None:
    # The jobs, and the programs that they start, must neither read the requests nor write among the answers.
    requests, answers = os.fdopen(os.dup(0)), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    arithmetic.pin()
    for stage in EXCLUDED:  # now, so that the records name the code that is about to be imported
        code_version(stage)
    gc.set_threshold(50_000)  # at the usual 700, imports and compiling spend much of their time collecting
    path = list(sys.path)
    with suppress(KeyboardInterrupt, BrokenPipeError):
        for request in requests:
            runpy.run_path(json.loads(request), run_name="__main__")
            sys.path[:] = path  # which each script extends
            sys.stdout.flush()
            print("done", file=answers, flush=True)
        os._exit(0)  # taking the modules apart would cost half a second
    os._exit(1)


if __name__ == "__main__":
    _serve()
