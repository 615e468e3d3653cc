"""The three steps from a study's description to its cells: estimate, simulate, collect."""

import math
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from yieldlab.data.panel import YieldPanel
from yieldlab.errors import InputError
from yieldlab.estimators import storage
from yieldlab.estimators.result import Fit
from yieldlab.montecarlo import replications
from yieldlab.montecarlo.draws import Draws
from yieldlab.montecarlo.replications import Row
from yieldlab.studies.analyses import Workbench
from yieldlab.studies.cells import Cell, Key, matches, read_cells, write_cells
from yieldlab.studies.description import Copy
from yieldlab.studies.project import Project


def estimate_sample(project: Project, study: str, name: str) -> dict[str, Any]:
    """Run one sample's analyses. The result is what its file holds."""
    sample, recipe = project.study(study).samples[name], project.recipe(study, name)
    if recipe is None:
        return {"panel": None, "note": "", "fits": {}, "kept": {}, "cells": []}
    whole = recipe.load(project.locate(recipe))
    try:
        panel = whole.select(sample.maturities, sample.start, sample.end, sample.frequency, sample.weekday)
        bench = Workbench(panel, whole, project.config.seed, project.find)
        with np.errstate(all="ignore"):
            cells = [cell for analysis in sample.analyses for cell in analysis.run(bench)]
    except InputError as error:
        raise InputError(f"Sample {name} of {study}: {error}") from None
    return {
        "panel": panel.to_dict(),
        "note": recipe.note,
        "fits": {label: storage.to_dict(fit) for label, fit in bench.fits.items()},
        "kept": storage.plain(bench.kept),
        "cells": storage.plain([cell[:9] for cell in cells]),
    }


class SampleResults:
    """One sample's stored panel, fits, cells, and whatever its analyses kept."""

    def __init__(self, path: Path) -> None:
        self._document = storage.read_document(path, "sample")
        self.available: bool = self._document["panel"] is not None
        self.note: str = self._document["note"]
        self.kept: dict[str, Any] = self._document["kept"]
        cells = (Cell(*row) for row in self._document["cells"])
        self.cells = [cell._replace(value=math.nan) if cell.value is None else cell for cell in cells]

    @cached_property
    def panel(self) -> YieldPanel:
        return YieldPanel.from_dict(self._document["panel"])

    @cached_property
    def fits(self) -> dict[str, Fit]:
        return {name: storage.from_dict(fit, self.panel) for name, fit in self._document["fits"].items()}


def fits_behind(project: Project, study: str, experiment: str) -> dict[str, Fit]:
    sample = project.study(study).experiments[experiment].sample
    return SampleResults(project.sample_path(study, sample)).fits if sample else {}


def simulate(project: Project, study: str, experiment: str, numbers: Iterable[int]) -> list[Row]:
    replicate = project.study(study).experiments[experiment].replicator(fits_behind(project, study, experiment))
    return replications.run(replicate, project.config.seed, project.stream(study, experiment), numbers)


def stored_rows(project: Project, study: str, experiment: str) -> list[Row]:
    design, chunks = project.experiment_design(study, experiment), project.chunks(study, experiment)
    return [row for path, numbers in chunks.items() for row in replications.read_chunk(path, numbers, design)]


def collect(project: Project, study: str) -> tuple[list[Cell], dict[str, Any]]:
    """All of a study's cells, and what a reader must be told about each source of them."""
    description = project.study(study)
    cells: list[Cell] = []
    sources: dict[str, Any] = {}
    for name, sample in description.samples.items():
        stored, dataset = SampleResults(project.sample_path(study, name)), description.data[sample.data]
        cells += [cell._replace(source=f"samples/{name}") for cell in stored.cells]
        about: dict[str, Any] = {"panels": sorted({analysis.panel for analysis in sample.analyses} | {name})}
        if stored.available:
            about |= {"note": stored.note, "span": [str(day) for day in stored.panel.dates[[0, -1]]]}
            about["warnings"] = list(stored.panel.warnings)
            if stored.panel.restricted:
                # A warning may quote a yield, and these notes are published.
                about["restricted"] = True
                about["warnings"] = ["`yieldlab read` warns about these restricted data."] * bool(about["warnings"])
            about["not_converged"] = [label for label, fit in stored.fits.items() if not fit.converged]
        else:
            about["needs_data"] = dataset.how_to_get or "run with --config data=public."
        sources[f"samples/{name}"] = about
    for name in project.experiments(study):
        draws = Draws(stored_rows(project, study, name))
        errors = [error for error in draws.errors if error]
        if len(errors) == len(draws) and len(draws.columns) == 1:
            raise InputError(f"Every replication of {name} in {study} failed. The first: {errors[0]}")
        made = description.experiments[name].cells(draws, fits_behind(project, study, name))
        cells += [cell._replace(source=f"experiments/{name}") for cell in made]
        sources[f"experiments/{name}"] = {
            "replications": len(draws),
            "failed": len(errors),
            "first_error": errors[0] if errors else "",
            **{flag: _flagged(draws, flag) for flag in ("not_converged", "untested")},
        }
    return copied(cells, description.copies, study), sources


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
    storage.write_document(folder / "about.json", "study", about)


def read_collected(folder: Path) -> tuple[list[Cell], dict[str, Any]]:
    cells, about = read_cells(folder / "cells.csv"), storage.read_document(folder / "about.json", "study")
    if len(cells) != len(about["cell_sources"]):
        raise InputError(f"{folder / 'cells.csv'} has gained or lost rows. Delete it and run the workflow again.")
    names, notes = list(about["sources"]), about["cell_notes"]
    read = []
    for row, (cell, source) in enumerate(zip(cells, about["cell_sources"], strict=True)):
        # The file cannot tell an undefined mc_se from none, and an undefined statistic must still count as simulated.
        undefined = math.isnan(cell.value) and about["sources"][names[source]].get("replications", 0) > 1
        mc_se = math.nan if undefined and cell.mc_se is None else cell.mc_se
        read.append(cell._replace(mc_se=mc_se, source=names[source], note=notes.get(str(row), "")))
    return read, about
