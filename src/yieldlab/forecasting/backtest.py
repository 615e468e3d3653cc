"""Forecasts out of sample against a random walk. Nothing after a forecast's origin enters it, not even as a start."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from scipy.special import stdtr

from yieldlab.arrays import Array
from yieldlab.data import sampling
from yieldlab.errors import InputError
from yieldlab.estimators.registry import estimate
from yieldlab.estimators.result import Fit
from yieldlab.forecasting.fitted import Fitted
from yieldlab.forecasting.outcome import Horizon, Outcome, steps_of
from yieldlab.progress import report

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


def _windows(fit: Fit, origins: Array, refit: int, search: bool, trouble: list[str]) -> Iterator[tuple[Fit, Array]]:
    """Each estimate, and the origins that it serves."""
    panel, current = fit.panel, None
    periods = np.cumsum(panel.gaps)[origins]
    blocks = (periods - periods[0]) // refit
    for block in np.unique(blocks):
        rows = origins[blocks == block]
        day = panel.dates[rows[0]]
        report(f"{fit.model.name}: estimating up to {day}")
        start = None if search or current is None else current.estimates.values
        try:
            current = estimate(panel.select(end=day), fit.model, fit.estimator, start, **fit.options)
        except InputError as error:
            if current is None:
                raise InputError(f"The first window, to {day}, cannot be fitted: {error} Or start later.") from None
            trouble.append(f"{day} (failed; the previous estimates were kept)")
        else:
            trouble += [f"{day} (not converged)"] * (not current.converged)
        yield current, rows


def backtest(
    fit: Fit, horizons: Horizon | Iterable[Horizon] | None, start: object, refit: Horizon, search: bool
) -> Outcome:
    fit.factor_values()
    panel, every = fit.panel, steps_of(refit, fit.panel, "refit interval")
    if horizons is None:
        horizons = [max(round(years / panel.step), 1) for years in (1 / 12, 0.5, 1.0)]
    listed = horizons.split(",") if isinstance(horizons, str) else horizons
    ahead = sorted({steps_of(one, panel) for one in (listed if isinstance(listed, Iterable) else [listed])})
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
    trouble: list[str] = []
    windows = list(_windows(fit, origins, every, search, trouble))
    for estimated, rows in windows:
        # The filter looks only backward, so one pass serves all of these origins.
        fitted = Fitted(estimated, panel=panel)
        intercept, loadings = fitted.measurement()
        for steps, states in enumerate(fitted.expected(fitted.filtered[0][rows], panel.step, ahead[-1]), 1):
            if steps in ahead:
                target = np.minimum(np.searchsorted(periods, periods[rows] + steps), T - 1)
                at, known = ahead.index(steps), periods[target] == periods[rows] + steps
                forecasts[at, rows] = intercept[target] + np.einsum("tnk,tk->tn", loadings[target], states)
                actual[at, rows[known]] = panel.yields[target[known]]

    errors, walk = actual - forecasts, actual - panel.yields
    errors[np.isnan(walk)] = np.nan
    records = {}
    for n, name in enumerate(panel.labels):
        for at, steps in enumerate(ahead):
            own, other = pd.Series(errors[at, :, n]), pd.Series(walk[at, :, n])
            differential = np.full(periods[-1] + 1, np.nan)
            differential[periods] = own**2 - other**2
            rmse, benchmark = np.sqrt((own**2).mean()), np.sqrt((other**2).mean())
            ratio = rmse / benchmark if benchmark else np.nan
            records[name, steps] = (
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
        *[f"Trouble in {len(trouble)} windows: {', '.join(trouble)}."] * bool(trouble),
    ]
    digest = table.assign(**{name: 1e4 * table[name] for name in ("mean_error", "rmse", "rmse_walk")})
    title = f"{fit.model.name} against a random walk, errors in basis points"
    both = walk**2 - errors**2
    gain = np.where(np.isfinite(both).any(axis=2), np.nansum(both, axis=2), np.nan)
    extra = {"forecasts": forecasts, "gain": gain, "trouble": len(trouble)}
    return Outcome("backtest", title, table, notes, panel, digest, extra)
