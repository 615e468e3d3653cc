"""A `yields` experiment, summarised again as if some replications had gone otherwise."""

from collections.abc import Container, Iterator, Mapping
from copy import copy
from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from yieldlab.estimators.result import Result
from yieldlab.studies.experiments.yields import Yields
from yieldlab.studies.fitting import FitSpec
from yieldlab.studies.montecarlo import statistics
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.support.arrays import Array
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.spec import Spec

Ranges = dict[str, tuple[float | None, float | None]]


class Supposition(Spec):
    # For some parameters, the lowest and highest estimate (null for none). Other fits are set aside, and counted.
    within: Ranges = {}
    # The share of climbs that never leave the truth, in `parameters` or else in all. They keep their standard errors.
    unmoved: Annotated[float, Field(ge=0, le=1)] = 0.0
    parameters: list[str] = []


class WhatIf(Yields):
    """The experiment's own panel holds every replication as it went, and each case has a panel of its name."""

    cases: dict[str, Supposition] = {}

    presentation: ClassVar[frozenset[str]] = Yields.presentation | {"cases"}

    @model_validator(mode="after")
    def _distinct_panels(self) -> Self:
        if self.panel in self.cases:
            raise InputError(f"The case {self.panel} has the name of the experiment's own panel. Rename it.")
        return self

    def measure(self, fit: Result) -> Iterator[tuple[str, float]]:
        yield from super().measure(fit)
        if "nonstationary" in fit.diagnostics:
            yield "nonstationary", fit.diagnostics["nonstationary"]

    def cells(self, draws: Draws, fits: Mapping[str, Result]) -> Iterator[Cell]:
        truth = self.world(fits).true_values()
        for panel, case in ({self.panel: Supposition()} | self.cases).items():
            for spec in self.specs:
                one = self.model_copy(update={"panel": panel, "fits": [spec]})
                at = (self.table, panel, *spec.labels)
                altered = _altered(draws, spec, case, truth)
                made = Yields.cells(one, altered, fits)
                # A fit that is set aside has not failed.
                yield from (cell for cell in made if panel == self.panel or cell.parameter != "failed")
                if (flag := f"{spec.name}:nonstationary") in altered.columns:
                    yield Cell(*at, "nonstationary", "share", *draws.summarize(statistics.mean, altered[flag]))
                if case.within:
                    aside = np.isnan(altered[f"{spec.name}:boundary"]) & ~np.isnan(draws[f"{spec.name}:boundary"])
                    yield Cell(*at, "set_aside", "n", *draws.summarize(statistics.total, aside.astype(float)))


def _altered(draws: Draws, spec: FitSpec, case: Supposition, truth: Mapping[str, float]) -> Draws:
    """Make one fit's draws as they would be in this case. A replication that is set aside has no values."""
    prefix = f"{spec.name}:"
    own = {name.removeprefix(prefix): values for name, values in draws.columns.items() if name.startswith(prefix)}
    estimated = [name for name in own if f"{name}:se" in own]
    for name in (*case.within, *case.parameters):
        if name not in estimated:
            raise unknown(f"parameter of {spec.name}", name, estimated)
    aside = outside(case.within, own, len(draws))
    # Replications are independent, so the first ones are as good as any.
    unmoved = np.arange(len(draws)) < round(case.unmoved * len(draws))
    for name, value in _unmoved_values(case, own, estimated, truth).items():
        own[name] = np.where(unmoved & ~np.isnan(own[name]), value, own[name])
    altered = copy(draws)
    altered.columns = {prefix + name: np.where(aside, np.nan, values) for name, values in own.items()}
    return altered


def outside(within: Ranges, columns: Mapping[str, Array], replications: int) -> Array:
    """Mark the replications that have an estimate outside its range."""
    beyond = np.zeros(replications, bool)
    for name, (lowest, highest) in within.items():
        if lowest is not None:
            beyond |= columns[name] < lowest
        if highest is not None:
            beyond |= columns[name] > highest
    return beyond


def _unmoved_values(
    case: Supposition, columns: Container[str], estimated: list[str], truth: Mapping[str, float]
) -> dict[str, float]:
    """Give the values, by column, of a replication whose optimisation never left the truth."""
    values = {name: truth[name] for name in case.parameters or estimated if name in truth}
    if not case.parameters and "nonstationary" in columns:
        values["nonstationary"] = 0.0
    return values
