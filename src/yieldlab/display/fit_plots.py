"""Figures of one or more fits to the same panel. Rates are drawn in per cent."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.display.gaps import show_gaps
from yieldlab.display.style import COLORS, DASHES, GREY, dated, legend, panels, styled
from yieldlab.estimators.result import Result
from yieldlab.support.errors import InputError, unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Fits = Mapping[str, Result]  # by the name to show


def _few(panel: YieldPanel, most: int = 6) -> list[int]:
    count = len(panel.maturities)
    return sorted(set(np.linspace(0, count - 1, min(count, most)).round().astype(int).tolist()))


def _panel(fits: Fits) -> YieldPanel:
    return next(iter(fits.values())).panel


def draw_yields(axis: Any, panel: YieldPanel) -> None:
    for column in _few(panel):
        seen = np.isfinite(panel.yields[:, column])
        # Bridge holidays, but let longer gaps show.
        keep = seen | ~(np.roll(seen, 1) | np.roll(seen, -1))
        axis.plot(panel.dates[keep], 100 * panel.yields[keep, column], label=panel.labels[column], linewidth=0.8)
    axis.set_ylabel("Per cent")
    axis.margins(x=0)


def yields(fits: Fits) -> "Figure":
    figure, (axis,) = panels(height=2.6)
    draw_yields(axis, _panel(fits))
    legend(figure, axis)
    return figure


def factors(fits: Fits) -> "Figure":
    figure, axes = panels(len(fits), height=1.7 if len(fits) > 1 else 2.6, sharex=True)
    for axis, (name, fit) in zip(axes, fits.items(), strict=True):
        states = fit.factor_values()[2]
        for k, series in enumerate(states.T):
            axis.plot(fit.panel.dates, 100 * series, label=f"Factor {k + 1}", linewidth=0.8)
        axis.set_title(name, loc="left")
        axis.set_ylabel("Per cent")
        axis.margins(x=0)
    most = max(axes, key=lambda axis: len(axis.lines))
    if len(most.lines) > 1:
        legend(figure, most)
    return figure


def curves(fits: Fits) -> "Figure":
    """Observed and fitted curves on average, and on the dates with the steepest, the flattest and the highest curve."""
    panel = _panel(fits)
    counts = np.isfinite(panel.yields).sum(axis=1)
    full = np.flatnonzero(counts == counts.max())
    seen = panel.yields[full]
    slope = np.array([row[np.isfinite(row)][-1] - row[np.isfinite(row)][0] for row in seen])
    by_date = panel.maturity_by_date
    terms = np.broadcast_to(panel.maturities, panel.yields.shape) if by_date is None else by_date
    extremes = {
        "Steepest": slope.argmax(),
        "Lowest slope": slope.argmin(),
        "Highest": np.nanmean(seen, axis=1).argmax(),
    }
    chosen = {"Average": full} | {f"{name}: {panel.dates[full[i]]}": full[[i]] for name, i in extremes.items()}
    grid = np.linspace(0, 1.05 * np.nanmax(terms), 120)
    per_year, unit = (12, "months") if grid[-1] < 2 else (1, "years")
    figure, axes = panels(4, 2, height=1.9, sharex=True)
    for axis, (title, rows) in zip(axes, chosen.items(), strict=True):
        for number, (name, fit) in enumerate(fits.items()):
            _, params, states = fit.factor_values()
            curve = fit.curve.dated(panel.dates[rows]).yields(params, states[rows], grid).mean(axis=0)
            axis.plot(per_year * grid, 100 * curve, DASHES[number % 4], label=name)
        observed = 100 * panel.yields[rows].mean(axis=0)
        axis.plot(per_year * terms[rows].mean(axis=0), observed, "o", color="black", label="Observed")
        axis.set_title(title, loc="left")
    for axis in axes[2:]:
        axis.set_xlabel(f"Maturity, {unit}")
    for axis in axes[::2]:
        axis.set_ylabel("Per cent")
    legend(figure, axes[0])
    return figure


def residuals(fits: Fits) -> "Figure":
    panel = _panel(fits)
    columns = _few(panel)
    figure, axes = panels(len(columns), 2, height=1.7, sharex=True, sharey=True)
    for name, fit in fits.items():
        errors = 1e4 * fit.residuals.to_numpy()
        for axis, column in zip(axes, columns, strict=True):
            axis.plot(panel.dates, errors[:, column], label=name, linewidth=0.6)
    for axis, column in zip(axes, columns, strict=True):
        axis.axhline(0, color=GREY, linewidth=0.5, zorder=0)
        dated(axis, panel.labels[column])
    for axis in axes[::2]:
        axis.set_ylabel("Basis points")
    legend(figure, axes[0])
    return figure


def loadings(fits: Fits) -> "Figure":
    figure, axes = panels(len(fits), 2, height=2.3, sharey=True)
    for axis, (name, fit) in zip(axes, fits.items(), strict=True):
        model, params, states = fit.factor_values()
        by_date = fit.panel.maturity_by_date
        grid = np.linspace(0, np.nanmax(fit.panel.maturities if by_date is None else by_date) or 1.0, 200)
        for k, loading in enumerate(model.slopes(params, states, grid).mean(axis=0).T):
            axis.plot(grid, loading, DASHES[k % 4], color=COLORS[k % len(COLORS)], label=f"Factor {k + 1}")
        axis.set_title(name, loc="left")
        axis.set_xlabel("Maturity, years")
        axis.margins(x=0)
    for axis in axes[::2]:
        axis.set_ylabel("Loading")
    legend(figure, max(axes, key=lambda axis: len(axis.lines)))
    return figure


PLOTS: dict[str, Callable[[Fits], "Figure"]] = {f.__name__: f for f in (factors, curves, residuals, loadings, yields)}


def plot(fits: Sequence[Result], kind: str | None) -> "Figure":
    if kind is None:
        try:
            return plot(fits, "factors")
        except InputError:
            kind = "yields"
    if kind not in PLOTS:
        raise unknown("plot", kind, PLOTS)
    with styled():
        return show_gaps(PLOTS[kind]({fit.model.title: fit for fit in fits}), [fit.panel for fit in fits])
