"""Estimates on a window that moves through the sample."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Annotated

import numpy as np
import pandas as pd

from yieldlab.data.panel import YieldPanel
from yieldlab.display.style import COLORS, dated, legend, panels
from yieldlab.display.text import parameter_label
from yieldlab.estimators.inference.tests import interval
from yieldlab.estimators.registry import estimate
from yieldlab.estimators.result import Result
from yieldlab.support import parallel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.progress import report
from yieldlab.uses.common.arguments import Horizon, critical, steps_of
from yieldlab.uses.common.drawing import BAND, interval_label
from yieldlab.uses.common.options import Level, Option, Refit
from yieldlab.uses.common.outcome import Outcome, long_table
from yieldlab.uses.common.use import Row, Use
from yieldlab.uses.common.windows import troubles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS = ("estimate", "std_error", "lower", "upper")


class Rolling(Use):
    """Estimate on a window that moves through the sample."""

    name = "rolling"
    kind = "rolling_estimates"
    estimate = ""  # a parameter at a bound rightly has no interval, and a half-life may have one without end
    kept = ("whole", "of_the_model")

    window: Annotated[Horizon, Option("The length of each window.", "SPAN")] = "10y"
    every: Refit = "1y"
    level: Level = 0.9
    parameters: Annotated[Iterable[str], Option("By default the model's own.", "LIST", figure_only=True)] = ()

    def compute(self, fit: Result) -> Outcome:
        panel = fit.panel
        width = steps_of(self.window, panel, "window")
        ends = _window_ends(panel, width, steps_of(self.every, panel, "interval"))
        whole = {name: value for name, (value, _) in fit.quantities().items() if name not in fit.estimates.fixed}
        names = list(whole)
        z = critical(self.level)
        found = np.full((len(_COLUMNS), len(ends), len(names)), np.nan)
        trouble = []
        for row, own in enumerate(parallel.each(partial(_estimate_window, fit, width), ends)):
            report(f"{fit.model.name}: window {row + 1} of {len(ends)}")
            if isinstance(own, str):
                trouble.append(f"{panel.dates[ends[row]]} (left out: {own})")
                continue
            for name in own.keys() & whole.keys():
                found[:, row, names.index(name)] = *own[name], *interval(name, *own[name], z)
        if len(trouble) == len(ends):
            raise InputError(f"No window could be evaluated. The first, to {trouble[0]}. Try a longer window.")
        table = long_table(panel.dates[ends], "parameter", names, **dict(zip(_COLUMNS, found, strict=True)))
        notes = [
            f"{len(ends)} windows of {width} dates, each dated by its end and climbed from the whole sample's "
            "estimates.",
            f"{100 * self.level:g}% intervals are each window's own. Windows overlap, so for a test use "
            "stability_test.",
            *troubles(trouble),
        ]
        details = {"whole": whole, "of_the_model": [name for name in fit.model.names if name in whole]}
        return Outcome(f"Rolling estimates of {fit.model.name}", table, notes, details=details)

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        """Each quantity's range over the windows."""
        ranges = outcome.table.estimate.groupby("parameter", sort=False).agg(["min", "median", "max", "last"])
        return ranges.assign(whole_sample=pd.Series(outcome.details["whole"]))

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        for name, row in self.digest(outcome).iterrows():
            yield Row(name, row)
        by_window = outcome.table.estimate.unstack("parameter")
        yield Row("windows", {"n": len(by_window)})
        yield Row("failed", {"n": int(by_window.isna().all(axis=1).sum())})

    def draw(self, outcome: Outcome) -> "Figure":
        table = outcome.table
        whole = self._drawn(outcome)
        figure, axes = panels(
            len(whole), 2 if len(whole) < 9 else 3, height=1.7 if len(whole) < 13 else 1.1, sharex=True
        )
        for axis, (name, value) in zip(axes, whole.items(), strict=True):
            own = table.loc[name]
            ends = np.array(own.index, "M8[D]")
            axis.plot(ends, own.estimate, color=COLORS[0], marker=".", markersize=3, label="Window, at its end")
            axis.axhline(value, color="black", linewidth=0.6, linestyle="--", label="Whole sample")
            # One window that hardly identifies a parameter must not flatten all the others.
            low = np.nanmin([value, *own.estimate])
            high = np.nanmax([value, *own.estimate])
            room = 0.15 * (high - low) + min(np.nan_to_num(2 * own.std_error.median()), 3 * (high - low)) or 1.0
            axis.set_ylim(low - room, high + room)
            upper = np.minimum(own.upper, high + 2 * room)
            axis.fill_between(ends, own.lower, upper, color=COLORS[0], label=interval_label(self.level), **BAND)
            dated(axis, parameter_label(name))
        legend(figure, axes[0])
        return figure

    def _drawn(self, outcome: Outcome) -> dict[str, float]:
        """The whole sample's estimate of each quantity to draw."""
        whole = outcome.details["whole"]
        for name in self.parameters:
            if name not in whole:
                raise unknown("parameter", name, whole)
        names = list(self.parameters) or outcome.details["of_the_model"]
        return {name: np.nan if whole[name] is None else whole[name] for name in names}


def _window_ends(panel: YieldPanel, width: int, stride: int) -> Array:
    """The last row of each window. They are counted from the end, so that the last window is the latest."""
    periods = np.cumsum(panel.gaps)
    if width > periods[-1]:
        raise InputError(
            f"A window of {width} dates cannot move in a sample of {periods[-1] + 1}. Choose a shorter one."
        )
    return np.unique(np.searchsorted(periods, np.arange(periods[-1], width - 2, -stride), side="right") - 1)


def _estimate_window(fit: Result, width: int, end: int) -> dict[str, tuple[float, float]] | str:
    """The quantities of the window that ends on this row, or why it has none."""
    periods = np.cumsum(fit.panel.gaps)
    first, last = fit.panel.dates[[np.searchsorted(periods, periods[end] - width + 1), end]]
    try:
        window = fit.panel.select(start=first, end=last)
        own = estimate(window, fit.model, fit.estimator, fit.estimates.values, **fit.options)
    except InputError as error:
        return str(error)
    return own.quantities() if own.converged else "not converged"
