"""Checking a run: its checksums, then as much of the computation as a budget of time allows."""

import random
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from yieldlab.audit.checks import Findings, Stored, check_replications, check_tables, made_here, over_budget, portable
from yieldlab.audit.manifest import NAME, Manifest
from yieldlab.audit.present import advise, check_present, same_code
from yieldlab.audit.tolerance import differing_cells
from yieldlab.documents import write_document
from yieldlab.pipeline.records import Record
from yieldlab.progress import report
from yieldlab.reporting.results import Results
from yieldlab.reporting.scorecard import joined
from yieldlab.studies.cells import Cell, read_rows
from yieldlab.studies.jobs import SampleResults, collect, copied, estimate_sample, read_collected


def check_files(findings: Findings, manifest: Manifest) -> None:
    joint = manifest.results / "scorecard.csv"
    findings.faults += filter(None, (manifest.fault(*file) for file in manifest.files if Path(file[0]) != joint))
    if joint.exists():
        # A run of one study updates it outside any job, so it is checked against its parts.
        with findings.about(joint):
            studies = dict.fromkeys(row["study"] for row in read_rows(joint, ["study"], []))
            if joint.read_text("utf-8") != joined(manifest.results / name / joint.name for name in studies):
                findings.faults.append(f"{joint} is not the studies' scorecards joined")
                # Any job that runs has it joined again.
                findings.forced += [path for path in manifest.makers if path.endswith("/scorecard.csv")][:1]
    absent = [path for path, sha256 in manifest.withheld.items() if not manifest.locate(path, sha256)]
    findings.done.append(
        f"the checksums of {len(dict(manifest.files)) - len(absent)} files in {manifest.results / NAME}"
    )
    if absent:
        findings.not_done.append(f"restricted files that are not here: {', '.join(absent)}")
    for path, study in manifest.out_of_date.items():
        # The joint paper lags behind after a run of one study. A study's own results must not.
        if study:
            findings.faults.append(f"{path} is out of date: its inputs were rebuilt")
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
            environments = [job.environment for job in jobs]
            found.append(Stored(project, study, name, ordered, each, environments, not all(map(same_code, jobs))))
    return found


def _at_hand(manifest: Manifest, job: Record) -> bool:
    return all(manifest.locate(*file) for file in job.inputs.items())


def verify(manifest: Manifest, seconds: float, seed: int) -> Findings:
    """Each stage runs only if those before it found nothing, since it rests on what they checked."""
    findings = Findings()
    check_files(findings, manifest)
    check_present(findings, manifest)
    if not all(map(same_code, manifest.jobs)):
        findings.not_done.append("the source code, which has changed since the run; today's code did the reruns")
    experiments = [] if findings.faults else _regenerate(findings, manifest)
    if findings.faults:
        findings.not_done.append("summaries, refits and replications, since the stored files are at fault")
    else:
        _recompute(findings, manifest, experiments, seconds, random.Random(seed))
        findings.done.append(f"chosen at random; --seed {seed} repeats the choice")
    if findings.faults:
        advise(findings, manifest)
    return findings


def _regenerate(findings: Findings, manifest: Manifest) -> list[Stored]:
    tables, experiments, alike = 0, [], []
    for study, project in manifest.studies.items():
        folder = project.results / study
        with findings.about(folder / "cells.csv"):
            experiments += stored_experiments(manifest, study)
            for job in manifest.of(study, f"tables_{study}"):
                report(f"Typesetting the tables of {study}")
                own, results = Findings(), Results(project, study)
                count = check_tables(own, results, folder / "scorecard.csv", project.paper / "tables" / study)
                if own.faults and not same_code(job):
                    findings.not_done.append(
                        f"the tables and scorecard of {study} against its cells: today's code sets {len(own.faults)} "
                        f"of those {count + 1} files otherwise. They are as the run wrote them"
                    )
                    continue
                findings.faults += own.faults
                findings.forced += own.forced
                tables += count
                alike.append(study)
    if alike:
        findings.done.append(f"{tables} tables and the scorecards regenerated from the cells of {', '.join(alike)}")
    return experiments


def _recompute(
    findings: Findings, manifest: Manifest, experiments: list[Stored], seconds: float, rng: random.Random
) -> None:
    """Summaries may take a third of `seconds`, refits half of the rest, and replications what is left."""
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
                before, output = len(findings.faults), next(iter(job.outputs))
                with findings.about(output):
                    redo(findings, manifest, job)
                if len(findings.faults) > before:
                    findings.forced.append(output)
        findings.done += [f"{done} of {len(jobs)} {what}"] * bool(jobs)
        findings.not_done += [over_budget("summaries" if rule == "cells" else "refits", left)] * bool(left)
    for job in manifest.jobs:
        if job.rule == "simulate" and not job.seed["replications"][0] and not _at_hand(manifest, job):
            findings.not_done.append(
                f"replications of {job.study}/{job.params['name']}, which need the restricted sample"
            )
    check_replications(findings, experiments, seconds, rng)


def _known(findings: Findings, job: Record, stored: list[Cell], fresh: list[Cell]) -> list[Cell]:
    """Later code may give more cells, which says nothing against those stored."""
    keys = {cell.key for cell in stored}
    if same_code(job) or keys >= {cell.key for cell in fresh}:
        return fresh
    findings.not_done.append(f"cells of {job.study} that today's code adds")
    return [cell for cell in fresh if cell.key in keys]


def _summarise(findings: Findings, manifest: Manifest, job: Record) -> None:
    folder = manifest.results / job.study
    fresh, sources = collect(manifest.studies[job.study], job.study)
    stored, exactly = read_collected(folder)[0], same_code(job) and made_here([job.environment])
    gaps = differing_cells(stored, _known(findings, job, stored, fresh), sizes(sources), exactly)
    findings.differences(folder / "cells.csv", "differs from what its samples and replications give", gaps)


def _refit(findings: Findings, manifest: Manifest, job: Record) -> None:
    """Against cells.csv, which is there even where the stored sample is withheld."""
    project, name, folder = manifest.present(job), job.params["name"], manifest.results / job.study
    with tempfile.TemporaryDirectory() as scratch:
        write_document(Path(scratch, "sample.json"), "sample", estimate_sample(project, job.study, name))
        made = SampleResults(Path(scratch, "sample.json")).cells
    fresh = copied(made, project.study(job.study).copies, job.study)
    keys = {cell.key for cell in fresh}
    stored = [cell for cell in read_collected(folder)[0] if cell.source == f"samples/{name}" or cell.key in keys]
    if not made_here([job.environment]):
        stored, fresh = portable(findings, project.study(job.study), f"{job.study}/{name}", stored, fresh)
    gaps = differing_cells(stored, _known(findings, job, stored, fresh), {})
    findings.differences(folder / "cells.csv", f"differs from a refit of {next(iter(job.outputs))}", gaps)
