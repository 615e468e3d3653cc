"""Fits as JSON."""

import json
import math
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from yieldlab import __version__
from yieldlab.data.panel import YieldPanel
from yieldlab.errors import InputError
from yieldlab.estimators.parameters import Estimates
from yieldlab.estimators.result import Fit, Mode
from yieldlab.files import PathLike, write_text
from yieldlab.inference.tests import Test
from yieldlab.models.base import Model
from yieldlab.models.registry import get_model

FORMAT = 1
_AS_THEY_ARE = ("estimator", "nobs", "loglik", "converged", "errors", "warnings", "notes", "options", "diagnostics")


def plain(value: Any) -> Any:
    """Strict JSON types, with null for NaN and infinity."""
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def results(fit: Fit) -> dict[str, Any]:
    """Everything but the data and the states."""
    e, quantities = fit.estimates, fit.quantities()
    document: dict[str, Any] = plain(
        {
            "model": fit.model.name,
            **{name: getattr(fit, name) for name in _AS_THEY_ARE},
            "params": e.values,
            "std_errors": {name: quantities[name][1] for name in e.values},
            "derived": {name: {"value": value, "std_error": se} for name, (value, se) in e.derived.items()},
            "at_bound": e.at_bound,
            "fixed": e.fixed,
            "tests": {name: asdict(test) for name, test in fit.tests.items()},
            "modes": [mode._asdict() for mode in fit.modes],
        }
    )
    return document


def to_dict(fit: Fit) -> dict[str, Any]:
    stated = {"statement": fit.model.statement} if fit.model.statement else {}
    # JSON does not promise the order of keys, so `names` gives that of `cov`.
    arrays = {"names": list(fit.estimates.values), "cov": plain(fit.estimates.cov), "states": plain(fit._states)}
    return {**results(fit), **stated, **arrays}


def from_dict(document: dict[str, Any], panel: YieldPanel, model: Model | None = None) -> Fit:
    def number(value: float | None) -> float:
        return math.nan if value is None else value

    names = document["names"]
    estimates = Estimates(
        {name: number(document["params"][name]) for name in names},
        np.array(document["cov"], float).reshape(len(names), len(names)),
        {name: (number(d["value"]), number(d["std_error"])) for name, d in document["derived"].items()},
        tuple(document["at_bound"]),
        tuple(document["fixed"]),
    )
    return Fit(
        model=(model or get_model(document.get("statement") or document["model"])).suited(panel.maturities),
        panel=panel,
        estimates=estimates,
        modes=[Mode(**mode) for mode in document["modes"]],
        _states=None if document["states"] is None else np.array(document["states"], float),
        _tests={name: Test(**test) for name, test in document["tests"].items()},
        **{name: document[name] for name in _AS_THEY_ARE},
    )


def write_document(path: PathLike, kind: str, content: dict[str, Any]) -> None:
    header = {"yieldlab": kind, "format": FORMAT, "version": __version__}
    write_text(path, json.dumps(header | content, allow_nan=False, ensure_ascii=False) + "\n")


def read_document(path: PathLike, kind: str) -> dict[str, Any]:
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"Could not read {path}: {error.strerror}.") from None
    except ValueError as error:
        raise InputError(f"{path} is damaged or is not JSON ({error}).") from None
    if (
        not isinstance(document, dict)
        or document.get("yieldlab") != kind
        or not isinstance(document.get("format"), int)
    ):
        raise InputError(f"{path} is not a saved yieldlab {kind}.")
    if document["format"] > FORMAT:
        raise InputError(f"{path} has format {document['format']}, from a later yieldlab. Upgrade to read it.")
    return document


def save_fit(fit: Fit, path: PathLike) -> None:
    write_document(path, "fit", {**to_dict(fit), "panel": fit.panel.to_dict()})


def load_fit(path: PathLike, model: Model | None = None) -> Fit:
    """Read what `Fit.save` wrote. A model that is a Python class of your own is not stored: pass it again."""
    document = read_document(path, "fit")
    try:
        return from_dict(document, YieldPanel.from_dict(document["panel"]), model)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {error!r}.") from None
