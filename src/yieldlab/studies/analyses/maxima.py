"""The local maxima that each fit's search found."""

import math
from collections.abc import Iterator

from pydantic import PositiveFloat, PositiveInt

from yieldlab.estimators.inference.tests import ENDLESS, is_half_life
from yieldlab.estimators.runaway import runaway
from yieldlab.studies.analyses import Analysis, Workbench
from yieldlab.studies.fitting import FitSpec
from yieldlab.support.cells import Cell


class Maxima(Analysis):
    """A maximum stands in the estimator's place in the key, as '1', '2', …, and 'degenerate' for the best of those."""

    fits: list[FitSpec]
    most: PositiveInt = 8
    within: PositiveFloat = 150.0  # log points of the estimate

    def run(self, bench: Workbench) -> Iterator[Cell]:
        for spec in self.fits:
            fit = bench.fit(spec)
            modes = [mode for mode in fit.modes if mode.loglik > fit.modes[0].loglik - self.within]
            proper = [mode for mode in modes if not mode.degenerate][: self.most]
            listed = [(str(rank), mode) for rank, mode in enumerate(proper, 1)]
            for name, mode in listed + [("degenerate", mode) for mode in modes if mode.degenerate][:1]:
                gap = {"loglik_gap": mode.loglik - fit.modes[0].loglik}
                values = gap | fit.model.derived(fit.model.vector(mode.params)) | mode.params
                for parameter, value in (values | dict.fromkeys(runaway(values), math.inf)).items():
                    value = math.inf if is_half_life(parameter) and not 0 < value <= ENDLESS else value
                    yield Cell(self.table, self.panel, spec.labels[0], name, parameter, "estimate", float(value))
