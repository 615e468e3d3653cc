"""Figures of sampling distributions."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from yieldlab.display.style import COLORS, GREY, legend, panels
from yieldlab.paper.figures import FigureSpec
from yieldlab.paper.results import Results
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown

if TYPE_CHECKING:
    from matplotlib.axes import Axes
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


class EstimatesFigure(FigureSpec):
    """Histograms of each experiment's first fit, with the true values."""

    experiments: list[str]
    parameters: list[str] = []  # the first four, unless given

    def draw(self, results: Results) -> "Figure":
        width = len(self.parameters) or 4
        figure, axes = panels(len(self.experiments) * width, width, height=1.35)
        for row, experiment in enumerate(self.experiments):
            self._draw_row(results, experiment, axes[row * width : (row + 1) * width])
        legend(figure, axes[0])
        return figure

    def _draw_row(self, results: Results, experiment: str, axes: Sequence["Axes"]) -> None:
        draws = results.draws(experiment)
        fit = _first_fit(draws, experiment)
        errors = [column for column in draws.columns if column.startswith(f"{fit}:") and column.endswith(":se")]
        known = [column.split(":")[-2] for column in errors]
        true_cells = results.select(statistic="true")
        truth = {cell.parameter: cell.value for cell in true_cells if cell.source.endswith(f"/{experiment}")}
        names = (self.parameters or known)[: len(axes)]
        for spare in axes[len(names) :]:
            spare.set_axis_off()
        for axis, name in zip(axes, names, strict=False):
            if name not in known:
                raise unknown(f"parameter of {experiment}", name, known)
            _histogram(axis, draws[f"{fit}:{name}"], truth.get(name, np.nan))
            axis.set_xlabel(results.label("parameter", name), labelpad=1)
        axes[0].set_title(_title(results, experiment, fit), loc="left")


def _histogram(axis: "Axes", values: Array, true: float) -> None:
    """Draw the estimates of one parameter, with their mean and the true value."""
    # Outliers go into the end bins, so that they neither vanish nor flatten the rest.
    low, high = np.nanpercentile(values, [1, 99])
    margin = 0.2 * (high - low)
    low -= margin
    high += margin
    axis.hist(np.clip(values[np.isfinite(values)], low, high), 24, color=COLORS[5], label="Estimates")
    axis.axvline(true, color="black", label="True value")
    axis.axvline(float(np.nanmean(values).clip(low, high)), color=COLORS[1], linestyle="--", label="Mean")
    axis.locator_params("x", nbins=3, steps=[1, 2, 5, 10])  # 2.5 would add a digit
    # To get two ticks the locator may take a step that gives five, which do not fit.
    left, right = axis.get_xlim()
    ticks = [tick for tick in axis.get_xticks() if left <= tick <= right]
    axis.set_xticks(ticks[:: 2 if len(ticks) > 3 else 1])
    axis.set_yticks([])
    axis.spines["left"].set_visible(False)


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
