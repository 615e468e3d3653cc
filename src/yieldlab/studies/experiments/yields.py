"""Simulate a yield panel from a model and estimate on it."""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import PositiveInt, model_validator

from yieldlab.data.maturities import label, to_years
from yieldlab.data.panel import YieldPanel
from yieldlab.data.sampling import PER_YEAR
from yieldlab.estimators.cells import TEST_PARAMETERS
from yieldlab.estimators.inference.tests import is_half_life
from yieldlab.estimators.parameters import check_stated
from yieldlab.estimators.result import Result
from yieldlab.estimators.runaway import endless_half_life, reported
from yieldlab.measurement.measurement import Measurement
from yieldlab.measurement.registry import measurement_of, stated, translated
from yieldlab.measurement.simulation import simulate_panel
from yieldlab.models.curve import CurveModel, curve_model
from yieldlab.models.registry import get_model
from yieldlab.studies.experiments import Experiment
from yieldlab.studies.experiments.estimates import exceptions, measured, merged, summaries
from yieldlab.studies.fitting import FitSpec, ModelSpec
from yieldlab.studies.montecarlo import statistics
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.montecarlo.replications import Replicate, Row
from yieldlab.support import limits
from yieldlab.support.arrays import Array
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError, unknown


class World(NamedTuple):
    """The true model and how it is observed."""

    model: CurveModel
    truth: dict[str, float]  # with the noise's parameters, as `stated` takes them
    maturities: Array
    dates: int
    step: float
    first_state: str

    def measured(self) -> tuple[Measurement, dict[str, float]]:
        """The true measurement and its parameters."""
        return stated(self.model, tuple(map(label, self.maturities.tolist())), self.truth, self.step)

    def noise(self) -> dict[str, float]:
        return self.measured()[1]

    def draw(self, rng: np.random.Generator) -> tuple[Array, YieldPanel]:
        """The true factors and the observed yields."""
        mean = self.first_state == "mean"
        start = self.model.transition(self.model.vector(self.truth), 1.0).mean if mean else None
        return simulate_panel(self.model, self.truth, self.maturities, self.dates, self.step, rng, start)

    def true_values(self) -> dict[str, float]:
        derived = self.model.derived(self.model.vector(self.truth))
        defined = {name: float(value) for name, value in derived.items() if not (is_half_life(name) and value < 0)}
        return defined | self.noise() | self.truth

    def start(self, spec: FitSpec) -> dict[str, float] | None:
        """The truth, if the fitted model can be started there."""
        model = get_model(spec.model)
        true = self.true_values() | spec.fixed
        if any(name not in true for name in model.names):
            return None
        measurement, noise = self.measured()
        kinds = spec.options.get("noise", "maturity"), spec.options.get("noise_process", "white")
        fitted = measurement_of(measurement.yields.labels, self.step, *kinds)
        return {name: true[name] for name in model.names} | translated(noise, measurement, fitted)


class Simulation(Experiment):
    """The sampling scheme. With `sample`, whatever is not given comes from that sample's fit of `model`."""

    model: ModelSpec
    truth: dict[str, float] = {}
    maturities: list[str] = []
    dates: Annotated[PositiveInt, limits.at_most("simulated dates")] | None = None
    frequency: str = ""
    first_state: Literal["mean", "stationary"] = "stationary"

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.frequency and self.frequency not in PER_YEAR:
            raise unknown("frequency", self.frequency, PER_YEAR)
        if not self.sample:
            if missing := [key for key in ("truth", "maturities", "dates", "frequency") if not getattr(self, key)]:
                raise InputError(f"Give {', '.join(missing)}, or a sample to take them from.")
            self.world({})
        return self

    def source(self, fits: Mapping[str, Result], model: str) -> Result:
        for fit in fits.values():
            if fit.model.name == model:
                return fit
        raise InputError(f"The sample {self.sample} has no fit of {model} to simulate from. Add one.")

    def world(self, fits: Mapping[str, Result]) -> World:
        model = curve_model(get_model(self.model), "Simulating yields")
        truth = self.truth
        maturities = np.array([to_years(m) for m in self.maturities])
        dates = self.dates or 0
        step = 1 / PER_YEAR[self.frequency] if self.frequency else 0.0
        if self.sample:
            fit = self.source(fits, model.name)
            truth = fit.estimates.values | truth
            dates = dates or fit.nobs
            step = step or fit.panel.step
            maturities = maturities if self.maturities else fit.panel.maturities
            if fit.model.suited(maturities) is not fit.model:
                raise InputError(f"These maturities would redefine the factors of {model.name}. Use the sample's own.")
        world = World(model.suited(maturities), truth, maturities, dates, step, self.first_state)
        check_stated(model, world.measured()[0], self.truth)
        model.vector(truth)
        return world


