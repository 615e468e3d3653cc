"""Checking a run: its checksums, then as much of the computation as a budget of time allows."""

import random
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from yieldlab.audit.checks import Findings, Stored, check_replications, check_tables, made_here, over_budget, portable
from yieldlab.audit.manifest import NAME, Manifest
from yieldlab.audit.tolerance import differing_cells
from yieldlab.estimators.storage import write_document
from yieldlab.progress import report
from yieldlab.reporting.results import Results
from yieldlab.reporting.scorecard import joined
from yieldlab.studies.cells import read_rows
from yieldlab.studies.jobs import SampleResults, collect, copied, estimate_sample, read_collected
from yieldlab.studies.records import Record, environment


def check_files(findings: Findings, manifest: Manifest) -> None:
    joint = manifest.results / "scorecard.csv"
    findings.faults += filter(None, (manifest.fault(*file) for file in manifest.files if Path(file[0]) != joint))
    if joint.exists():
        # A run of one study updates it outside any job, so it is checked against its parts.
        with findings.about(joint):
            studies = dict.fromkeys(row["study"] for row in read_rows(joint, ["study"], []))
            if joint.read_text("utf-8") != joined(manifest.results / name / joint.name for name in studies):
                findings.faults.append(f"{joint} is not the studies' scorecards joined")
    absent = [path for path, sha256 in manifest.withheld.items() if not manifest.locate(path, sha256)]
    findings.done.append(
        f"the checksums of {len(dict(manifest.files)) - len(absent)} files in {manifest.results / NAME}"
    )
    if absent:
        findings.not_done.append(f"restricted files that are not here: {', '.join(absent)}")
    for path, study in manifest.out_of_date.items():
        # The joint paper lags behind after a run of one study. A study's own results must not.
        if study:
            findings.faults.append(f"{path} is out of date: its inputs were rebuilt. Run the workflow for {study}")
        elif Path(path) != joint:
            findings.not_done.append(f"{path}, which is older than the results in it")


def sizes(sources: Mapping[str, Any]) -> dict[str, int]:
    return {name: about["replications"] for name, about in sources.items() if "replications" in about}


def stored_experiments(manifest: Manifest, study: str) -> list[Stored]:
    """Those whose inputs are here: one at the estimates from restricted data needs that sample."""
    project, found = manifest.studies[study], []
    for name in project.experiments(study):
        jobs = [job for job in manifest.of(study, "simulate") if job.params["name"] == name]
        if jobs and all(_at_hand(manifest, job) for job in jobs):
            chunks = {Path(path): range(*job.seed["replications"]) for job in jobs for path in job.outputs}
            each = sum(job.cpu_seconds for job in jobs) / sum(map(len, chunks.values()))
            ordered = dict(sorted(chunks.items(), key=lambda item: item[1].start))
            found.append(Stored(project, study, name, ordered, each, [job.environment for job in jobs]))
    return found


def _at_hand(manifest: Manifest, job: Record) -> bool:
    return all(manifest.locate(*file) for file in job.inputs.items())


def verify(manifest: Manifest, seconds: float, seed: int) -> Findings:
    """Summaries may take a third of `seconds`, refits half of the rest, and replications what is left."""
    findings, rng = Findings(), random.Random(seed)
    check_files(findings, manifest)
    if any(job.environment["code"]["source"] != environment()["code"]["source"] for job in manifest.jobs[-1:]):
        findings.not_done.append("the source code, which has changed since the run; today's code did the reruns")
    tables, experiments = 0, []
    for study, project in manifest.studies.items():
        report(f"Typesetting the tables of {study}")
        folder = project.results / study
        with findings.about(folder / "cells.csv"):
            results = Results(project, study)
            tables += check_tables(findings, results, folder / "scorecard.csv", project.paper / "tables" / study)
            experiments += stored_experiments(manifest, study)
    findings.done.append(
        f"{tables} tables and the scorecards regenerated from the cells of {', '.join(manifest.studies)}"
    )
    if findings.faults:
        findings.not_done.append("summaries, refits and replications, since the stored files are at fault")
        return findings

    for rule, redo, share, what in (
        ("cells", _summarise, 1 / 3, "studies' cells summarised again from their samples and replications"),
        ("estimate", _refit, 1 / 2, "samples refitted from the data"),
    ):
        # A sample that lacks its data has no inputs, and no estimates.
        jobs = [job for job in manifest.jobs if job.rule == rule and (job.inputs or rule == "cells")]
        limit, left, done = seconds * (1 - share), {}, 0
        for job in rng.sample(jobs, len(jobs)):
            name = "/".join(filter(None, [job.study, job.params.get("name")]))
            if not _at_hand(manifest, job):
                findings.not_done.append(f"{next(iter(job.outputs))} cannot be made again without the restricted data")
            elif seconds - job.cpu_seconds < limit:
                left[name] = job.cpu_seconds
            else:
                report(f"Redoing {name}")
                seconds, done = seconds - job.cpu_seconds, done + 1
                with findings.about(next(iter(job.outputs))):
                    redo(findings, manifest, job)
        findings.done += [f"{done} of {len(jobs)} {what}"] * bool(jobs)
        findings.not_done += [over_budget("summaries" if rule == "cells" else "refits", left)] * bool(left)
    for job in manifest.jobs:
        if job.rule == "simulate" and not job.seed["replications"][0] and not _at_hand(manifest, job):
            findings.not_done.append(
                f"replications of {job.study}/{job.params['name']}, which need the restricted sample"
            )
    check_replications(findings, experiments, seconds, rng)
    findings.done.append(f"chosen at random; --seed {seed} repeats the choice")
    return findings


def _summarise(findings: Findings, manifest: Manifest, job: Record) -> None:
    folder = manifest.results / job.study
    fresh, sources = collect(manifest.studies[job.study], job.study)
    gaps = differing_cells(read_collected(folder)[0], fresh, sizes(sources), exactly=made_here([job.environment]))
    findings.differences(folder / "cells.csv", "differs from what its samples and replications give", gaps)


def _refit(findings: Findings, manifest: Manifest, job: Record) -> None:
    """Against cells.csv, which is there even where the stored sample is withheld."""
    project, name, folder = manifest.studies[job.study], job.params["name"], manifest.results / job.study
    with tempfile.TemporaryDirectory() as scratch:
        write_document(Path(scratch, "sample.json"), "sample", estimate_sample(project, job.study, name))
        made = SampleResults(Path(scratch, "sample.json")).cells
    fresh = copied(made, project.study(job.study).copies, job.study)
    keys = {cell.key for cell in fresh}
    stored = [cell for cell in read_collected(folder)[0] if cell.source == f"samples/{name}" or cell.key in keys]
    if not made_here([job.environment]):
        stored, fresh = portable(findings, project.study(job.study), f"{job.study}/{name}", stored, fresh)
    gaps = differing_cells(stored, fresh, {})
    findings.differences(folder / "cells.csv", f"differs from a refit of {next(iter(job.outputs))}", gaps)
