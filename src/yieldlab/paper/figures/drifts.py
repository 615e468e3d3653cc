"""Physical drifts at the true parameters and at the mean estimates."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from yieldlab.display.style import COLORS, DASHES, GREY, legend, panels
from yieldlab.estimators.curve.inversion import independent
from yieldlab.models.registry import get_model
from yieldlab.paper.figures import FigureSpec
from yieldlab.paper.results import Results
from yieldlab.studies.experiments.what_if import Ranges, outside
from yieldlab.studies.experiments.yields import Yields
from yieldlab.studies.montecarlo import statistics
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Drifts(FigureSpec):
    """A panel for each factor of each experiment, two true standard deviations either side of its mean."""

    experiments: list[str]
    titles: list[str] = []  # of the panels
    estimators: dict[str, str] = {}  # those to show, with their labels in the legend; all, unless given
    # For some parameters, the lowest and highest estimate (null for none). Other fits are counted in the panel.
    within: Ranges = {}

    def draw(self, results: Results) -> "Figure":
        shown = [panel for name in self.experiments for panel in self._panels(results, name)]
        figure, axes = panels(len(shown), 2, height=2.4)
        for number, (axis, (variable, grid, lines, left_out)) in enumerate(zip(axes, shown, strict=True)):
            axis.axhline(0.0, color=GREY, linewidth=0.5)
            for i, (label, drift) in enumerate(lines.items()):
                axis.plot(100 * grid, 100 * drift, DASHES[i % len(DASHES)], color=COLORS[(i - 1) % 7], label=label)
            if left_out:
                note = f"{left_out} fit{'s' if left_out > 1 else ''} left out"
                axis.text(0.98, 0.98, note, ha="right", va="top", color=GREY, transform=axis.transAxes)
            axis.set_xlabel(f"{variable}, per cent")
            axis.set_title(self.titles[number] if number < len(self.titles) else "", loc="left")
        for axis in axes[::2]:
            axis.set_ylabel("Drift, per cent a year")
        legend(figure, axes[0])
        return figure

    def _panels(self, results: Results, name: str) -> Iterator[tuple[str, Array, dict[str, Array], int]]:
        draws = results.draws(name)
        experiment = results.study.experiments[name]
        if not isinstance(experiment, Yields):
            raise InputError(f"A drifts figure needs simulated yields, which {name} lacks. Choose another experiment.")
        world = experiment.world(results.sample(experiment.sample).fits if experiment.sample else {})
        truth = world.model.vector(world.truth)
        curves = {"True": independent(world.model, "A drifts figure").coefficients(truth)}
        left_out = 0
        for spec in experiment.specs:
            estimator = spec.labels[1]
            model = independent(get_model(spec.model), "A drifts figure")
            if model.factors == world.model.factors and (estimator in self.estimators or not self.estimators):
                estimates = {p: draws[f"{spec.name}:{p}"] for p in model.names}
                for parameter in self.within.keys() - estimates.keys():
                    raise unknown(f"parameter of {model.name}", parameter, estimates)
                aside = outside(self.within, estimates, len(draws))
                left_out += int(aside.sum())
                means = {p: float(statistics.mean(values[~aside])) for p, values in estimates.items()} | spec.fixed
                label = self.estimators.get(estimator, results.label("estimator", estimator))
                curves[label] = model.coefficients(model.vector(means))
        space = world.model.transition(truth, 1.0)
        alone = world.model.factors == 1
        spread = 2 * np.sqrt(space.cov.diagonal())
        # One factor is drawn as the short rate, so that curves with different intercepts line up.
        grid = np.linspace(np.maximum(space.mean - spread, world.model.floor), space.mean + spread, 200)
        grid += alone * curves["True"].shift
        drifts = {label: c.drift(grid - alone * c.shift) for label, c in curves.items()}
        for k in range(world.model.factors):
            variable = "Short rate" if alone else f"Factor {k + 1}"
            yield variable, grid[:, k], {label: drift[:, k] for label, drift in drifts.items()}, left_out
