"""What every model of a whole curve can say, whether or not its yields are affine in its factors."""

from abc import abstractmethod
from typing import Any, NamedTuple, Self

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.models.base import Model, Scale
from yieldlab.models.risk import Compensation
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError


class Outlook(NamedTuple):
    """The yield of one maturity, expected on average from `first` to `last` months ahead: what a survey asks for."""

    first: int
    last: int
    maturity: float

    def weights(self, months: int) -> Array:
        """Of each month from 0 to `months`, by the trapezoid rule."""
        weights = np.zeros(months + 1)
        weights[self.first : self.last + 1] = 1.0
        weights[[self.first, self.last]] = 0.5
        return np.asarray(weights / weights.sum())


class Direct(NamedTuple):
    """A factor that is itself an observed series, which is `centre` + `scale` times the factor."""

    name: str
    centre: float
    scale: float


class CurveModel(Model):
    """`states` have the factors along their last axis, and results have the maturities there."""

    factors: int
    floor: Array  # of each factor: 0 or −inf
    lowest_rate = -np.inf  # that the model can produce
    search_effort = 1.0  # the share of the usual number of starts that its likelihood calls for
    first_estimator = ""  # one that needs no start, and whose estimates spare the search on a wide panel
    linear = True  # whether the physical drift is affine, so that exact moments are known
    affine = False  # whether the yields are
    default_filter = "kalman"
    direct: tuple[Direct, ...] = ()  # its last factors, if they are observed series

    # What a model must give.

    @abstractmethod
    def yields(self, params: Array, states: Array, maturities: Array) -> Array:
        """Zero-coupon yields. A maturity of 0 is the short rate."""

    @abstractmethod
    def slopes(self, params: Array, states: Array, maturities: Array) -> Array:
        """The yields' derivatives in the factors: (…, maturities, factors)."""

    @abstractmethod
    def transition(self, params: Array, step: float) -> StateSpace:
        """The factors' stationary law and their moments one step ahead, as real arrays."""

    @abstractmethod
    def expected_yields(self, params: Array, mean: Array, cov: Array, maturities: Array) -> Array:
        """At factors that are known only by their mean and variance."""

    @abstractmethod
    def expected_rate(self, params: Array, states: Array, terms: Array, tilt: Array | None = None) -> Array:
        """The short rate expected on average over each of the ascending terms. `tilt` is that of `drift`."""

    @abstractmethod
    def outlooks(self, params: Array, states: Array, outlooks: tuple[Outlook, ...]) -> Array:
        """What a survey would find, but for its noise."""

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

    # What has a default. A model may know a quicker or more exact way.

    @property
    def latent(self) -> int:
        """How many of its factors must be found from the yields."""
        return self.factors - len(self.direct)

    @property
    def normal(self) -> bool:
        """Whether yields are normally distributed."""
        return self.affine and bool(np.isinf(self.floor).all())

    def yields_at(self, params: Array, states: Array, terms: Array) -> Array:
        """Each row of `terms` at its own row of `states`."""
        maturities, places = np.unique(terms, return_inverse=True)
        return np.take_along_axis(self.yields(params, states, maturities), places.reshape(terms.shape), axis=1)

    def drift(self, params: Array, tilt: Array | None = None) -> Array:
        """The matrix that gives the expected change a year of (1, x) from (1, x), with `tilt` added to it."""
        # Richardson's extrapolation of two short steps.
        moves = [self.transition(params, step) for step in (1e-4, 2e-4)]
        near, far = (np.column_stack([s.drift, s.transition - np.eye(self.factors)]) for s in moves)
        drift = np.vstack([np.zeros(self.factors + 1), (4 * near - far) / 2e-4])
        return drift if tilt is None else drift + tilt

    def simulate_risk_neutral(
        self, params: Array, dates: int, step: float, rng: np.random.Generator, start: Array
    ) -> Array:
        """`simulate`, under the measure that prices bonds."""
        raise InputError(f"{self.name} cannot be simulated under the risk-neutral measure. Use a model such as a0_3.")

    # For a model that depends on the date, as a lower bound may. Most are the same on all dates.

    def dated(self, dates: Array) -> Self:
        """The model on these dates, which run along the states' last axis but one."""
        return self

    def carried(self, panel: YieldPanel, sample: YieldPanel, **newer: Any) -> Self:
        """The model that was fitted to `sample`, for use on `panel`. `newer` has later values of its `options`."""
        return self

    def lower_bound(self, params: Array) -> float:
        """Of the short rate, where that is a part of the model."""
        return -np.inf

    # For the estimators and their search.

    def compensation(self, params: Array, maturities: Array) -> Compensation:
        """For complex `params` of shape (B, p). Only a model with constant volatility and a pricing measure has it."""
        raise InputError(f"sharpe is for Gaussian and shadow-rate models, which {self.name} is not. Use a0_3.")

    def pricing_only(self) -> list[str]:
        """The prices of risk, which one yield cannot identify. With these at zero, investors are risk-neutral."""
        return [name for name in self.names if name.startswith("lambda")]

    def nested(self) -> "CurveModel | None":
        """The next smaller model, whose maxima the search grows with `extend`."""
        return None

    def extend(self, smaller: Array, scale: Scale, rng: np.random.Generator | None) -> Array:
        """The nested model's parameters plus something drawn at random; without `rng`, plus next to nothing."""
        raise NotImplementedError

    def shake(self, params: Array, scale: Scale, rng: np.random.Generator) -> Array:
        """A start near a maximum that may lead to a different one."""
        here = self.to_axes(params)
        elsewhere = self.to_axes(self.draw(scale, rng))
        return self.from_axes(np.where(rng.random(len(here)) < 0.3, elsewhere, here))

    def ordered(self, params: Array) -> Array:
        """The same model with its factors numbered by falling mean reversion."""
        return params

    # What a reader is told.

    def notes(self, params: Array, years: float) -> list[str]:
        notes: list[str] = []
        for number, speed in enumerate(self.speeds(params), 1):
            # Unit-root asymptotics take over when fewer than about two half-lives fit in the sample.
            if speed * years < 2 * np.log(2):
                life = f"{np.log(2) / speed:.0f} years" if speed > 1e-3 else "practically infinite"
                text = (
                    f"{self.factor_name(number)} is nearly integrated (half-life {life}, sample {years:.0f} years): "
                    "treat the standard errors of its mean and mean reversion with care."
                )
                notes.append(Doubt("nearly_integrated", text))
        return notes

    def cautions(self, params: Array, maturities: Array, states: Array) -> list[str]:
        """Warnings about the model's yields at these maturities, given a fit's factors on each date."""
        return []

    def out_of_reach(self, params: Array, panel: YieldPanel) -> list[str]:
        """Warnings about yields in the panel that the model cannot produce at these parameters."""
        return []

    def factor_name(self, number: int) -> str:
        return "The factor" if self.factors == 1 else f"Factor {number}"


def curve_model(model: Model, user: str) -> CurveModel:
    if not isinstance(model, CurveModel):
        raise InputError(f"{user} needs bond prices, which {model.name} lacks. Use {model.default_estimator}.")
    return model
