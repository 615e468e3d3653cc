"""The commands for what a fit is used for: forecast, premia, backtest and the like."""

import re
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from yieldlab.cli.estimation import Estimation, model_names
from yieldlab.cli.outputs import check_ending, check_plot, protect, warn, write_figure
from yieldlab.cli.source import Json, Source, text
from yieldlab.cli.terminal import note, show, show_json
from yieldlab.support import parallel
from yieldlab.support.errors import InputError, YieldlabWarning
from yieldlab.support.files import write_text

if TYPE_CHECKING:
    from yieldlab.api import Fit
    from yieldlab.paper.outcome_plots import Outcome

Horizon = Annotated[str, Option(metavar="SPAN", help="Such as 6m or 2y, or a number of sampling intervals.")]
At = Annotated[str | None, text("LIST", "The maturities to report, such as 2y,10y,5y5y; by default those fitted.")]
Refit = Annotated[str, Option(metavar="SPAN", help="How often to estimate again.")]
Level = Annotated[float, Option(metavar="P", help="The probability inside an interval.")]


@dataclass(kw_only=True)
class Subject(Source):
    files: Annotated[
        list[Path],
        Argument(metavar="FILE", help="A fit from `fit --save`, alone or before newer yields; or yields with --model."),
    ]


@dataclass
class Fitting(Estimation):
    model: Annotated[list[str], text("NAME", "Estimate this model first, as `fit` does.")] = ()  # type: ignore[assignment]


@dataclass
class Output:
    as_json: Json = False
    csv: Annotated[Path | None, text("FILE", "Write the whole table, with rates in decimals.")] = None
    plot: Annotated[Path | None, text("FILE", "Write a figure: .pdf, .png or .svg.")] = None


def _fit(subject: Subject, fitting: Fitting) -> "Fit":
    from yieldlab.api import load_fit

    if len(model_names(fitting.model)) > 1:
        raise InputError("This command takes one model. Run it once for each.")
    saved, newer = _is_saved(subject.files[0]), replace(subject, files=subject.files[1:])
    if fitting.model and saved:
        raise InputError(f"{subject.files[0]} is a saved fit, with a model of its own. Leave out --model.")
    if fitting.model:
        return fitting.fits(subject)[0]
    if not saved:
        raise InputError("Give a saved fit first, or add --model NAME to estimate on these yields.")
    surveys = {"surveys": None, "survey_series": None} if newer.files else {}
    options = asdict(fitting) | surveys | ({} if newer.files else subject.keywords())
    if given := [name for name, value in options.items() if value and name != "jobs"]:
        hint = " To choose the maturities to report, use --at." if "maturities" in given else ""
        flag = given[0].replace("_", "-")
        raise InputError(f"--{flag} is for estimating on a file of yields. Leave it out with a saved fit.{hint}")
    fit = load_fit(subject.files[0])
    if newer.files:
        fit = fit.apply(newer.read(), surveys=fitting.forecasts())
        note(fit.panel.describe())
    return fit


def _is_saved(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            # Some editors sort the keys, which puts this one last.
            return file.read(100).lstrip().startswith(b"{") and bool(re.search(rb'"yieldlab"\s*:', path.read_bytes()))
    except OSError as error:
        raise InputError(f"Could not read {path}: {error.strerror}.") from None


def _run(subject: Subject, fitting: Fitting, output: Output, use: Callable[["Fit"], "Outcome"]) -> None:
    protect([output.csv, output.plot], subject, fitting)
    check_ending("--csv", output.csv, ".csv")
    check_plot(output.plot, None)
    with warnings.catch_warnings(), parallel.using(fitting.jobs):
        warnings.simplefilter("ignore", YieldlabWarning)  # each is shown once, as text
        fit = _fit(subject, fitting)
        described = fitting.model or len(subject.files) > 1
        warn(fit, fit.panel.warnings if described else ())
        outcome = use(fit)
    if output.as_json:
        show_json(outcome.to_dict())
    else:
        show(outcome)
    if output.csv:
        write_text(output.csv, outcome.table.to_csv(lineterminator="\n"))
        note(f"Wrote {output.csv}")
    if output.plot:
        write_figure(outcome.plot(), output.plot)


def forecast(
    *, horizon: Horizon = "1y", at: At = None, level: Level = 0.9, output: Output, fitting: Fitting, subject: Subject
) -> None:
    """Forecast yields, with intervals."""
    _run(subject, fitting, output, lambda fit: fit.forecast(horizon, at, level=level))


def scenarios(
    *,
    horizon: Horizon = "1y",
    at: At = None,
    paths: Annotated[int, Option(metavar="N", help="How many to draw.")] = 1000,
    seed: Annotated[int, Option(metavar="N", help="The same seed gives the same paths.")] = 0,
    measure: Annotated[str, Option(metavar="KIND", help="physical, or risk_neutral for pricing.")] = "physical",
    output: Output,
    fitting: Fitting,
    subject: Subject,
) -> None:
    """Draw random paths of the yield curve."""
    _run(subject, fitting, output, lambda fit: fit.scenarios(horizon, at, paths=paths, seed=seed, measure=measure))


def premia(
    *,
    at: At = None,
    level: Level = 0.9,
    bias_corrected: Annotated[bool, Option("--bias-corrected", help="Remove the bias of mean reversion.")] = False,
    real_time: Annotated[bool, Option("--real-time", help="Use only the data up to each date.")] = False,
    first_origin: Annotated[str | None, text("DATE", "Of real-time premia; by default after ten years.")] = None,
    refit: Refit = "1y",
    output: Output,
    fitting: Fitting,
    subject: Subject,
) -> None:
    """Split yields into expected short rates and term premia."""

    def use(fit: "Fit") -> "Outcome":
        return fit.term_premia(
            at, level=level, bias_corrected=bias_corrected, real_time=real_time, start=first_origin, refit=refit
        )

    _run(subject, fitting, output, use)


def backtest(
    *,
    horizons: Annotated[str | None, text("LIST", "1m,6m,1y by default.")] = None,
    first_origin: Annotated[str | None, text("DATE", "Of the forecasts; by default the middle of the sample.")] = None,
    refit: Refit = "1y",
    at: At = None,
    search: Annotated[bool, Option("--search", help="Search globally in every window, not only the first.")] = False,
    output: Output,
    fitting: Fitting,
    subject: Subject,
) -> None:
    """Compare forecasts out of sample with a random walk."""
    _run(
        subject,
        fitting,
        output,
        lambda fit: fit.backtest(horizons, start=first_origin, refit=refit, search=search, maturities=at),
    )


def rolling(
    *,
    window: Annotated[str, Option(metavar="SPAN", help="The length of each window.")] = "10y",
    every: Refit = "1y",
    level: Level = 0.9,
    output: Output,
    fitting: Fitting,
    subject: Subject,
) -> None:
    """Estimate on a window that moves through the sample."""
    _run(subject, fitting, output, lambda fit: fit.rolling_estimates(window, every, level=level))


def smooth(*, level: Level = 0.9, output: Output, fitting: Fitting, subject: Subject) -> None:
    """Estimate the factors from the whole sample."""
    _run(subject, fitting, output, lambda fit: fit.smoothed_states(level=level))


def diagnose(
    *,
    lags: Annotated[int, Option(metavar="N", help="Of the autocorrelation tests.")] = 12,
    output: Output,
    fitting: Fitting,
    subject: Subject,
) -> None:
    """Test a fit's residuals and one-step forecast errors."""
    _run(subject, fitting, output, lambda fit: fit.residual_diagnostics(lags=lags))
