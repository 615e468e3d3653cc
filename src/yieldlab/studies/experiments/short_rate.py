"""Simulate one short rate in small steps, observe it in several ways, and estimate on each."""

import copy
import math
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from typing import Annotated, ClassVar, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, PositiveFloat, PositiveInt, model_validator

from yieldlab.data.maturities import to_years
from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.parameters import Parameters
from yieldlab.estimators.rate.series import rate_model, require_square_root
from yieldlab.estimators.result import Result
from yieldlab.models.independent.cir import rate_to_yield
from yieldlab.models.rate.ckls import CKLS
from yieldlab.models.rate.schemes import path
from yieldlab.models.registry import get_model
from yieldlab.studies.experiments import Experiment
from yieldlab.studies.experiments.estimates import measured, merged, summaries
from yieldlab.studies.experiments.rankings import Ranking, paired_gaps, percentage_error
from yieldlab.studies.fitting import FitSpec
from yieldlab.studies.montecarlo import statistics
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.montecarlo.replications import Replicate, Row
from yieldlab.studies.recipe import Maturity
from yieldlab.studies.units import Units, score_ratios
from yieldlab.support import limits
from yieldlab.support.arrays import Array
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.spec import Spec


class Process(Experiment):
    """The true model, in `units`, and the size of its steps."""

    model: str
    truth: dict[str, float]
    units: Units = Units()
    steps_a_year: PositiveInt = 8760

    @model_validator(mode="after")
    def _stationary(self) -> Self:
        if self.sample:
            raise InputError(f"A {self.kind} experiment takes its parameters from `truth`, and not from a sample.")
        Parameters(self.rate).checked(self.truth)
        alpha, beta, _, gamma = self.coefficients(self.truth)
        if not beta < 0 or (gamma and not alpha > 0):
            raise InputError("The paths start from the long-run mean, which these parameters lack. Change `truth`.")
        return self

    @property
    def rate(self) -> CKLS:
        return rate_model(get_model(self.model), f"A {self.kind} experiment")

    def coefficients(self, truth: Mapping[str, float]) -> Array:
        """In decimals and years."""
        rate, time = self.units.factors
        return self.rate.coefficients(self.rate.rescaled(self.rate.vector(truth), 1 / rate, 1 / time))


class View(Spec):
    """One way to observe the path. All views of a replication share its random numbers."""

    table: str = ""
    panel: str = ""  # "{years}" in it stands for the span
    years: list[PositiveFloat] = []  # each span is the start of the longer ones
    dates: Annotated[PositiveInt, limits.at_most("simulated dates")] | None = None  # in place of `years`
    per_year: PositiveInt = 12
    maturity: Maturity | None = None  # observe CIR's yield of this maturity in place of the short rate
    price_of_risk: float = 0.0
    first_rate: PositiveFloat = 1.0  # as a multiple of the long-run mean
    scheme: Literal["euler", "milstein", "talay"] = "euler"
    fits: list[FitSpec] = Field(min_length=1)


class Window(NamedTuple):
    table: str
    panel: str
    view: View
    steps: Array  # after which the rate is observed

    @property
    def name(self) -> str:
        return f"{self.table}/{self.panel}"


