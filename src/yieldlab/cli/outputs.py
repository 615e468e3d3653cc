"""What the commands that hold a fit write besides their result, and where they must not write it."""

import os
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from yieldlab.cli.estimation import model_names
from yieldlab.cli.terminal import note
from yieldlab.support.errors import InputError, unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from yieldlab.api import Fit

_PICTURES = (".pdf", ".png", ".svg")
# The endings of formats that no text can pass for, and of those that CSV cannot.
_NOT_TEXT = (
    *(".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".docx", ".doc", ".odt", ".jpg", ".jpeg", *_PICTURES),
    *(".parquet", ".feather", ".arrow", ".dta", ".sav", ".mat", ".rda", ".rds", ".rdata", ".npy", ".npz", ".h5"),
    *(".zip", ".gz", ".xz", ".bz2", ".zst"),
)
_MISLEADING = {
    ".csv": (*_NOT_TEXT, ".tsv", ".json", ".tex", ".html", ".xml", ".pkl"),
    ".json": (*_NOT_TEXT, ".csv", ".tsv", ".tex", ".html", ".xml"),
    ".tex": (*_NOT_TEXT, ".csv", ".tsv", ".json", ".html", ".xml"),
}


def warn(fit: "Fit", already_said: Collection[str]) -> None:
    for warning in fit.warnings:
        if warning not in already_said:
            note(f"Warning ({fit.model.name}): {warning}")


def protect(outputs: Iterable[Path | None], *options: object) -> None:
    """Refuse, before any work is done, to write over an input or another output, or where no file can be.

    The inputs are all the files that the groups of `options` name.
    """
    from yieldlab.models.registry import is_model_file

    inputs = [path.expanduser() for group in options for path in _named_files(group)]
    taken = set()
    for path in filter(None, outputs):
        # In any letter case, which is all one to the file systems of Windows and macOS.
        if (place := os.path.realpath(path).casefold()) in taken:
            raise InputError(f"Two outputs would go to {path}. Give each a file of its own.")
        taken.add(place)
        if os.path.isdir(path):
            raise InputError(f"{path} is a folder. Give the name of a file to write.")
        if blocking := [parent for parent in path.parents if os.path.isfile(parent)]:
            raise InputError(f"{blocking[0]} is a file, so {path} cannot be written. Choose another folder.")
        if not os.path.exists(path):
            continue
        if any(os.path.exists(file) and path.samefile(file) for file in inputs):
            raise InputError(f"{path} is an input of this command, and would be lost. Write to another file.")
        if is_model_file(path):
            raise InputError(f"{path} is a model or a config, and would be lost. Write to another file.")


def _named_files(group: object) -> list[Path]:
    values = [one for value in vars(group).values() for one in (value if isinstance(value, list) else [value])]
    models = [Path(name) for name in model_names(getattr(group, "model", [])) if Path(name).suffix]
    views = [Path(name) for name in (getattr(group, "long_run", None) or "").rsplit(",", 1) if Path(name).is_file()]
    return [*(value for value in values if isinstance(value, Path)), *models, *views]


def one_for_each(path: Path, names: Sequence[str]) -> list[Path]:
    """fit.json for one model; fit-cir.json, fit-vasicek.json for several, and fit-cir-2.json for a second `cir`."""
    if len(names) == 1 or os.path.isdir(path):
        return [path]
    paths = []
    counts = Counter[str]()
    for name in names:
        counts[name.casefold()] += 1
        number = counts[name.casefold()]
        paths.append(path.with_stem(f"{path.stem}-{name}" if number == 1 else f"{path.stem}-{name}-{number}"))
    return paths


def check_ending(flag: str, path: Path | None, ending: str) -> None:
    """Refuse a name that promises another format than the one, with this usual `ending`, that `flag` writes."""
    if path and path.suffix.lower() in _MISLEADING[ending]:
        stem = path.stem.removesuffix(ending)
        opens = ", which a spreadsheet opens too" if ending == ".csv" else ""
        raise InputError(
            f"{flag} writes a {ending} file{opens}, and the name {path} promises another format. "
            f"Name it {path.with_name(stem + ending)}."
        )


def check_plot(path: Path | None, kind: str | None) -> None:
    if path and path.suffix.lower() not in _PICTURES:
        raise InputError(f"Cannot tell the format of {path}. End its name with {', '.join(_PICTURES)}.")
    if kind:
        from yieldlab.display.fit_plots import PLOTS

        if kind not in PLOTS:
            raise unknown("plot", kind, PLOTS)
        if not path:
            raise InputError("--plot-kind needs a file to draw in. Add --plot FILE.")


def write_figure(figure: "Figure", path: Path) -> None:
    from yieldlab.display.style import save

    save(figure, path)
    note(f"Wrote {path}")
