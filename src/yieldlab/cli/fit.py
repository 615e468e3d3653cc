"""yieldlab fit"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import yieldlab
from yieldlab.cli.estimation import Estimation
from yieldlab.cli.source import Json, Source, text
from yieldlab.cli.terminal import note, show, show_json
from yieldlab.errors import InputError, unknown
from yieldlab.files import write_text

if TYPE_CHECKING:
    from yieldlab.estimators.result import Fit
    from yieldlab.inference.tests import Test
    from yieldlab.montecarlo.bias import BiasCorrection

_PICTURES = (".pdf", ".png", ".svg")


def fit(
    estimation: Estimation,
    source: Source,
    bootstrap: Annotated[
        int | None, Option(metavar="N", min=19, help="Add an LM p-value from N simulated samples, such as 199.")
    ] = None,
    bias_corrected: Annotated[
        int | None, Option(metavar="N", min=39, help="Add bias-corrected estimates and intervals, likewise.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="Of those samples.")] = 1,
    as_json: Json = False,
    save: Annotated[Path | None, text("FILE", "Write the fit and its data as JSON, for load_fit.")] = None,
    latex: Annotated[Path | None, text("FILE", "Write the estimates as a LaTeX table.")] = None,
    plot: Annotated[Path | None, text("FILE", "Write a figure: .pdf, .png or .svg.")] = None,
    plot_kind: Annotated[str | None, text("KIND", "factors (default), curves, residuals, loadings, yields.")] = None,
) -> None:
    """Estimate and test a model, or several side by side."""
    source.protect(save, latex, plot)
    check_plot(plot, plot_kind)
    fits = estimation.fits(source)
    tests = [None if bootstrap is None else one.lm_test(bootstrap, seed=seed) for one in fits]
    corrections = [None if bias_corrected is None else one.bias_corrected(bias_corrected, seed=seed) for one in fits]
    if as_json:
        documents = list(map(_document, fits, tests, corrections))
        show_json(documents if len(fits) > 1 else documents[0])
    else:
        show(fits[0] if len(fits) == 1 else yieldlab.compare(*fits))
        for one, test in zip(fits, tests, strict=True):
            if test:
                show(f"\n{test}" if len(fits) == 1 else f"\n{one.model.name}: {test}")
        for correction in filter(None, corrections):
            show(f"\n{correction}")
    if save:
        for one in fits:
            path = save if len(fits) == 1 else save.with_stem(f"{save.stem}-{one.model.name}")
            one.save(path)
            note(f"Wrote {path}")
    if latex:
        write_text(latex, yieldlab.compare(*fits).to_latex())
        note(f"Wrote {latex}")
    if plot:
        _plot(fits, plot, plot_kind)


def _document(fit: "Fit", test: "Test | None", correction: "BiasCorrection | None") -> dict[str, Any]:
    from yieldlab.estimators.storage import plain, results

    for warning in fit.warnings:
        if warning not in fit.panel.warnings:
            note(f"Warning ({fit.model.name}): {warning}")
    document = results(fit)
    if test:
        document["tests"]["lm_bootstrap"] = plain(asdict(test))
    if correction:
        document["bias_corrected"] = plain(correction.to_dict())
    return document


def check_plot(path: Path | None, kind: str | None) -> None:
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
