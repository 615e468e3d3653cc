"""A figure that is a function of the user's own."""

import sys
from dataclasses import replace
from typing import TYPE_CHECKING

from yieldlab.paper.figures import FigureSpec
from yieldlab.paper.results import Results
from yieldlab.studies.scripts import Script, ScriptSample
from yieldlab.support.cells import KEY
from yieldlab.support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class ScriptFigure(Script, FigureSpec):
    sample: str = ""  # without one, the function has only the cells and its inputs
    fits: list[str] = []  # all of the sample's, unless given

    def files(self) -> list[str]:
        return self.inputs

    def draw(self, results: Results) -> "Figure":
        import matplotlib as mpl
        from matplotlib.figure import Figure

        # Our own figures take a dollar sign for text. A script expects matplotlib's mathematics.
        with mpl.rc_context({"text.parse_math": True}), self.calling(self._sample(results)) as figure:
            if not isinstance(figure, Figure):
                raise InputError(f"The function must return a matplotlib Figure, and not {type(figure).__name__}.")
            figure.draw_without_rendering()  # so that a mistake in a label is reported as the script's
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            pyplot.close(figure)
        return figure

    def _sample(self, results: Results) -> ScriptSample:
        import pandas as pd

        stored = results.sample(self.sample) if self.sample else None
        fits = stored.fits if stored else {}
        if self.fits:
            chosen = [id(results.fit(self.sample, name)) for name in self.fits]
            fits = {name: fit for name, fit in fits.items() if id(fit) in chosen}
        project = results.project
        sample = self.sample_for(stored.panel if stored else None, fits, project.find, project.config.seed)
        rows = [(*cell.key, cell.value, cell.mc_se) for cell in results.cells]
        return replace(sample, cells=pd.DataFrame(rows, columns=[*KEY, "value", "mc_se"]))
