"""The options that say what to estimate, and how."""

import json
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from yieldlab.cli.source import Source, text
from yieldlab.support.errors import InputError

if TYPE_CHECKING:
    from yieldlab.api import Fit
    from yieldlab.data.surveys import Surveys
    from yieldlab.models.base import Model


@dataclass
class Estimation:
    model: Annotated[
        list[str],
        text(
            "NAME",
            "The model, such as vasicek, cir2 or a YAML file. Use auto for term premia. Repeat it to compare models.",
        ),
    ]
    estimator: Annotated[
        str | None, text("NAME", "How to estimate. `yieldlab models` lists the estimators and defaults.")
    ] = None
    fix: Annotated[list[str] | None, text("NAME=VALUE", "Hold a parameter fixed. May be repeated.")] = None
    start_value: Annotated[
        list[str] | None, text("NAME=VALUE", "Start the optimisation at these values, and skip the global search.")
    ] = None
    start_from: Annotated[
        Path | None, text("FILE", "Start at the estimates of a saved fit, and skip the global search.")
    ] = None
    noise: Annotated[
        str | None,
        text(
            "KIND",
            "The yields' errors have a variance for each maturity (maturity, the default) or share one (common).",
        ),
    ] = None
    noise_process: Annotated[
        str | None, text("KIND", "The yields' errors are independent over time (white, the default) or persist (ar1).")
    ] = None
    # A Path, so that a file named here is protected like any other input.
    bound: Annotated[
        Path | None,
        text(
            "BOUND",
            "A shadow-rate model's lower bound: a rate such as 0.25%, estimated, lowest, or a file of dates and rates.",
        ),
    ] = None
    surveys: Annotated[list[Path] | None, text("FILE", "Add survey forecasts of a short yield. May be repeated.")] = (
        None
    )
    survey_series: Annotated[
        str | None, text("LIST", "Use only these questions of the surveys, such as TBILL6,BILL10.")
    ] = None
    survey_process: Annotated[
        str | None, text("KIND", "The surveys' errors are independent over time (white, the default) or persist (ar1).")
    ] = None
    macro: Annotated[
        list[Path] | None, text("FILE", "Add macro series, which help to forecast yields. May be repeated.")
    ] = None
    macro_series: Annotated[
        str | None, text("LIST", "Use only these macro series, such as UNRATE,growth(CPIAUCSL).")
    ] = None
    macro_lag: Annotated[
        str | None, text("SPAN", "How long it takes until a macro value is published, such as 1m.")
    ] = None
    sharpe: Annotated[
        float | None, text("RATIO", "Put a prior on the largest Sharpe ratio of bonds. We recommend 0.5.")
    ] = None
    long_run: Annotated[
        str | None,
        text(
            "VIEW,SD",
            "Your view of the short rate 5 to 10 years ahead, and its s.d., such as 2.5%,1%. VIEW may be a file.",
        ),
    ] = None
    initial: Annotated[
        str | None,
        text("KIND", "How the first date's factors enter: stationary (the default), conditional or parameter."),
    ] = None
    errors: Annotated[
        str | None,
        text(
            "KIND",
            "The kind of standard errors: robust (the default), adjusted, conditional, information or outer_product.",
        ),
    ] = None
    degenerate: Annotated[
        str | None, text("CHOICE", "What to do with a maximum that only fits noise: set_aside (the default) or keep.")
    ] = None
    option: Annotated[
        list[str] | None, text("NAME=VALUE", "Set any other option of the estimator. May be repeated.")
    ] = None
    jobs: Annotated[int | None, text("N", "The number of cores to use, or -1 for all. It changes no result.")] = None

    def fits(self, source: Source) -> list["Fit"]:
        """One for each model. Names and options are checked before the first is estimated."""
        from yieldlab.api import estimate
        from yieldlab.estimators.registry import check_options
        from yieldlab.models.registry import get_model

        models = [get_model(name) for name in model_names(self.model)]
        fixed = numbers(self.fix, "--fix")
        start = self._start()
        each = list(zip(models, self._options_of_each(models), strict=True))
        for model, options in each:
            check_options(self.estimator or model.default_estimator, options, model)
        panel = source.sample(any_width=all(model.chooses_its_data for model in models))
        return [estimate(panel, model, self.estimator, start, fixed, self.jobs, **options) for model, options in each]

    def _start(self) -> dict[str, float] | None:
        """The estimates of a saved fit, overruled by the values that are given one by one."""
        from yieldlab.support.documents import read_document

        start = numbers(self.start_value, "--start-value")
        if self.start_from:
            saved = read_document(self.start_from, "fit").get("params")
            if not isinstance(saved, dict):
                raise InputError(f"{self.start_from} is damaged: it has no `params` by name. Save the fit again.")
            start = saved | start
        return start or None

    def _options_of_each(self, models: list["Model"]) -> list[dict[str, Any]]:
        """The options that the models share, and the bound for those that have one."""
        shared = self._shared_options()
        if self.bound is None:
            return [shared] * len(models)
        bounded = shared | {"bound": stated_bound(self.bound)}
        if not any("bound" in model.options for model in models):
            raise InputError("--bound is for a model with a lower bound. Use shadow2 or shadow3, or leave it out.")
        return [bounded if "bound" in model.options else shared for model in models]

    def _shared_options(self) -> dict[str, Any]:
        """Those of --option, and those that have flags of their own."""
        options = {name: _literal(value) for name, value in _pairs(self.option or [], "--option").items()}
        for name in (
            "noise",
            "noise_process",
            "survey_process",
            "macro_lag",
            "sharpe",
            "initial",
            "errors",
            "degenerate",
        ):
            if (value := getattr(self, name)) not in (None, ""):
                options[name] = value
        if self.long_run:
            options["long_run"] = stated_view(self.long_run)
        return options | self.series()

    def series(self) -> dict[str, Any]:
        """The surveys and macro series that are given, by their options. `apply` takes these too."""
        return {option: given for option, given in (("surveys", self.forecasts()), ("macro", self._macro())) if given}

    def _macro(self) -> Any:
        if self.macro_series and not self.macro:
            raise InputError("--macro-series chooses among the series of --macro FILE. Add that.")
        if not self.macro:
            return None
        from yieldlab.data.reader.macro import read_macro

        return read_macro(self.macro, series=self.macro_series)

    def forecasts(self) -> "Surveys | None":
        from yieldlab.data.reader.surveys import read_surveys

        if self.survey_series and not self.surveys:
            raise InputError("--survey-series chooses among the forecasts of --surveys FILE. Add that.")
        return read_surveys(self.surveys, series=self.survey_series) if self.surveys else None


