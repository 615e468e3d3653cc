"""Maximum likelihood with as many yields priced exactly as there are factors (Chen and Scott 1993).

Those yields are inverted for the factors. The likelihood is the factors' transition density, times the Jacobian of the
inversion, times the normal density of the other yields' errors. Estimators differ in the transition density.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from typing import NamedTuple

import numpy as np

from yieldlab.data.maturities import label, listed, to_years_list
from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.estimators.checks import check_panel
from yieldlab.estimators.curve.one_yield import unpriced
from yieldlab.estimators.curve.quasi_likelihood import QuasiLikelihood
from yieldlab.estimators.curve.search import Maximum, climb, distinct, highest_first, notes_on, search
from yieldlab.estimators.degeneracy import degeneracy_warning, keeps_degenerate
from yieldlab.estimators.inference.covariance import KINDS
from yieldlab.estimators.parameters import Parameters
from yieldlab.estimators.result import Mode, Result
from yieldlab.filters.kalman import KalmanFilter
from yieldlab.measurement.registry import measurement_of
from yieldlab.models.affine.base import AffineModel, affine
from yieldlab.models.base import Model
from yieldlab.models.independent.factors import IndependentFactors
from yieldlab.numerics.inversion import invert
from yieldlab.numerics.kalman import Observations
from yieldlab.numerics.special import STEP
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, unknown
from yieldlab.support.progress import report

# (factor number, its states, the intervals, its level, speed, sigma and root) to the log-density of each state given
# the one before, with derivatives in that one, the state itself and those coefficients. It may leave out the first.
Density = Callable[[int, Array, Array, Array], tuple[Array, Array]]

# An implied square-root factor under a hundredth of a basis point counts as that much, and pays a quadratic penalty.
# That leads the search back from negative factors, and bounds the likelihood where the Feller condition fails.
_FLOOR = 1e-6
_STIFF = 1e-5
_MOST_FLOORED = 0.1  # of the dates


class Inverted(NamedTuple):
    loglik: float
    gradient: Array
    curvature: Array
    scores: Array
    states: Array


def independent(model: Model, estimator: str) -> IndependentFactors:
    if not isinstance(model, IndependentFactors):
        raise InputError(f"{estimator} needs bond prices with independent factors. Use {model.default_estimator}.")
    affine(model, estimator)
    return model


def exact_columns(panel: YieldPanel, factors: int, exact: Maturities | None) -> list[int]:
    """By default the longest yield and, with more factors, the shortest and others evenly between."""
    if len(panel.labels) < factors:
        raise InputError(f"{factors} factors need as many yields to invert. Add maturities or fit a smaller model.")
    if exact is None:
        return sorted(np.linspace(len(panel.labels) - 1, 0, factors).round().astype(int).tolist())
    chosen = [label(years) for years in to_years_list(exact)]
    if len(set(chosen)) != factors or len(chosen) != factors or not set(chosen) <= set(panel.labels):
        raise InputError(
            f"exact must name {factors} of the maturities {listed(panel.labels)}, one for each factor, not {exact!r}."
        )
    return sorted(panel.labels.index(name) for name in chosen)


class Inversion(ABC):
    """Call it at a point of `parameters`. Dates that lack an exact yield are passed over."""

    def __init__(
        self, model: AffineModel, panel: YieldPanel, exact: list[int], noise: str, fixed: Mapping[str, float] | None
    ) -> None:
        self.model = model
        self.panel = panel
        self.step = panel.step
        self.exact = [panel.labels[column] for column in exact]
        order = exact + [column for column in range(len(panel.labels)) if column not in exact]
        self.measurement = measurement_of(panel.labels, noise=noise, exact=tuple(self.exact))
        noisy = measurement_of(tuple(panel.labels[column] for column in order[len(exact) :]), noise=noise)
        self.parameters = Parameters(model, noisy, fixed)
        self.maturities, _, data = self.measurement.observe(panel)
        self.used = np.isfinite(data.values[:, exact]).all(axis=1)
        self.intervals = np.diff(np.cumsum(data.gaps)[self.used]) * panel.step
        values, rows = (np.ascontiguousarray(grid[self.used][:, order]) for grid in data[:2])
        self.data = Observations(values, rows, data.gaps)
        self.slack = _STIFF  # the shortfall of a factor that costs half a log point

    @abstractmethod
    def __call__(self, point: Array) -> Inverted: ...

    def floored(self, point: Array) -> Array:
        """Whether a factor is at the floor, for each date."""
        return np.zeros(len(self.data.values), bool)

    def information(self, point: Array) -> Array:
        """Minus the Hessian, from differences of the exact gradient. One-sided next to a bound."""
        steps = np.diag(1e-4 / np.sqrt(self(point).curvature.diagonal()))
        lower, upper, _ = self.parameters.box
        rows = []
        for i, step in enumerate(steps):
            below = np.maximum(point - step, lower)
            above = np.minimum(point + step, upper)
            rows.append((self(below).gradient - self(above).gradient) / (above[i] - below[i]))
        matrix = np.reshape(rows, steps.shape)
        return np.asarray(matrix + matrix.T) / 2


class InvertedLikelihood(Inversion):
    """For independent factors. `stationary` refuses explosive ones where the bounds do not."""

    model: IndependentFactors

    def __init__(
        self,
        model: IndependentFactors,
        panel: YieldPanel,
        density: Density,
        exact: list[int],
        noise: str = "maturity",
        fixed: Mapping[str, float] | None = None,
        stationary: bool = False,
    ) -> None:
        super().__init__(model, panel, exact, noise, fixed)
        self.density = density
        self.stationary = stationary

    def _invert(self, point: Array, params: Array) -> tuple[Array, Array, Array, Array]:
        # The loadings alone are wanted, which a nonlinear drift does not touch.
        p = self.parameters
        space = IndependentFactors.state_space(self.model, params, self.maturities, self.step)
        # The kernel needs a group of lanes even when every parameter is fixed.
        return invert(p.system(space, point, 1), self.data)

    def __call__(self, point: Array) -> Inverted:
        p = self.parameters
        model = self.model
        params = p.perturbed(point)
        states, slopes, values, scores = self._invert(point, params)
        c = model.coefficients(params)
        table = np.array([c.level, c.speed, c.sigma, c.root]).transpose(2, 0, 1)
        short = states < model.floor[:, None] + _FLOOR
        residuals = (_FLOOR - states[short]) / self.slack
        residual_slopes = slopes[short][:, : len(point)] / self.slack
        if len(residuals):
            slopes[short] = 0.0
        for k, floored in enumerate(np.where(short, _FLOOR, states)):
            logs, by = self.density(k, floored, self.intervals, np.ascontiguousarray(table[k, :, 0].real))
            first = len(values) - len(logs)
            values[first:] += logs
            scores[1:] += by[1 - first :, :1] * slopes[k, :-1]
            scores[first:] += by[:, 1:2] * slopes[k, first:]
            scores[first:, : p.free] += by[:, 2:] @ (table[k, : by.shape[1] - 2, : p.free].imag / STEP)
        scores = scores[first:, : len(point)]
        loglik = values[first:].sum() - 0.5 * residuals @ residuals
        curvature = scores.T @ scores
        if not np.isfinite(curvature).all() or (self.stationary and not model.stationary(params[0].real)):
            loglik = -np.inf
        gradient = np.ones(len(scores)) @ scores + residuals @ residual_slopes
        return Inverted(float(loglik), gradient, curvature + residual_slopes.T @ residual_slopes, scores, states)

    def floored(self, point: Array) -> Array:
        states = self._invert(point, self.parameters.perturbed(point))[0]
        return np.asarray((states < self.model.floor[:, None] + 2 * _FLOOR).any(axis=0))


def estimate_by_inversion(
    model: IndependentFactors,
    panel: YieldPanel,
    start: Mapping[str, float] | None,
    fixed: Mapping[str, float] | None,
    density: Density,
    exact: Maturities | None,
    noise: str,
    errors: str,
    stationary: bool,
    degenerate: str = "set_aside",
) -> Result:
    held, notes = unpriced(model, panel, fixed or {})
    columns = exact_columns(panel, model.factors, exact)
    base = model if stationary else model.unrestricted()
    likelihood = InvertedLikelihood(base, panel, density, columns, noise, {**(fixed or {}), **held}, stationary)
    return maximise(model, likelihood, start, errors, notes, degenerate)


def maximise(
    model: AffineModel,
    likelihood: Inversion,
    start: Mapping[str, float] | None,
    errors: str,
    notes: list[str],
    degenerate: str = "set_aside",
) -> Result:
    if errors not in KINDS:
        raise unknown("kind of standard errors", errors, KINDS)
    keep = keeps_degenerate(degenerate)
    panel = likelihood.panel
    parameters = likelihood.parameters
    warnings = check_panel(model, panel, len(parameters.free_names))
    notes += _check_dates(likelihood)

    with np.errstate(all="ignore"):
        maxima = _maxima(model, likelihood, start, keep)
        best = maxima[0]
        final = likelihood(best.point)
        information = None if errors == "outer_product" else likelihood.information(best.point)
        estimates = parameters.likelihood_estimates(best.point, errors, final.scores, information)
    states = np.full((len(panel.dates), model.factors), np.nan)
    states[likelihood.used] = final.states.T

    warnings += _doubts_on_factors(model, likelihood, best, estimates.values, states, keep)
    is_stationary = not isinstance(model, IndependentFactors) or model.stationary(model.vector(estimates.values))
    if not is_stationary:
        text = "These estimates are not stationary: a factor's physical mean reversion is negative."
        warnings.append(Doubt("not_stationary", text))
    return Result(
        model,
        "",
        panel,
        estimates,
        nobs=len(final.scores),
        converged=best.converged,
        loglik=final.loglik,
        errors=errors,
        modes=[Mode(m.loglik, parameters.named(m.point), m.degenerate) for m in maxima],
        warnings=warnings,
        notes=[f"Priced exactly: {listed(likelihood.exact)}.", *notes, *notes_on(maxima)],
        diagnostics={"exact": likelihood.exact, "nonstationary": not is_stationary},
        measurement=likelihood.measurement,
        filter=KalmanFilter(),
        state_values=states,
    )


def _check_dates(likelihood: Inversion) -> list[str]:
    """Refuse too few dates with all the exact yields. Return a note if some dates lack one."""
    used = int(likelihood.used.sum())
    if used < max(10, len(likelihood.parameters.free_names) + 2):
        raise InputError(f"Only {used} dates have {listed(likelihood.exact)}. Choose other yields with exact.")
    lacking = len(likelihood.panel.dates) - used
    return [f"{lacking} dates lack an exactly priced yield and were passed over."] if lacking else []


def _maxima(model: AffineModel, likelihood: Inversion, start: Mapping[str, float] | None, keep: bool) -> list[Maximum]:
    """The distinct maxima, with the one to report first. That can be a degenerate one if they are kept."""
    maxima = distinct([_climb(likelihood, point) for point in _starts(likelihood, start)])
    if not maxima:
        raise InputError(
            f"The likelihood of {model.name} is undefined at {'every' if start is None else 'this'} start. The "
            "factors must be stationary and distinct, and the noise positive: check the starting and fixed values."
        )
    return highest_first(maxima) if keep else maxima


def _doubts_on_factors(
    model: AffineModel, likelihood: Inversion, best: Maximum, values: dict[str, float], states: Array, keep: bool
) -> list[str]:
    """Warnings that an implied factor is held at zero, or that the maximum is degenerate."""
    doubts: list[str] = []
    used = int(likelihood.used.sum())
    floored = int(likelihood.floored(best.point).sum())
    if floored:
        text = (
            f"An implied factor is held at zero on {floored} of {used} dates. That constraint shapes the estimates, "
            "and the standard errors ignore it. Choose other exact yields, or use a Kalman filter."
        )
        doubts.append(Doubt("factor_at_zero", text))
    if best.degenerate and not keep and floored > _MOST_FLOORED * used:
        doubts.append(Doubt("degenerate", "These estimates are degenerate: a factor stays at zero. Fit fewer."))
    elif best.degenerate:
        doubts.append(degeneracy_warning(model, values, likelihood.panel, states, keep))
    return doubts


def _starts(likelihood: Inversion, start: Mapping[str, float] | None) -> list[Array]:
    """The maxima of the filter's likelihood with no noise in the exact yields, which approximates this one."""
    p = likelihood.parameters
    if start is not None:
        return [p.point(start)]
    fixed = {name: value for name, value in p.fixed.items() if name in p.model.names}
    measurement = measurement_of(likelihood.panel.labels, exact=likelihood.measurement.yields.exact)
    filtering = QuasiLikelihood(likelihood.model, likelihood.panel, measurement, fixed=fixed)
    noisy = [name is not None for name in measurement.columns]
    q = filtering.parameters
    return [p.join(q.model_params(m.point), q.noise(m.point)[noisy]) for m in search(filtering)[:10]]


def _climb(likelihood: Inversion, point: Array) -> Maximum:
    report(f"{likelihood.model.name}: climbing with {listed(likelihood.exact)} exact")
    if likelihood.floored(point).any():
        # Stiffen the penalty by degrees, or it would throw the start far away.
        for likelihood.slack in (100 * _STIFF, 10 * _STIFF):
            point = climb(likelihood, point, 1e-3, 200).point
        likelihood.slack = _STIFF
    found = climb(likelihood, point)
    # A factor that mostly sits at the floor is perfectly predictable, which raises the likelihood without limit.
    return found._replace(degenerate=found.degenerate or bool(likelihood.floored(found.point).mean() > _MOST_FLOORED))
