"""yieldlab accept"""

from typing import Annotated

import typer

from yieldlab.cli.terminal import show


def accept(
    studies: Annotated[
        list[str] | None,
        typer.Argument(metavar="STUDY", help="The studies to accept. The default is all that have been built."),
    ] = None,
) -> None:
    """Keep the full-size results as the reference.

    They go under results/reference/, for `verify --reference` to check against.
    """
    from yieldlab.audit import reference
    from yieldlab.audit.manifest import Manifest

    for folder in reference.accept(Manifest.read("full"), studies or []):
        show(f"Accepted {folder}")
