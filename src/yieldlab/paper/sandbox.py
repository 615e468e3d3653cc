"""The Jinja2 environment for every template that comes with a study, which may be someone else's."""

from types import ModuleType
from typing import Any

import jinja2
from jinja2.sandbox import SandboxedEnvironment

_PLAIN = (str, int, float, list, tuple, dict, set, range)
# The methods that a template may use on other objects. Each only looks something up, or sums it up.
_LOOK_UPS = frozenset(
    {"cell", "cited", "fit", "label", "n", "quantities", "restricted", "sample", "select", "value", "warned"}
    | {"get", "iloc", "item", "items", "loc", "max", "mean", "median", "min", "round", "std", "sum", "tidy", "tolist"}
)


class Sandbox(SandboxedEnvironment):
    """Jinja2's sandbox, which also hides every method that is not known to be a look-up.

    Jinja2's own allows any public method, and those of a path or an array can read and write files.
    """

    def __init__(self, **options: Any) -> None:
        super().__init__(undefined=jinja2.StrictUndefined, **options)

    def is_safe_attribute(self, obj: Any, attr: str, value: Any) -> bool:
        if isinstance(value, ModuleType) or not super().is_safe_attribute(obj, attr, value):
            return False
        if not callable(value) or attr in _LOOK_UPS or type(obj).__module__.startswith("jinja2."):
            return True
        return any(isinstance(obj, kind) and hasattr(kind, attr) for kind in _PLAIN)
