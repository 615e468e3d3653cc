"""From a table, a figure or one cell back to the raw data."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from yieldlab.audit.manifest import Manifest, command
from yieldlab.paper.exhibits import exhibits_of, figure_path, table_path
from yieldlab.paper.results import Results
from yieldlab.pipeline.records import Record
from yieldlab.studies.lineage import RuleJob
from yieldlab.studies.project import Project, shortened
from yieldlab.support import shell
from yieldlab.support.cells import KEY
from yieldlab.support.errors import InputError, unknown
from yieldlab.support.user_code import is_code


class Exhibit(NamedTuple):
    study: str
    kind: str  # "table", "figure", "cell", or "file" for the manuscript or an output of the user's own rules
    id: str
    caption: str
    path: str
    sources: list[str]  # "samples/NAME" or "experiments/NAME"

    @property
    def name(self) -> str:
        return f"{self.study} {self.kind} {self.id}".strip()


def exhibits(project: Project, study: str) -> list[Exhibit]:
    described, cells, found = exhibits_of(project, study), Results(project, study).cells, []
    for table in described.tables:
        sources = list(dict.fromkeys(cell.source for cell in cells if table.selects(cell.key)))
        path = table_path(project, study, table.id)
        found.append(Exhibit(study, "table", table.id, table.caption, path.as_posix(), sources))
    # A figure that names no source may draw on any cell.
    everything = list(dict.fromkeys(cell.source for cell in cells))
    for figure in described.figures:
        path = figure_path(project, study, figure.id, "pdf")
        found.append(
            Exhibit(study, "figure", figure.id, figure.caption, path.as_posix(), figure.sources() or everything)
        )
    return found


def _plain(text: str) -> str:
    return re.sub(r"[\W_]+", "", text.lower())


def find(manifest: Manifest, wanted: str) -> Exhibit:
    """By file, by name with or without the study and the kind, or by a cell's key."""
    file = shortened(wanted)
    if file in manifest.lineage.makers or any(file in job.outputs for job in manifest.of("", "manuscript")):
        return Exhibit("", "file", file, "", file, [])
    known = [one for study, project in manifest.studies.items() for one in exhibits(project, study)]

    def fits(one: Exhibit) -> bool:
        own, given = Path(one.path).absolute(), Path(wanted)
        if given.suffix in ((".tex",) if one.kind == "table" else (".pdf", ".png")):
            return own.with_suffix(given.suffix).parts[-len(given.parts) :] == given.parts
        kinds = ("", one.kind, one.kind[:3])
        starts = [start for kind in kinds for start in (kind, one.study + kind, kind + one.study)]
        return _plain(wanted) in {_plain(start + one.id) for start in starts}

    found = list(_cells(manifest, wanted)) if "," in wanted else list(filter(fits, known))
    if len(found) > 1:
        raise InputError(f"{wanted!r} could be {' or '.join(repr(one.name) for one in found[:8])}. Give one of those.")
    if found:
        return found[0]
    if "," in wanted:
        raise InputError(f"There is no cell {wanted}. Give {','.join(KEY)} as in results/STUDY/cells.csv.")
    raise unknown("exhibit", wanted, [one.name for one in known])


def _cells(manifest: Manifest, wanted: str) -> Iterator[Exhibit]:
    for study, project in manifest.studies.items():
        key = re.sub(rf"^({re.escape(study)}[ ,:/])?(cell )?", "", wanted)
        results = Results(project, study)
        for cell in (cell for cell in results.cells if ",".join(cell.key) == key):
            text = f"{cell.value:.10g}" + (f", Monte Carlo standard error {cell.mc_se:.3g}" if cell.mc_se else "")
            text += f" ({cell.note})" if cell.note else ""
            text += "".join(f"; printed {s.printed:g}: {s.verdict}" for s in results.scores if s.key == cell.key)
            yield Exhibit(study, "cell", key, text, (project.results / study / "cells.csv").as_posix(), [cell.source])


def describe_code(environment: dict[str, Any]) -> str:
    code = environment["code"]
    dirty = " with uncommitted changes" if code.get("dirty") else ""
    commit = f", commit {code['commit'][:12]}{dirty}" if code["commit"] else ""
    if code.get("commit_of") == "project":
        return f"yieldlab {code['version']}, source hash {code['source']}; this project{commit}"
    return f"yieldlab {code['version']}{commit}, source hash {code['source']}"


