"""Checking today's code and the built results against the accepted ones."""

import random
from functools import cache
from pathlib import Path
from typing import Any

from yieldlab.audit.checks import check_tables, made_here, portable, without_neighbours
from yieldlab.audit.findings import Findings
from yieldlab.audit.manifest import Manifest, command, target_of
from yieldlab.audit.neighbours import FitsOf
from yieldlab.audit.present import check_present, same_code
from yieldlab.audit.reference import INDEX, PUBLIC, REFERENCE, uses_public_data
from yieldlab.audit.reruns import Stored, check_replications
from yieldlab.audit.tolerance import count_unequal, differing_cells
from yieldlab.audit.verify import can_be_redone, redo, sizes
from yieldlab.estimators.result import Result
from yieldlab.paper.results import Results
from yieldlab.pipeline.plan import step_of
from yieldlab.pipeline.records import Record, record_of
from yieldlab.studies.jobs import SampleResults, read_collected
from yieldlab.studies.project import Project
from yieldlab.support.cells import Cell
from yieldlab.support.documents import read_document
from yieldlab.support.errors import InputError
from yieldlab.support.files import checksum
from yieldlab.support.progress import report


def check(seconds: float, seed: int) -> Findings:
    """Check each accepted study, compare it with its built results if there are any, and rerun replications."""
    folders = _accepted_folders()
    if not folders:
        raise InputError(f"There are no results in {REFERENCE}. Run the workflow at full size, then `yieldlab accept`.")
    findings = Findings()
    build = _Build(findings)
    experiments = []
    for study, folder in folders:
        report(f"Checking {folder}")
        with findings.about(folder):
            experiments += _check_study(findings, build, study, folder)
    seconds -= build.check_code(seconds)
    check_replications(findings, experiments, seconds, random.Random(seed))
    findings.unbuilt = [study for study in dict(folders) if study not in findings.built]
    return findings


def _accepted_folders() -> list[tuple[str, Path]]:
    """Return each set of accepted results with its study. A study may have been accepted on public data alone."""
    folders = []
    for folder in sorted(filter(Path.is_dir, REFERENCE.glob("[!.]*"))):
        has_public = (folder / PUBLIC).is_dir()
        if (folder / INDEX).exists() or not has_public:
            folders.append((folder.name, folder))
        if has_public:
            folders.append((folder.name, folder / PUBLIC))
    return folders


class _Build:
    """The built results. Only those that today's config, data and code would give can vouch for anything."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings
        self._manifest: Manifest | None = None
        self._of_other_code: list[Record] = []

    @property
    def manifest(self) -> Manifest:
        """It is read when first needed, since there is none until something has been built."""
        self._manifest = self._manifest or Manifest.read("full")
        return self._manifest

    def checked_jobs(self, study: str, cells: Path) -> list[Record]:
        """Return the jobs behind a study's cells, after checking that they are current and their files unedited."""
        manifest = self.manifest
        if cells.as_posix() not in manifest.makers:
            self._findings.faults.append(f"{cells} is out of date, or has no record. Build {study} again")
            return []
        jobs = manifest.behind([cells.as_posix()])
        files = {file for job in jobs for file in job.inputs.items()}
        files |= {file for job in manifest.jobs if job.study == study for file in job.outputs.items()}
        faults_before = len(self._findings.faults)
        self._findings.faults += filter(None, (manifest.fault(*file) for file in sorted(files)))
        check_present(self._findings, manifest, jobs)
        if len(self._findings.faults) > faults_before:
            self._advise(jobs[-1])
        elif not all(map(same_code, jobs)):
            self._of_other_code += filter(can_be_redone, jobs)
        return jobs

    def check_code(self, seconds: float) -> float:
        """Fail results of other code, unless today's redoes all their fits and summaries in time. Return that time."""
        cost = sum(job.cpu_seconds for job in self._of_other_code)
        by_study = {job.study: job for job in self._of_other_code}
        if cost > seconds:
            for study, job in by_study.items():
                self._findings.faults.append(f"{REFERENCE.parent / study} is out of date: the code has changed")
                self._advise(job)
            return 0.0
        for job in self._of_other_code:
            redo(self._findings, self.manifest, job)
        for study in by_study:
            self._findings.not_done.append(
                f"a whole build of {study} by today's code, which has changed; it redid the fits and the summaries"
            )
        return cost

    def _advise(self, job: Record) -> None:
        config = self.manifest.present(job).config.model_dump(mode="json", exclude_unset=True)
        self._findings.advice.append(command(config, target_of(job)))

    def fits_of(self, study: str) -> FitsOf:
        """Return a look-up of the built fits. A restricted sample may be absent."""

        @cache
        def fits(source: str) -> dict[str, Result]:
            path = self.manifest.studies[study].sample_path(study, source.removeprefix("samples/"))
            return SampleResults(path).fits if path.is_file() else {}

        return fits


