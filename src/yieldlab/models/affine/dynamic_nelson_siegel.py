"""The dynamic Nelson-Siegel model of Diebold and Li (2006), and of Diebold, Rudebusch and Aruoba (2006).

    y(τ) = level + slope (1 − e^(−λτ)) / (λτ) + curvature ((1 − e^(−λτ)) / (λτ) − e^(−λτ)),    λ = decay

The factors follow dx = κ(θ − x) dt + σ dz, which at any sampling interval is the papers' autoregression. The loadings
and the dynamics are those of the arbitrage-free model, so they are taken from it. But the yields lack its adjustment
for convexity, so no measure prices these bonds.
"""

from typing import Any, NoReturn

import numpy as np

from yieldlab.models.affine import nelson_siegel
from yieldlab.models.affine.base import AffineModel
from yieldlab.models.base import Scale
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError


def factor_loadings(decay: float, maturities: Array) -> Array:
    """Of the level, the slope and the curvature, as (maturities, 3)."""
    from scipy.special import exprel

    slope = exprel(-decay * maturities)
    return np.column_stack([np.ones(len(maturities)), slope, slope - np.exp(-decay * maturities)])


class DynamicNelsonSiegel(AffineModel):
    """κ and σ are diagonal. If the factors are `correlated`, κ is full and σ is lower triangular."""

    factors = 3
    floor = np.full(3, -np.inf)
    search_effort = 0.3
    first_estimator = "two_step"

    def __init__(self, correlated: bool = False) -> None:
        self.correlated = correlated
        self.name = "dns_correlated" if correlated else "dns"
        self.title = "Correlated dynamic Nelson-Siegel" if correlated else "Dynamic Nelson-Siegel"
        self._arbitrage_free = nelson_siegel.Correlated() if correlated else nelson_siegel.Independent()
        self._nested = DynamicNelsonSiegel() if correlated else None
        self.names = self._arbitrage_free.names
        self.positive = self._arbitrage_free.positive
        self.axes = self._arbitrage_free.axes

    def state_space(self, params: Array, maturities: Array, step: float) -> StateSpace:
        space = self._arbitrage_free.state_space(params, maturities, step)
        return space._replace(intercept=np.zeros_like(space.intercept))

    def packed(self, decay: float, theta: Array, kappa: Array, sigma: Array) -> Array:
        """The parameters in the order of `names`, from the matrices κ and σ."""
        if self.correlated:
            return np.concatenate([[decay], theta, kappa.ravel(), sigma[np.tril_indices(3)]])
        return np.concatenate([[decay], theta, kappa.diagonal(), sigma.diagonal()])

    def restrictions(self, params: Array, maturities: Array) -> int:
        """Each yield has an intercept and three loadings, but some changes to them are no departure from the model.

        One is a change of the decay. The others shift and rescale the factors, or shift and rotate correlated ones.
        """
        return 4 * len(maturities) - 1 - (12 if self.correlated else 6)

    # What needs a pricing measure.

    def expected_rate(self, params: Array, states: Array, terms: Array, tilt: Array | None = None) -> NoReturn:
        raise self._unpriced("term premia")

    def simulate_risk_neutral(
        self, params: Array, dates: int, step: float, rng: np.random.Generator, start: Array
    ) -> NoReturn:
        raise self._unpriced("risk-neutral paths")

    def compensation(self, params: Array, maturities: Array) -> NoReturn:
        raise self._unpriced("prices of risk")

    def _unpriced(self, what: str) -> InputError:
        return InputError(
            f"{self.name} has no pricing measure, and so no {what}: it describes the curve without ruling out "
            f"arbitrage. Use {self._arbitrage_free.name}, which has the same factors."
        )

    # The factors' dynamics, and the search among them, are those of the arbitrage-free model.

    def to_axes(self, params: Array) -> Array:
        return self._arbitrage_free.to_axes(params)

    def from_axes(self, point: Array) -> Array:
        return self._arbitrage_free.from_axes(point)

    def drift(self, params: Array, tilt: Array | None = None) -> Array:
        return self._arbitrage_free.drift(params, tilt)

    def speeds(self, params: Array) -> Array:
        return self._arbitrage_free.speeds(params)

    def simulate(
        self, params: Array, dates: int, step: float, rng: np.random.Generator, start: Array | None = None
    ) -> Array:
        return self._arbitrage_free.simulate(params, dates, step, rng, start)

    def derived(self, params: Array) -> dict[str, Any]:
        return self._arbitrage_free.derived(params)

    def notes(self, params: Array, years: float) -> list[str]:
        return self._arbitrage_free.notes(params, years)

    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        return self._arbitrage_free.draw(scale, rng)

    def nested(self) -> "DynamicNelsonSiegel | None":
        return self._nested

    def extend(self, smaller: Array, scale: Scale, rng: np.random.Generator | None) -> Array:
        return self._arbitrage_free.extend(smaller, scale, rng)

    def shake(self, params: Array, scale: Scale, rng: np.random.Generator) -> Array:
        return self._arbitrage_free.shake(params, scale, rng)

    def ordered(self, params: Array) -> Array:
        return self._arbitrage_free.ordered(params)
