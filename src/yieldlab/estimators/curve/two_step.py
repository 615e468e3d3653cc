"""Diebold and Li's (2006) two steps of least squares, for the dynamic Nelson-Siegel model.

1. Each date's yields are regressed on the loadings, which gives its factors. A free decay minimises the sum of squared
   residuals over all dates.
2. The factors are regressed on their own past: x(t + h) = c + φ x(t) + v, with Var v = Q.

The model is in continuous time, so c, φ and Q are reported as the θ, κ and σ that give them exactly. The standard
errors are Newey and West's over both steps, so those of the dynamics allow for the estimated decay.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_discrete_lyapunov
from scipy.optimize import minimize_scalar

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.checks import check_panel, whole_number
from yieldlab.estimators.inference.covariance import newey_west
from yieldlab.estimators.least_squares import noise_sizes, regress
from yieldlab.estimators.parameters import Estimates, Parameters
from yieldlab.estimators.result import Result
from yieldlab.filters.projection import Projection
from yieldlab.measurement.measurement import Measurement
from yieldlab.measurement.registry import measurement_of
from yieldlab.models.affine.dynamic_nelson_siegel import DynamicNelsonSiegel, factor_loadings
from yieldlab.models.base import Model
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

_FEWEST_PAIRS = 12
_HUMP = 1.7933  # the curvature's loading peaks at this maturity times the decay
_GRID = 25  # decays that are tried before the best is refined
_NUDGE = 1e-3  # of the decay, as a share of it; of anything else, as a share of its standard error
_LOWER = np.tril_indices(3)


class _Autoregression(NamedTuple):
    """`moments` holds c, the rows of φ and the lower half of Q, end to end."""

    moments: Array  # (18,)
    influence: Array  # (T, 18): what each date adds to their error


@dataclass
class _Steps:
    """The two regressions on one panel, at any decay."""

    model: DynamicNelsonSiegel
    panel: YieldPanel
    lag: int

    def __post_init__(self) -> None:
        seen = np.isfinite(self.panel.yields)
        self._patterns, self._pattern_by_date = np.unique(seen, axis=0, return_inverse=True)
        self.is_usable = seen.sum(axis=1) >= 3
        periods = np.cumsum(self.panel.gaps)
        usable = np.flatnonzero(self.is_usable)
        self.before = usable[np.isin(periods[usable] + self.lag, periods[usable])]
        self.after = np.searchsorted(periods, periods[self.before] + self.lag)

    def cross_sections(self, decay: float) -> tuple[Array, Array]:
        """The factors (T, 3) and the residuals (T, N). A date with fewer than three yields has neither."""
        loadings = factor_loadings(decay, self.panel.maturities)
        weights = np.linalg.pinv(self._patterns[:, :, None] * loadings)[self._pattern_by_date]
        factors = np.einsum("tkn,tn->tk", weights, np.nan_to_num(self.panel.yields))
        factors[~self.is_usable] = np.nan
        return factors, self.panel.yields - factors @ loadings.T

    def squares(self, decay: float) -> Array:
        """Each date's sum of squared residuals."""
        return np.asarray(np.nansum(self.cross_sections(decay)[1] ** 2, axis=1))

    def autoregression(self, decay: float) -> _Autoregression:
        """Each factor on the past of all three if they are correlated, and otherwise on its own."""
        factors = self.cross_sections(decay)[0]
        count = len(self.before)
        coefficients = np.zeros((3, 4))
        moves = np.zeros((count, 3, 4))
        shocks = np.empty((count, 3))
        for k in range(3):
            used = [0, 1, 2] if self.model.correlated else [k]
            found = regress(factors[self.after, k, None], factors[self.before][:, used])
            places = [0, *(1 + one for one in used)]
            coefficients[k, places] = found.coefficients[:, 0]
            moves[:, k, places] = found.influence[:, :, 0]
            shocks[:, k] = found.residuals[:, 0]
        products = shocks[:, :, None] * shocks[:, None, :]
        products = (products if self.model.correlated else products * np.eye(3))[:, *_LOWER]
        variance = products.mean(axis=0)
        moments = np.concatenate([coefficients[:, 0], coefficients[:, 1:].ravel(), variance])
        influence = np.zeros((len(factors), len(moments)))
        influence[self.after] = np.hstack(
            [moves[:, :, 0], moves[:, :, 1:].reshape(count, -1), (products - variance) / count]
        )
        return _Autoregression(moments, influence)


