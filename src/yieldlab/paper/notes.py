"""What must be said under an exhibit: its data, its fits' warnings, and how many replications went wrong."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from yieldlab.display.pivot import Label
from yieldlab.paper.results import Results
from yieldlab.support.cells import Cell

QUICK_NOTE = "Quick run with few replications: not for citation."
# Of the wordings that one kind of warning has under one table, this many are given in full.
_MOST_WORDINGS = 2
# Most fits of real yields carry some of these. Under a table each gets one clause, so that rarer warnings stand out.
_ROUTINE = {
    "autocorrelated_residuals": (
        "Residuals are autocorrelated{}, so standard errors are too small, tests reject too often and estimates may be "
        "far off; AR(1) noise allows for this"
    ),
    "nearly_integrated": "A factor is nearly integrated{}, so its mean and speed are poorly determined",
    "at_bound": "A parameter is at a bound{}, and is held fixed in errors and tests",
}
_TROUBLES = {
    "failed": "had an estimate that failed, which is left out",
    "not_converged": "had a fit that did not converge, which is kept",
    "untested": "had an undefined test, which is left out",
}


def listed(names: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def source_notes(results: Results, sources: Iterable[str]) -> list[str]:
    """What must be said of the samples and experiments behind an exhibit. Nothing is said twice."""
    known = {name: results.sources[name] for name in sources if name in results.sources}
    notes: list[str] = []
    for name, about in known.items():
        if name.startswith("samples/"):
            notes += _sample_notes(results, name.removeprefix("samples/"), about)
    notes += _replication_notes([about for about in known.values() if "replications" in about])
    if results.quick:
        notes.append(QUICK_NOTE)
    return list(dict.fromkeys(filter(None, notes)))


def _sample_notes(results: Results, sample: str, about: Mapping[str, Any]) -> list[str]:
    """The data that a sample lacks, or else its source, its warnings and the fits that did not converge."""
    if "needs_data" in about:
        return [f"{results.label('panel', sample)} needs data: {about['needs_data']}"]
    unconverged = [f"{fit} did not converge." for fit in about.get("not_converged", ())]
    return [about.get("note", ""), *about.get("warnings", ()), *unconverged]


def _replication_notes(runs: Sequence[Mapping[str, Any]]) -> list[str]:
    """How many replications the experiments had, and how many went wrong. One sound draw needs no note."""
    sizes = sorted({run["replications"] for run in runs})
    troubles = []
    for key, trouble in _TROUBLES.items():
        if count := sum(run[key] for run in runs):
            troubles.append(f"{count} {trouble}")
    if sizes in ([], [1]) and not troubles:
        return []
    each = f" in each of {len(runs)} experiments" if len(runs) > 1 else ""
    return [f"{' or '.join(map(str, sizes))} replications{each}; {'; '.join(troubles) or 'none failed'}."]


def fit_warnings(results: Results, cells: Sequence[Cell], labels: Mapping[str, str] | None = None) -> list[str]:
    """The warnings of the fits behind these cells: a paragraph for each kind, and then one for all routine kinds."""
    fits = list(dict.fromkeys(fit_of(cell) for cell in cells if cell.model and cell.source.startswith("samples/")))

    def label(part: str, value: str) -> str:
        return (labels or {}).get(value) or results.label(part, value)

    named: dict[str, list[Sequence[str]]] = {}
    routine: dict[str, list[FitKey]] = {code: [] for code in _ROUTINE}
    for fit in fits:
        for code, text in results.sources[fit.source].get("fit_warnings", {}).get(fit.label, ()):
            if code in routine:
                routine[code].append(fit)
            else:
                named.setdefault(name_among(label, fit, fits), []).append((code, text))
    # A cell without an estimator is no fit of its own.
    fits = [fit for fit in fits if fit.estimator]
    brief = [_ROUTINE[code].format(which_fits(label, warned, fits)) + "." for code, warned in routine.items() if warned]
    return [*grouped(named), *filter(None, [" ".join(brief)])]


def refusals(results: Results, sources: Iterable[str], cells: Sequence[Cell] | None = None) -> list[str]:
    """Why fits or analyses of these sources were refused. Given `cells`, only those that left one of them."""
    found: dict[str, list[str]] = {}
    for source in sources:
        labels = [fit_of(cell).label for cell in cells or () if cell.source == source]
        for what, message in results.sources.get(source, {}).get("refused", {}).items():
            if cells is None or "/" not in what or what.rpartition(" of ")[2] in labels or what in labels:
                found.setdefault(message, []).append(f"{what} ({results.label('panel', source.partition('/')[2])})")
    return [f"Refused: {listed(names)}. {message}" for message, names in found.items()]


class FitKey(NamedTuple):
    source: str
    model: str
    estimator: str

    @property
    def label(self) -> str:
        return f"{self.model}/{self.estimator}"


def fit_of(cell: Cell) -> FitKey:
    return FitKey(cell.source, cell.model, cell.estimator)


def name_among(label: Label, fit: FitKey, among: Sequence[FitKey]) -> str:
    """Only by what tells it from the other fits of its table."""
    parts = []
    if len({one.model for one in among}) > 1:
        parts.append(label("model", fit.model))
    if len({one.estimator for one in among if one.estimator and one.model == fit.model}) > 1:
        parts.append(label("estimator", fit.estimator))
    if len({one.source for one in among}) > 1:
        parts.append(label("panel", fit.source.partition("/")[2]))
    first, *rest = parts or [label("model", fit.model)]
    return f"{first} ({'; '.join(rest)})" if rest else first


def which_fits(label: Label, warned: Sequence[FitKey], among: Sequence[FitKey]) -> str:
    """These fits among a table's, in few words and in brackets."""
    if len(among) == 1:
        return ""
    others = [fit for fit in among if fit not in warned]
    if not others:
        return " [every fit]"
    for part in ("estimator", "model"):
        values = dict.fromkeys(getattr(fit, part) for fit in warned)
        if not any(getattr(fit, part) in values for fit in others):
            return f" [{listed([label(part, value) for value in values])}]"
    if len(others) < len(among) / 2:
        return f" [every fit but {listed([name_among(label, fit, among) for fit in others])}]"
    return f" [{listed([name_among(label, fit, among) for fit in dict.fromkeys(warned)])}]"


def grouped(warnings: Mapping[str, Iterable[Sequence[str]]]) -> list[str]:
    """From each fit's pairs of code and text. There is one paragraph for each code."""
    kinds: dict[str, dict[str, list[str]]] = {}
    for fit, pairs in warnings.items():
        for code, text in dict.fromkeys(map(tuple, pairs)):
            # The text is withheld where it might quote restricted yields.
            wording = text or f"A warning{f' ({code})' if code else ''} on restricted data; see the saved fit."
            kinds.setdefault(code or wording, {}).setdefault(wording, []).append(fit)
    return [_paragraph(wordings) for wordings in kinds.values()]


def _paragraph(wordings: dict[str, list[str]]) -> str:
    """One kind of warning, with the fits that have each wording. Of many wordings, only the first is given."""
    (first, its_fits), *others = wordings.items()
    if len(wordings) <= _MOST_WORDINGS:
        return " ".join(f"{listed(fits)}: {text}" for text, fits in wordings.items())
    rest = dict.fromkeys(fit for _, fits in others for fit in fits)
    return f"{listed(its_fits)}: {first} Likewise {listed(list(rest))}."
