"""Whether a sample's parameters stay the same before and after given dates."""

import math
from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from yieldlab.studies.analyses import Analysis, Workbench
from yieldlab.studies.fitting import FitSpec
from yieldlab.studies.recipe import Day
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
            fit = bench.fit(spec)
            at = (self.table, self.panel, *spec.labels)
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
