"""The chance that the short rate is at its lower bound."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.special import ndtr

from yieldlab.display.style import COLORS, dated, legend, panels
from yieldlab.estimators.result import Result
from yieldlab.models.shadow.model import ShadowRate, shadow_model
from yieldlab.support import limits
from yieldlab.support.arrays import Array
from yieldlab.uses.common.ahead import factors_ahead, simulate_factors
from yieldlab.uses.common.arguments import ahead_label, critical, steps_of
from yieldlab.uses.common.drawing import BAND, interval_label
from yieldlab.uses.common.evaluation import Evaluation, quadratic, with_estimation_error
from yieldlab.uses.common.options import Ahead, Level
from yieldlab.uses.common.outcome import Outcome, future_dates
from yieldlab.uses.common.use import Row, Use

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_PATHS = 4000


class BoundProbability(Use):
    """Give the chance of being at the lower bound."""

    name = "bound_probability"
    estimate = "probability"
    tabulated_horizons = ("6m", "1y", "2y", "3y")

    horizon: Ahead = "3y"
    level: Level = 0.9

    def compute(self, fit: Result) -> Outcome:
        model = shadow_model(fit.model, "chance of being at one")
        steps = steps_of(self.horizon, fit.panel)
        limits.check("paths x steps", _PATHS * steps)
        evaluated = Evaluation(fit)
        depth, variance, notes = with_estimation_error(fit, partial(_depth, model, steps))
        margin = critical(self.level) * np.sqrt(variance)
        row = model.shadow(evaluated.params)
        bound = evaluated.today.lower_bound(evaluated.params)
        states = simulate_factors(evaluated, steps, _PATHS, np.random.default_rng(0))[:, 1:]
        is_under = row[0] + states @ row[1:] <= bound
        columns = {
            "steps": np.arange(1, steps + 1),
            "probability": ndtr(depth),
            "lower": ndtr(depth - margin),
            "upper": ndtr(depth + margin),
            "throughout": np.logical_and.accumulate(is_under, axis=1).mean(axis=0),
            "at_some_time": np.logical_or.accumulate(is_under, axis=1).mean(axis=0),
        }
        table = pd.DataFrame(columns, pd.DatetimeIndex(future_dates(fit.panel, steps), name="date"))
        notes[:0] = [
            f"probability is that of a shadow rate at or under {bound:.2%} on the date, with a "
            f"{interval_label(self.level)} for the estimated parameters.",
            f"throughout and at_some_time are the shares of {_PATHS:,} paths there on every date so far, or on any.",
        ]
        if fit.warned("nearly_integrated"):
            notes.append(
                "A factor is nearly integrated: its mean reversion is biased upward, which the intervals ignore."
            )
        title = f"Probability that the short rate is at its bound, by {model.name} from {fit.panel.dates[-1]}"
        return Outcome(title, table, notes)

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        """The first date, and six more at even distances."""
        later = np.linspace(0, len(outcome.table), 7)[1:].round().astype(int).clip(1) - 1
        return outcome.table.iloc[np.unique(np.append(0, later))]

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        for steps, row in outcome.table.set_index("steps").iterrows():
            yield Row(ahead_label(steps, outcome.panel), row)

    def draw(self, outcome: Outcome) -> "Figure":
        table = 100 * outcome.table
        figure, (axis,) = panels(height=2.6)
        marker = "o" if len(table) == 1 else ""
        axis.plot(table.probability, color=COLORS[0], marker=marker, label="On the date")
        axis.fill_between(
            table.index, table.lower, table.upper, label=interval_label(self.level), color=COLORS[0], **BAND
        )
        axis.plot(table.throughout, "--", color=COLORS[1], label="On every date so far")
        axis.plot(table.at_some_time, ":", color=COLORS[2], label="On some date so far")
        axis.set(ylabel="Per cent", ylim=(0, 101))
        dated(axis, "Probability of being at the bound")
        legend(figure, axis)
        return figure


def _depth(model: ShadowRate, steps: int, at: Evaluation) -> Array:
    """How far under the bound the shadow rate is expected on each date ahead, in standard deviations."""
    row = model.shadow(at.params)
    mean, cov = factors_ahead(at, np.array([-1]), steps)
    gap = at.today.lower_bound(at.params) - row[0] - mean[:, 0] @ row[1:]
    return np.asarray(gap / np.sqrt(quadratic(row[None, 1:], cov[:, 0])[:, 0]))
