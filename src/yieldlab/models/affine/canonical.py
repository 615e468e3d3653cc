"""Dai and Singleton's (2000) maximal models A₀(K) and A₁(3), with Duffee's (2002) essentially affine price of risk.

The risk-neutral expectation m(τ) of the short rate solves a linear differential equation, for three Gaussian factors

    m‴ + q1 m″ + q2 m′ + q3 m = q0.

The coefficients, unlike the roots, stay identified where two roots meet or turn complex. As in Joslin, Singleton and
Zhu (2011) the factors are portfolios of yields, so their dynamics hardly move with q. They are the level, slope and
curvature of the averages of m, which are the model's yields before convexity.
"""

from copy import copy
from itertools import product
from typing import Any, Self

import numpy as np

from yieldlab.models.affine.duffie_kan import DuffieKan, Dynamics, loadings, roots
from yieldlab.models.base import Axis, Scale, log_axis
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt

_BENCHMARKS = np.array([0.25, 2.0, 10.0])
_PORTFOLIOS = np.array([[0.0, 0.0, 1.0], [-1.0, 0.0, 1.0], [-1.0, 2.0, -1.0]])
# A fourth factor is the bend between the two shortest benchmarks, which needs one more between them.
_FOUR_PORTFOLIOS = np.block([[_PORTFOLIOS, np.zeros((3, 1))], [-1.0, -1.0, 0.0, 2.0]])
_LABELS = ("level", "slope", "curvature", "short-end curvature")
# The last pivot of a Cholesky factor moves as a variance, so that it can reach its bound.
_PIVOT = Axis(1e-16, 1.0)
# Fixes the scale of a square-root factor, at about the size of a rate.
_BETA11 = 0.1


def _portfolio_rows(count: int, rate: Array, level: Array, speed: Array, benchmarks: Array) -> Array:
    """The first `count` portfolios of the expected average short rates, as rows (B, count, K + 1) on (1, x)."""
    B, K = level.shape
    weights = _PORTFOLIOS
    if count > 3:
        weights = _FOUR_PORTFOLIOS
        benchmarks = np.append(benchmarks, np.sqrt(benchmarks[0] * benchmarks[1]))
    no_variance = np.zeros((B, K + 1, K, K), complex)
    return np.asarray(weights[:count] @ loadings(rate, level, speed, no_variance, benchmarks))


def _risk_neutral(level: Array, speed: Array, volatile: int, benchmarks: Array) -> tuple[Array, Array, Array]:
    """`level_q`, `speed_q` and `rate` of the portfolios, from the drift of (`volatile` factors, r, m′, …)."""
    B, K = level.shape
    rate = np.zeros((B, K + 1), complex)
    rate[:, volatile + 1] = 1.0
    turn = np.zeros((B, K, K + 1), complex)
    turn[:, :volatile, 1] = 1.0
    turn[:, volatile:] = _portfolio_rows(K - volatile, rate, level, speed, benchmarks)
    try:
        back = np.linalg.inv(turn[..., 1:])
    except np.linalg.LinAlgError:
        back = np.full_like(speed, np.nan)
    back[:, :volatile] = np.eye(K)[:volatile]  # exactly, whatever the pivoting
    speed = turn[..., 1:] @ speed @ back
    rate[:, 0] = -(back[:, volatile] * turn[..., 0]).sum(axis=1)
    rate[:, 1:] = back[:, volatile]
    return (turn[..., 1:] @ level[..., None] + speed @ turn[..., :1])[..., 0], speed, rate


def _companion(q: Array, K: int) -> tuple[Array, Array]:
    """The drift of (r, m′, …) from q0, q1, …, in the last of K factors."""
    order = q.shape[1] - 1
    level = np.zeros((len(q), K), complex)
    speed = np.zeros((len(q), K, K), complex)
    speed[:, K - order :, K - order :] = -np.eye(order, k=1)
    level[:, -1] = q[:, 0]
    speed[:, -1, K - order :] = q[:, :0:-1]
    return level, speed


