"""Whether a job must run again. Its record and the files' contents decide; dates and Snakemake's metadata do not."""

import shutil
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from yieldlab.pipeline.plan import step_of
from yieldlab.pipeline.records import Record, Step, discard, read_record, record_files, record_of
from yieldlab.pipeline.settings import config_of
from yieldlab.studies.project import Config, Project
from yieldlab.support.errors import InputError
from yieldlab.support.files import checksum


def changed_files(paths: Iterable[str], record: Record) -> list[str]:
    """Those that the job did not read as they are now. A file that has only moved, as into an archive, is the same."""
    read = {(Path(path).name, sha256) for path, sha256 in record.inputs.items()}
    changed = []
    for path in paths:
        sha256 = checksum(path) if Path(path).is_file() else ""
        if record.inputs.get(path, sha256) != sha256 or (Path(path).name, sha256) not in read:
            changed.append(path)
    return changed


def edited_outputs(step: Step, record: Record) -> list[str]:
    there = [path for path in step.outputs if path in record.outputs and Path(path).is_file()]
    return [path for path in there if checksum(path) != record.outputs[path]]


def reason_to_run(project: Project, step: Step) -> str:
    """Empty if the outputs are those of today's inputs, config and code."""
    given = step.given_files(project.makeable.includes)
    record = record_of(project.results, step)
    if record is None:
        return "there is no record of how it was made"
    if record.params.get("code") != step.params["code"]:
        return "the code has changed"
    if record.params.get("design") != step.params["design"] or set(record.outputs) != set(step.outputs):
        return "the config or a description has changed"
    if record.params.get("restricted") != step.params.get("restricted"):
        return "other files are now restricted"
    if changed := changed_files([*given, *step.made], record):
        return f"{changed[0]} has changed"
    if len(record.inputs) != len({*given, *step.made}):
        return "a file that it read is no longer used"
    if missing := [path for path in step.outputs if not Path(path).is_file()]:
        return f"{missing[0]} is missing"
    if edited := edited_outputs(step, record):
        return f"{edited[0]} was edited"
    return ""


def keep_edited(project: Project, step: Step) -> list[Path]:
    """Copy the outputs that were edited by hand, before their job replaces them."""
    record, copies = record_of(project.results, step), []
    for path in edited_outputs(step, record) if record and record.rule != "scorecard" else []:
        copies.append(copy := project.results / "logs" / "edited" / path)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(path, copy)
    return copies


def _readable_records(results: Path) -> dict[Path, Record]:
    records = {}
    for path in record_files(results):
        with suppress(InputError):
            records[path] = read_record(path)
    return records


def overrides_of(record: Record) -> dict[str, object]:
    """What the job's run set with --config."""
    if record.settings:
        return dict(record.settings["overrides"])
    # The first release did not record it, so any difference outside the study itself passes for one.
    usual = Config.parse(config_of(config_files(record), {}), "config.yaml").model_dump(mode="json")
    return {key: value for key, value in record.config.items() if key != "study" and value != usual[key]}


def config_files(record: Record) -> list[str]:
    return list(record.settings["files"]) if record.settings else ["config.yaml"]


def present_project(record: Record) -> Project:
    """As the command that ran this job would see it today, at the same scale: the other has its own results."""
    scale = {"scale": record.config.get("scale", "full")}
    return Project(config_of(config_files(record), overrides_of(record) | scale))


def sweep(project: Project) -> list[str]:
    """Remove the cells, exhibits and documents that the config no longer has. Samples and replications stay."""
    removed = []
    for path, record in _readable_records(project.results).items():
        if record.rule in ("estimate", "simulate") or step_of(project, record.rule, record.params):
            continue
        # This run may have left a study out with --config, or the folder may have a second config.
        with suppress(InputError):
            if step_of(present_project(record), record.rule, record.params) is None:
                removed += discard(record, record.outputs)
                path.unlink()
    return removed
