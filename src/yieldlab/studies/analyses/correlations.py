"""What the filtered factors stand for: their correlations with the slope of the curve and with its longer yields."""

from collections.abc import Iterator

import numpy as np
from pydantic import Field

from yieldlab.studies.analyses import Analysis, Workbench
from yieldlab.studies.fitting import FitSpec
from yieldlab.support.arrays import Array
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError


class FactorCorrelations(Analysis):
    """The slope is the shortest yield less the longest, and the medium rate is the longest but one."""

    fits: list[FitSpec] = Field(min_length=1)

    def run(self, bench: Workbench) -> Iterator[Cell]:
        yields = bench.panel.yields
        if yields.shape[1] < 2:
            raise InputError("One yield has no slope to correlate factors with. Give the sample more maturities.")
        curve = {"slope": yields[:, 0] - yields[:, -1], "medium_rate": yields[:, -2], "long_rate": yields[:, -1]}
        for spec in self.fits:
            states = bench.fit(spec).states
            factors = {str(name): states[name].to_numpy() for name in states}
            if len(factors) > 2:
                factors["later_factors"] = states.to_numpy()[:, 1:].sum(axis=1)
            for name, factor in factors.items():
                for feature, values in curve.items():
                    yield Cell(self.table, self.panel, *spec.labels, name, feature, _correlation(factor, values))


def _correlation(first: Array, second: Array) -> float:
    """Over the dates that have both."""
    both = np.isfinite(first) & np.isfinite(second)
    return float(np.corrcoef(first[both], second[both])[0, 1])
