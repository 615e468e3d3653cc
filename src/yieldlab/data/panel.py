"""The yield panel: what every estimator takes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from yieldlab.arrays import Array
from yieldlab.data.maturities import label


@dataclass(frozen=True, eq=False)
class YieldPanel:
    """Continuously compounded zero-coupon yields, in decimals a year; NaN where missing."""

    dates: Array
    maturities: Array
    yields: Array
    # Dates by maturities, where a column's maturity changes over time; `maturities` is then its nominal value.
    maturity_by_date: Array | None = None
    # Set for simulated panels, whose dates are only labels. Otherwise the interval comes from the dates.
    interval: float | None = None
    notes: tuple[str, ...] = ()
    restricted: bool = False

    @classmethod
    def regular(cls, yields: Array, maturities: Array, step: float) -> "YieldPanel":
        """Equally spaced observations, `step` years apart, as a simulation gives them."""
        seconds = np.arange(len(yields)) * round(step * 365.25 * 86400)
        return cls(np.datetime64("2000-01-15", "s") + seconds, np.asarray(maturities, float), yields, interval=step)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        return tuple(label(maturity) for maturity in self.maturities.tolist())

    @property
    def step(self) -> float:
        """The sampling interval in years."""
        return self.interval or 1 / 12

    @cached_property
    def gaps(self) -> Array:
        """Sampling intervals since the previous date: 1 unless dates are missing, and 0 for the first."""
        return np.minimum(np.arange(len(self.dates)), 1)
