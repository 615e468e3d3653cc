"""A run against today's config, descriptions and data, and the commands that bring it up to date."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import Path

from yieldlab.audit.findings import Findings
from yieldlab.audit.manifest import Manifest, command, target_of
from yieldlab.audit.own_rules import outputs_to_force
from yieldlab.pipeline.freshness import changed_files, config_files, overrides_of
from yieldlab.pipeline.plan import stage_of, step_of
from yieldlab.pipeline.records import Record, Step
from yieldlab.studies.project import Project
from yieldlab.studies.source import code_version
from yieldlab.support import shell
from yieldlab.support.errors import InputError
from yieldlab.support.files import checksum

_DROPPED = "the config no longer has it"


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
        if any(path in manifest.withheld or path in manifest.temporary for path in job.inputs | job.outputs):
            return []
        raise
    names = {Path(path).name for path in job.inputs}
    # Later code may read a file that this job's did not.
    return [path for path in changed if same_code(job) or Path(path).name in names or job.rule == "estimate"]


def _reason_out_of_date(manifest: Manifest, job: Record, then: Project) -> str:
    """Empty if the job would be given the same config and files today. `then` is the project that it ran in."""
    step = step_of(manifest.present(job), job.rule, job.params)
    if step is None:
        return _DROPPED
    if _design_differs(job, step, then):
        return "the config or a description has changed"
    changed = _other_files(manifest, job, step)
    return f"{changed[0]} has changed" if changed else ""


def _may_lag(manifest: Manifest, job: Record, reason: str, then: Project) -> bool:
    """The joint paper may lag behind a run of one study, and a study on request may be put aside."""
    if reason == _DROPPED and job.study not in then.default_studies:
        return True
    last = [one for one in manifest.jobs if one.rule not in ("pdf", "scorecard", "manuscript")][-1:]
    return not job.study and job not in last and (job.rule != "manuscript" or reason == _DROPPED)


def check_present(findings: Findings, manifest: Manifest, jobs: list[Record]) -> None:
    """Check that each of these jobs would still be given the same config and files."""
    for (place, reason), outputs in _out_of_date(findings, manifest, jobs).items():
        if outputs == [place]:
            findings.faults.append(f"{place} is out of date: {reason}")
        else:
            findings.differences(place, f"is out of date, as {reason}", outputs)
    for job in _latest_of_each_study(jobs):
        _say_which_config(findings, job)


def _out_of_date(findings: Findings, manifest: Manifest, jobs: list[Record]) -> dict[tuple[str, str], list[str]]:
    """The outputs that are out of date and should not be, by their study's folder and the reason."""
    stale: dict[tuple[str, str], list[str]] = defaultdict(list)
    for job in jobs:
        output = next(iter(job.outputs))
        with findings.about(manifest.results / job.study):
            then = manifest.studies.get(job.study) or Project(job.config)
            if not (reason := _reason_out_of_date(manifest, job, then)):
                continue
            if _may_lag(manifest, job, reason, then):
                findings.not_done.append(f"{output}, which is out of date: {reason}")
            else:
                place = str(manifest.results / job.study) if job.study else output
                stale[place, reason].append(output)
    return stale


def _latest_of_each_study(jobs: Iterable[Record]) -> list[Record]:
    return list({job.study: job for job in jobs if job.study}.values())


def _say_which_config(findings: Findings, job: Record) -> None:
    files = config_files(job)
    if missing := [path for path in files if not Path(path).is_file()]:
        findings.not_done.append(f"today's config, since {missing[0]} is not here")
    elif not files and "rules" in job.settings:
        findings.not_done.append("today's config, since the Snakefile gives it to a module")
    elif not findings.faults:
        flags = " ".join(f"{key}={value}" for key, value in overrides_of(job).items() if key != "study")
        under = f", under --config {flags}" if flags else ""
        findings.done.append(f"the results against today's {' and '.join(files) or 'config'} and data{under}")


def advise(findings: Findings, manifest: Manifest) -> None:
    """A plain run mends whatever a checksum or the config shows. What only a rerun showed must be forced."""
    groups: dict[str, list[Record]] = defaultdict(list)  # the studies that share a command
    try:
        for job in _latest_of_each_study(manifest.jobs):
            groups[command(_dumped(manifest.present(job)))].append(job)
    except InputError:
        findings.advice.append("correct the config, and run the workflow again")
        return
    for jobs in groups.values():
        arguments = _targets(manifest, jobs, alone=len(groups) == 1)
        studies = {job.study for job in jobs}
        forced = [path for path in dict.fromkeys(findings.forced) if manifest.makers[path].study in studies]
        if forced := forced + outputs_to_force(manifest):
            arguments += ["--forcerun", *forced]
        findings.advice.append(command(_dumped(manifest.present(jobs[0])), *map(shell.quote, arguments)))
    if not groups:
        findings.advice.append(command({"scale": "quick" if manifest.results.name == "quick" else "full"}))


def _targets(manifest: Manifest, jobs: list[Record], alone: bool) -> list[str]:
    """The targets that rebuild these jobs' studies and their documents. None stands for the default target."""
    project = manifest.present(jobs[0])
    recorded = {*manifest.makers, *manifest.out_of_date}
    described = [job for job in jobs if job.study in project.sources]
    has_report = (project.paper / "report.html").as_posix() in (recorded if alone else manifest.makers)
    needs_the_default = has_report or manifest.of("", "manuscript")
    if not needs_the_default and len(described) == len(jobs):
        return list(map(target_of, described))

    def is_beyond_the_default(study: str) -> bool:
        return study not in project.default_studies or (project.paper / f"{study}.html").as_posix() in recorded

    further = [target_of(job) for job in described if is_beyond_the_default(job.study)]
    return ["all", *further] if further else []


def _dumped(project: Project) -> dict[str, object]:
    return project.config.model_dump(mode="json", exclude_unset=True)
