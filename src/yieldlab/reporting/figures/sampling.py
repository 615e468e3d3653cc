"""Figures of sampling distributions."""

from typing import TYPE_CHECKING

import numpy as np

from yieldlab.errors import InputError, unknown
from yieldlab.montecarlo.draws import Draws
from yieldlab.reporting.figures import FigureSpec
from yieldlab.reporting.results import Results
from yieldlab.reporting.style import COLORS, GREY, legend, panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _first_fit(draws: Draws, experiment: str) -> str:
    for column in draws.columns:
        if column.endswith(":boundary"):
            return column.rpartition(":")[0]
    raise InputError(
        f"{experiment} has no fits to draw. Name an experiment of kind yields, fitted_rate or risk_premia."
    )


def _title(results: Results, experiment: str, fit: str) -> str:
    panel = results.study.experiments[experiment].panel
    return f"{results.label('model', fit.partition('/')[0])}, {results.label('panel', panel)}"


class Estimates(FigureSpec):
    """Histograms of each experiment's first fit, with the true values."""

    experiments: list[str]
    parameters: list[str] = []  # the first four, unless given

    def draw(self, results: Results) -> "Figure":
        width = len(self.parameters) or 4
        figure, axes = panels(len(self.experiments) * width, width, height=1.35)
        for row, experiment in enumerate(self.experiments):
            draws = results.draws(experiment)
            fit = _first_fit(draws, experiment)
            known = [c.split(":")[-2] for c in draws.columns if c.startswith(f"{fit}:") and c.endswith(":se")]
            true = {
                c.parameter: c.value for c in results.select(statistic="true") if c.source.endswith(f"/{experiment}")
            }
            names, own = (self.parameters or known)[:width], axes[row * width : (row + 1) * width]
            for spare in own[len(names) :]:
                spare.set_axis_off()
            for axis, name in zip(own, names, strict=False):
                if name not in known:
                    raise unknown(f"parameter of {experiment}", name, known)
                values = draws[f"{fit}:{name}"]
                # Outliers go into the end bins, so that they neither vanish nor flatten the rest.
                low, high = np.nanpercentile(values, [1, 99])
                low, high = low - 0.2 * (high - low), high + 0.2 * (high - low)
                axis.hist(np.clip(values[np.isfinite(values)], low, high), 24, color=COLORS[5], label="Estimates")
                axis.axvline(true.get(name, np.nan), color="black", label="True value")
                axis.axvline(np.nanmean(values).clip(low, high), color=COLORS[1], linestyle="--", label="Mean")
                axis.set_xlabel(results.label("parameter", name), labelpad=1)
                axis.locator_params("x", nbins=3, steps=[1, 2, 5, 10])  # 2.5 would add a digit
                # To get two ticks the locator may take a step that gives five, which do not fit.
                left, right = axis.get_xlim()
                ticks = [tick for tick in axis.get_xticks() if left <= tick <= right]
                axis.set_xticks(ticks[:: 2 if len(ticks) > 3 else 1])
                axis.set_yticks([])
                axis.spines["left"].set_visible(False)
            axes[row * width].set_title(_title(results, experiment, fit), loc="left")
        legend(figure, axes[0])
        return figure


class TestStatistic(FigureSpec):
    """Quantiles of a test statistic against those of its χ² law."""

    experiments: list[str]
    test: str = "lm"

    def draw(self, results: Results) -> "Figure":
        from scipy.special import chdtri

        columns = 4 if len(self.experiments) > 3 else 3
        figure, axes = panels(len(self.experiments), columns, height=1.75 if columns == 4 else 2.3)
        for axis, experiment in zip(axes, self.experiments, strict=True):
            draws = results.draws(experiment)
            fit = _first_fit(draws, experiment)
            values = np.sort(draws[f"{fit}:{self.test}:statistic"])
            values = values[np.isfinite(values)]
            axis.set_title(_title(results, experiment, fit), loc="left", fontsize=9)
            if not len(values):
                axis.text(0.5, 0.5, "The test is undefined", ha="center", transform=axis.transAxes)
                continue
            df = np.nanmedian(draws[f"{fit}:{self.test}:df"])
            axis.plot(chdtri(df, 1 - (np.arange(len(values)) + 0.5) / len(values)), values, ".", markersize=2.5)
            axis.axline((df, df), slope=1, color="black", linewidth=0.7)
            axis.axhline(chdtri(df, 0.05), color=GREY, linestyle="--", linewidth=0.7)
            axis.set_xlabel(f"χ²({df:g}) quantile", labelpad=1)
        for axis in axes[::columns]:
            axis.set_ylabel("Statistic")
        return figure
