"""The cells that differ between two sets of results."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from yieldlab.audit.manifest import Manifest
from yieldlab.audit.reference import PUBLIC, REFERENCE, uses_public_data
from yieldlab.support.cells import KEY, Cell, Key, number_text, read_cells, write_rows
from yieldlab.support.errors import InputError, unknown

_CELLS = "cells.csv"


class Change(NamedTuple):
    study: str
    key: Key
    before: float | None  # None where that side lacks the cell, and NaN where it is undefined
    now: float | None
    in_errors: float = math.nan  # the change, over its standard error before


class Comparison(NamedTuple):
    study: str
    other: Path | None  # the file that the study's cells were compared with
    cells: int = 0
    changes: Sequence[Change] = ()


def compare(manifest: Manifest, other: Path | None, studies: Sequence[str]) -> list[Comparison]:
    """Compare the built studies with another folder's, or else with the accepted results."""
    for study in studies:
        if study not in manifest.studies:
            raise unknown("study with results", study, manifest.studies)
    studies = studies or list(manifest.studies)
    files = {study: _counterpart(manifest, study, other, is_alone=len(studies) == 1) for study in studies}
    if not any(files.values()):
        if other is None:
            raise InputError(f"{REFERENCE} has none of these results. Run `yieldlab accept`, or name another folder.")
        raise InputError(f"{other} has no {_CELLS} of {' or '.join(studies)}. Name a project's folder, or its results.")
    comparisons = []
    for study, file in files.items():
        if file is None:
            comparisons.append(Comparison(study, None))
            continue
        before = _by_key(file)
        now = _by_key(manifest.results / study / _CELLS)
        comparisons.append(Comparison(study, file, len(before | now), list(_changes(study, before, now))))
    return comparisons


def _counterpart(manifest: Manifest, study: str, other: Path | None, is_alone: bool) -> Path | None:
    """`other` may be a project or its results. For a single study it may also be that study's folder, or its cells."""
    if other is None:
        public = [REFERENCE / study / PUBLIC / _CELLS] if uses_public_data(manifest.studies[study], study) else []
        places = [*public, REFERENCE / study / _CELLS]
    else:
        places = [other / folder / study / _CELLS for folder in (manifest.results, "results", "")]
        if is_alone or other.name == study:
            places += [other / _CELLS, other]
    return next(filter(Path.is_file, places), None)


def _by_key(file: Path) -> dict[Key, Cell]:
    return {cell.key: cell for cell in read_cells(file)}


def _changes(study: str, before: Mapping[Key, Cell], now: Mapping[Key, Cell]) -> Iterator[Change]:
    for key in {**now, **before}:
        old = before[key].value if key in before else None
        new = now[key].value if key in now else None
        if old is None or new is None:
            yield Change(study, key, old, new)
        elif number_text(old) != number_text(new):
            error = _standard_error(key, before) or _standard_error(key, now) or math.nan
            yield Change(study, key, old, new, (new - old) / error)


def _standard_error(key: Key, cells: Mapping[Key, Cell]) -> float | None:
    """A simulated cell's Monte Carlo error, or else the cell beside it that holds its standard error."""
    if cells[key].mc_se is not None:
        return cells[key].mc_se
    statistic = key[-1]
    names = [f"{statistic}_se", *(["se", "std_error"] if statistic in ("estimate", "mean", "slope") else [])]
    errors = [cells[other].value for name in names if (other := (*key[:5], name)) in cells]
    return next((error for error in errors if error > 0), None)


def in_words(comparison: Comparison) -> str:
    """A line that counts the changes, and a table of them. The largest in standard errors come first."""
    if comparison.other is None:
        return f"{comparison.study}: there is nothing to compare it with."
    changes = comparison.changes
    if not changes:
        return f"{comparison.study}: all {comparison.cells:,} cells are as in {comparison.other.as_posix()}."
    new = sum(change.before is None for change in changes)
    gone = sum(change.now is None for change in changes)
    head = (
        f"{comparison.study} against {comparison.other.as_posix()}: of {comparison.cells:,} cells, "
        f"{len(changes) - new - gone:,} changed, {new:,} new and {gone:,} gone."
    )
    ordered = sorted(changes, key=lambda one: -abs(one.in_errors) if math.isfinite(one.in_errors) else 1)
    rows = [("cell", "before", "now", "change", "in s.e."), *map(_row, ordered)]
    width = max(len(row[0]) for row in rows)
    lines = [f"{key:{width}}" + "".join(f" {text:>12}" for text in numbers) for key, *numbers in rows]
    return "\n".join([head, *map(str.rstrip, lines)])


def _row(change: Change) -> tuple[str, str, str, str, str]:
    def shown(value: float | None) -> str:
        if value is None:
            return "absent"
        return f"{value:.6g}" if math.isfinite(value) else "undefined"

    gap = _gap(change)
    in_errors = f"{change.in_errors:+.2f}" if math.isfinite(change.in_errors) else ""
    key = ",".join(change.key)
    return key, shown(change.before), shown(change.now), f"{gap:+.4g}" if math.isfinite(gap) else "", in_errors


def _gap(change: Change) -> float:
    return math.nan if change.before is None or change.now is None else change.now - change.before


def write_changes(path: Path, comparisons: Sequence[Comparison]) -> None:
    changes = [change for comparison in comparisons for change in comparison.changes]
    rows = [(one.study, *one.key, one.before, one.now, _gap(one), one.in_errors) for one in changes]
    write_rows(path, ("study", *KEY, "before", "now", "change", "in_standard_errors"), rows)
