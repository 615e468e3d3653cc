"""A use's options as the keys of a study."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, Field

from yieldlab.data.recipe import Day
from yieldlab.data.terms import span_of
from yieldlab.uses.common.options import Declared


def _checked(check: Callable[[Any], object], value: Any) -> Any:
    check(value)
    return value


Term = Annotated[str, AfterValidator(partial(_checked, span_of))]  # a maturity, or a forward rate such as 5y5y
Level = Annotated[float, Field(gt=0, lt=1)]
_TYPES: dict[str, Any] = {"SPAN": str, "DATE": Day, "LIST": list[str], "RATE": float, "FILE": str}


def fields_of(options: Iterable[Declared]) -> dict[str, Any]:
    """The type and default of each option's key, as pydantic takes them."""
    fields = {}
    for name, own_type, default, option in options:
        kind = _TYPES.get(option.form, own_type)
        if option.check is not None and option.form != "FILE":
            kind = Annotated[kind, AfterValidator(partial(_checked, option.check))]
        fields[name] = (kind | None if default is None else kind, default)
    return fields


def files_of(spec: BaseModel, options: Iterable[Declared]) -> list[str]:
    """The files that a study names in these options."""
    return [getattr(spec, one.name) for one in options if one.option.form == "FILE" and getattr(spec, one.name)]


def values_of(spec: BaseModel, options: Iterable[Declared], locate: Callable[[str], Path]) -> dict[str, Any]:
    """The options as the use takes them, with each file found."""
    values = {}
    for name, _, _, option in options:
        value = getattr(spec, name)
        values[name] = locate(value) if option.form == "FILE" and value else value
    return values
