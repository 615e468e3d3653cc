"""What a series must say about itself: its columns, its rows of loadings, its draws and its JSON."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

from yieldlab.data.panel import YieldPanel
from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array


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
    prefix: ClassVar[str]  # with which the names of its parameters begin

    @classmethod
    @abstractmethod
    def of(cls, given: Any, panel: YieldPanel) -> Self | None:
        """The part of the option's value that this panel can use, if there is any."""

    @classmethod
    @abstractmethod
    def from_dict(cls, data: Any) -> Self:
        """From its entry in a saved fit."""

    @classmethod
    @abstractmethod
    def files(cls, described: Any) -> list[str]:
        """The files that the option names in a study."""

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
