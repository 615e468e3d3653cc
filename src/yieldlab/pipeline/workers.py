"""Python processes that run one job's script after another.

Snakemake starts a process for each job, and importing and loading kernels there costs more than most of the jobs do.
A worker is an ordinary child process, and not a fork. It reads the names of scripts on its standard input.
"""

import gc
import json
import os
import runpy
import subprocess
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import IO

from yieldlab.pipeline import arithmetic
from yieldlab.studies.source import EXCLUDED, PACKAGE, SCRIPTS, code_version, hash_source

# Otherwise glibc hands each large array back to the system, and the next replication pays for the pages again.
_MALLOC = {"MALLOC_TOP_PAD_": str(2**26), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
_STATUSES_WITH_A_MESSAGE = (1, 2)


class JobFailed(Exception):
    """A job's process ended before the job did."""

    def __init__(self, status: int) -> None:
        self.status = status
        if status in _STATUSES_WITH_A_MESSAGE:
            super().__init__("The job stopped. Its reason is above, and in its log.")
        else:
            how = f"by signal {-status}" if status < 0 else f"with status {status}"
            super().__init__(f"The job's process was ended {how}, perhaps for lack of memory. Run the workflow again.")


class Workers:
    """As many as there are jobs at a time. One whose job fails ends with it, and so does one whose code was edited."""

    def __init__(self) -> None:
        self._idle: list[tuple[subprocess.Popen[str], tuple[str, ...]]] = []

    def run(self, script: str, scratch: str = "") -> None:
        """Run a script, with `scratch` as its folder for temporary files. This is safe in several threads."""
        setting = (hash_source(PACKAGE), hash_source(SCRIPTS), os.getcwd(), scratch)
        worker = self._take(setting) or _start(scratch)
        assert worker.stdin and worker.stdout
        with suppress(OSError):  # it has died, which the answer will show
            print(json.dumps(script), file=worker.stdin, flush=True)
        if "done\n" not in iter(worker.stdout.readline, ""):
            status = worker.wait()
            _end(worker)
            raise JobFailed(status)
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
        """End the idle workers."""
        while self._idle:
            _end(self._idle.pop()[0])


def _start(scratch: str) -> "subprocess.Popen[str]":
    return subprocess.Popen(
        [sys.executable, "-P", "-m", __name__],  # -P: a user's random.py must not pass for Python's
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        env=_MALLOC | dict(os.environ) | ({"TMPDIR": scratch} if scratch else {}),
    )


def _end(worker: "subprocess.Popen[str]") -> None:
    """Close a worker's input, which ends it, and wait for that."""
    worker.communicate()


def _listen(requests: IO[str], scripts: "SimpleQueue[str]") -> None:
    """Pass each request on, and end the process at the end of its input, even in the middle of a job.

    The input ends when Snakemake does, however that dies. A job that carried on would overwrite the next run's result.
    """
    with suppress(OSError):
        for request in requests:
            scripts.put(json.loads(request))
    os._exit(0)


def _serve() -> None:
    # The jobs, and the programs that they start, must neither read the requests nor write among the answers.
    requests = os.fdopen(os.dup(0))
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    scripts: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, scripts), daemon=True).start()
    arithmetic.pin()
    for stage in EXCLUDED:  # now, so that the records name the code that is about to be imported
        code_version(stage)
    gc.set_threshold(50_000)  # at the usual 700, imports and compiling spend much of their time collecting
    path = list(sys.path)
    with suppress(KeyboardInterrupt, BrokenPipeError):
        while True:
            runpy.run_path(scripts.get(), run_name="__main__")
            sys.path[:] = path  # which each script extends
            sys.stdout.flush()
            print("done", file=answers, flush=True)
    os._exit(1)


if __name__ == "__main__":
    _serve()
