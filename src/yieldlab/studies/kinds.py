"""Parts of a study that say which class describes them, under the key `kind`."""

from collections.abc import Mapping
from typing import Any

from pydantic import BeforeValidator

from yieldlab.support import lazy
from yieldlab.support.errors import unknown


def by_kind(package: str, kinds: Mapping[str, str], default: str = "") -> BeforeValidator:
    """`kinds` is a lazy registry of the classes in `package`. Only the modules that a study uses are imported."""

    def choose(data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        kind = data.get("kind", default)
        if kind not in kinds:
            raise unknown("kind", kind, kinds)
        return lazy.load(package, kinds[kind]).model_validate({**data, "kind": kind})

    return BeforeValidator(choose)
