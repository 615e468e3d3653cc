"""Statistics of a sampling distribution, by name. Each reduces the last axis and passes over failed replications."""

import re
from collections.abc import Callable
from statistics import NormalDist
from typing import Any

import numpy as np

from yieldlab.support.arrays import Array
from yieldlab.support.errors import unknown


def mean(values: Array) -> Any:
    plain = values.mean(axis=-1)  # several times faster, and usually nothing has failed
    if not np.isnan(plain).any():
        return plain
    with np.errstate(invalid="ignore"):  # nothing but NaN gives NaN
        return np.nansum(values, axis=-1) / (~np.isnan(values)).sum(axis=-1)


def median(values: Array) -> Any:
    # Sorting puts NaN last. It is many times faster than nanmedian.
    ordered = np.sort(values, axis=-1)
    count = (~np.isnan(values)).sum(axis=-1, keepdims=True)
    low, high = (np.take_along_axis(ordered, place, -1) for place in ((count - 1) // 2, count // 2))
    return ((low + high) / 2)[..., 0]


def sd(values: Array) -> Any:
    plain = values.std(axis=-1, ddof=1)
    return np.nanstd(values, axis=-1, ddof=1) if np.isnan(plain).any() else plain


def total(values: Array) -> Any:
    return np.nansum(values, axis=-1)


def share(condition: Array, among: Array) -> Any:
    """How often `condition` holds where `among` is not NaN."""
    valid = ~np.isnan(among)
    return (condition & valid).sum(axis=-1) / valid.sum(axis=-1)


# Of an estimate x with standard error se, and the true value.
_OF_ESTIMATES: dict[str, Callable[..., Any]] = {
    "mean": lambda x, se, true: mean(x),
    "median": lambda x, se, true: median(x),
    "sd": lambda x, se, true: sd(x),
    "mean_se": lambda x, se, true: mean(se),
    "median_se": lambda x, se, true: median(se),
    "bias": lambda x, se, true: mean(x) - true,
    "rmse": lambda x, se, true: np.sqrt(mean((x - true) ** 2)),
    "bias_pct": lambda x, se, true: 100 * (mean(x) - true) / true,
    "rmse_pct": lambda x, se, true: 100 * np.sqrt(mean((x - true) ** 2)) / abs(true),
    "t": lambda x, se, true: (mean(x) - true) / sd(x),
}


def of_estimates(name: str) -> Callable[..., Any]:
    """In `coverage95` and the like, an estimate without a standard error has no interval, and counts as a miss."""
    if match := re.fullmatch(r"coverage([1-9]\d?)", name):
        z = NormalDist().inv_cdf(0.5 + int(match[1]) / 200)
        return lambda x, se, true: share(np.abs(x - true) < z * se, x + true)
    if name not in _OF_ESTIMATES:
        raise unknown("statistic", name, [*_OF_ESTIMATES, "coverage95"])
    return _OF_ESTIMATES[name]


def of_tests(name: str) -> Callable[[Array, Array], Any]:
    """Of a test's p-value and degrees of freedom: `reject05`, `coverage95` (not rejected at 5%) or `mean_df`."""
    if name == "mean_df":
        return lambda pvalue, df: mean(df)
    if not (match := re.fullmatch(r"(coverage|reject)(\d\d)", name)):
        raise unknown("statistic of a test", name, ["reject05", "reject01", "coverage95", "mean_df"])
    level = int(match[2]) / 100
    return lambda pvalue, df: share(pvalue < level if match[1] == "reject" else pvalue >= 1 - level, pvalue)
