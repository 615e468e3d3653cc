"""Gallant and Tauchen's semi-nonparametric (SNP) density of a standardised series y.

    mean   μ = phi0 + Σ phi_j y(t−j)                         j ≤ Lu
    scale  R = theta0 + Σ theta_j |y(t−j) − μ(t−j)|          j ≤ Lr
    f(y)   = (0.999 P(z, x)² / E P² + 0.001) φ(z) / R,    z = (y − μ) / R

P has degree Kz in z, and its coefficients are polynomials of degree Kx in x, the last Lp values of y. `a2_1` multiplies
z² and the first monomial in x; `a0_0` is one. The absolute value is rounded off near zero, so that scores are smooth.
"""

import math
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from yieldlab.models.base import Axis, Model
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

# This share of plain normal keeps the density off zero at the roots of P, where simulated scores would be unbounded.
_NORMAL_SHARE = 0.001
# Beyond this the constant of P no longer sets its scale, and the scores become collinear.
_HERMITE_AXIS = Axis(-2.0, 2.0, 1.0)
_ROUNDING = 0.01


class Orders(NamedTuple):
    Lu: int
    Lr: int
    Lp: int
    Kz: int
    Kx: int

    @property
    def size(self) -> int:
        return self.Lu + self.Lr + 1 + (self.Kz + 1) * math.comb(self.Lp + self.Kx, self.Kx)

    @property
    def valid(self) -> bool:
        """Whether the orders name a density in just one way, and that density is small enough to fit."""
        if self.Lp < 1 or self.Kz > 16:
            return False
        # Lags in P matter only if its coefficients vary, and those only if P has a degree.
        canonical = self.Kz > 0 if self.Kx else self.Lp == 1
        return canonical and self.size <= 200

    def monomials(self) -> list[tuple[int, ...]]:
        """List each monomial in x as the lags that it multiplies, lowest degree first."""
        lags = range(1, self.Lp + 1)
        return [one for degree in range(self.Kx + 1) for one in combinations_with_replacement(lags, degree)]


class DensityTerms(NamedTuple):
    log_density: Array
    scores: Array
    location: Array
    scale: Array