class ShortRate(Process):
    """Columns are named '1/years20:cir/ols:kappa', with ':se' for its standard error. One replication is one draw."""

    views: list[View] = Field(min_length=1)
    statistics: list[str] = ["mean", "median", "sd", "mean_se", "coverage95"]
    # For some parameters, the lowest and highest sensible estimate (null for none). A sample on which any of its
    # view's fits fails or falls outside is counted as an outlier, and left out for all of them.
    outliers: dict[str, tuple[float | None, float | None]] = {}
    mape: bool = False  # adds each fit's mean absolute percentage error, as the parameter `all`
    ranking: Ranking | None = None

    presentation: ClassVar[frozenset[str]] = frozenset(
        {"replications", "seconds", "statistics", "outliers", "mape", "ranking"}
    )
    later_keys: ClassVar[frozenset[str]] = frozenset({"mape", "ranking"})

    @model_validator(mode="after")
    def _observable(self) -> Self:
        for name in self.statistics:
            statistics.of_estimates(name)
        Parameters(self.rate).checked(dict.fromkeys(self.outliers, 1.0))
        for view in self.views:
            if bool(view.years) == bool(view.dates):
                raise InputError("Give each view either `years` or `dates`.")
            limits.check("simulated dates", math.floor(min(max(view.years, default=0) * view.per_year, 1e18)))
            if self.steps_a_year % view.per_year:
                raise InputError(f"per_year, {view.per_year}, must divide steps_a_year, {self.steps_a_year}.")
            if view.maturity:
                require_square_root(self.rate, "A view with a maturity")
        names = [f"{window.name}:{spec.name}" for window in self.windows() for spec in window.view.fits]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise InputError(f"Two fits are called {repeated[0]}. Give them other panels or an estimator_label.")
        if self.ranking:
            self._check_ranking(self.ranking)
        return self

    def _check_ranking(self, ranking: Ranking) -> None:
        Parameters(self.rate).checked(dict.fromkeys(ranking.best, 1.0))
        if ranking.of not in (tables := [window.table for window in self.windows()]):
            raise unknown("table to rank", ranking.of, dict.fromkeys(tables))
        for window in self.windows():
            estimators = [spec.labels[1] for spec in window.view.fits]
            for best in ranking.best.values():
                if window.table == ranking.of and best not in estimators:
                    raise unknown(f"estimator of table {ranking.of}", best, estimators)

    def windows(self) -> list[Window]:
        windows = []
        for view in self.views:
            spans = {f"{years:g}": round(years * view.per_year) + 1 for years in view.years} or {"": view.dates or 0}
            for span, dates in spans.items():
                panel = (view.panel or self.panel).replace("{years}", span)
                steps = np.arange(dates) * (self.steps_a_year // view.per_year)
                windows.append(Window(view.table or self.table, panel, view, steps))
        return windows

    def observer(self, windows: list[Window]) -> Callable[[np.random.Generator], Iterator[YieldPanel]]:
        """Draws each window's panel. Only the points that some window observes are kept."""
        c = self.coefficients(self.truth)
        keys = [(window.view.first_rate, window.view.scheme) for window in windows]
        kept = {
            key: np.unique(np.concatenate([one.steps for one, own in zip(windows, keys, strict=True) if own == key]))
            for key in dict.fromkeys(keys)
        }
        sights = []
        for key, (_, _, view, steps) in zip(keys, windows, strict=True):
            maturity = to_years(view.maturity) if view.maturity else 0.0
            line = rate_to_yield(c, view.price_of_risk, maturity) if maturity else (0.0, 1.0)
            sights.append((key, np.searchsorted(kept[key], steps), line, maturity, 1 / view.per_year))

        def observe(rng: np.random.Generator) -> Iterator[YieldPanel]:
            paths = {
                (first, scheme): path(c, -first * c[0] / c[1], 1 / self.steps_a_year, steps, copy.deepcopy(rng), scheme)
                for (first, scheme), steps in kept.items()
            }
            for key, places, (intercept, loading), maturity, step in sights:
                yield YieldPanel.regular(intercept + loading * paths[key][places, None], np.array([maturity]), step)

        return observe

    def observe(self, windows: list[Window], rng: np.random.Generator) -> Iterator[YieldPanel]:
        return self.observer(windows)(rng)

    def replicator(self, fits: Mapping[str, Result]) -> Replicate:
        windows = self.windows()
        observe = self.observer(windows)

        def replicate(rng: np.random.Generator) -> Row:
            parts: list[Row] = []
            seed = int(rng.spawn(1)[0].integers(2**32))
            for window, panel in zip(windows, observe(rng), strict=True):
                parts.append({f"{window.name}:sample_mean": self.units.factors[0] * float(panel.yields.mean())})
                for spec in window.view.fits:
                    run = partial(spec.seeded(seed).run, panel)
                    parts.append(measured(f"{window.name}:{spec.name}", self.measure, run))
            return merged(parts)

        return replicate

    def measure(self, fit: Result) -> Iterator[tuple[str, float]]:
        yield "not_converged", not fit.converged
        for name, (value, se) in self.units.restated(fit).quantities().items():
            if name in fit.estimates.values or name == "long_run_mean":
                yield from ((name, value), (f"{name}:se", se))
        if fit.estimator == "emm" and (test := fit.tests["j"]).statistic is not None and test.pvalue is not None:
            yield from (("chi2:estimate", test.statistic), ("chi2:df", test.df), ("chi2:pvalue", test.pvalue))
        yield from ((f"{name}:{statistic}", value) for name, statistic, value in score_ratios(fit))

    def cells(self, draws: Draws, fits: Mapping[str, Result]) -> Iterator[Cell]:
        derived = self.rate.derived(self.rate.vector(self.truth))
        true_values = {name: float(value) for name, value in derived.items()} | self.truth
        yield from (Cell(self.table, self.panel, self.model, "", name, "true", v) for name, v in self.truth.items())
        for price in {view.price_of_risk for view in self.views[:1] if view.maturity}:
            yield Cell(self.table, self.panel, self.model, "", "lambda", "true", price)
        for window in self.windows():
            yield Cell(window.table, window.panel, "", "", "observations", "n", len(window.steps))
            yield from self._single(window, draws) if self.replications == 1 else self._many(window, draws, true_values)
            if self.mape:
                yield from self._percentage_errors(window, draws)
            if self.ranking and self.ranking.of == window.table:
                yield from self._ranked(self.ranking, window, draws)

    def _kept_estimates(self, window: Window, draws: Draws, spec: FitSpec, name: str) -> Array:
        return np.where(self._without_outliers(window, draws), draws[f"{window.name}:{spec.name}:{name}"], np.nan)

    def _percentage_errors(self, window: Window, draws: Draws) -> Iterator[Cell]:
        for spec in window.view.fits:
            estimates = {name: self._kept_estimates(window, draws, spec, name) for name in self.truth}
            value, mc_se = draws.summarize(statistics.mean, percentage_error(estimates, self.truth))
            at = (window.table, window.panel, *spec.labels)
            yield Cell(*at, "all", "mape", value, mc_se if self.replications > 1 else None)

    def _ranked(self, ranking: Ranking, window: Window, draws: Draws) -> Iterator[Cell]:
        specs = {spec.labels[1]: spec for spec in window.view.fits}
        for name, best in ranking.best.items():
            estimates = {label: self._kept_estimates(window, draws, spec, name) for label, spec in specs.items()}
            for label in (label for label in specs if label != best):
                at = (ranking.table, window.panel, *specs[label].labels)
                for gap in paired_gaps(draws, estimates[label], estimates[best], self.truth[name]):
                    yield Cell(*at, name, *gap)

    def _single(self, window: Window, draws: Draws) -> Iterator[Cell]:
        for spec in window.view.fits:
            prefix = f"{window.name}:{spec.name}:"
            for column, values in draws.columns.items():
                if column.startswith(prefix) and not column.endswith("not_converged"):
                    name, _, statistic = column.removeprefix(prefix).partition(":")
                    yield Cell(window.table, window.panel, *spec.labels, name, statistic or "estimate", values[0])

    def _many(self, window: Window, draws: Draws, true_values: dict[str, float]) -> Iterator[Cell]:
        """Summarise a window's replications: their number, each fit's estimates, and the sample mean."""
        at = (window.table, window.panel)
        kept = self._without_outliers(window, draws)
        yield Cell(*at, self.model, "", "replications", "n", kept.sum())
        yield Cell(*at, self.model, "", "outliers", "n", (~kept).sum())

        def summarised(labels: tuple[str, str], name: str, column: str) -> Iterator[Cell]:
            estimates = np.where(kept, draws[column], np.nan)
            errors = np.where(kept, draws[f"{column}:se"], np.nan)
            true = true_values.get(name, np.nan)
            for statistic, value, mc_se in summaries(draws, self.statistics, true, estimates, errors):
                yield Cell(*at, *labels, name, statistic, value, mc_se)

        for spec in window.view.fits:
            prefix = f"{window.name}:{spec.name}"
            for column in draws.columns:
                if column.startswith(f"{prefix}:") and column.endswith(":se"):
                    yield from summarised(spec.labels, column.split(":")[-2], column.removesuffix(":se"))
            if f"{prefix}:chi2:pvalue" in draws.columns:
                rejections = draws.summarize(
                    statistics.of_tests("reject05"), draws[f"{prefix}:chi2:pvalue"], draws[f"{prefix}:chi2:df"]
                )
                yield Cell(*at, *spec.labels, "chi2", "reject05", *rejections)
            yield Cell(*at, *spec.labels, "failed", "n", np.isnan(draws[f"{prefix}:not_converged"]).sum())

        # The sample mean estimates the long-run mean too, but has no standard error.
        mean = "theta" if "theta" in true_values else "long_run_mean"
        for cell in summarised((self.model, "sample_mean"), mean, f"{window.name}:sample_mean"):
            if not cell.statistic.startswith("coverage") and not cell.statistic.endswith("_se"):
                yield cell

    def _without_outliers(self, window: Window, draws: Draws) -> Array:
        """Mark the replications in which each of the window's fits has its estimates within `outliers`."""
        kept = np.ones(len(draws), bool)
        for name, (lowest, highest) in self.outliers.items():
            for spec in window.view.fits:
                values = draws.columns.get(f"{window.name}:{spec.name}:{name}")
                if values is not None:
                    # A failed fit has NaN, which passes neither test.
                    kept &= values > (-np.inf if lowest is None else lowest)
                    kept &= values < (np.inf if highest is None else highest)
        return kept
