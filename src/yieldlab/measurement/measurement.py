"""How observations depart from a model: which series are observed, and how their noise moves."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.measurement.noise.ar1 import AR1Noise
from yieldlab.measurement.noise.base import Columns, Noise, NoiseAxes
from yieldlab.measurement.noise.lasting import TYPICAL_RHO, LastingAxes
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
        return (*self.deviations, *self.noise.names, *self.persistent)

    @cached_property
    def persistent(self) -> tuple[str, ...]:
        """The ρ of each supplement whose noise persists."""
        return tuple(one.rho for one in self.supplements.values() if one.rho)

    @property
    def held(self) -> dict[str, float]:
        """The parameters that its series give, and that are not estimated."""
        return {name: value for one in self.supplements.values() for name, value in one.held.items()}

    @property
    def is_white(self) -> bool:
        """Whether the yields' noise on one date says nothing of the next."""
        return self.noise.structure == "independent"

    def check(self, name: str, value: float) -> None:
        """Refuse an impossible value, if the parameter is one of the measurement's."""
        if name in self.deviations and value < 0:
            raise InputError(f"{name} is a standard deviation and cannot be negative.")
        if name in self.noise.names:
            self.noise.check(name, value)
        if name in self.persistent and not 0 < value < 1:
            raise InputError(f"{name} is the share of an error that is left after a month, and lies between 0 and 1.")

    def axes(self, fixed: Mapping[str, float]) -> NoiseAxes:
        axes = self.noise.axes(Columns(self.columns, len(self.yields.labels)), fixed)
        if not self.persistent:
            return axes
        return LastingAxes(axes, self.persistent)

    def lags(self, step: float) -> tuple[Array, Array]:
        """By column: how many of its ρ's steps one `step` is, and how far that ρ stands from the end of the vector."""
        count = len(self.yields.labels)
        ratios = [0.0 if self.is_white else step / self.noise.step] * count
        owners = [0] * count
        backwards = [*self.persistent, *([] if self.is_white else ["the yields'"])][::-1]
        for one in self.supplements.values():
            ratios += [12 * step if one.rho else 0.0] * len(one.columns)
            owners += [backwards.index(one.rho) if one.rho else 0] * len(one.columns)
        return np.array(ratios), np.array(owners, np.int64)

    def spreads(self, values: Mapping[str, float]) -> Array:
        """The standard deviation of each column's noise."""
        return np.array([values[name] if name else 0.0 for name in self.columns])

    def guess(self, variances: Array) -> Array:
        """A start for a search, as `NoiseAxes.vector` gives it, from rough variances of the yields' noise."""
        others = [_SUPPLEMENT_NOISE**2] * (len(self.columns) - len(variances))
        return np.append(variances, others + [TYPICAL_RHO] * len(self.persistent) + self.noise.typical())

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
        for one in self.supplements.values():
            own = slice(count, count + len(one.columns))
            count = own.stop
            if one.rho:
                noise[:, own] = AR1Noise().shaped(noise[:, own], {"rho": values[one.rho]}, gaps * step)
        return np.asarray(noise)

    def drawn(self, model: CurveModel, params: Array, states: Array, panel: YieldPanel, noise: Array) -> Self:
        """The measurement of a simulated panel: each supplement holds the model's values, plus its part of `noise`."""
        if not self.supplements:
            return self
        ends = np.cumsum([len(one.columns) for one in self.series])
        pieces = zip(self.supplements.values(), np.split(noise, ends[:-1], axis=1)[1:], strict=True)
        return self.with_supplements([one.drawn(model, params, states, panel, own) for one, own in pieces])

    def adapted(self, model: CurveModel) -> CurveModel:
        """The model with whatever it needs to give every series' rows."""
        for one in self.supplements.values():
            model = one.adapted(model)
        return model

    def simpler(self) -> Self:
        """The measurement for the first stage of a search. It is this one, unless a supplement has a simpler form."""
        own = list(self.supplements.values())
        simpler = [one.simpler() for one in own]
        return self if simpler == own else self.with_supplements([one for one in simpler if one is not None])

    def with_supplements(self, supplements: list[Supplement]) -> Self:
        return replace(self, series=(self.yields, *supplements))

    def to_dict(self) -> dict[str, Any]:
        entries = {key: value for one in self.series for key, value in one.to_dict().items()}
        return {"process": self.noise.name} | entries | ({} if self.is_white else {"step": self.noise.step})
