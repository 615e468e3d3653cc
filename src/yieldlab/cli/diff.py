"""yieldlab diff"""

from pathlib import Path
from typing import Annotated

import typer

from yieldlab.cli.outputs import check_ending
from yieldlab.cli.source import text
from yieldlab.cli.terminal import note, show
from yieldlab.cli.trace import Scale


def diff(
    other: Annotated[
        Path | None,
        typer.Argument(metavar="FOLDER", help="Another project, or its results. By default, the accepted results."),
    ] = None,
    study: Annotated[list[str] | None, text("NAME", "Only this study. May be repeated.")] = None,
    csv: Annotated[Path | None, text("FILE", "Write the changes to a file too.")] = None,
    check: Annotated[bool, typer.Option("--check", help="End with status 1 if any cell differs.")] = False,
    scale: Scale = None,
) -> None:
    """Show every cell that has changed.

    A change is also given in standard errors, where the cell has one.
    """
    from yieldlab.audit.diff import compare, in_words, write_changes
    from yieldlab.audit.manifest import Manifest

    check_ending("--csv", csv, ".csv")
    comparisons = compare(Manifest.read(scale), other, study or [])
    show("\n\n".join(map(in_words, comparisons)))
    if csv:
        write_changes(csv, comparisons)
        note(f"Wrote {csv}")
    if check and any(comparison.changes for comparison in comparisons):
        raise typer.Exit(1)
