"""Rebuilt against printed values, for every cell that has both."""

import math
from typing import TYPE_CHECKING, Any

import numpy as np

from yieldlab.display.style import COLORS, GREY, legend, panels
from yieldlab.paper.accepted import public_folder
from yieldlab.paper.figures import FigureSpec
from yieldlab.paper.results import Results
from yieldlab.paper.scorecard import Score

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_WIDEST = 8  # standard errors; larger gaps go in the end bins
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# From the bottom layer up: each group's verdicts, colour and marker.
_GROUPS = {
    "Not judged": (("shown", "doubtful"), GREY, "."),
    "Agrees": (("reproduced", "consistent"), COLORS[0], "o"),
    "Inconclusive": (("inconclusive",), COLORS[4], "s"),
    "Differs": (("differs",), COLORS[1], "x"),
}


class Agreement(FigureSpec):
    """The values' sizes on logarithmic axes, and their gaps in standard errors, which the logarithms would hide.

    If the study has accepted results on public data, a further panel shows those of its cells that rest on data.
    """

    def draw(self, results: Results) -> "Figure":
        shown = {"This build": results.scores}
        if folder := public_folder(results.project, results.name):
            public = Results(results.project, results.name, folder)
            from_data = {cell.key for cell in public.cells if cell.source.startswith("samples/")}
            shown["Public data (accepted)"] = [one for one in public.scores if one.key in from_data]
        else:
            shown = {"Values": results.scores}
        figure, axes = panels(len(shown) + 1, 3, height=2.15 if len(shown) > 1 else 2.45)
        for axis, (title, scores), letter in zip(axes, shown.items(), "AB", strict=False):
            _draw_values(axis, scores)
            axis.set_title(f"{letter}. {title}", loc="left")
        axes[0].set_ylabel("Rebuilt, absolute value")
        _draw_gaps(axes[-1], results.scores)
        axes[-1].set_title("C. Gaps in this build" if len(shown) > 1 else "B. Gaps", loc="left")
        legend(figure, axes[0])
        return figure


def _draw_values(axis: Any, scores: list[Score]) -> None:
    drawn = [one for one in scores if math.isfinite(one.value) and one.value and one.printed]
    sizes = [abs(one.printed) for one in drawn] or [1.0]
    # Values that stand for zero would stretch the axes over many empty decades, so they lie on the edge.
    limits = (max(min(sizes), 1e-6) / 3, max(sizes) * 3)
    axis.plot(limits, limits, color="black", linewidth=0.5, zorder=0)
    for label, (verdicts, color, marker) in _GROUPS.items():
        points = np.abs([(one.printed, one.value) for one in drawn if one.verdict in verdicts]).reshape(-1, 2)
        look = {"color": color, "fillstyle": "none", "markeredgewidth": 0.7, "clip_on": False}
        axis.plot(*np.clip(points, *limits).T, marker, label=label, **look)
    axis.set(xscale="log", yscale="log", xlim=limits, ylim=limits, xlabel="Printed, absolute value")
    for side in (axis.xaxis, axis.yaxis):
        side.get_major_locator().set_params(numticks=4)
        side.set_major_formatter(_power_of_ten)
    axis.minorticks_off()


def _power_of_ten(size: float, place: int) -> str:
    return "10" + str(round(math.log10(size))).translate(_SUPERSCRIPTS)


def _draw_gaps(axis: Any, scores: list[Score]) -> None:
    judged = {label: group for label, group in _GROUPS.items() if label != "Not judged"}
    gaps = [
        np.clip([one.z for one in scores if one.verdict in verdicts and not math.isnan(one.z)], -_WIDEST, _WIDEST)
        for verdicts, _, _ in judged.values()
    ]
    edges = np.arange(-_WIDEST - 0.25, _WIDEST + 0.5, 0.5)
    axis.hist(gaps, edges, stacked=True, color=[color for _, color, _ in judged.values()])
    axis.set(xlabel="Gap, in standard errors", ylabel="Cells", xticks=range(-_WIDEST, _WIDEST + 1, 4))
