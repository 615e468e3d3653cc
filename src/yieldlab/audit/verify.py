"""Checking a run: its checksums, then as much of the computation as a budget of time allows."""

import random
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from yieldlab.audit.checks import check_tables, made_here, over_budget, portable, without_neighbours
from yieldlab.audit.findings import Findings
from yieldlab.audit.manifest import NAME, Manifest, command, target_of
from yieldlab.audit.own_rules import report_own_rules
from yieldlab.audit.present import advise, check_present, same_code
from yieldlab.audit.reruns import Stored, check_replications
from yieldlab.audit.tolerance import count_unequal, differing_cells
from yieldlab.paper.manuscript.build import differences_from_zip
from yieldlab.paper.results import Results
from yieldlab.paper.scorecard import joined
from yieldlab.pipeline.records import Record
from yieldlab.studies.jobs import SampleResults, collect, copied, estimate_sample, read_collected
from yieldlab.support.cells import Cell, read_rows
from yieldlab.support.documents import write_document
from yieldlab.support.progress import report

# For each rule whose jobs are done again: what that is called, and what it comes to.
_REDOING = {
    "cells": ("summaries", "studies' cells summarised again from their samples and replications"),
    "estimate": ("refits", "samples refitted from the data"),
}


def check_files(findings: Findings, manifest: Manifest) -> None:
    """Compare every recorded file with its checksum, and look for outputs that lag behind their inputs."""
    joint = manifest.results / "scorecard.csv"
    findings.faults += filter(None, (manifest.fault(*file) for file in manifest.files if Path(file[0]) != joint))
    if joint.exists():
        with findings.about(joint):
            _check_joint_scorecard(findings, manifest, joint)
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


def _check_joint_scorecard(findings: Findings, manifest: Manifest, joint: Path) -> None:
    """Check it against its parts, since a run of one study updates it outside any job."""
    studies = dict.fromkeys(row["study"] for row in read_rows(joint, ["study"], []))
    if joint.read_text("utf-8") != joined(manifest.results / name / joint.name for name in studies):
        findings.faults.append(f"{joint} is not the studies' scorecards joined")
        # Any job that runs has it joined again.
        findings.forced += [path for path in manifest.makers if path.endswith("/scorecard.csv")][:1]


def _check_submission(findings: Findings, manifest: Manifest) -> None:
    """Check the folder to submit against the zip file that it was unpacked from, whose checksum is recorded."""
    for job in manifest.of("", "manuscript"):
        packed = next(path for path in job.outputs if path.endswith(".zip"))
        folder = Path(packed).with_suffix("")
        if folder.is_dir() and Path(packed).is_file() and not manifest.fault(packed, job.outputs[packed]):
            findings.done.append(f"{folder} against {packed}")
            if paths := differences_from_zip(folder):
                findings.differences(folder, f"was edited, or is older than {packed}", map(str, paths))
                findings.advice.append(command(job.config, target_of(job, "submission")))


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
    check_present(findings, manifest, manifest.jobs)
    report_own_rules(findings, manifest)
    _check_submission(findings, manifest)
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
    for rule, share in (("cells", 1 / 3), ("estimate", 1 / 2)):
        jobs = [job for job in manifest.jobs if job.rule == rule and can_be_redone(job)]
        if jobs:
            seconds -= _redo_some(findings, manifest, rng.sample(jobs, len(jobs)), seconds * share)
    for job in manifest.jobs:
        if job.rule == "simulate" and not job.seed["replications"][0] and not _at_hand(manifest, job):
            findings.not_done.append(f"replications of {_name(job)}, which need the restricted sample")
    check_replications(findings, experiments, seconds, rng)


def can_be_redone(job: Record) -> bool:
    """Whether a job summarises cells or fits a sample. A sample that lacks its data has no inputs, and no estimates."""
    return job.rule == "cells" or (job.rule == "estimate" and bool(job.inputs))


def _name(job: Record) -> str:
    return "/".join(filter(None, [job.study, job.params.get("name")]))


def _redo_some(findings: Findings, manifest: Manifest, jobs: list[Record], seconds: float) -> float:
    """Redo those of one rule's jobs that fit into `seconds`, and return the time that they recorded."""
    costs: list[float] = []
    left_out = {}
    for job in jobs:
        if sum(costs) + job.cpu_seconds > seconds and _at_hand(manifest, job):
            left_out[_name(job)] = job.cpu_seconds
        elif redo(findings, manifest, job):
            costs.append(job.cpu_seconds)
    noun, outcome = _REDOING[jobs[0].rule]
    findings.done.append(f"{len(costs)} of {len(jobs)} {outcome}")
    if left_out:
        findings.not_done.append(over_budget(noun, left_out))
    return sum(costs)


def redo(findings: Findings, manifest: Manifest, job: Record) -> bool:
    """Do a job again with today's code, and compare its cells. Return whether its inputs were here."""
    output = next(iter(job.outputs))
    if not _at_hand(manifest, job):
        findings.not_done.append(f"{output} cannot be made again without the restricted data")
        return False
    report(f"Redoing {_name(job)}")
    faults_before = len(findings.faults)
    with findings.about(output):
        (_summarise if job.rule == "cells" else _refit)(findings, manifest, job)
    if len(findings.faults) > faults_before:
        findings.forced.append(output)
    return True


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
    stored = read_collected(folder)[0]
    fresh = _known(findings, job, stored, fresh)
    findings.cells.add(len(stored), count_unequal(stored, fresh))
    gaps = differing_cells(stored, fresh, sizes(sources), exactly=same_code(job) and made_here([job.environment]))
    findings.differences(folder / "cells.csv", "differs from what its samples and replications give", gaps)


def _refit(findings: Findings, manifest: Manifest, job: Record) -> None:
    """Against cells.csv, which is there even where the stored sample is withheld."""
    project = manifest.present(job)
    study = project.study(job.study)
    folder = manifest.results / job.study
    source = f"samples/{job.params['name']}"
    with tempfile.TemporaryDirectory() as scratch:
        write_document(Path(scratch, "sample.json"), "sample", estimate_sample(project, job.study, job.params["name"]))
        sample = SampleResults(Path(scratch, "sample.json"))
    fresh = copied([cell._replace(source=source) for cell in sample.cells], study.copies, job.study)
    keys = {cell.key for cell in fresh}
    stored = [cell for cell in read_collected(folder)[0] if cell.source == source or cell.key in keys]
    unequal = count_unequal(stored, _known(Findings(), job, stored, fresh))
    findings.cells.add(len(stored), unequal)
    if unequal and not made_here([job.environment]):
        stored, fresh = portable(findings, study, _name(job), stored, fresh)
        stored, fresh = without_neighbours(findings, job.study, stored, fresh, lambda source: sample.fits)
    gaps = differing_cells(stored, _known(findings, job, stored, fresh), {})
    findings.differences(folder / "cells.csv", f"differs from a refit of {next(iter(job.outputs))}", gaps)
