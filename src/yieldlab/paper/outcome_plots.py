"""Figures of what a fit is used for. Rates are drawn in per cent."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import ndtri

from yieldlab.data.panel import YieldPanel
from yieldlab.data.terms import span_of
from yieldlab.display.style import COLORS, DASHES, GREY, dated, legend, panels, styled
from yieldlab.display.text import parameter_label
from yieldlab.paper.bound_plots import bound_probability, shadow_rate
from yieldlab.support.arrays import Array
from yieldlab.uses.common import outcome as plain
from yieldlab.uses.common.outcome import ahead_label
from yieldlab.uses.diagnostics import autocorrelations

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_BAND = {"alpha": 0.22, "linewidth": 0}


def _few(labels: Sequence[str], most: int) -> list[str]:
    """Evenly spread, always with the last."""
    labels = list(dict.fromkeys(labels))
    places = np.linspace(len(labels) - 1, 0, min(len(labels), most)).round().astype(int)
    return [labels[place] for place in sorted(set(places))]


def _zero(axis: Any, at: float = 0.0) -> None:
    axis.axhline(at, color=GREY, linewidth=0.5, zorder=0)


def _interval(outcome: plain.Outcome) -> str:
    return f"{100 * outcome._extra['level']:g}% interval"


def _with_history(panel: YieldPanel, labels: list[str], steps: int) -> tuple["Figure", list[Any]]:
    figure, axes = panels(len(labels), 2, height=2.0 if len(labels) > 2 else 2.4, sharex=True, sharey=True)
    recent = slice(-max(2 * steps, 24), None)
    for axis, name in zip(axes, labels, strict=True):
        if name in panel.labels:
            observed = 100 * panel.yields[recent, panel.labels.index(name)]
            seen = np.isfinite(observed)
            axis.plot(panel.dates[recent][seen], observed[seen], color="black", label="Observed")
        axis.axvline(panel.dates[-1], color=GREY, linewidth=0.5)
        dated(axis, name)
    for axis in axes[::2]:
        axis.set_ylabel("Per cent")
    return figure, axes


def smoothed_states(outcome: plain.Outcome) -> "Figure":
    factors = _few(outcome.table.index.get_level_values("factor"), 9)
    names = outcome._extra["names"] or [f"Factor {k + 1}" for k in range(len(factors))]
    figure, axes = panels(len(factors), height=1.5 if len(factors) > 1 else 2.6, sharex=True)
    for axis, factor, name in zip(axes, factors, names, strict=True):
        own = 100 * outcome.table.loc[factor]
        axis.plot(own.index, own.smoothed, linewidth=0.8, label="Smoothed", zorder=3)
        axis.fill_between(own.index, own.lower, own.upper, color=COLORS[0], label=_interval(outcome), **_BAND)
        axis.plot(own.index, own.filtered, color=COLORS[1], linewidth=0.5, label="Filtered")
        axis.set_ylabel("Per cent")
        dated(axis, name.capitalize() if len(name) > 2 else name)
    legend(figure, axes[0])
    return figure


def forecast(outcome: plain.Outcome) -> "Figure":
    labels = _few(outcome.table.index.get_level_values("maturity"), 4)
    figure, axes = _with_history(outcome._panel, labels, outcome.table.steps.max())
    for axis, name in zip(axes, labels, strict=True):
        own = 100 * outcome.table.loc[name]
        axis.plot(own.index, own["mean"], "-" if len(own) > 1 else "o", color=COLORS[0], label="Forecast")
        band = axis.fill_between if len(own) > 1 else axis.vlines
        band(
            own.index, own.lower, own.upper, color=COLORS[0], label=_interval(outcome), **_BAND if len(own) > 1 else {}
        )
    legend(figure, max(axes, key=lambda axis: len(axis.lines)))
    return figure


def scenarios(outcome: plain.Outcome) -> "Figure":
    labels = _few(outcome.table.columns, 4)
    figure, axes = _with_history(outcome._panel, labels, len(outcome.table.loc[1]))
    for axis, name in zip(axes, labels, strict=True):
        paths = 100 * outcome.table[name].unstack("path")
        for share in (0.9, 0.5):
            low, high = np.quantile(paths, [0.5 - share / 2, 0.5 + share / 2], axis=1)
            shade = _BAND | {"alpha": 0.2 if share > 0.5 else 0.35}
            axis.fill_between(paths.index, low, high, color=GREY, label=f"Middle {share:.0%} of paths", **shade)
        lines = axis.plot(paths.index, paths.iloc[:, :6].to_numpy(), color=COLORS[0], linewidth=0.5)
        lines[0].set_label("The first paths")
    legend(figure, max(axes, key=lambda axis: len(axis.lines)))
    return figure


def term_premia(outcome: plain.Outcome) -> "Figure":
    every = list(dict.fromkeys(outcome.table.index.get_level_values("maturity")))
    # The premium of the shortest yields is next to nothing.
    labels = _few(every if len(every) <= 3 else every[len(every) // 2 :], 3 if len(every) <= 3 else 2)
    figure, axes = panels(2 * len(labels), 2, height=2.0 if len(labels) > 1 else 2.4, sharex=True, sharey="col")
    for left, right, name in zip(axes[::2], axes[1::2], labels, strict=True):
        own = 100 * outcome.table.loc[name]
        left.plot(own.index, own.fitted, color="black", linewidth=0.7, label="Fitted yield")
        left.plot(own.index, own.expected_rate, color=COLORS[0], linewidth=0.8, label="Expected short rate")
        left.fill_between(own.index, own.expected_rate_lower, own.expected_rate_upper, color=COLORS[0], **_BAND)
        right.plot(own.index, own.premium, color=COLORS[1], linewidth=0.8)
        right.fill_between(own.index, own.premium_lower, own.premium_upper, color=COLORS[1], **_BAND)
        left.set_ylabel("Per cent")
        _zero(right)
        dated(left, f"{name} {'forward rate' if span_of(name)[0] else 'yield'}")
        dated(right, f"{name} term premium")
    axes[0].plot([], [], color=COLORS[1], label="Term premium")
    axes[0].fill_between([], [], color=GREY, label=_interval(outcome), **_BAND)
    legend(figure, axes[0])
    return figure


def draw_backtest(table: "pd.DataFrame", gain: Array, panel: YieldPanel) -> "Figure":
    """`gain` is the walk's squared error less the model's, summed over maturities, by horizon and origin."""
    figure, (left, right) = panels(2, 2, height=2.6)
    for number, (steps, own) in enumerate(table.groupby("steps")):
        color, places = COLORS[number % len(COLORS)], np.arange(len(own))
        span = ahead_label(steps, panel)
        left.plot(places, own.ratio, DASHES[number % 4], color=color, marker="o", markerfacecolor="white", label=span)
        clear = (own.pvalue < 0.05).to_numpy()
        left.plot(places[clear], own.ratio[clear], "o", color=color)
        scored = np.isfinite(gain[number])
        # As a share of the walk's total, so that horizons are comparable and the line ends at 1 − ratio².
        total = np.nansum(own.n * own.rmse_walk**2)
        share = 100 * gain[number, scored].cumsum() / total
        right.plot(panel.dates[scored], share, DASHES[number % 4], color=color)
    left.plot([], [], "o", color="black", label="Diebold-Mariano p < 0.05")
    _maturity_axis(left, panel, "RMSE over the random walk's")
    _zero(left, 1.0)
    _zero(right)
    dated(right, "Cumulative gain over the walk, all maturities")
    right.set(xlabel="Forecast origin", ylabel="Per cent of its squared errors")
    legend(figure, left)
    return figure


def _maturity_axis(axis: Any, panel: YieldPanel, title: str) -> None:
    ticks = _few(panel.labels, 8)
    axis.set_xticks([panel.labels.index(name) for name in ticks], ticks)
    axis.set_xlabel("Maturity")
    axis.set_title(title, loc="left")


def backtest(outcome: plain.Outcome) -> "Figure":
    return draw_backtest(outcome.table, outcome._extra["gain"], outcome._panel)


def residual_diagnostics(outcome: plain.Outcome) -> "Figure":
    from matplotlib.ticker import MaxNLocator

    panel, errors, lags = outcome._panel, outcome._extra["errors"], outcome._extra["lags"]
    figure, (size, quantiles, plain, squared) = panels(4, 2, height=2.1)
    size.bar(range(len(panel.labels)), 1e4 * outcome.table.rmse, width=0.6, color=GREY)
    size.set_ylabel("Basis points")
    _maturity_axis(size, panel, "Root mean squared residual")
    for name, marker in zip(_few(panel.labels, 3), "os^", strict=False):
        own = errors[:, panel.labels.index(name)]
        ranked = np.sort(own[np.isfinite(own)])
        normal = ndtri((np.arange(len(ranked)) + 0.5) / len(ranked))
        quantiles.plot(normal, ranked, marker, markersize=1.8, markeredgewidth=0)
        for axis, series in ((plain, own), (squared, own**2)):
            axis.plot(range(1, lags + 1), autocorrelations(series, lags)[0], marker=marker, linewidth=0.7, label=name)
    quantiles.axline((0, 0), slope=1, color=GREY, linewidth=0.6, zorder=0)
    quantiles.set_title("Standardised forecast errors", loc="left")
    quantiles.set_xlabel("Normal quantile")
    for axis, title in ((plain, "Their autocorrelation"), (squared, "Autocorrelation of their squares")):
        margin = 1.96 / np.sqrt(len(panel.dates))
        axis.axhspan(-margin, margin, color=GREY, label="95% range under the model", **_BAND)
        axis.set_title(title, loc="left")
        axis.set_xlabel("Lag")
        axis.xaxis.set_major_locator(MaxNLocator(integer=True))
    legend(figure, plain)
    return figure


def draw_rolling(table: "pd.DataFrame", whole: dict[str, float], level: float) -> "Figure":
    """`whole` has the whole sample's estimate of each quantity to draw."""
    figure, axes = panels(len(whole), 2 if len(whole) < 9 else 3, height=1.7 if len(whole) < 13 else 1.1, sharex=True)
    for axis, (name, value) in zip(axes, whole.items(), strict=True):
        own = table.loc[name]
        ends = np.array(own.index, "M8[D]")
        axis.plot(ends, own.estimate, color=COLORS[0], marker=".", markersize=3, label="Window, at its end")
        axis.axhline(value, color="black", linewidth=0.6, linestyle="--", label="Whole sample")
        # One window that hardly identifies a parameter must not flatten all the others.
        low, high = np.nanmin([value, *own.estimate]), np.nanmax([value, *own.estimate])
        room = 0.15 * (high - low) + min(np.nan_to_num(2 * own.std_error.median()), 3 * (high - low)) or 1.0
        axis.set_ylim(low - room, high + room)
        upper = np.minimum(own.upper, high + 2 * room)
        axis.fill_between(ends, own.lower, upper, color=COLORS[0], label=f"{100 * level:g}% interval", **_BAND)
        dated(axis, parameter_label(name))
    legend(figure, axes[0])
    return figure


