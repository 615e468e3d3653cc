"""Figures of one short rate, and of how estimators of it behave."""

from typing import TYPE_CHECKING

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.display.style import DASHES, GREY, legend, panels
from yieldlab.estimators.rate.snp_search import Densities
from yieldlab.models.rate.snp import SNP
from yieldlab.paper.figures import FigureSpec
from yieldlab.paper.results import Results
from yieldlab.studies.analyses.short_rate import orders_of
from yieldlab.studies.experiments.short_rate import ShortRate
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.replicates import generator

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def _design(results: Results, name: str) -> ShortRate:
    known = {key: one for key, one in results.study.experiments.items() if isinstance(one, ShortRate)}
    if name not in known:
        raise unknown("short_rate experiment", name, known)
    return known[name]


def _redrawn(results: Results, name: str, panel: str, replication: int) -> YieldPanel:
    """One replication's sample, drawn again from its seed."""
    design = _design(results, name)
    project = results.project
    windows = [window for window in design.windows() if panel in ("", window.panel)]
    if not windows:
        raise unknown(f"panel of {name}", panel, dict.fromkeys(window.panel for window in design.windows()))
    rng = generator(project.config.seed, project.stream(results.name, name), replication)
    return next(design.observe(windows[:1], rng))


class RatePaths(FigureSpec):
    """The first few samples of an experiment, and the long-run mean."""

    experiment: str
    panel: str = ""  # the first, unless given
    paths: int = 1

    def draw(self, results: Results) -> "Figure":
        figure, (axis,) = panels(height=2.4)
        for replication in range(self.paths):
            sample = _redrawn(results, self.experiment, self.panel, replication)
            axis.plot(np.arange(len(sample.dates)) * sample.step, 100 * sample.yields[:, 0], linewidth=0.8)
        design = _design(results, self.experiment)
        alpha, beta, _, _ = design.coefficients(design.truth)
        axis.axhline(-100 * alpha / beta, color="black", linestyle=":")
        axis.set(xlabel="Years", ylabel="Per cent")
        return figure


class DensityFigure(FigureSpec):
    """A rate, with its one-step-ahead mean and standard deviation under an SNP density."""

    density: str
    sample: str = ""
    experiment: str = ""  # its first sample, in place of `sample`

    def draw(self, results: Results) -> "Figure":
        if bool(self.sample) == bool(self.experiment):
            raise InputError(f"Give figure {self.id} either a sample or an experiment.")
        panel = results.sample(self.sample).panel if self.sample else _redrawn(results, self.experiment, "", 0)
        orders = orders_of(self.density)
        densities = Densities(panel, SNP(*orders).memory)
        model, climb, _ = densities.fit(orders)
        mean, sd = model.moments(climb.point, densities.y, densities.first)
        when = densities.dates if self.sample else (densities.first + np.arange(len(mean))) * panel.step
        series = {
            "Rate": densities.centre + densities.spread * densities.y[densities.first :],
            "Conditional mean": densities.centre + densities.spread * mean,
            "Conditional standard deviation": densities.spread * sd,
        }
        figure, axes = panels(3, height=1.35, sharex=True)
        for axis, (title, values) in zip(axes, series.items(), strict=True):
            axis.plot(when, 100 * values, linewidth=0.7)
            axis.set_title(title, loc="left")
            axis.set_ylabel("Per cent")
        axes[-1].set_xlabel("" if self.sample else "Years")
        return figure


class Profiles(FigureSpec):
    """Statistics of each estimator across a table's panels: one plot for each parameter and statistic."""

    table: str
    along: dict[str, float]  # each panel's place on the horizontal axis
    axis: str
    parameters: list[str]
    statistics: list[str]
    estimators: list[str]
    log: bool = False

    def draw(self, results: Results) -> "Figure":
        plots = [(name, statistic) for name in self.parameters for statistic in self.statistics]
        figure, axes = panels(len(plots), 3 if len(plots) % 3 == 0 else 2, height=1.9)
        for axis, (name, statistic) in zip(axes, plots, strict=True):
            cells = results.select(table=self.table, parameter=name, statistic=statistic, panel=list(self.along))
            for number, estimator in enumerate(self.estimators):
                points = sorted((self.along[cell.panel], cell.value) for cell in cells if cell.estimator == estimator)
                look = {"marker": "o^+xsv"[number % 6], "linestyle": DASHES[number % 4], "fillstyle": "none"}
                axis.plot(*np.reshape(points, (-1, 2)).T, label=results.label("estimator", estimator), **look)
            if statistic.startswith("bias"):
                axis.axhline(0, color=GREY, linewidth=0.6, zorder=0)
            if statistic in ("mean", "median"):
                truth = {cell.value for cell in results.select(parameter=name, statistic="true")}
                if len(truth) == 1:
                    axis.axhline(truth.pop(), color=GREY, linewidth=1.2, zorder=0, label="True value")
            if self.log:
                axis.set_xscale("log")
                axis.set_xticks(list(self.along.values()), [f"{x:g}" for x in self.along.values()])
                axis.minorticks_off()
            axis.set_title(f"{results.label('parameter', name)}: {results.label('statistic', statistic)}", loc="left")
            axis.set_xlabel(self.axis, labelpad=1)
        legend(figure, axes[0])
        return figure
