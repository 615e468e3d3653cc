"""The command line. A command imports the library inside its function, so that `--help` answers at once."""

import io
import os
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from yieldlab.cli.groups import expanded
from yieldlab.cli.terminal import note, showing_progress
from yieldlab.support import lazy
from yieldlab.support.errors import InputError
from yieldlab.support.parallel import WorkerLost
from yieldlab.version import __version__

COMMANDS: dict[str, lazy.Entry] = {
    **{name: f"{name}.{name}" for name in ("read", "fit")},
    **{
        name: f"uses.{name}"
        for name in ("forecast", "scenarios", "premia", "backtest", "rolling", "smooth", "diagnose")
    },
    **{name: f"lower_bound.{name}" for name in ("shadow", "bound")},
    **{name: f"{name}.{name}" for name in ("init", "models", "trace", "verify", "accept")},
}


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


def _set_up_output() -> None:
    """Let no character end a command. On Windows, write to a file or a pipe as other systems do, in UTF-8 with LF."""
    if not isinstance(sys.stdout, io.TextIOWrapper):
        return
    if sys.platform == "win32" and not sys.stdout.isatty() and "PYTHONIOENCODING" not in os.environ:
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    sys.stdout.reconfigure(errors="backslashreplace")


def main(arguments: Sequence[str] | None = None) -> None:
    """Always ends in SystemExit, with status 2 for a user's mistake."""
    # The matrices are tiny: idle BLAS threads only burn time.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    _set_up_output()
    # Without markup, brackets in a user's text stay as they are.
    app = typer.Typer(
        callback=_root,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )
    for name, entry in COMMANDS.items():
        app.command(name)(expanded(lazy.load(__name__, entry)))
    try:
        with showing_progress():
            app(args=arguments, prog_name="yieldlab")
    except InputError as error:
        note(f"Error: {error}")
        sys.exit(2)
    except WorkerLost as error:
        note(f"Error: {error}")
        sys.exit(1)
