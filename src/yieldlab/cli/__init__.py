"""The command line. A command imports the library inside its function, so that `--help` answers at once."""

import io
import os
import sys
from collections.abc import Container, Sequence
from typing import Annotated

import typer

from yieldlab.cli.groups import expanded
from yieldlab.cli.terminal import note, showing_progress
from yieldlab.cli.uses import command_of
from yieldlab.support import lazy, plugins
from yieldlab.support.errors import InputError
from yieldlab.support.parallel import WorkerLost
from yieldlab.uses import USES, summary_of
from yieldlab.version import __version__

_BEFORE_USES = ("read", "curves", "fit", "brief")
_AFTER_USES = ("init", "models", "trace", "verify", "accept", "diff")
# The commands that are not called as their uses are.
_SHORT_NAMES = {
    "smoothed_states": "smooth",
    "diagnostics": "diagnose",
    "excess_returns": "returns",
    "shadow_rate": "shadow",
    "bound_probability": "bound",
    "impulse_responses": "responses",
}


def command_names() -> list[str]:
    """Every command, in the order of the help."""
    return [*_BEFORE_USES, *(_SHORT_NAMES.get(use, use) for use in USES), *_AFTER_USES]


def _version(asked: bool) -> None:
    if asked:
        print(f"yieldlab {__version__}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
    plugin: Annotated[
        list[str] | None,
        typer.Option(metavar="FILE", help="Load a Python file with parts of your own. Any command takes it."),
    ] = None,
) -> None:
    """Estimate, test and stress-test term-structure models of interest rates.

    Begin with `yieldlab read FILE`, which shows how your yields are read. Then estimate a model with `fit`, or start a
    study with `init`. `yieldlab COMMAND --help` explains each command.
    """


def _set_up_output() -> None:
    """Let no character end a command. On Windows, write to a file or a pipe as other systems do, in UTF-8 with LF."""
    if not isinstance(sys.stdout, io.TextIOWrapper):
        return
    if sys.platform == "win32" and not sys.stdout.isatty() and "PYTHONIOENCODING" not in os.environ:
        sys.stdout.reconfigure(encoding="utf-8", newline="\n")
    sys.stdout.reconfigure(errors="backslashreplace")


def _without_plugins(arguments: Sequence[str]) -> list[str]:
    """Load the plugins, which may bring commands of their own, and return the other arguments."""
    others = []
    remaining = iter(arguments)
    for argument in remaining:
        flag, equals, file = argument.partition("=")
        if argument == "--":
            others += [argument, *remaining]
        elif flag != "--plugin":
            others.append(argument)
        elif file := file if equals else next(remaining, ""):
            plugins.load(file)
        else:
            raise InputError("--plugin takes a Python file.")
    return others


def add_commands(app: typer.Typer, wanted: Container[str]) -> None:
    """Add every command. A use that is not `wanted` gets only its line in the help, which needs no import."""
    for name in _BEFORE_USES:
        app.command(name)(expanded(lazy.load(__name__, f"{name}.{name}")))
    for use in USES:
        name = _SHORT_NAMES.get(use, use)
        if name in (*_BEFORE_USES, *_AFTER_USES) or use in _SHORT_NAMES.values():
            raise InputError(f"{name} is one of yieldlab's own commands. Give the use another name.")
        if name in wanted:
            app.command(name)(expanded(command_of(use)))
        else:
            app.command(name, help=summary_of(use))(lambda: None)
    for name in _AFTER_USES:
        app.command(name)(expanded(lazy.load(__name__, f"{name}.{name}")))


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
    try:
        with showing_progress():
            arguments = _without_plugins(sys.argv[1:] if arguments is None else arguments)
            add_commands(app, arguments[:1])
            app(args=arguments, prog_name="yieldlab")
    except InputError as error:
        note(f"Error: {error}")
        sys.exit(2)
    except WorkerLost as error:
        note(f"Error: {error}")
        sys.exit(1)
