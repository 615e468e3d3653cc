"""Estimates on an expanding window. Nothing after a window's end enters it, not even as a start."""

from collections.abc import Iterator, Mapping

import numpy as np

from yieldlab.estimators.registry import estimate
from yieldlab.estimators.result import Result
from yieldlab.support import parallel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError
from yieldlab.support.progress import report


def expanding(
    fit: Result, origins: Array, refit: int, search: bool, trouble: list[str]
) -> Iterator[tuple[Result, Array]]:
    """Each estimate, and the rows of `origins` that it serves. What goes wrong is added to `trouble`."""
    panel = fit.panel
    periods = np.cumsum(fit.panel.gaps)[origins]
    numbers = (periods - periods[0]) // refit
    blocks = [origins[numbers == number] for number in np.unique(numbers)]

    def estimated(rows: Array, start: Mapping[str, float] | None = None) -> Result | InputError:
        try:
            return estimate(panel.select(end=panel.dates[rows[0]]), fit.model, fit.estimator, start, **fit.options)
        except InputError as error:
            return error

    report(f"{fit.model.name}: estimating up to {panel.dates[origins[0]]}")
    searched = parallel.each(estimated, blocks if search else blocks[:1], slow=True)
    current = next(searched)
    if isinstance(current, InputError):
        raise InputError(f"The first window, to {panel.dates[origins[0]]}, cannot be fitted: {current} Or start later.")
    for rows in blocks:
        day = panel.dates[rows[0]]
        report(f"{fit.model.name}: estimating up to {day}")
        if rows is blocks[0]:
            found: Result | InputError = current
        else:
            found = next(searched) if search else estimated(rows, current.estimates.values)
        if isinstance(found, InputError):
            trouble.append(f"{day} (failed; the previous estimates were kept)")
        elif not (current := found).converged:
            trouble.append(f"{day} (not converged)")
        yield current, rows


def troubles(trouble: list[str]) -> list[str]:
    return [f"Trouble in {len(trouble)} windows: {', '.join(trouble)}."] if trouble else []
