"""Yields with noise under an affine model, as EMM's simulator.

Without a `length` it gives the limit of an endless simulation, which is the model's own moments. In a simulation of
finite length only the factors' moments are simulated: the noise is independent of them, and its variance is known.
"""

import math
from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.checks import check_panel
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.curve.search import Maximum, classify, scale_of, search
from yieldlab.estimators.emm.feller import FellerParameters
from yieldlab.estimators.emm.parts import Settings, Simulated, Simulator
from yieldlab.estimators.parameters import Parameters
from yieldlab.measurement.registry import measurement_of
from yieldlab.models.affine.base import AffineModel, affine
from yieldlab.models.independent.factors import IndependentFactors
from yieldlab.numerics.lanes import WIDTH
from yieldlab.numerics.optimize import Climb
from yieldlab.numerics.paths import common_paths, lagged_means, lagged_products, steps_within
from yieldlab.support import limits
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

_MAXIMA = 4
_RESTARTS = 8


class _SimulatedYields(Simulated):
    def __init__(self, source: "AffineSimulator", params: Array, variances: Array) -> None:
        self.source = source
        self.params = params
        self.variances = variances
        self.space = source.model.state_space(params.astype(complex), source.panel.maturities, source.panel.step)

    @abstractmethod
    def factor_moments(self, lags: int) -> tuple[Array, Array]:
        """The mean (B, lags + 1, K) of x(t − i), and its covariance (B, lags + 1, lags + 1, K, K) with x(t − j)."""

    def moments(self, lags: int) -> tuple[Array, Array]:
        mean, cov = self.factor_moments(lags)
        intercept = self.space.intercept
        Z = self.space.loadings
        rows, n, k = Z.shape
        size = lags + 1
        stacked = np.zeros((rows, size * n, size * k), complex)
        for lag in range(size):
            stacked[:, lag * n : (lag + 1) * n, lag * k : (lag + 1) * k] = Z
        cov = stacked @ cov.transpose(0, 1, 3, 2, 4).reshape(rows, size * k, -1) @ stacked.transpose(0, 2, 1)
        cov.reshape(rows, -1)[:, :: size * n + 1] += np.concatenate([self.variances] * size, axis=1)
        mean = (intercept[:, None] + mean @ Z.transpose(0, 2, 1)).reshape(rows, -1)
        return (mean, cov) if self.source.analytic else (mean.real, cov.real)


class _EndlessPath(_SimulatedYields):
    def paths(self) -> Array:
        model = self.source.model
        if isinstance(model, IndependentFactors):
            raise InputError("This score generator needs simulated paths. Give a length, such as 50000.")
        raise InputError(
            f"This score generator needs simulated paths, and emm has only the exact moments of {model.name}. "
            "Use generator='var', with several yields."
        )

    def factor_moments(self, lags: int) -> tuple[Array, Array]:
        covs = self.source.model.autocovariances(self.params, self.space, self.source.panel.step, lags)
        both = np.concatenate([covs[:, :0:-1].transpose(0, 1, 3, 2), covs], axis=1)
        order = np.arange(lags + 1)
        return np.repeat(self.space.mean[:, None], lags + 1, axis=1), both[:, lags + order - order[:, None]]


class _Finite(_SimulatedYields):
    def _blocks(self) -> Iterator[list[Array]]:
        """For eight rows at a time, each factor's paths as lane groups, less the stationary mean where they start."""
        model = self.source.model
        space = self.space
        step = self.source.panel.step
        assert isinstance(model, IndependentFactors)
        c = model.coefficients(self.params)
        if model.square_root:
            columns = [c.level, c.root, c.speed, c.sigma]
        else:
            columns = [space.drift, c.root, space.transition.diagonal(0, 1, 2), space.variance.diagonal(0, 1, 2) ** 0.5]
        table = np.array([space.mean, *columns]).real
        for first in range(0, len(self.params), WIDTH):
            block = table[:, np.arange(first, first + WIDTH) % len(self.params)]
            yield [
                common_paths(np.ascontiguousarray(block[..., k]), model.square_root, shocks, step)
                for k, shocks in enumerate(self.source.shocks)
            ]

    def paths(self) -> Array:
        blocks = [np.reshape(block, (len(block), -1, WIDTH)).T for block in self._blocks()]
        space = self.space
        states = np.concatenate(blocks)[: len(self.params)] + space.mean.real[:, None]
        curves = space.intercept.real[:, None] + states @ space.loadings.real.transpose(0, 2, 1)
        return np.asarray(curves + np.sqrt(self.variances)[:, None] * self.source.noise_shocks)

    def factor_moments(self, lags: int) -> tuple[Array, Array]:
        size = lags + 1
        means = []
        covs = []
        for block in self._blocks():
            means.append(np.reshape([lagged_means(path, lags) for path in block], (len(block), size, WIDTH)).T)
            products = [[lagged_products(left, right, lags) for right in block] for left in block]
            covs.append(np.reshape(products, (len(block), len(block), size, size, WIDTH)).transpose(4, 2, 3, 0, 1))
        mean = np.concatenate(means)[: len(self.params)]
        cov = np.concatenate(covs)[: len(self.params)]
        return mean + self.space.mean[:, None], cov - mean[:, :, None, :, None] * mean[:, None, :, None, :]


