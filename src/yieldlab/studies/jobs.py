"""The three steps from a study's description to its cells: estimate, simulate, collect."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from yieldlab.data.exclusion import note_on
from yieldlab.data.panel import YieldPanel
from yieldlab.estimators import storage
from yieldlab.estimators.result import Result
from yieldlab.models.registry import get_model
from yieldlab.studies.description import Copy, Study
from yieldlab.studies.montecarlo import replications
from yieldlab.studies.montecarlo.draws import Draws
from yieldlab.studies.montecarlo.replications import Row
from yieldlab.studies.project import Project
from yieldlab.studies.refusals import ForgivingWorkbench, placeholder, placeholders
from yieldlab.support import documents
from yieldlab.support.cells import Cell, Key, matches, read_cells, write_cells
from yieldlab.support.errors import InputError, code_of


def estimate_sample(project: Project, study: str, name: str) -> dict[str, Any]:
    """Run one sample's analyses. The result is what its file holds."""
    sample = project.study(study).samples[name]
    recipe = project.recipe(study, name)
    nothing: dict[str, Any] = {"panel": None, "note": "", "fits": {}, "kept": {}, "cells": []}
    if recipe is None:
        return nothing
    if missing := project.undownloaded(study, name):
        return nothing | {"undownloaded": missing}
    paths = project.locate(recipe, download=False)
    whole = recipe.load(paths)
    if project.reads_restricted_files(study, name):
        whole = replace(whole, restricted=True)
    try:
        # A wrong maturity is a mistake in the description. A window that these data do not fill is this sample's own.
        exclude = [(period.start, period.end) for period in sample.exclude]
        whole.select(sample.maturities, None, None, sample.frequency, sample.weekday, exclude)
        try:
            panel = whole.select(sample.maturities, sample.start, sample.end, sample.frequency, sample.weekday, exclude)
        except InputError as error:
            places = [cell[:9] for analysis in sample.analyses for cell in placeholders(analysis)]
            return nothing | {"cells": documents.plain(places), "refused": {"sample": str(error)}}
        bench = ForgivingWorkbench(panel, whole, project.config.seed, project.find)
        with np.errstate(all="ignore"):
            cells = [cell for analysis in sample.analyses for cell in bench.cells_of(analysis)]
    except InputError as error:
        raise InputError(f"Sample {name} of {study}: {error}") from None
    notes = [recipe.note if sample.end else recipe.full_note(paths), note_on(panel.excluded)]
    results = {
        "panel": panel.to_dict(),
        "note": " ".join(filter(None, notes)),
        "fits": {label: _stored(fit, panel) for label, fit in bench.fits.items()},
        "kept": documents.plain(bench.kept),
        "cells": documents.plain([cell[:9] for cell in cells]),
    }
    if recipe.original:
        results["original"] = True
    return results | ({"refused": bench.refused} if bench.refused else {})


def _stored(fit: Result, panel: YieldPanel) -> dict[str, Any]:
    """A fit as its sample's file holds it. One that chose its own part of the sample keeps that too."""
    return storage.to_dict(fit) | ({} if fit.panel is panel else {"panel": fit.panel.to_dict()})


class SampleResults:
    """One sample's stored panel, fits, cells, and whatever its analyses kept."""

    def __init__(self, path: Path) -> None:
        self._document = documents.read_document(path, "sample")
        self.available: bool = self._document["panel"] is not None
        self.note: str = self._document["note"]
        self.kept: dict[str, Any] = self._document["kept"]
        self.refused: dict[str, str] = self._document.get("refused", {})  # what, and why
        self.original: bool = self._document.get("original", False)  # whether its data are the paper's own
        self.undownloaded: list[str] = self._document.get("undownloaded", [])
        cells = (Cell(*row) for row in self._document["cells"])
        self.cells = [cell._replace(value=math.nan) if cell.value is None else cell for cell in cells]

    @cached_property
    def panel(self) -> YieldPanel:
        return YieldPanel.from_dict(self._document["panel"])

    @cached_property
    def fits(self) -> dict[str, Result]:
        return {
            name: storage.from_dict(fit, YieldPanel.from_dict(fit["panel"]) if "panel" in fit else self.panel)
            for name, fit in self._document["fits"].items()
        }