class SNP(Model):
    """`snp_Lu_Lr_Lp_Kz_Kx`. Plain `snp` leaves the orders to the estimator's search."""

    default_estimator = "qml"

    def __init__(self, *orders: int) -> None:
        self.chosen = bool(orders)
        self.orders = o = Orders(*(orders or (1, 0, 1, 0, 0)))
        self.name = "_".join(["snp", *map(str, orders)])
        self.title = "SNP density"
        if not o.valid:
            raise InputError(
                f"{self.name} is not a valid snp_Lu_Lr_Lp_Kz_Kx. Lp is 1 if Kx is 0 and otherwise at least 1; Kx is 0 "
                "if Kz is; Kz is at most 16; and there can be at most 200 parameters."
            )
        self.monomials = o.monomials()
        hermite = [f"a{i}_{m}" for m in range(len(self.monomials)) for i in range(o.Kz + 1)][1:]
        self.names = (*(f"phi{j}" for j in range(o.Lu + 1)), *(f"theta{j}" for j in range(o.Lr + 1)), *hermite)
        self.positive = frozenset({"theta0"})
        self.axes = (*[Axis()] * (o.Lu + 1), Axis(1e-4), *[Axis(0.0)] * o.Lr, *[_HERMITE_AXIS] * len(hermite))
        self.memory = max(o.Lu + o.Lr, o.Lp)
        self._normal = _normal_moments(2 * o.Kz + 3)

    def to_axes(self, params: Array) -> Array:
        return params

    def from_axes(self, point: Array) -> Array:
        return point

    def split(self, params: Array) -> tuple[Array, Array, Array]:
        """Split the parameters into phi, theta, and the coefficients of P by monomial and degree."""
        mean = self.orders.Lu + 1
        scale = self.orders.Lu + self.orders.Lr + 2
        return params[:mean], params[mean:scale], np.append(1.0, params[scale:]).reshape(len(self.monomials), -1)

    def _regressors(self, y: Array, first: int) -> Array:
        """The monomials in x by date; one column if they are only the constant."""
        x = np.ones((len(self.monomials), len(y) - first if self.orders.Kx else 1))
        for m, lags in enumerate(self.monomials):
            for lag in lags:
                x[m] *= y[first - lag : len(y) - lag]
        return x

    def _gram(self, power: int) -> Array:
        """E z^(i + j + power) for a standard normal z."""
        degrees = np.arange(self.orders.Kz + 1)
        return np.asarray(self._normal[degrees[:, None] + degrees + power])

    def evaluate(self, params: Array, y: Array, first: int, span: tuple[float, float] | None = None) -> DensityTerms:
        """For each date from `first` on, which is at least `memory`. Given `span`, P takes its lags clipped to it."""
        phi, theta, a = self.split(params)
        Lu, Lr, _, Kz, _ = self.orders
        n = len(y) - first
        begin = first - Lr
        # The mean μ, the scale R and the standardised error z.
        past = np.array([np.ones(n + Lr), *(y[begin - lag : len(y) - lag] for lag in range(1, Lu + 1))])
        errors = y[begin:] - phi @ past
        size, sign = _rounded_absolute(errors)
        weights = np.append(0.0, theta[1:])
        R = theta[0] + np.convolve(size, weights, "valid")
        z = errors[Lr:] / R

        # P and its slope in z, by Horner's rule. `mass` is E P², and `height` is the factor before φ(z) / R.
        x = self._regressors(y if span is None else np.clip(y, *span), first)
        c = a.T @ x
        half_by_mass = self._gram(0) @ c
        mass = (half_by_mass * c).sum(axis=0)
        P = c[Kz]
        slope = np.zeros(1)
        for i in reversed(range(Kz)):
            slope = slope * z + P
            P = P * z + c[i]
        share = (1 - _NORMAL_SHARE) / mass
        height = share * P * P + _NORMAL_SHARE

        # The scores, by the chain rule. `by_z` is the derivative of log f in z, and so on.
        by_P = 2 * share * P / height
        by_z = by_P * slope - z
        by_mass = by_P * P / mass
        by_error = by_z / R
        by_R = -(by_z * z + 1) / R
        scores = np.empty((len(params), n))
        hermite = Lu + Lr + 1
        for i in range(Kz + 1):
            scores[hermite + i :: Kz + 1] = (by_P - by_mass * half_by_mass[i]) * x
            by_P = by_P * z
        # The row of a0_0, which is no parameter, is written over by the last theta.
        for j in range(Lr + 1):
            np.multiply(by_R, size[Lr - j : Lr - j + n] if j else 1.0, out=scores[Lu + 1 + j])
        for k in range(Lu + 1):
            scores[k] = -by_error * past[k, Lr:] - by_R * np.convolve(sign * past[k], weights, "valid")
        log_density = np.log(height / (math.sqrt(2 * math.pi) * R)) - 0.5 * z * z
        return DensityTerms(log_density, scores.T, y[first:] - errors[Lr:], R)

    def moments(self, params: Array, y: Array, first: int) -> tuple[Array, Array]:
        """The one-step-ahead mean and standard deviation."""
        c = self.split(params)[2].T @ self._regressors(y, first)
        mass, one, two = ((self._gram(k) @ c * c).sum(axis=0) for k in range(3))
        mean = (1 - _NORMAL_SHARE) * one / mass
        square = (1 - _NORMAL_SHARE) * two / mass + _NORMAL_SHARE
        at = self.evaluate(params, y, first)
        return at.location + at.scale * mean, at.scale * np.sqrt(square - mean**2)

    def heights(self, y: Array, first: int, z: Array) -> Array:
        """D such that P = 1 + D a at each `z`, on a spread of dates that includes each monomial's extremes."""
        x = self._regressors(y, first)
        dates = np.unique([*x.argmin(axis=1), *x.argmax(axis=1), *range(0, x.shape[1], x.shape[1] // 8 + 1)])
        return np.kron(x[:, dates].T, np.vander(z, self.orders.Kz + 1, increasing=True))[:, 1:]

    def grown_from(self, smaller: "SNP", params: Array) -> Array:
        """A nested density's parameters as this one's, with zeros for the new terms."""
        phi, theta, a = smaller.split(params)
        wide = np.zeros((len(self.monomials), self.orders.Kz + 1))
        wide[[self.monomials.index(lags) for lags in smaller.monomials], : a.shape[1]] = a
        pad = np.zeros(self.orders.Lu - smaller.orders.Lu), np.zeros(self.orders.Lr - smaller.orders.Lr)
        return np.concatenate([phi, pad[0], theta, pad[1], wide.ravel()[1:]])


def _normal_moments(count: int) -> Array:
    """E z^k for a standard normal z and each k below `count`: zero if k is odd, and otherwise 1 × 3 × … × (k − 1)."""
    return np.array([0.0 if k % 2 else float(math.prod(range(1, k, 2))) for k in range(count)])


def _rounded_absolute(values: Array) -> tuple[Array, Array]:
    """|value| with a cosine in place of its corner, and the derivative."""
    size = np.abs(values)
    sign = np.sign(values)
    near = np.flatnonzero(size < 0.5 * np.pi * _ROUNDING)
    size += (1 - 0.5 * np.pi) * _ROUNDING
    size[near] = (1 - np.cos(values[near] / _ROUNDING)) * _ROUNDING
    sign[near] = np.sin(values[near] / _ROUNDING)
    return size, sign
