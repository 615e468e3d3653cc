"""The replications of one experiment, and statistics over them with bootstrap standard errors."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from yieldlab.arrays import Array
from yieldlab.montecarlo.replications import Row

_RESAMPLES = 1000
_VALUES_AT_ONCE = 2_000_000


class Draws:
    """`draws[name]` holds one value for each replication: NaN where it failed."""

    def __init__(self, rows: list[Row]) -> None:
        self.errors = [str(row["error"]) for row in rows]
        names = dict.fromkeys(name for row in rows for name in row if name != "error")
        self.columns = {name: np.array([row.get(name, np.nan) for row in rows], float) for name in names}
        self._resamples: Array | None = None

    def __len__(self) -> int:
        return len(self.errors)

    def __getitem__(self, name: str) -> Array:
        return self.columns.get(name, np.full(len(self), np.nan))

    def summarize(self, statistic: Callable[..., Any], *columns: Array) -> tuple[float, float]:
        """A statistic and its Monte Carlo standard error. It must reduce the last axis and pass over NaN."""
        if self._resamples is None:
            self._resamples = np.random.default_rng(0).integers(len(self), size=(_RESAMPLES, len(self)), dtype=np.int32)
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore", RuntimeWarning)  # for columns with nothing but NaN
            batches = np.array_split(self._resamples, -(-self._resamples.size // _VALUES_AT_ONCE))
            again = np.concatenate([statistic(*(column[batch] for column in columns)) for batch in batches])
            return float(statistic(*columns)), float(np.nanstd(again, ddof=1))
