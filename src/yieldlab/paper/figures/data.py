"""Figures of a sample and its fits."""

from typing import TYPE_CHECKING, Literal

from yieldlab.display import fit_plots
from yieldlab.display.style import GREY, legend, panels
from yieldlab.paper.figures import FigureSpec
from yieldlab.paper.results import Results

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class YieldsFigure(FigureSpec):
    sample: str
    samples: list[str] = []  # subperiods to mark

    def draw(self, results: Results) -> "Figure":
        figure, (axis,) = panels(height=2.7)
        fit_plots.draw_yields(axis, results.sample(self.sample).panel)
        for name in self.samples:
            first, last = results.sample(name).panel.dates[[0, -1]]
            axis.axvspan(first, last, facecolor=GREY, edgecolor="white", alpha=0.14, zorder=0)
            where = axis.get_xaxis_transform()
            axis.text(first + (last - first) / 2, 1.02, results.label("panel", name), ha="center", transform=where)
        legend(figure, axis)
        return figure


class FitsFigure(FigureSpec):
    sample: str
    show: Literal["factors", "curves", "residuals", "loadings"]
    fits: list[str] = []  # all of the sample's, unless given

    def draw(self, results: Results) -> "Figure":
        names = self.fits or list(results.sample(self.sample).fits)
        titles = [results.label("model", name.partition("/")[0]) for name in names]
        titles = titles if len(set(titles)) == len(titles) else names
        fits = {title: results.fit(self.sample, name) for title, name in zip(titles, names, strict=True)}
        return fit_plots.PLOTS[self.show](fits)