class Yields(Simulation):
    """Columns are named 'cir/kalman:kappa', 'cir/kalman:kappa:se', 'cir/kalman:lm:pvalue', 'cir/kalman:boundary'."""

    fits: list[FitSpec] = []  # the true model by its default estimator, unless given
    search: bool = False  # a global search in each replication, in place of one climb from the truth
    statistics: list[str] = ["median", "mean", "sd", "mean_se", "coverage95"]
    test_statistics: list[str] = []

    presentation: ClassVar[frozenset[str]] = Experiment.presentation | {"statistics"}

    @model_validator(mode="after")
    def _known_statistics(self) -> Self:
        for name in self.statistics:
            statistics.of_estimates(name)
        for name in self.test_statistics:
            statistics.of_tests(name)
        if len({spec.name for spec in self.specs}) < len(self.specs):
            raise InputError("Two fits have the same name. Give one a model_label or estimator_label.")
        return self

    @property
    def specs(self) -> list[FitSpec]:
        return self.fits or [FitSpec(model=self.model)]

    def start(self, spec: FitSpec, world: World) -> dict[str, float] | None:
        return None if self.search else world.start(spec)

    def replicator(self, fits: Mapping[str, Result]) -> Replicate:
        world = self.world(fits)
        plan = [(spec, spec.name, self.start(spec, world)) for spec in self.specs]

        def replicate(rng: np.random.Generator) -> Row:
            panel = world.draw(rng)[1]
            return merged([measured(name, self.measure, partial(spec.run, panel, start)) for spec, name, start in plan])

        return replicate

    def measure(self, fit: Result) -> Iterator[tuple[str, float]]:
        yield "not_converged", not fit.converged
        yield "boundary", bool(fit.estimates.at_bound)
        for name, (value, se) in (reported(fit) | endless_half_life(fit)).items():
            if name not in fit.estimates.fixed:
                yield name, value
                yield f"{name}:se", se
        for name, test in fit.tests.items() if self.test_statistics else ():
            if test.statistic is not None and test.pvalue is not None:
                for part, value in (("statistic", test.statistic), ("df", test.df), ("pvalue", test.pvalue)):
                    yield f"{TEST_PARAMETERS.get(name, name)}:{part}", value
            else:
                yield "untested", True

    def cells(self, draws: Draws, fits: Mapping[str, Result]) -> Iterator[Cell]:
        true_values = self.world(fits).true_values()
        for spec in self.specs:
            at = (self.table, self.panel, *spec.labels)
            prefix = f"{spec.name}:"
            own = [column.removeprefix(prefix) for column in draws.columns if column.startswith(prefix)]
            for name in (column.removesuffix(":se") for column in own if column.endswith(":se")):
                true = true_values.get(name, np.nan)
                yield Cell(*at, name, "true", true)
                columns = draws[prefix + name], draws[f"{prefix}{name}:se"]
                yield from (Cell(*at, name, *one) for one in summaries(draws, self.statistics, true, *columns))
                fitted = ~np.isnan(draws[prefix + "boundary"])
                counts = exceptions(self.statistics, *(column[fitted] for column in columns))
                yield from (Cell(*at, name, *one) for one in counts.items())
            for name in (column.removesuffix(":pvalue") for column in own if column.endswith(":pvalue")):
                columns = draws[f"{prefix}{name}:pvalue"], draws[f"{prefix}{name}:df"]
                for statistic in self.test_statistics:
                    yield Cell(*at, name, statistic, *draws.summarize(statistics.of_tests(statistic), *columns))
            yield Cell(*at, "replications", "n", len(draws))
            yield Cell(*at, "failed", "n", np.isnan(draws[prefix + "boundary"]).sum())
            for outcome in ("not_converged", "boundary"):
                yield Cell(*at, outcome, "n", *draws.summarize(statistics.total, draws[prefix + outcome]))
