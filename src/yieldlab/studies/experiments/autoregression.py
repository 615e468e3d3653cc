"""Why EMM fails on persistent data: ML and EMM moments of a Gaussian AR(1) (Duffee and Stanton 2004, section 8).

The model is y(t) = α + β y(t−1) + e(t) with Var e = ν, and the truth is α = 0 and ν = 1. EMM's auxiliary model is the
AR(1) itself, so its moments have a closed form.
"""

from collections.abc import Callable, Iterator, Mapping
from typing import Annotated, Any, ClassVar, Literal

import numpy as np
from numpy.polynomial import polynomial
from pydantic import Field, PositiveFloat

from yieldlab.estimators.inference.covariance import inverse
from yieldlab.estimators.inference.tests import Test
from yieldlab.estimators.result import Result
from yieldlab.models.independent.diffusions import exact_path
from yieldlab.studies.experiments import Experiment
from yieldlab.studies.montecarlo import statistics
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.montecarlo.replications import Replicate, Row
from yieldlab.support import limits
from yieldlab.support.arrays import Array
from yieldlab.support.cells import Cell

_NAMES = ("alpha", "beta", "nu")


class FittedSeries:
    """One series and its conditional ML estimates. Parameters are (α, β, ν)."""

    def __init__(self, series: Array) -> None:
        self.lagged = series[:-1]
        self.current = series[1:]
        centred = self.lagged - self.lagged.mean()
        slope = centred @ self.current / (centred @ centred)
        rest = self.current - slope * self.lagged
        self.estimate = np.array([rest.mean(), slope, rest.var()])
        scores = self.scores(self.estimate)
        self.variance = scores @ scores.T / len(centred)

    def scores(self, params: Array) -> Array:
        alpha, beta, nu = params
        error = self.current - alpha - beta * self.lagged
        return np.asarray(np.array([error, error * self.lagged, 0.5 * (error**2 / nu - 1)]) / nu)

    def ml_moments(self, params: Array) -> Array:
        return np.asarray(self.scores(params).mean(axis=1))

    def emm_moments(self, params: Array) -> Array:
        """Equation (31): the mean score at the estimates, over an endless series from `params`."""
        a, b, _ = params - self.estimate
        v = self.estimate[2]
        first, second = _population(params)
        square = a * a + b * b * second + 2 * a * b * first + params[2]
        return np.asarray(np.array([a + b * first, a * first + b * second, 0.5 * (square / v - 1)]) / v)

    def robust_variance(self, params: Array) -> Array:
        """C d⁻¹ S d⁻¹ C of equation (7), with the auxiliary curvature C under `params` and d in the sample."""
        v = self.estimate[2]
        m = self.emm_moments(params)

        def curvature(first: float, second: float, m: Array) -> Array:
            return np.array([[1, first, m[0]], [first, second, m[1]], [m[0], m[1], 2 * m[2] + 0.5 / v]])

        in_sample = curvature(self.lagged.mean(), np.mean(self.lagged**2), np.zeros(3))
        bend = curvature(*_population(params), m) @ inverse(in_sample)
        return np.asarray(bend @ self.variance @ bend.T)

    def restricted(self, moments: Callable[[Array], Array], params: Array) -> tuple[float, float]:
        """The minimum of J that lies downhill of α = 0, and that J. Moments are quadratic in α, so J is a quartic."""
        below, at, above = (moments(np.array([alpha, *params[1:]])) for alpha in (-1.0, 0.0, 1.0))
        powers = np.array([at, (above - below) / 2, (above + below) / 2 - at])
        products = len(self.lagged) * powers @ inverse(self.variance) @ powers.T
        quartic = np.bincount(np.add.outer(range(3), range(3)).ravel(), products.ravel())
        roots = polynomial.polyroots(polynomial.polyder(quartic))
        downhill = roots.real[(roots.imag == 0) & (roots.real * quartic[1] <= 0)]
        alpha = downhill[np.abs(downhill).argmin()]
        return float(alpha), float(polynomial.polyval(alpha, quartic))


def _population(params: Array) -> tuple[float, float]:
    alpha, beta, nu = params
    return alpha / (1 - beta), (alpha / (1 - beta)) ** 2 + nu / (1 - beta**2)


