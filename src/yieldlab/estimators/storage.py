"""Fits as JSON."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.inference.tests import Test
from yieldlab.estimators.parameters import Estimates
from yieldlab.estimators.result import Mode, Result
from yieldlab.filters.registry import get_filter
from yieldlab.measurement import registry as measurements
from yieldlab.measurement.measurement import Measurement
from yieldlab.models.base import Model
from yieldlab.models.curve import CurveModel
from yieldlab.models.registry import origin_of, stored_model
from yieldlab.support.arrays import Array
from yieldlab.support.documents import plain, read_document, write_document
from yieldlab.support.errors import Doubt, InputError, code_of
from yieldlab.support.files import PathLike
from yieldlab.support.moved import forwarding
from yieldlab.support.registry import Origin

_AS_THEY_ARE = ("estimator", "nobs", "loglik", "converged", "errors", "diagnostics")


def results(fit: Result) -> dict[str, Any]:
    """Everything but the data and the states."""
    e = fit.estimates
    quantities = fit.quantities()
    document: dict[str, Any] = plain(
        {
            "model": fit.model.name,
            **{name: getattr(fit, name) for name in _AS_THEY_ARE},
            "warnings": fit.warnings,
            "warning_codes": list(map(code_of, fit.warnings)),
            "notes": fit.notes,
            "note_codes": list(map(code_of, fit.notes)),
            "options": {name: value for name, value in fit.options.items() if name not in measurements.SUPPLEMENTS},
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


def to_dict(fit: Result) -> dict[str, Any]:
    stated = {"statement": fit.model.statement} if fit.model.statement else {}
    # JSON does not promise the order of keys, so `names` gives that of `cov`.
    arrays = {"names": list(fit.estimates.values), "cov": plain(fit.estimates.cov), "states": plain(fit.state_values)}
    parts = {
        "settings": fit.model.settings,
        "measurement": fit.measurement and fit.measurement.to_dict(),
        "filter": fit.filter and fit.filter.to_dict(),
        "origin": fit.origin and fit.origin.to_dict(),
    }
    return {**results(fit), **stated, **arrays, **parts, **_origins(fit)}


def _origins(fit: Result) -> dict[str, Any]:
    """Where the fit's model and noise are defined, if they are the user's own."""
    noise = fit.measurement and measurements.NOISES.origin(fit.measurement.noise.name)
    found = {kind: one._asdict() for kind, one in (("model", origin_of(fit.model)), ("noise", noise)) if one}
    return {"plugins": found} if found else {}


def _parts_of_format_1(document: dict[str, Any]) -> dict[str, Any]:
    """Its curves all had white noise and the Kalman filter, with the settings in the estimator's options."""
    options = document["options"]
    exact = document["diagnostics"].get("exact", [])
    initial = "parameter" if options.get("initial") == "parameter" else "stationary"
    curve = document["states"] is not None
    measurement = {"process": "white", "noise": options.get("noise", "maturity"), "exact": exact, "surveys": None}
    kalman = {"kind": "kalman", "euler": document["estimator"] == "linearized_kalman", "initial": initial}
    parts = {"measurement": measurement if curve else None, "filter": kalman if curve else None}
    codes = {f"{kind}_codes": [""] * len(document[f"{kind}s"]) for kind in ("warning", "note")}
    return parts | codes | {"settings": {}, "origin": None}


def _coded(document: dict[str, Any], kind: str) -> list[str]:
    return [Doubt(*pair) for pair in zip(document[f"{kind}_codes"], document[f"{kind}s"], strict=True)]


def from_dict(document: dict[str, Any], panel: YieldPanel, model: Model | None = None) -> Result:
    """Undo `to_dict`. A model that is given takes the place of the stored one."""
    if "measurement" not in document:
        document = _parts_of_format_1(document) | document
    origins = {kind: Origin(**one) for kind, one in document.get("plugins", {}).items()}
    if model is None:
        model = stored_model(document.get("statement") or document["model"], origins.get("model"))
        model = model.configured(**document["settings"])
    model = model.suited(panel.maturities)
    states = _states(document, model, panel)
    stored = document["measurement"]
    measurement = stored and measurements.from_dict(stored, panel.labels, origins.get("noise"))
    return Result(
        model=model,
        panel=panel,
        estimates=_estimates(document),
        modes=[Mode(**mode) for mode in document["modes"]],
        warnings=_coded(document, "warning"),
        notes=_coded(document, "note"),
        options=document["options"] | _supplied_series(measurement),
        measurement=measurement,
        filter=document["filter"] and get_filter(**document["filter"]),
        origin=document["origin"] and YieldPanel.from_dict(document["origin"]),
        state_values=states,
        known_tests={name: Test(**test) for name, test in document["tests"].items()},
        **{name: document[name] for name in _AS_THEY_ARE},
    )


def _states(document: dict[str, Any], model: Model, panel: YieldPanel) -> Array | None:
    if document["states"] is None:
        return None
    states = np.array(document["states"], float)
    if isinstance(model, CurveModel) and states.shape != (len(panel.dates), model.factors):
        raise ValueError("the states do not match the dates and the factors")
    return states


def _estimates(document: dict[str, Any]) -> Estimates:
    def number(value: float | None) -> float:
        return math.nan if value is None else value

    names = document["names"]
    values = {name: number(document["params"][name]) for name in names}
    cov = np.array(document["cov"], float).reshape(len(names), len(names))
    derived = {name: (number(one["value"]), number(one["std_error"])) for name, one in document["derived"].items()}
    return Estimates(values, cov, derived, tuple(document["at_bound"]), tuple(document["fixed"]))


def _supplied_series(measurement: Measurement | None) -> dict[str, Any]:
    """The options that gave series besides the yields. They are stored once, with the measurement."""
    return {option: one.given for option, one in measurement.supplements.items()} if measurement else {}


def save_fit(fit: Result, path: PathLike) -> None:
    write_document(path, "fit", {**to_dict(fit), "panel": fit.panel.to_dict()})


def load(path: PathLike, model: Model | None = None) -> Result:
    """Read what `save_fit` wrote."""
    document = read_document(path, "fit")
    try:
        return from_dict(document, YieldPanel.from_dict(document["panel"]), model)
    except InputError:
        raise
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        raise InputError(f"{path} is damaged: {error!r}.") from None


__getattr__ = forwarding(__name__)