def stated_view(given: str) -> Any:
    """The option `long_run`, from a view or a file of them, and perhaps a standard deviation after a comma."""
    from yieldlab.measurement.series.long_run import LongRunSeries

    described = given if Path(given).is_file() or "," not in given else given.rsplit(",", 1)
    return LongRunSeries.read(described, lambda name: Path(name).expanduser())


def stated_bound(given: Path) -> Any:
    """A file's series, or else the text as a rule or a rate."""
    from yieldlab.models.shadow.bounds import RULES, parse_bound, read_bound

    named = str(given) not in RULES and (given.expanduser().is_file() or given.suffix[1:].isalpha())
    return read_bound(given.expanduser()) if named else parse_bound(str(given))


def model_names(given: list[str]) -> list[str]:
    """Names may also have commas between them. A model's file is taken whole."""
    parts = (part for one in given for part in ([one] if Path(one).suffix else one.split(",")))
    return list(dict.fromkeys(part.strip() for part in parts))


def _pairs(given: list[str], flag: str) -> dict[str, str]:
    pairs = {}
    for item in given:
        name, _, value = (part.strip() for part in item.partition("="))
        if not name or not value:
            raise InputError(f"{flag} takes NAME=VALUE, not {item!r}.")
        if name in pairs:
            raise InputError(f"{flag} gives {name} twice. Give it once.")
        pairs[name] = value
    return pairs


def numbers(given: list[str] | None, flag: str) -> dict[str, float]:
    """From NAME=VALUE, repeated or with commas between."""
    values = {}
    for name, value in _pairs([part for item in given or [] for part in item.split(",")], flag).items():
        try:
            values[name] = float(value)
        except ValueError:
            raise InputError(f"{flag} {name} needs a number, such as 0.05, not {value!r}.") from None
    return values


def _literal(value: str) -> Any:
    """A number, true, false or a list where the text is one in JSON; else the text."""
    with suppress(ValueError):
        return json.loads(value.lower() if value in ("True", "False") else value)
    return value
