"""Fits of models that each nest the one before, with their likelihood ratios."""

import math
from collections.abc import Iterator

import numpy as np

from yieldlab.studies.analyses import Workbench
from yieldlab.studies.analyses.fits import Fits, fit_cells
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError


class Nested(Fits):
    """The ratio gets no p-value: under the null a factor's parameters are unidentified, so it is not χ²."""

    constant: bool = True  # whether the log-likelihood, AIC and BIC include the 2π term

    def run(self, bench: Workbench) -> Iterator[Cell]:
        seen = np.isfinite(bench.panel.yields)
        yield Cell(self.table, self.panel, "", "", "observations", "n", seen.any(axis=1).sum())
        shift = 0.0 if self.constant else 0.5 * math.log(2 * math.pi) * seen.sum()
        shifts = {"loglik": shift, "aic": -2 * shift, "bic": -2 * shift}
        before = None
        for spec in self.fits:
            fit = bench.fit(spec)
            if fit.loglik is None:
                raise InputError(f"{spec.name} has no likelihood to compare. List it in an analysis of kind `fit`.")
            for cell in fit_cells(fit, self.table, self.panel, *spec.labels):
                yield cell._replace(value=cell.value + shifts.get(cell.parameter, 0.0))
            if before is not None:
                yield Cell(self.table, self.panel, *spec.labels, "lr", "estimate", 2 * (fit.loglik - before))
            before = fit.loglik
