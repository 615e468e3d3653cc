"""Results go to standard output; notes and progress to standard error."""

import json
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from shutil import get_terminal_size
from typing import Any

from yieldlab.support.progress import COMPILING, listening

_REDRAW_SECONDS = 0.1
_LOG_SECONDS = 10.0


class _Progress:
    """One line that is redrawn in a terminal. Elsewhere, a new line now and then."""

    def __init__(self) -> None:
        self.drawn = 0
        self.restart()

    def restart(self) -> None:
        self.last = time.monotonic()
        self.said_compiling = False

    def __call__(self, message: str) -> None:
        live = sys.stderr.isatty()
        now = time.monotonic()
        if message == COMPILING:
            if self.said_compiling and not live:
                return
            self.said_compiling = True
        elif now - self.last < (_REDRAW_SECONDS if live else _LOG_SECONDS):
            return
        self.last = now
        self.clear()
        line = f"{message} ..."[: get_terminal_size().columns - 1 if live else None]
        self.drawn = len(line) if live else 0
        print(line, end="" if live else "\n", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.drawn:
            print(f"\r{' ' * self.drawn}\r", end="", file=sys.stderr, flush=True)
            self.drawn = 0


_progress = _Progress()


@contextmanager
def showing_progress() -> Iterator[None]:
    _progress.restart()
    try:
        with listening(_progress):
            yield
    finally:
        _progress.clear()


def note(text: str) -> None:
    _progress.clear()
    print(text, file=sys.stderr, flush=True)


def show(result: object) -> None:
    _progress.clear()
    print(result, flush=True)


def show_json(document: Any) -> None:
    show(json.dumps(document, allow_nan=False))
