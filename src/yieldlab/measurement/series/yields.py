"""The panel's yields, which are every measurement's first series."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.measurement.series.base import Block, Series
from yieldlab.support.arrays import Array
from yieldlab.support.errors import unknown

SHARING = ("maturity", "common")  # the values of an estimator's option `noise`


@dataclass(frozen=True)
class YieldSeries(Series):
    labels: tuple[str, ...] = ()
    sharing: str = "maturity"  # whether each yield has a standard deviation of its own, or all have one
    exact: tuple[str, ...] = ()  # the labels of yields that have no noise

    def __post_init__(self) -> None:
        if self.sharing not in SHARING:
            raise unknown("kind of noise", self.sharing, SHARING)

    @cached_property
    def columns(self) -> tuple[str | None, ...]:
        names = ["noise" if self.sharing == "common" else f"noise_{label}" for label in self.labels]
        return tuple(None if label in self.exact else name for label, name in zip(self.labels, names, strict=True))

    def observe(self, panel: YieldPanel) -> Block:
        values = np.ascontiguousarray(panel.yields, float)
        if panel.maturity_by_date is not None:
            maturities, rows = np.unique(terms_by_date(panel), return_inverse=True)
            return Block(values, rows.reshape(values.shape), maturities)
        rows = np.empty(values.shape, np.int64)
        rows[:] = np.arange(len(panel.maturities))
        return Block(values, rows, np.array(panel.maturities, float))

    def to_dict(self) -> dict[str, Any]:
        return {"noise": self.sharing, "exact": list(self.exact)}


def terms_by_date(panel: YieldPanel) -> Array:
    """The maturity of each observation."""
    if panel.maturity_by_date is None:
        return np.broadcast_to(panel.maturities, panel.yields.shape)
    return np.where(np.isnan(panel.maturity_by_date), panel.maturities, panel.maturity_by_date)
