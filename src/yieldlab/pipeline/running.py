"""What every job of the workflow runs inside."""

import sys
import time
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext, suppress
from typing import Any

from yieldlab import parallel
from yieldlab.errors import InputError
from yieldlab.pipeline.records import Step, recording
from yieldlab.progress import listening
from yieldlab.studies.project import Project

_SECONDS_BETWEEN_REPORTS = 10.0


@contextmanager
def job(snakemake: Any, plan: Callable[[Project, str, Mapping[str, Any]], Step | None]) -> Iterator[Project]:
    """Show progress now and then, keep a log and a record, and end a user's mistake with one message."""
    last = time.monotonic()

    def say(message: str) -> None:
        print(message, file=sys.stderr, flush=True)
        with suppress(OSError), open(snakemake.log[0], "a", encoding="utf-8") as log:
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
        step = plan(project, snakemake.rule, params)
        if set(step.outputs if step else ()) != set(snakemake.output):
            raise InputError("A description was edited during the run. Run the workflow again.")
        recorded = recording(project, snakemake.rule, step, params) if step else nullcontext()
        with listening(now_and_then), parallel.using(snakemake.threads, only=True), recorded:
            yield project
    except (InputError, OSError) as error:
        say(f"Error: {error}")
        sys.exit(2)
    except Exception:
        say(traceback.format_exc())
        sys.exit(1)
