"""The exponential-affine class of Duffie and Kan (1996). A member only has to give its `Dynamics`."""

from abc import abstractmethod
from collections.abc import Mapping
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from yieldlab.models.affine.base import AffineModel
from yieldlab.models.affine.riccati import matched_path, moments, yield_loadings
from yieldlab.models.base import LogAxis
from yieldlab.models.risk import Compensation
from yieldlab.numerics.special import STEP
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

# Square-root factors are simulated at least this often, in years.
_SUBSTEP = 1 / 250


class Dynamics(NamedTuple):
    """The coefficients of `riccati`, under the physical and the risk-neutral measure, with a leading batch axis."""

    level: Array  # (K,)
    speed: Array  # (K, K)
    variance: Array  # (K + 1, K, K)
    level_q: Array
    speed_q: Array
    rate: Array  # (K + 1,)

    def first(self) -> "Dynamics":
        return Dynamics(*(part[0].real for part in self))

    def rotated(self, matrix: Array, shift: Array) -> "Dynamics":
        """The same model in the factors `matrix` x + `shift`."""
        inverse = np.linalg.inv(matrix)
        back = np.zeros((len(inverse), *self.rate.shape[1:] * 2), complex)  # the old (1, x) from the new
        back[:, 0, 0] = 1.0
        back[:, 1:, :1] = -inverse @ shift[..., None]
        back[:, 1:, 1:] = inverse

        def drift(level: Array, speed: Array) -> tuple[Array, Array]:
            both = matrix @ np.concatenate([level[..., None], -speed], axis=2) @ back
            return both[..., 0], -both[..., 1:]

        spread = matrix[:, None] @ self.variance @ matrix[:, None].swapaxes(2, 3)
        variance = np.einsum("bjik,bjl->blik", spread, back)
        rate = np.einsum("bj,bjl->bl", self.rate, back)
        return Dynamics(*drift(self.level, self.speed), variance, *drift(self.level_q, self.speed_q), rate)


def loadings(rate: Array, level: Array, speed: Array, variance: Array, maturities: Array) -> Array:
    """(B, M, K + 1): each yield's intercept, then its loadings."""
    table = np.concatenate([part.reshape(len(part), -1) for part in (rate, level, speed, variance)], 1, dtype=complex)
    terms = np.array(maturities, float)
    return np.asarray(yield_loadings(np.ascontiguousarray(table), level.shape[1], terms, terms.argsort()))


def complex_roots(speed: Array) -> tuple[Array, Array]:
    """The eigenvalues' real parts, falling, and imaginary parts, with any complex step carried to first order."""
    values, vectors = np.linalg.eig(speed.real)
    real = values.real
    imaginary = values.imag
    if np.iscomplexobj(speed):
        moves = np.einsum("...ij,...jk,...ki->...i", np.linalg.pinv(vectors), speed.imag, vectors)
        real = real + 1j * moves.real
        imaginary = imaginary + 1j * np.where(imaginary == 0, 0.0, moves.imag)
    order = np.argsort(-real.real, axis=-1, kind="stable")
    return np.take_along_axis(real, order, axis=-1), np.take_along_axis(imaginary, order, axis=-1)


def roots(speed: Array) -> Array:
    return complex_roots(speed)[0]


