"""Options that several commands share are the fields of a dataclass. A command takes the dataclass."""

import inspect
from collections.abc import Callable
from dataclasses import is_dataclass
from typing import Any


def expanded(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer needs it, with each dataclass parameter replaced by its fields."""
    own = inspect.signature(command).parameters
    shared = [name for name in own if is_dataclass(own[name].annotation)]
    groups = {name: inspect.signature(own[name].annotation).parameters for name in shared}
    flat = [p.replace(kind=p.KEYWORD_ONLY) for name in own for p in groups.get(name, {name: own[name]}).values()]

    def run(**values: Any) -> None:
        made = {name: own[name].annotation(**{key: values.pop(key) for key in keys}) for name, keys in groups.items()}
        command(**made, **values)

    run.__doc__ = command.__doc__
    run.__annotations__ = {p.name: p.annotation for p in flat}
    run.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    return run
