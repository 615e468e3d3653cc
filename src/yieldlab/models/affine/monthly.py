"""The Gaussian model in monthly steps of Adrian, Crump and Moench (2013).

    x(t+1) = θ + φ (x(t) − θ) + σ z    physical        x(t+1) = mu_q + phi_q x(t) + σ z    risk-neutral

The one-month yield is δ₀ + δ'x, and each bond's monthly return has an error of its own, of size `return_noise`. The
estimates are in closed form, so these formulas take one real parameter vector and no complex step.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple, Self

import numpy as np

from yieldlab.models.base import Axis, Scale
from yieldlab.models.curve import CurveModel, Outlook
from yieldlab.models.expectations import expected_states
from yieldlab.numerics.statespace import StateSpace
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

MONTH = 1 / 12
_MOST_FACTORS = 9
# A yield that is this many times as volatile as the longest fitted one shows an explosive curve.
_WILDER = 1.25


class MonthlyCoefficients(NamedTuple):
    """`physical` and `priced` give next month's expected (1, x) from this month's, and `rate` the one-month yield."""

    theta: Array
    physical: Array
    priced: Array
    variance: Array
    rate: Array
    return_noise: float


def _augmented(constant: Array, matrix: Array) -> Array:
    whole = np.eye(len(constant) + 1)
    whole[1:, 0] = constant
    whole[1:, 1:] = matrix
    return whole


def _loadings(c: MonthlyCoefficients, move: Array, maturities: Array) -> Array:
    """Each yield's intercept and loadings if bonds are priced by `move`. Forward rates are flat within a month."""
    months = np.maximum(np.asarray(maturities, float) / MONTH, 1.0)
    forwards = c.rate[None] * MONTH
    count = int(months.max(initial=1.0)) + 1
    while len(forwards) < count:
        forwards = np.vstack([forwards, forwards @ move])
        move = move @ move
    exposures = np.cumsum(forwards[: count - 1, 1:], axis=0)
    forwards[1:count, 0] -= (((exposures @ c.variance) * exposures).sum(axis=1) + c.return_noise**2) / 2
    whole = months.astype(int)
    logs = np.cumsum(forwards[:count], axis=0)[whole - 1] + (months - whole)[:, None] * forwards[whole]
    return np.asarray(logs / (months * MONTH)[:, None])


def _of_roots(matrix: Array, function: Callable[[Array], Array]) -> Array:
    """A function of a matrix. A negative root, which no path within the month can have, counts as its size."""
    roots, vectors = np.linalg.eig(matrix)
    roots = np.where(roots.imag == 0, np.abs(roots), roots)
    return np.asarray(((vectors * function(roots)) @ np.linalg.inv(vectors)).real)


def _over(move: Array, variance: Array, step: float) -> tuple[Array, Array]:
    """`move` and the shocks' variance over any span. Whole months are exact; a part of one takes its share of each."""
    whole = int(step / MONTH + 1e-9)
    part = max(step / MONTH - whole, 0.0)
    total = np.eye(len(move))
    spread = 0 * variance
    if part > 1e-9:
        total = _of_roots(move, lambda roots: roots**part)
        spread = part * variance
        # Shocks early in the month have partly decayed by its end, so each is larger than its share.
        back = _of_roots(move[1:, 1:], lambda roots: roots ** ((part - 1) / 2))
        spread = back @ spread @ back.T
    for _ in range(whole):
        total = move @ total
        spread = move[1:, 1:] @ spread @ move[1:, 1:].T + variance
    return total, spread


def _rates_of_decay(matrix: Array) -> Array:
    """A year, fastest first."""
    return np.asarray(-np.log(np.sort(np.abs(np.linalg.eigvals(matrix)), axis=-1)) / MONTH)


