"""Plugins: files of a user's own that register parts. A job depends on the plugins whose parts it names."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from yieldlab.support import parallel, user_code
from yieldlab.support.files import PathLike

_loading: list[Path] = []
_loaded: set[Path] = set()
_files_by_part: dict[str, list[Path]] = {}


def load(path: PathLike) -> None:
    """Run a plugin, unless this process has already run it as it stands."""
    file = Path(path).expanduser().absolute()
    _loading.append(file)
    try:
        user_code.load_module(file)
    finally:
        _loading.pop()
    if file not in _loaded:
        _loaded.add(file)
        parallel.WORKER_SET_UP.append(partial(load, file))


def is_loading() -> bool:
    """Whether the code that is running was started by `load`."""
    return bool(_loading)


def note_part(name: str, defined_in: Path | None) -> None:
    """Remember which file a part of this name comes from: the plugin that registers it, or else its own."""
    file = _loading[-1] if _loading else defined_in
    if file is not None and file not in _files_by_part.setdefault(name, []):
        _files_by_part[name].append(file)


def files_behind(description: Any) -> list[Path]:
    """The source of every user's part that a description names, with the local modules that it imports."""
    if not _files_by_part:
        return []
    named = [file for text in _texts(description) for file in _files_by_part.get(text, [])]
    return list(dict.fromkeys(source for file in named for source in user_code.with_local_imports(file)))


def _texts(description: Any) -> Iterator[str]:
    if isinstance(description, str):
        yield description
    elif isinstance(description, dict | list):
        for part in description.values() if isinstance(description, dict) else description:
            yield from _texts(part)
