"""Models of independent factors. Each is a renaming of the coefficients in `diffusions`."""

import math
from abc import abstractmethod
from typing import Any, NamedTuple

import numpy as np

from yieldlab.models.affine.base import AffineModel
from yieldlab.models.base import Scale, log_axis
from yieldlab.models.independent.diffusions import exact_path, exact_system
from yieldlab.models.risk import Compensation
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

SPEED_AXIS = log_axis(1e-6, 1e4)
SIGMA_AXIS = log_axis(1e-7, 1e2)


class Coefficients(NamedTuple):
    """`shift` has the parameters' leading shape; the others have one more axis, over factors."""

    shift: Array
    level_q: Array
    speed_q: Array
    level: Array
    speed: Array
    sigma: Array
    root: Array

    def drift(self, x: Array) -> Array:
        """Under the physical measure."""
        return np.asarray(self.level + self.root * np.sqrt(np.maximum(x, 0.0)) - self.speed * x)

    def take(self, factors: Array) -> "Coefficients":
        return Coefficients(self.shift, *(part[..., factors] for part in self[1:]))


class IndependentFactors(AffineModel):
    square_root: bool

    def __init__(self, factors: int) -> None:
        self.factors = factors
        self.floor = np.full(factors, 0.0 if self.square_root else -np.inf)
        self.suffixes = [""] if factors == 1 else [str(number + 1) for number in range(factors)]

    @abstractmethod
    def coefficients(self, params: Array) -> Coefficients: ...

    @abstractmethod
    def from_coefficients(self, c: Coefficients) -> Array:
        """The inverse of `coefficients`, ignoring whatever the model restricts."""

    def state_space(self, params: Array, maturities: Array, step: float) -> StateSpace:
        c = self.coefficients(params)
        return exact_system(np.array(c.shift), np.array(c[1:6]), self.square_root, maturities, step)

    def speeds(self, params: Array) -> Array:
        return self.coefficients(params).speed

    def compensation(self, params: Array, maturities: Array) -> Compensation:
        if not self.normal:
            return super().compensation(params, maturities)
        c = self.coefficients(params)
        eye = np.eye(self.factors)
        excess = np.concatenate([(c.level - c.level_q)[..., None], (c.speed_q - c.speed)[..., None] * eye], axis=2)
        space = self.state_space(params, maturities, 1.0)
        lines = np.concatenate([space.intercept[..., None], space.loadings], axis=2)
        return Compensation(excess, c.sigma[..., None] ** 2 * eye, lines)

    def stationary(self, params: Array) -> bool:
        c = self.coefficients(params)
        return bool(((c.speed > 0) | ((c.speed == 0) & (c.root < 0))).all())

    def ordered(self, params: Array) -> Array:
        c = self.coefficients(params)
        order = np.argsort(-self.speeds(params), kind="stable")
        return params if (np.diff(order) > 0).all() else self.from_coefficients(c.take(order))

    def derived(self, params: Array) -> dict[str, Any]:
        speeds = self.speeds(params)
        return {f"half_life{suffix}": math.log(2) / speeds[..., k] for k, suffix in enumerate(self.suffixes)}

    def notes(self, params: Array, years: float) -> list[str]:
        notes = super().notes(params, years)
        if not self.square_root:
            return notes
        c = self.coefficients(params)
        return notes + [
            f"{self.factor_name(k + 1)} fails the Feller condition 2κθ ≥ σ²: it can touch zero, which is allowed."
            for k in range(self.factors)
            if 2 * c.level[k] < c.sigma[k] ** 2
        ]

    def simulate(
        self, params: Array, dates: int, step: float, rng: np.random.Generator, start: Array | None = None
    ) -> Array:
        c = self.coefficients(params)
        if start is None:
            if (c.speed <= 0).any():
                raise InputError(f"{self.name} has no stationary law at these parameters. Give a starting state.")
            if self.square_root:
                start = rng.gamma(2 * c.level / c.sigma**2, c.sigma**2 / (2 * c.speed))
            else:
                start = rng.normal(c.level / c.speed, c.sigma / np.sqrt(2 * c.speed))
        return self._paths(c.level, c.speed, c.sigma, dates, step, rng, start)

    def simulate_risk_neutral(
        self, params: Array, dates: int, step: float, rng: np.random.Generator, start: Array
    ) -> Array:
        c = self.coefficients(params)
        return self._paths(c.level_q, c.speed_q, c.sigma, dates, step, rng, start)

    def _paths(
        self, level: Array, speed: Array, sigma: Array, dates: int, step: float, rng: np.random.Generator, start: Array
    ) -> Array:
        return np.column_stack(
            [
                exact_path(level[k], speed[k], sigma[k], self.square_root, float(start[k]), dates, step, rng)
                for k in range(self.factors)
            ]
        )

    def _draw_factors(self, means: Array, scale: Scale, rng: np.random.Generator) -> Coefficients:
        """Factors with these means, and speeds from decades down to a few sampling intervals."""
        count = len(means)
        fastest = 1.5 if self.factors == 1 else min(12.0, 0.7 / scale.step)
        speed_q = np.exp(rng.uniform(np.log(0.02), np.log(fastest), count))
        speed = speed_q * np.exp(rng.normal(0.3, 0.4, count))
        sigma = scale.volatility * np.exp(rng.normal(-0.2, 0.4, count))
        level = speed * means
        if self.square_root:
            # Slow square-root factors are often explosive under the risk-neutral measure.
            speed_q = speed_q - rng.uniform(0.0, 0.08, count)
            sigma = sigma / np.sqrt(np.maximum(means, 0.1 * means.max()))
        return Coefficients(np.zeros(()), level, speed_q, level, speed, sigma, np.zeros(count))

    def _level(self, scale: Scale) -> float:
        return max(scale.level, 0.002) if self.square_root else scale.level

    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        means = self._level(scale) * rng.dirichlet(np.full(self.factors, 2.0))
        return self.from_coefficients(self._draw_factors(means, scale, rng))

    def _with_new_factor(self, c: Coefficients, scale: Scale, rng: np.random.Generator | None) -> Array:
        if rng is None:
            new = Coefficients(c.shift, *(np.array([value]) for value in (1e-13, 1e-3, 1e-13, 1e-3, 1e-7, 0.0)))
        else:
            share = rng.uniform(0.05, 0.7)
            new = self._draw_factors(np.array([share * self._level(scale)]), scale, rng)
            c = self._make_room(c, share * self._level(scale), share, rng)
        joined = (np.append(old, added) for old, added in zip(c[1:], new[1:], strict=True))
        return self.from_coefficients(Coefficients(c.shift, *joined))

    def _make_room(self, c: Coefficients, mean: float, share: float, rng: np.random.Generator) -> Coefficients:
        """Lower the short rate to allow for a new factor with this mean, which is this share of the rate's."""
        keep = 1 - share * rng.random(len(c.level)) ** 0.5
        return c._replace(level=c.level * keep, level_q=c.level_q * keep)

    def extend(self, smaller: Array, scale: Scale, rng: np.random.Generator | None) -> Array:
        nested = self.nested()
        assert isinstance(nested, IndependentFactors)
        return self._with_new_factor(nested.coefficients(smaller), scale, rng)

    def shake(self, params: Array, scale: Scale, rng: np.random.Generator) -> Array:
        c = self.coefficients(params)
        choice = rng.random()
        if choice < 0.35 and self.factors > 1:
            return self._with_new_factor(c.take(rng.permutation(self.factors)[1:]), scale, rng)
        if choice < 0.7:
            # The yields pin down the sum of the factors' means far better than its split.
            fresh = self.coefficients(self.draw(scale, rng))
            speed = np.maximum(c.speed_q, 0.0) + rng.uniform(0.01, 0.3, self.factors)
            level = speed * fresh.level / fresh.speed
            return self.from_coefficients(c._replace(level=level, level_q=level, speed=speed, root=fresh.root))
        jitter = np.exp(rng.normal(0.0, 0.3, (3, self.factors)))
        return self.from_coefficients(
            c._replace(speed_q=c.speed_q * jitter[0], speed=c.speed * jitter[1], sigma=c.sigma * jitter[2])
        )
