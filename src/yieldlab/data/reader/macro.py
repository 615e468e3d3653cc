"""Reading macro series, and other tables whose columns are known by their names, by the steps that read yields."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from yieldlab.data import sampling
from yieldlab.data.macro import Macro, underlying
from yieldlab.data.maturities import listed
from yieldlab.data.reader.layout.columns import grids_of
from yieldlab.data.reader.layout.table import Table, find_table
from yieldlab.data.reader.meaning.named import named_series, without_code_rows
from yieldlab.data.reader.meaning.series import Series
from yieldlab.data.reader.meaning.values import read_values
from yieldlab.data.reader.sources.grid import NoTable
from yieldlab.support.errors import Doubt, InputError
from yieldlab.support.files import PathLike

if TYPE_CHECKING:
    import pandas as pd

    from yieldlab.data.reader.read import Source

# The shared steps speak of yields, and of options that only `read_yields` has.
_REWORDED = {
    "Say which with date_order= (--date-order)": "Write the dates as 2020-02-14",
    "Head the column that tells their lines apart 'maturity' or 'curve'": "Add a column that names each line's series",
    "holds yields": "holds numbers",
    "row of yields": "row of numbers",
}


class _Column(NamedTuple):
    """A series that has been found, but not yet read."""

    table: Table
    series: Series
    # Whether its file is FRED-MD or FRED-QD, with a code for each series' transformation.
    has_codes: bool

    def read(self) -> tuple["pd.Series", list[str], list[str]]:
        """Return its numbers by date, what was assumed of the dates, and warnings."""
        import pandas as pd

        values = read_values(self.table, [self.series], "mdy" if self.has_codes else None)
        numbers = pd.Series(values.numbers[:, 0], pd.DatetimeIndex(values.dates, name="date"), name=self.series.name)
        doubts = [*self.table.grid.warnings, *values.warnings]
        return numbers, values.notes, [Doubt(doubt.code, _reworded(doubt)) for doubt in doubts]


def read_macro(source: "Source | Sequence[Source]", *, series: str | Sequence[str] | None = None) -> Macro:
    """Read macroeconomic series as their publisher wrote them, for `fit(..., macro=)`.

    Args:
        source: A file, a DataFrame, or a list of them, in any format and layout that `read_yields` takes. FRED's
            downloads, FRED-MD and FRED-QD are read as they come. The series may differ in frequency. Where two
            sources have the same series and date, the earlier in the list holds.
        series: Which to keep, by their headings; by default all. 'growth(NAME)' is the growth of NAME over twelve
            months, in per cent.

    Returns:
        The series in their own units, each value dated at the end of its period. `to_frame()` gives a DataFrame.

    Examples:
        >>> from pathlib import Path
        >>> import yieldlab as yl
        >>> lines = ["observation_date,CPI", "2023-01-01,200", "2023-02-01,201", "2024-01-01,206"]
        >>> _ = Path("prices.csv").write_text("\\n".join(lines))
        >>> yl.read_macro("prices.csv", series=["growth(CPI)"]).to_frame().round(2).to_dict("list")
        {'growth(CPI)': [3.0]}
    """
    sources: list[Any] = list(source) if isinstance(source, list | tuple) else [source]
    if not sources:
        raise InputError("No file of macro series was given. Give a path, a DataFrame or a list of them.")
    with _in_general_words():
        columns = [column for one in sources for column in _columns_of(one)]
        held = list(dict.fromkeys(column.series.name for column in columns))
        wanted = held if series is None else _listed_names(series, held)
        needed = {underlying(name, held) for name in wanted}
        macro = _joined([column for column in columns if column.series.name in needed])
    return macro.take(tuple(wanted))


def read_table(path: PathLike) -> "pd.DataFrame":
    """Read a table of numbers by date, such as a given path. The headings and numbers stay as they are written."""
    import pandas as pd

    with _in_general_words():
        columns = _columns_of(path)
        if len({column.table.grid.name + column.table.grid.part for column in columns}) > 1:
            raise InputError(f"{Path(path).name} has several tables. Save the one that you mean in a file of its own.")
        return pd.concat([column.read()[0] for column in columns], axis=1, sort=True)


def _reworded(text: str) -> str:
    for of_yields, general in _REWORDED.items():
        text = text.replace(of_yields, general)
    return text


@contextmanager
def _in_general_words() -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(_reworded(str(error))) from None


def _listed_names(series: str | Sequence[str], held: list[str]) -> list[str]:
    """Return the names that were asked for. Text is cut at its commas, unless it is one name."""
    if isinstance(series, str):
        series = [series] if series in held else series.split(",")
    names = list(dict.fromkeys(filter(None, (str(name).strip() for name in series))))
    if not names:
        raise InputError(f"No macro series was chosen. Choose from: {listed(held)}.")
    return names


def _columns_of(source: Any) -> list[_Column]:
    """Find the series in all sheets or members of a source. FRED gives each frequency a sheet of its own."""
    import pandas as pd

    if isinstance(source, pd.Series):
        source = source.to_frame(source.name or "macro")
    tables = []
    for grid in grids_of(source):
        plain, has_codes = without_code_rows(grid)
        try:
            tables.append((find_table(plain), has_codes))
        except NoTable:
            continue
    # A sheet of notes may hold a date or two beside a number.
    tables = [pair for pair in tables if len(pair[0].rows) > 2] or tables
    columns = [_Column(table, series, has_codes) for table, has_codes in tables for series in named_series(table)]
    if not columns:
        name = Path(source).name if isinstance(source, str | os.PathLike) else "The DataFrame"
        raise InputError(
            f"{name} has no numbers by date. It needs a column of dates, such as 1990-01-31, Jan 1990 or 1990Q1, and a "
            "column of numbers under the name of each series."
        )
    return columns


def _joined(columns: list[_Column]) -> Macro:
    """Read the columns, and put them on one list of dates."""
    import pandas as pd

    by_name: dict[str, pd.Series] = {}
    notes: list[str] = []
    warnings: list[str] = []
    for column in columns:
        name = column.series.name
        numbers, assumed, doubts = column.read()
        numbers = Macro.of_frame(numbers).to_frame()[name]
        notes += _notes(column, numbers, assumed)
        warnings += doubts
        if name in by_name:
            warnings += _disagreement(by_name[name], numbers, column.table.grid.name)
            numbers = by_name[name].combine_first(numbers)
        by_name[name] = numbers
    frame = pd.DataFrame(by_name).sort_index()
    macro = Macro(tuple(by_name), frame.index.to_numpy().astype("M8[D]"), frame.to_numpy(float))
    return replace(macro, notes=tuple(dict.fromkeys(notes)), warnings=tuple(dict.fromkeys(warnings)))


def _notes(column: _Column, numbers: "pd.Series", assumed: list[str]) -> list[str]:
    """Say how the column's file was read. Series of one file and frequency share their notes."""
    file = column.table.grid.name
    frequency = sampling.infer(numbers.index.to_numpy().astype("M8[D]")).frequency if len(numbers) > 1 else "monthly"
    notes = ["; ".join([f"{file}: {frequency} macro series", *assumed]) + "."]
    if column.has_codes:
        notes.append(f"{file}: its transformation codes are not applied. For a growth rate, ask for growth(NAME).")
    return notes


def _disagreement(earlier: "pd.Series", later: "pd.Series", file: str) -> list[Doubt]:
    """Warn if two sources give different values of one series, as two vintages or two base years do."""
    gaps = (earlier - later).dropna().abs()
    differs = gaps > 1e-3 * np.abs(earlier).mean()
    if not differs.any():
        return []
    text = (
        f"{file}: {earlier.name} differs from an earlier source's on {differs.sum()} of {len(gaps)} shared dates. The "
        "earlier values hold. Check that both have the same unit and base year."
    )
    return [Doubt("files_differ", text)]
