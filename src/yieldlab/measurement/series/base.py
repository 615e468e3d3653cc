"""What a series must say about itself: its columns, its rows of loadings, its draws and its JSON."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple, Self

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array

if TYPE_CHECKING:
    from yieldlab.measurement.series.described import SeriesFiles


class Block(NamedTuple):
    """A series on a panel's dates."""

    values: Array  # (T, columns), with NaN where nothing is observed
    rows: Array  # (T, columns): which of the `readings` each value is a noisy observation of
    readings: Any  # a sequence of what the model must give a row of loadings for: maturities, or outlooks


class Series(ABC):
    """Some of the columns that a filter observes."""

    @property
    @abstractmethod
    def columns(self) -> tuple[str | None, ...]:
        """The parameter that is the standard deviation of each column's noise, or None if it has none."""

    @abstractmethod
    def observe(self, panel: YieldPanel) -> Block: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Its entries in a saved fit's `measurement`."""


class Supplement(Series):
    """A series besides the yields, which the user gives by an option of `fit`."""

    option: ClassVar[str]
    renewable: ClassVar[bool] = True  # whether `apply` takes newer values of it
    settings: ClassVar[tuple[str, ...]] = ()  # further options of `fit`, which `of` takes as keywords
    prefixes: ClassVar[tuple[str, ...]] = ()  # with which the names of its parameters begin

    @property
    def rho(self) -> str | None:
        """If its noise persists, the parameter that is the share left after a month."""
        return None

    @property
    def held(self) -> dict[str, float]:
        """Those of its parameters that are given, and not estimated."""
        return {}

    def simpler(self) -> Self | None:
        """What stands for this series in the first stage of a search, which a climb then completes."""
        return self

    def adapted(self, model: CurveModel) -> CurveModel:
        """The model with whatever it needs to give this series' rows."""
        return model

    def unadapted(self, model: CurveModel) -> CurveModel:
        """The inverse of `adapted`."""
        return model

    def start(self, model: CurveModel) -> dict[str, float]:
        """Starting values for the parameters that `adapted` added to the model."""
        return {}

    def exclusions(self, model: CurveModel) -> list[str]:
        """The parameters that are all zero if this series does not help to forecast the yields."""
        return []

    def factor_values(self, panel: YieldPanel) -> Array:
        """Its columns that are factors themselves, with any gaps filled in: (T, columns)."""
        return np.zeros((len(panel.dates), 0))

    @classmethod
    def dated(cls, given: Any, panel: YieldPanel) -> Any:
        """The option's value in a form that means the same for every other window of the data."""
        return given

    @classmethod
    @abstractmethod
    def of(cls, given: Any, panel: YieldPanel, **settings: Any) -> Self | None:
        """The part of the option's value that this panel can use, if there is any."""

    @classmethod
    @abstractmethod
    def from_dict(cls, data: Any) -> Self:
        """From its entry in a saved fit."""

    @classmethod
    def files(cls, described: Any) -> list[str]:
        """The files that the option names in a study."""
        return cls.named(described).files

    @classmethod
    def named(cls, described: Any) -> "SeriesFiles":
        """The option as a study usually states it: files, and perhaps some of their series."""
        from yieldlab.measurement.series.described import SeriesFiles

        return SeriesFiles.of(described, cls.option)

    @classmethod
    @abstractmethod
    def read(cls, described: Any, locate: Callable[[str], Path]) -> Any:
        """The option's value, from what a study says."""

    @property
    @abstractmethod
    def given(self) -> Any:
        """A value of the option that gives this series again."""

    @abstractmethod
    def drawn(self, model: CurveModel, params: Array, states: Array, panel: YieldPanel, noise: Array) -> Self:
        """The series with the model's values at these `states` (T, K), plus `noise` (T, columns)."""

    @abstractmethod
    def carried(self, panel: YieldPanel, sample: YieldPanel, factors: int, newer: Any) -> tuple[Self, list[str]]:
        """The series for a fit of `sample` that is applied to `panel`, and notes. `newer` is a value of the option."""

    @classmethod
    def unused(cls, given: Any, panel: YieldPanel) -> set[str]:
        """Parameters that the option's value would have on another panel, but not on this one."""
        return set()

    @classmethod
    def account(
        cls, given: Any, used: Self | None, panel: YieldPanel, values: Mapping[str, float]
    ) -> tuple[list[str], list[str]]:
        """A fit's notes and warnings on this series. `used` is what `of` made of it."""
        return [], []

    def doubts_about_bands(self) -> list[str]:
        """Warnings for the bands of term premia."""
        return []