class MonthlyGaussian(CurveModel):
    """Its factors are the principal components of the yields that it is fitted to."""

    name = "acm"
    title = "Adrian-Crump-Moench"
    default_estimator = "acm"
    affine = True
    terse = True
    options = ("factors",)
    premium_note = "As at the New York Fed, the expected rate is the yield without prices of risk, and holds convexity."

    def __init__(self, factors: int = 5, longest: float = 10.0) -> None:
        """`longest` is that of the maturities behind the estimates."""
        if isinstance(factors, bool) or not isinstance(factors, int | np.integer) or not 1 <= factors <= _MOST_FACTORS:
            raise InputError(f"factors must be a whole number from 1 to {_MOST_FACTORS}, not {factors!r}.")
        K = self.factors = int(factors)
        self.settings = {"factors": K, "longest": longest}
        self.longest = longest
        self.floor = np.full(K, -np.inf)
        numbers = range(1, K + 1)
        self.labels = tuple(f"component {i}" for i in numbers)
        self.names = (
            *(f"theta{i}" for i in numbers),
            *(f"phi{i}{j}" for i in numbers for j in numbers),
            *(f"sigma{i}{j}" for i in numbers for j in range(1, i + 1)),
            *(f"delta{i}" for i in range(K + 1)),
            *(f"mu_q{i}" for i in numbers),
            *(f"phi_q{i}{j}" for i in numbers for j in numbers),
            "return_noise",
        )
        self.axes = (Axis(),) * len(self.names)
        self._lower = np.tril_indices(K)
        self._cuts = np.cumsum([K, K * K, K * (K + 1) // 2, K + 1, K, K * K])

    def configured(self, **settings: Any) -> Self:
        return type(self)(**self.settings | settings)

    def to_axes(self, params: Array) -> Array:
        return params

    def from_axes(self, point: Array) -> Array:
        return point

    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        raise InputError("acm is estimated by regressions, without a search. Leave out the estimator.")

    def coefficients(self, params: Array) -> MonthlyCoefficients:
        K = self.factors
        theta, phi, entries, rate, mu_q, phi_q, noise = np.split(np.asarray(params, float), self._cuts)
        phi = phi.reshape(K, K)
        sigma = np.zeros((K, K))
        sigma[self._lower] = entries
        physical = _augmented(theta - phi @ theta, phi)
        priced = _augmented(mu_q, phi_q.reshape(K, K))
        return MonthlyCoefficients(theta, physical, priced, sigma @ sigma.T, rate, noise[0])

    def loadings(self, params: Array, maturities: Array) -> Array:
        """Each yield's intercept, and then its loadings."""
        c = self.coefficients(params)
        return _loadings(c, c.priced, maturities)

    def yields(self, params: Array, states: Array, maturities: Array) -> Array:
        """Anything shorter than a month has the one-month yield."""
        rows = self.loadings(params, maturities)
        return np.asarray(rows[:, 0] + states @ rows[:, 1:].T)

    def slopes(self, params: Array, states: Array, maturities: Array) -> Array:
        rows = self.loadings(params, maturities)[:, 1:]
        return np.broadcast_to(rows, (*states.shape[:-1], *rows.shape))

    def expected_yields(self, params: Array, mean: Array, cov: Array, maturities: Array) -> Array:
        return self.yields(params, mean, maturities)

    def expected_rate(self, params: Array, states: Array, terms: Array, tilt: Array | None = None) -> Array:
        """The yields if no risk were priced: see `premium_note`."""
        from scipy.linalg import expm

        c = self.coefficients(params)
        move = c.physical
        if tilt is not None:
            drift = self.drift(params)
            move = move + expm((drift + tilt) * MONTH) - expm(drift * MONTH)
        rows = _loadings(c, move, terms)
        return np.asarray(rows[:, 0] + states @ rows[:, 1:].T)

    def outlooks(self, params: Array, states: Array, outlooks: tuple[Outlook, ...]) -> Array:
        months = max(one.last for one in outlooks)
        path = np.array([states, *expected_states(self, params, states, MONTH, months)])
        curves = self.yields(params, path, np.array([one.maturity for one in outlooks]))
        return np.asarray(np.einsum("om,m...o->...o", [one.weights(months) for one in outlooks], curves))

    def drift(self, params: Array, tilt: Array | None = None) -> Array:
        drift = _of_roots(self.coefficients(params).physical, np.log) / MONTH
        return drift if tilt is None else drift + tilt

    def transition(self, params: Array, step: float) -> StateSpace:
        c = self.coefficients(params)
        K = self.factors
        move, variance = _over(c.physical, c.variance, step)
        phi = c.physical[1:, 1:]
        mean = np.full(K, np.nan)
        cov = np.full((K, K), np.nan)
        if _rates_of_decay(phi).min() > 0:
            mean = c.theta
            cov = np.linalg.solve(np.eye(K * K) - np.kron(phi, phi), c.variance.ravel()).reshape(K, K)
        still = np.zeros((K, K, K))
        return StateSpace(
            mean, cov, move[1:, 0], move[1:, 1:], np.zeros(K), variance, still, c.rate[:1], c.rate[None, 1:]
        )

    def speeds(self, params: Array) -> Array:
        return _rates_of_decay(self.coefficients(params).physical[1:, 1:])

    def factor_name(self, number: int) -> str:
        return "The factor" if self.factors == 1 else f"Root {number} of the mean reversion"

    def derived(self, params: Array) -> dict[str, Any]:
        """For real parameters with any leading axes."""
        theta, phi, _, rate, _, phi_q, _ = np.split(params.real, self._cuts, axis=-1)
        shape = (*theta.shape, self.factors)
        roots = {"half_life": np.log(2) / _rates_of_decay(phi.reshape(shape))}
        roots["root_q"] = _rates_of_decay(phi_q.reshape(shape))
        numbered = {f"{name}{k + 1}": row[..., k] for name, row in roots.items() for k in range(self.factors)}
        return {"mean_rate": rate[..., 0] + (rate[..., 1:] * theta).sum(axis=-1), **numbered}

    def cautions(self, params: Array, maturities: Array, states: Array) -> list[str]:
        beyond = maturities[maturities > self.longest]
        rows = self.loadings(params, np.append(self.longest, beyond))[:, 1:]
        variances = ((rows @ self.coefficients(params).variance) * rows).sum(axis=1)
        if (variances <= _WILDER**2 * variances[0]).all():
            return []
        text = (
            f"Beyond the {self.longest:g} years that were fitted, the model's yields grow ever more volatile and may "
            "be absurd. Ask for none of them, or fit longer maturities."
        )
        return [Doubt("explosive_curve", text)]

    def simulate(
        self, params: Array, dates: int, step: float, rng: np.random.Generator, start: Array | None = None
    ) -> Array:
        if start is None:
            law = self.transition(params, MONTH)
            if np.isnan(law.mean).any():
                raise InputError("acm has no stationary law at these parameters. Give a starting state.")
            start = rng.multivariate_normal(law.mean, law.cov, check_valid="ignore", method="eigh")
        return _path(*_shocks(self, tuple(params), step, False), dates, rng, start)

    def simulate_risk_neutral(
        self, params: Array, dates: int, step: float, rng: np.random.Generator, start: Array
    ) -> Array:
        return _path(*_shocks(self, tuple(params), step, True), dates, rng, start)


@lru_cache(maxsize=1)
def _shocks(model: MonthlyGaussian, params: tuple[float, ...], step: float, priced: bool) -> tuple[Array, Array]:
    """One step's move and a root of its variance, kept for the next path."""
    c = model.coefficients(np.array(params))
    move, variance = _over(c.priced if priced else c.physical, c.variance, step)
    sizes, vectors = np.linalg.eigh(variance)
    return move, vectors * np.sqrt(np.maximum(sizes, 0.0))


def _path(move: Array, root: Array, dates: int, rng: np.random.Generator, state: Array) -> Array:
    path = move[1:, 0] + rng.standard_normal((dates, len(root))) @ root.T
    phi = move[1:, 1:]
    for row in path:
        row += phi @ state
        state = row
    return np.asarray(path)
