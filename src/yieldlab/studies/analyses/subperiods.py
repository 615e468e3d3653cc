"""Whether a sample's parameters stay the same: a test at given dates, and estimates on a moving window."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from yieldlab.data.recipe import Day
from yieldlab.studies.analyses import Analysis, Workbench
from yieldlab.studies.analyses.uses import Level
from yieldlab.studies.fitting import FitSpec
from yieldlab.support import limits
from yieldlab.support.cells import Cell
from yieldlab.uses.resampling.bootstrap import FEWEST
from yieldlab.uses.resampling.stability import stability_test


class Stability(Analysis):
    fits: list[FitSpec]
    breaks: list[Day] = Field(min_length=1)
    parameters: Literal["all", "model"] = "all"
    bootstrap: Annotated[int, Field(ge=FEWEST), limits.at_most("bootstrap samples")] | None = None

    def run(self, bench: Workbench) -> Iterator[Cell]:
        for spec in self.fits:
            fit, at = bench.fit(spec), (self.table, self.panel, *spec.labels)
            test = stability_test(fit, self.breaks, None, bench.seed, self.parameters)
            found = {"estimate": test.statistic, "df": test.df, "pvalue": test.pvalue}
            if self.bootstrap:
                test = stability_test(fit, self.breaks, self.bootstrap, bench.seed, self.parameters)
                found["bootstrap_pvalue"] = test.pvalue
            yield from (
                Cell(*at, "stability", name, math.nan if value is None else value) for name, value in found.items()
            )
            for outcome in ("replications", "failed", "not_converged") if self.bootstrap else ():
                yield Cell(*at, outcome, "n", getattr(test, outcome))


class Rolling(Analysis):
    """Each quantity's range over the windows. The figure of this kind draws them all."""

    fits: list[FitSpec]
    window: str = "10y"
    every: str = "1y"
    level: Level = 0.9

    def run(self, bench: Workbench) -> Iterator[Cell]:
        from yieldlab.uses.rolling import rolling_estimates

        for spec in self.fits:
            outcome, at = (
                rolling_estimates(bench.fit(spec), self.window, self.every, self.level),
                (self.table, self.panel, *spec.labels),
            )
            bench.kept.setdefault("rolling", {})[spec.name] = outcome.to_dict() | outcome._extra
            for name, row in outcome._digest.iterrows():
                yield from (Cell(*at, name, statistic, value) for statistic, value in row.items())
            by_window = outcome.table.estimate.unstack("parameter")
            yield Cell(*at, "windows", "n", len(by_window))
            yield Cell(*at, "failed", "n", int(by_window.isna().all(axis=1).sum()))
