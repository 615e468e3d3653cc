"""Accepted results, kept under version control so that a change to any number is noticed."""

import os
import random
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from yieldlab.audit.checks import (
    MOST_REPLICATIONS,
    Findings,
    Stored,
    check_replications,
    check_tables,
    made_here,
    portable,
)
from yieldlab.audit.manifest import Manifest
from yieldlab.audit.present import check_present
from yieldlab.audit.tolerance import differing_cells
from yieldlab.audit.verify import check_files, sizes, stored_experiments
from yieldlab.documents import read_document, write_document
from yieldlab.errors import InputError, unknown
from yieldlab.files import checksum
from yieldlab.montecarlo.replications import Row, write_chunk
from yieldlab.pipeline.freshness import config_files
from yieldlab.pipeline.plan import step_of
from yieldlab.pipeline.records import record_of
from yieldlab.pipeline.settings import config_of
from yieldlab.progress import report
from yieldlab.reporting.results import Results
from yieldlab.studies.jobs import read_collected, stored_rows
from yieldlab.studies.project import Project

REFERENCE = Path("results", "reference")
_INDEX = "accepted.json"
_PUBLIC = "public"  # within a study's folder: its results under --config data=public


def accept(manifest: Manifest, studies: Sequence[str]) -> list[Path]:
    """Replace the reference results of these studies, or of all that have been built. Returns their folders."""
    for study in studies:
        if study not in manifest.studies:
            raise unknown("study with full-size results", study, manifest.studies)
    for study in studies or manifest.studies:
        if not (REFERENCE.parent / study / "scorecard.csv").is_file():
            raise InputError(f"Nothing was accepted: {study} is unfinished. Run snakemake --cores all {study} first.")
    check_files(findings := Findings(), manifest)
    check_present(findings, manifest, studies or manifest.studies)
    if findings.faults:
        raise InputError("\n".join(["Nothing was accepted. Rebuild these first:", *findings.faults]))
    folders = []
    for study in studies or manifest.studies:
        public = _is_public_variant(manifest, study)
        folders.append(folder := REFERENCE / study / _PUBLIC if public else REFERENCE / study)
        # Written beside the old one, so that a failure half-way loses nothing.
        draft = REFERENCE / f".{study}.draft"
        shutil.rmtree(draft, ignore_errors=True)
        try:
            (_write_public if public else _write)(manifest, study, draft)
            if (folder / _PUBLIC).is_dir():
                shutil.copytree(folder / _PUBLIC, draft / _PUBLIC)
            shutil.rmtree(folder, ignore_errors=True)
            folder.parent.mkdir(exist_ok=True)
            draft.rename(folder)
        except OSError as error:
            raise InputError(f"Could not write {folder}: {error.strerror or error}.") from None
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return folders


def _uses_public_data(project: Project, study: str) -> bool:
    described = project.study(study)
    public = {name: described.data[sample.data].public for name, sample in described.samples.items()}
    return any(recipe and project.recipe(study, name) is recipe for name, recipe in public.items())


def _is_public_variant(manifest: Manifest, study: str) -> bool:
    """A project whose own config says `data: public` has no other results to keep these beside."""
    (job,) = manifest.of(study, "cells")
    usual = config_of(filter(os.path.isfile, config_files(job)), {})
    return _uses_public_data(manifest.studies[study], study) and usual.get("data") != "public"


def _write_index(manifest: Manifest, study: str, folder: Path, experiments: dict[str, Any]) -> None:
    (job,) = manifest.of(study, "cells")
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    index = {
        # No check needs the data, and their folder belongs to one machine.
        "config": manifest.studies[study].config.model_dump(mode="json", exclude_unset=True, exclude={"data_dir"}),
        "environment": job.environment,
        "experiments": experiments,
        "files": {path.relative_to(folder).as_posix(): checksum(path) for path in files},
    }
    write_document(folder / _INDEX, "reference", index)


def _write_public(manifest: Manifest, study: str, folder: Path) -> None:
    """Only the cells and their verdicts: the data may not be passed on, and a warning or a refusal may quote them."""
    built = manifest.results / study
    about = read_document(built / "about.json", "study")
    for source in about["sources"].values():
        if "warnings" in source:
            source |= {"warnings": [], "fit_warnings": {}}
        if "refused" in source:
            source["refused"] = dict.fromkeys(source["refused"], "A run with --config data=public gives the reason.")
    write_document(folder / "about.json", "study", about)
    for name in ("cells.csv", "scorecard.csv"):
        shutil.copyfile(built / name, folder / name)
    _write_index(manifest, study, folder, {})


