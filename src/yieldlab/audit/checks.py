"""The checks that a run and the reference results share."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from yieldlab.audit.findings import Findings
from yieldlab.audit.neighbours import FitsOf, find_neighbours
from yieldlab.paper.exhibits import table_path, typeset_tables
from yieldlab.paper.results import Results
from yieldlab.paper.scorecard import write_scorecard
from yieldlab.pipeline.records import environment
from yieldlab.studies.description import Study
from yieldlab.support.cells import Cell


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


def portable(findings: Findings, study: Study, name: str, *sides: list[Cell]) -> list[list[Cell]]:
    """Without the lists of lesser maxima: which of those a search meets on its way turns on rounding."""
    lists = {(a.table, a.panel) for sample in study.samples.values() for a in sample.analyses if a.kind == "maxima"}
    if any(cell.key[:2] in lists for side in sides for cell in side):
        findings.not_done.append(f"the lesser maxima of {name}, which were found on another platform")
    return [[cell for cell in side if cell.key[:2] not in lists] for side in sides]


def over_budget(what: str, costs: Mapping[str, float]) -> str:
    return f"{what} beyond --seconds: {', '.join(f'{name} ({cost:.1f} s)' for name, cost in costs.items())}"


def without_neighbours(
    findings: Findings, study: str, stored: list[Cell], fresh: list[Cell], fits_of: FitsOf
) -> list[list[Cell]]:
    """Report each fit that ended at a neighbouring maximum, and return both sides without its cells."""
    sides = [stored, fresh]
    for neighbour in find_neighbours(stored, fresh, fits_of):
        place = neighbour.place
        name = f"{place.model}/{place.estimator} on {study}/{place.source.removeprefix('samples/')}"
        findings.excused.append(f"{name} {neighbour.account}")
        findings.not_done.append(f"the standard errors, tests and uses of {name}, which belong to another maximum")
        sides = [[cell for cell in side if not neighbour.accounts_for(cell)] for side in sides]
    return sides


def made_here(environments: Sequence[Mapping[str, Any]]) -> bool:
    """Whether these jobs ran with this process's packages and arithmetic, and so rounded as it does."""
    return all(_rounding(one) == _rounding(environment()) for one in environments)


def _rounding(recorded: Mapping[str, Any]) -> object:
    """Return what decides the rounding. The first releases recorded no arithmetic, and pinned none."""
    arithmetic = {key: value for key, value in recorded.get("arithmetic", {}).items() if key != "settings"}
    return recorded["packages"], arithmetic
