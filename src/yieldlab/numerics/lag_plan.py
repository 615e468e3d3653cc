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


def plan(data: Observations, factors: int, persistent: int, ratio: float) -> Plan:
    """The first `persistent` columns have AR(1) noise, and a transition is `ratio` of ρ's steps."""
    seen = np.isfinite(data.values)
    periods = np.cumsum(data.gaps)
    if seen.all():
        return _complete(data, persistent, ratio)
    dates = np.arange(len(seen))[:, None]
    lags = np.zeros(seen.shape)
    linked = seen & (np.arange(seen.shape[1]) < persistent)
    before = np.vstack([np.full(seen.shape[1], -1), np.maximum.accumulate(np.where(linked, dates, -1))[:-1]])
    again = np.logical_or.accumulate(linked[::-1])[::-1] & (before >= 0)
    lags[again & seen] = np.round(ratio * (periods[:, None] - periods[before]), 9)[again & seen]
    lags[again & ~seen & (before == dates - 1)] = PARK
    parked = again & (~seen | (before < dates - 1))
    # Columns that are often missing come first, so that the state is seldom wide.
    counts = parked.sum(axis=0)
    base = 2 * factors if persistent else factors
    places = np.where(counts > 0, base + np.argsort(np.argsort(-counts, kind="stable")), -1)
    pattern = np.column_stack([seen, data.rows, lags, parked, data.gaps])
    alike = np.append(False, (pattern[1:] == pattern[:-1]).all(axis=1))
    if not counts.any():
        return Plan(lags, parked, None, None, alike)
    return Plan(lags, parked, places, np.where(parked, places + 1, base).max(axis=1), alike)


def _complete(data: Observations, persistent: int, ratio: float) -> Plan:
    """The same where nothing is missing, in a fifth of the time."""
    T, N = data.values.shape
    gaps = data.gaps
    lags = np.zeros((T, N))
    alike = np.zeros(T, bool)
    lags[1:, :persistent] = (ratio * gaps[1:, None]).round(9)
    alike[1:] = gaps[1:] == gaps[:-1]
    alike[1 + np.flatnonzero(data.rows[1:] != data.rows[:-1]) // N] = False
    alike[1:2] &= not persistent  # the first date has no lag
    return Plan(lags, np.zeros((T, N), bool), None, None, alike)
