"""Analyses of one short rate."""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import NonNegativeInt, model_validator

from yieldlab.estimators.cells import fit_cells
from yieldlab.estimators.rate.snp_search import Densities
from yieldlab.models.rate.snp import SNP, Orders
from yieldlab.models.registry import get_model
from yieldlab.studies.analyses import Analysis, Workbench
from yieldlab.studies.fitting import FitSpec
from yieldlab.studies.units import Units, score_ratios
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError


class RateFits(Analysis):
    """As `fit`, in chosen units, with the sample's size and mean and with EMM's diagnostics."""

    fits: list[FitSpec]
    units: Units = Units()
    least_dates: NonNegativeInt = 0  # a shorter sample cannot bear these fits, and gives no cells

    def run(self, bench: Workbench) -> Iterator[Cell]:
        at = (self.table, self.panel)
        rates = bench.panel.yields[np.isfinite(bench.panel.yields)]
        if len(rates) < self.least_dates:
            return
        for spec in self.fits:
            fit = self.units.restated(bench.fit(spec))
            yield from fit_cells(fit, *at, *spec.labels)
            yield from (Cell(*at, *spec.labels, name, kind, ratio) for name, kind, ratio in score_ratios(fit))
        yield Cell(*at, "", "", "observations", "n", len(rates))
        yield Cell(*at, "", "", "rate", "mean", self.units.factors[0] * rates.mean())


def orders_of(name: str) -> Orders:
    model = get_model(name)
    if not isinstance(model, SNP) or not model.chosen:
        raise InputError(f"{name} is not a density with its orders. Write snp_Lu_Lr_Lp_Kz_Kx, such as snp_2_9_1_4_0.")
    return model.orders


class DensitySearch(Analysis):
    """The choice of each search, and the criteria of the listed SNP densities, or else of all that were tried."""

    densities: list[str] = []
    criteria: list[Literal["bic", "hq", "aic"]] = ["bic", "hq", "aic"]

    @model_validator(mode="after")
    def _named_orders(self) -> Self:
        for name in self.densities:
            orders_of(name)
        return self

    def run(self, bench: Workbench) -> Iterator[Cell]:
        listed = [orders_of(name) for name in self.densities]
        densities = Densities(bench.panel, max((SNP(*orders).memory for orders in listed), default=0))
        searches = {criterion: densities.search(criterion) for criterion in self.criteria}
        tried = [one for _, path in searches.values() for one in path] if not listed else []
        for one in [*map(densities.fit, listed), *tried]:
            at = self.table, self.panel, one.model.name, "qml"
            yield Cell(*at, "l_theta", "n", len(one.model.names))
            yield from (Cell(*at, name, "estimate", value) for name, value in one.criteria().items())
        for criterion, (best, _) in searches.items():
            for name, order in best.model.orders._asdict().items():
                yield Cell(self.table, self.panel, "snp", criterion, name, "n", order)
