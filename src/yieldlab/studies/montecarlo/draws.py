"""The replications of one experiment, and statistics over them with bootstrap standard errors."""

import warnings
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from yieldlab.studies.montecarlo.replications import Row
from yieldlab.support.arrays import Array

_RESAMPLES = 1000
_VALUES_AT_ONCE = 50_000  # small enough to stay in the cache


class Draws:
    """`draws[name]` holds one value for each replication: NaN where it failed."""

    def __init__(self, rows: list[Row]) -> None:
        self.errors = [str(row["error"]) for row in rows]
        names = dict.fromkeys(name for row in rows for name in row if name != "error")
        self.columns = {name: np.array([row.get(name, np.nan) for row in rows], float) for name in names}

    def __len__(self) -> int:
        return len(self.errors)

    def __getitem__(self, name: str) -> Array:
        return self.columns.get(name, np.full(len(self), np.nan))

    def summarize(self, statistic: Callable[..., Any], *columns: Array) -> tuple[float, float]:
        """A statistic and its Monte Carlo standard error. It must reduce the last axis and pass over NaN."""
        return self.summarize_each([statistic], *columns)[0]

    def summarize_each(self, statistics: Sequence[Callable[..., Any]], *columns: Array) -> list[tuple[float, float]]:
        """Several statistics of the same columns, which are resampled only once."""
        again: list[list[Array]] = [[] for _ in statistics]
        with warnings.catch_warnings(), np.errstate(all="ignore"):
            warnings.simplefilter("ignore", RuntimeWarning)  # for columns with nothing but NaN
            for batch in self._resamples:
                resampled = [column.take(batch) for column in columns]
                for values, statistic in zip(again, statistics, strict=True):
                    values.append(statistic(*resampled))
            errors = [float(np.nanstd(np.concatenate(values), ddof=1)) for values in again]
            return [(float(statistic(*columns)), error) for statistic, error in zip(statistics, errors, strict=True)]

    @cached_property
    def _resamples(self) -> list[Array]:
        rows = np.random.default_rng(0).integers(len(self), size=(_RESAMPLES, len(self)), dtype=np.int32)
        return np.array_split(rows, min(-(-rows.size // _VALUES_AT_ONCE), _RESAMPLES))
