"""Further fits that a use takes as an option, in each of the ways in which a user may give them."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators import storage
from yieldlab.estimators.registry import estimate
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.support.errors import InputError


def named_fits(given: Any, beside: Result) -> dict[str, Result]:
    """From one fit, a list of them, or a mapping from names of the user's own.

    Each is a fit, the file of a saved one, or a model, which is then fitted with its defaults to the panel of the
    fit that they stand `beside`.
    """
    panel = beside.panel
    if given is None:
        return {}
    if isinstance(given, Mapping):
        return {str(name): _as_fit(one, panel) for name, one in given.items()}
    is_several = isinstance(given, Iterable) and not isinstance(given, str)
    fits = [_as_fit(one, panel) for one in (given if is_several else [given])]
    return dict(zip(_names(fits, beside), fits, strict=True))


def _as_fit(given: object, panel: YieldPanel) -> Result:
    if isinstance(given, Result):
        return given
    if not isinstance(given, str | os.PathLike | Model):
        raise InputError(f"Give a fit, the file of a saved fit or the name of a model, not a {type(given).__name__}.")
    if not isinstance(given, Model) and str(given).lower().endswith(".json"):
        return storage.load(given)
    return estimate(panel, given)


def _names(fits: list[Result], beside: Result) -> list[str]:
    """The models' names. Where those repeat the estimator is added, and then a number."""
    models = [fit.model.name for fit in (beside, *fits)]
    names = [
        f"{fit.model.name}_{fit.estimator}" if models.count(fit.model.name) > 1 else fit.model.name for fit in fits
    ]
    return [f"{name}_{names[: at + 1].count(name)}" if names.count(name) > 1 else name for at, name in enumerate(names)]
