"""Estimates on a window that moves through the sample."""

import numpy as np
import pandas as pd

from yieldlab.estimators.inference.tests import interval
from yieldlab.estimators.registry import estimate
from yieldlab.estimators.result import Result
from yieldlab.support import parallel
from yieldlab.support.errors import InputError
from yieldlab.support.progress import report
from yieldlab.uses.common.outcome import Horizon, Outcome, critical, long_table, steps_of
from yieldlab.uses.common.windows import troubles


def rolling_estimates(fit: Result, window: Horizon, every: Horizon, level: float) -> Outcome:
    panel, z = fit.panel, critical(level)
    width, stride, periods = (
        steps_of(window, panel, "window"),
        steps_of(every, panel, "interval"),
        np.cumsum(panel.gaps),
    )
    if width > periods[-1]:
        raise InputError(
            f"A window of {width} dates cannot move in a sample of {periods[-1] + 1}. Choose a shorter one."
        )
    # Counted from the end, so that the last window is the latest.
    ends = np.unique(np.searchsorted(periods, np.arange(periods[-1], width - 2, -stride), side="right") - 1)
    names = [name for name in fit.quantities() if name not in fit.estimates.fixed]

    def estimated(end: int) -> dict[str, tuple[float, float]] | str:
        """The window's quantities, or why it has none."""
        first, last = panel.dates[[np.searchsorted(periods, periods[end] - width + 1), end]]
        try:
            own = estimate(
                panel.select(start=first, end=last), fit.model, fit.estimator, fit.estimates.values, **fit.options
            )
        except InputError as error:
            return str(error)
        return own.quantities() if own.converged else "not converged"

    found, trouble = np.full((4, len(ends), len(names)), np.nan), []
    for row, own in enumerate(parallel.each(estimated, ends)):
        report(f"{fit.model.name}: window {row + 1} of {len(ends)}")
        if isinstance(own, str):
            trouble.append(f"{panel.dates[ends[row]]} (left out: {own})")
            continue
        for name in own.keys() & set(names):
            found[:, row, names.index(name)] = *own[name], *interval(name, *own[name], z)
    if len(trouble) == len(ends):
        raise InputError(f"No window could be fitted. The first, to {trouble[0]}. Try a longer window.")
    columns = dict(zip(("estimate", "std_error", "lower", "upper"), found, strict=True))
    table, whole = (
        long_table(panel.dates[ends], "parameter", names, **columns),
        {n: fit.quantities()[n][0] for n in names},
    )
    digest = (
        table.estimate.groupby("parameter", sort=False)
        .agg(["min", "median", "max", "last"])
        .assign(whole_sample=pd.Series(whole))
    )
    notes = [
        f"{len(ends)} windows of {width} dates, each dated by its end and climbed from the whole sample's estimates.",
        f"{100 * level:g}% intervals are each window's own. Windows overlap, so for a test use stability_test.",
        *troubles(trouble),
    ]
    extra = {"level": level, "whole": {name: whole[name] for name in fit.model.names if name in names}}
    return Outcome("rolling_estimates", f"Rolling estimates of {fit.model.name}", table, notes, panel, digest, extra)
