"""What can be computed from one sample of real data."""

from abc import abstractmethod
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, ClassVar

from pydantic import SerializeAsAny

from yieldlab.data.panel import YieldPanel
from yieldlab.estimators.result import Result
from yieldlab.studies.fitting import FitSpec
from yieldlab.studies.kinds import by_kind
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError
from yieldlab.support.spec import Spec

# Each use of a fit is a kind too.
KINDS = {
    "fit": "fits.Fits",
    "bootstrap_lm": "small_samples.BootstrapLM",
    "bias_correction": "small_samples.BiasCorrectionAnalysis",
    "stability": "stability.Stability",
    "factor_correlations": "correlations.FactorCorrelations",
    "maxima": "maxima.Maxima",
    "nested": "nested.Nested",
    "pricing": "pricing.Pricing",
    "short_rate": "short_rate.RateFits",
    "snp": "short_rate.DensitySearch",
    "summary": "summary.SummaryStatistics",
    "published_premia": "published.PublishedPremia",
    "script": "script.ScriptAnalysis",
}


class Mistake(Exception):
    """A mistake in the description or in a script, which no data would mend. It must not pass for a refusal."""


@dataclass
class Workbench:
    """What the analyses of one sample share. Its fits and whatever is `kept` are stored, for figures to use."""

    panel: YieldPanel
    whole: YieldPanel  # the data set, before the sample's selection
    seed: int
    locate: Callable[[str], Path]  # finds one of an analysis's `files`
    fits: dict[str, Result] = field(default_factory=dict)
    kept: dict[str, Any] = field(default_factory=dict)  # JSON types or arrays
    _specs: dict[str, FitSpec] = field(default_factory=dict)

    def fit(self, spec: FitSpec) -> Result:
        """Estimated once, however many analyses ask."""
        if self._specs.setdefault(spec.name, spec) != spec:
            raise InputError(f"Two different fits are called {spec.name}. Give one a model_label or estimator_label.")
        if spec.name not in self.fits:
            self.fits[spec.name] = spec.with_series(self.locate).run(self.panel)
        return self.fits[spec.name]


class Analysis(Spec):
    # Whether it can go on with its other fits when one is refused.
    takes_fits_apart: ClassVar[bool] = True

    kind: str
    table: str
    panel: str = ""  # the sample's name, unless given

    def files(self) -> list[str]:
        """Further input files, looked for where data files are."""
        return list(dict.fromkeys(name for spec in getattr(self, "fits", []) for name in spec.files()))

    def code(self) -> list[Path]:
        """The user's own source files that it runs."""
        return []

    @abstractmethod
    def run(self, bench: Workbench) -> Iterable[Cell]: ...


AnyAnalysis = Annotated[SerializeAsAny[Analysis], by_kind(__name__, KINDS, of_use="uses.analysis_of")]
