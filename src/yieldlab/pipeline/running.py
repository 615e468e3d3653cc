"""What every job of the workflow runs inside."""

import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from yieldlab.pipeline.plan import step_of
from yieldlab.pipeline.records import recording
from yieldlab.studies.project import Project
from yieldlab.support import parallel
from yieldlab.support.errors import InputError
from yieldlab.support.progress import listening

_SECONDS_BETWEEN_REPORTS = 10.0


@contextmanager
def job(snakemake: Any, rule: str) -> Iterator[Project]:
    """Show progress now and then, keep a log and a record, and end a user's mistake with one message.

    `rule` is our own name for the job's rule, which a workflow that uses ours as a module may have changed.
    """
    last = time.monotonic()

    def say(message: str) -> None:
        print(message, file=sys.stderr, flush=True)
        with suppress(OSError), open(snakemake.log[0], "a", encoding="utf-8", newline="\n") as log:
            print(message, file=log)

    def now_and_then(message: str) -> None:
        nonlocal last
        if time.monotonic() - last > _SECONDS_BETWEEN_REPORTS:
            last = time.monotonic()
            say(message)

    try:
        open(snakemake.log[0], "w").close()
        project = Project(snakemake.config)
        params = dict(snakemake.wildcards.items()) | dict(snakemake.params.items())
        # Planned afresh, so that the record tells what the job saw even if a description was edited during the run.
        step = step_of(project, rule, params)
        if set(step.outputs if step else ()) != set(snakemake.output):
            raise InputError("A description was edited during the run. Run the workflow again.")
        recorded = recording(project, rule, step, params) if step else nullcontext()
        with listening(now_and_then), parallel.using(snakemake.threads, only=True), recorded:
            yield project
    except (InputError, OSError) as error:
        say(f"Error: {error}")
        sys.exit(2)
    except Exception:
        say(traceback.format_exc())
        sys.exit(1)