def fits_behind(project: Project, study: str, experiment: str) -> dict[str, Result]:
    sample = project.study(study).experiments[experiment].sample
    return SampleResults(project.sample_path(study, sample)).fits if sample else {}


def _starts_from_a_refusal(project: Project, study: str, experiment: str) -> bool:
    """An experiment takes its sample's first fit of its model. A later one must not silently stand in for that."""
    described = project.study(study).experiments[experiment]
    if not described.sample:
        return False
    refused = SampleResults(project.sample_path(study, described.sample)).refused
    if not refused or not (model := getattr(described, "model", None)):
        return "sample" in refused
    analyses = project.study(study).samples[described.sample].analyses
    name = get_model(model).name
    specs = [spec for one in analyses for spec in getattr(one, "fits", []) if get_model(spec.model).name == name]
    return "sample" in refused or any(spec.name in refused for spec in specs[:1])


def simulate(project: Project, study: str, experiment: str, numbers: Iterable[int]) -> list[Row]:
    described = project.study(study).experiments[experiment]
    if _starts_from_a_refusal(project, study, experiment):
        error = f"It starts from a fit of the sample {described.sample}, which was refused."
        return [{"replication": number, "error": error} for number in numbers]
    replicate = described.replicator(fits_behind(project, study, experiment))
    return replications.run(replicate, project.config.seed, project.stream(study, experiment), numbers)


def stored_rows(project: Project, study: str, experiment: str) -> list[Row]:
    design = project.experiment_design(study, experiment)
    chunks = project.chunks(study, experiment)
    return [row for path, numbers in chunks.items() for row in replications.read_chunk(path, numbers, design)]


def collect(project: Project, study: str) -> tuple[list[Cell], dict[str, Any]]:
    """All of a study's cells, and what a reader must be told about each source of them."""
    description = project.study(study)
    cells: list[Cell] = []
    sources: dict[str, Any] = {}
    for name in description.samples:
        stored = SampleResults(project.sample_path(study, name))
        cells += [cell._replace(source=f"samples/{name}") for cell in stored.cells]
        sources[f"samples/{name}"] = _about_sample(description, name, stored)
    for name in project.experiments(study):
        experiment = description.experiments[name]
        draws = Draws(stored_rows(project, study, name))
        errors = [error for error in draws.errors if error]
        sources[f"experiments/{name}"] = about = {
            "replications": len(draws),
            "failed": len(errors),
            "first_error": errors[0] if errors else "",
            **{flag: _flagged(draws, flag) for flag in ("not_converged", "untested")},
        }
        if len(errors) == len(draws) and len(draws.columns) == 1:
            about["refused"] = {"experiment": f"No replication could be run. {errors[0].removeprefix('InputError: ')}"}
            made = [placeholder(experiment.table, experiment.panel)]
        else:
            made = list(experiment.cells(draws, fits_behind(project, study, name)))
        cells += [cell._replace(source=f"experiments/{name}") for cell in made]
    return copied(cells, description.copies, study), sources


def _about_sample(description: Study, name: str, stored: SampleResults) -> dict[str, Any]:
    """What a reader must be told about one sample: its source, its span, and what was refused or is in doubt."""
    sample = description.samples[name]
    about: dict[str, Any] = {"panels": sorted({analysis.panel for analysis in sample.analyses} | {name})}
    if not stored.available and not stored.refused:
        return about | _about_missing_data(description.data[sample.data].how_to_get, stored)
    about |= {"note": stored.note, "warnings": [], "not_converged": []}
    if stored.original:
        about["original"] = True
    if stored.refused:
        about["refused"] = stored.refused
    if not stored.available:
        return about
    about["span"] = [str(day) for day in stored.panel.dates[[0, -1]]]
    about["warnings"] = list(stored.panel.warnings)
    about["not_converged"] = [label for label, fit in stored.fits.items() if not fit.converged]
    about["fit_warnings"] = _fit_warnings(stored)
    return _without_restricted_words(about) if stored.panel.restricted else about


