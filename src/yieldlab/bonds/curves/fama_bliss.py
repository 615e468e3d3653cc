"""Unsmoothed Fama-Bliss yields: one flat forward rate from each maturity to the next, which prices its bonds.

The filters are a simplification of those of CRSP.
"""

import math
from dataclasses import dataclass

import numpy as np

from yieldlab.bonds.curves.section import DAYS_A_YEAR, SHORT_TERM, Curve, Method, NoCurve, Section
from yieldlab.support.arrays import Array

_SHORTEST_BILL = 30 / DAYS_A_YEAR
_SHORTEST_COUPON_BOND = 1.0
_TOLERANCE = 0.002
_NEIGHBOURS = 3


@dataclass(frozen=True, eq=False)
class FlatForwards(Curve):
    """The last forward rate goes on beyond the last knot."""

    is_smooth = False
    knots: Array  # (K + 1,), from zero
    integrals: Array  # (K + 1,), of the forward rate up to each knot

    def discount(self, years: Array) -> Array:
        last_forward = (self.integrals[-1] - self.integrals[-2]) / (self.knots[-1] - self.knots[-2])
        beyond = np.maximum(years - self.knots[-1], 0.0)
        return np.asarray(np.exp(-np.interp(years, self.knots, self.integrals) - last_forward * beyond))


class FamaBliss(Method):
    def unsuitable(self, section: Section) -> dict[int, str]:
        rules = [
            (_too_short, "It is too short for Fama-Bliss, which takes the short end from bills of over a month."),
            (_unlike_neighbours, "Its yield is over 20 basis points from those of its neighbours."),
            (_reversed, "At its maturity the zero yield would jump by over 20 basis points, and back."),
        ]
        kept = np.ones(len(section), bool)
        reasons: dict[int, str] = {}
        for rule, reason in rules:
            if kept.any():
                failing = np.flatnonzero(kept)[rule(section.take(kept))]
                reasons |= dict.fromkeys(failing.tolist(), reason)
                kept[failing] = False
        return reasons

    def fit(self, section: Section) -> Curve:
        return _bootstrap(section)


def _too_short(section: Section) -> Array:
    """Mark the bills in their last month, and the coupon bonds in their last year for which bills can stand.

    Such bonds trade less than bills, and a curve through both zigzags.
    """
    covered = min(section.terms[section.is_bill].max(initial=SHORT_TERM), _SHORTEST_COUPON_BOND)
    return np.asarray(section.terms <= np.where(section.is_bill, _SHORTEST_BILL, covered))


def _unlike_neighbours(section: Section) -> Array:
    """Mark the yields that are neither near the mean of the three shorter or the three longer bonds, nor between them.

    The shortest and the longest bond stay, since one side cannot tell a wrong yield from a steep curve.
    """
    order = np.argsort(section.terms, kind="stable")
    yields = section.yields[order]
    sums = np.concatenate([[0.0], np.cumsum(yields)])
    inner = np.arange(1, len(yields) - 1)
    first = np.maximum(inner - _NEIGHBOURS, 0)
    last = np.minimum(inner + _NEIGHBOURS, len(yields) - 1)
    shorter = (sums[inner] - sums[first]) / (inner - first)
    longer = (sums[last + 1] - sums[inner + 1]) / (last - inner)
    too_low = yields[inner] < np.minimum(shorter, longer) - _TOLERANCE
    too_high = yields[inner] > np.maximum(shorter, longer) + _TOLERANCE
    marked = np.zeros(len(yields), bool)
    marked[order[inner]] = too_low | too_high
    return marked


def _reversed(section: Section) -> Array:
    """Mark the bonds of each maturity at which the zero yield jumps, and then jumps back."""
    curve = _bootstrap(section)
    knots = curve.knots[1:]
    jumps = np.diff(curve.integrals[1:] / knots)
    is_large = np.abs(jumps) > _TOLERANCE
    turns = is_large[:-1] & is_large[1:] & (jumps[:-1] * jumps[1:] < 0)
    return np.isin(section.terms, knots[1:-1][turns])


def _bootstrap(section: Section) -> FlatForwards:
    """Extend the curve from each maturity to the next. Bonds that share a maturity average their forward rates."""
    payments = section.payments
    ends = payments.indices[payments.indptr[1:] - 1]
    discounts = np.zeros(len(section.times))  # zero where the curve has not yet reached
    knots = [0.0]
    integrals = [0.0]
    reached = 0
    for end in np.unique(ends).tolist():
        forwards = []
        for bond in np.flatnonzero(ends == end).tolist():
            own = slice(payments.indptr[bond], payments.indptr[bond + 1])
            days = payments.indices[own]
            amounts = payments.data[own]
            value_at_knot = (section.prices[bond] - amounts @ discounts[days]) * math.exp(integrals[-1])
            later = days >= reached
            forwards.append(_flat_forward(amounts[later], section.times[days[later]] - knots[-1], value_at_knot))
        forward = sum(forwards) / len(forwards)
        stretch = integrals[-1] + forward * (section.times[reached : end + 1] - knots[-1])
        discounts[reached : end + 1] = np.exp(-stretch)
        knots.append(section.times[end])
        integrals.append(stretch[-1])
        reached = end + 1
    return FlatForwards(np.array(knots), np.array(integrals))


def _flat_forward(amounts: Array, waits: Array, value: float) -> float:
    """Solve Σ amounts · exp(−f · waits) = value for f, by Newton's method on the logarithm."""
    if value <= 0:
        raise NoCurve("A bond costs less than its coupons up to the maturity before its own.")
    if len(amounts) == 1:
        return math.log(amounts[0] / value) / float(waits[0])
    forward = 0.0
    for _ in range(50):
        values = amounts * np.exp(-forward * waits)
        total = values.sum()
        step = math.log(total / value) * total / (values @ waits)
        forward += step
        if abs(step) < 1e-9:
            break
    return forward
