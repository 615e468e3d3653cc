"""What the figures of uses share. Rates are drawn in per cent."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from yieldlab.data.panel import YieldPanel
from yieldlab.display.style import GREY, dated, legend, panels
from yieldlab.support.arrays import Array

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BAND = {"alpha": 0.22, "linewidth": 0}


def a_few(labels: Sequence[str], most: int) -> list[str]:
    """Choose at most so many of the distinct labels: evenly spread, and always with the last."""
    labels = list(dict.fromkeys(labels))
    places = np.linspace(len(labels) - 1, 0, min(len(labels), most)).round().astype(int)
    return [labels[place] for place in sorted(set(places))]


def reference_line(axis: Any, at: float = 0.0) -> None:
    axis.axhline(at, color=GREY, linewidth=0.5, zorder=0)


def interval_label(level: float) -> str:
    return f"{100 * level:g}% interval"


def maturity_axis(axis: Any, labels: Sequence[str], title: str) -> None:
    """Mark the horizontal axis with these maturities, which stand at equal distances."""
    ticks = a_few(labels, 8)
    axis.set_xticks([labels.index(name) for name in ticks], ticks)
    axis.set_xlabel("Maturity")
    axis.set_title(title, loc="left")


def rates_and_macro(names: Sequence[str], macro: Sequence[str]) -> list[str]:
    """Choose what a figure of the future shows: up to four rates, and every macro series."""
    rates = [name for name in names if name not in macro]
    return [*(a_few(rates, 4) if rates else ()), *macro]


def with_history(
    panel: YieldPanel, labels: list[str], steps: int, macro: Mapping[str, Array] | None = None
) -> tuple["Figure", list[Any]]:
    """A figure with one panel for each variable, which shows its recent past before `steps` future dates.

    `macro` has the past of each macro series, on the panel's dates. The rates share one scale.
    """
    macro = macro or {}
    figure, axes = panels(len(labels), 2, height=2.0 if len(labels) > 2 else 2.4, sharex=True, sharey=not macro)
    recent = slice(-max(2 * steps, 24), None)
    past = dict(zip(panel.labels, 100 * panel.yields.T, strict=True)) | dict(macro)
    for place, (axis, name) in enumerate(zip(axes, labels, strict=True)):
        if name in past:
            observed = past[name][recent]
            seen = np.isfinite(observed)
            axis.plot(panel.dates[recent][seen], observed[seen], color="black", label="Observed")
        axis.axvline(panel.dates[-1], color=GREY, linewidth=0.5)
        dated(axis, name)
        if name not in macro and place % 2 == 0:
            axis.set_ylabel("Per cent")
        if macro and name not in macro and place > 0:
            axis.sharey(axes[0])
        if place + 2 >= len(labels):
            axis.tick_params(labelbottom=True)
    return figure, axes


def draw_table(table: pd.DataFrame, title: str) -> "Figure":
    """Draw each column of numbers as a line over the table's rows."""
    figure, (axis,) = panels(height=2.6)
    is_dated = isinstance(table.index, pd.DatetimeIndex)
    places = table.index if is_dated else [str(label) for label in table.index]
    for name, column in table.select_dtypes("number").items():
        axis.plot(places, column.to_numpy(), marker="" if is_dated else "o", label=str(name))
    if is_dated:
        dated(axis, title)
    else:
        axis.set_title(title, loc="left")
    legend(figure, axis)
    return figure