def role_of(path: str) -> str:
    """Of a file that a table reads beside its own cells."""
    if Path(path).name == "cells.csv":
        return "accepted cells, which the reasons cite"
    return "the printed numbers, for comparison only"


class _Chain:
    """The lines of a trace, from an exhibit down to its data, and the jobs that they name."""

    def __init__(self, manifest: Manifest, study: str) -> None:
        self.manifest = manifest
        self.study = study
        self.lines: list[str] = []
        self.jobs: list[Record] = []
        self.own_jobs: list[RuleJob] = []

    def say(self, text: str, depth: int) -> None:
        self.lines.append("  " * depth + text)

    def add_file(self, path: str, sha256: str, depth: int) -> None:
        fault = self.manifest.fault(path, sha256)
        self.say(f"{path}  sha256 {sha256[:16]}{f'  FAILED: {fault}' if fault else ''}", depth)

    def add_step(self, jobs: Sequence[Record], paths: Sequence[str], depth: int, detail: str = "") -> None:
        """Add some outputs of one rule's jobs, and what those cost."""
        for path in paths:
            self.add_file(path, self.manifest.makers[path].outputs[path], depth)
        self.jobs += jobs
        memory = max(job.peak_memory_mb or 0 for job in jobs)
        cost = f"{sum(job.cpu_seconds for job in jobs):.1f} CPU s{f', {memory} MB' if memory else ''}"
        when = max(job.finished for job in jobs)[:16].replace("T", " ")
        self.say(f"by rule {jobs[0].rule}{detail}; {when} UTC, {cost}", depth + 1)

    def add_exhibit(self, path: str) -> None:
        job = self.manifest.makers[path]
        self.add_step([job], [path], 0)
        for given, sha256 in job.inputs.items():
            if given not in self.manifest.makers:
                self.add_given(given, sha256, 2)
                if not is_code(given) and (job.rule.startswith("tables_") or given in self.manifest.printed):
                    self.say(role_of(given), 3)

    def add_given(self, path: str, sha256: str, depth: int) -> None:
        """Add a file that none of our jobs made, and follow the user's own rules back from it."""
        self.add_file(path, sha256, depth)
        job = self.manifest.lineage.makers.get(path)
        if job is None or job in self.own_jobs:
            return
        self.own_jobs.append(job)
        when = f"{job.finished[:16].replace('T', ' ')} UTC" if job.finished else "no run of it was recorded"
        self.say(f"by the Snakefile's rule {job.rule}; {when}", depth + 1)
        if job.command:
            self.say(f"$ {' '.join(job.command.split())}", depth + 1)
        for read, its_sha256 in (job.code | job.inputs).items():
            if read in self.manifest.makers:
                self.add_step([self.manifest.makers[read]], [read], depth + 2)
            else:
                self.add_given(read, its_sha256, depth + 2)

    def add_source(self, source: str, depth: int) -> list[str]:
        """Add "samples/NAME" or "experiments/NAME". Returns the files to force, as a shell would take them."""
        kind, _, name = source.partition("/")
        jobs = self.manifest.of(self.study, "estimate" if kind == "samples" else "simulate")
        if not (jobs := [job for job in jobs if job.params["name"] == name]):
            return []
        return self._add_sample(jobs[0], depth) if kind == "samples" else self._add_experiment(jobs, depth)

    def _add_sample(self, job: Record, depth: int) -> list[str]:
        (path,) = job.outputs
        self.add_step([job], [path], depth, f", sample {job.params['name']}")
        for data, sha256 in job.inputs.items():
            self.add_given(data, sha256, depth + 2)
        for note in data_notes(self.manifest, job):
            self.say(note, depth + 2)
        return [shell.quote(path)]

    def _add_experiment(self, jobs: list[Record], depth: int) -> list[str]:
        jobs = sorted(jobs, key=lambda job: job.seed["replications"])
        name = jobs[0].params["name"]
        paths = [path for job in jobs for path in job.outputs]
        seed = jobs[-1].seed
        seeded = f"replication i of {seed['replications'][1]} is seeded from ({seed['root']}, {seed['stream']}, i)"
        self.add_step(jobs, paths, depth, f", experiment {name}: {seeded}")
        forced = shell.all_in_folder(paths)
        if sample := self.manifest.studies[self.study].study(self.study).experiments[name].sample:
            forced += self.add_source(f"samples/{sample}", depth + 2)
        return forced


