"""The rates that a user asks for: yields such as 10y, and forward rates such as 5y5y."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from yieldlab.data.maturities import label, to_years
from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

LONGEST = 100.0  # years


class Terms(NamedTuple):
    """Each rate is a weighted sum of the yields at `years`. Yields come first, in ascending order."""

    labels: list[str]
    years: Array
    weights: Array  # (years, labels)

    def combine(self, yields: Array) -> Array:
        """From `years` to `labels`, along the last axis. A missing yield spoils only the rates that need it."""
        missing = ~np.isfinite(yields)
        if not missing.any():
            return np.asarray(yields @ self.weights)
        return np.where(missing @ (self.weights != 0), np.nan, np.where(missing, 0.0, yields) @ self.weights)

    def columns(self, panel: YieldPanel) -> Array:
        """The panel's column at each of `years`, or −1."""
        return np.array([panel.labels.index(name) if name in panel.labels else -1 for name in map(label, self.years)])

    def pick(self, panel: YieldPanel, values: Array, otherwise: float = np.nan) -> Array:
        """From the panel's columns to `years`, along the last axis."""
        columns = self.columns(panel)
        return np.where(columns < 0, otherwise, values[..., columns])


def span_of(term: str | float) -> tuple[float, float]:
    """When a rate starts and ends, in years from now: '5y5y' is the 5-year rate 5 years ahead, (5, 10)."""
    if isinstance(term, str) and (forward := re.fullmatch(r"\s*([\d.]+[dwmy])([\d.]+[dwmy])\s*", term.lower())):
        start = to_years(forward[1])
        length = to_years(forward[2])
        if not length:
            raise InputError(f"The forward rate {term} has no length. Write its start and then its term: 5y5y, 1y3m.")
        return start, start + length
    return 0.0, to_years(term)


def parse_terms(maturities: Maturities) -> Terms:
    given = maturities.split(",") if isinstance(maturities, str) else maturities
    spans = sorted({span_of(one) for one in (given if isinstance(given, Iterable) else [given])})
    if not spans or not all(0 <= end <= LONGEST for _, end in spans):
        raise InputError(f"Give one or more maturities from 0 to {LONGEST:.0f} years, such as 3m,10y,5y5y.")
    years = sorted({end for _, end in spans} | {start for start, _ in spans if start})
    weights = np.zeros((len(years), len(spans)))
    for column, (start, end) in enumerate(spans):
        weights[years.index(end), column] = end / (end - start) if start else 1.0
        if start:
            weights[years.index(start), column] = -start / (end - start)
    labels = [label(start) + label(end - start) if start else label(end) for start, end in spans]
    return Terms(labels, np.array(years), weights)
