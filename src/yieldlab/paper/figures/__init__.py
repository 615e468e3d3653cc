"""The kinds of figure that a study can ask for."""

from abc import abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from yieldlab.paper.results import NeedsData, Results
from yieldlab.studies.kinds import by_kind
from yieldlab.support.spec import Spec

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each use of a fit is a kind too.
KINDS = {
    "yields": "data.YieldsFigure",
    "fits": "data.FitsFigure",
    "agreement": "agreement.Agreement",
    "bonds": "bonds.BondsFigure",
    "compared_premia": "premia.ComparedPremia",
    "drifts": "drifts.Drifts",
    "rate_paths": "short_rate.RatePaths",
    "snp": "short_rate.DensityFigure",
    "profiles": "short_rate.Profiles",
    "estimates": "sampling.EstimatesFigure",
    "test_statistic": "sampling.TestStatistic",
    "script": "script.ScriptFigure",
}


class Refused(NeedsData):
    """A figure rests on a fit that was refused. The message says why."""


class FigureSpec(Spec):
    kind: str
    id: str
    caption: str
    latex_caption: str = ""  # takes the caption's place in LaTeX, and is not escaped

    def files(self) -> list[str]:
        """Input files of its own, looked for where data files are."""
        return []

    def code(self) -> list[Path]:
        """The user's own source files that it runs."""
        return []

    @abstractmethod
    def draw(self, results: Results) -> "Figure":
        """Called inside `style.styled`. Import matplotlib here, not at the top: validating a study must be quick."""

    def drawn(self, results: Results) -> "Figure":
        """As `draw`, but a figure that fails where one of its fits was refused does not stop the others."""
        try:
            return self.draw(results)
        except NeedsData:
            raise
        except Exception:
            about = [results.sources.get(name, {}) for name in self.sources() or results.sources]
            if reasons := [f"{what}: {why}" for one in about for what, why in one.get("refused", {}).items()]:
                raise Refused(" ".join(reasons)) from None
            raise

    def sources(self) -> list[str]:
        """The samples and experiments behind the figure, as cells name them."""
        found = []
        for kind in ("sample", "experiment"):
            names = [*getattr(self, f"{kind}s", ()), getattr(self, kind, "")]
            found += [f"{kind}s/{name}" for name in names if name]
        return found


AnyFigure = Annotated[FigureSpec, by_kind(__name__, KINDS, of_use="uses.figure_of")]
