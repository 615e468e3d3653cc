"""A `yields` experiment that also asks what the mean estimates imply: half-lives, mean rates and bond premia."""

from collections.abc import Callable, Iterator, Mapping
from copy import deepcopy
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np
from pydantic import PositiveFloat, model_validator

from yieldlab.estimators.curve.inversion import independent
from yieldlab.estimators.result import Result
from yieldlab.measurement.registry import is_noise
from yieldlab.models.independent.factors import IndependentFactors
from yieldlab.models.registry import get_model
from yieldlab.studies.experiments.estimates import merged
from yieldlab.studies.experiments.yields import Yields
from yieldlab.studies.montecarlo import statistics
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.montecarlo.replications import Replicate, Row
from yieldlab.support.arrays import Array
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError, unknown

Quantity = Callable[[Array], Any]  # of parameters with any leading axes


class RiskPremia(Yields):
    """Fits at a bound count in the statistics of the estimates, but not in those of the standard errors."""

    # By estimator, noise in place of the truth's. Every estimator still sees the same factors.
    noise_for: dict[str, dict[str, float]] = {}
    bond: PositiveFloat = 10.0  # the maturity whose expected excess return is reported, with one factor

    presentation: ClassVar[frozenset[str]] = Yields.presentation | {"bond"}

    @model_validator(mode="after")
    def _comparable(self) -> Self:
        independent(get_model(self.model), "risk_premia")
        if any(spec.model != self.model for spec in self.specs):
            raise InputError(f"risk_premia compares estimates with the truth, so every fit must be of {self.model}.")
        for estimator, noise in self.noise_for.items():
            if estimator not in (known := [spec.labels[1] for spec in self.specs]):
                raise unknown("estimator in noise_for", estimator, known)
            if not all(map(is_noise, noise)):
                raise InputError("noise_for takes only noise, noise_3m and the like. Put the rest in truth.")
        return self

    def _one_for_each_fit(self) -> list[Self]:
        return [
            self.model_copy(update={"fits": [spec], "truth": self.truth | self.noise_for.get(spec.labels[1], {})})
            for spec in self.specs
        ]

    def replicator(self, fits: Mapping[str, Result]) -> Replicate:
        parts = [Yields.replicator(one, fits) for one in self._one_for_each_fit()]

        def replicate(rng: np.random.Generator) -> Row:
            return merged([dict(part(deepcopy(rng))) for part in parts])

        return replicate

    def measure(self, fit: Result) -> Iterator[tuple[str, float]]:
        for name, value in super().measure(fit):
            yield name, np.nan if fit.estimates.at_bound and name.endswith(":se") else value
        if "nonstationary" in fit.diagnostics:
            yield "nonstationary", fit.diagnostics["nonstationary"]

    def cells(self, draws: Draws, fits: Mapping[str, Result]) -> Iterator[Cell]:
        world = self.world(fits)
        model = independent(world.model, "risk_premia")
        truth = model.vector(world.truth)
        quantities, rates = self._quantities(model, truth)
        anyone = (self.table, self.panel, self.specs[0].labels[0], "")
        for name, value in (rates | {name: quantity(truth) for name, quantity in quantities.items()}).items():
            yield Cell(*anyone, name, "true", float(value))

        rate = quantities["mean_rate"]
        first: list[Array] = []
        for one in self._one_for_each_fit():
            yield from Yields.cells(one, draws, fits)
            spec = one.specs[0]
            at = (self.table, self.panel, *spec.labels)
            columns = [
                np.full(len(draws), spec.fixed[name]) if name in spec.fixed else draws[f"{spec.name}:{name}"]
                for name in model.names
            ]
            summaries = draws.summarize_each([partial(_at_mean, q) for q in quantities.values()], *columns)
            for name, summary in zip(quantities, summaries, strict=True):
                yield Cell(*at, name, "at_mean", *summary)
                if name == "mean_rate":
                    yield Cell(*at, name, "gap_to_true", summary[0] - float(rate(truth)), summary[1])
            if first:
                yield Cell(*at, "mean_rate", "gap_to_first", *draws.summarize(partial(_gap, rate), *columns, *first))
            first = first or columns
            if (flag := f"{spec.name}:nonstationary") in draws.columns:
                yield Cell(*at, "nonstationary", "n", *draws.summarize(statistics.total, draws[flag]))

    def _quantities(self, model: IndependentFactors, truth: Array) -> tuple[dict[str, Quantity], dict[str, float]]:
        """What to report; and the short rates, a true standard deviation apart, at which premia are taken."""
        quantities: dict[str, Quantity] = {name: partial(_derived, model, name) for name in model.derived(truth)}
        short = model.system(truth, np.zeros(1))
        mean = float(_mean_rate(model, truth))
        rates = {}
        quantities["mean_rate"] = partial(_mean_rate, model)
        for name, distance in (("low", -1), ("mid", 0), ("high", 1)) if model.factors == 1 else ():
            rate = rates[f"rate_{name}"] = mean + distance * float(np.sqrt(short.cov[0, 0]))
            quantities[f"excess_return_{name}"] = partial(excess_return, model, self.bond, rate)
        return quantities, rates


def _derived(model: IndependentFactors, name: str, params: Array) -> Any:
    return model.derived(params)[name]


def _mean_rate(model: IndependentFactors, params: Array) -> Any:
    short = model.state_space(np.atleast_2d(params).astype(complex), np.zeros(1), 1.0)
    return (short.intercept[:, 0] + short.mean.sum(axis=1)).real.reshape(params.shape[:-1])


def _at_mean(quantity: Quantity, *columns: Array) -> Any:
    return quantity(np.stack([statistics.mean(column) for column in columns], axis=-1))


def _gap(quantity: Quantity, *columns: Array) -> Any:
    return _at_mean(quantity, *columns[: len(columns) // 2]) - _at_mean(quantity, *columns[len(columns) // 2 :])


def excess_return(model: IndependentFactors, maturity: float, rate: float, params: Array) -> Any:
    """A bond's instantaneous expected excess return: its duration times the risk-neutral less the physical drift."""
    c = model.coefficients(params)
    x = rate - c.shift[..., None]
    loadings = model.state_space(np.atleast_2d(params).astype(complex), np.array([maturity]), 1.0).loadings.real
    return (maturity * loadings.reshape(x.shape) * (c.level_q - c.speed_q * x - c.drift(x)))[..., 0]
