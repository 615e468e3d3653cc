"""Simulate one short rate from a sample's estimates, and estimate on it."""

from collections.abc import Mapping
from typing import Any, Self

import numpy as np
from pydantic import Field, model_validator

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.rate.series import rate_model, rate_series
from yieldlab.estimators.result import Result
from yieldlab.models.rate.schemes import path
from yieldlab.models.registry import get_model
from yieldlab.studies.experiments.yields import World, Yields
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

_STEPS_A_YEAR = 1000


class _RateWorld(World):
    """Its model is a short rate's, and its truth holds the `first` rate."""

    def draw(self, rng: np.random.Generator) -> tuple[Array, YieldPanel]:
        model = rate_model(self.model, "Simulating a rate")
        substeps = int(np.ceil(self.step * _STEPS_A_YEAR))
        coefficients = model.coefficients(model.vector(self.truth))
        steps = substeps * np.arange(self.dates)
        rates = path(coefficients, self.truth["first"], self.step / substeps, steps, rng, "euler")[:, None]
        return rates, YieldPanel.regular(rates, self.maturities, self.step)


class FittedRate(Yields):
    """Paths start from the sample's first rate, since the estimates may have no stationary law."""

    sample: str = Field(min_length=1)

    @model_validator(mode="after")
    def _from_the_sample_alone(self) -> Self:
        rate_model(get_model(self.model), f"A {self.kind} experiment")
        if given := sorted(self.model_fields_set & {"truth", "maturities", "frequency", "first_state"}):
            raise InputError(f"A {self.kind} experiment takes {', '.join(given)} from its sample. Leave that out.")
        return self

    def world(self, fits: Mapping[str, Result]) -> World:
        model: Any = rate_model(get_model(self.model), f"A {self.kind} experiment")
        fit = self.source(fits, model.name)
        rates = rate_series(fit.panel, fit.estimator).rates
        truth = fit.estimates.values | {"first": float(rates[0])}
        return _RateWorld(model, truth, fit.panel.maturities, self.dates or len(rates), fit.panel.step, "")
