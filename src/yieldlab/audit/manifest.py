"""The manifest: the records of all the jobs behind today's results, in one file."""

import json
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from functools import cached_property
from importlib import metadata
from pathlib import Path
from typing import Any, Self

from yieldlab.pipeline.freshness import config_files, present_project
from yieldlab.pipeline.plan import step_of
from yieldlab.pipeline.records import Record, read_record, record_files
from yieldlab.pipeline.settings import read_config
from yieldlab.studies.lineage import Lineage, RuleJob
from yieldlab.studies.project import Config, Project, fingerprint
from yieldlab.support import shell
from yieldlab.support.documents import read_document, write_document
from yieldlab.support.errors import InputError
from yieldlab.support.files import checksum
from yieldlab.support.user_code import is_code

NAME = "manifest.json"
# Their outputs count only while a later job uses them: chunks of another size, say, are left behind.
_INTERMEDIATE = ("estimate", "simulate")
# Stored once, under a key that the jobs refer to.
_SHARED = ("config", "environment")


def inside(path: str) -> bool:
    """Whether a recorded path lies within the project's folder."""
    return not Path(path).is_absolute() and ".." not in Path(path).parts


def packed_path(path: str, sha256: str) -> Path:
    """Where an archive keeps a file. One from outside the project goes where data files are looked for by name."""
    return Path(path) if inside(path) else Path("data", "packed", sha256[:12], Path(path).name)


