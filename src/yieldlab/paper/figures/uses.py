"""The figure that a study has for each use of a fit."""

from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar

import pandas as pd
from pydantic import create_model

from yieldlab.api import Fit
from yieldlab.estimators.result import Result
from yieldlab.paper.figures import FigureSpec
from yieldlab.paper.results import Results
from yieldlab.studies.fitting import FitSpec
from yieldlab.studies.use_options import fields_of, files_of, values_of
from yieldlab.support.errors import InputError
from yieldlab.uses.common.options import Declared
from yieldlab.uses.common.outcome import Outcome
from yieldlab.uses.common.use import Use

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class UseFigure(FigureSpec):
    """Draws one use of one of a sample's fits. A subclass has the use's options as further keys."""

    use: ClassVar[type[Use]]

    sample: str
    fit: str  # 'a0_3', or 'a0_3/kalman'

    def files(self) -> list[str]:
        return files_of(self, _options(self.use))

    def sources(self) -> list[str]:
        """Its one sample, whatever the use's options are called."""
        return [f"samples/{self.sample}"]

    def draw(self, results: Results) -> "Figure":
        def stored_fit(spec: FitSpec) -> Result:
            return results.fit(self.sample, spec.name)

        fit = results.fit(self.sample, self.fit)
        options = values_of(self, _options(self.use), results.project.find, stored_fit)
        if self.use.kept is None:
            return self.use(**options).run(Fit.of(fit)).plot()
        kept = self._kept(results, fit)
        outcome = Outcome(kept["title"], _table(kept), details=kept["details"])
        outcome.use = self.use(**kept["options"], **options)
        outcome.panel = fit.panel
        return outcome.plot()

    def _kept(self, results: Results, fit: Result) -> dict[str, Any]:
        """What the sample's analysis of this kind stored."""
        stored = results.sample(self.sample)
        for name, kept in stored.kept.get(self.kind, {}).items():
            if stored.fits[name] is fit:
                return dict(kept)
        raise InputError(f"The sample {self.sample} has no {self.kind} analysis of {self.fit} to draw. Add one.")


@cache
def figure_of(use: type[Use]) -> type[UseFigure]:
    """The class that describes this use's figure."""
    figure = create_model(f"{use.__name__}Figure", __base__=UseFigure, **fields_of(_options(use)))
    figure.use = use
    return figure


def _options(use: type[Use]) -> list[Declared]:
    """A figure that draws what an analysis kept takes the options of the computation from there."""
    return [one for one in use.options() if use.kept is None or one.option.figure_only]


def _table(kept: dict[str, Any]) -> pd.DataFrame:
    rows = pd.DataFrame(kept["rows"])
    if "date" in rows:
        rows["date"] = pd.to_datetime(rows["date"])
    return rows.set_index(kept["index"]).astype(float)
