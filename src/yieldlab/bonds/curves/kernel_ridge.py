"""Filipović, Pelger and Ye's kernel ridge: the smoothest discount function that prices the bonds well.

With prices P and payments C at the times t, it is g(x) = 1 + k(x, t) C′ (C K C′ + Λ)⁻¹ (P − C1), where K = k(t, t).
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from yieldlab.bonds.curves.section import DAYS_A_YEAR, Curve, Method, Section
from yieldlab.support.arrays import Array

# The authors' choices: how much more curvature costs at long maturities, and the weight of smoothness.
_ALPHA = 0.05
_PENALTY = 1.0


def _kernel_times(years: Array, times: Array, weights: Array) -> Array:
    """Return k(years, times) @ weights, for `years` (N,), ascending `times` (T,) and `weights` (T,).

    The kernel is k(x, y) = 2(1 − e^(−αm))/α³ − m(e^(−αm) + e^(−αn))/α², with m the smaller and n the larger of x and
    y. That is a(m) − b(m) e(n), so running sums over the earlier and the later times replace the N × T matrix.
    """
    a_time, b_time, e_time = _factors(times)
    a_year, b_year, e_year = _factors(years)
    earlier = np.searchsorted(times, years)

    def sums(terms: Array) -> tuple[Array, Array]:
        """Return the sums over the times before each of `years`, and over all the times."""
        running = np.zeros(len(terms) + 1)
        np.cumsum(terms, out=running[1:])
        return running[earlier], running[-1]

    plain_before, plain_total = sums(weights)
    e_before, e_total = sums(e_time * weights)
    from_earlier = sums(a_time * weights)[0] - e_year * sums(b_time * weights)[0]
    from_later = a_year * (plain_total - plain_before) - b_year * (e_total - e_before)
    return np.asarray(from_earlier + from_later)


def _factors(years: Array) -> tuple[Array, Array, Array]:
    """Return the kernel's a, b and e."""
    e = np.exp(-_ALPHA * years)
    b = years / _ALPHA**2
    a = -2 * np.expm1(-_ALPHA * years) / _ALPHA**3 - b * e
    return a, b, e


def yield_variance(section: Section) -> float:
    """Return the variance that Λ gives to an error in yield: λ M / (the longest maturity in days)."""
    return float(_PENALTY * len(section) / (DAYS_A_YEAR * section.times[-1]))


def system(section: Section) -> tuple[Array, Array]:
    """Return C K C′ + Λ, which is (M, M), and P − C1."""
    a, b, e = _factors(section.times)
    # Where the row's time is the earlier, K is a − b e′. Its diagonal is halved, since the transpose adds it again.
    upper = np.triu(np.column_stack([a, -b]) @ np.vstack([np.ones_like(e), e]))
    upper[np.diag_indices_from(upper)] /= 2
    half = section.payments @ (section.payments @ upper).T
    matrix = half + half.T
    matrix[np.diag_indices_from(matrix)] += yield_variance(section) * (section.durations * section.prices) ** 2
    return matrix, section.prices - section.payments.sum(axis=1)


@dataclass(frozen=True, eq=False)
class KernelCurve(Curve):
    times: Array
    weights: Array

    def discount(self, years: Array) -> Array:
        return 1 + _kernel_times(years, self.times, self.weights)


class KernelRidge(Method):
    def fit(self, section: Section) -> Curve:
        matrix, gaps = system(section)
        factor = cho_factor(matrix, check_finite=False)
        return KernelCurve(section.times, cho_solve(factor, gaps, check_finite=False) @ section.payments)
