"""Forecasts out of sample, against a random walk and against other fits."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import stdtr

from yieldlab.data import sampling
from yieldlab.data.maturities import listed
from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.data.terms import Terms
from yieldlab.display.style import COLORS, DASHES, dated, legend, panels
from yieldlab.estimators.result import Result
from yieldlab.measurement.series.yields import terms_by_date
from yieldlab.support import parallel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError
from yieldlab.uses.common.ahead import factors_ahead
from yieldlab.uses.common.arguments import Horizon, ahead_label, steps_of, terms_of
from yieldlab.uses.common.drawing import maturity_axis, reference_line
from yieldlab.uses.common.evaluation import Evaluation
from yieldlab.uses.common.one_rate import diffusion_of, expected_rates, is_of_one_rate
from yieldlab.uses.common.options import Option, Refit, Reported
from yieldlab.uses.common.other_fits import named_fits
from yieldlab.uses.common.outcome import Outcome
from yieldlab.uses.common.use import Row, Use, in_basis_points
from yieldlab.uses.common.windows import expanding, troubles

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_FEWEST_FORECASTS = 10
_SAME_YIELD = 1e-4  # two readings of one file may differ a little, as when par yields are bootstrapped
_STATISTICS = ["n", "mean_error", "rmse", "rmse_walk", "ratio", "dm", "pvalue"]
_ERRORS = ("mean_error", "rmse", "rmse_walk")


class Backtest(Use):
    """Compare forecasts with a random walk and with rivals."""

    name = "backtest"
    kept = ("gain",)  # the walk's squared error less the model's, summed over maturities, by horizon and origin

    horizons: Annotated[
        Horizon | Iterable[Horizon] | None, Option("How far ahead to forecast; by default 1m,6m,1y.", "LIST")
    ] = None
    start: Annotated[
        Any, Option("The date of the first forecast; by default the middle of the sample.", "DATE", "--first-origin")
    ] = None
    refit: Refit = "1y"
    search: Annotated[bool, Option("Search globally in every window, not only the first.")] = False
    maturities: Reported = None
    rivals: Annotated[
        Any, Option("A model's name or a saved fit, to compare with too. May be repeated.", "FITS", "--rival")
    ] = None

    def compute(self, fit: Result) -> Outcome:
        panel = fit.panel
        name = _forecaster(fit)
        terms = _observed_terms(self.maturities, panel)
        ahead = _steps_ahead(self.horizons, panel)
        origins = _origins(self.start, ahead, panel)
        every = steps_of(self.refit, panel, "refit interval")
        rivals = named_fits(self.rivals, fit)
        for label, rival in rivals.items():
            _check_rival(label, rival, panel, origins, terms)

        schedule = _Schedule(panel.dates[origins], ahead, every, self.search)
        own = schedule.forecasts(fit, terms)
        forecasts = _on_all_dates(own.values, origins, panel)
        actual = terms.combine(terms.pick(panel, _outturns(panel, origins, ahead)[1]))
        walk = actual - terms.combine(terms.pick(panel, panel.yields))
        errors = np.where(np.isnan(walk), np.nan, actual - forecasts)
        table = _scores(errors, walk, terms, ahead, panel)
        gains = walk**2 - errors**2
        gain = np.where(np.isfinite(gains).any(axis=2), np.nansum(gains, axis=2), np.nan)
        notes = [
            f"Origins from {panel.dates[origins[0]]}; estimated {own.windows} times on an expanding window.",
            "A ratio below 1 and a negative Diebold-Mariano statistic (dm) favour the model.",
            *troubles(own.trouble),
        ]

        rival_trouble = {}
        for label, rival in rivals.items():
            theirs = schedule.forecasts(rival, terms)
            misses = np.where(np.isnan(errors), np.nan, actual - _on_all_dates(theirs.values, origins, panel))
            scores = _scores(np.where(np.isnan(misses), np.nan, errors), misses, terms, ahead, panel)
            table[_columns_of(label)] = scores[["rmse_walk", "ratio", "dm", "pvalue"]].to_numpy()
            notes += [f"The rival {label}: {text}" for text in troubles(theirs.trouble)]
            rival_trouble[label] = len(theirs.trouble)
        title = f"{name} against {', '.join(rivals)}{' and ' if rivals else ''}a random walk, errors in basis points"
        details = {"forecasts": forecasts, "gain": gain, "trouble": len(own.trouble), "rival_trouble": rival_trouble}
        return Outcome(title, table, notes, details=details)

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        """Of each rival, only the ratio and its p-value."""
        against = [f"{statistic}_{label}" for label in _rivals_in(outcome.table) for statistic in ("ratio", "pvalue")]
        table = outcome.table[[*_STATISTICS, *against]]
        return table.assign(**{name: 1e4 * table[name] for name in _ERRORS})

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        for (maturity, steps), row in outcome.table[_STATISTICS].iterrows():
            yield Row(f"yield_{maturity}", in_basis_points(row, *_ERRORS), ahead_label(steps, outcome.panel))
        yield Row("windows", {"troubled": outcome.details["trouble"]})
        for label, troubled in outcome.details["rival_trouble"].items():
            against = outcome.table[_columns_of(label)].set_axis(["rmse_rival", "ratio", "dm", "pvalue"], axis=1)
            for (maturity, steps), row in against.dropna(how="all").iterrows():
                part = f"{ahead_label(steps, outcome.panel)}, against {label}"
                yield Row(f"yield_{maturity}", in_basis_points(row, "rmse_rival"), part)
            yield Row("windows", {"troubled": troubled}, f"rival {label}")

    def draw(self, outcome: Outcome) -> "Figure":
        table = outcome.table
        rivals = _rivals_in(table)
        figure, (first, second, *others) = panels(2 + len(rivals), 2, height=2.2 if rivals else 2.6)
        _draw_ratios(first, table.ratio, table.pvalue, outcome.panel, "RMSE over the random walk's")
        _draw_gains(second, outcome)
        for axis, label in zip(others, rivals, strict=True):
            title = f"RMSE over that of {label}"
            _draw_ratios(axis, table[f"ratio_{label}"], table[f"pvalue_{label}"], outcome.panel, title)
        legend(figure, first)
        return figure


class _Forecasts(NamedTuple):
    values: Array  # (horizons, origins, terms), NaN for a term that the fit has no yields of
    windows: int
    trouble: list[str]


class _Schedule(NamedTuple):
    """When to forecast and when to estimate again. It is the same for a fit and its rivals."""

    dates: Array  # of the origins
    ahead: list[int]
    every: int
    search: bool

    def forecasts(self, fit: Result, terms: Terms) -> _Forecasts:
        """Those of the fit's model, estimator and options, each from its own panel up to the origin."""
        panel = fit.panel
        origins = np.searchsorted(panel.dates, self.dates)
        targets = _outturns(panel, origins, self.ahead)[0]
        trouble: list[str] = []
        windows = list(expanding(fit, origins, self.every, self.search, trouble))
        forecast = partial(_forecast, panel, self.ahead, terms_by_date(panel)[targets])
        yields = np.concatenate(list(parallel.each(forecast, windows)), axis=1)
        return _Forecasts(terms.combine(terms.pick(panel, yields)), len(windows), trouble)


