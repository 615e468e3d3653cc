"""A use's options as the keys of a study."""

from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, Field

from yieldlab.data.terms import span_of
from yieldlab.estimators.result import Result
from yieldlab.studies.fitting import FitSpec
from yieldlab.studies.recipe import Day
from yieldlab.uses.common.options import Declared


def _checked(check: Callable[[Any], object], value: Any) -> Any:
    check(value)
    return value


Term = Annotated[str, AfterValidator(partial(_checked, span_of))]  # a maturity, or a forward rate such as 5y5y
Level = Annotated[float, Field(gt=0, lt=1)]
_TYPES: dict[str, Any] = {
    "SPAN": str,
    "DATE": Day,
    "LIST": list[str],
    "RATE": float,
    "FILE": str,
    "FITS": list[FitSpec],
}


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
    files = []
    for name, _, _, option in options:
        value = getattr(spec, name)
        if option.form == "FILE" and value:
            files.append(value)
        elif option.form == "FITS" and value:
            files += [file for one in value for file in one.files()]
    return files


def values_of(
    spec: BaseModel, options: Iterable[Declared], locate: Callable[[str], Path], fit: Callable[[FitSpec], Result]
) -> dict[str, Any]:
    """The options as the use takes them, with each file and each further fit found."""
    values = {}
    for name, _, _, option in options:
        value = getattr(spec, name)
        if option.form == "FILE" and value:
            value = locate(value)
        elif option.form == "FITS" and value:
            value = {_short_name(one): fit(one) for one in value}
        values[name] = value
    return values


def _short_name(spec: FitSpec) -> str:
    """The model's label, and the estimator's only if the study states one."""
    return "_".join(spec.labels) if spec.estimator or spec.estimator_label else spec.labels[0]
