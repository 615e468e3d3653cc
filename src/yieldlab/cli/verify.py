"""yieldlab verify"""

import secrets
from typing import Annotated

import typer

from yieldlab.cli.terminal import show
from yieldlab.cli.trace import Scale
from yieldlab.support.errors import InputError


def verify(
    reference: Annotated[
        bool, typer.Option("--reference", help="Check today's code and results against results/reference/ instead.")
    ] = False,
    seconds: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, help="The CPU time for reruns, by their recorded cost.")
    ] = 45,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Repeat an earlier random choice of reruns.")] = None,
    scale: Scale = None,
) -> None:
    """Check the stored results.

    It compares checksums, regenerates the tables, and repeats a sample of the fits and replications. The status is 1 if
    a check fails.
    """
    from yieldlab.pipeline.arithmetic import pin

    pin()  # as in the jobs, and before NumPy is imported

    from yieldlab.audit import against_reference
    from yieldlab.audit import verify as run
    from yieldlab.audit.manifest import Manifest

    if reference and scale == "quick":
        raise InputError("Reference results are at full size. Leave out --scale.")
    if reference:
        # A test must not pass one day and fail the next.
        findings = against_reference.check(seconds, seed or 0)
    else:
        findings = run.verify(Manifest.read(scale), seconds, secrets.randbelow(10**6) if seed is None else seed)
    show(findings)
    raise typer.Exit(1 if findings.faults else 0)
