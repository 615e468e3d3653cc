"""Yields to maturity against duration: the market's and each fit's."""

from typing import TYPE_CHECKING

import numpy as np

from yieldlab.display.style import DASHES, legend, panels
from yieldlab.paper.figures import FigureSpec
from yieldlab.paper.results import Results
from yieldlab.support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class BondsFigure(FigureSpec):
    sample: str
    table: str  # of the sample's `pricing` analysis

    def draw(self, results: Results) -> "Figure":
        days = results.sample(self.sample).kept.get(f"pricing/{self.table}")
        if days is None:
            raise InputError(
                f"Figure {self.id}: the sample {self.sample} has no pricing for table {self.table}. Add it."
            )
        figure, axes = panels(len(days), 2, height=1.85 if len(days) > 2 else 2.7)
        for axis, day in zip(axes, days, strict=True):
            durations, yields = np.array(day["priced"])
            name = "Quoted" if day["used"] is None else "Left out"
            axis.plot(durations, 100 * yields, ".", color="black", markersize=3 if len(yields) > 20 else 6, label=name)
            if day["used"] is not None:
                durations, yields = np.array(day["used"])
                axis.plot(durations, 100 * yields, "o", color="black", fillstyle="none", ms=5, label="Filtered on")
            for number, (fit, points) in enumerate(day["fits"].items()):
                durations, yields = np.array(points)[:, np.argsort(points[0])]
                label = results.label("model", fit.partition("/")[0])
                # Coupon bonds of one duration have different yields, so a line through them would zigzag.
                style = "+x12"[number % 4] if day["used"] is None else DASHES[number % 4]
                axis.plot(durations, 100 * yields, style, markeredgewidth=0.6, label=label, zorder=1)
            axis.set_title(day["date"] + (", out of sample" if day["later"] else ""), loc="left")
        for axis in axes[-2:]:
            axis.set_xlabel("Duration, years")
        for axis in axes[::2]:
            axis.set_ylabel("Yield, per cent")
        legend(figure, axes[0])
        return figure
