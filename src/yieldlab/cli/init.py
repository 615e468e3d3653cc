"""yieldlab init"""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument

from yieldlab.cli.source import Reading, Source, text
from yieldlab.cli.terminal import note, show
from yieldlab.support import shell
from yieldlab.support.errors import InputError
from yieldlab.support.files import replacing, write_text


def init(
    folder: Annotated[Path, Argument(metavar="DIR", help="The study's folder. It is made if need be.")],
    data: Annotated[list[Path], text("FILE", "The yields. Repeat it to join several files by date.")],
    reading: Reading,
    model: Annotated[
        list[str] | None, text("NAME", "Use this model in place of those that suit the data. May be repeated.")
    ] = None,
) -> None:
    """Start a study, with a config that suits the data."""
    from yieldlab.cli.repository import WORKFLOW, repository_files
    from yieldlab.cli.starter import Starter

    if folder.is_file():
        raise InputError(f"{folder} is a file. Name a folder for the study.")
    for path in (folder / "config.yaml", folder / "Snakefile"):
        if path.exists() or path.is_symlink():
            raise InputError(f"{path} already exists, and was left as it is. Edit it, or choose another folder.")
    starter = Starter(folder, Source(files=data, **reading.keywords()), model or [])
    for name, content in starter.files().items():
        write_text(folder / name, content)
    written = _write_if_absent(folder, repository_files())
    note(starter.panel.describe())
    show(f"Wrote {folder / 'Snakefile'} and {folder / 'config.yaml'}, with the models {', '.join(starter.models)}.")
    if uses := starter.uses:
        show(f"Forecasts and premia are by {uses['name']}, on {', '.join(uses['maturities'])}.")
        show(" ".join(uses["reasons"]))
    if written:
        show(f"For a Git repository, it also wrote {', '.join(written)}.")
    if WORKFLOW in written and any(not file.resolve().is_relative_to(folder.resolve()) for file in data):
        show("GitHub can rebuild the study only once its data are in that folder, and config.yaml names them there.")
    show("Next:")
    for line in shell.in_folder(str(folder), "snakemake --cores all"):
        show(f"  {line}")


def _write_if_absent(folder: Path, files: dict[str, bytes]) -> list[str]:
    """Return the names of the files that were written. The folder may be a repository that has its own."""
    written = []
    for name, content in files.items():
        if os.path.lexists(folder / name):
            note(f"{folder / name} already exists, and was left as it is.")
            continue
        with replacing(folder / name) as partial:
            partial.write_bytes(content)
        written.append(name)
    return written
