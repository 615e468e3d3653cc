"""What the commands that hold a fit write besides their result: its warnings, and a figure."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

from yieldlab.cli.terminal import note
from yieldlab.errors import InputError, unknown

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from yieldlab.estimators.result import Fit

_PICTURES = (".pdf", ".png", ".svg")


def warn(fit: "Fit", already_said: Collection[str]) -> None:
    for warning in fit.warnings:
        if warning not in already_said:
            note(f"Warning ({fit.model.name}): {warning}")


def check_plot(path: Path | None, kind: str | None) -> None:
    if path and path.suffix.lower() not in _PICTURES:
        raise InputError(f"Cannot tell the format of {path}. End its name with {', '.join(_PICTURES)}.")
    if kind:
        from yieldlab.reporting.fit_plots import PLOTS

        if kind not in PLOTS:
            raise unknown("plot", kind, PLOTS)
        if not path:
            raise InputError("--plot-kind needs a file to draw in. Add --plot FILE.")


def write_figure(figure: "Figure", path: Path) -> None:
    from yieldlab.reporting.style import save

    save(figure, path)
    note(f"Wrote {path}")
