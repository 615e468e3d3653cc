"""How well the bootstrap's test and bias correction do where the truth is known."""

from abc import abstractmethod
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Annotated, Any, ClassVar

import numpy as np
from pydantic import Field, PositiveInt

from yieldlab.estimators.result import Result
from yieldlab.studies.experiments.estimates import summaries
from yieldlab.studies.experiments.yields import Simulation
from yieldlab.studies.fitting import FitSpec
from yieldlab.studies.montecarlo import statistics
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.montecarlo.replications import Replicate, Row
from yieldlab.support import limits
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError
from yieldlab.uses.resampling.bias import bias_corrected
from yieldlab.uses.resampling.bootstrap import FEWEST, Bootstrap, rejects
from yieldlab.uses.resampling.stability import stability_at


class _Bootstrapped(Simulation):
    """Each replication fits the true model by one climb from the truth, and then bootstraps that fit."""

    options: dict[str, Any] = {}  # the estimator's

    @property
    def spec(self) -> FitSpec:
        return FitSpec(model=self.model, options=self.options)

    @abstractmethod
    def measure(self, fit: Result, seed: int) -> Row: ...

    def replicator(self, fits: Mapping[str, Result]) -> Replicate:
        world = self.world(fits)
        spec = self.spec
        start = world.start(spec)

        def replicate(rng: np.random.Generator) -> Row:
            fit = spec.run(world.draw(rng)[1], start)
            return {"not_converged": not fit.converged} | self.measure(fit, int(rng.integers(2**62)))

        return replicate

    def cell(self, estimator: str, parameter: str, statistic: str, *value: Any) -> Cell:
        return Cell(self.table, self.panel, self.spec.labels[0], estimator, parameter, statistic, *value)

    def counts(self, draws: Draws, estimator: str, *columns: str) -> Iterator[Cell]:
        yield self.cell(estimator, "replications", "n", len(draws))
        yield self.cell(estimator, "failed", "n", sum(map(bool, draws.errors)))
        for name in ("bootstrap_failed", *columns):
            yield self.cell(estimator, name, "n", *draws.summarize(statistics.total, draws[name]))


class BootstrapSize(_Bootstrapped):
    """How often a test rejects at 5%, by its χ² law and by the bootstrap."""

    bootstrap: Annotated[int, Field(ge=FEWEST), limits.at_most("bootstrap samples")] = 199
    break_after: PositiveInt | None = None  # that many dates: the stability test, in place of the LM test

    def measure(self, fit: Result, seed: int) -> Row:
        make = partial(stability_at, rows=[self.break_after]) if self.break_after else Result.lm_test
        test = make(fit)
        if test.statistic is None or test.pvalue is None:
            raise InputError(str(test))
        rejected, failed = rejects(Bootstrap(fit, self.bootstrap, seed), test.statistic, 0.05, make)
        return {"asymptotic": test.pvalue <= 0.05, "bootstrap": rejected, "bootstrap_failed": failed}

    def cells(self, draws: Draws, fits: Mapping[str, Result]) -> Iterator[Cell]:
        for method in ("asymptotic", "bootstrap"):
            yield self.cell(
                method,
                "stability" if self.break_after else "lm",
                "reject05",
                *draws.summarize(statistics.mean, draws[method]),
            )
        yield from self.counts(draws, "bootstrap")


class BiasCorrectionExperiment(_Bootstrapped):
    """The estimates with their normal intervals, against the corrected ones with the bootstrap's."""

    bootstrap: Annotated[int, Field(ge=39), limits.at_most("bootstrap samples")] = 199

    _STATISTICS: ClassVar = ("mean", "median", "bias", "sd", "rmse")

    def measure(self, fit: Result, seed: int) -> Row:
        correction = bias_corrected(fit, self.bootstrap, seed, 0.95)
        row: Row = {"bootstrap_failed": correction.failed, "limited": correction.limited}
        for name, (_, se) in fit.quantities().items():
            row |= {f"{name}:{part}": value for part, value in correction.quantities[name]._asdict().items()}
            row[f"{name}:se"] = se
        return row

    def cells(self, draws: Draws, fits: Mapping[str, Result]) -> Iterator[Cell]:
        plain = self.spec.labels[1]
        for name, true in self.world(fits).true_values().items():
            if f"{name}:se" not in draws.columns:
                continue
            parts = ("estimate", "se", "corrected", "lower", "upper")
            estimate, se, corrected, lower, upper = (draws[f"{name}:{part}"] for part in parts)
            for estimator, values in ((plain, estimate), ("corrected", corrected)):
                yield self.cell(estimator, name, "true", true)
                for one in summaries(draws, self._STATISTICS, true, values, se):
                    yield self.cell(estimator, name, *one)
            normal = partial(statistics.of_estimates("coverage95"), true=true)
            yield self.cell(plain, name, "coverage95", *draws.summarize(normal, estimate, se))
            covered = draws.summarize(statistics.share, (lower <= true) & (true <= upper), estimate)
            yield self.cell("corrected", name, "coverage95", *covered)
            removed = draws.summarize(_removed, estimate - true, corrected - true)
            yield self.cell("corrected", name, "removed_pct", *removed)
        yield from self.counts(draws, "corrected", "limited")


def _removed(before: Any, after: Any) -> Any:
    """The share of the bias that is gone, in per cent. Overshooting counts against it."""
    return 100 * (1 - np.abs(statistics.mean(after) / statistics.mean(before)))