class DuffieKan(AffineModel):
    labels: tuple[str, ...]  # of the factors
    # Square-root factors that the price of risk divides by.
    divisors: tuple[int, ...] = ()
    guarded = True  # False where every point of the axes is admissible

    @abstractmethod
    def dynamics(self, params: Array) -> Dynamics:
        """For complex `params` of shape (B, p)."""

    @cached_property
    def _logs(self) -> Array:
        return np.array([isinstance(axis, LogAxis) for axis in self.axes])

    def to_axes(self, params: Array) -> Array:
        """Unless a model knows better, each axis is its parameter or the logarithm of that."""
        point = params.copy()
        point[..., self._logs] = np.log(params[..., self._logs])
        return point

    def from_axes(self, point: Array) -> Array:
        params = point.copy()
        params[..., self._logs] = np.exp(point[..., self._logs])
        return params

    def at(self, params: Array) -> Dynamics:
        """`dynamics` at one real parameter vector, as real arrays."""
        return self.dynamics(np.asarray(params, complex)[None]).first()

    def drift(self, params: Array, tilt: Array | None = None) -> Array:
        """Exactly: the rounding of a difference would swamp the tiny nudges of a parameter near zero."""
        d = self.at(params)
        drift = np.vstack([np.zeros(self.factors + 1), np.column_stack([d.level, -d.speed])])
        return drift if tilt is None else drift + tilt

    def step_moments(self, d: Dynamics, step: float) -> tuple[Array, Array]:
        """The factors' mean and variance, one step ahead and in the long run."""
        parts = (np.ascontiguousarray(part, complex) for part in d[:3])
        return moments(*parts, float(step), not np.isfinite(self.floor).any())

    def state_space(self, params: Array, maturities: Array, step: float) -> StateSpace:
        d = self.dynamics(params)
        mean, variance = self.step_moments(d, step)
        curve = loadings(d.rate, d.level_q, d.speed_q, d.variance, maturities)
        if self.guarded and self.violation(d.first()):
            curve[:] = np.nan
        parts = (mean[1, :, :, 0], variance[1, :, 0], mean[0, :, :, 0], mean[0, :, :, 1:], np.zeros_like(d.level))
        parts += (variance[0, :, 0], variance[0, :, 1:], curve[..., 0], curve[..., 1:])  # type: ignore[assignment]
        return StateSpace(*map(np.ascontiguousarray, parts))

    def violation(self, d: Dynamics) -> str | None:
        """The first condition for admissibility that is broken (Duffie and Kan's Condition A, without Feller's)."""
        if not all(np.isfinite(part).all() for part in d):
            return "a coefficient is not a finite real number"
        positive = np.flatnonzero(np.isfinite(self.floor)).tolist()
        if not positive:
            return None
        if broken := self._negative_variance(d):
            return broken
        for i in positive:
            broken = (
                self._shocked_at_zero(d, i)
                or self._drift_violation("physical", d.level, d.speed, d.variance, i)
                or self._drift_violation("risk-neutral", d.level_q, d.speed_q, d.variance, i)
            )
            if broken:
                return broken
        return None

    def _negative_variance(self, d: Dynamics) -> str | None:
        """The variance's constant and its slope in each factor must all be positive semidefinite."""
        for j, smallest in enumerate(np.linalg.eigvalsh(d.variance)[:, 0]):
            if smallest < -1e-12 * np.abs(d.variance[j]).max():
                where = f"{self.labels[j - 1]} is large" if j else "the square-root factors are zero"
                return f"variances must not be negative, but one is when {where}"
        return None

    def _shocked_at_zero(self, d: Dynamics, i: int) -> str | None:
        """The variance of square-root factor i must be proportional to that factor."""
        if not np.delete(d.variance[:, i, i], i + 1).any():
            return None
        name = self.labels[i]
        return (
            f"the variance of {name} must vanish at {name} = 0, or it turns negative under a square root; "
            f"let only sqrt({name}) shock it, or make what stands under the root a factor of its own"
        )

    def _drift_violation(self, measure: str, level: Array, speed: Array, variance: Array, i: int) -> str | None:
        """The drift of square-root factor i, level − speed × x, must not take it below zero at any admissible x."""
        name = self.labels[i]
        drift = f"the {measure} drift of {name}"
        if level[i] < 0:
            return f"{drift} must not be negative at zero, but is {level[i]:.4g}"
        for j in np.flatnonzero(speed[i]).tolist():
            if not np.isfinite(self.floor[j]):
                return f"{drift} must not depend on {self.labels[j]}, which can take either sign"
            if j != i and speed[i, j] > 0:
                return f"{drift} must not fall with {self.labels[j]}, but its slope is {-speed[i, j]:.4g}"
        if i in self.divisors and 2 * level[i] < variance[i + 1, i, i]:
            return (
                f"the price of risk divides by sqrt({name}), so {drift} at zero ({level[i]:.4g}) must be at "
                f"least half its variance coefficient ({variance[i + 1, i, i]:.4g}): the Feller condition"
            )
        return None

    def compensation(self, params: Array, maturities: Array) -> Compensation:
        if not self.normal:
            return super().compensation(params, maturities)
        d = self.dynamics(params)
        excess = np.concatenate([(d.level - d.level_q)[..., None], d.speed_q - d.speed], axis=2)
        return Compensation(excess, d.variance[:, 0], loadings(d.rate, d.level_q, d.speed_q, d.variance, maturities))

    def require_admissible(self, params: Array) -> None:
        with np.errstate(all="ignore"):
            broken = self.violation(self.at(params))
        if broken:
            raise InputError(f"{self.name} is not admissible: {broken}. Change the model or its parameters.")

    def vector(self, params: Mapping[str, float]) -> Array:
        vector = super().vector(params)
        self.require_admissible(vector)
        return vector

    def speeds(self, params: Array) -> Array:
        """The factors move together, so these are the real parts of the eigenvalues of the speed matrix."""
        speed = self.at(params).speed
        return roots(speed) if np.isfinite(speed).all() else np.full(self.factors, np.nan)

    def factor_name(self, number: int) -> str:
        return "The factor" if self.factors == 1 else f"Root {number} of the mean reversion"

    def derived(self, params: Array) -> dict[str, Any]:
        d = self.dynamics(np.atleast_2d(params).astype(complex))
        shape = params.shape[:-1]
        take = (lambda x: x) if np.iscomplexobj(params) else np.real
        real, imaginary = complex_roots(d.speed_q)
        # A root that a model's formulas hold at zero comes out as rounding, and so would its standard error.
        sizes = np.concatenate([d.speed, d.speed_q], axis=1)
        held = np.abs(real.real) <= 1e-14 * np.abs(sizes.real).max(axis=(1, 2))[:, None]
        real[held & (np.abs(real.imag) <= 1e-13 * np.abs(sizes.imag).max())] = 0.0
        return {
            name.format(k + 1 if self.factors > 1 else ""): take(values[:, k]).reshape(shape)
            for name, values in (
                ("half_life{}", np.log(2) / roots(d.speed)),
                ("root_q{}", real),
                ("root_q{}_imag", imaginary),
            )
            for k in range(self.factors)
        }

    def notes(self, params: Array, years: float) -> list[str]:
        notes = super().notes(params, years)
        d = self.at(params)
        for measure, speed in (("physical", d.speed), ("risk-neutral", d.speed_q)):
            for real, imaginary in zip(*complex_roots(speed), strict=True):
                if imaginary > 0:
                    text = f"Two {measure} roots are complex, {real:.3g} ± {imaginary:.3g}i: they decay in a cycle"
                    notes.append(Doubt("complex_roots", f"{text} of {2 * np.pi / imaginary:.3g} years."))
        return notes

    def simulate(
        self, params: Array, dates: int, step: float, rng: np.random.Generator, start: Array | None = None
    ) -> Array:
        """Exact for Gaussian models. Otherwise the conditional means and variances are exact, and the law nearly so."""
        return self._path(params, dates, step, rng, start, False)

    def simulate_risk_neutral(
        self, params: Array, dates: int, step: float, rng: np.random.Generator, start: Array
    ) -> Array:
        return self._path(params, dates, step, rng, start, True)

    def _path(
        self, params: Array, dates: int, step: float, rng: np.random.Generator, start: Array | None, priced: bool
    ) -> Array:
        mean, variance, order, substeps = _path_moments(self, tuple(params), step, priced)
        count = int(np.isfinite(self.floor).sum())
        x = np.zeros(self.factors) if start is None else np.array(start, float)[order]
        if start is None:
            if np.isnan(mean[1]).any():
                raise InputError(f"{self.name} has no stationary law at these parameters. Give a starting state.")
            matched_path(mean[1], variance[1], count, x, 1, 1, rng)
        return np.asarray(matched_path(mean[0], variance[0], count, x, dates, substeps, rng)[:, np.argsort(order)])

    def restrictions(self, params: Array, maturities: Array) -> int:
        """All the intercepts and loadings, less the ways to move them and leave the physical dynamics as they are.

        Those come from the parameters and from rotations and shifts of the factors, which change nothing observable.
        """
        K = self.factors
        count = len(params)
        steps = 1j * STEP * np.eye(count + K * (K + 1))
        turn = steps[:, count:].reshape(-1, K, K + 1)
        d = self.dynamics(params + steps[:, :count]).rotated(np.eye(K) + turn[..., 1:], turn[..., 0])
        curve = loadings(d.rate, d.level_q, d.speed_q, d.variance, np.asarray(maturities, float))
        physical = np.concatenate([part.reshape(len(steps), -1) for part in d[:3]], axis=1).imag / STEP
        whole = np.concatenate([physical, curve.reshape(len(steps), -1).imag / STEP], axis=1)
        return curve[0].size - _rank(whole) + _rank(physical)


@lru_cache(maxsize=1)
def _path_moments(
    model: DuffieKan, params: tuple[float, ...], step: float, priced: bool
) -> tuple[Array, Array, Array, int]:
    """The moments of a substep with square-root factors first, that order, and the substeps; kept for the next path."""
    model.require_admissible(np.array(params))
    substeps = int(np.ceil(step / _SUBSTEP)) if np.isfinite(model.floor).any() else 1
    order = np.argsort(~np.isfinite(model.floor), kind="stable")
    both = np.append(0, order + 1)
    d = model.dynamics(np.array([params], complex))
    mean, variance = model.step_moments(d._replace(level=d.level_q, speed=d.speed_q) if priced else d, step / substeps)
    mean = mean[:, 0, order][..., both]
    variance = variance[:, 0, both][:, :, order][..., order]
    return np.ascontiguousarray(mean.real), np.ascontiguousarray(variance.real), order, substeps


def _rank(matrix: Array) -> int:
    for axis in (0, 1) * 3:
        size = np.linalg.norm(matrix, axis=axis, keepdims=True)
        matrix = matrix / np.where(size > 1e-14 * size.max(), size, np.inf)
    return int(np.linalg.matrix_rank(matrix, 1e-11))
