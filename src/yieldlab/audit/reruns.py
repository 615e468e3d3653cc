"""Running stored replications again, as many as a budget of time allows."""

import random
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from yieldlab.audit.checks import made_here, over_budget
from yieldlab.audit.findings import Findings
from yieldlab.audit.tolerance import differing_columns, rows_are_identical
from yieldlab.studies.jobs import simulate
from yieldlab.studies.montecarlo.replications import Row, read_chunk
from yieldlab.studies.project import Project
from yieldlab.support.progress import report

MOST_REPLICATIONS = 10  # of one experiment
# On another platform, an optimiser now and then ends on another maximum. One fit in so many may.
_STRAYS = 5

Gaps = dict[int, dict[str, str]]  # by replication, each column that disagrees and a line about it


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
    def name(self) -> str:
        return f"{self.study}/{self.experiment}"

    @property
    def size(self) -> int:
        return sum(map(len, self.chunks.values()))

    def file_of(self, number: int) -> Path:
        return next(path for path, numbers in self.chunks.items() if number in numbers)

    def rows(self, numbers: Sequence[int]) -> list[Row]:
        """Read these replications from their files."""
        design = self.project.experiment_design(self.study, self.experiment)
        found: dict[int, Row] = {}
        for path in dict.fromkeys(map(self.file_of, numbers)):
            found |= zip(self.chunks[path], read_chunk(path, self.chunks[path], design), strict=True)
        return [found[number] for number in numbers]


def check_replications(findings: Findings, experiments: Sequence[Stored], seconds: float, rng: random.Random) -> None:
    """Rerun a random choice of each experiment's replications, and compare them with the stored ones."""
    if not experiments:
        return
    counts = _affordable(experiments, seconds, rng)
    left_out = {}
    for place, stored in enumerate(experiments):
        if not counts[place]:
            left_out[stored.name] = stored.seconds_each
            continue
        report(f"Rerunning {stored.study}: {stored.experiment}")
        with findings.about(next(iter(stored.chunks)).parent):
            _check_experiment(findings, stored, counts[place], rng)
    total = sum(stored.size for stored in experiments)
    findings.done.append(
        f"{findings.replications.compared} of {total} replications rerun, "
        f"from {len(counts)} of {len(experiments)} experiments"
    )
    if left_out:
        findings.not_done.append(over_budget("replications", left_out))


def _affordable(experiments: Sequence[Stored], seconds: float, rng: random.Random) -> Counter[int]:
    """How many replications of each: one more in each round, while the budget lasts. Cheap ones tend to come first."""
    costs = [stored.seconds_each for stored in experiments]
    order = sorted(range(len(costs)), key=lambda place: costs[place] * rng.random())
    counts: Counter[int] = Counter()
    for turn in range(MOST_REPLICATIONS):
        for place in order:
            if turn < experiments[place].size and costs[place] <= seconds:
                counts[place] += 1
                seconds -= costs[place]
    return counts


def _check_experiment(findings: Findings, stored: Stored, size: int, rng: random.Random) -> None:
    everything = [number for numbers in stored.chunks.values() for number in numbers]
    chosen = rng.sample(everything, size)
    gaps = _rerun(findings, stored, chosen)
    if gaps and not made_here(stored.environments):
        # A share of strays cannot be judged from a few reruns, so these go beyond the budget.
        others = sorted(set(everything).difference(chosen))
        further = rng.sample(others, min(len(others), MOST_REPLICATIONS - size))
        gaps |= _rerun(findings, stored, further)
        gaps = _unexcused(findings, stored, gaps, size + len(further))
    for number, columns in gaps.items():
        path = stored.file_of(number)
        findings.differences(path, f"differs from a rerun of replication {number}", columns.values())
        findings.forced.append(path.as_posix())


def _rerun(findings: Findings, stored: Stored, numbers: Sequence[int]) -> Gaps:
    numbers = sorted(numbers)
    olds = stored.rows(numbers)
    news = simulate(stored.project, stored.study, stored.experiment, numbers)
    gaps = {}
    for number, old, new in zip(numbers, olds, news, strict=True):
        if stored.other_code:  # which may keep more of each replication
            new = {name: new[name] for name in old if name in new}
        findings.replications.add(1, not rows_are_identical(old, new))
        if columns := differing_columns(old, new):
            gaps[number] = columns
    return gaps


def _unexcused(findings: Findings, stored: Stored, gaps: Gaps, reruns: int) -> Gaps:
    """Report the differences that another platform explains, and return the rest."""
    # Where parameters are barely identified, a test statistic turns on rounding although the estimates do not.
    tests = [number for number, columns in gaps.items() if all(map(_is_a_test, columns))]
    if tests:
        findings.excused.append(
            f"the tests of {stored.name}, on this platform, in {len(tests)} of {reruns} reruns: "
            f"{_first_line(gaps[tests[0]])}"
        )
    strays = {number: columns for number, columns in gaps.items() if number not in tests}
    if strays and not _are_few(strays, _fits_in(stored.rows(list(strays))), reruns):
        return strays
    for number, columns in strays.items():
        findings.excused.append(
            f"{stored.file_of(number)}: replication {number} ends elsewhere on this platform; {_first_line(columns)}"
        )
    return {}


def _fits_in(rows: Sequence[Row]) -> set[str]:
    """Return the names of an experiment's fits. One that has none counts as a single fit without a name."""
    flags = [column for row in rows for column in row if column.endswith(":not_converged")]
    return {column.removesuffix(":not_converged") for column in flags} or {""}


def _are_few(strays: Gaps, fits: set[str], reruns: int) -> bool:
    """Whether few enough fits differ, and none in every rerun. A column that is of no one fit counts against all."""
    counts: Counter[str] = Counter()
    for columns in strays.values():
        owners = {column.partition(":")[0] for column in columns}
        counts.update(owners if owners <= fits else fits)
    return counts.total() <= reruns * len(fits) // _STRAYS and max(counts.values()) < reruns


def _is_a_test(column: str) -> bool:
    return column.endswith((":statistic", ":pvalue"))


def _first_line(columns: Mapping[str, str]) -> str:
    return next(iter(columns.values()))