class Autoregression(Experiment):
    beta: Annotated[float, Field(gt=0, lt=1)]
    dates: Annotated[int, Field(ge=10), limits.at_most("simulated dates")]
    # `wide` draws the first value with the stationary variance as its standard deviation.
    first_state: Literal["stationary", "wide"] = "stationary"
    per_year: PositiveFloat = 52.0  # for the mean reversion that the mean β implies
    unmoved: Annotated[float, Field(ge=0, le=1)] = 0.0  # the chance that EMM's search for α never leaves the truth

    presentation: ClassVar[frozenset[str]] = Experiment.presentation | {"per_year"}

    def replicator(self, fits: Mapping[str, Result]) -> Replicate:
        truth = np.array([0.0, self.beta, 1.0])
        speed = -np.log(self.beta)
        variance = 1 / (1 - self.beta**2)

        def replicate(rng: np.random.Generator) -> Row:
            first = rng.normal(0.0, variance if self.first_state == "wide" else np.sqrt(variance))
            rest = exact_path(0.0, speed, np.sqrt(2 * speed * variance), False, first, self.dates, 1.0, rng)
            sample = FittedSeries(np.append(first, rest))
            stays = rng.random() < self.unmoved
            row: Row = {"beta": sample.estimate[1]}
            for estimator, moments, weights in (
                ("exact_ml", sample.ml_moments, sample.variance),
                ("emm", sample.emm_moments, sample.variance),
                ("robust_emm", sample.emm_moments, sample.robust_variance(truth)),
            ):
                scaled = np.sqrt(self.dates) * moments(truth)
                for name, moment, expected in zip(_NAMES, scaled, weights.diagonal(), strict=True):
                    row |= {f"{estimator}:{name}": moment, f"{estimator}:{name}:variance": expected}
                at_truth = scaled @ inverse(weights) @ scaled
                row[f"{estimator}:all:pvalue"] = _pvalue(at_truth, 3)
                if estimator != "robust_emm":
                    stalled = stays and estimator == "emm"
                    alpha, statistic = (0.0, at_truth) if stalled else sample.restricted(moments, truth)
                    row[f"{estimator}:alpha_restricted"] = alpha
                    row[f"{estimator}:alpha_restricted:pvalue"] = _pvalue(statistic, 2)
            return row

        return replicate

    def cells(self, draws: Draws, fits: Mapping[str, Result]) -> Iterator[Cell]:
        def cell(estimator: str, name: str, label: str, statistic: Callable[..., Any], *columns: Array) -> Cell:
            return Cell(self.table, self.panel, "ar1", estimator, name, label, *draws.summarize(statistic, *columns))

        yield Cell(self.table, self.panel, "ar1", "", "beta", "true", self.beta)
        yield cell("exact_ml", "beta", "mean", statistics.mean, draws["beta"])
        yield cell("exact_ml", "speed", "at_mean", lambda b: -self.per_year * np.log(statistics.mean(b)), draws["beta"])
        for estimator in ("exact_ml", "emm", "robust_emm"):
            pairs = [draws[f"{estimator}:{name}{part}"] for name in _NAMES for part in ("", ":variance")]
            for i, name in enumerate(_NAMES):
                yield cell(estimator, name, "variance_ratio", _ratio, *pairs[2 * i : 2 * i + 2])
            yield cell(estimator, "all", "reject05", _rejected, draws[f"{estimator}:all:pvalue"])
            if estimator == "robust_emm":
                yield cell(estimator, "all", "variance_ratio_min", lambda *c: _ratios(c).min(axis=0), *pairs)
                yield cell(estimator, "all", "variance_ratio_max", lambda *c: _ratios(c).max(axis=0), *pairs)
            else:
                name = "alpha_restricted"
                yield cell(estimator, name, "sd", statistics.sd, draws[f"{estimator}:{name}"])
                yield cell(estimator, name, "reject05", _rejected, draws[f"{estimator}:{name}:pvalue"])


def _pvalue(statistic: float, df: int) -> float:
    pvalue = Test.chi_square("", "", statistic, df).pvalue
    return np.nan if pvalue is None else pvalue


def _rejected(pvalues: Array) -> Any:
    return statistics.share(pvalues < 0.05, pvalues)


def _ratio(moments: Array, variances: Array) -> Any:
    return statistics.sd(moments) ** 2 / statistics.mean(variances)


def _ratios(pairs: tuple[Array, ...]) -> Array:
    return np.array([_ratio(*pair) for pair in zip(pairs[::2], pairs[1::2], strict=True)])
