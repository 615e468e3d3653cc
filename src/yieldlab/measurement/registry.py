"""Measurements from an estimator's options, from a stored fit, and from parameters that a user states."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.data.surveys import Surveys
from yieldlab.measurement.noise.ar1 import AR1Noise
from yieldlab.measurement.noise.white import WhiteNoise
from yieldlab.measurement.series.surveys import noise_name, place
from yieldlab.models.base import Model
from yieldlab.support.errors import InputError, unknown

Measurement = WhiteNoise
PROCESSES = ("white", "ar1")
# A series with fewer forecasts than this cannot show the size of its own noise.
_FEWEST_FORECASTS = 8


def measurement_of(
    labels: tuple[str, ...], step: float, noise: str = "maturity", process: str = "white", **others: Any
) -> Measurement:
    if process not in PROCESSES:
        raise unknown("noise process", process, PROCESSES)
    return AR1Noise(labels, noise, step=step, **others) if process == "ar1" else WhiteNoise(labels, noise, **others)


def measurement_for(panel: YieldPanel, noise: str, process: str, surveys: Surveys | None) -> Measurement:
    usable = None if surveys is None else _usable(surveys, panel)
    return measurement_of(panel.labels, panel.step, noise, process, surveys=usable)


def _usable(surveys: Surveys, panel: YieldPanel) -> Surveys | None:
    if not isinstance(surveys, Surveys):
        raise InputError(f"surveys takes what read_surveys returns, not a {type(surveys).__name__}.")
    counts = (place(surveys, panel).entries >= 0).sum(axis=0)
    names = [name for name, count in zip(surveys.names, counts, strict=True) if count >= _FEWEST_FORECASTS]
    return surveys.take(np.isin(surveys.series, names)) if names else None


def unused_noise(surveys: Surveys, panel: YieldPanel) -> set[str]:
    """The noise parameters of the questions that this panel's dates have too few forecasts of."""
    usable = _usable(surveys, panel)
    return {noise_name(name) for name in surveys.names if usable is None or name not in usable.names}


def from_dict(data: Mapping[str, Any], labels: tuple[str, ...]) -> Measurement:
    others = {"exact": tuple(data["exact"]), "surveys": data["surveys"] and Surveys.from_dict(data["surveys"])}
    return measurement_of(labels, data.get("step", 0.0), data["noise"], data["process"], **others)


def stated(
    model: Model, labels: tuple[str, ...], values: Mapping[str, float], step: float
) -> tuple[Measurement, dict[str, float]]:
    """The measurement that parameters such as a simulation's truth describe, and a value for each of its own.

    `noise` stands for each yield that has no `noise_3m` or the like, and is zero if not given. `rho` makes it AR(1).
    """
    persistent = "rho" in values and "rho" not in model.names
    measurement = AR1Noise(labels, step=step) if persistent else WhiteNoise(labels)
    return measurement, {name: values.get(name, values.get("noise", 0.0)) for name in measurement.names}


def translated(values: Mapping[str, float], source: Measurement, target: Measurement) -> dict[str, float]:
    """A start for one measurement from the parameters of another. It leaves out noise of zero, which would stick."""
    pairs = sorted(zip(source.spreads(values).tolist(), target.columns, strict=False), key=lambda pair: pair[0])
    others = {name: values[name] for name in source.names if name in target.names and name not in source.deviations}
    return {name: spread for spread, name in pairs if name and spread > 0} | others


def is_noise(name: str) -> bool:
    """Whether a measurement could have a parameter of this name."""
    return name == "rho" or name.startswith(("noise", "survey_noise"))
