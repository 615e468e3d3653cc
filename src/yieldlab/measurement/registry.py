"""Measurements from an estimator's options, from a stored fit, and from parameters that a user states."""

from collections.abc import Mapping
from typing import Any

from yieldlab.data.panel import YieldPanel
from yieldlab.measurement.measurement import Measurement
from yieldlab.measurement.noise.base import Noise
from yieldlab.measurement.series.base import Supplement
from yieldlab.measurement.series.long_run import LongRunSeries
from yieldlab.measurement.series.macro import MacroSeries
from yieldlab.measurement.series.surveys import SurveySeries
from yieldlab.measurement.series.yields import YieldSeries
from yieldlab.models.base import Model
from yieldlab.support.errors import InputError
from yieldlab.support.registry import Origin, Registry

NOISES = Registry.within(__package__, "noise process", {"white": "noise.white.WhiteNoise", "ar1": "noise.ar1.AR1Noise"})
# By the option of `fit` that gives each, in the order of their columns.
SUPPLEMENTS: dict[str, type[Supplement]] = {kind.option: kind for kind in (SurveySeries, LongRunSeries, MacroSeries)}


def measurement_of(
    labels: tuple[str, ...],
    step: float = 1 / 12,
    noise: str = "maturity",
    noise_process: str = "white",
    exact: tuple[str, ...] = (),
) -> Measurement:
    """The measurement of yields alone. `noise` and `noise_process` are an estimator's options of those names."""
    return Measurement(_noise(NOISES.find(noise_process), step), (YieldSeries(labels, noise, exact),))


def measurement_for(panel: YieldPanel, noise: str, noise_process: str, **series: Any) -> Measurement:
    """The measurement of a panel, with whatever it can use of the supplements in `series`."""
    measurement = measurement_of(panel.labels, panel.step, noise, noise_process)
    usable = []
    for option, kind in SUPPLEMENTS.items():
        settings = {name: series[name] for name in kind.settings if series.get(name) is not None}
        if series.get(option) is not None:
            usable.append(kind.of(series[option], panel, **settings))
        elif settings:
            raise InputError(f"{next(iter(settings))} belongs to the option {option}. Give that too, or leave it out.")
    return measurement.with_supplements([one for one in usable if one is not None]) if usable else measurement


def supplements_among(options: Mapping[str, Any]) -> list[tuple[type[Supplement], Any]]:
    """Each kind of supplement that a fit's options give, with the option's value."""
    return [(kind, options[option]) for option, kind in SUPPLEMENTS.items() if options.get(option) is not None]


def from_dict(data: Mapping[str, Any], labels: tuple[str, ...], origin: Origin | None = None) -> Measurement:
    """What `Measurement.to_dict` wrote. `origin` is that of a user's noise."""
    noise = _noise(NOISES.stored(data["process"], origin), data.get("step", 0.0))
    supplements = [kind.from_dict(entry) for kind, entry in supplements_among(data)]
    return Measurement(noise, (YieldSeries(labels, data["noise"], tuple(data["exact"])), *supplements))


def stated(
    model: Model, labels: tuple[str, ...], values: Mapping[str, float], step: float, noise: str = "maturity"
) -> tuple[Measurement, dict[str, float]]:
    """The measurement that parameters such as a simulation's truth describe, and a value for each of its own.

    `noise` stands for each yield that has no `noise_3m` or the like, and is zero if not given. The process is the first
    whose own parameters are all given, so `rho` makes it AR(1).
    """
    given = values.keys() - model.names
    process = next((name for name, kind in NOISES.items() if kind.names and given.issuperset(kind.names)), "white")
    measurement = measurement_of(labels, step, noise, process)
    return measurement, {name: values.get(name, values.get("noise", 0.0)) for name in measurement.names}


def translated(values: Mapping[str, float], source: Measurement, target: Measurement) -> dict[str, float]:
    """A start for one measurement from the parameters of another. It leaves out noise of zero, which would stick."""
    pairs = sorted(zip(source.spreads(values).tolist(), target.columns, strict=False), key=lambda pair: pair[0])
    others = {name: values[name] for name in source.noise.names if name in target.names}
    return {name: spread for spread, name in pairs if name and spread > 0} | others


def is_noise(name: str) -> bool:
    """Whether a measurement could have a parameter of this name."""
    prefixes = ("noise", *(prefix for kind in SUPPLEMENTS.values() for prefix in kind.prefixes))
    return name.startswith(prefixes) or any(name in kind.names for kind in NOISES.values())


def _noise(kind: type[Noise], step: float) -> Noise:
    """Noise that is independent over time is the same at every frequency."""
    return kind() if kind.structure == "independent" else kind(step)
