"""Summary statistics of the yields."""

from collections.abc import Iterator

import numpy as np

from yieldlab.studies.analyses import Analysis, Workbench
from yieldlab.support.cells import Cell


class SummaryStatistics(Analysis):
    """Mean, standard deviation, and the sample autocorrelation at one sampling interval."""

    def run(self, bench: Workbench) -> Iterator[Cell]:
        panel = bench.panel
        yield Cell(self.table, self.panel, "", "", "observations", "n", np.isfinite(panel.yields).any(axis=1).sum())
        adjacent = panel.gaps[1:] == 1
        for label, series in zip(panel.labels, panel.yields.T, strict=True):
            centred = series - np.nanmean(series)
            products = (centred[1:] * centred[:-1])[adjacent]
            pairs = np.isfinite(products).sum()
            count = np.isfinite(series).sum()
            # Scaled up for the pairs that gaps take away.
            autocorr = np.nansum(products) / np.nansum(centred**2) * (count - 1) / pairs
            for name, value in (
                ("mean", np.nanmean(series)),
                ("sd", np.nanstd(series, ddof=1)),
                ("autocorr", autocorr),
            ):
                yield Cell(self.table, self.panel, "", "", f"yield_{label}", name, value)
