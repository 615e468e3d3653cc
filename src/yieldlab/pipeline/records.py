"""What each job leaves behind for the audit trail.

The record also decides whether the job must run again, so it travels with the results. Snakemake's own metadata do not.
"""

import os
import platform
import re
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field, fields
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from llvmlite.binding import get_host_cpu_name
from numba.core import event

from yieldlab.data.download import origin
from yieldlab.pipeline import arithmetic
from yieldlab.studies.project import HOME, Project, fingerprint, shortened
from yieldlab.studies.source import EXCLUDED, code_version
from yieldlab.support.documents import read_document, write_document
from yieldlab.support.errors import InputError
from yieldlab.support.files import checksum
from yieldlab.version import __version__

_PACKAGES = ("numpy", "scipy", "numba", "llvmlite", "pandas", "matplotlib", "snakemake")


@dataclass(frozen=True)
class Step:
    """One job, as today's config would have it."""

    log: str  # results/logs/NAME.log has the record results/audit/NAME.json
    params: dict[str, Any]  # with `design` and `code`: hashes of the config and the source that it depends on
    outputs: list[str]
    made: list[str] = field(default_factory=list)  # the inputs that other jobs make
    given: Callable[[], list[Path]] = list  # finds the others, which may be absent where results are only checked

    def given_files(self, can_be_made: Callable[[str], bool] = ().__contains__) -> list[str]:
        paths = list(dict.fromkeys(map(shortened, self.given())))
        if missing := [path for path in paths if not Path(path).is_file() and not can_be_made(path)]:
            raise InputError(f"{missing[0]} was not found. Put it there, or correct its name in the description.")
        return paths


@dataclass(frozen=True)
class Record:
    rule: str
    study: str  # empty for the documents and the joint scorecard
    params: dict[str, Any]
    inputs: dict[str, str]  # path and SHA-256
    outputs: dict[str, str]
    config: dict[str, Any]
    seed: dict[str, Any]
    environment: dict[str, Any]
    finished: str
    seconds: float
    cpu_seconds: float
    peak_memory_mb: int | None
    # The first release lacks these.
    settings: dict[str, Any] = field(default_factory=dict)  # the config's `files`, and the `overrides` of --config
    descriptions: dict[str, str] = field(default_factory=dict)  # config, study and model files, with their SHA-256
    addresses: dict[str, str] = field(default_factory=dict)  # where each downloaded input came from


def _field(path: str, name: str) -> str:
    with suppress(OSError):
        if match := re.search(rf"^{name}\s*:\s*(.+)", Path(path).read_text(encoding="utf-8"), re.MULTILINE):
            return match[1]
    return ""


def _git(folder: Path, *arguments: str) -> str:
    with suppress(OSError, subprocess.SubprocessError):
        command = ["git", "--no-optional-locks", *arguments]
        answer = subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout
        return answer.decode("utf-8", errors="replace").strip()
    return ""


def _commit(project: Path) -> dict[str, Any]:
    """The commit of the project's repository, or else of yieldlab's checkout. None where there is neither."""
    # A folder of which no file is tracked, such as an unpacked archive, only happens to lie in a repository.
    is_own = project.resolve() != HOME.resolve() and bool(_git(project, "ls-files"))
    folder = project if is_own else HOME
    commit = _git(folder, "rev-parse", "HEAD") if is_own or (HOME / ".git").exists() else ""
    if not commit:
        return {"commit": None, "dirty": None}
    dirty = bool(_git(folder, "status", "--porcelain", "--", "."))
    return {"commit": commit, "dirty": dirty, "commit_of": "project" if is_own else "yieldlab"}


def environment() -> dict[str, Any]:
    """The code, packages and hardware of this process."""
    return _environment(Path.cwd())


@cache
def _environment(project: Path) -> dict[str, Any]:
    memory = _field("/proc/meminfo", "MemTotal")
    return {
        "code": {
            "version": __version__,
            **_commit(project),
            "source": fingerprint([code_version(stage) for stage in EXCLUDED]),
        },
        "packages": {"python": platform.python_version()} | {name: metadata.version(name) for name in _PACKAGES},
        "hardware": {
            "system": f"{platform.system()} {platform.release()} {platform.machine()}",
            "cpu": _field("/proc/cpuinfo", "model name") or platform.machine(),
            # Virtual machines give several generations of processor one name; LLVM tells them apart.
            "compiled_for": os.environ.get("NUMBA_CPU_NAME") or get_host_cpu_name(),
            "cores": os.cpu_count(),
            "memory_gb": round(int(memory.split()[0]) / 2**20) if memory else None,
        },
        "arithmetic": arithmetic.in_force(),
    }


