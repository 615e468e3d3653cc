"""Noise that is independent over time and across maturities. Other measurements build on it."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.data.surveys import Surveys
from yieldlab.measurement.series import surveys as surveyed
from yieldlab.models.base import Axis
from yieldlab.models.curve import Outlook
from yieldlab.numerics.kalman import Observations
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown

NOISE_KINDS = ("maturity", "common")
# Variances and not standard deviations, so that zero can be reached.
_VARIANCE_AXIS = Axis(0.0, 1.0)


class Observed(NamedTuple):
    """A panel as filters take it. Its rows count the distinct maturities first, and then the outlooks."""

    maturities: Array
    outlooks: tuple[Outlook, ...]
    data: Observations


@dataclass(frozen=True)
class WhiteNoise:
    """The columns are the yields with these `labels`, and then the series of any `surveys`."""

    labels: tuple[str, ...] = ()
    noise: str = "maturity"
    exact: tuple[str, ...] = ()  # the labels of yields that have no noise
    surveys: Surveys | None = None

    process: ClassVar[str] = "white"

    def __post_init__(self) -> None:
        if self.noise not in NOISE_KINDS:
            raise unknown("kind of noise", self.noise, NOISE_KINDS)

    @cached_property
    def columns(self) -> tuple[str | None, ...]:
        """The parameter that is each column's standard deviation."""
        names = ["noise" if self.noise == "common" else f"noise_{label}" for label in self.labels]
        own = [None if label in self.exact else name for label, name in zip(self.labels, names, strict=True)]
        return (*own, *map(surveyed.noise_name, self.surveys.names if self.surveys else ()))

    @cached_property
    def deviations(self) -> tuple[str, ...]:
        """The parameters that are standard deviations."""
        return tuple(dict.fromkeys(name for name in self.columns if name))

    @property
    def names(self) -> tuple[str, ...]:
        return self.deviations

    def check(self, name: str, value: float) -> None:
        if name in self.deviations and value < 0:
            raise InputError(f"{name} is a standard deviation and cannot be negative.")

    def axes(self, fixed: Mapping[str, float]) -> "NoiseAxes":
        return NoiseAxes(self, fixed)

    def spreads(self, values: Mapping[str, float]) -> Array:
        """The standard deviation of each column's noise."""
        return np.array([values[name] if name else 0.0 for name in self.columns])

    def persistence(self, values: Mapping[str, float], years: Array) -> Array:
        """The share of a yield's noise that is expected to remain after so long."""
        return np.zeros(np.shape(years))

    def keeping(self, share: float, years: float) -> dict[str, float]:
        """The parameters at which `persistence` is this share after so long. White noise has none."""
        return {}

    def guess(self, variances: Array) -> Array:
        """A start for a search, as `NoiseAxes.vector` gives it, from rough variances of the yields' noise."""
        return np.append(variances, np.full(len(self.columns) - len(variances), 0.005**2))

    def observe(self, panel: YieldPanel) -> Observed:
        values, gaps = np.ascontiguousarray(panel.yields, float), np.asarray(panel.gaps, np.int64)
        if panel.maturity_by_date is None:
            maturities = np.array(panel.maturities, float)
            rows = np.empty(values.shape, np.int64)
            rows[:] = np.arange(len(maturities))
        else:
            maturities, rows = np.unique(terms_by_date(panel), return_inverse=True)
            rows = rows.reshape(values.shape)
        if self.surveys is None:
            return Observed(maturities, (), Observations(values, rows, gaps))
        outlooks, entries, kinds = surveyed.place(self.surveys, panel)
        values = np.hstack([values, np.append(self.surveys.values, np.nan)[entries]])
        return Observed(maturities, outlooks, Observations(values, np.hstack([rows, len(maturities) + kinds]), gaps))

    def draw(self, values: Mapping[str, float], gaps: Array, step: float, rng: np.random.Generator) -> Array:
        """The noise of every column on dates that are `gaps` steps apart."""
        return np.asarray(self.spreads(values) * rng.standard_normal((len(gaps), len(self.columns))))

    def with_forecasts(self, panel: YieldPanel, forecasts: Array) -> Self:
        """The same measurement with other answers to the surveys, given by date and series."""
        if self.surveys is None:
            return self
        entries, values = surveyed.place(self.surveys, panel).entries, self.surveys.values.copy()
        values[entries[entries >= 0]] = forecasts[entries >= 0]
        return replace(self, surveys=replace(self.surveys, values=values))

    def to_dict(self) -> dict[str, Any]:
        surveys = self.surveys and self.surveys.to_dict()
        return {"process": self.process, "noise": self.noise, "exact": list(self.exact), "surveys": surveys}


class NoiseAxes:
    """A measurement's part of the point that an optimiser moves: here, the variances that are not fixed."""

    def __init__(self, measurement: WhiteNoise, fixed: Mapping[str, float]) -> None:
        self.measurement, self.fixed = measurement, fixed
        self.free_names = [name for name in measurement.deviations if name not in fixed]
        self.axes = [_VARIANCE_AXIS] * len(self.free_names)
        # For each column, the place of its variance in the point; −1 if that is fixed.
        places = [self.free_names.index(name) if name in self.free_names else -1 for name in measurement.columns]
        self.places = np.array(places, np.int64)
        self._shares = (self.places[:, None] == np.arange(len(self.free_names))).astype(float)
        self._pooling = (self._shares / self._shares.sum(axis=0)).T
        self._held = np.array([fixed.get(name or "", 0.0) ** 2 for name in measurement.columns])
        self._unit = np.eye(len(self.free_names))
        self._all_free = bool((self.places >= 0).all())

    def vector(self, point: Array) -> Array:
        """What a filter reads: each column's variance, and then whatever else the measurement has."""
        return np.asarray(point[self.places] if self._all_free else self._held + self._shares @ point)

    def slopes(self, point: Array) -> Array:
        """The derivatives of `vector`, with a column for each coordinate."""
        return self._shares

    def point(self, vector: Array) -> Array:
        return np.asarray(self._pooling @ vector)

    def vector_of(self, values: Mapping[str, float], otherwise: float) -> Array:
        """`vector` for named parameters. A standard deviation that is not named is `otherwise`."""
        return np.array([values.get(name, otherwise) if name else 0.0 for name in self.measurement.columns]) ** 2

    def named(self, point: Array) -> dict[str, float]:
        pairs = zip(self.measurement.columns, self.vector(point).tolist(), strict=False)
        return {name: variance**0.5 for name, variance in pairs if name}

    def jacobian(self, point: Array) -> Array:
        """The derivatives of the free named parameters, one row each."""
        return np.asarray(self._unit / np.sqrt(4 * np.maximum(point, 1e-300)))


def terms_by_date(panel: YieldPanel) -> Array:
    """The maturity of each observation."""
    if panel.maturity_by_date is None:
        return np.broadcast_to(panel.maturities, panel.yields.shape)
    return np.where(np.isnan(panel.maturity_by_date), panel.maturities, panel.maturity_by_date)
