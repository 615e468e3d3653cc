"""Yields after the end of the sample: their distribution, and single paths."""

from numbers import Integral

import numpy as np
import pandas as pd

from yieldlab.arrays import Array
from yieldlab.data.panel import Maturities
from yieldlab.errors import InputError
from yieldlab.estimators.result import Fit
from yieldlab.forecasting.fitted import Fitted, quadratic, with_estimation_error
from yieldlab.forecasting.outcome import (
    Horizon,
    Outcome,
    critical,
    extrapolation,
    future_dates,
    long_table,
    steps_of,
    terms_of,
)

_PATHS = 4000  # behind the intervals of a model that is not Gaussian
_MOST_NUMBERS = 5 * 10**7


def _simulate(fitted: Fitted, steps: int, paths: int, rng: np.random.Generator) -> Array:
    """Factors, as paths by dates, each path from its own draw of today's."""
    model, (mean, cov) = fitted.model, fitted.filtered
    starts = rng.multivariate_normal(mean[-1], cov[-1], paths, check_valid="ignore", method="eigh")
    starts = np.maximum(starts, model.floor)
    return np.array([model.simulate(fitted.params, steps, fitted.panel.step, rng, start) for start in starts])


def _factor_variances(fitted: Fitted, steps: int) -> Array:
    s = fitted.model.system(fitted.params, np.ones(1), fitted.panel.step)
    mean, cov = (part[-1] for part in fitted.filtered)
    covs = []
    for _ in range(steps):
        cov = s.transition @ cov @ s.transition.T + s.variance + np.tensordot(mean, s.variance_slope, 1)
        mean = s.drift + s.transition @ mean
        covs.append(cov)
    return np.array(covs)


def forecast(fit: Fit, horizon: Horizon, maturities: Maturities | None, level: float) -> Outcome:
    panel, fitted = fit.panel, Fitted(fit)
    steps, (terms, labels), z = steps_of(horizon, panel), terms_of(maturities, panel), critical(level)
    model = fitted.model

    def expected(at: Fitted) -> Array:
        return model.yields(at.params, np.concatenate(list(at.expected(at.filtered[0][-1:], panel.step, steps))), terms)

    mean, others, notes = with_estimation_error(fit, expected)
    others += np.array([fitted.noise.get(name, 0.0) for name in labels]) ** 2
    space, gaussian = model.system(fitted.params, terms), np.isinf(model.floor).all()
    if model.linear:
        sd = np.sqrt(quadratic(space.loadings, _factor_variances(fitted, steps)) + others)
        bounds = np.array([mean - z * sd, mean + z * sd])
    if not gaussian:
        rng, bounds, spread = np.random.default_rng(0), np.empty((2, *mean.shape)), np.empty_like(mean)
        for t, states in enumerate(_simulate(fitted, steps, _PATHS, rng).swapaxes(0, 1)):
            draws = states @ space.loadings.T + np.sqrt(others[t]) * rng.standard_normal((_PATHS, 1))
            draws += mean[t] - draws.mean(axis=0)
            bounds[:, t], spread[t] = np.quantile(draws, [0.5 - level / 2, 0.5 + level / 2], axis=0), draws.std(axis=0)
        sd = sd if model.linear else spread

    dates = future_dates(panel, steps)
    ahead = np.broadcast_to(np.arange(1, steps + 1)[:, None], mean.shape)
    table = long_table(
        dates, "maturity", labels, steps=ahead, mean=mean, std_error=sd, lower=bounds[0], upper=bounds[1]
    )
    shown = table[table.steps.isin({1, (steps + 1) // 2, steps})].set_index("steps", append=True)
    what = f"{100 * level:g}% intervals allow for future shocks, today's factors, noise and the estimated parameters."
    title = f"Forecasts by {model.name} from {panel.dates[-1]}, per cent"
    return Outcome(
        "forecast", title, table, [what, *notes, *extrapolation(terms, panel)], panel, 100 * shown, {"level": level}
    )


def scenarios(fit: Fit, horizon: Horizon, maturities: Maturities | None, paths: int, seed: int) -> Outcome:
    panel, fitted = fit.panel, Fitted(fit)
    steps, (terms, labels) = steps_of(horizon, panel), terms_of(maturities, panel)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number from 0, not {seed!r}.")
    most = _MOST_NUMBERS // (steps * len(terms))
    if not isinstance(paths, Integral) or not 1 <= paths <= most:
        raise InputError(f"paths must be a whole number from 1 to {most} at this horizon, not {paths!r}.")
    yields = fitted.model.yields(fitted.params, _simulate(fitted, steps, paths, np.random.default_rng(seed)), terms)
    dates = pd.DatetimeIndex(future_dates(panel, steps))
    index = pd.MultiIndex.from_product([range(1, paths + 1), dates], names=["path", "date"])
    table = pd.DataFrame(yields.reshape(-1, len(terms)), index, labels)
    digest = pd.DataFrame(100 * yields[:, -1], columns=labels).describe([0.05, 0.5, 0.95]).drop("count")
    title = f"{paths} paths of {fit.model.name}: yields on {dates[-1].date()}, per cent"
    notes = ["Model yields without noise, under the physical measure, at the estimated parameters."]
    return Outcome("scenarios", title, table, notes + extrapolation(terms, panel), panel, digest)