def _forget_peak_memory() -> None:
    """The process may have run other jobs. Only Linux can."""
    with suppress(OSError), open("/proc/self/clear_refs", "w") as file:
        file.write("5")


def _peak_memory_mb() -> int | None:
    # On Linux, getrusage would count the memory of the Snakemake process that this one was forked from.
    if peak := _field("/proc/self/status", "VmHWM"):
        return int(peak.split()[0]) // 2**10
    if sys.platform == "darwin":
        import resource

        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 2**20
    return None


class _Clock(event.Listener):
    """CPU time, stopped while numba compiles or loads a kernel: a rerun would not pay for that again."""

    def __init__(self) -> None:
        self._depth, self._origin = 0, sum(os.times()[:4])

    def read(self) -> float:
        return sum(os.times()[:4]) - self._origin

    def on_start(self, happening: Any) -> None:
        if not self._depth:
            self._stopped_at = self.read()
        self._depth += 1

    def on_end(self, happening: Any) -> None:
        self._depth -= 1
        if not self._depth:
            self._origin += self.read() - self._stopped_at


def _checksums(paths: Iterable[str]) -> dict[str, str]:
    return {path: checksum(path) for path in paths}


@contextmanager
def recording(project: Project, rule: str, step: Step, params: Mapping[str, Any]) -> Iterator[None]:
    """Once the job has succeeded, write its record, and remove what it wrote last time and no longer does."""
    params = {**params, **step.params}
    settings, study = params.pop("settings"), params.get("study", "")
    given = step.given_files()
    inputs = _checksums([*step.made, *given])
    studies = [study] if study else params.get("studies", [])
    described = [shortened(path) for name in studies for path in project.description_files(name)]
    descriptions = _checksums([*filter(os.path.isfile, settings["files"]), *described])
    _forget_peak_memory()
    start, clock = time.monotonic(), _Clock()
    with event.install_listener("numba:compiler_lock", clock):
        yield
    seconds, cpu = time.monotonic() - start, max(clock.read(), 0.01)  # the clock's tick
    seed: dict[str, Any] = {"root": project.config.seed}
    if "experiment" in params:
        seed["stream"] = project.stream(study, params["name"])
        seed["replications"] = [int(params["start"]), int(params["stop"])]
    record = Record(
        rule=rule,
        study=study,
        params=params,
        inputs=inputs,
        outputs=_checksums(step.outputs),
        config=project.config.model_dump(mode="json", exclude_unset=True),
        seed=seed,
        environment=environment(),
        finished=datetime.now(UTC).isoformat(timespec="milliseconds"),
        seconds=round(seconds, 2),
        cpu_seconds=round(cpu, 2),
        peak_memory_mb=_peak_memory_mb(),
        settings=settings,
        descriptions=descriptions,
        addresses={path: address for path in given if (address := origin(Path(path)))},
    )
    if before := record_of(project.results, step):
        discard(before, before.outputs.keys() - step.outputs)
    write_document(_record_path(project.results, step), "record", asdict(record))


def discard(record: Record, paths: Iterable[str]) -> list[str]:
    """Remove these outputs of a job, if they are still as it wrote them. Returns those that went."""
    removed = []
    for path in map(Path, paths):
        if path.parts[0] not in ("results", "paper") or ".." in path.parts or not path.is_file():
            continue
        if checksum(path) == record.outputs[path.as_posix()]:
            path.unlink()
            removed.append(path.as_posix())
        else:
            print(f"{path} is no longer in the config. It was edited, so it is left in place.", file=sys.stderr)
    return removed


def _record_path(results: Path, step: Step) -> Path:
    return results / "audit" / f"{step.log}.json"


def record_of(results: Path, step: Step) -> Record | None:
    """A damaged record is as good as none: the job runs again and replaces it."""
    try:
        return read_record(_record_path(results, step))
    except InputError:
        return None


def record_files(results: Path) -> list[Path]:
    return sorted((results / "audit").rglob("*.json"))


def read_record(path: Path) -> Record:
    document = read_document(path, "record")
    try:
        return Record(**{one.name: document[one.name] for one in fields(Record) if one.name in document})
    except TypeError:
        raise InputError(f"{path} is damaged. Delete it and run the workflow again.") from None