def rolling_estimates(outcome: plain.Outcome) -> "Figure":
    return draw_rolling(outcome.table, outcome._extra["whole"], outcome._extra["level"])


_PLOTS: dict[str, Callable[[plain.Outcome], "Figure"]] = {
    f.__name__: f
    for f in (smoothed_states, forecast, scenarios, term_premia, backtest, rolling_estimates, residual_diagnostics)
} | {f.__name__: f for f in (shadow_rate, bound_probability)}


def plot(outcome: plain.Outcome) -> "Figure":
    with styled():
        return _PLOTS[outcome.kind](outcome)


class Outcome(plain.Outcome):
    """What a use of a fit returns, such as a forecast. It prints as a digest in per cent or basis points.

    Attributes:
        table: A DataFrame, with rates in decimals a year.
        notes: How to read it, and what its intervals allow for.
        warnings: What needs care, each with a `code`.

    Examples:
        >>> import yieldlab as yl
        >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
        >>> fit.forecast("1y").table.loc["10y"].columns.tolist()
        ['steps', 'mean', 'std_error', 'lower', 'upper']
    """

    def plot(self) -> "Figure":
        """Draw the table.

        Returns:
            A matplotlib figure.

        Examples:
            >>> import yieldlab as yl
            >>> fit = yl.fit(yl.example_yields().select(["3m", "2y", "10y"]), "vasicek", noise="common")
            >>> fit.forecast("1y").plot().savefig("forecast.png")
        """
        return plot(self)