def _gram(entries: Array, rows: Array, columns: Array, K: int) -> Array:
    lower = np.zeros((len(entries), K, K), complex)
    lower[:, rows, columns] = entries
    return lower @ lower.swapaxes(1, 2)


def _cholesky(matrix: Array) -> Array:
    """Of a matrix that may be singular. NaN if rounding has left it indefinite."""
    try:
        return np.linalg.cholesky(matrix + np.diag(1e-9 * matrix.diagonal() + 1e-16))
    except np.linalg.LinAlgError:
        return np.full_like(matrix, np.nan)


def _draw_roots(count: int, rng: np.random.Generator) -> Array:
    """Risk-neutral speeds: one slow, as the level of every curve needs, and the others spread out."""
    return np.append(rng.uniform(-0.02, 0.1), np.exp(rng.uniform(np.log(0.15), np.log(4.0), count - 1)))


class _Canonical(DuffieKan):
    guarded = False
    search_effort = 0.3
    benchmarks = _BENCHMARKS
    pivots: list[int]  # the last of each Cholesky factor
    columns: list[list[int]]  # of the Cholesky factors, each from its diagonal down; their signs are not identified

    def to_axes(self, params: Array) -> Array:
        point = params.copy()
        point[..., self.pivots] **= 2
        return point

    def from_axes(self, point: Array) -> Array:
        params = point.copy()
        params[..., self.pivots] **= 0.5
        return params

    def ordered(self, params: Array) -> Array:
        flipped = [place for column in self.columns if params[column[0]] < 0 for place in column]
        return np.where(np.isin(np.arange(len(params)), flipped), -params, params) if flipped else params

    def at_benchmarks(self, benchmarks: Array) -> Self:
        """The same model, with factors that are portfolios of the yields at these maturities."""
        other = copy(self)
        other.benchmarks = benchmarks
        return other

    def portfolios(self, params: Array, count: int = 3) -> Array:
        """Level, slope and curvature, or four portfolios, as rows that multiply (1, x)."""
        d = self.dynamics(params.astype(complex)[None])
        if count > 3:
            return _portfolio_rows(count, d.rate, d.level_q, d.speed_q, self.benchmarks)[0].real
        return np.asarray(_PORTFOLIOS @ loadings(d.rate, d.level_q, d.speed_q, 0 * d.variance, self.benchmarks)[0].real)

    def suited(self, maturities: Array) -> Self:
        """Short yields say next to nothing of the 10-year one, so they get portfolios within their own range."""
        longest = maturities.max(initial=0.0)
        wanted = _BENCHMARKS
        if 0 < longest < 7:
            wanted = np.geomspace(np.clip(maturities.min(), longest / 40, longest / 4), longest, 3)
        return self if np.array_equal(wanted, self.benchmarks) else self.at_benchmarks(wanted)

    def notes(self, params: Array, years: float) -> list[str]:
        listed = ", ".join(f"{term:.3g}" for term in self.benchmarks)
        notes = [*super().notes(params, years), f"The factors are portfolios of the yields at {listed} years."]
        if (lowest := roots(self.at(params).speed_q)[-1]) < -0.5:
            text = (
                f"A risk-neutral root of {lowest:.2g} is explosive: use this fit at no longer maturities than its own, "
                "and consider fewer factors."
            )
            notes.append(Doubt("explosive_root", text))
        return notes

    def _places(self, *names: str) -> list[int]:
        return [self.names.index(name) for name in names]


