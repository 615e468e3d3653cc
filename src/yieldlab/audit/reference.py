"""Accepted results, kept under version control so that a change to any number is noticed."""

import random
import shutil
from collections.abc import Sequence
from pathlib import Path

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
from yieldlab.audit.tolerance import differing_cells
from yieldlab.audit.verify import check_files, sizes, stored_experiments
from yieldlab.errors import InputError, unknown
from yieldlab.estimators.storage import read_document, write_document
from yieldlab.files import checksum
from yieldlab.montecarlo.replications import Row, write_chunk
from yieldlab.progress import report
from yieldlab.reporting.results import Results
from yieldlab.studies.jobs import read_collected, stored_rows
from yieldlab.studies.project import Project, slug

REFERENCE = Path("results", "reference")
_INDEX = "accepted.json"


def accept(manifest: Manifest, studies: Sequence[str]) -> list[Path]:
    """Replace the reference results of these studies, or of all that have been built. Returns their folders."""
    for study in studies:
        if study not in manifest.studies:
            raise unknown("study with full-size results", study, manifest.studies)
    for study in studies or manifest.studies:
        if not (REFERENCE.parent / study / "scorecard.csv").is_file():
            raise InputError(f"Nothing was accepted: {study} is unfinished. Run snakemake --cores all {study} first.")
    check_files(findings := Findings(), manifest)
    if findings.faults:
        raise InputError("\n".join(["Nothing was accepted. Rebuild these first:", *findings.faults]))
    folders = [REFERENCE / study for study in studies or manifest.studies]
    for folder in folders:
        # Written beside the old one, so that a failure half-way loses nothing.
        draft = folder.with_name(f".{folder.name}.draft")
        shutil.rmtree(draft, ignore_errors=True)
        try:
            _write(manifest, folder.name, draft)
            shutil.rmtree(folder, ignore_errors=True)
            draft.rename(folder)
        except OSError as error:
            raise InputError(f"Could not write {folder}: {error.strerror or error}.") from None
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return folders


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
        file = Path("replications", slug(one.experiment), f"{start}-{start + len(rows)}.csv")
        numbered = [row | {"replication": int(row["replication"])} for row in rows]
        write_chunk(folder / file, numbered, project.experiment_design(study, one.experiment))
        span = [start, start + len(rows)]
        experiments[one.experiment] = {
            "file": file.as_posix(),
            "replications": span,
            "seconds": round(one.seconds_each, 4),
        }
    (job,) = manifest.of(study, "cells")
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    index = {
        "config": project.config.model_dump(mode="json", exclude_unset=True),
        "environment": job.environment,
        "experiments": experiments,
        "files": {path.relative_to(folder).as_posix(): checksum(path) for path in files},
    }
    write_document(folder / _INDEX, "reference", index)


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
        with findings.about(folder):
            experiments += _check_study(findings, folder)
    check_replications(findings, experiments, seconds, random.Random(seed))
    return findings


def _check_study(findings: Findings, folder: Path) -> list[Stored]:
    study, index = folder.name, read_document(folder / _INDEX, "reference")
    for name, sha256 in index["files"].items():
        if not (folder / name).is_file() or checksum(folder / name) != sha256:
            findings.faults.append(f"{folder / name} is not the file that was accepted")
    project = Project(index["config"])
    built, project.results = project.results / study, REFERENCE
    results = Results(project, study)
    tables = check_tables(findings, results, folder / "scorecard.csv", folder / "tables")
    findings.done.append(f"{study}: {tables} tables and the scorecard regenerated from the reference cells")
    if (built / "cells.csv").exists():
        ours, accepted = read_collected(built)[0], results.cells
        if not made_here([index["environment"]]):
            ours, accepted = portable(findings, results.study, study, ours, accepted)
        gaps = differing_cells(ours, accepted, sizes(results.sources))
        findings.differences(built / "cells.csv", f"differs from {folder / 'cells.csv'}", gaps)
        findings.done.append(f"{study}: the {len(accepted)} reference cells compared with {built / 'cells.csv'}")
    else:
        findings.not_done.append(f"{study}: there is no {built / 'cells.csv'} to compare with the reference cells")
    described, stored = project.study(study).experiments, []
    for name, one in index["experiments"].items():
        if name not in described:
            raise InputError(
                f"the description has no experiment {name} any more. Run it again, then `yieldlab accept`."
            )
        chunks = {folder / one["file"]: range(*one["replications"])}
        stored.append(Stored(project, study, name, chunks, one["seconds"], [index["environment"]]))
    return stored
