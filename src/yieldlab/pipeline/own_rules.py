"""Keeping a record of the rules that a user adds to the Snakefile. Snakemake alone decides when they run."""

import os
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from pathlib import Path

from yieldlab.studies.lineage import LINEAGE, Lineage, OwnJob, RuleJob, can_be_restricted
from yieldlab.studies.project import HOME, PACKAGE, Project, shortened
from yieldlab.support.errors import InputError
from yieldlab.support.files import checksum
from yieldlab.support.user_code import is_code, with_local_imports

_LARGEST_TO_READ = 50_000_000  # bytes, in looking for a vendor's series
_HEADING_LINES = 10


class Recorder:
    """Keeps results/rules.json up to date during a run. Only the process that the user started has one."""

    def __init__(self, project: Project, sources: Iterable[str], still_makes: Callable[[str, str], bool]) -> None:
        """`sources` are the Snakefiles and the rules' scripts. `still_makes` takes a rule's name and a path."""
        self._project = project
        self._before = Lineage.read()
        self._sources = _checksums(_with_imports([*sources, *_imported_by_the_snakefile()]))
        self._jobs = [job for job in self._before.jobs if self._is_still_wanted(job, still_makes)]
        self.save()

    @property
    def has_news(self) -> bool:
        """Whether the record differs from what the last run left."""
        return self._project.lineage != self._before

    def _is_still_wanted(self, job: RuleJob, still_makes: Callable[[str, str], bool]) -> bool:
        lasting = [path for path in job.outputs if path not in (*job.temporary, *self._before.restricted)]
        was_deleted = bool(lasting) and not any(map(os.path.exists, lasting))
        return still_makes(job.rule, job.target) and not was_deleted

    def finished(self, job: OwnJob) -> None:
        """Record a job that has just run. Its checksums are never taken again, so a later edit shows."""
        self._add(job, datetime.now(UTC).isoformat(timespec="milliseconds"))
        self.save()

    def found(self, jobs: Iterable[OwnJob]) -> None:
        """Record the jobs that Snakemake takes to be done, but that ran before there was a record."""
        known = {path for job in self._jobs for path in job.outputs}
        for job in jobs:
            outputs = _files_among(job.outputs)
            if outputs and known.isdisjoint(outputs):
                self._add(job, "")
        self.save()

    def _add(self, job: OwnJob, finished: str) -> None:
        inputs = _files_among(job.inputs)
        outputs = _checksums(_files_among(job.outputs))
        # A command often names its script without listing it as an input.
        words = re.split(r"""[\s'";|&<>()=]+""", job.filled_command)
        named = [word for word in words if is_code(word) and _is_own(word)]
        code = [path for path in _with_imports([job.script, *named, *filter(is_code, inputs)]) if path not in outputs]
        data = [path for path in inputs if path not in code]
        record = RuleJob(
            rule=job.rule,
            inputs=_checksums(data),
            code=_checksums(code),
            outputs=outputs,
            target=job.outputs[0],
            command=job.command,
            finished=finished,
            temporary=_files_among(job.temporary),
            licensed=[path for path in data if not self._is_a_result(path) and holds_a_vendors_series(Path(path))],
            unchecked=[path for path in (*job.inputs, *job.outputs) if not _files_among([path])],
        )
        self._jobs = [one for one in self._jobs if outputs.keys().isdisjoint(one.outputs)]
        self._jobs += [record] if outputs else []

    def _is_a_result(self, path: str) -> bool:
        """Whether a job made this file. What it was made from then tells whether it is restricted."""
        return Path(path).parts[0] in ("results", "paper") or any(path in job.outputs for job in self._jobs)

    def save(self) -> None:
        """Write the file if it has anything new to say. A project without rules of its own gets none."""
        lineage = Lineage(self._jobs, self._sources)
        lineage = replace(lineage, restricted=sorted(lineage.spread(self._known_to_be_restricted())))
        is_plain = not lineage.jobs and not self._project.config.restricted and set(lineage.sources) <= {"Snakefile"}
        if is_plain:
            LINEAGE.unlink(missing_ok=True)
        elif lineage != Lineage.read():
            lineage.write()
        self._project.lineage = Lineage() if is_plain else lineage

    def _known_to_be_restricted(self) -> set[str]:
        project = self._project
        # In an unpacked archive, the files that were withheld can no longer be found or read.
        found = {path for path in self._before.restricted if not os.path.exists(path)}
        found.update(path for job in self._jobs for path in job.licensed)
        found.update(path for job in self._jobs for path in job.inputs | job.outputs if project.is_listed(path))
        for study in project.sources if self._jobs else ():
            for sample in project.study(study).samples:
                recipe = project.recipe(study, sample)
                if recipe and recipe.restricted:
                    with suppress(InputError):  # a rule has yet to make them
                        found.update(map(shortened, project.sample_files(study, sample)))
        return set(filter(can_be_restricted, found))


def _checksums(paths: Iterable[str]) -> dict[str, str]:
    return {path: checksum(path) for path in paths}


def _files_among(paths: Iterable[str]) -> list[str]:
    """The ordinary files among these, and those in the folders among them. Hidden ones in a folder are left out."""
    found: list[Path] = []
    for path in map(Path, paths):
        within = sorted(path.rglob("[!.]*")) if path.is_dir() else [path]
        found += [one for one in within if one.is_file() and "__pycache__" not in one.parts]
    return list(dict.fromkeys(map(shortened, found)))


def _with_imports(scripts: Iterable[str]) -> list[str]:
    paths = [Path(os.path.normpath(script)) for script in scripts if os.path.isfile(script)]
    files = [file for path in paths for file in (with_local_imports(path) if path.suffix == ".py" else [path])]
    return list(dict.fromkeys(map(shortened, files)))


def _is_own(name: str) -> bool:
    """Whether a file is the project's own, and not part of yieldlab or of an environment in the project's folder."""
    path = Path(os.path.abspath(name))
    if not path.is_relative_to(Path.cwd()) or not os.path.isfile(path):
        return False
    is_installed = {"site-packages", ".snakemake"}.intersection(path.parts)
    elsewhere = (PACKAGE, HOME / "workflow", Path(sys.prefix, "bin"), Path(sys.base_prefix, "lib"))
    return not is_installed and not any(path.is_relative_to(folder) for folder in elsewhere)


def _imported_by_the_snakefile() -> list[str]:
    if HOME.resolve() == Path.cwd().resolve():  # a checkout is archived whole
        return []
    files = [getattr(module, "__dict__", {}).get("__file__") for module in list(sys.modules.values())]
    here = os.getcwd()
    return sorted(file for file in files if isinstance(file, str) and file.startswith(here) and _is_own(file))


def holds_a_vendors_series(path: Path) -> bool:
    """Ask the reader. A raw file may be beyond it, and then a vendor's code among its first lines decides."""
    from yieldlab.bonds.quote_layout import is_licensed
    from yieldlab.data.reader.read import read_yields
    from yieldlab.data.reader.spellings.publishers import by_code

    if path.stat().st_size < _LARGEST_TO_READ:
        with suppress(InputError):
            return read_yields(path).restricted
    with path.open(encoding="utf-8", errors="replace") as file:
        lines = file.read(20_000).splitlines()[:_HEADING_LINES]
    cells = [cell.strip("\"' ") for line in lines for cell in re.split(r"[,;\t|]", line)]
    codes = [by_code(cell) for cell in cells if re.search("[A-Za-z]", cell)]
    return any(code[0].restricted for code in codes if code) or any(map(is_licensed, cells))