class GaussianCanonical(_Canonical):
    """dx = κ(θ − x) dt + σ dz, with κ full and σ lower triangular."""

    by_drift = False  # see `unrestricted`

    def __init__(self, factors: int) -> None:
        K = self.factors = factors
        self.name = f"a0_{K}"
        self.title = f"Gaussian A0({K})"
        self.floor = np.full(K, -np.inf)
        self.labels = _LABELS[:K]
        self._lower = np.tril_indices(K)
        numbers = range(1, K + 1)
        self.names = (
            *(f"q{i}" for i in range(K + 1)),
            *(f"theta{i}" for i in numbers),
            *(f"kappa{i}{j}" for i, j in product(numbers, numbers)),
            *(f"sigma{i}{j}" for i in numbers for j in range(1, i + 1)),
        )
        self.positive = frozenset(f"sigma{i}{i}" for i in numbers)
        self.pivots = self._places(f"sigma{K}{K}")
        self.columns = [self._places(*(f"sigma{i}{j}" for i in range(j, K + 1))) for j in range(1, K)]
        self.axes = (*[Axis()] * (len(self.names) - 1), _PIVOT)

    def split(self, params: Array) -> tuple[Array, Array, Array, Array]:
        """q, θ, κ and the entries of σ."""
        K = self.factors
        q, theta, kappa, sigma = np.split(params, [K + 1, 2 * K + 1, K * K + 2 * K + 1], axis=-1)
        return q, theta, kappa.reshape(*q.shape[:-1], K, K), sigma

    def unrestricted(self) -> Self:
        """With κθ as axes in the place of θ, which runs off to infinity where a root of κ passes through zero."""
        other = copy(self)
        other.by_drift = True
        return other

    def to_axes(self, params: Array) -> Array:
        point = super().to_axes(params)
        if self.by_drift:
            _, theta, kappa, _ = self.split(params)
            point[..., self._theta] = (kappa @ theta[..., None])[..., 0]
        return point

    def from_axes(self, point: Array) -> Array:
        params = super().from_axes(point)
        if self.by_drift:
            _, drift, kappa, _ = self.split(point)
            try:
                params[..., self._theta] = np.linalg.solve(kappa, drift[..., None])[..., 0]
            except np.linalg.LinAlgError:
                params[..., self._theta] = np.nan
        return params

    @property
    def _theta(self) -> slice:
        return slice(self.factors + 1, 2 * self.factors + 1)

    def physical(self, params: Array) -> tuple[Array, Array, Array]:
        """The first three fields of the `dynamics`."""
        K = self.factors
        _, theta, kappa, sigma = self.split(params)
        variance = np.zeros((len(params), K + 1, K, K), complex)
        variance[:, 0] = _gram(sigma, *self._lower, K)
        return (kappa @ theta[..., None])[..., 0], kappa, variance

    def dynamics(self, params: Array) -> Dynamics:
        drift_q = _companion(params[:, : self.factors + 1], self.factors)
        return Dynamics(*self.physical(params), *_risk_neutral(*drift_q, 0, self.benchmarks))

    def configured(self, **settings: Any) -> Any:
        """A saved fit with macro factors has them as its setting `direct`."""
        from yieldlab.models.affine.unspanned import with_macro

        return with_macro(self, *zip(*settings["direct"], strict=True)) if settings.get("direct") else self

    def _draw_q(self, speeds: Array, scale: Scale) -> Array:
        """With these risk-neutral speeds (faster for short benchmarks), and a curve that rises a little at the mean."""
        q = np.poly(-speeds * np.sqrt(10 / self.benchmarks[-1])).real
        return np.append(q[-1] * scale.level + q[-2] * 0.001, q[1:])

    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        K = self.factors
        theta = np.array([scale.level + 0.005, 0.01, 0.0, 0.0])[:K]
        kappa = np.diag(np.array([0.1, 0.5, 1.0, 2.0])[:K] * np.exp(rng.normal(0.0, 0.5, K)))
        sigma = np.diag(scale.volatility * np.exp(rng.normal(0.0, 0.2, K)))
        return np.concatenate([self._draw_q(_draw_roots(K, rng), scale), theta, kappa.ravel(), sigma[self._lower]])

    def nested(self) -> "GaussianCanonical | None":
        return GaussianCanonical(self.factors - 1).at_benchmarks(self.benchmarks) if self.factors > 2 else None

    def extend(self, smaller: Array, scale: Scale, rng: np.random.Generator | None) -> Array:
        """The new portfolio follows the others as the smaller model has it, plus a shock of its own."""
        K = self.factors
        nested = GaussianCanonical(K - 1).at_benchmarks(self.benchmarks)
        q, theta, kappa, _ = nested.split(smaller)
        d = nested.at(smaller)
        root, size = (1.0, 1e-7) if rng is None else (_draw_roots(2, rng)[1], scale.volatility * rng.uniform(0.3, 1))
        curvature = nested.portfolios(smaller, K)[-1]
        turn = np.eye(K)
        speed = np.eye(K)
        variance = np.eye(K) * size**2
        turn[-1, :-1] = curvature[1:]
        speed[:-1, :-1] = kappa
        variance[:-1, :-1] = d.variance[0]
        q = np.append(q[0] * root, np.convolve([1.0, *q[1:]], [1.0, root])[1:])
        speed = turn @ speed @ np.linalg.inv(turn)
        sigma = _cholesky(turn @ variance @ turn.T)
        return np.concatenate([q, theta, [curvature @ [1.0, *theta]], speed.ravel(), sigma[self._lower]])

    def shake(self, params: Array, scale: Scale, rng: np.random.Generator) -> Array:
        """The dynamics of the portfolios have one maximum for each q, so only q is drawn again."""
        return np.append(self._draw_q(_draw_roots(self.factors, rng), scale), params[self.factors + 1 :])


