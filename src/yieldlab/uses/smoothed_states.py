"""The factors given the whole sample."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from yieldlab.display.style import COLORS, dated, legend, panels
from yieldlab.estimators.result import Result
from yieldlab.uses.common.arguments import critical
from yieldlab.uses.common.drawing import BAND, a_few, interval_label
from yieldlab.uses.common.evaluation import Evaluation
from yieldlab.uses.common.options import Level
from yieldlab.uses.common.outcome import Outcome, long_table
from yieldlab.uses.common.use import Row, Use

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class SmoothedStates(Use):
    """Estimate the factors from the whole sample."""

    name = "smoothed_states"
    estimate = "smoothed"

    level: Level = 0.9

    def compute(self, fit: Result) -> Outcome:
        evaluated = Evaluation(fit)
        mean, cov = fit.parts()[2].smooth(fit.curve, evaluated.measurement, fit.panel, evaluated.values)
        sd = np.sqrt(np.maximum(cov.diagonal(axis1=1, axis2=2), 0.0))
        margin = critical(self.level) * sd
        table = long_table(
            fit.panel.dates,
            "factor",
            [f"factor{k + 1}" for k in range(evaluated.model.factors)],
            smoothed=mean,
            std_error=sd,
            lower=np.maximum(mean - margin, evaluated.model.floor),
            upper=mean + margin,
            filtered=evaluated.filtered.mean,
        )
        title = f"Smoothed factors of {fit.model.name} on the first and last dates, per cent"
        notes = [f"{100 * self.level:g}% intervals, at the estimated parameters."]
        return Outcome(title, table, notes, details={"names": getattr(evaluated.model, "labels", None)})

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        table = outcome.table
        return 100 * table[table.index.get_level_values("date").isin(outcome.panel.dates[[0, -1]])]

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        """On the last date."""
        for factor, own in outcome.table.groupby("factor", sort=False):
            yield Row(factor, own.iloc[-1])

    def draw(self, outcome: Outcome) -> "Figure":
        factors = a_few(outcome.table.index.get_level_values("factor"), 9)
        names = outcome.details["names"] or [f"Factor {k + 1}" for k in range(len(factors))]
        figure, axes = panels(len(factors), height=1.5 if len(factors) > 1 else 2.6, sharex=True)
        for axis, factor, name in zip(axes, factors, names, strict=True):
            own = 100 * outcome.table.loc[factor]
            axis.plot(own.index, own.smoothed, linewidth=0.8, label="Smoothed", zorder=3)
            axis.fill_between(
                own.index, own.lower, own.upper, color=COLORS[0], label=interval_label(self.level), **BAND
            )
            axis.plot(own.index, own.filtered, color=COLORS[1], linewidth=0.5, label="Filtered")
            axis.set_ylabel("Per cent")
            dated(axis, name.capitalize() if len(name) > 2 else name)
        legend(figure, axes[0])
        return figure
