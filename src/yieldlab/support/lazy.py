"""Registries whose entries are imported on first use, so that a command pays only for what it needs."""

from functools import partial
from importlib import import_module
from typing import Any

# "module.name" within the registry's package, alone or with keywords that are given in advance.
Entry = str | tuple[str, dict[str, Any]]


def load(package: str, entry: Entry) -> Any:
    target, keywords = (entry, {}) if isinstance(entry, str) else entry
    module, _, name = target.rpartition(".")
    found = getattr(import_module(f"{package}.{module}"), name)
    return partial(found, **keywords) if keywords else found
