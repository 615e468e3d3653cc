"""Inference by the parametric bootstrap."""

import math
from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from yieldlab.estimators.inference.tests import ENDLESS, is_half_life
from yieldlab.estimators.runaway import runaway
from yieldlab.studies.analyses import Analysis, Workbench
from yieldlab.studies.fitting import FitSpec
from yieldlab.support import limits
from yieldlab.support.cells import Cell
from yieldlab.uses.resampling.bias import bias_corrected
from yieldlab.uses.resampling.bootstrap import FEWEST, bootstrap_lm


class BootstrapLM(Analysis):
    fits: list[FitSpec]
    replications: Annotated[int, Field(ge=FEWEST), limits.at_most("bootstrap samples")] = 199

    def run(self, bench: Workbench) -> Iterator[Cell]:
        for spec in self.fits:
            fit = bench.fit(spec)
            at = (self.table, self.panel, *spec.labels)
            test = bootstrap_lm(fit, self.replications, bench.seed)
            for statistic, value in (
                ("estimate", fit.lm_test().statistic),
                ("df", test.df),
                ("pvalue", test.asymptotic_pvalue),
                ("bootstrap_pvalue", test.pvalue),
            ):
                yield Cell(*at, "lm", statistic, math.nan if value is None else value)
            for outcome in ("replications", "failed", "not_converged"):
                yield Cell(*at, outcome, "n", getattr(test, outcome))


class BiasCorrectionAnalysis(Analysis):
    fits: list[FitSpec]
    replications: Annotated[int, Field(ge=39), limits.at_most("bootstrap samples")] = 199

    def run(self, bench: Workbench) -> Iterator[Cell]:
        for spec in self.fits:
            at = (self.table, self.panel, *spec.labels)
            correction = bias_corrected(bench.fit(spec), self.replications, bench.seed, 0.95)
            rows = correction.quantities
            # If the speed's interval reaches zero, that of the mean has no end.
            lives = {name: row.upper for name, row in rows.items() if is_half_life(name)}
            for name, row in rows.items():
                for statistic, value in row._asdict().items():
                    if runaway({name: value} | lives):
                        value = math.copysign(math.inf, value)
                    elif name.startswith("speed") and 0 < value < math.log(2) / ENDLESS:
                        value = 0.0
                    yield Cell(*at, name, statistic, value)
            for outcome in ("replications", "failed", "not_converged", "limited"):
                yield Cell(*at, outcome, "n", int(getattr(correction, outcome)))
