"""A state-space system and its derivatives, in the flat layout that the filter reads.

    x(t+1) = drift + transition x(t) + root ∘ √x(t) + v,    Var v = variance + Σₖ xₖ(t) variance_slope[k]
    y(t)   = intercept + loadings x(t) + e,                 Var e = diag(noise)

`root` is zero in an affine model. Otherwise the filter linearises that term at the filtered state.
"""

from functools import cache
from typing import NamedTuple

import numpy as np

from yieldlab.numerics.compile import filling
from yieldlab.numerics.lanes import WIDTH, misalignment, zeros
from yieldlab.numerics.special import STEP
from yieldlab.support.arrays import Array


class StateSpace(NamedTuple):
    """Complex arrays, each with a leading axis over parameter vectors."""

    mean: Array  # (K,), of the first state
    cov: Array  # (K, K), likewise
    drift: Array  # (K,)
    transition: Array  # (K, K)
    root: Array  # (K,)
    variance: Array  # (K, K)
    variance_slope: Array  # (K, K, K)
    intercept: Array  # (M,)
    loadings: Array  # (M, K)

    def real(self) -> "StateSpace":
        """The first system alone: real, and without the leading axis."""
        return StateSpace(*(part[0].real for part in self))


class System(NamedTuple):
    """The fields of a `StateSpace` and then the noise variances, end to end, with derivatives in lanes."""

    factors: int
    parameters: int
    values: Array  # (S,)
    slopes: Array  # (blocks, S, WIDTH), flat; parameter p is lane p % WIDTH of block p // WIDTH


@cache
def offsets(factors: int) -> tuple[int, ...]:
    """Where each field up to `intercept` begins."""
    k = factors
    return tuple(np.cumsum([0, k, k * k, k, k * k, k, k * k, k**3]).tolist())


def pack(space: tuple[Array, ...], perturbed: int, noise: Array, noise_slopes: Array, parameters: int) -> System:
    """Row p < `perturbed` of `space` holds a complex step in parameter p.

    Column p of `noise_slopes` holds the derivatives of `noise` in parameter `perturbed` + p.
    """
    parts = tuple(map(np.ndarray.ravel, space))
    batch, factors = space[0].shape
    size = sum(map(len, parts)) // batch + len(noise)
    length = -(-parameters // WIDTH) * size * WIDTH
    values = np.empty(size)
    memory = np.zeros(length + WIDTH)  # as `zeros` does, without the cost of returning an array
    skip = _pack(parts, batch, perturbed, noise, noise_slopes, values, memory)
    return System(factors, parameters, values, memory[skip : skip + length])


@filling
def _pack(
    parts: tuple[Array, ...],
    batch: int,
    perturbed: int,
    noise: Array,
    noise_slopes: Array,
    values: Array,
    memory: Array,
) -> int:
    size, s, skip = len(values), 0, misalignment(memory)
    slopes = memory[skip:]
    for part in parts:
        length = len(part) // batch
        for i in range(length):
            values[s] = part[i].real
            for p in range(perturbed):
                slopes[(p // WIDTH * size + s) * WIDTH + p % WIDTH] = part[p * length + i].imag * (1 / STEP)
            s += 1
    for i in range(len(noise)):
        values[s + i] = noise[i]
        for p in range(perturbed, perturbed + noise_slopes.shape[1]):
            slopes[(p // WIDTH * size + s + i) * WIDTH + p % WIDTH] = noise_slopes[i, p - perturbed]
    return skip


def with_shifts(system: System, positions: list[list[int]]) -> System:
    """Append one parameter for each list of positions: a shift of all those values."""
    size = len(system.values)
    total = system.parameters + len(positions)
    slopes = zeros(-(-total // WIDTH) * size)
    slopes[: len(system.slopes)] = system.slopes
    grid = slopes.reshape(-1, size, WIDTH)
    for p, shifted in enumerate(positions, system.parameters):
        grid[p // WIDTH, shifted, p % WIDTH] = 1.0
    return system._replace(parameters=total, slopes=slopes)
