"""Functions that stay accurate where their textbook forms cancel, for real or complex-step arguments."""

from typing import Any

import numpy as np

from yieldlab.numerics.compile import kernel

# The imaginary step of complex-step differentiation: f'(x) = Im f(x + i STEP) / STEP, exact to rounding.
STEP = 1e-40


@kernel
def phi(order: int, z: Any) -> Any:
    """The sum of zⁿ / (n + order)!, so phi(1, z) = (eᶻ − 1) / z and phi(2, z) = (eᶻ − 1 − z) / z²."""
    if abs(z.real) < 0.5:
        total = 1.0 + 0.0 * z
        for n in range(order + 15, order, -1):
            total = 1.0 + total * z * (1.0 / n)
        for n in range(2, order + 1):
            total *= 1.0 / n
        return total
    total = np.exp(z)
    term = 1.0
    for n in range(1, order + 1):
        total = (total - term) / z
        term /= n
    return total


@kernel
def log_remainder(u: Any) -> Any:
    """(u − log(1 + u)) / u²."""
    if abs(u.real) < 0.1:
        total = 0.0 * u
        for n in range(19, 1, -1):
            total = 1.0 / n - u * total
        return total
    return (u - np.log(1.0 + u)) / (u * u)