@dataclass
class Manifest:
    """Paths are relative to the working directory, as in Snakemake."""

    results: Path
    jobs: list[Record]  # oldest first
    out_of_date: dict[str, str]  # outputs whose inputs have been rebuilt since, and their studies
    restricted: list[str]  # the stored samples that hold restricted yields
    packages: dict[str, str]
    lineage: Lineage = field(default_factory=Lineage)  # the user's own rules
    _present: dict[str, Project] = field(default_factory=dict, repr=False, compare=False)

    @classmethod
    def gather(cls, results: Path) -> Self:
        """From the jobs' records. Checksums are never taken afresh, so running again cannot bless an edited file."""
        records = sorted(map(read_record, record_files(results)), key=lambda record: record.finished)
        kept = [job for job in records if (results / job.study).is_dir()]
        stale = _stale(records, _outputs(records) - _outputs(kept))
        ends = _final_outputs(kept)
        jobs = cls(results, kept, {}, [], {}).behind(ends.keys() - stale)
        old = {path: study for path, study in ends.items() if path in stale and _exists(path)}
        manifest = cls(results, jobs, old, [], {}, _lineage_at(results))
        for study in manifest.studies:
            manifest.restricted += manifest._restricted_samples(study)
        return manifest

    def _restricted_samples(self, study: str) -> list[str]:
        """A sample that nothing vouches for counts as restricted."""
        about = self.results / study / "about.json"
        sources = read_document(about, "study")["sources"] if about.exists() else {}
        paths: list[str] = []
        for job in self.of(study, "estimate"):
            if sources.get(f"samples/{job.params['name']}", {"restricted": True}).get("restricted"):
                paths += job.outputs
        return paths

    def write(self) -> None:
        described = (one.metadata for one in metadata.distributions())
        installed = {one["Name"]: one["Version"] for one in described if one["Name"] not in (None, "yieldlab")}
        self.packages = dict(sorted(installed.items(), key=lambda item: item[0].lower()))
        shared: dict[str, dict[str, Any]] = {f"{name}s": {} for name in _SHARED}
        jobs = [asdict(job) for job in self.jobs]
        for job in jobs:
            for name in _SHARED:
                key = fingerprint(job[name])
                shared[f"{name}s"][key], job[name] = job[name], key
        rest = {"out_of_date": self.out_of_date, "restricted": self.restricted, "packages": self.packages}
        if self.lineage != Lineage():
            rest["rules"] = asdict(self.lineage)
        write_document(self.results / NAME, "manifest", shared | {"jobs": jobs} | rest)

    @classmethod
    def read(cls, scale: str | None = None) -> Self:
        """That of `scale`, or else of the scale that ran last."""
        paths = [Project({"scale": one}).results / NAME for one in ([scale] if scale else ["full", "quick"])]
        found = [cls.from_file(path) for path in paths if path.is_file()]
        if not (found := [one for one in found if one.studies or any(one.out_of_date.values())]):
            raise InputError(
                f"No run is recorded in {paths[0]}. Go to the project's folder, or run `snakemake --cores all`."
            )
        return max(found, key=lambda manifest: [job.finished for job in manifest.jobs[-1:]])

    @classmethod
    def from_file(cls, path: Path) -> Self:
        document = read_document(path, "manifest")
        try:
            jobs = [Record(**job | {n: document[f"{n}s"][job[n]] for n in _SHARED}) for job in document["jobs"]]
            lineage = Lineage.from_dict(document["rules"]) if "rules" in document else Lineage()
            stale = document["out_of_date"]
            return cls(path.parent, jobs, stale, document["restricted"], document["packages"], lineage)
        except (KeyError, TypeError) as error:
            raise InputError(f"{path} is damaged ({error!r}). Delete it and run the workflow again.") from None

    @cached_property
    def makers(self) -> dict[str, Record]:
        return {path: job for job in self.jobs for path in job.outputs}

    @cached_property
    def studies(self) -> dict[str, Project]:
        """Each study, under the config of its latest job."""
        configs = {job.study: job.config for job in self.jobs}
        return {name: Project(configs[name]) for name in sorted(job.study for job in self.jobs if job.rule == "cells")}

    def present(self, job: Record) -> Project:
        """Today's config for a job's study: the files as they are now, under the --config of the study's latest run."""
        key = job.study or next(iter(job.outputs))
        if key not in self._present:
            latest = [one for one in self.jobs if one.study == job.study][-1] if job.study else job
            there = all(map(_exists, config_files(latest)))
            self._present[key] = present_project(latest) if there else Project(latest.config)
        return self._present[key]

    def of(self, study: str, rule: str) -> list[Record]:
        return [job for job in self.jobs if (job.study, job.rule) == (study, rule)]

    def behind(self, paths: Iterable[str]) -> list[Record]:
        """The jobs that made these files, those that made their inputs, and so on."""
        needed, waiting = set(), set(paths)
        while waiting:
            job = self.makers.get(waiting.pop())
            if job and id(job) not in needed:
                needed.add(id(job))
                waiting.update(job.inputs)
        return [job for job in self.jobs if id(job) in needed]

    @cached_property
    def files(self) -> list[tuple[str, str]]:
        """Every input and output with its checksum: twice, if it was edited between two jobs."""
        pairs = {pair for job in self.jobs for pair in (*job.inputs.items(), *job.outputs.items())}
        pairs |= {pair for job in self.lineage.jobs for pair in job.files.items()}
        return sorted(pair for pair in pairs if pair[0] not in self.temporary)

    @cached_property
    def printed(self) -> set[str]:
        """The files that the cells are scored against."""
        tables = [job for job in self.jobs if job.rule.startswith("tables_")]
        return {path for job in tables for path in job.inputs if path not in self.makers}

    @cached_property
    def temporary(self) -> set[str]:
        """The files that the user's rules mark as temporary. Snakemake has deleted them."""
        return {path for job in self.lineage.jobs for path in job.temporary}

    @cached_property
    def withheld(self) -> dict[str, str]:
        """The files that may not be passed on: restricted samples, their data, and what is made from either."""
        jobs = [self.makers[path] for path in self.restricted]
        found = {path for job in jobs for path in job.inputs | job.outputs if not is_code(path)}
        found.update(self.lineage.restricted)
        projects = self.studies.values()
        for path, _ in self.files:
            is_private_figure = Path(path).parts[:1] == ("paper",) and "restricted" in Path(path).parts[1:3]
            if is_private_figure or (path not in self.makers and any(one.is_listed(path) for one in projects)):
                found.add(path)
        found = self.lineage.spread(found)
        for job in self.of("", "manuscript"):
            if not found.isdisjoint(job.inputs):
                found = self.lineage.spread([*found, *job.outputs])
        return {path: sha256 for path, sha256 in self.files if path in found}

    def locate(self, path: str, sha256: str) -> Path | None:
        """A recorded file on this machine, if it is here."""
        places = [packed_path(path, sha256), Path(path)]
        if path in self.withheld and path not in self.makers:
            places += sorted(found for found in Path("data").rglob("*") if found.name == Path(path).name)
        found = [place for place in places if place.is_file()]
        if path in self.makers:
            return next(iter(found), None)
        if not any(checksum(place) == sha256 for place in found):
            found += [place for place in self._given_today if place.name == Path(path).name]
        return next((place for place in found if checksum(place) == sha256), next(iter(found), None))

    @cached_property
    def _given_today(self) -> list[Path]:
        """Where the jobs would find their files now: a data folder, or yieldlab itself, may have moved."""
        paths: list[str] = []
        for job in self.jobs:
            with suppress(InputError):
                if job.rule != "simulate" and (step := step_of(self.present(job), job.rule, job.params)):
                    paths += step.given_files()
        return [Path(path) for path in dict.fromkeys(paths)]

    def fault(self, path: str, sha256: str) -> str:
        """What is wrong with a recorded file, if anything. Restricted files may be absent."""
        if (found := self.locate(path, sha256)) is None:
            return "" if path in self.withheld or path in self.temporary else f"{path} is missing"
        return "" if checksum(found) == sha256 else f"{found.as_posix()} differs from the recorded checksum"


