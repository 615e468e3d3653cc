"""A run against today's config, descriptions and data, and the commands that bring it up to date."""

import shlex
from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from yieldlab.audit.checks import Findings
from yieldlab.audit.manifest import Manifest, command
from yieldlab.errors import InputError
from yieldlab.files import checksum
from yieldlab.pipeline.freshness import changed_files, config_files, overrides_of
from yieldlab.pipeline.plan import stage_of, step_of
from yieldlab.pipeline.records import Record, Step
from yieldlab.studies.project import Project
from yieldlab.studies.source import code_version


def same_code(job: Record) -> bool:
    return job.params.get("code") == code_version(stage_of(job.rule))


def _design_differs(job: Record, step: Step, then: Project) -> bool:
    if job.params.get("design") == step.params["design"]:
        return False
    if same_code(job):
        return True
    # Other code may hash the same config otherwise. So today's code hashes the recorded config, which is whole
    # but for the study and model files.
    files = {path: sha256 for path, sha256 in job.descriptions.items() if path not in config_files(job)}
    if any(Path(path).is_file() and checksum(path) != sha256 for path, sha256 in files.items()):
        return True
    before = step_of(then, job.rule, job.params)
    return before is None or before.params["design"] != step.params["design"]


def _other_files(manifest: Manifest, job: Record, step: Step) -> list[str]:
    try:
        changed = changed_files(step.given_files(), job)
    except InputError:
        if any(path in manifest.withheld for path in job.outputs):
            return []
        raise
    names = {Path(path).name for path in job.inputs}
    # Later code may read a file that this job's did not.
    return [path for path in changed if same_code(job) or Path(path).name in names or job.rule == "estimate"]


def check_present(findings: Findings, manifest: Manifest, studies: Iterable[str] | None = None) -> None:
    """Whether each job would still be given the same config and files. With `studies`, only theirs."""
    jobs = manifest.jobs if studies is None else [job for job in manifest.jobs if job.study in set(studies)]
    last = [job for job in manifest.jobs if job.rule not in ("pdf", "scorecard")][-1:]
    stale: dict[tuple[str, str], list[str]] = defaultdict(list)
    for job in jobs:
        output = next(iter(job.outputs))
        with findings.about(manifest.results / job.study):
            then = manifest.studies.get(job.study) or Project(job.config)
            step = step_of(manifest.present(job), job.rule, job.params)
            if step is None:
                why = "the config no longer has it"
            elif _design_differs(job, step, then):
                why = "the config or a description has changed"
            else:
                why = "".join(f"{path} has changed" for path in _other_files(manifest, job, step)[:1])
            # The joint paper may lag behind a run of one study, and a study on request may be put aside.
            put_aside = step is None and job.study not in then.default_studies
            if why and (put_aside or (not job.study and job not in last)):
                findings.not_done.append(f"{output}, which is out of date: {why}")
            elif why:
                stale[str(manifest.results / job.study) if job.study else output, why].append(output)
    for (place, why), outputs in stale.items():
        if outputs == [place]:
            findings.faults.append(f"{place} is out of date: {why}")
        else:
            findings.differences(place, f"is out of date, as {why}", outputs)
    for job in {job.study: job for job in jobs if job.study}.values():
        files = config_files(job)
        if missing := [path for path in files if not Path(path).is_file()]:
            findings.not_done.append(f"today's config, since {missing[0]} is not here")
        elif not findings.faults:
            flags = " ".join(f"{key}={value}" for key, value in overrides_of(job).items() if key != "study")
            under = f", under --config {flags}" if flags else ""
            findings.done.append(f"the results against today's {' and '.join(files) or 'config'} and data{under}")


def advise(findings: Findings, manifest: Manifest) -> None:
    """A plain run mends whatever a checksum or the config shows. What only a rerun showed must be forced."""
    groups: dict[str, list[Record]] = defaultdict(list)
    try:
        for job in {job.study: job for job in manifest.jobs if job.study}.values():
            groups[command(_dumped(manifest.present(job)))].append(job)
    except InputError:
        findings.advice.append("correct the config, and run the workflow again")
        return
    recorded = {*manifest.makers, *manifest.out_of_date}
    for jobs in groups.values():
        project, studies = manifest.present(jobs[0]), [job.study for job in jobs]
        report = (project.paper / "report.html").as_posix()
        joint = report in (recorded if len(groups) == 1 else manifest.makers) or not {*studies} <= {*project.sources}
        targets = [
            study
            for study in studies
            if study in project.sources
            and (not joint or study not in project.default_studies or f"{project.paper}/{study}.html" in recorded)
        ]
        targets = ["all", *targets] if joint and targets else targets
        forced = [path for path in dict.fromkeys(findings.forced) if manifest.makers[path].study in studies]
        arguments = [*targets, *(["--forcerun", *forced] if forced else [])]
        findings.advice.append(command(_dumped(project), *map(shlex.quote, arguments)))
    if not groups:
        findings.advice.append(command({"scale": "quick" if manifest.results.name == "quick" else "full"}))


def _dumped(project: Project) -> dict[str, object]:
    return project.config.model_dump(mode="json", exclude_unset=True)
