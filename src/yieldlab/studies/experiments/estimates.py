"""What the experiments that estimate have in common: a fit's columns in a replication, and their statistics."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

import numpy as np

from yieldlab.estimators.result import Result
from yieldlab.studies.montecarlo import statistics
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.montecarlo.replications import Row
from yieldlab.support.arrays import Array
from yieldlab.support.replicates import FAILURES

_FLAT = 100  # times the median standard error


def measured(prefix: str, measure: Callable[[Result], Iterable[tuple[str, float]]], run: Callable[[], Result]) -> Row:
    """One fit's columns, or else its error: a failure must not cost the replication its other fits."""
    try:
        return {f"{prefix}:{name}": value for name, value in measure(run())}
    except FAILURES as error:
        return {"error": f"{prefix}: {error}"}


def merged(parts: Sequence[Row]) -> Row:
    errors = "; ".join(str(part["error"]) for part in parts if part.get("error"))
    return {name: value for part in parts for name, value in part.items()} | {"error": errors}


def summaries(
    draws: Draws, names: Sequence[str], true: float, estimates: Array, errors: Array
) -> Iterator[tuple[str, float, float]]:
    """The name, value and `mc_se` of each statistic of one parameter."""
    functions = [partial(statistics.of_estimates(name), true=true) for name in names]
    for name, summary in zip(names, draws.summarize_each(functions, estimates, errors), strict=True):
        yield name, *summary


def exceptions(names: Sequence[str], estimates: Array, errors: Array) -> dict[str, int]:
    """Counts, where not zero, of the fits in which a quantity is `infinite`, `undefined` or `flat`.

    On a flat ridge a standard error is as large as the climb was long. Such fits count if they decide `mean_se`.
    """
    counts = {"infinite": np.isinf(estimates).sum(), "undefined": np.isnan(estimates).sum()}
    if "mean_se" in names and len(errors := errors[~np.isnan(errors)]):
        flat = errors > _FLAT * np.median(errors)
        counts["flat"] = flat.sum() if errors[flat].sum() > errors[~flat].sum() else 0
    return {name: int(count) for name, count in counts.items() if count}
