"""Figures of what one of a sample's fits is used for."""

from typing import TYPE_CHECKING

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from yieldlab.data.recipe import Maturity
from yieldlab.errors import InputError
from yieldlab.estimators.result import Fit
from yieldlab.reporting.figures import FigureSpec
from yieldlab.reporting.results import Results
from yieldlab.studies.analyses.uses import Level

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class _OfFit(FigureSpec):
    sample: str
    fit: str  # 'a0_3', or 'a0_3/kalman'

    def chosen(self, results: Results) -> Fit:
        return results.fit(self.sample, self.fit)


class SmoothedStates(_OfFit):
    level: Level = 0.9

    def draw(self, results: Results) -> "Figure":
        return self.chosen(results).smoothed_states(level=self.level).plot()


class Forecast(_OfFit):
    horizon: str = "1y"
    maturities: list[Maturity] | None = None
    level: Level = 0.9

    def draw(self, results: Results) -> "Figure":
        return self.chosen(results).forecast(self.horizon, self.maturities, level=self.level).plot()


class Scenarios(_OfFit):
    horizon: str = "1y"
    maturities: list[Maturity] | None = None
    paths: PositiveInt = 1000
    seed: NonNegativeInt = 0

    def draw(self, results: Results) -> "Figure":
        return self.chosen(results).scenarios(self.horizon, self.maturities, paths=self.paths, seed=self.seed).plot()


class Premia(_OfFit):
    maturities: list[Maturity] | None = None
    level: Level = 0.9

    def draw(self, results: Results) -> "Figure":
        return self.chosen(results).term_premia(self.maturities, level=self.level).plot()


class Diagnostics(_OfFit):
    lags: PositiveInt = 12

    def draw(self, results: Results) -> "Figure":
        return self.chosen(results).residual_diagnostics(lags=self.lags).plot()


class Backtest(_OfFit):
    """Draws what the sample's `backtest` analysis kept."""

    def draw(self, results: Results) -> "Figure":
        import pandas as pd

        from yieldlab.reporting.outcome_plots import draw_backtest

        stored, fit = results.sample(self.sample), self.chosen(results)
        for name, kept in stored.kept.get("backtest", {}).items():
            if stored.fits[name] is fit:
                table = pd.DataFrame(kept["rows"]).set_index(["maturity", "steps"]).astype(float)
                return draw_backtest(table, np.array(kept["gain"], float), stored.panel)
        raise InputError(f"The sample {self.sample} has no backtest of {self.fit} to draw. Add that analysis.")