def _best_decay(steps: _Steps) -> tuple[float, bool]:
    """The decay with the least squared residuals, and whether it is at the edge of those that were tried.

    The curvature's hump may lie anywhere from the shortest maturity to twice the longest.
    """
    maturities = steps.panel.maturities[steps.panel.maturities > 0]
    grid = np.geomspace(_HUMP / (2 * maturities[-1]), _HUMP / maturities[0], _GRID)
    best = int(np.argmin([steps.squares(decay).sum() for decay in grid]))
    bounds = (grid[max(best - 1, 0)], grid[min(best + 1, _GRID - 1)])
    found = minimize_scalar(lambda decay: steps.squares(decay).sum(), bounds=bounds, options={"xatol": 1e-9})
    return float(found.x), bool(np.isclose(found.x, grid[[0, -1]], rtol=1e-5).any())


def _in_continuous_time(model: DynamicNelsonSiegel, span: float, estimates: Array) -> Array:
    """The parameters, from the decay and the moments of an autoregression over `span` years.

    κ = −log(φ) / span and θ = (I − φ)⁻¹ c. With S = φ S φ' + Q, the shocks' variance a year is σσ' = κ S + S κ'.
    """
    (decay,), constant, phi, entries = np.split(estimates, [1, 4, 13])
    phi = phi.reshape(3, 3)
    variance = np.zeros((3, 3))
    variance[_LOWER] = entries
    variance += np.tril(variance, -1).T

    roots, vectors = np.linalg.eig(phi)
    if ((roots.imag == 0) & (roots.real <= 0)).any():
        raise _too_fast(model, span)
    kappa = -((vectors * np.log(roots)) @ np.linalg.inv(vectors)).real / span
    spread = kappa @ solve_discrete_lyapunov(phi, variance)
    try:
        sigma = np.linalg.cholesky(spread + spread.T)
    except np.linalg.LinAlgError:
        raise _too_fast(model, span) from None
    return model.packed(decay, np.linalg.solve(np.eye(3) - phi, constant), kappa, sigma)


def _too_fast(model: Model, span: float) -> InputError:
    return InputError(
        f"No model in continuous time has the factors' autoregression over {span:.3g} years: a factor keeps next to "
        f"nothing of its past, or never moves. Use a shorter lag or more frequent data, or fit {model.name} by kalman."
    )


def _carried(function: Callable[[Array], Array], point: Array, influence: Array) -> Array:
    """What each date adds to the error of `function`, given what it adds to that of `point`: the delta method."""
    nudges = _NUDGE * np.linalg.norm(influence, axis=0)
    carried = np.zeros((len(influence), len(function(point))))
    for place in np.flatnonzero(nudges):
        move = nudges[place] * np.eye(len(point))[place]
        slopes = (function(point + move) - function(point - move)) / (2 * nudges[place])
        carried += np.outer(influence[:, place], slopes)
    return carried


def _decay_influence(steps: _Steps, decay: float) -> Array:
    """What each date adds to the error of the decay: the slope of its squares, over the curvature of their sum."""
    nudge = _NUDGE * decay
    below, at, above = (steps.squares(decay + move) for move in (-nudge, 0.0, nudge))
    slopes = (above - below) / (2 * nudge)
    curvature = (above - 2 * at + below).sum() / nudge**2
    return np.asarray(-(slopes - slopes.mean()) / curvature)


