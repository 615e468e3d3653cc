"""The two parts that plug into EMM: a score generator, fitted to the data, and a simulator of the model."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np

from yieldlab.estimators.curve.search import Maximum
from yieldlab.estimators.parameters import Parameters
from yieldlab.filters.base import Filter
from yieldlab.measurement.measurement import Measurement
from yieldlab.numerics.optimize import Climb
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError


class Simulated(ABC):
    """A long series for each of B parameter vectors, all from the same random numbers. NaN outside the domain."""

    @abstractmethod
    def paths(self) -> Array:
        """(B, dates, series), in the units of the data."""

    def moments(self, lags: int) -> tuple[Array, Array]:
        """The mean (B, M) and covariance (B, M, M) of y(t), y(t−1), …, y(t−lags), end to end."""
        stacked = lagged(self.paths(), lags)
        mean = stacked.mean(axis=1)
        stacked -= mean[:, None]
        return mean, stacked.transpose(0, 2, 1) @ stacked / stacked.shape[1]

    def samples(self, dates: int) -> "Paths | None":
        """The first series cut into samples of at most this length, one a row, if it is at hand."""
        return None


class Paths(Simulated):
    def __init__(self, values: Array) -> None:
        self._values = values

    def paths(self) -> Array:
        return self._values


def lagged(values: Array, lags: int) -> Array:
    """y(t), y(t−1), …, y(t−lags) side by side, for dates along the last axis but one."""
    dates = values.shape[-2]
    return np.concatenate([values[..., lags - lag : dates - lag, :] for lag in range(lags + 1)], axis=-1)


class ScoreGenerator(Protocol):
    """An auxiliary model, already fitted. Its module has `fit(panel, label)`, which returns one."""

    label: str  # of the specification that was chosen; `generator=label` chooses it again
    names: tuple[str, ...]
    scores: Array  # (dates, names), on the data
    warnings: list[str]  # about its treatment of the data, as are the notes
    notes: list[str]

    def mean_scores(self, simulated: Simulated) -> Array:
        """(B, names): the scores at the fitted parameters, averaged over each simulated series."""


class Settings(NamedTuple):
    """The user's options. None leaves the choice to the simulator."""

    length: int | None
    substeps: int | None
    seed: int
    noise: str
    feller: bool = False


class Simulator(ABC):
    """Made from `(model, panel, fixed, settings)`, which is when it checks the data."""

    parameters: Parameters
    generator: str  # the default one
    length: int | None  # dates simulated; None for the limit of an endless simulation
    analytic = False  # whether it takes complex parameters, which gives exact derivatives
    tolerance = 1e-6  # on J/2
    warnings: tuple[str, ...] = ()
    measurement: Measurement | None = None  # and the filter, for the uses of a fit to a curve
    filter: Filter | None = None

    @abstractmethod
    def __call__(self, params: Array, variances: Array) -> Simulated:
        """From the model's parameters (B, p) and the noise variances (B, noisy maturities).

        Row 0 is the point itself and each other row a small step from it, so that up to eight rows suit `lanes`.
        """

    @abstractmethod
    def starts(self) -> Iterable[Array]:
        """Points of `parameters` from which to search when the user gives no start."""

    def pilot(self) -> Array:
        """The point at which weights from the model are simulated: estimates that do not rest on EMM."""
        raise InputError("weights='model' is for models of one short rate. Leave it out for a yield curve.")

    def sampled(self, point: Array, count: int) -> Iterable[Paths]:
        """At least `count` fresh samples as long as the data, one a row. Needed only with a `pilot`."""
        raise NotImplementedError

    def classify(self, found: Climb) -> Maximum:
        """Where a model's minima can be degenerate or its factors renumbered, do so here."""
        return Maximum(found.point, found.value, found.converged, False)

    def differences(self, point: Array) -> Array:
        """The step in each coordinate for derivatives, where they are not exact."""
        return np.asarray(1e-7 * np.maximum(np.abs(point), 1e-2))

    def states(self, values: dict[str, float]) -> Array | None:
        """The factors at each date, where the model has any."""
        return None