def _carried(point: Array, source: Parameters, target: Parameters) -> Array:
    """The same parameters in other coordinates."""
    return point if source is target else target.join(source.model_params(point), source.noise(point))


class AffineSimulator(Simulator):
    generator = "var"

    def __init__(
        self, model: AffineModel, panel: YieldPanel, fixed: Mapping[str, float] | None, settings: Settings
    ) -> None:
        if panel.maturity_by_date is not None:
            raise InputError("emm needs maturities that stay the same over time. Use a Kalman filter.")
        given = [name for name in ("length", "substeps") if getattr(settings, name) is not None]
        if given and not isinstance(model, IndependentFactors):
            raise InputError(
                f"emm uses the exact moments of {model.name}, not a simulation. Leave out {' and '.join(given)}."
            )
        if settings.length is None and settings.substeps is not None:
            raise InputError("substeps applies to a simulation of finite length. Give a length, or leave it out.")
        self.model = model
        self.panel = panel
        self.settings = settings
        self.length = settings.length
        self.analytic = settings.length is None
        self._likelihood = QuasiLikelihood(
            affine(model, "emm"), panel, measurement_of(panel.labels, noise=settings.noise), fixed=fixed
        )
        self.measurement = self._likelihood.measurement
        self.filter = self._likelihood.filter
        plain = self._likelihood.parameters
        self.parameters = FellerParameters(plain) if settings.feller else plain
        self.warnings = tuple(check_panel(model, panel, len(self.parameters.free_names)))

    @cached_property
    def shocks(self) -> Array:
        """(factors, dates, substeps). A Gaussian factor's one step is exact."""
        substeps = (self.settings.substeps or steps_within(self.panel.step)) if self.model.floor[0] == 0 else 1
        return self._normals(0, (self.model.factors, self.length, substeps))

    @cached_property
    def noise_shocks(self) -> Array:
        return self._normals(1, (self.length, len(self.panel.maturities)))

    def _normals(self, stream: int, shape: tuple[Any, ...]) -> Array:
        limits.check("paths x steps", math.prod(shape), "emm's length and substeps")
        return np.random.default_rng([self.settings.seed, stream]).standard_normal(shape)

    def __call__(self, params: Array, variances: Array) -> Simulated:
        return (_EndlessPath if self.analytic else _Finite)(self, params, variances)

    def starts(self) -> Iterator[Array]:
        """The best maxima of the filter's likelihood, and points scattered about them."""
        plain = self._likelihood.parameters
        scale = scale_of(self.panel)
        rng = np.random.default_rng(0)
        for found in search(self._likelihood)[:_MAXIMA]:
            yield _carried(found.point, plain, self.parameters)
            for _ in range(_RESTARTS if self.analytic else 1):
                shaken = self.model.shake(plain.model_params(found.point), scale, rng)
                yield self.parameters.join(shaken, plain.noise(found.point))

    def classify(self, found: Climb) -> Maximum:
        plain = self._likelihood.parameters
        maximum = classify(self._likelihood, found._replace(point=_carried(found.point, self.parameters, plain)))
        return maximum._replace(point=_carried(maximum.point, plain, self.parameters))

    def states(self, values: dict[str, float]) -> Array | None:
        try:
            return self._likelihood.filter.run(self.model, self._likelihood.measurement, self.panel, values).mean
        except InputError:  # more yields are free of noise than there are factors
            return None
