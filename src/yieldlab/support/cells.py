"""Cells: every result is one row, under the key of the published tables."""

import csv
import io
import math
from collections.abc import Iterable, Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Annotated, Any, NamedTuple

from pydantic import BeforeValidator

from yieldlab.support.errors import InputError, unknown
from yieldlab.support.files import PathLike, write_text

KEY = ("table", "panel", "model", "estimator", "parameter", "statistic")
_PLACES = {field: place for place, field in enumerate(KEY)}
Key = tuple[str, str, str, str, str, str]
# A spreadsheet would run text that starts with one of these.
_FORMULA = ("=", "+", "-", "@", "'")


class Cell(NamedTuple):
    table: str
    panel: str
    model: str
    estimator: str
    parameter: str
    statistic: str
    value: float  # NaN where undefined
    mc_se: float | None = None  # set exactly when the value is a statistic over replications
    note: str = ""  # shown in place of an undefined value, such as "at bound"
    source: str = ""  # "samples/NAME" or "experiments/NAME"; filled in when cells are collected

    @property
    def key(self) -> Key:
        return self[:6]


def check_parts(fields: Iterable[str]) -> None:
    for field in fields:
        if field not in KEY:
            raise unknown("part of a cell's key", field, KEY)


def as_lists(where: Any) -> Any:
    if not isinstance(where, dict):
        return where
    check_parts(where)
    lists = {field: wanted if isinstance(wanted, list) else [wanted] for field, wanted in where.items()}
    # YAML reads the statistic `true` as a Boolean.
    return {field: ["true" if one is True else str(one) for one in wanted] for field, wanted in lists.items()}


# Selects cells: for parts of the key, a value or a list of them, with * as a wildcard.
Where = Annotated[dict[str, list[str]], BeforeValidator(as_lists)]


def rank(value: str, patterns: Sequence[str]) -> int | None:
    """The place of the first pattern that fits."""
    fitting = (i for i, p in enumerate(patterns) if p == value or ("*" in p and fnmatchcase(value, p)))
    return next(fitting, None)


def matches(key: Key, where: Mapping[str, Sequence[str]]) -> bool:
    # A paper asks this a million times, and mostly without wildcards.
    for field, patterns in where.items():
        value = key[_PLACES[field]]
        if value not in patterns and ("*" not in "".join(patterns) or rank(value, patterns) is None):
            return False
    return True


def number_text(value: float | None) -> str:
    """Return a number as the CSV files have it: to ten digits, and empty where it is undefined."""
    return f"{value:z.10g}" if value is not None and math.isfinite(value) else ""


def write_rows(path: PathLike, header: Sequence[str], rows: Iterable[Sequence[str | float | None]]) -> None:
    """CSV with numbers to ten digits and empty where undefined. Text that looks like a formula gets an apostrophe."""

    def field(value: str | float | None) -> str:
        if isinstance(value, str):
            return f"'{value}" if value.startswith(_FORMULA) else value
        return number_text(value)

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([header, *([field(value) for value in row] for row in rows)])
    write_text(path, text.getvalue())


def read_rows(path: PathLike, needed: Sequence[str], numeric: Sequence[str]) -> list[dict[str, Any]]:
    """What `write_rows` wrote, with None for an empty number."""
    try:
        reader = csv.DictReader(io.StringIO(Path(path).read_text(encoding="utf-8-sig")))
    except (OSError, ValueError) as error:
        raise InputError(f"Could not read {path}: {error}.") from None
    if missing := [name for name in (*needed, *numeric) if name not in (reader.fieldnames or ())]:
        raise InputError(f"{path} lacks the columns {', '.join(missing)}.")
    try:
        return [
            {
                name: (float(text) if text else None) if name in numeric else text.removeprefix("'")
                for name, text in pairs
            }
            for pairs in (row.items() for row in reader)
        ]
    except (ValueError, AttributeError):
        raise InputError(f"{path} is damaged at line {reader.line_num}.") from None


def key_of(row: Mapping[str, Any]) -> Key:
    return row["table"], row["panel"], row["model"], row["estimator"], row["parameter"], row["statistic"]


def write_cells(path: PathLike, cells: Iterable[Cell]) -> None:
    write_rows(path, (*KEY, "value", "mc_se"), (cell[:8] for cell in cells))


def read_cells(path: PathLike) -> list[Cell]:
    rows = read_rows(path, KEY, ("value", "mc_se"))
    return [Cell(*key_of(row), math.nan if row["value"] is None else row["value"], row["mc_se"]) for row in rows]
