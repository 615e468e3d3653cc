"""The parts of the reference that the code already knows."""

import inspect
import re
from dataclasses import fields
from pathlib import Path
from typing import Any

import typer
from manual_tables.markdown import names, table

import yieldlab
from yieldlab.cli import add_commands, command_names
from yieldlab.cli.estimation import Estimation
from yieldlab.cli.source import Reading
from yieldlab.estimators.registry import ESTIMATORS, options_of
from yieldlab.models.registry import MODELS, get_model
from yieldlab.studies.project import Config

# The options that many commands share are shown once, under these headings.
SHARED = {"Reading yields": Reading, "Estimating a model": Estimation}


def _option_row(option: Any) -> list[str]:
    if option.param_type_name == "argument":
        return [f"`{option.metavar}`", option.help or ""]
    flag = ", ".join([*option.opts, *option.secondary_opts])
    usage = f"{flag} {option.metavar}" if option.metavar else flag
    return [f"`{usage}`", f"{option.help or ''}{_default(option)}"]


def _default(option: Any) -> str:
    """A sentence on the option's default, if the help shows one."""
    if isinstance(option.show_default, str):
        return f" The default is {option.show_default}."
    is_shown = option.show_default and not option.is_flag and isinstance(option.default, str | int | float)
    return f" The default is {option.default}." if is_shown else ""


def _options_table(options: list[Any]) -> str:
    return table(["Option", "Meaning"], map(_option_row, options))


def _command(name: str, command: Any) -> list[str]:
    """A command's heading, its description, its own options, and links to the shared ones."""
    own = list(command.params)
    links = []
    for heading, group in SHARED.items():
        shared = {field.name for field in fields(group)}
        if shared <= {option.name for option in own}:
            own = [option for option in own if option.name not in shared]
            links.append(f"[{heading.lower()}](#{heading.lower().replace(' ', '-')})")
    paragraphs = [f"## {name}", inspect.cleandoc(command.help)]
    if own:
        paragraphs.append(_options_table(own))
    if links:
        paragraphs.append(f"It also takes the options for {' and for '.join(links)}.")
    return paragraphs


def commands() -> str:
    app = typer.Typer(add_completion=False, rich_markup_mode=None)
    add_commands(app, command_names())
    found = typer.main.get_group(app).commands
    summaries = [[f"[`{name}`](#{name})", command.help.splitlines()[0]] for name, command in found.items()]
    paragraphs = [table(["Command", "Purpose"], summaries)]
    for heading, group in SHARED.items():
        shared = {field.name for field in fields(group)}
        paragraphs += [f"## {heading}", _options_table([one for one in found["fit"].params if one.name in shared])]
    for name, command in found.items():
        paragraphs += _command(name, command)
    return "\n\n".join(paragraphs)


def config() -> str:
    keys = Config.model_fields.items()
    rows = [[f"`{name}`", f"`{key.default}`" if key.default else "", key.description] for name, key in keys]
    return table(["Key", "Default", "Meaning"], rows)


def models() -> str:
    by_name = {name: get_model(name) for name in MODELS}
    rows = [[f"`{name}`", one.title, f"`{one.default_estimator}`", names(one.names)] for name, one in by_name.items()]
    return table(["Name", "Model", "Default estimator", "Parameters"], rows)


def estimator_options() -> str:
    """A row for each estimator. Those with the same options share one."""
    by_options: dict[str, list[str]] = {}
    for estimator in ESTIMATORS:
        by_options.setdefault(names(options_of(estimator)) or "None", []).append(estimator)
    return table(["Estimator", "Options"], [[names(sharing), options] for options, sharing in by_options.items()])


def codes_in_source() -> set[str]:
    """The code of every warning and note that the package can give."""
    source = "".join(path.read_text(encoding="utf-8") for path in Path(yieldlab.__file__).parent.rglob("*.py"))
    codes = re.findall(r'\b(?:Doubt|Local\w*|local)\(\s*"(\w+)"', source)
    codes += re.findall(r'\blocal\("\w+" if \w+ else "(\w+)"', source)
    codes += re.findall(r'\bcode(?:: str = |=)"(\w+)"', source)
    return set(codes)


def explained_codes() -> dict[str, str]:
    """For each code that a table of the page of warnings explains, the anchor of its section."""
    page = Path(__file__).resolve().parents[2] / "docs" / "reference" / "warnings.md"
    anchors = {}
    for section in page.read_text(encoding="utf-8").split("\n## ")[1:]:
        anchor = section.splitlines()[0].lower().replace(" ", "-")
        first_column = "".join(re.findall(r"(?m)^\| (`.*?) \|", section))
        anchors |= dict.fromkeys(re.findall(r"`(\w+)`", first_column), anchor)
    return anchors


def warning_codes() -> str:
    """Every code in the source, linked to its explanation."""
    anchors = explained_codes()
    if unexplained := codes_in_source() - set(anchors):
        raise SystemExit(f"docs/reference/warnings.md does not explain {names(sorted(unexplained))}.")
    return ",\n".join(f"[`{code}`](#{anchors[code]})" for code in sorted(codes_in_source())) + "."
