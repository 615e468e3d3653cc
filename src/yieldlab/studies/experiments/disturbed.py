"""How far a fit's results depend on the source of its yields: disturb the real ones, and estimate again."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial

import numpy as np
from pydantic import Field, NonNegativeFloat, PositiveFloat

from yieldlab.estimators.cells import TEST_PARAMETERS
from yieldlab.estimators.registry import estimate
from yieldlab.estimators.result import Result
from yieldlab.studies.experiments import Experiment
from yieldlab.studies.experiments.estimates import measured, merged
from yieldlab.studies.montecarlo import statistics
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.montecarlo.replications import Replicate, Row
from yieldlab.support.arrays import Array
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError


class Disturbed(Experiment):
    """Repeats each of the sample's fits from its estimates, with default options. Lists have one entry a maturity."""

    sample: str = Field(min_length=1)
    noise: list[NonNegativeFloat] = []  # white noise is added where the first fit found less than this
    means: list[float] = []  # each yield is then shifted and scaled to these
    sds: list[PositiveFloat] = []

    def disturb(self, fit: Result, rng: np.random.Generator) -> Array:
        yields = fit.panel.yields
        if self.noise:
            found = fit.parts()[1].spreads(fit.estimates.values)
            added = np.sqrt(np.maximum(np.square(self.noise) - np.square(found), 0))
            yields = yields + added * rng.standard_normal(yields.shape)
        mean = np.nanmean(yields, axis=0)
        sd = np.nanstd(yields, axis=0, ddof=1)
        return np.asarray((yields - mean) / sd * (self.sds or sd) + (self.means or mean))

    def replicator(self, fits: Mapping[str, Result]) -> Replicate:
        if not fits:
            raise InputError(f"The sample {self.sample} has no fit to repeat. Add one.")
        first = next(iter(fits.values()))
        if {len(given) for given in (self.noise, self.means, self.sds)} - {0, len(first.panel.labels)}:
            raise InputError(f"noise, means and sds take one number for each of {', '.join(first.panel.labels)}.")

        def replicate(rng: np.random.Generator) -> Row:
            panel = replace(first.panel, yields=self.disturb(first, rng), as_quoted=None)
            runs = {
                name: partial(estimate, panel, f.model, f.estimator, f.estimates.values) for name, f in fits.items()
            }
            return merged([measured(name, _measure, run) for name, run in runs.items()])

        return replicate

    def cells(self, draws: Draws, fits: Mapping[str, Result]) -> Iterator[Cell]:
        for label, fit in fits.items():
            model, _, estimator = label.rpartition("/")
            for name, value in _measure(fit):
                if name != "not_converged":
                    at = (self.table, self.panel, model, estimator, name)
                    column = draws[f"{label}:{name}"]
                    yield Cell(*at, "undisturbed", value)
                    yield Cell(*at, "mean", *draws.summarize(statistics.mean, column))
                    yield Cell(*at, "sd", *draws.summarize(statistics.sd, column))


def _measure(fit: Result) -> Iterator[tuple[str, float]]:
    yield "not_converged", not fit.converged
    yield from fit.estimates.values.items()
    for name, test in fit.tests.items():
        if test.statistic is None:
            yield "untested", True
        else:
            yield TEST_PARAMETERS.get(name, name), test.statistic