def _about_missing_data(how_to_get: str | None, stored: SampleResults) -> dict[str, Any]:
    if not stored.undownloaded:
        return {"needs_data": how_to_get or "run with --config data=public."}
    how = f"{' and '.join(stored.undownloaded)} could not be downloaded. The next run tries again."
    return {"undownloaded": stored.undownloaded, "needs_data": how}


def _fit_warnings(stored: SampleResults) -> dict[str, list[list[str]]]:
    """The code and the text of each fit's warnings, apart from those that it has from the panel."""
    found = {}
    for label, fit in stored.fits.items():
        own = [one for one in (*fit.warnings, *fit.table_notes()) if one not in stored.panel.warnings]
        if own:
            found[label] = [[code_of(one), str(one)] for one in own]
    return found


def _without_restricted_words(about: dict[str, Any]) -> dict[str, Any]:
    """Drop the words of warnings and refusals. They may quote a yield, and these notes are published."""
    public = about | {"restricted": True}
    public["fit_warnings"] = {label: [[code, ""] for code, _ in own] for label, own in about["fit_warnings"].items()}
    if about["warnings"]:
        public["warnings"] = ["`yieldlab read` warns about these restricted data."]
    if "refused" in about:
        public["refused"] = dict.fromkeys(about["refused"], "The reason may quote restricted data; the run gave it.")
    return public


def refusals(project: Project, study: str) -> list[str]:
    """A line for each, to end a run with. The samples hold the reasons for restricted data too."""
    lines = []
    for source, about in documents.read_document(project.results / study / "about.json", "study")["sources"].items():
        kind, _, name = source.partition("/")
        refused = about.get("refused", {})
        if refused and kind == "samples":
            refused = SampleResults(project.sample_path(study, name)).refused
        for what, why in refused.items():
            lines.append(f"{study}, {name}{'' if what in ('sample', 'experiment') else f', {what}'}: {why}")
    return lines


def _flagged(draws: Draws, flag: str) -> int:
    """The replications in which any fit raised this flag."""
    columns = [column for name, column in draws.columns.items() if name.endswith(flag)]
    return int(np.any(np.array(columns) == 1, axis=0).sum())


def copied(cells: list[Cell], copies: list[Copy], study: str) -> list[Cell]:
    for copy in copies:
        changes: dict[str, Any] = copy.to
        result = []
        for cell in cells:
            chosen = matches(cell.key, copy.where)
            result += [cell] * (not chosen or not copy.move) + ([cell._replace(**changes)] if chosen else [])
        cells = result
    unique: dict[Key, Cell] = {}
    for cell in cells:
        first = unique.setdefault(cell.key, cell)
        if repr(float(first.value)) != repr(float(cell.value)):
            raise InputError(
                f"{first.source} and {cell.source} of {study} both make the cell {','.join(cell.key)}. "
                "Give one of them another table or panel."
            )
    return list(unique.values())


def write_collected(folder: Path, cells: list[Cell], sources: dict[str, Any], scale: str) -> None:
    """cells.csv, and about.json with the format, the scale, and the source and note of each row."""
    write_cells(folder / "cells.csv", cells)
    names = list(sources)
    about = {
        "scale": scale,
        "sources": sources,
        "cell_sources": [names.index(cell.source) for cell in cells],
        "cell_notes": {str(row): cell.note for row, cell in enumerate(cells) if cell.note},
    }
    documents.write_document(folder / "about.json", "study", about)


def read_collected(folder: Path) -> tuple[list[Cell], dict[str, Any]]:
    cells = read_cells(folder / "cells.csv")
    about = documents.read_document(folder / "about.json", "study")
    if len(cells) != len(about["cell_sources"]):
        raise InputError(f"{folder / 'cells.csv'} has gained or lost rows. Delete it and run the workflow again.")
    names = list(about["sources"])
    notes = about["cell_notes"]
    read = []
    for row, (cell, source) in enumerate(zip(cells, about["cell_sources"], strict=True)):
        # The file cannot tell an undefined mc_se from none, and an undefined statistic must still count as simulated.
        undefined = math.isnan(cell.value) and about["sources"][names[source]].get("replications", 0) > 1
        mc_se = math.nan if undefined and cell.mc_se is None else cell.mc_se
        read.append(cell._replace(mc_se=mc_se, source=names[source], note=notes.get(str(row), "")))
    return read, about
