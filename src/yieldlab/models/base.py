"""What a model must say about itself. A model knows its formulas, and nothing of data or optimisers.

Parameters are arrays in the order of `names`. Formulas accept leading axes and complex values, which is how they are
differentiated: keep them free of `abs`, `max` and the like.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError
from yieldlab.support.moved import forwarding


class Axis(NamedTuple):
    """One coordinate of the space that optimisers move in."""

    lower: float = -np.inf
    upper: float = np.inf
    reach: float = np.inf  # the longest single move


class LogAxis(Axis):
    """A coordinate that is the logarithm of something positive."""


def log_axis(lower: float, upper: float) -> Axis:
    return LogAxis(float(np.log(lower)), float(np.log(upper)), 2.0)


class Scale(NamedTuple):
    """The rough size of a market's rates, for drawing starting values."""

    level: float  # mean
    lowest: float
    volatility: float  # of changes, per √year
    step: float  # the sampling interval


class Model(ABC):
    name: str
    title: str
    names: tuple[str, ...]
    positive: frozenset[str] = frozenset()
    default_estimator = "kalman"
    chooses_its_data = False  # whether its estimator picks the maturities and the frequency itself
    terse = False  # whether its parameters are so many that summaries show only `derived`
    premium_note = ""  # how its term premium departs from the usual definition
    statement: dict[str, Any] | None = None  # of a model that a user stated: enough to make it again
    options: tuple[str, ...] = ()  # the keywords of `fit` that `configured` takes
    settings: dict[str, Any] = {}  # in JSON types: what `configured` needs to make this model again from its name
    # Coordinates in which the likelihood is closer to quadratic than in the named parameters.
    # When axis i is at a bound, parameter i is reported as being so.
    axes: tuple[Axis, ...]

    def __repr__(self) -> str:
        return self.name

    @abstractmethod
    def to_axes(self, params: Array) -> Array: ...

    @abstractmethod
    def from_axes(self, point: Array) -> Array: ...

    def suited(self, maturities: Array) -> Self:
        """The model as it is fitted to these yields: its factors may be defined by them."""
        return self

    def configured(self, **settings: Any) -> Self:
        return self

    def derived(self, params: Array) -> dict[str, Any]:
        """Functions of the parameters that are reported with delta-method errors."""
        return {}

    def notes(self, params: Array, years: float) -> list[str]:
        """What a reader should know about these estimates from a sample of that many years."""
        return []

    def vanishing(self, params: Array) -> list[str]:
        """Parameters that are at the edge of their range for all purposes, although their own axis is not."""
        return []

    def vector(self, params: Mapping[str, float]) -> Array:
        """The model's own parameters in order, out of a mapping that may hold others, such as noise."""
        if missing := [name for name in self.names if name not in params]:
            raise InputError(f"{self.name} also needs a value for {', '.join(missing)}.")
        return np.array([params[name] for name in self.names], float)


__getattr__ = forwarding(__name__)
