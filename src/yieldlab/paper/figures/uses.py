"""Figures of what one of a sample's fits is used for."""

from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from pydantic import NonNegativeInt, PositiveInt

from yieldlab.estimators.result import Result
from yieldlab.paper.figures import FigureSpec
from yieldlab.paper.results import Results
from yieldlab.studies.analyses.uses import Level, PremiaOptions, Term
from yieldlab.support import lazy
from yieldlab.support.errors import InputError, unknown

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class _OfFit(FigureSpec):
    sample: str
    fit: str  # 'a0_3', or 'a0_3/kalman'

    def chosen(self, results: Results) -> Result:
        return results.fit(self.sample, self.fit)

    def kept(self, results: Results, kind: str, index: list[str]) -> tuple["pd.DataFrame", dict[str, Any]]:
        """The table that the sample's analysis of this kind kept, and all else that it did."""
        import pandas as pd

        stored, fit = results.sample(self.sample), self.chosen(results)
        for name, kept in stored.kept.get(kind, {}).items():
            if stored.fits[name] is fit:
                return pd.DataFrame(kept["rows"]).set_index(index).astype(float), kept
        raise InputError(f"The sample {self.sample} has no {kind} of {self.fit} to draw. Add that analysis.")

    def plot(self, results: Results, use: str, *arguments: object) -> "Figure":
        from yieldlab.paper.outcome_plots import plot

        return plot(lazy.load("yieldlab.uses", use)(self.chosen(results), *arguments))


class SmoothedStates(_OfFit):
    level: Level = 0.9

    def draw(self, results: Results) -> "Figure":
        return self.plot(results, "smoothing.smoothed_states", self.level)


class Forecast(_OfFit):
    horizon: str = "1y"
    maturities: list[Term] | None = None
    level: Level = 0.9

    def draw(self, results: Results) -> "Figure":
        return self.plot(results, "forecasts.forecast", self.horizon, self.maturities, self.level)


class Scenarios(_OfFit):
    horizon: str = "1y"
    maturities: list[Term] | None = None
    paths: PositiveInt = 1000
    seed: NonNegativeInt = 0
    measure: Literal["physical", "risk_neutral"] = "physical"

    def draw(self, results: Results) -> "Figure":
        return self.plot(
            results, "forecasts.scenarios", self.horizon, self.maturities, self.paths, self.seed, self.measure
        )


class Premia(_OfFit, PremiaOptions):
    def draw(self, results: Results) -> "Figure":
        return self.plot(
            results,
            "premia.term_premia",
            self.maturities,
            self.level,
            self.bias_corrected,
            self.real_time,
            self.start,
            self.refit,
        )


class Diagnostics(_OfFit):
    lags: PositiveInt = 12

    def draw(self, results: Results) -> "Figure":
        return self.plot(results, "diagnostics.residual_diagnostics", self.lags)


class Backtest(_OfFit):
    def draw(self, results: Results) -> "Figure":
        from yieldlab.paper.outcome_plots import draw_backtest

        table, kept = self.kept(results, "backtest", ["maturity", "steps"])
        return draw_backtest(table, np.array(kept["gain"], float), results.sample(self.sample).panel)


class Rolling(_OfFit):
    parameters: list[str] = []  # the model's own, unless given

    def draw(self, results: Results) -> "Figure":
        from yieldlab.paper.outcome_plots import draw_rolling

        (table, kept), quantities = (
            self.kept(results, "rolling", ["parameter", "date"]),
            self.chosen(results).quantities(),
        )
        for name in self.parameters:
            if name not in table.index:
                raise unknown("parameter", name, table.index.unique("parameter"))
        return draw_rolling(
            table, {name: quantities[name][0] for name in self.parameters} or kept["whole"], kept["level"]
        )
