"""Parts of a study that say which class describes them, under the key `kind`."""

from collections.abc import Callable, Mapping
from typing import Any

from pydantic import BeforeValidator

from yieldlab.support import lazy
from yieldlab.support.errors import InputError, unknown
from yieldlab.uses import USES


def by_kind(package: str, kinds: Mapping[str, str], default: str = "", of_use: str = "") -> BeforeValidator:
    """`kinds` is a lazy registry of the classes in `package`. Only the modules that a study uses are imported.

    Every use of a fit is a kind too, if `of_use` names a function there that makes a class from it.
    """

    def find(kind: Any) -> Callable[[Any], Any]:
        if isinstance(kind, str) and kind in kinds:
            if of_use and kind in USES:
                raise InputError(f"{kind} is both a use and one of yieldlab's own kinds. Give the use another name.")
            return lazy.load(package, kinds[kind]).model_validate
        if of_use and kind in USES:
            return lazy.load(package, of_use)(USES[kind]).model_validate
        raise unknown("kind", kind, [*kinds, *(USES if of_use else ())])

    def choose(data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        kind = data.get("kind", default)
        return find(kind)({**data, "kind": kind})

    return BeforeValidator(choose)
