"""Monte Carlo experiments: what one replication does, and the cells that many of them make."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import PositiveFloat, PositiveInt, SerializeAsAny, model_validator

from yieldlab.estimators.result import Result
from yieldlab.measurement.registry import supplements_among
from yieldlab.studies.kinds import by_kind
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.montecarlo.replications import Replicate
from yieldlab.support import limits
from yieldlab.support.cells import Cell
from yieldlab.support.errors import InputError
from yieldlab.support.spec import Spec

KINDS = {
    "fitted_rate": "fitted_rate.FittedRate",
    "bootstrap_size": "small_samples.BootstrapSize",
    "bias_correction": "small_samples.BiasCorrectionExperiment",
    "warnings": "reliability.Warned",
    "premium_bands": "reliability.PremiumBands",
    "filter_errors": "filter_errors.FilterErrors",
    "price_effects": "price_effects.PriceEffects",
    "short_rate": "short_rate.ShortRate",
    "yields": "yields.Yields",
    "risk_premia": "risk_premia.RiskPremia",
    "autoregression": "autoregression.Autoregression",
    "what_if": "what_if.WhatIf",
    "disturbed": "disturbed.Disturbed",
}


class Experiment(Spec):
    """`fits` are those of `sample`, by name, for an experiment at estimated parameters; otherwise empty."""

    kind: str
    table: str
    panel: str = ""  # the experiment's name, unless given
    replications: Annotated[PositiveInt, limits.at_most("replications")] = 500
    seconds: PositiveFloat = 0.01  # roughly, for one replication; it sizes the jobs and changes no result
    sample: str = ""
    same_draws_as: str = ""  # another experiment, whose random numbers this one repeats

    # Keys that change no replication, so that editing them reruns none.
    presentation: ClassVar[frozenset[str]] = frozenset({"table", "panel", "replications", "seconds"})

    @model_validator(mode="after")
    def _without_series(self) -> Self:
        if asked := _series_among(self.model_dump()):
            raise InputError(
                f"An experiment's fits cannot take {asked[0]}, since simulated yields have no real dates for them. "
                "Leave out that option here; a sample's fits can take it."
            )
        return self

    def design(self) -> dict[str, Any]:
        return self.model_dump(mode="json", exclude=set(self.presentation), exclude_defaults=True)

    @abstractmethod
    def replicator(self, fits: Mapping[str, Result]) -> Replicate: ...

    @abstractmethod
    def cells(self, draws: Draws, fits: Mapping[str, Result]) -> Iterable[Cell]: ...


def _series_among(part: Any) -> list[str]:
    """The series besides yields, such as surveys, that any `options` in this part of a description name."""
    if isinstance(part, dict):
        options = part.get("options")
        own = [kind.option for kind, _ in supplements_among(options)] if isinstance(options, dict) else []
        return own + _series_among(list(part.values()))
    return [name for one in part for name in _series_among(one)] if isinstance(part, list) else []


AnyExperiment = Annotated[SerializeAsAny[Experiment], by_kind(__name__, KINDS, default="yields")]
