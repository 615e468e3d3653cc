"""yieldlab fit"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from yieldlab.cli.estimation import Estimation
from yieldlab.cli.source import Json, Source, text
from yieldlab.cli.terminal import note, show, show_json
from yieldlab.errors import InputError, unknown
from yieldlab.files import write_text

if TYPE_CHECKING:
    from yieldlab.estimators.result import Fit

_PICTURES = (".pdf", ".png", ".svg")


def fit(
    estimation: Estimation,
    source: Source,
    as_json: Json = False,
    save: Annotated[Path | None, text("FILE", "Write the fit and its data as JSON, for load_fit.")] = None,
    latex: Annotated[Path | None, text("FILE", "Write the estimates as a LaTeX table.")] = None,
    plot: Annotated[Path | None, text("FILE", "Write a figure: .pdf, .png or .svg.")] = None,
    plot_kind: Annotated[str | None, text("KIND", "factors (default), curves, residuals, loadings, yields.")] = None,
) -> None:
    """Estimate and test a model, or several side by side."""
    from yieldlab.estimators.storage import results

    source.protect(save, latex, plot)
    _check_plot(plot, plot_kind)
    fits = estimation.fits(source)
    if as_json:
        documents = [results(one) for one in fits]
        for one in fits:
            for warning in one.warnings:
                if warning not in one.panel.warnings:
                    note(f"Warning ({one.model.name}): {warning}")
        show_json(documents if len(fits) > 1 else documents[0])
    elif len(fits) == 1:
        show(fits[0])
    else:
        from yieldlab.reporting.comparison import compare

        show(compare(*fits))
    if save:
        for one in fits:
            path = save if len(fits) == 1 else save.with_stem(f"{save.stem}-{one.model.name}")
            one.save(path)
            note(f"Wrote {path}")
    if latex:
        from yieldlab.reporting.comparison import compare

        write_text(latex, compare(*fits).to_latex())
        note(f"Wrote {latex}")
    if plot:
        _plot(fits, plot, plot_kind)


def _check_plot(path: Path | None, kind: str | None) -> None:
    if path and path.suffix.lower() not in _PICTURES:
        raise InputError(f"Cannot tell the format of {path}. End its name with {', '.join(_PICTURES)}.")
    if kind:
        from yieldlab.reporting.fit_plots import PLOTS

        if kind not in PLOTS:
            raise unknown("plot", kind, PLOTS)
        if not path:
            raise InputError("--plot-kind needs a file to draw in. Add --plot FILE.")


def _plot(fits: list["Fit"], path: Path, kind: str | None) -> None:
    from yieldlab.reporting.fit_plots import plot
    from yieldlab.reporting.style import save

    save(plot(fits, kind), path)
    note(f"Wrote {path}")
