"""yieldlab trace"""

from typing import Annotated, Literal

import typer

from yieldlab.cli.terminal import show

Scale = Annotated[
    Literal["full", "quick"] | None,
    typer.Option(metavar="SCALE", help="The results to use: full or quick. The default is the latest."),
]


def trace(
    exhibit: Annotated[
        list[str],
        typer.Argument(
            metavar="EXHIBIT",
            help="A file, a name such as 'duan_simonato table 2A', or a cell's key such as "
            "2A,full,cir,kalman,kappa,estimate.",
        ),
    ],
    scale: Scale = None,
) -> None:
    """Follow a table, a figure or one cell back to the raw data."""
    from yieldlab.audit import trace as tracing
    from yieldlab.audit.manifest import Manifest

    manifest = Manifest.read(scale)
    show(tracing.trace(manifest, tracing.find(manifest, " ".join(exhibit))))
