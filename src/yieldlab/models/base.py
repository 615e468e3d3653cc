"""What a model must say about itself. A model knows its formulas, and nothing of data or optimisers.

Parameters are arrays in the order of `names`. Formulas accept leading axes and complex values, which is how they are
differentiated: keep them free of `abs`, `max` and the like.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import Any, NamedTuple, Self

import numpy as np

from yieldlab.arrays import Array
from yieldlab.errors import InputError
from yieldlab.numerics.statespace import StateSpace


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
    statement: dict[str, Any] | None = None  # of a model that a user stated: enough to make it again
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


class AffineModel(Model):
    """A model whose yields are affine in its factors."""

    factors: int
    floor: Array  # of each factor: 0 or −inf
    lowest_rate = -np.inf  # that the model can produce
    search_effort = 1.0  # the share of the usual number of starts that its likelihood calls for
    linear = True  # whether the physical drift is affine, so that exact moments are known

    @abstractmethod
    def state_space(self, params: Array, maturities: Array, step: float) -> StateSpace:
        """Loadings, exact conditional moments and the stationary start, for complex `params` of shape (B, p)."""

    @abstractmethod
    def speeds(self, params: Array) -> Array:
        """Each factor's mean reversion under the physical measure."""

    @abstractmethod
    def simulate(
        self, params: Array, dates: int, step: float, rng: np.random.Generator, start: Array | None = None
    ) -> Array:
        """Factors at the `dates` dates after `start`, which defaults to a draw from the stationary law."""

    @abstractmethod
    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        """Plausible parameters, at random: a start for the global search."""

    def nested(self) -> "AffineModel | None":
        """The next smaller model, whose maxima the search grows with `extend`."""
        return None

    def extend(self, smaller: Array, scale: Scale, rng: np.random.Generator | None) -> Array:
        """The nested model's parameters plus something drawn at random; without `rng`, plus next to nothing."""
        raise NotImplementedError

    def shake(self, params: Array, scale: Scale, rng: np.random.Generator) -> Array:
        """A start near a maximum that may lead to a different one."""
        here, elsewhere = self.to_axes(params), self.to_axes(self.draw(scale, rng))
        return self.from_axes(np.where(rng.random(len(here)) < 0.3, elsewhere, here))

    def ordered(self, params: Array) -> Array:
        """The same model with its factors numbered by falling mean reversion."""
        return params

    def autocovariances(self, params: Array, space: StateSpace, step: float, lags: int) -> Array:
        """Cov(x(t), x(t − lag)) under the stationary law, as (B, lags + 1, K, K), given the `state_space`."""
        covs = [space.cov]
        for _ in range(lags):
            covs.append(space.transition @ covs[-1])
        return np.stack(covs, axis=1)

    def restrictions(self, params: Array, maturities: Array) -> int | None:
        """How many restrictions bind the intercepts and loadings; None to count as Duan and Simonato do."""
        return None

    def system(self, params: Array, maturities: Array, step: float = 1.0) -> StateSpace:
        """`state_space` at one real parameter vector, as real arrays."""
        return self.state_space(np.asarray(params, complex)[None], np.asarray(maturities, float), step).real()

    def yields(self, params: Array, states: Array, maturities: Array) -> Array:
        """Zero-coupon yields: dates by maturities."""
        space = self.system(params, maturities)
        return np.asarray(space.intercept + states @ space.loadings.T)

    def notes(self, params: Array, years: float) -> list[str]:
        notes = []
        for number, speed in enumerate(self.speeds(params), 1):
            # Unit-root asymptotics take over when fewer than about two half-lives fit in the sample.
            if speed * years < 2 * np.log(2):
                life = f"{np.log(2) / speed:.0f} years" if speed > 1e-3 else "practically infinite"
                notes.append(
                    f"{self.factor_name(number)} is nearly integrated (half-life {life}, sample {years:.0f} years): "
                    "treat the standard errors of its mean and mean reversion with care."
                )
        return notes

    def factor_name(self, number: int) -> str:
        return "The factor" if self.factors == 1 else f"Factor {number}"
