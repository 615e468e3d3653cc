"""Accepted results, kept under version control so that a change to any number is noticed."""

import os
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from yieldlab.audit.findings import Findings
from yieldlab.audit.manifest import Manifest
from yieldlab.audit.present import check_present
from yieldlab.audit.reruns import MOST_REPLICATIONS
from yieldlab.audit.verify import check_files, stored_experiments
from yieldlab.pipeline.freshness import config_files
from yieldlab.pipeline.settings import config_of
from yieldlab.studies.jobs import stored_rows
from yieldlab.studies.montecarlo.replications import Row, write_chunk
from yieldlab.studies.project import Project
from yieldlab.support.documents import read_document, write_document
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.files import checksum

REFERENCE = Path("results", "reference")
INDEX = "accepted.json"
PUBLIC = "public"  # within a study's folder: its results under --config data=public


def accept(manifest: Manifest, studies: Sequence[str]) -> list[Path]:
    """Replace the reference results of these studies, or of all that have been built. Returns their folders."""
    studies = studies or list(manifest.studies)
    _refuse_unsound(manifest, studies)
    return [_replace(manifest, study) for study in studies]


def _refuse_unsound(manifest: Manifest, studies: Sequence[str]) -> None:
    for study in studies:
        if study not in manifest.studies:
            raise unknown("study with full-size results", study, manifest.studies)
        if not (REFERENCE.parent / study / "scorecard.csv").is_file():
            raise InputError(f"Nothing was accepted: {study} is unfinished. Run snakemake --cores all {study} first.")
    findings = Findings()
    check_files(findings, manifest)
    check_present(findings, manifest, [job for job in manifest.jobs if job.study in studies])
    if findings.faults:
        raise InputError("\n".join(["Nothing was accepted. Rebuild these first:", *findings.faults]))


def _replace(manifest: Manifest, study: str) -> Path:
    """Write a study's new folder beside the old one, so that a failure half-way loses nothing, and then swap them."""
    is_public = _is_public_variant(manifest, study)
    folder = REFERENCE / study / PUBLIC if is_public else REFERENCE / study
    draft = REFERENCE / f".{study}.draft"
    shutil.rmtree(draft, ignore_errors=True)
    try:
        (_write_public if is_public else _write)(manifest, study, draft)
        if (folder / PUBLIC).is_dir():
            shutil.copytree(folder / PUBLIC, draft / PUBLIC)
        shutil.rmtree(folder, ignore_errors=True)
        folder.parent.mkdir(exist_ok=True)
        draft.rename(folder)
    except OSError as error:
        raise InputError(f"Could not write {folder}: {error.strerror or error}.") from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)
    return folder


def uses_public_data(project: Project, study: str) -> bool:
    described = project.study(study)
    public = {name: described.data[sample.data].public for name, sample in described.samples.items()}
    return any(recipe and project.recipe(study, name) is recipe for name, recipe in public.items())


def _is_public_variant(manifest: Manifest, study: str) -> bool:
    """A project whose own config says `data: public` has no other results to keep these beside."""
    (job,) = manifest.of(study, "cells")
    usual = config_of(filter(os.path.isfile, config_files(job)), {})
    return uses_public_data(manifest.studies[study], study) and usual.get("data") != "public"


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
    write_document(folder / INDEX, "reference", index)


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