def _on_all_dates(forecasts: Array, origins: Array, panel: YieldPanel) -> Array:
    """From a row for each origin to one for each of the panel's dates."""
    whole = np.full((len(forecasts), len(panel.dates), forecasts.shape[2]), np.nan)
    whole[:, origins] = forecasts
    return whole


def _forecaster(fit: Result) -> str:
    """The name of the fit's model. One that cannot forecast is refused."""
    return (diffusion_of(fit) if is_of_one_rate(fit) else fit.curve).name


def _check_rival(label: str, rival: Result, panel: YieldPanel, origins: Array, terms: Terms) -> None:
    """Refuse a rival that would not forecast the same yields on the same dates."""
    _forecaster(rival)
    if label == "walk":
        raise InputError("A rival cannot be called walk, which names the random walk's columns. Rename it.")
    other = rival.panel
    dates = panel.dates[origins]
    if other.frequency != panel.frequency or not np.isin(dates, other.dates).all():
        raise InputError(
            f"The rival {label} lacks some of the {panel.frequency} dates from {dates[0]} to {dates[-1]}, on which "
            "the forecasts are made. Fit it to the same dates."
        )
    own = terms.combine(terms.pick(panel, panel.yields[origins]))
    theirs = terms.combine(terms.pick(other, other.yields[np.searchsorted(other.dates, dates)]))
    if not np.isfinite(own + theirs).any():
        raise InputError(f"The rival {label} has none of {listed(terms.labels)}. Fit it to some of those maturities.")
    if np.nanmax(np.abs(own - theirs)) > _SAME_YIELD:
        raise InputError(f"The rival {label} was fitted to other yields on the same dates. Fit it to the same data.")


def _columns_of(rival: str) -> list[str]:
    return [f"{statistic}_{rival}" for statistic in ("rmse", "ratio", "dm", "pvalue")]


def _rivals_in(table: pd.DataFrame) -> list[str]:
    return [column.removeprefix("ratio_") for column in table.columns if column.startswith("ratio_")]


def _draw_ratios(axis: Any, ratios: pd.Series, pvalues: pd.Series, panel: YieldPanel, title: str) -> None:
    """A line over the maturities for each horizon, with a filled marker where the difference is significant."""
    labels = list(ratios.index.unique("maturity"))
    places = np.arange(len(labels))
    for number, (steps, own) in enumerate(ratios.groupby("steps")):
        color = COLORS[number % len(COLORS)]
        span = ahead_label(steps, panel)
        axis.plot(places, own, DASHES[number % 4], color=color, marker="o", markerfacecolor="white", label=span)
        clear = (pvalues[own.index] < 0.05).to_numpy()
        axis.plot(places[clear], own[clear], "o", color=color)
    axis.plot([], [], "o", color="black", label="Diebold-Mariano p < 0.05")
    maturity_axis(axis, labels, title)
    reference_line(axis, 1.0)


