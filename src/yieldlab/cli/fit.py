"""yieldlab fit"""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

import yieldlab
from yieldlab.cli.estimation import Estimation, model_names
from yieldlab.cli.outputs import check_ending, check_plot, one_for_each, protect, warn, write_figure
from yieldlab.cli.source import Json, Source, text
from yieldlab.cli.terminal import note, show, show_json
from yieldlab.support.files import write_text

if TYPE_CHECKING:
    from yieldlab.api import Fit
    from yieldlab.estimators.inference.tests import Test
    from yieldlab.uses.resampling.bias import BiasCorrection


def fit(
    estimation: Estimation,
    source: Source,
    bootstrap: Annotated[
        int | None, Option(metavar="N", min=19, help="Add p-values from N simulated samples, such as 199.")
    ] = None,
    bias_corrected: Annotated[
        int | None,
        Option(metavar="N", min=39, help="Add bias-corrected estimates and intervals, from N simulated samples."),
    ] = None,
    breaks: Annotated[
        str | None, text("DATES", "Test that the parameters do not change at these dates, such as 1979-10,1982-10.")
    ] = None,
    seed: Annotated[int, Option(metavar="N", min=0, help="The seed of the simulated samples.")] = 1,
    as_json: Json = False,
    save: Annotated[
        Path | None, text("FILE", "Save the fit with its data as JSON, for the other commands and load_fit.")
    ] = None,
    latex: Annotated[Path | None, text("FILE", "Write the estimates as a LaTeX table.")] = None,
    plot: Annotated[Path | None, text("FILE", "Write a figure: .pdf, .png or .svg.")] = None,
    plot_kind: Annotated[
        str | None, text("KIND", "What to draw: factors (the default), curves, residuals, loadings or yields.")
    ] = None,
) -> None:
    """Estimate and test a model, or several side by side.

    For example: yieldlab fit yields.csv --model auto --save fit.json
    """
    from yieldlab.models.registry import get_model
    from yieldlab.support import limits, parallel

    saved = one_for_each(save, [get_model(name).name for name in model_names(estimation.model)]) if save else []
    protect([*saved, latex, plot], source, estimation)
    check_ending("--save", save, ".json")
    check_ending("--latex", latex, ".tex")
    check_plot(plot, plot_kind)
    limits.check("bootstrap samples", max(bootstrap or 0, bias_corrected or 0))
    fits = estimation.fits(source)
    with parallel.using(estimation.jobs):
        tests = [_further_tests(one, breaks, bootstrap, seed) for one in fits]
        corrections = [_correction(one, bias_corrected, seed) for one in fits]
    if as_json:
        documents = list(map(_document, fits, tests, corrections))
        show_json(documents if len(fits) > 1 else documents[0])
    else:
        _show_text(fits, tests, corrections)
    if save:
        _save(fits, saved)
    if latex:
        write_text(latex, yieldlab.compare(*fits).to_latex())
        note(f"Wrote {latex}")
    if plot:
        from yieldlab.display import fit_plots

        write_figure(fit_plots.plot(fits, plot_kind), plot)


def _correction(fit: "Fit", replications: int | None, seed: int) -> "BiasCorrection | None":
    return None if replications is None else fit.bias_corrected(replications, seed=seed)


def _show_text(fits: list["Fit"], tests: list[dict[str, "Test"]], corrections: list["BiasCorrection | None"]) -> None:
    """Print one summary or a comparison, and then whatever else was asked of each fit."""
    alone = len(fits) == 1
    show(fits[0] if alone else yieldlab.compare(*fits))
    for one, own in zip(fits, tests, strict=True):
        for test in own.values():
            show(f"\n{test}" if alone else f"\n{one.model.name}: {test}")
    for correction in filter(None, corrections):
        show(f"\n{correction}")


def _save(fits: list["Fit"], paths: list[Path]) -> None:
    for one, path in zip(fits, paths, strict=True):
        one.save(path)
        note(f"Wrote {path}")


def _further_tests(fit: "Fit", breaks: str | None, bootstrap: int | None, seed: int) -> dict[str, "Test"]:
    tests = {} if bootstrap is None else {"lm_bootstrap": fit.lm_test(bootstrap, seed=seed)}
    return tests if breaks is None else tests | {"stability": fit.stability_test(breaks, bootstrap, seed=seed)}


def _document(fit: "Fit", tests: dict[str, "Test"], correction: "BiasCorrection | None") -> dict[str, Any]:
    from yieldlab.estimators.storage import results
    from yieldlab.support.documents import plain

    warn(fit, fit.panel.warnings)
    document = results(fit)
    document["tests"] |= {name: plain(asdict(test)) for name, test in tests.items()}
    if correction:
        document["bias_corrected"] = plain(correction.to_dict())
    return document
