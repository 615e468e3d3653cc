"""The command that each use of a fit has: forecast, premia, backtest and the like."""

import re
import warnings
from collections.abc import Callable
from dataclasses import asdict, dataclass, fields, replace
from inspect import Parameter, Signature
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from yieldlab.cli.estimation import Estimation, model_names
from yieldlab.cli.outputs import check_ending, check_plot, protect, warn, write_figure
from yieldlab.cli.source import Json, Source, text
from yieldlab.cli.terminal import note, show, show_json
from yieldlab.support import parallel
from yieldlab.support.errors import InputError, YieldlabWarning
from yieldlab.support.files import write_text
from yieldlab.uses import USES

if TYPE_CHECKING:
    from yieldlab.api import Fit
    from yieldlab.uses.common.options import Declared
    from yieldlab.uses.common.outcome import Outcome
    from yieldlab.uses.common.use import Use

_TYPES = {"SPAN": str, "DATE": str, "LIST": str, "RATE": str, "FILE": Path, "FITS": list[str]}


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
    saved = is_saved(subject.files[0])
    newer = replace(subject, files=subject.files[1:])
    if fitting.model and saved:
        raise InputError(f"{subject.files[0]} is a saved fit, with a model of its own. Leave out --model.")
    if fitting.model:
        return fitting.fits(subject)[0]
    if not saved:
        raise InputError(
            "Give a saved fit first, or add --model NAME to estimate on these yields, such as --model auto."
        )
    series = dict.fromkeys(("surveys", "survey_series", "macro", "macro_series")) if newer.files else {}
    options = asdict(fitting) | series | ({} if newer.files else subject.keywords())
    if given := [name for name, value in options.items() if value and name != "jobs"]:
        hint = " To choose the maturities to report, use --at." if "maturities" in given else ""
        flag = given[0].replace("_", "-")
        raise InputError(f"--{flag} is for estimating on a file of yields. Leave it out with a saved fit.{hint}")
    fit = load_fit(subject.files[0])
    if newer.files:
        fit = fit.apply(newer.read(), **fitting.series())
        note(fit.panel.describe())
    return fit


def is_saved(path: Path) -> bool:
    """Whether the file is a saved fit, and not yields."""
    try:
        with path.open("rb") as file:
            # Some editors sort the keys, which puts this one last.
            return file.read(100).lstrip().startswith(b"{") and bool(re.search(rb'"yieldlab"\s*:', path.read_bytes()))
    except OSError as error:
        raise InputError(f"Could not read {path}: {error.strerror}.") from None


def _outcome(subject: Subject, fitting: Fitting, use: "Use") -> "Outcome":
    """Of the use on a fit, or on the yields alone if it can do without one and none is given."""
    if not use.needs_fit and not fitting.model and not is_saved(subject.files[0]):
        if given := [name for name, value in asdict(fitting).items() if value and name != "jobs"]:
            raise InputError(f"--{given[0].replace('_', '-')} is for estimating a model. Add --model, or leave it out.")
        panel = subject.read()
        note(panel.describe())
        return use.run_on_data(panel)
    fit = _fit(subject, fitting)
    described = fitting.model or len(subject.files) > 1
    warn(fit, fit.panel.warnings if described else ())
    return use.run(fit)


def _run(subject: Subject, fitting: Fitting, output: Output, use: "Use") -> None:
    check_ending("--csv", output.csv, ".csv")
    check_plot(output.plot, None)
    with warnings.catch_warnings(), parallel.using(fitting.jobs):
        warnings.simplefilter("ignore", YieldlabWarning)  # each is shown once, as text
        outcome = _outcome(subject, fitting, use)
    if output.as_json:
        show_json(outcome.to_dict())
    else:
        show(outcome)
    if output.csv:
        write_text(output.csv, outcome.table.to_csv(lineterminator="\n"))
        note(f"Wrote {output.csv}")
    if output.plot:
        write_figure(outcome.plot(), output.plot)


def command_of(name: str) -> Callable[..., None]:
    """The command for a use: its own options, and then those that choose the fit and the output."""
    use = USES[name]
    own = [one for one in use.options() if not one.option.figure_only]
    groups = {"output": Output, "fitting": Fitting, "subject": Subject}
    taken = {f"--{field.name.replace('_', '-')}" for group in groups.values() for field in fields(group)}

    def command(output: Output, fitting: Fitting, subject: Subject, **given: Any) -> None:
        options = {one.name: _value(one, given[f"use_{one.name}"]) for one in own}
        files = [value for value in options.values() if isinstance(value, Path)]
        files += [Path(fit) for one in own if one.option.form == "FITS" for fit in options[one.name] or ()]
        protect([output.csv, output.plot], subject, fitting, SimpleNamespace(files=files))
        _run(subject, fitting, output, use.of(**options))

    parameters = [_parameter(one, name, taken) for one in own]
    parameters += [Parameter(key, Parameter.KEYWORD_ONLY, annotation=group) for key, group in groups.items()]
    command.__signature__ = Signature(parameters)  # type: ignore[attr-defined]
    command.__doc__ = use.summary()
    return command


def _parameter(declared: "Declared", use: str, taken: set[str]) -> Parameter:
    """One option of a use, as typer reads it. A flag that another option has gets the use's name in front."""
    name, own_type, default, option = declared
    flag = option.flag or f"--{name.replace('_', '-')}"
    if flag in taken:
        flag = f"--{use.replace('_', '-')}-{flag[2:]}"
    if own_type is bool and default:
        flag += f"/--no-{flag[2:]}"
    kind = _TYPES.get(option.form, own_type)
    if kind is str and default not in (None, ...):
        default = ",".join(map(str, default)) if isinstance(default, list | tuple) else str(default)
    described = Option(flag, metavar=option.form or None, help=option.help, show_default=default is not None)
    annotation = Annotated[kind | None if default is None else kind, described]  # type: ignore[valid-type]
    default = Parameter.empty if default is ... else default
    return Parameter(f"use_{name}", Parameter.KEYWORD_ONLY, default=default, annotation=annotation)


def _value(declared: "Declared", given: Any) -> Any:
    """The option as the use takes it, from the command line's text."""
    if given is None:
        return None
    if declared.option.form == "LIST":
        return [part.strip() for part in given.split(",") if part.strip()]
    if declared.option.form == "FITS":
        return model_names(given)
    if declared.option.form == "RATE":
        from yieldlab.models.shadow.bounds import level_of

        return level_of(given, f"--{declared.name.replace('_', '-')}", "a rate such as 0.25%")
    return given
