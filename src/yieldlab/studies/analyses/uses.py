"""The analysis that a study has for each use of a fit."""

from collections.abc import Iterator
from functools import cache
from typing import Any, ClassVar

from pydantic import Field, SerializerFunctionWrapHandler, create_model, model_serializer

from yieldlab.api import Fit
from yieldlab.studies.analyses import Analysis, Workbench
from yieldlab.studies.fitting import FitSpec
from yieldlab.studies.use_options import fields_of, files_of, values_of
from yieldlab.support.cells import Cell
from yieldlab.uses.common.arguments import steps_of
from yieldlab.uses.common.options import Declared
from yieldlab.uses.common.outcome import Outcome
from yieldlab.uses.common.use import Use

# Stored results hold checksums of these keys, in this order. A key that came later counts only where it is given.
_RELEASED_KEYS = {
    "forecast": "kind table panel fits horizons maturities level",
    "premia": "maturities level bias_corrected real_time start refit kind table panel fits",
    "backtest": "kind table panel fits horizons start refit search maturities",
    "diagnostics": "kind table panel fits lags",
    "rolling": "kind table panel fits window every level",
    "shadow_rate": "kind table panel fits level sensitivity smoothed",
    "bound_probability": "kind table panel fits horizons level",
}


class UseAnalysis(Analysis):
    """Runs one use on each of the `fits`. A subclass has the use's options as further keys."""

    use: ClassVar[type[Use]]

    fits: list[FitSpec]

    def files(self) -> list[str]:
        return [*super().files(), *files_of(self, _options(self.use))]

    def run(self, bench: Workbench) -> Iterator[Cell]:
        options = values_of(self, _options(self.use), bench.locate, bench.fit)
        if not self.fits and not self.use.needs_fit:
            yield from self._cells(self.use(**options).run_on_data(bench.panel), ("", ""))
        for spec in self.fits:
            outcome = self._outcome(Fit.of(bench.fit(spec)), options)
            if self.use.kept is not None:
                bench.kept.setdefault(self.kind, {})[spec.name] = self._for_the_figure(outcome)
            yield from self._cells(outcome, spec.labels)

    def _cells(self, outcome: Outcome, labels: tuple[str, str]) -> Iterator[Cell]:
        for parameter, statistics, part in outcome.use.cells(outcome):
            at = (self.table, ", ".join(filter(None, (self.panel, part))), *labels, str(parameter))
            yield from (Cell(*at, str(statistic), float(value)) for statistic, value in statistics.items())

    def _outcome(self, fit: Fit, options: dict[str, Any]) -> Outcome:
        """With `horizons`, the use is run to the longest, and its table is cut down to them."""
        if not _has_horizon(self.use):
            return self.use(**options).run(fit)
        wanted = [steps_of(horizon, fit.panel) for horizon in dict(self)["horizons"]]
        outcome = self.use.of(**options, horizon=max(wanted)).run(fit)
        flat = outcome.table.reset_index()
        if "steps" in flat:
            outcome.table = outcome.table[flat.steps.isin(wanted).to_numpy()]
        return outcome

    def _for_the_figure(self, outcome: Outcome) -> dict[str, Any]:
        return outcome.to_dict() | {
            "title": outcome.title,
            "index": [name or "index" for name in outcome.table.index.names],
            "details": {name: outcome.details[name] for name in self.use.kept or ()},
            "options": self.model_dump(mode="json", include={one.name for one in _options(self.use)}),
        }

    @model_serializer(mode="wrap")
    def _as_released(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        keys = serialize(self)
        released = _RELEASED_KEYS.get(self.kind, "").split() or list(keys)
        later = [key for key in keys if key not in released and key in self.model_fields_set]
        return {key: keys[key] for key in (*released, *later) if key in keys}


@cache
def analysis_of(use: type[Use]) -> type[UseAnalysis]:
    """The class that describes this use's analysis."""
    fields = fields_of(_options(use))
    if _has_horizon(use):
        usual = use.tabulated_horizons or [one.default for one in use.options() if one.name == "horizon"]
        fields["horizons"] = (list[str], Field(list(map(str, usual)), min_length=1))
    if not use.needs_fit:
        fields["fits"] = (list[FitSpec], [])
    analysis = create_model(f"{use.__name__}Analysis", __base__=UseAnalysis, **fields)
    analysis.use = use
    return analysis


def _options(use: type[Use]) -> list[Declared]:
    return [one for one in use.options() if one.name != "horizon" and not one.option.figure_only]


def _has_horizon(use: type[Use]) -> bool:
    return any(one.name == "horizon" for one in use.options())
