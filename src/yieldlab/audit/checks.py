"""The checks that a run and the reference results share."""

import random
import tempfile
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from yieldlab.audit.tolerance import differing_columns
from yieldlab.errors import InputError
from yieldlab.montecarlo.replications import read_chunk
from yieldlab.pipeline.records import environment
from yieldlab.progress import report
from yieldlab.reporting.exhibits import table_path, typeset_tables
from yieldlab.reporting.results import Results
from yieldlab.reporting.scorecard import write_scorecard
from yieldlab.studies.cells import Cell
from yieldlab.studies.description import Study
from yieldlab.studies.jobs import simulate
from yieldlab.studies.project import Project

MOST_REPLICATIONS = 10  # of one experiment
# On another platform, an optimiser now and then ends on another maximum. One replication in so many may.
_STRAYS = 5


@dataclass
class Findings:
    done: list[str] = field(default_factory=list)
    not_done: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # each starts with the file that it is about
    forced: list[str] = field(default_factory=list)  # outputs that are wrong although their checksums hold
    advice: list[str] = field(default_factory=list)

    @contextmanager
    def about(self, path: Path | str) -> Iterator[None]:
        """A file that cannot be read is a finding, and the other checks go on."""
        try:
            yield
        except (InputError, OSError) as error:
            self.faults.append(str(error) if str(error).startswith(str(path)) else f"{path}: {error}")

    def differences(self, path: Path | str, what: str, lines: Iterable[str]) -> None:
        if found := list(lines):
            more = [f"and {len(found) - 5} more"] * (len(found) > 5)
            self.faults.append("\n    ".join([f"{path} {what}:", *found[:5], *more]))

    def __str__(self) -> str:
        parts = {"checked": self.done, "not checked": self.not_done, "FAILED": self.faults, "to mend": self.advice}
        lines = [f"{label:13}{line}" for label, found in parts.items() for line in dict.fromkeys(found)]
        return "\n".join([*lines, "Verification failed." if self.faults else "Verified."])


def check_tables(findings: Findings, results: Results, scorecard: Path, tables: Path | None) -> int:
    """Typeset the tables and the scorecard again, and compare the bytes. Returns the number of tables."""
    texts = {}
    if tables:
        for name, table in typeset_tables(results).items():
            texts[tables / table_path(results.project, results.name, name).name] = table.encode()
    with tempfile.TemporaryDirectory() as scratch:
        write_scorecard(Path(scratch, "scorecard.csv"), results.name, results.scores)
        texts[scorecard] = Path(scratch, "scorecard.csv").read_bytes()
    for path, text in texts.items():
        if not path.is_file():
            findings.faults.append(f"{path} is missing")
        elif path.read_bytes() != text:
            findings.faults.append(f"{path} is not what {scorecard.with_name('cells.csv')} and the description give")
            findings.forced.append(path.as_posix())
    return len(texts) - 1


@dataclass
class Stored:
    """The stored replications of one experiment."""

    project: Project
    study: str
    experiment: str
    chunks: Mapping[Path, range]
    seconds_each: float
    environments: Sequence[Mapping[str, Any]]
    other_code: bool = False

    @property
    def size(self) -> int:
        return sum(map(len, self.chunks.values()))


def _affordable(experiments: Sequence[Stored], seconds: float, rng: random.Random) -> Counter[int]:
    """How many replications of each: one more in each round, while the budget lasts. Cheap ones tend to come first."""
    costs = [one.seconds_each for one in experiments]
    order = sorted(range(len(costs)), key=lambda i: costs[i] * rng.random())
    counts: Counter[int] = Counter()
    for turn in count():
        before = counts.total()
        for i in order:
            if turn < min(experiments[i].size, MOST_REPLICATIONS) and costs[i] <= seconds:
                counts[i] += 1
                seconds -= costs[i]
        if counts.total() == before:
            break
    return counts


def check_replications(findings: Findings, experiments: Sequence[Stored], seconds: float, rng: random.Random) -> None:
    counts = _affordable(experiments, seconds, rng)
    for i, one in enumerate(experiments):
        if counts[i]:
            report(f"Rerunning {one.study}: {one.experiment}")
            with findings.about(next(iter(one.chunks)).parent):
                _rerun(findings, one, counts[i], rng)
    if experiments:
        total = sum(one.size for one in experiments)
        findings.done.append(
            f"{counts.total()} of {total} replications rerun, from {len(counts)} of {len(experiments)} experiments"
        )
    if left := [one for i, one in enumerate(experiments) if not counts[i]]:
        findings.not_done.append(
            over_budget("replications", {f"{o.study}/{o.experiment}": o.seconds_each for o in left})
        )


def portable(findings: Findings, study: Study, name: str, *sides: list[Cell]) -> list[list[Cell]]:
    """Without the lists of lesser maxima: which of those a search meets on its way turns on rounding."""
    lists = {(a.table, a.panel) for sample in study.samples.values() for a in sample.analyses if a.kind == "maxima"}
    if any(cell.key[:2] in lists for side in sides for cell in side):
        findings.not_done.append(f"the lesser maxima of {name}, which were found on another platform")
    return [[cell for cell in side if cell.key[:2] not in lists] for side in sides]


def over_budget(what: str, costs: Mapping[str, float]) -> str:
    return f"{what} beyond --seconds: {', '.join(f'{name} ({cost:.1f} s)' for name, cost in costs.items())}"


def made_here(environments: Sequence[Mapping[str, Any]]) -> bool:
    """Whether these jobs ran on this kind of processor with these packages, and so rounded as we do."""

    def platform(one: Mapping[str, Any]) -> object:
        return one["packages"], one["hardware"]["cpu"], one["hardware"]["compiled_for"]

    return all(platform(one) == platform(environment()) for one in environments)


def _rerun(findings: Findings, one: Stored, size: int, rng: random.Random) -> None:
    files = {number: path for path, numbers in one.chunks.items() for number in numbers}
    numbers = sorted(rng.sample(list(files), size))
    design = one.project.experiment_design(one.study, one.experiment)
    chunks = {path: read_chunk(path, one.chunks[path], design) for path in {files[number] for number in numbers}}
    stored = [chunks[files[number]][number - one.chunks[files[number]].start] for number in numbers]
    fresh = simulate(one.project, one.study, one.experiment, numbers)
    if one.other_code:  # which may keep more of each replication
        fresh = [{name: new[name] for name in old if name in new} for old, new in zip(stored, fresh, strict=True)]
    gaps = {n: found for n, *rows in zip(numbers, stored, fresh, strict=True) if (found := differing_columns(*rows))}
    strays = 0
    if not made_here(one.environments):
        strays = size // _STRAYS
        # Where parameters are barely identified, a test statistic turns on rounding although the estimates do not.
        tests = [n for n, found in gaps.items() if all(name.endswith((":statistic", ":pvalue")) for name in found)]
        if tests:
            findings.not_done.append(
                f"the tests of {one.study}/{one.experiment}, which differ on this platform in {len(tests)} of {size} "
                f"reruns: {next(iter(gaps[tests[0]].values()))}"
            )
        gaps = {n: found for n, found in gaps.items() if n not in tests}
    for number, found in gaps.items():
        if len(gaps) > strays:
            findings.differences(files[number], f"differs from a rerun of replication {number}", found.values())
            findings.forced.append(files[number].as_posix())
        else:
            first = next(iter(found.values()))
            findings.not_done.append(f"{files[number]}: replication {number} ends elsewhere on this platform; {first}")
