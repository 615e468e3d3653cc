"""Which earlier observation `lagged_filter` differences each one against, and where missing columns wait."""

from typing import NamedTuple

import numpy as np

from yieldlab.numerics.kalman import Observations
from yieldlab.support.arrays import Array

PARK = -1.0


class Plan(NamedTuple):
    """What follows from the pattern of the data alone."""

    lags: Array  # (T, N): since the column was last seen, in the steps of ρ; 0 for white noise, or PARK
    parked: Array  # (T, N): whether the column's place is in use
    # These two are None if no column parks. The state's size is then a constant to the compiler.
    places: Array | None  # (N,): where each column parks, or −1
    widths: Array | None  # (T,): the places in use
    alike: Array  # (T,): whether a date is spaced and observed as the one before
    owners: Array  # (N,): how far before the system's last value each column's ρ stands
    rhos: int  # how many of those there are


def plan(data: Observations, factors: int, ratios: Array, owners: Array) -> Plan:
    """A transition is `ratios` (N,) of the steps of each column's ρ. That is zero for a column with white noise."""
    seen = np.isfinite(data.values)
    rhos = int(owners.max()) + 1 if ratios.any() else 0
    if seen.all():
        return Plan(*_complete(data, ratios), owners, rhos)
    periods = np.cumsum(data.gaps)
    dates = np.arange(len(seen))[:, None]
    linked = seen & (ratios > 0)
    before = np.vstack([np.full(seen.shape[1], -1), np.maximum.accumulate(np.where(linked, dates, -1))[:-1]])
    again = np.logical_or.accumulate(linked[::-1])[::-1] & (before >= 0)
    lags = np.zeros(seen.shape)
    lags[again & seen] = np.round(ratios * (periods[:, None] - periods[before]), 9)[again & seen]
    lags[again & ~seen & (before == dates - 1)] = PARK
    parked = again & (~seen | (before < dates - 1))
    # Columns that are often missing come first, so that the state is seldom wide.
    counts = parked.sum(axis=0)
    base = 2 * factors if rhos else factors
    places = np.where(counts > 0, base + np.argsort(np.argsort(-counts, kind="stable")), -1)
    pattern = np.column_stack([seen, data.rows, lags, parked, data.gaps])
    alike = np.append(False, (pattern[1:] == pattern[:-1]).all(axis=1))
    if not counts.any():
        return Plan(lags, parked, None, None, alike, owners, rhos)
    return Plan(lags, parked, places, np.where(parked, places + 1, base).max(axis=1), alike, owners, rhos)


def _complete(data: Observations, ratios: Array) -> tuple[Array, Array, None, None, Array]:
    """The first fields of the plan where nothing is missing, in a fifth of the time."""
    T, N = data.values.shape
    lags = np.zeros((T, N))
    lags[1:] = (ratios * data.gaps[1:, None]).round(9)
    alike = np.zeros(T, bool)
    alike[1:] = data.gaps[1:] == data.gaps[:-1]
    alike[1 + np.flatnonzero(data.rows[1:] != data.rows[:-1]) // N] = False
    alike[1:2] &= not ratios.any()  # the first date has no lag
    return lags, np.zeros((T, N), bool), None, None, alike