class OneVolatility(_Canonical):
    """A square-root factor v, then level and slope. Under the risk-neutral measure m″ + q1 m′ + q2 m = q0 + qv E v.

    dx = κ(θ − x) dt + σ dz + √v β dw, where v has κ₁₂ = κ₁₃ = 0, no part in σ, and β₁₁ = 0.1 to fix its scale.
    Its risk-neutral drift is κ₁₁θ₁ − kappa_q v.
    """

    name = "a1_3"
    title = "Stochastic-volatility A1(3)"
    factors = 3
    labels = ("volatility", *_LABELS[:2])
    floor = np.array([0.0, -np.inf, -np.inf])
    names = (
        *("q0", "q1", "q2", "qv", "kappa_q", "theta1", "theta2", "theta3"),
        *("kappa11", "kappa21", "kappa22", "kappa23", "kappa31", "kappa32", "kappa33"),
        *("sigma22", "sigma32", "sigma33", "beta21", "beta22", "beta31", "beta32", "beta33"),
    )
    positive = frozenset({"theta1", "kappa11", "sigma22", "sigma33", "beta22", "beta33"})
    _SPEED = (np.array([0, 1, 1, 1, 2, 2, 2]), np.array([0, 0, 1, 2, 0, 1, 2]))
    _SIGMA = (np.array([1, 2, 2]), np.array([1, 1, 2]))
    _LOWER = np.tril_indices(3)

    def __init__(self) -> None:
        self.pivots = self._places("sigma33", "beta33")
        self.columns = [self._places("sigma22", "sigma32"), self._places("beta22", "beta32")]
        special = {"theta1": log_axis(1e-9, 1e4), "kappa11": log_axis(1e-6, 1e4), "sigma33": _PIVOT, "beta33": _PIVOT}
        self.axes = tuple(special.get(name, Axis()) for name in self.names)

    def to_axes(self, params: Array) -> Array:
        point = super().to_axes(params)
        point[[5, 8]] = np.log(params[[5, 8]])
        return point

    def from_axes(self, point: Array) -> Array:
        params = super().from_axes(point)
        params[..., [5, 8]] = np.exp(point[..., [5, 8]])
        return params

    def dynamics(self, params: Array) -> Dynamics:
        B = len(params)
        speed = np.zeros((B, 3, 3), complex)
        variance = np.zeros((B, 4, 3, 3), complex)
        speed[:, *self._SPEED] = params[:, 8:15]
        variance[:, 0] = _gram(params[:, 15:18], *self._SIGMA, 3)
        variance[:, 1] = _gram(np.column_stack([np.full(B, _BETA11), params[:, 18:]]), *self._LOWER, 3)
        level = (speed @ params[:, 5:8, None])[..., 0]
        level_q, speed_q = _companion(params[:, :3], 3)
        level_q[:, 0] = level[:, 0]
        speed_q[:, 0, 0] = params[:, 4]
        speed_q[:, 2, 0] = -params[:, 3]
        return Dynamics(level, speed, variance, *_risk_neutral(level_q, speed_q, 1, self.benchmarks))

    def nested(self) -> GaussianCanonical:
        """Not nested strictly, but one parameter smaller and the best guide to where the maxima are."""
        return GaussianCanonical(3).at_benchmarks(self.benchmarks)

    def extend(self, smaller: Array, scale: Scale, rng: np.random.Generator | None) -> Array:
        """Make one risk-neutral eigenvector of the Gaussian model, with either sign, the square-root factor."""
        gaussian = self.nested()
        q, theta = gaussian.split(smaller)[:2]
        speeds = np.sort(-np.roots([1.0, *q[1:]]))
        pick = 0
        sign = 1.0
        distance = 3.0
        share = 0.5
        if rng is not None:
            pick = rng.choice(3, p=[0.5, 0.25, 0.25])
            sign = rng.choice([1.0, -1.0], p=[0.7, 0.3])
            distance = np.exp(rng.uniform(np.log(1.5), np.log(8.0)))
            share = rng.uniform(0.2, 0.9)
        root = speeds[pick].real
        rest = np.poly(-np.delete(speeds, pick)).real
        moved = np.convolve(rest, [1.0, root])  # differs only where a complex pair was split
        d = gaussian.at(np.concatenate([[q[0] + (moved[3] - q[3]) * scale.level], moved[1:], smaller[4:]]))

        # u = m″ + q1 m′ + q2 m moves by itself under the risk-neutral measure, and v is linear in it.
        chain = [d.rate]
        drift = np.column_stack([d.level_q, -d.speed_q])
        for _ in range(3):
            chain.append(chain[-1][1:] @ drift)
        u = rest[::-1] @ chain[:3]
        trend = rest[::-1] @ chain[1:] @ np.append(1.0, theta)
        shock = u[1:] @ d.variance[0] @ u[1:]
        spread = np.sqrt(np.fmin(u[1:] @ gaussian.system(smaller, self.benchmarks).cov @ u[1:], 10 * shock))
        slope = sign * distance * spread * _BETA11**2 / shock
        mean = (slope / _BETA11) ** 2 * shock
        turn = np.array([slope * u[1:], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])
        speed = turn @ d.speed @ np.linalg.inv(turn)
        lower = _cholesky(turn @ d.variance[0] @ turn.T)
        # The Gaussian block must be stable by itself.
        speed[1:, 1:] += np.eye(2) * max(0.05 - np.linalg.eigvals(speed[1:, 1:]).real.min(), 0.0)
        speed[0, 0] = max(root + slope * trend / mean, 0.01)
        sigma = lower * np.sqrt(1 - share)
        beta = lower * np.sqrt([1.0, share, share] / mean)
        head = [u @ np.append(1.0, theta) - mean / slope, *rest[1:], 1 / slope, root, mean, *theta[:2]]
        return np.concatenate([head, speed[self._SPEED], sigma[self._SIGMA], beta[self._LOWER][1:]])

    def draw(self, scale: Scale, rng: np.random.Generator) -> Array:
        return self.extend(self.nested().draw(scale, rng), scale, rng)

    def shake(self, params: Array, scale: Scale, rng: np.random.Generator) -> Array:
        """Choose the square-root factor again, in the Gaussian model with this one's average variance."""
        turn = self.portfolios(params)
        real = self.at(params)
        matrix = turn[:, 1:]
        theta = params[5:8]
        q0 = params[0] * params[4] + params[3] * real.level[0]
        q = np.append(q0, np.convolve([1.0, *params[1:3]], [1.0, params[4]])[1:])
        sigma = _cholesky(matrix @ (real.variance[0] + theta[0] * real.variance[1]) @ matrix.T)
        speed = matrix @ real.speed @ np.linalg.pinv(matrix)
        gaussian = np.concatenate([q, turn @ np.append(1.0, theta), speed.ravel(), sigma[self._LOWER]])
        return self.extend(gaussian, scale, rng)
