"""The expected path of any curve model's factors, from its transition."""

from collections.abc import Iterator

import numpy as np

from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array

# A drift with a square root in it is integrated in steps no longer than this, in years.
NONLINEAR_STEP = 0.01


def expected_states(model: CurveModel, params: Array, states: Array, step: float, count: int) -> Iterator[Array]:
    """The factors' expectation after each of `count` steps, from each row of `states`.

    Exact if the drift is affine. A drift in √x takes the factor as gamma with its current mean and variance.
    """
    from scipy.special import poch

    parts = 1 if model.linear else int(np.ceil(step / NONLINEAR_STEP))
    s = model.transition(params, step / parts)
    variance = np.zeros_like(states)
    own = np.arange(model.factors)
    for _ in range(count):
        for _ in range(parts):
            mean = s.drift + states @ s.transition.T
            if not model.linear:
                x = np.maximum(states, 1e-12)
                shape = x * x / np.maximum(variance, 1e-10 * x * x)
                root = np.sqrt(x / shape) * poch(shape, 0.5)
                slope = s.transition[own, own] + s.root * root / (2 * x)
                variance = slope**2 * variance + s.variance_slope[own, own, own] * x
                mean += s.root * root
            states = np.maximum(mean, model.floor)
        yield states
