"""How observations depart from a model: which series are observed, and how their noise moves."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.measurement.noise.base import Columns, Noise, NoiseAxes
from yieldlab.measurement.noise.white import WhiteNoise
from yieldlab.measurement.series.base import Series, Supplement
from yieldlab.measurement.series.yields import YieldSeries
from yieldlab.models.curve import CurveModel, Outlook
from yieldlab.numerics.kalman import Observations
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

_SUPPLEMENT_NOISE = 0.005  # where a search starts the standard deviations of series other than yields


class Observed(NamedTuple):
    """A panel as filters take it. Its rows count the distinct maturities first, and then the outlooks."""

    maturities: Array
    outlooks: tuple[Outlook, ...]
    data: Observations


@dataclass(frozen=True)
class Measurement:
    """The first of the `series` is the yields, and the others are supplements. Their columns stand side by side."""

    noise: Noise = field(default_factory=WhiteNoise)
    series: tuple[Series, ...] = (YieldSeries(),)

    @property
    def yields(self) -> YieldSeries:
        assert isinstance(self.series[0], YieldSeries)
        return self.series[0]

    @cached_property
    def supplements(self) -> dict[str, Supplement]:
        """The series besides the yields, by their options."""
        return {one.option: one for one in self.series if isinstance(one, Supplement)}

    @cached_property
    def columns(self) -> tuple[str | None, ...]:
        """The parameter that is each column's standard deviation."""
        return tuple(name for one in self.series for name in one.columns)

    @cached_property
    def deviations(self) -> tuple[str, ...]:
        """The parameters that are standard deviations."""
        return tuple(dict.fromkeys(name for name in self.columns if name))

    @property
    def names(self) -> tuple[str, ...]:
        """All of its parameters."""
        return (*self.deviations, *self.noise.names)

    @property
    def is_white(self) -> bool:
        """Whether the noise of one date says nothing of the next."""
        return self.noise.structure == "independent"

    def check(self, name: str, value: float) -> None:
        """Refuse an impossible value, if the parameter is one of the measurement's."""
        if name in self.deviations and value < 0:
            raise InputError(f"{name} is a standard deviation and cannot be negative.")
        if name in self.noise.names:
            self.noise.check(name, value)

    def axes(self, fixed: Mapping[str, float]) -> NoiseAxes:
        return self.noise.axes(Columns(self.columns, len(self.yields.labels)), fixed)

    def spreads(self, values: Mapping[str, float]) -> Array:
        """The standard deviation of each column's noise."""
        return np.array([values[name] if name else 0.0 for name in self.columns])

    def guess(self, variances: Array) -> Array:
        """A start for a search, as `NoiseAxes.vector` gives it, from rough variances of the yields' noise."""
        others = [_SUPPLEMENT_NOISE**2] * (len(self.columns) - len(variances))
        return np.append(variances, others + self.noise.typical())

    def observe(self, panel: YieldPanel) -> Observed:
        values, rows, maturities = self.yields.observe(panel)
        outlooks: tuple[Outlook, ...] = ()
        for supplement in self.series[1:]:
            block = supplement.observe(panel)
            values = np.hstack([values, block.values])
            rows = np.hstack([rows, len(maturities) + len(outlooks) + block.rows])
            outlooks += tuple(block.readings)
        return Observed(maturities, outlooks, Observations(values, rows, np.asarray(panel.gaps, np.int64)))

    def draw(self, values: Mapping[str, float], gaps: Array, step: float, rng: np.random.Generator) -> Array:
        """The noise of every column on dates that are `gaps` steps apart."""
        noise = self.spreads(values) * rng.standard_normal((len(gaps), len(self.columns)))
        count = len(self.yields.labels)
        noise[:, :count] = self.noise.shaped(noise[:, :count], values, gaps * step)
        return np.asarray(noise)

    def drawn(self, model: CurveModel, params: Array, states: Array, panel: YieldPanel, noise: Array) -> Self:
        """The measurement of a simulated panel: each supplement holds the model's values, plus its part of `noise`."""
        if not self.supplements:
            return self
        ends = np.cumsum([len(one.columns) for one in self.series])
        pieces = zip(self.supplements.values(), np.split(noise, ends[:-1], axis=1)[1:], strict=True)
        return self.with_supplements([one.drawn(model, params, states, panel, own) for one, own in pieces])

    def with_supplements(self, supplements: list[Supplement]) -> Self:
        return replace(self, series=(self.yields, *supplements))

    def to_dict(self) -> dict[str, Any]:
        entries = {key: value for one in self.series for key, value in one.to_dict().items()}
        return {"process": self.noise.name} | entries | ({} if self.is_white else {"step": self.noise.step})
