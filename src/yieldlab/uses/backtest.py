"""Forecasts out of sample against a random walk."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from scipy.special import stdtr

from yieldlab.data import sampling
from yieldlab.data.maturities import listed
from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.estimators.result import Result
from yieldlab.measurement.noise.white import terms_by_date
from yieldlab.support import parallel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError
from yieldlab.uses.common.evaluation import Fitted
from yieldlab.uses.common.one_rate import diffusion_of, expected_rates, is_of_one_rate
from yieldlab.uses.common.outcome import Horizon, Outcome, steps_of, terms_of
from yieldlab.uses.common.windows import expanding, troubles
from yieldlab.uses.forecast import factors_ahead

_FEWEST_FORECASTS = 10


def diebold_mariano(differential: Array, steps: int) -> tuple[float, float]:
    """The statistic and two-sided p-value for a mean of zero, in a series with NaN where nothing was forecast.

    The variance sums autocovariances to lag steps − 1, with Bartlett's weights if the plain sum is not positive.
    The small-sample factor and the t distribution are those of Harvey, Leybourne and Newbold (1997).
    """
    n = int(np.isfinite(differential).sum())
    if n < max(_FEWEST_FORECASTS, 2 * steps):
        return np.nan, np.nan
    mean = np.nanmean(differential)
    centred = np.nan_to_num(differential - mean)
    covs = np.array([centred[lag:] @ centred[: len(centred) - lag] for lag in range(steps)]) / n
    variance = 2 * covs.sum() - covs[0]
    if variance <= 0:
        variance = 2 * covs @ (1 - np.arange(steps) / steps) - covs[0]
    if variance <= 0:
        return np.nan, np.nan
    statistic = mean * np.sqrt((n + 1 - 2 * steps + steps * (steps - 1) / n) / variance)
    return float(statistic), float(2 * stdtr(n - 1, -abs(statistic)))


def _forecast(panel: YieldPanel, ahead: list[int], terms: Array, window: tuple[Result, Array]) -> Array:
    """From the window's rows, by horizon, row and maturity. `terms` has the maturities that each row is to forecast."""
    estimated, rows = window
    if is_of_one_rate(estimated):
        return expected_rates(estimated, panel, rows, ahead)
    # The filter looks only backward, so one pass serves all of these origins.
    fitted = Fitted(replace(estimated, model=estimated.curve.following(panel)), panel=panel)
    model, (means, covs) = fitted.fit.curve.dated(panel.dates[rows]), factors_ahead(fitted, rows, ahead[-1])
    forecasts = fitted.lasting(rows, np.array(ahead))[1]
    for at, (steps, wanted) in enumerate(zip(ahead, terms[:, rows], strict=True)):
        years, places = np.unique(wanted, return_inverse=True)
        curves = model.expected_yields(fitted.params, means[steps - 1], covs[steps - 1], years)
        forecasts[at] += np.take_along_axis(curves, places.reshape(wanted.shape), axis=1)
    return forecasts


def backtest(
    fit: Result,
    horizons: Horizon | Iterable[Horizon] | None,
    start: object,
    refit: Horizon,
    search: bool,
    maturities: Maturities | None = None,
) -> Outcome:
    name = (diffusion_of(fit) if is_of_one_rate(fit) else fit.curve).name
    terms = terms_of(maturities, fit.panel)
    if (terms.columns(fit.panel) < 0).any():
        raise InputError(
            f"A backtest needs observed yields: choose from {listed(fit.panel.labels)}, or forwards between them."
        )
    panel, every = fit.panel, steps_of(refit, fit.panel, "refit interval")
    if horizons is None:
        horizons = [max(round(years / panel.step), 1) for years in (1 / 12, 0.5, 1.0)]
    given = horizons.split(",") if isinstance(horizons, str) else horizons
    ahead = sorted({steps_of(one, panel) for one in (given if isinstance(given, Iterable) else [given])})
    if not ahead:
        raise InputError("Give at least one horizon, such as 6m.")
    periods, T = np.cumsum(panel.gaps), len(panel.dates)
    first = T // 2 if start is None else int(np.searchsorted(panel.dates, sampling.span(start, "start")[0]))
    if np.count_nonzero(periods[first:] + ahead[-1] <= periods[-1]) < _FEWEST_FORECASTS:
        raise InputError(
            f"The data end on {panel.dates[-1]}, which leaves fewer than {_FEWEST_FORECASTS} forecasts "
            f"{ahead[-1]} intervals ahead. Start earlier or shorten the horizons."
        )
    origins = first + np.flatnonzero(periods[first:] + ahead[0] <= periods[-1])

    # By horizon, origin and maturity.
    forecasts, actual = np.full((2, len(ahead), *panel.yields.shape), np.nan)
    due = periods + np.array(ahead)[:, None]
    targets = np.minimum(np.searchsorted(periods, due), T - 1)
    known = (periods[targets] == due) & np.isin(np.arange(T), origins)
    actual[known] = panel.yields[targets[known]]
    trouble: list[str] = []
    windows = list(expanding(fit, origins, every, search, trouble))
    forecast = partial(_forecast, panel, ahead, terms_by_date(panel)[targets])
    forecasts[:, origins] = np.concatenate(list(parallel.each(forecast, windows)), axis=1)

    forecasts, actual, today = (terms.combine(terms.pick(panel, grid)) for grid in (forecasts, actual, panel.yields))
    errors, walk = actual - forecasts, actual - today
    errors[np.isnan(walk)] = np.nan
    records = {}
    for n, label in enumerate(terms.labels):
        for at, steps in enumerate(ahead):
            own, other = pd.Series(errors[at, :, n]), pd.Series(walk[at, :, n])
            differential = np.full(periods[-1] + 1, np.nan)
            differential[periods] = own**2 - other**2
            rmse, benchmark = np.sqrt((own**2).mean()), np.sqrt((other**2).mean())
            ratio = rmse / benchmark if benchmark else np.nan
            records[label, steps] = (
                own.count(),
                own.mean(),
                rmse,
                benchmark,
                ratio,
                *diebold_mariano(differential, steps),
            )
    index = pd.MultiIndex.from_tuples(records, names=["maturity", "steps"])
    table = pd.DataFrame(records.values(), index, ["n", "mean_error", "rmse", "rmse_walk", "ratio", "dm", "pvalue"])
    notes = [
        f"Origins from {panel.dates[first]}; estimated {len(windows)} times on an expanding window.",
        "A ratio below 1 and a negative Diebold-Mariano statistic (dm) favour the model.",
        *troubles(trouble),
    ]
    digest = table.assign(**{name: 1e4 * table[name] for name in ("mean_error", "rmse", "rmse_walk")})
    title = f"{name} against a random walk, errors in basis points"
    both = walk**2 - errors**2
    gain = np.where(np.isfinite(both).any(axis=2), np.nansum(both, axis=2), np.nan)
    extra = {"forecasts": forecasts, "gain": gain, "trouble": len(trouble)}
    return Outcome("backtest", title, table, notes, panel, digest, extra)