def trace(manifest: Manifest, exhibit: Exhibit) -> str:
    """The chain of files and jobs, with each file's checksum as recorded and a mark where it no longer holds."""
    if exhibit.kind == "file":
        return _trace_file(manifest, exhibit.path)
    if exhibit.path not in manifest.makers:
        return f"{exhibit.path} has no record, or is out of date. Run the workflow again."
    chain = _Chain(manifest, exhibit.study)
    depth = 0
    if exhibit.kind != "cell":
        chain.add_exhibit(exhibit.path)
        depth = 2
    (collected,) = manifest.of(exhibit.study, "cells")
    chain.add_step([collected], list(collected.outputs)[:1], depth)
    forced = dict.fromkeys(path for source in exhibit.sources for path in chain.add_source(source, depth + 2))
    forced |= dict.fromkeys(shell.quote(job.target) for job in chain.own_jobs)

    config = manifest.studies[exhibit.study].config.model_dump(mode="json", exclude_unset=True)
    target = shell.quote(exhibit.path)
    lines = [f"{exhibit.name}: {exhibit.caption}", "", *chain.lines, "", *_circumstances(chain.jobs)]
    lines += ["", "To rebuild it from the stored results:", f"  {command(config, target, '--force')}"]
    if forced:
        lines += ["From the data and the seeds:", f"  {command(config, target, '--forcerun', *forced)}"]
    return "\n".join(lines)


def _trace_file(manifest: Manifest, path: str) -> str:
    """The chain behind the manuscript, or behind an output of the user's own rules, as far as our results."""
    chain = _Chain(manifest, "")
    if job := manifest.makers.get(path):
        chain.add_step([job], [path], 0)
        for read, sha256 in job.inputs.items():
            chain.add_given(read, sha256, 2)
    else:
        chain.add_given(path, manifest.lineage.makers[path].outputs[path], 0)
    further = ["", "Trace a table, a figure or a cell to go on from the results to the data."] if chain.jobs else []
    return "\n".join([*chain.lines, *further])


def _circumstances(jobs: Sequence[Record]) -> list[str]:
    """A line for these jobs' descriptions, and one for each code, set of packages and machine among them."""
    described = dict.fromkeys(path for job in jobs for path in job.descriptions)
    lines = [f"Described in: {', '.join(described)}"] if described else []
    for job in jobs:
        hardware = job.environment["hardware"]
        packages = (f"{name} {version}" for name, version in job.environment["packages"].items())
        lines.append(f"Code: {describe_code(job.environment)}")
        lines.append(f"Packages: {', '.join(packages)}")
        lines.append(f"Machine: {hardware['cpu']}, {hardware['cores']} cores, {hardware['system']}")
    return list(dict.fromkeys(lines))


def data_notes(manifest: Manifest, job: Record) -> list[str]:
    """Where the data of one sample come from, and how to get them if they are restricted."""
    project, sample = manifest.studies[job.study], job.params["name"]
    study, recipe = project.study(job.study), project.recipe(job.study, sample)
    if recipe is None:
        return []
    notes = [f"Source: {recipe.source}"] if recipe.source else []
    used = {Path(path).name: address for path, address in job.addresses.items()}
    for part in recipe.files:
        if address := used.get(Path(part.name).name):
            notes.append(f"{part.name} was downloaded from {address}")
        elif part.url:
            notes.append(part.url)
        if part.curves:
            notes.append(f"{part.name} holds bond quotes, to which zero curves were fitted by {part.curves.method}.")
    if any(path in manifest.restricted for path in job.outputs):
        how = (
            study.data[study.samples[sample].data].how_to_get
            or "Obtain them from their vendor, under your own licence."
        )
        notes.append(f"Restricted data. {how} Then put the files under data/.")
    return list(dict.fromkeys(notes))


def provenance(results: Path, studies: Sequence[str]) -> dict[tuple[str, str, str], str]:
    """Each exhibit's chain, by study, kind and id, for the report."""
    manifest = Manifest.gather(results)
    known = [one for name in studies if name in manifest.studies for one in exhibits(manifest.studies[name], name)]
    return {(one.study, one.kind, one.id): trace(manifest, one) for one in known}
