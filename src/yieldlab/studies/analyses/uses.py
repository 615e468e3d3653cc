"""Forecasts, term premia, backtests and residual diagnostics of a sample's fits."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from typing import Annotated

from pydantic import AfterValidator, Field, PositiveInt

from yieldlab.data.recipe import Day
from yieldlab.data.terms import span_of
from yieldlab.estimators.result import Result
from yieldlab.studies.analyses import Analysis, Workbench
from yieldlab.studies.fitting import FitSpec
from yieldlab.support.cells import Cell
from yieldlab.support.spec import Spec


def _term(name: str) -> str:
    span_of(name)
    return name


Term = Annotated[str, AfterValidator(_term)]  # a maturity, or a forward rate such as 5y5y
Level = Annotated[float, Field(gt=0, lt=1)]
# What to add to the panel's name, the maturity, and the statistics.
Row = tuple[str, str, Mapping[str, float]]


class _Use(Analysis):
    fits: list[FitSpec]

    @abstractmethod
    def rows(self, fit: Result, name: str, bench: Workbench) -> Iterator[Row]: ...

    def run(self, bench: Workbench) -> Iterator[Cell]:
        for spec in self.fits:
            for part, maturity, statistics in self.rows(bench.fit(spec), spec.name, bench):
                panel = ", ".join(filter(None, (self.panel, part)))
                at = (self.table, panel, *spec.labels, f"yield_{maturity}" if maturity else "windows")
                yield from (Cell(*at, statistic, float(value)) for statistic, value in statistics.items())


def _in_basis_points(row: Mapping[str, float], *names: str) -> dict[str, float]:
    return dict((f"{name}_bp", 1e4 * value) if name in names else (name, value) for name, value in row.items())


class Forecast(_Use):
    horizons: list[str] = Field(["1y"], min_length=1)
    maturities: list[Term] | None = None
    level: Level = 0.9

    def rows(self, fit: Result, name: str, bench: Workbench) -> Iterator[Row]:
        from yieldlab.uses.common.outcome import ahead_label, steps_of
        from yieldlab.uses.forecast import forecast

        wanted = [steps_of(horizon, fit.panel) for horizon in self.horizons]
        table = forecast(fit, max(wanted), self.maturities, self.level).table
        for (maturity, _), row in table[table.steps.isin(wanted)].iterrows():
            yield ahead_label(int(row.steps), fit.panel), maturity, row.drop("steps")


class PremiaOptions(Spec):
    maturities: list[Term] | None = None
    level: Level = 0.9
    bias_corrected: bool = False
    real_time: bool = False
    start: Day | None = None
    refit: str = "1y"


class Premia(_Use, PremiaOptions):
    """On the last date, with bands, and on average."""

    def rows(self, fit: Result, name: str, bench: Workbench) -> Iterator[Row]:
        from yieldlab.uses.premia import term_premia

        table = term_premia(
            fit, self.maturities, self.level, self.bias_corrected, self.real_time, self.start, self.refit
        ).table
        for maturity, own in table.groupby("maturity", sort=False):
            yield "", maturity, {**own.iloc[-1], "mean_premium": own.premium.mean(), "sd_premium": own.premium.std()}


class Backtest(_Use):
    horizons: list[str] | None = None
    start: Day | None = None
    refit: str = "1y"
    search: bool = False
    maturities: list[Term] | None = None

    def rows(self, fit: Result, name: str, bench: Workbench) -> Iterator[Row]:
        from yieldlab.uses.backtest import backtest
        from yieldlab.uses.common.outcome import ahead_label

        outcome = backtest(fit, self.horizons, self.start, self.refit, self.search, self.maturities)
        bench.kept.setdefault("backtest", {})[name] = {**outcome.to_dict(), "gain": outcome._extra["gain"]}
        for (maturity, steps), row in outcome.table.iterrows():
            yield ahead_label(steps, fit.panel), maturity, _in_basis_points(row, "mean_error", "rmse", "rmse_walk")
        yield "", "", {"troubled": outcome._extra["trouble"]}


class Diagnostics(_Use):
    lags: PositiveInt = 12

    def rows(self, fit: Result, name: str, bench: Workbench) -> Iterator[Row]:
        from yieldlab.uses.diagnostics import residual_diagnostics

        for maturity, row in residual_diagnostics(fit, self.lags).table.iterrows():
            yield "", maturity, _in_basis_points(row, "mean", "rmse")
