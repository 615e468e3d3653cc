"""What a chapter says once about its data and about its fits' warnings, in words for a reader."""

from collections.abc import Iterable, Sequence

from yieldlab.paper.notes import FitKey, fit_of, grouped, listed, name_among, which_fits
from yieldlab.paper.results import Results
from yieldlab.support.cells import Cell

# By a warning's code, what it means for the results. A fit's own text says what to do about it, which a reader cannot.
# The braces take the fits that carry it. A code that is not here keeps its own text.
MEANINGS = {
    "at_bound": (
        "A parameter is estimated at the edge of its range{}, such as a noise of zero. It has no standard error, and "
        "is held fixed in tests."
    ),
    "autocorrelated_residuals": (
        "The pricing errors persist from one date to the next{}, although the model takes them as independent. "
        "Standard errors are then too small, tests reject too often, and estimates may be far off."
    ),
    "nearly_integrated": (
        "A factor reverts so slowly that fewer than two half-lives fit in the sample{}. Its mean and its speed are "
        "poorly determined."
    ),
    "near_zero": (
        "A square-root factor is often at or near zero{}. The quasi-likelihood can then be far from the exact one."
    ),
    "noise_contradicted": (
        "A yield's pricing errors are much larger than its estimated noise{}. The model cannot follow that yield, so "
        "the estimates and their errors are unreliable."
    ),
    "noise_as_factor": (
        "The noise is so persistent that it stands in for a missing factor{}. The model then fits the changes of "
        "yields, and not their levels."
    ),
    "short_sample": (
        "The sample is short beside the persistence of rates{}. Mean reversion is then overstated, and the level to "
        "which rates are expected to return depends on the years chosen."
    ),
    "pricing_error": "The pricing formula is an approximation, which misses a long yield by over 5 basis points{}.",
    "not_converged": "The optimisation stopped before it converged{}, so the estimates may not be the best ones.",
    "not_identified": "The data cannot tell some parameters apart{}, so these have no standard errors.",
    "few_maturities": "There are no more yields than factors{}, so the data can hardly contradict the model.",
    "degenerate": "A factor only absorbs the noise of one yield{}, so the curve is unreliable at other maturities.",
    "degenerate_set_aside": (
        "The likelihood has a higher maximum at which a factor only absorbs the noise of one yield{}. It is not taken "
        "as the estimate."
    ),
    "negative_yields": "Some yields are negative, which the model cannot produce{}.",
    "rough_euler_step": "A factor reverts too fast for the filter's one step between dates to be accurate{}.",
    "coarse_grid": "The likelihood is computed on a grid that is too coarse to be accurate{}.",
    "short_simulation": "EMM's simulation is short{}, and the standard errors and the test leave out its noise.",
    "rival_minimum": "EMM has a distant minimum that fits almost as well{}, so the standard errors are too small.",
    "understated_errors": (
        "EMM's scores vary more under the fitted model than in the data{}. The standard errors may be too small, and "
        "the test may reject too often."
    ),
}


def data_notes(results: Results, sources: Iterable[str]) -> list[str]:
    """Each note and warning on the data behind these sources, with its samples if it is not true of them all."""
    samples = [name for name in dict.fromkeys(sources) if "note" in results.sources.get(name, {})]
    carriers: dict[str, list[str]] = {}
    for source in samples:
        for note in shared_notes(results, source):
            carriers.setdefault(note, []).append(results.label("panel", source.partition("/")[2]))
    notes = []
    for note, labels in carriers.items():
        is_clear = len(labels) == len(samples) or all(label in note for label in labels)
        notes.append(note if is_clear else f"{note.rstrip('.')} [{'; '.join(labels)}].")
    return notes


def shared_notes(results: Results, source: str) -> list[str]:
    """The note and the warnings of a sample's data. A note that tells of dates left out stays under each exhibit."""
    about = results.sources[source]
    sample = results.study.samples.get(source.removeprefix("samples/"))
    note = "" if sample and sample.exclude else about.get("note", "")
    return list(filter(None, [note, *about.get("warnings", ())]))


def fit_cautions(results: Results, cells: Sequence[Cell]) -> list[str]:
    """A paragraph for each kind of warning that the fits behind these cells carry."""
    fits = list(dict.fromkeys(fit_of(cell) for cell in cells if cell.model and cell.source.startswith("samples/")))
    # A cell without an estimator is no fit of its own, and neither is one of a fit's other maxima.
    recorded = {source: about.get("fit_warnings", {}) for source, about in results.sources.items()}
    estimators = {label.rpartition("/")[2] for own in recorded.values() for label in own}
    fits = [fit for fit in fits if fit.estimator in estimators or not _is_a_rank(fit.estimator)]
    known: dict[str, list[FitKey]] = {}
    others: dict[str, list[Sequence[str]]] = {}
    for fit in fits:
        for code, text in recorded[fit.source].get(fit.label, ()):
            if code in MEANINGS:
                known.setdefault(code, []).append(fit)
            else:
                others.setdefault(name_among(results.label, fit, fits), []).append((code, text))
    meanings = [MEANINGS[code].format(_carriers(results, warned, fits)) for code, warned in known.items()]
    return [*meanings, *grouped(others)]


def _is_a_rank(estimator: str) -> bool:
    return estimator in ("", "degenerate") or estimator.isdigit()


def _carriers(results: Results, warned: Sequence[FitKey], fits: Sequence[FitKey]) -> str:
    """The fits that carry a warning. Where naming each would take too long, their models are named."""
    named = which_fits(results.label, warned, fits)
    if len(named) <= 160:
        return named
    models = listed(list(dict.fromkeys(results.label("model", fit.model) for fit in warned)))
    return f" [{len(set(warned))} of the {len(fits)} fits: {models}]"
