"""Statistics that rank estimators which saw the same samples."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from yieldlab.studies.montecarlo import statistics
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.support.arrays import Array
from yieldlab.support.spec import Spec


class Ranking(Spec):
    """Asks for the paired differences of one table's estimators from the one that is said to be best."""

    of: str  # the table whose estimators are ranked
    table: str  # where the differences are filed
    best: dict[str, str]  # by parameter, an estimator


def percentage_error(estimates: Mapping[str, Array], truth: Mapping[str, float]) -> Array:
    """Each replication's mean of 100 |estimate − truth| / |truth|, over the parameters that are not truly zero."""
    errors = [100 * np.abs(estimates[name] / true - 1) for name, true in truth.items() if true]
    return np.asarray(np.mean(errors, axis=0))


def paired_gaps(draws: Draws, rival: Array, best: Array, true: float) -> Iterator[tuple[str, float, float]]:
    """By how much the rival's RMSE and absolute bias exceed the best's, in per cent of the truth, with t ratios.

    Both estimators are resampled together, so the error that they share cancels. Yields names, values and `mc_se`.
    """
    for name in ("rmse", "bias"):
        gap, error = draws.summarize(partial(_gap, f"{name}_pct", true), rival, best)
        yield f"{name}_gap_pct", gap, error
        yield f"{name}_gap_t", gap / error if error else np.nan, 1.0


def _gap(name: str, true: float, rival: Array, best: Array) -> Any:
    statistic = statistics.of_estimates(name)
    return np.abs(statistic(rival, None, true)) - np.abs(statistic(best, None, true))
