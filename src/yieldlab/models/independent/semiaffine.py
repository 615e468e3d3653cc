"""Duarte's (2004) semi-affine model: translated CIR whose physical drift gains lambda1 √x.

Bond prices stay affine, but the transition law is unknown. A factor is stationary if kappa − lambda2 is positive, or
if that is zero and lambda1 is negative.
"""

import numpy as np

from yieldlab.models.base import Axis
from yieldlab.models.independent.factors import Coefficients
from yieldlab.models.independent.root_drift import draw_stationary, stationary_moments
from yieldlab.models.independent.translated_cir import TranslatedCIR
from yieldlab.numerics.paths import milstein_path, steps_within
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError


class SemiAffine(TranslatedCIR):
    linear = False
    default_estimator = "linearized_kalman"
    _prices = {"lambda{}1": Axis(), "lambda{}2": Axis(0.0)}

    def __init__(self, factors: int) -> None:
        super().__init__(factors)
        self.name = f"semiaffine{factors}"
        self.title = f"{factors}-factor semi-affine square-root"

    def nested(self) -> TranslatedCIR:
        return TranslatedCIR(self.factors)

    def pricing_only(self) -> list[str]:
        return [f"lambda{suffix}2" for suffix in self.suffixes]

    def _moments(self, c: Coefficients, lags: int = 0, step: float = 1.0) -> Array:
        """The mean, the variance and `lags` autocovariances, along a last axis after that over factors."""
        table = np.array([c.level, c.root, c.speed, c.sigma], complex)
        moments = stationary_moments(table.reshape(4, -1), lags, step).reshape(*c.level.shape, -1)
        return np.asarray(moments if np.iscomplexobj(c.level) else moments.real)

    def state_space(self, params: Array, maturities: Array, step: float) -> StateSpace:
        """One Euler step, which the filter linearises: equations (11)-(14) of Duffee and Stanton (2004)."""
        c = self.coefficients(params)
        space = super().state_space(params, maturities, step)
        moments = self._moments(c)
        k = np.arange(self.factors)
        space.mean[...] = moments[..., 0]
        space.cov[:, k, k] = moments[..., 1]
        space.drift[...] = c.level * step
        space.root[...] = c.root * step
        space.transition[:, k, k] = 1 - c.speed * step
        space.variance[...] = 0.0
        space.variance_slope[:, k, k, k] = c.sigma**2 * step
        return space

    def autocovariances(self, params: Array, space: StateSpace, step: float, lags: int) -> Array:
        own = self._moments(self.coefficients(params), lags, step)[..., 1:]
        return np.asarray(own.transpose(0, 2, 1)[..., None] * np.eye(self.factors))

    def means(self, c: Coefficients) -> Array:
        return self._moments(c)[..., 0]

    def speeds(self, params: Array) -> Array:
        """Minus the slope of the drift's regression on the factor; zero where that is not stationary."""
        c = self.coefficients(params)
        moments = self._moments(c)
        with np.errstate(invalid="ignore"):
            return np.asarray(np.nan_to_num(0.5 * c.sigma**2 * moments[..., 0] / moments[..., 1]))

    def simulate(
        self, params: Array, dates: int, step: float, rng: np.random.Generator, start: Array | None = None
    ) -> Array:
        c = self.coefficients(params)
        if not c.root.any():
            return super().simulate(params, dates, step, rng, start)
        factors = np.column_stack([c.level, c.root, c.speed, c.sigma]).tolist()
        if start is None:
            if np.isnan(self.means(c)).any():
                raise InputError(f"{self.name} has no stationary law at these parameters. Give a starting state.")
            start = np.array([draw_stationary(rng.random(), *factor) for factor in factors])
        substeps = steps_within(step)
        return np.column_stack(
            [milstein_path(*own, float(x), dates, step, substeps, rng) for own, x in zip(factors, start, strict=True)]
        )
