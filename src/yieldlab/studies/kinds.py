"""Parts of a study that say which class describes them, under the key `kind`."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from pydantic import BeforeValidator

from yieldlab.errors import unknown


def by_kind(package: str, kinds: Mapping[str, str], default: str = "") -> BeforeValidator:
    """`kinds` maps each kind to 'module.Class' within `package`. Only the modules that a study uses are imported."""

    def choose(data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        kind = data.get("kind", default)
        if kind not in kinds:
            raise unknown("kind", kind, kinds)
        module, name = kinds[kind].split(".")
        return getattr(import_module(f"{package}.{module}"), name).model_validate({**data, "kind": kind})

    return BeforeValidator(choose)