def _check_study(findings: Findings, build: _Build, study: str, folder: Path) -> list[Stored]:
    """Check one set of accepted results, and return its stored replications."""
    index = read_document(folder / INDEX, "reference")
    for name, sha256 in index["files"].items():
        if not (folder / name).is_file() or checksum(folder / name) != sha256:
            findings.faults.append(f"{folder / name} is not the file that was accepted")
    project = Project(index["config"])
    project.results = REFERENCE
    results = Results(project, study, folder)
    is_public = folder != REFERENCE / study
    title = f"{study} on public data" if is_public else study
    tables = check_tables(findings, results, folder / "scorecard.csv", None if is_public else folder / "tables")
    what = "the scorecard" if is_public else f"{tables} tables and the scorecard"
    findings.done.append(f"{title}: {what} regenerated from the reference cells")
    if obstacle := _why_not_comparable(results):
        findings.not_done.append(f"{title}: {obstacle}")
    else:
        _compare(findings, build, results, title, folder, index["environment"])
    return _stored_replications(project, study, folder, index)


def _stored_replications(project: Project, study: str, folder: Path, index: dict[str, Any]) -> list[Stored]:
    stored = []
    for name, one in index["experiments"].items():
        if name not in project.study(study).experiments:
            raise InputError(
                f"the description has no experiment {name} any more. Run it again, then `yieldlab accept`."
            )
        chunks = {folder / one["file"]: range(*one["replications"])}
        stored.append(Stored(project, study, name, chunks, one["seconds"], [index["environment"]]))
    return stored


def _why_not_comparable(accepted: Results) -> str:
    """Empty if the study has built cells of the same data as the accepted ones."""
    study = accepted.name
    built = REFERENCE.parent / study / "cells.csv"
    if not built.exists():
        return f"there is no {built} to compare with the reference cells"
    step = step_of(accepted.project, "cells", {"study": study})
    job = record_of(REFERENCE.parent, step) if step else None
    is_public = uses_public_data(accepted.project, study)
    if is_public != (job is not None and uses_public_data(Project(job.config), study)):
        return f"the reference cells, since {built} was made with data={'bundled' if is_public else 'public'}"
    return ""


def _compare(
    findings: Findings, build: _Build, results: Results, title: str, folder: Path, environment: dict[str, Any]
) -> None:
    """Compare the built cells with the accepted ones, which were made in `environment`."""
    study = results.name
    path = REFERENCE.parent / study / "cells.csv"
    findings.built.append(study)
    jobs = build.checked_jobs(study, path)
    if not jobs:
        return
    accepted, built = _cells_with_data(findings, results, title, path.parent)
    unequal = count_unequal(accepted, built)
    findings.cells.add(len(accepted), unequal)
    outcome = f"{unequal} have other digits" if unequal else "all are the same"
    findings.done.append(f"{title}: the {len(accepted)} reference cells compared with {path}; {outcome}")
    if unequal and not made_here([environment, *(job.environment for job in jobs)]):
        accepted, built = portable(findings, results.study, study, accepted, built)
        accepted, built = without_neighbours(findings, study, accepted, built, build.fits_of(study))
    gaps = differing_cells(built, accepted, sizes(results.sources))
    findings.differences(path, f"differs from {folder / 'cells.csv'}", gaps)


def _cells_with_data(findings: Findings, accepted: Results, title: str, folder: Path) -> list[list[Cell]]:
    """Return the accepted and the built cells, less those that either side lacks because a download failed."""
    built, about = read_collected(folder)
    sources = [*about["sources"].items(), *accepted.sources.items()]
    lacking = {name for name, source in sources if "undownloaded" in source}
    if lacking:
        findings.not_done.append(f"{title}: {', '.join(sorted(lacking))}, whose data could not be downloaded")
    for name, experiment in accepted.study.experiments.items():
        if f"samples/{experiment.sample}" in lacking:
            lacking.add(f"experiments/{name}")
    return [[cell for cell in side if cell.source not in lacking] for side in (accepted.cells, built)]
