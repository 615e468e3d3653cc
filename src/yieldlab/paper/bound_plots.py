"""Figures of a shadow rate, and of the chance of being at the bound."""

from typing import TYPE_CHECKING

from yieldlab.data.panel import YieldPanel
from yieldlab.display.style import COLORS, GREY, dated, legend, panels
from yieldlab.uses.common.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_BAND = {"alpha": 0.22, "linewidth": 0, "color": COLORS[0]}


def shadow_rate(outcome: Outcome) -> "Figure":
    return draw_shadow_rate(outcome.table, outcome._panel, outcome._extra["level"], outcome._extra["move"])


def draw_shadow_rate(table: "pd.DataFrame", panel: YieldPanel, level: float, move: float) -> "Figure":
    """The whole sample, and under it the dates around the bound, with the bound moved."""
    table, move = 100 * table, 1e4 * move
    near = table.index[table.shadow_rate < table.bound + 0.25]
    figure, axes = panels(2 if len(near) > 1 else 1, height=2.3)
    table["observed"] = 100 * panel.yields[:, 0]
    for axis, title in zip(axes, ("The whole sample", "Near the bound"), strict=False):
        if axis is not axes[0]:
            margin = (near[-1] - near[0]) / 20
            table = table.loc[near[0] - margin : near[-1] + margin]
        axis.plot(table.index, table.shadow_rate, color=COLORS[0], label="Shadow rate", zorder=3)
        axis.fill_between(table.index, table.lower, table.upper, label=f"{100 * level:g}% interval", **_BAND)
        axis.plot(table.observed.dropna(), color="black", linewidth=0.6, label=f"{panel.labels[0]} yield")
        axis.step(table.index, table.bound, where="post", color=GREY, linewidth=0.8, label="Bound")
        axis.set_ylabel("Per cent")
        dated(axis, title)
    if move:
        axes[-1].plot(table.bound_lowered, "--", color=COLORS[2], linewidth=0.8, label=f"Bound {move:g} bp lower")
        axes[-1].plot(table.bound_raised, "-.", color=COLORS[1], linewidth=0.8, label=f"Bound {move:g} bp higher")
    legend(figure, axes[-1])
    return figure


def bound_probability(outcome: Outcome) -> "Figure":
    table, (figure, (axis,)) = 100 * outcome.table, panels(height=2.6)
    marker = "o" if len(table) == 1 else ""
    axis.plot(table.probability, color=COLORS[0], marker=marker, label="On the date")
    axis.fill_between(
        table.index, table.lower, table.upper, label=f"{100 * outcome._extra['level']:g}% interval", **_BAND
    )
    axis.plot(table.throughout, "--", color=COLORS[1], label="On every date so far")
    axis.plot(table.at_some_time, ":", color=COLORS[2], label="On some date so far")
    axis.set(ylabel="Per cent", ylim=(0, 101))
    dated(axis, "Probability of being at the bound")
    legend(figure, axis)
    return figure
