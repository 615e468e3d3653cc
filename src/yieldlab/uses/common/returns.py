"""The period over which a bond is held."""

from typing import NamedTuple

import numpy as np

from yieldlab.data.maturities import label
from yieldlab.data.panel import YieldPanel
from yieldlab.support.arrays import Array
from yieldlab.uses.common.arguments import Horizon, steps_of

# Weeks and days seldom add up to whole months. A period within this share of whole months counts as those.
_NEAR = 0.1


class Holding(NamedTuple):
    """A holding period, in sampling intervals and in years."""

    steps: int
    years: float

    @classmethod
    def of(cls, holding: Horizon, panel: YieldPanel) -> "Holding":
        steps = steps_of(holding, panel, "holding period")
        years = steps * panel.step
        whole_months = round(12 * years) / 12
        return cls(steps, whole_months if abs(whole_months - years) < _NEAR * years else years)

    @property
    def label(self) -> str:
        return label(self.years)

    def at_the_end(self, values: Array, panel: YieldPanel) -> Array:
        """For each of the panel's dates, the row of `values` at the end of the period; NaN if there is no such date."""
        periods = np.cumsum(panel.gaps)
        rows = np.minimum(np.searchsorted(periods, periods + self.steps), len(periods) - 1)
        return np.where((periods[rows] == periods + self.steps)[:, None], values[rows], np.nan)
