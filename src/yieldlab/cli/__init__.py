"""The command line. A command imports the library inside its function, so that `--help` answers at once."""

import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from yieldlab import __version__
from yieldlab.cli.groups import expanded
from yieldlab.cli.terminal import note, showing_progress
from yieldlab.errors import InputError

# Each is a module of this package with a function of the same name, or else `module.function`.
COMMANDS = (
    "read",
    "fit",
    *(f"uses.{name}" for name in ("forecast", "scenarios", "premia", "backtest", "smooth", "diagnose")),
    "init",
    "models",
    "trace",
    "verify",
    "accept",
)


def _version(asked: bool) -> None:
    if asked:
        print(f"yieldlab {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Estimate, test and stress-test term-structure models of interest rates."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Always ends in SystemExit, with status 2 for a user's mistake."""
    # The matrices are tiny: idle BLAS threads only burn time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Without markup, brackets in a user's text stay as they are.
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    for command in COMMANDS:
        module, name = command.split(".")[0], command.split(".")[-1]
        app.command(name)(expanded(getattr(import_module(f"yieldlab.cli.{module}"), name)))
    try:
        with showing_progress():
            app(args=arguments, prog_name="yieldlab")
    except InputError as error:
        note(f"Error: {error}")
        sys.exit(2)
