"""What a fit is used for. Each file here is one use, and is named as a study's analysis and figure call it.

A use's command, its analysis and its kind of figure are all made from its class, so a new file needs no other entry.
"""

import ast
import pkgutil
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from yieldlab.support.registry import Registry

_OURS = [module.name for module in pkgutil.iter_modules(__path__) if not module.ispkg]


def _load(name: str) -> Any:
    """The class in this package's file of that name."""
    members = vars(import_module(f"{__name__}.{name}")).values()
    return next(one for one in members if isinstance(one, type) and getattr(one, "name", None) == name)


USES = Registry("use", {name: partial(_load, name) for name in _OURS})


def summary_of(name: str) -> str:
    """The first line of a use's description. Ours is read from its file, so that a list of commands appears at once."""
    if name not in _OURS:
        return str(USES[name].summary())
    tree = ast.parse(Path(__file__).with_name(f"{name}.py").read_bytes())
    classes = (node for node in tree.body if isinstance(node, ast.ClassDef))
    use = next(node for node in classes if "Use" in map(ast.unparse, node.bases))
    return str(ast.get_docstring(use)).splitlines()[0]