def _draw_gains(axis: Any, outcome: Outcome) -> None:
    """How the gain over the random walk built up, for each horizon."""
    gain = np.array(outcome.details["gain"], float)
    for number, (_, own) in enumerate(outcome.table.groupby("steps")):
        scored = np.isfinite(gain[number])
        # As a share of the walk's total, so that horizons are comparable and the line ends at 1 − ratio².
        total = np.nansum(own.n * own.rmse_walk**2)
        share = 100 * gain[number, scored].cumsum() / total
        axis.plot(outcome.panel.dates[scored], share, DASHES[number % 4], color=COLORS[number % len(COLORS)])
    reference_line(axis)
    dated(axis, "Cumulative gain over the walk, all maturities")
    axis.set(xlabel="Forecast origin", ylabel="Per cent of its squared errors")


def _observed_terms(maturities: Maturities | None, panel: YieldPanel) -> Terms:
    terms = terms_of(maturities, panel)
    if (terms.columns(panel) < 0).any():
        raise InputError(
            f"A backtest needs observed yields: choose from {listed(panel.labels)}, or forwards between them."
        )
    return terms


def _steps_ahead(horizons: Horizon | Iterable[Horizon] | None, panel: YieldPanel) -> list[int]:
    """The horizons in sampling intervals, from the shortest."""
    if horizons is None:
        horizons = [max(round(years / panel.step), 1) for years in (1 / 12, 0.5, 1.0)]
    given = horizons.split(",") if isinstance(horizons, str) else horizons
    ahead = sorted({steps_of(one, panel) for one in (given if isinstance(given, Iterable) else [given])})
    if not ahead:
        raise InputError("Give at least one horizon, such as 6m.")
    return ahead


def _origins(start: object, ahead: list[int], panel: YieldPanel) -> Array:
    """The rows from which forecasts are made."""
    periods = np.cumsum(panel.gaps)
    first = len(periods) // 2 if start is None else int(np.searchsorted(panel.dates, sampling.span(start, "start")[0]))
    if np.count_nonzero(periods[first:] + ahead[-1] <= periods[-1]) < _FEWEST_FORECASTS:
        raise InputError(
            f"The data end on {panel.dates[-1]}, which leaves fewer than {_FEWEST_FORECASTS} forecasts "
            f"{ahead[-1]} intervals ahead. Start earlier or shorten the horizons."
        )
    return first + np.flatnonzero(periods[first:] + ahead[0] <= periods[-1])


def _outturns(panel: YieldPanel, origins: Array, ahead: list[int]) -> tuple[Array, Array]:
    """By horizon and origin: the row that is forecast, and its yields, which are NaN where there is no such row."""
    periods = np.cumsum(panel.gaps)
    due = periods + np.array(ahead)[:, None]
    targets = np.minimum(np.searchsorted(periods, due), len(periods) - 1)
    is_known = (periods[targets] == due) & np.isin(np.arange(len(periods)), origins)
    return targets, np.where(is_known[..., None], panel.yields[targets], np.nan)


def _scores(errors: Array, rival: Array, terms: Terms, ahead: list[int], panel: YieldPanel) -> pd.DataFrame:
    """The table, from the model's and its rival's errors by horizon, origin and maturity."""
    periods = np.cumsum(panel.gaps)
    records = {}
    for column, label in enumerate(terms.labels):
        for at, steps in enumerate(ahead):
            own = pd.Series(errors[at, :, column])
            other = pd.Series(rival[at, :, column])
            differential = np.full(periods[-1] + 1, np.nan)
            differential[periods] = own**2 - other**2
            rmse = np.sqrt((own**2).mean())
            benchmark = np.sqrt((other**2).mean())
            ratio = rmse / benchmark if benchmark else np.nan
            test = diebold_mariano(differential, steps)
            records[label, steps] = (own.count(), own.mean(), rmse, benchmark, ratio, *test)
    return pd.DataFrame(records.values(), pd.MultiIndex.from_tuples(records, names=["maturity", "steps"]), _STATISTICS)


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
    carried = replace(estimated, model=estimated.curve.carried(panel, estimated.panel))
    evaluated = Evaluation(carried, panel=panel)
    model = carried.curve.dated(panel.dates[rows])
    means, covs = factors_ahead(evaluated, rows, ahead[-1])
    forecasts = evaluated.lasting(rows, np.array(ahead))[1]
    for at, (steps, wanted) in enumerate(zip(ahead, terms[:, rows], strict=True)):
        years, places = np.unique(wanted, return_inverse=True)
        curves = model.expected_yields(evaluated.params, means[steps - 1], covs[steps - 1], years)
        forecasts[at] += np.take_along_axis(curves, places.reshape(wanted.shape), axis=1)
    return forecasts