def _write(manifest: Manifest, study: str, folder: Path) -> None:
    project = manifest.studies[study]

    def copy(path: Path, within: str = "") -> None:
        (folder / within).mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, folder / within / path.name)

    for name in ("cells.csv", "about.json", "scorecard.csv"):
        copy(project.results / study / name)
    for path in map(Path, manifest.makers):
        if path.parent == project.paper / "tables" / study:
            copy(path, "tables")
    experiments = {}
    for one in stored_experiments(manifest, study):
        if sample := project.study(study).experiments[one.experiment].sample:
            if project.sample_path(study, sample).as_posix() in manifest.withheld:
                continue
            copy(project.sample_path(study, sample), "samples")
        rows = _steadiest(stored_rows(project, study, one.experiment))
        start = int(rows[0]["replication"])
        file = Path(
            "replications", project.file_name(study, "experiments", one.experiment), f"{start}-{start + len(rows)}.csv"
        )
        numbered = [row | {"replication": int(row["replication"])} for row in rows]
        write_chunk(folder / file, numbered, project.experiment_design(study, one.experiment))
        span = [start, start + len(rows)]
        experiments[one.experiment] = {
            "file": file.as_posix(),
            "replications": span,
            "seconds": round(one.seconds_each, 4),
        }
    _write_index(manifest, study, folder, experiments)


def _steadiest(rows: list[Row]) -> list[Row]:
    """The first run of replications with the fewest that failed, stalled or hit a bound: rounding can move those."""
    shaky = [
        bool(row["error"]) or any(value == 1 for name, value in row.items() if name.endswith(("converged", "boundary")))
        for row in rows
    ]
    size = min(len(rows), MOST_REPLICATIONS)
    start = min(range(len(rows) - size + 1), key=lambda first: sum(shaky[first : first + size]))
    return rows[start : start + size]


def check(seconds: float, seed: int) -> Findings:
    folders = sorted(path for path in REFERENCE.glob("[!.]*") if path.is_dir())
    if not folders:
        raise InputError(f"There are no results in {REFERENCE}. Run the workflow at full size, then `yieldlab accept`.")
    findings, experiments = Findings(), []
    for folder in folders:
        report(f"Checking {folder}")
        # A study may have been accepted on public data alone.
        variants = [folder, folder / _PUBLIC] if (folder / _PUBLIC).is_dir() else [folder]
        for variant in variants if len(variants) == 1 or (folder / _INDEX).exists() else variants[1:]:
            with findings.about(variant):
                experiments += _check_study(findings, folder.name, variant)
    check_replications(findings, experiments, seconds, random.Random(seed))
    return findings


def _compare(findings: Findings, results: Results, name: str, folder: Path, environment: dict[str, Any]) -> None:
    """The built cells with the accepted ones, if both are of the same data."""
    study, built = results.name, REFERENCE.parent / results.name / "cells.csv"
    if not built.exists():
        findings.not_done.append(f"{name}: there is no {built} to compare with the reference cells")
        return
    step = step_of(results.project, "cells", {"study": study})
    job = record_of(REFERENCE.parent, step) if step else None
    public = _uses_public_data(results.project, study)
    if public != (job is not None and _uses_public_data(Project(job.config), study)):
        how = "bundled" if public else "public"
        findings.not_done.append(f"{name}: the reference cells, since {built} was made with data={how}")
        return
    (ours, about), accepted = read_collected(built.parent), results.cells
    lacking = {
        source for side in (about["sources"], results.sources) for source in side if "undownloaded" in side[source]
    }
    if lacking:
        findings.not_done.append(f"{name}: {', '.join(sorted(lacking))}, whose data could not be downloaded")
        lacking |= {
            f"experiments/{key}" for key, one in results.study.experiments.items() if f"samples/{one.sample}" in lacking
        }
        ours, accepted = ([cell for cell in side if cell.source not in lacking] for side in (ours, accepted))
    if not made_here([environment]):
        ours, accepted = portable(findings, results.study, study, ours, accepted)
    gaps = differing_cells(ours, accepted, sizes(results.sources))
    findings.differences(built, f"differs from {folder / 'cells.csv'}", gaps)
    findings.done.append(f"{name}: the {len(accepted)} reference cells compared with {built}")


def _check_study(findings: Findings, study: str, folder: Path) -> list[Stored]:
    index, variant = read_document(folder / _INDEX, "reference"), folder != REFERENCE / study
    for name, sha256 in index["files"].items():
        if not (folder / name).is_file() or checksum(folder / name) != sha256:
            findings.faults.append(f"{folder / name} is not the file that was accepted")
    project = Project(index["config"])
    project.results = REFERENCE
    results, title = Results(project, study, folder), f"{study} on public data" if variant else study
    tables = check_tables(findings, results, folder / "scorecard.csv", None if variant else folder / "tables")
    what = "the scorecard" if variant else f"{tables} tables and the scorecard"
    findings.done.append(f"{title}: {what} regenerated from the reference cells")
    _compare(findings, results, title, folder, index["environment"])
    described, stored = project.study(study).experiments, []
    for name, one in index["experiments"].items():
        if name not in described:
            raise InputError(
                f"the description has no experiment {name} any more. Run it again, then `yieldlab accept`."
            )
        chunks = {folder / one["file"]: range(*one["replications"])}
        stored.append(Stored(project, study, name, chunks, one["seconds"], [index["environment"]]))
    return stored
