"""Running a sample's analyses so that a refused fit costs only its own cells."""

import math
from dataclasses import dataclass, field

from yieldlab.estimators.result import Result
from yieldlab.studies.analyses import Analysis, Mistake, Workbench
from yieldlab.studies.fitting import FitSpec
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError
from yieldlab.support.replicates import FAILURES

REFUSED = "refused"


class _FitRefused(InputError):
    def __init__(self, spec: FitSpec, reason: str) -> None:
        super().__init__(reason)
        self.spec = spec


def placeholder(table: str, panel: str, model: str = "", estimator: str = "") -> Cell:
    """Keeps a refused fit's place in its table."""
    return Cell(table, panel, model, estimator, REFUSED, "estimate", math.nan, note=REFUSED)


def placeholders(analysis: Analysis) -> list[Cell]:
    """For an analysis that cannot start."""
    labels = [spec.labels for spec in getattr(analysis, "fits", [])] or [("", "")]
    return [placeholder(analysis.table, analysis.panel, *one) for one in labels]


def _reason(error: Exception) -> str:
    return str(error) if isinstance(error, InputError) else f"The computation failed ({type(error).__name__}: {error})."


@dataclass
class ForgivingWorkbench(Workbench):
    refused: dict[str, str] = field(default_factory=dict)  # what was refused, and why

    def fit(self, spec: FitSpec) -> Result:
        if spec.name not in self.refused or self._specs[spec.name] != spec:
            try:
                return super().fit(spec)
            except FAILURES as error:
                if self._specs[spec.name] != spec:
                    raise Mistake(error) from None
                self.refused[spec.name] = _reason(error)
        raise _FitRefused(spec, self.refused[spec.name])

    def cells_of(self, analysis: Analysis) -> list[Cell]:
        try:
            return self._cells(analysis, getattr(analysis, "fits", []))
        except Mistake as error:
            raise InputError(str(error)) from None

    def _cells(self, analysis: Analysis, fits: list[FitSpec]) -> list[Cell]:
        """The fits on either side of a refused one are run apart, so that none is compared with a wrong neighbour."""
        try:
            return list((analysis.model_copy(update={"fits": fits}) if fits else analysis).run(self))
        except FAILURES as error:
            culprit = error.spec if isinstance(error, _FitRefused) else None
            if len(fits) > 1 and analysis.takes_fits_apart:
                at = fits.index(culprit) if culprit in fits else -1
                groups = [fits[:at], [fits[at]], fits[at + 1 :]] if at >= 0 else [[spec] for spec in fits]
                return [cell for group in groups if group for cell in self._cells(analysis, group)]
            spec = culprit or next(iter(fits), None)
            if culprit is None:
                self.refused[f"{analysis.kind} of {spec.name}" if spec else analysis.kind] = _reason(error)
            return [placeholder(analysis.table, analysis.panel, *(spec.labels if spec else ()))]
