"""Coordinates in which the Feller condition 2κθ ≥ σ² of each square-root factor is a plain lower bound."""

import numpy as np

from yieldlab.estimators.parameters import Parameters
from yieldlab.models.independent.factors import IndependentFactors
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

_ROUNDING = 1e-12


class FellerParameters(Parameters):
    """The parameters of `plain`, with each σ's coordinate replaced by s = √(2κθ) / σ, which is at least one.

    Where the condition binds, σ is the parameter that is reported as at its bound.
    """

    def __init__(self, plain: Parameters) -> None:
        model = plain.model
        if not isinstance(model, IndependentFactors) or not model.square_root:
            raise InputError(f"feller is for independent square-root factors, which {model.name} lacks. Leave it out.")
        sigmas = [f"sigma{suffix}" for suffix in model.suffixes]
        if held := [name for name in sigmas if name in plain.fixed]:
            raise InputError(f"feller limits {held[0]}, which is fixed. Free it, or leave feller out.")
        super().__init__(model, plain.measurement, plain.fixed)
        self._factors = model
        self._sigmas = [model.names.index(name) for name in sigmas]
        self._ratios = [self.free_names.index(name) for name in sigmas]
        self.box.lower[self._ratios] = 1.0
        self.box.upper[self._ratios] = np.inf

    def model_params(self, point: Array) -> Array:
        # Any valid σ will do here, since κθ does not depend on it.
        provisional = point.copy()
        provisional[..., self._ratios] = 1.0
        params = super().model_params(provisional)
        level = self._factors.coefficients(params).level
        params[..., self._sigmas] = np.sqrt(2 * level) / point[..., self._ratios]
        return params

    def join(self, params: Array, noise: Array) -> Array:
        """The point for these parameters. A σ that breaks the condition is lowered until it holds."""
        point = super().join(params, noise)
        ratios = np.sqrt(2 * self._factors.coefficients(params).level) / params[self._sigmas]
        point[self._ratios] = np.where(ratios > 1 + _ROUNDING, ratios, 1.0)
        return point
