"""Parts by name. Models, estimators, noises and uses each have a `Registry`, which holds ours and the user's alike."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from yieldlab.support import lazy, parallel, plugins
from yieldlab.support.errors import InputError, unknown

Loader = Callable[[], Any]


class Origin(NamedTuple):
    """Where a part is defined. A saved fit keeps this, to say what is missing when it cannot be loaded."""

    definition: str  # the name of the class or function
    file: str  # that of the plugin or module, without its folder; empty for code that was typed at a prompt

    @classmethod
    def of(cls, part: Any) -> "Origin":
        file = source_file(part)
        return cls(_definition(part).__qualname__, file.name if file else "")


class Registry(Mapping[str, Any]):
    """The parts of one kind. Ours are imported on first use, so that a command pays only for what it needs."""

    def __init__(self, kind: str, loaders: Mapping[str, Loader]) -> None:
        self.kind = kind
        self._loaders = dict(loaders)
        self._parts: dict[str, Any] = {}
        self._users: dict[str, Any] = {}

    @classmethod
    def within(cls, package: str, kind: str, entries: Mapping[str, lazy.Entry]) -> "Registry":
        """A registry of parts that the modules of a package define."""
        return cls(kind, {name: partial(lazy.load, package, entry) for name, entry in entries.items()})

    def __iter__(self) -> Iterator[str]:
        return iter([*self._loaders, *self._users])

    def __len__(self) -> int:
        return len(self._loaders) + len(self._users)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and (name in self._loaders or name in self._users)

    def __getitem__(self, name: str) -> Any:
        if name in self._users:
            return self._users[name]
        if name not in self._parts:
            self._parts[name] = self._loaders[name]()
        return self._parts[name]

    def find(self, name: Any) -> Any:
        """The part of this name, or an error that suggests the nearest."""
        if name not in self:
            raise unknown(self.kind, name, self)
        return self[name]

    def add(self, name: str, part: Any) -> None:
        """Register a user's part. Running its definition again, as in a notebook, replaces it."""
        is_redefined = name in self._users and Origin.of(self._users[name]).definition == Origin.of(part).definition
        if name in self and not is_redefined:
            raise InputError(
                f"There is already a {self.kind} called {name}. Give {Origin.of(part).definition} a name of its own."
            )
        self._users[name] = part
        plugins.note_part(name, source_file(part))

    def remove(self, name: str) -> None:
        """Forget a user's part."""
        del self._users[name]

    def origin(self, name: str) -> Origin | None:
        """Where a user's part of this name is defined. Ours have no need of that."""
        return Origin.of(self._users[name]) if name in self._users else None

    def stored(self, name: str, origin: Origin | None) -> Any:
        """The part that a saved fit names. It must be registered already, since loading a fit imports no code."""
        if origin is None:
            return self.find(name)
        registered = self.origin(name)
        if registered is not None and registered.definition == origin.definition:
            return self[name]
        where = f"the plugin {origin.file}" if origin.file else "your own code"
        command = f"or pass --plugin {origin.file}" if origin.file else "under a name of its own"
        raise InputError(
            f"This fit needs the {self.kind} {name}, which is {origin.definition} in {where}. Register that first with "
            f"yieldlab.register, {command}."
        )


def in_fresh_workers(step: Callable[[], object]) -> None:
    """Have each worker process repeat a registration, unless loading a plugin there will do so."""
    if not plugins.is_loading():
        parallel.WORKER_SET_UP.append(step)


def source_file(part: Any) -> Path | None:
    """The file that defines a class, a function or an object's class."""
    try:
        name = inspect.getsourcefile(_definition(part))
    except (TypeError, OSError):
        return None
    return Path(name) if name and Path(name).is_file() else None


def _definition(part: Any) -> Any:
    part = getattr(part, "func", part)
    return part if inspect.isclass(part) or inspect.isfunction(part) else type(part)
