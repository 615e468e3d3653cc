"""Estimates and tests."""

from collections.abc import Iterator

from yieldlab.estimators.cells import fit_cells
from yieldlab.studies.analyses import Analysis, Workbench
from yieldlab.studies.fitting import FitSpec
from yieldlab.support.cells import Cell


class Fits(Analysis):
    fits: list[FitSpec]

    def run(self, bench: Workbench) -> Iterator[Cell]:
        for spec in self.fits:
            yield from fit_cells(bench.fit(spec), self.table, self.panel, *spec.labels)