def _lineage_at(results: Path) -> Lineage:
    """The user's jobs, less those that read or made the results of the other scale."""

    def is_of_this_scale(job: RuleJob) -> bool:
        folders = [Path(path).parts[:2] for path in job.files]
        if results.name != "quick":
            return not any(one in (("results", "quick"), ("paper", "quick")) for one in folders)
        read = [Path(path).parts[:2] for path in job.inputs if path not in whole.makers]
        return not any(one[0] in ("results", "paper") and one[1:] != ("quick",) for one in read)

    whole = Lineage.read()
    return Lineage(list(filter(is_of_this_scale, whole.jobs)), whole.sources, whole.restricted)


def _exists(path: str) -> bool:
    return Path(path).exists()


def _outputs(jobs: Iterable[Record]) -> set[str]:
    return {path for job in jobs for path in job.outputs}


def _final_outputs(jobs: Iterable[Record]) -> dict[str, str]:
    """The outputs that count whether or not a later job uses them, with their studies."""
    ends = [job for job in jobs if job.rule not in _INTERMEDIATE and any(map(_exists, job.outputs))]
    return {path: job.study for job in ends for path in job.outputs}


def _stale(records: list[Record], deleted: set[str]) -> set[str]:
    """The outputs of jobs that read a file which a later job made, or found, to be different."""
    latest = {path: (job.finished, sha256) for job in records for path, sha256 in job.inputs.items()}
    latest |= {path: (job.finished, sha256) for job in records for path, sha256 in job.outputs.items()}
    stale = set(deleted)
    for job in records:
        if any(latest[path][1] != sha256 and latest[path][0] > job.finished for path, sha256 in job.inputs.items()):
            stale.update(job.outputs)
    while more := {path for job in records if not stale.isdisjoint(job.inputs) for path in job.outputs} - stale:
        stale |= more
    return stale


def is_behind(results: Path) -> bool:
    """Whether the manifest on disk is other than the records give."""
    if not record_files(results):
        return False
    try:
        stored = Manifest.from_file(results / NAME)
    except InputError:
        return True
    fresh = Manifest.gather(results)
    return any(getattr(stored, key) != getattr(fresh, key) for key in ("jobs", "out_of_date", "restricted", "lineage"))


def command(config: Mapping[str, Any], *arguments: str) -> str:
    """The Snakemake command for a job's config: whatever config.yaml does not say goes under --config."""
    words = [shell.run_prefix()] if Path("run").is_file() else []
    words += ["snakemake --cores all", *arguments]
    if settings := _beyond_the_config_file(config):
        words += ["--config", *map(shell.quote, settings)]
    return " ".join(words)


def _beyond_the_config_file(config: Mapping[str, Any]) -> list[str]:
    """Return `key=value` for each setting that differs from config.yaml."""
    path = Path("config.yaml")
    try:
        usual = Config.parse(read_config(path) if path.exists() else {}, "config.yaml").model_dump(mode="json")
    except InputError:  # it belongs to a workflow that uses ours as a module, and gives that its config
        return []
    wanted = Config.parse(config, "config").model_dump(mode="json")
    return [
        f"{key}={json.dumps(value) if isinstance(value, list | dict) else value}"
        for key, value in config.items()
        if wanted[key] != usual[key] and value is not None
    ]


def target_of(job: Record, rule: str = "") -> str:
    """The rule that builds a job's study, or another of ours. A workflow that uses ours as a module may rename it."""
    return str(job.settings.get("rules", "*")).replace("*", rule or job.study)
