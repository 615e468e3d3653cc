"""Running and storing replications, so that neither cores nor chunks can change a result."""

import csv
import io
import zlib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import numpy as np

from yieldlab.support.errors import InputError
from yieldlab.support.files import PathLike, write_text
from yieldlab.support.progress import report
from yieldlab.support.replicates import FAILURES, generator

# One replication's numbers by name, and under `error` whatever went wrong in it.
Row = dict[str, float | str]
Replicate = Callable[[np.random.Generator], Mapping[str, float | str]]
# Each divides 500, so raising the replications from 500 keeps every chunk.
_CHUNK_SIZES = (1, 2, 5, 10, 25, 50, 100, 250, 500)


def chunks(replications: int, seconds_each: float, seconds: float, first_stop: int) -> list[range]:
    """Ranges of about `seconds` of work. One ends at `first_stop`, the count that may be on disk already."""
    size = max(size for size in _CHUNK_SIZES if size == 1 or size * seconds_each <= seconds)
    stops = sorted({*range(size, replications, size), min(first_stop, replications), replications})
    return [range(start, stop) for start, stop in zip([0, *stops], stops, strict=False)]


def run(replicate: Replicate, seed: int, experiment: str, numbers: Iterable[int]) -> list[Row]:
    numbers = list(numbers)
    rows: list[Row] = []
    for number in numbers:
        try:
            with np.errstate(all="ignore"):
                row = replicate(generator(seed, experiment, number))
        except FAILURES as error:
            row = {"error": f"{type(error).__name__}: {error}"}
        rows.append({"replication": number, "error": "", **row})
        report(f"{experiment}: {len(rows)} of {len(numbers)} replications")
    return rows


def _check(design: str, header: list[str], fields: list[str]) -> str:
    return f"{zlib.crc32(repr((design, header, fields)).encode()):08x}"


def write_chunk(path: PathLike, rows: list[Row], design: str) -> None:
    """Plain CSV. Each row ends in a checksum of itself and of the `design` that it belongs to."""
    header = list(dict.fromkeys(name for row in rows for name in row))
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*header, "check"])
    for row in rows:
        numbers = [repr(float(row.get(name, np.nan))).removesuffix(".0") for name in header[2:]]
        fields = [str(row["replication"]), " ".join(str(row["error"]).split()), *numbers]
        writer.writerow([*fields, _check(design, header, fields)])
    write_text(path, text.getvalue())


def read_chunk(path: PathLike, numbers: range, design: str) -> list[Row]:
    def damaged(fault: str) -> InputError:
        return InputError(f"{path} is damaged or out of date: {fault}. Delete it and run the workflow again.")

    try:
        header, *lines = csv.reader(io.StringIO(Path(path).read_text(encoding="utf-8")))
    except (OSError, ValueError, csv.Error) as error:
        raise damaged(f"it cannot be read ({error})") from None
    header = header[:-1]
    rows = []
    for place, line in enumerate(lines, 2):
        if not line or line[-1] != _check(design, header, line[:-1]):
            raise damaged(f"line {place} fails its checksum")
        row: Row = {name: value if name == "error" else float(value) for name, value in zip(header, line, strict=False)}
        rows.append(row)
    if [row["replication"] for row in rows] != list(numbers):
        raise damaged(f"it should hold replications {numbers.start} to {numbers.stop - 1}")
    return rows
