"""Regressions that also say what each date adds to their error, from which standard errors follow."""

from typing import NamedTuple

import numpy as np

from yieldlab.measurement.measurement import Measurement
from yieldlab.support.arrays import Array


class LeastSquares(NamedTuple):
    coefficients: Array  # (regressors, outcomes), the constant first
    residuals: Array
    weights: Array  # each row's part in the coefficients

    @property
    def influence(self) -> Array:
        """What each row adds to the error of the coefficients."""
        return np.asarray(self.weights[:, :, None] * self.residuals[:, None, :])


def regress(outcomes: Array, *regressors: Array) -> LeastSquares:
    """Each column of `outcomes` on a constant and the regressors."""
    design = np.column_stack([np.ones(len(outcomes)), *regressors])
    weights = np.linalg.pinv(design)
    coefficients = weights @ outcomes
    return LeastSquares(coefficients, outcomes - design @ coefficients, weights.T)


def noise_sizes(measurement: Measurement, residuals: Array) -> tuple[Array, Array]:
    """The root mean square of each parameter's residuals, and what each date adds to its error."""
    shares = (np.array(measurement.columns)[:, None] == np.array(measurement.names)).astype(float)
    seen = np.isfinite(residuals)
    # A maturity with next to no quotes takes the noise of all.
    shares[:, seen.sum(axis=0) @ shares < 3] = 1.0
    squares = np.where(seen, residuals, 0.0) ** 2 @ shares
    counts = seen @ shares
    mean = squares.sum(axis=0) / counts.sum(axis=0)
    return np.sqrt(mean), (squares - counts * mean) / (2 * np.sqrt(mean) * counts.sum(axis=0))
