"""Commands that are printed for the user to type."""

import re
import shlex
import sys
from collections.abc import Sequence
from pathlib import PurePosixPath


def quote(word: str) -> str:
    """Quote one argument for this system's shell. On Windows, cmd and PowerShell both take double quotes."""
    if sys.platform != "win32":
        return shlex.quote(word)
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    # Backslashes count as escapes only before a quote, which includes the closing one.
    escaped = re.sub(r'(\\*)("|\Z)', lambda found: 2 * found[1] + ('\\"' if found[2] else ""), word)
    return f'"{escaped}"'


def all_in_folder(paths: Sequence[str]) -> list[str]:
    """Return arguments for these files, which are all of their kind in one folder. Windows does not expand `*`."""
    if len(paths) == 1 or sys.platform == "win32":
        return list(map(quote, paths))
    first = PurePosixPath(paths[0])
    return [f"{quote(str(first.parent))}/*{first.suffix}"]


def run_prefix() -> str:
    """Return how this system starts the checkout's `run`."""
    return "python run" if sys.platform == "win32" else "./run"


def in_folder(folder: str, command: str) -> list[str]:
    """Return the lines that run a command in a folder. PowerShell 5 has no `&&`, and cmd's `cd` keeps its drive."""
    if sys.platform == "win32":
        return [f"pushd {quote(folder)}", command]
    return [f"cd {quote(folder)} && {command}"]
