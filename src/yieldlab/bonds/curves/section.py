"""What every method starts from, the bonds of one date, and what it returns, a discount curve."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from yieldlab.bonds.cashflows import Bonds
from yieldlab.support.arrays import Array

DAYS_A_YEAR = 365
# Under this term, a tick in the price is many basis points in the yield.
SHORT_TERM = 90 / DAYS_A_YEAR
_STEP = 1e-4  # years, for the derivative in a forward rate


class NoCurve(Exception):
    """The bonds of one date give no curve. The message says why."""


@dataclass(frozen=True, eq=False)
class Section:
    """M bonds that pay on T different days. Time is days ÷ 365, and yields are continuously compounded."""

    prices: Array  # (M,), per 100 of face value, with accrued interest
    payments: Any  # (M, T), sparse by rows, with each row in the order of time
    times: Array  # (T,), ascending
    is_bill: Array  # (M,), whether the bond has no coupon

    @classmethod
    def of(cls, bonds: Bonds) -> "Section":
        rows, columns = np.nonzero(bonds.amounts)
        days, place = np.unique(bonds.days[rows, columns], return_inverse=True)
        payments = csr_array((bonds.amounts[rows, columns], (rows, place)), shape=(len(bonds.prices), len(days)))
        payments.sort_indices()
        is_bill = np.isclose(bonds.amounts.sum(axis=1), 100.0, rtol=0, atol=1e-9) & ~(bonds.accrued < 0)
        return cls(bonds.prices, payments, days / DAYS_A_YEAR, is_bill)

    def __len__(self) -> int:
        return len(self.prices)

    def take(self, wanted: Array) -> "Section":
        """Return the bonds that the mask `wanted` marks."""
        if wanted.all():
            return self
        payments = self.payments[np.flatnonzero(wanted)]
        days, place = np.unique(payments.indices, return_inverse=True)
        payments = csr_array((payments.data, place, payments.indptr), shape=(payments.shape[0], len(days)))
        return Section(self.prices[wanted], payments, self.times[days], self.is_bill[wanted])

    @cached_property
    def terms(self) -> Array:
        """Years to maturity."""
        return self.times[self.payments.indices[self.payments.indptr[1:] - 1]]

    @cached_property
    def yields(self) -> Array:
        return self.yields_at(self.prices, np.zeros(len(self)))

    @cached_property
    def durations(self) -> Array:
        """Macaulay's, in years."""
        return self._discounted(self.yields)[1]

    def priced_by(self, curve: "Curve") -> Array:
        return np.asarray(self.payments @ curve.discount(self.times))

    def yields_at(self, prices: Array, start: Array) -> Array:
        """Solve Σⱼ Cᵢⱼ exp(−yᵢ tⱼ) = Pᵢ by Newton's method on the log price, which is convex in the yield."""
        yields = start
        for _ in range(50):
            values, durations = self._discounted(yields)
            step = np.log(values / prices) / durations
            yields = yields + step
            if not (np.abs(step) > 1e-8).any():
                break
        return yields

    def _discounted(self, yields: Array) -> tuple[Array, Array]:
        """Return each bond's value and duration at its own yield."""
        starts = self.payments.indptr
        times = self.times[self.payments.indices]
        values = self.payments.data * np.exp(-np.repeat(yields, np.diff(starts)) * times)
        totals = np.add.reduceat(values, starts[:-1])
        return totals, np.add.reduceat(values * times, starts[:-1]) / totals


class Curve(ABC):
    """A discount function. `years` is always a vector of positive numbers."""

    is_smooth = True

    @abstractmethod
    def discount(self, years: Array) -> Array:
        """Return the price of 1 that is paid after each of `years`."""

    @property
    def parameters(self) -> dict[str, float]:
        """The parameters by name, for a method that has a few."""
        return {}

    def zero(self, years: Array) -> Array:
        return np.asarray(-np.log(self.discount(years)) / years)

    def forward(self, years: Array) -> Array:
        """Return the instantaneous forward rate, −d log g(t) / dt."""
        return np.asarray(np.log(self.discount(years - _STEP) / self.discount(years + _STEP)) / (2 * _STEP))

    def par(self, years: Array, frequency: int) -> Array:
        """Return the coupon (1 − g(T)) / Σₖ δₖ g(tₖ) of a bond at par. Only its first period δ may be short."""
        coupons = []
        for term in years:
            times = np.arange(term, 1e-9, -1 / frequency)[::-1]
            discounts = self.discount(times)
            coupons.append((1 - discounts[-1]) / (np.diff(times, prepend=0.0) @ discounts))
        return np.array(coupons)


@dataclass(frozen=True)
class Method(ABC):
    """A way to fit a curve. It first says which bonds it will not use, and then fits the others."""

    title: str
    fewest: int  # different maturities
    shortest: float = 0.0  # years: the default for the shortest bond

    def unsuitable(self, section: Section) -> dict[int, str]:
        """Return the reason against each bond that the method's own rules leave out, by its place."""
        return {}

    @abstractmethod
    def fit(self, section: Section) -> Curve:
        """Return the curve of these bonds, or raise `NoCurve`."""