def _estimates(steps: _Steps, measurement: Measurement, decay: float, held: str) -> Estimates:
    """`held` is 'fixed' or 'at bound' for a decay that has no standard error, and otherwise empty."""
    model = steps.model
    panel = steps.panel
    of_decay = np.zeros((len(panel.dates), 1)) if held else _decay_influence(steps, decay)[:, None]
    moments, direct = steps.autoregression(decay)
    through_decay = _carried(lambda point: steps.autoregression(point[0]).moments, np.array([decay]), of_decay)

    convert = partial(_in_continuous_time, model, steps.lag * panel.step)
    discrete = np.append(decay, moments)
    params = convert(discrete)
    of_params = _carried(convert, discrete, np.hstack([of_decay, direct + through_decay]))
    spreads, of_spreads = noise_sizes(measurement, steps.cross_sections(decay)[1])
    derived = model.derived(params)
    of_derived = _carried(lambda point: np.array(list(model.derived(point).values())), params, of_params)

    # The residuals persist for about a year, and regressions at a longer lag overlap.
    lags = max(round(1 / panel.step), 3 * steps.lag // 2)
    cov = newey_west(np.hstack([of_params, of_spreads]), lags)
    if held:
        cov[0] = cov[:, 0] = np.nan
    errors = np.sqrt(newey_west(of_derived, lags).diagonal())
    return Estimates(
        dict(zip((*model.names, *measurement.names), np.append(params, spreads).tolist(), strict=True)),
        cov,
        {name: (float(derived[name]), float(error)) for name, error in zip(derived, errors, strict=True)},
        at_bound=("decay",) if held == "at bound" else (),
        fixed=("decay",) if held == "fixed" else (),
    )


def _check(steps: _Steps, fixed: Mapping[str, float]) -> None:
    """Refuse what the regressions cannot do."""
    name = steps.model.name
    if others := sorted(fixed.keys() - {"decay"}):
        raise InputError(f"two_step can hold only decay fixed, and not {others[0]}. Fit {name} by kalman.")
    if steps.panel.maturity_by_date is not None:
        raise InputError(f"two_step needs the same maturities on every date. Fit {name} by kalman.")
    if np.isfinite(steps.panel.yields).sum(axis=1).max() < 4:
        raise InputError("two_step needs four yields or more on a date, since any three fit exactly. Add maturities.")
    if len(steps.before) < _FEWEST_PAIRS:
        raise InputError(
            f"Too few observations: two_step needs {_FEWEST_PAIRS} pairs of dates that are {steps.lag} apart and have "
            f"three yields each, and there are {len(steps.before)}. Widen the window."
        )


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    noise: str = "maturity",
    lag: int = 1,
) -> Result:
    """The factors are regressed on their values `lag` sampling intervals earlier. No `start` is needed.

    `noise` only says how the residuals are summed up.
    """
    if not isinstance(model, DynamicNelsonSiegel):
        raise InputError(f"two_step is for dns and dns_correlated. For {model.name}, use {model.default_estimator}.")
    measurement = measurement_of(panel.labels, noise=noise)
    fixed = Parameters(model, measurement).checked(fixed or {})
    steps = _Steps(model, panel, whole_number("lag", lag, 1))
    _check(steps, fixed)
    warnings = check_panel(model, panel, len(model.names))

    if fixed:
        estimates = _estimates(steps, measurement, fixed["decay"], "fixed")
    else:
        decay, is_at_edge = _best_decay(steps)
        estimates = _estimates(steps, measurement, decay, "at bound" if is_at_edge else "")
    if model.speeds(model.vector(estimates.values)).min() <= 0:
        text = "The factors are not stationary, so distant forecasts explode. Widen the window, or use kalman."
        warnings.append(Doubt("not_stationary", text))

    factors = steps.cross_sections(estimates.values["decay"])[0][steps.is_usable]
    weights = np.linalg.pinv(factor_loadings(estimates.values["decay"], panel.maturities)).T
    result = Result(
        model,
        "two_step",
        panel,
        estimates,
        nobs=len(factors),
        converged=True,
        errors="newey_west",
        warnings=warnings,
        measurement=measurement,
        filter=Projection(weights.tolist(), factors.mean(axis=0).tolist(), factors.std(axis=0).tolist()),
    )
    result.state_values = result.refilter().mean
    return result
