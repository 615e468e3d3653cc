"""Letting the same command carry on after a run was killed.

Snakemake would ask for --unlock and --rerun-incomplete, since it cannot tell a dead run from a live one. Here every run
holds a lock that the operating system releases when the process dies, however it dies.
"""

import socket
import sys
from pathlib import Path
from typing import IO

from yieldlab.pipeline.snakemake_internals import STATE, is_locked, unfinished_outputs, unlock

_held: list[IO[str]] = []  # until the process ends


def claim() -> bool:
    """Announce this run, and clear up after a dead one. True if no other run is alive in this folder."""
    try:
        import fcntl

        STATE.mkdir(exist_ok=True)
        _held.append(file := open(STATE / "yieldlab.lock", "a+", encoding="utf-8"))  # noqa: SIM115
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            alone = False
        else:
            alone = _take_over(file)
        fcntl.flock(file, fcntl.LOCK_SH)
    except (ImportError, OSError):  # Windows, or a file system without locks: Snakemake's own rules apply
        return False
    return alone


def _take_over(file: IO[str]) -> bool:
    file.seek(0)
    owner = file.read()
    host = socket.gethostname()
    locked = is_locked()
    # Some shared file systems keep locks within each machine, so a run on another may be alive.
    if locked and owner != host:
        return False
    if owner != host:
        file.truncate(0)
        file.write(host)
        file.flush()
    _drop_unfinished()
    if locked:
        print("The last run was killed. Its finished jobs are kept.", file=sys.stderr)
        for folder in ("results", "paper"):
            for partial in Path(folder).rglob(".*.partial"):
                partial.unlink()
        unlock()
    return True


def _drop_unfinished() -> None:
    """Delete the outputs of the jobs that were under way, as Snakemake does when a job fails."""
    for output, marker in unfinished_outputs():
        if output.parts[:1] in (("results",), ("paper",)) and ".." not in output.parts:
            output.unlink(missing_ok=True)
            marker.unlink()
