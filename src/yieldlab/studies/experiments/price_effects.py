"""What a wrong CIR parameter does to a simulated bond price."""

import copy
from collections.abc import Iterator, Mapping
from typing import Any, Self

import numpy as np
from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from yieldlab.data.maturities import to_years
from yieldlab.estimators.parameters import Parameters
from yieldlab.estimators.rate.series import require_square_root
from yieldlab.estimators.result import Result
from yieldlab.models.independent.cir import rate_to_yield
from yieldlab.models.rate.schemes import path
from yieldlab.studies.experiments.short_rate import Process
from yieldlab.studies.montecarlo import statistics
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.montecarlo.replications import Replicate, Row
from yieldlab.studies.recipe import Maturity
from yieldlab.support.arrays import Array
from yieldlab.support.cells import Cell


def _absolute_mean(values: Array) -> Any:
    return np.abs(statistics.mean(values))


class PriceEffects(Process):
    """The price of a unit bond with one parameter multiplied, less the true price, on the same random numbers.

    The wrong parameter moves the rate, which starts at its own long-run mean, as well as the price formula.
    """

    multiples: dict[str, PositiveFloat]
    maturity: Maturity
    price_of_risk: float = 0.0
    months: list[PositiveInt] = Field(min_length=1)  # "{months}" in the panel stands for each

    @model_validator(mode="after")
    def _has_prices(self) -> Self:
        require_square_root(self.rate, "A bond price")
        Parameters(self.rate).checked(self.multiples)
        return self

    def replicator(self, fits: Mapping[str, Result]) -> Replicate:
        months = sorted(self.months)
        maturity = to_years(self.maturity)
        keep = np.round(np.array(months) * self.steps_a_year / 12)

        def prices(truth: Mapping[str, float], rng: np.random.Generator) -> Array:
            c = self.coefficients(truth)
            intercept, loading = rate_to_yield(c, self.price_of_risk, maturity)
            rates = path(c, -c[0] / c[1], 1 / self.steps_a_year, keep, copy.deepcopy(rng))
            return np.asarray(np.exp(-maturity * (intercept + loading * rates)))

        def replicate(rng: np.random.Generator) -> Row:
            control = prices(self.truth, rng)
            row: Row = {}
            for name, multiple in self.multiples.items():
                effects = prices(self.truth | {name: multiple * self.truth[name]}, rng) - control
                row |= {f"{name}:{month}": effect for month, effect in zip(months, effects.tolist(), strict=True)}
            return row

        return replicate

    def cells(self, draws: Draws, fits: Mapping[str, Result]) -> Iterator[Cell]:
        functions = {"price_effect": statistics.mean, "abs_price_effect": _absolute_mean, "sd": statistics.sd}
        for month in self.months:
            panel = self.panel.replace("{months}", str(month)) if "{months}" in self.panel else f"{self.panel}{month}"
            for name in self.multiples:
                summaries = draws.summarize_each(list(functions.values()), draws[f"{name}:{month}"])
                for statistic, summary in zip(functions, summaries, strict=True):
                    yield Cell(self.table, panel, self.model, "", name, statistic, *summary)
