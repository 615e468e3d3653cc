"""DataFrames, and the files that are read through them, to grids."""

import io
from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from yieldlab.data.reader.sources import grid
from yieldlab.data.reader.sources.grid import Cell, Grid, check_size, unpacking
from yieldlab.data.reader.spellings.dates import is_spelt_date

if TYPE_CHECKING:
    import pandas as pd


def cells_of(values: Sequence[Any]) -> list[Cell]:
    return [value if type(value) in (float, str) else _cell(value) for value in values]


def _cell(value: object) -> str:
    if isinstance(value, date):
        return value.isoformat()[:10]
    return "" if value is None else str(value)


def parquet_grid(data: bytes, name: str) -> Grid:
    import pyarrow.parquet as pq

    with unpacking(name, "Parquet"):
        file = pq.ParquetFile(io.BytesIO(data))
        check_size(name, cells=file.metadata.num_rows * file.metadata.num_columns)
        return frame_grid(file.read(use_pandas_metadata=True).to_pandas(), name)


def stata_grid(data: bytes, name: str) -> Grid:
    import pandas as pd

    with unpacking(name, "Stata data"), pd.read_stata(io.BytesIO(data), iterator=True) as reader:
        frame = reader.read()
        labels = reader.variable_labels()
        frame.columns = pd.MultiIndex.from_tuples([(labels.get(column, ""), column) for column in frame.columns])
        return frame_grid(frame, name, reader.data_label)


def frame_grid(frame: "pd.DataFrame | pd.Series", name: str, title: str = "") -> Grid:
    """Lay the frame out as it would look in a spreadsheet: a title, the headings, and then its rows."""
    import pandas as pd

    if isinstance(frame, pd.Series):
        frame = frame.to_frame("rate" if frame.name is None else frame.name)
    check_size(name, cells=frame.size)
    levels = _index_levels(frame)
    # The name of the columns may say what they are, as "maturity in months" does.
    title = "\n".join(str(words) for words in (title, *frame.columns.names) if words)
    head = [[title], *_heading_rows(frame, levels)]
    columns = [*levels, *(column for _, column in frame.items())]
    body = pd.DataFrame(dict(enumerate(map(_plain, columns)))).to_numpy(object)

    def row(position: int) -> list[Cell]:
        return cells_of(head[position] if position < len(head) else body[position - len(head)].tolist())

    def place(position: int, column: int) -> str:
        heading = grid.cell_at(row(len(head) - 1), column) or column + 1
        return f"row {position - len(head) + 1}, column {heading!r}" if position >= len(head) else f"column {heading!r}"

    return Grid(name, len(head) + len(body), row, place)


def _index_levels(frame: "pd.DataFrame") -> list["pd.Index"]:
    """Return the levels of the index, unless it only counts rows. Beside dates that run across it is maturities."""
    index = frame.index
    counts_rows = index.name is None and index.dtype.kind == "i" and (len(index) == 0 or index.min() < 1650)
    dates_across = frame.shape[1] > 1 and is_spelt_date(_cell(frame.columns[0]))
    if counts_rows and not dates_across:
        return []
    return [index.get_level_values(level) for level in range(index.nlevels)]


def _heading_rows(frame: "pd.DataFrame", levels: list["pd.Index"]) -> list[list[Any]]:
    """Return a row for each level of the columns. The names of the index stand in the last."""
    if list(frame.columns) == list(range(frame.shape[1])):
        # Columns 0, 1, 2, ... are pandas' own numbering, not maturities.
        return [[]]
    rows = [[*[None] * len(levels), *frame.columns.get_level_values(depth)] for depth in range(frame.columns.nlevels)]
    rows[-1][: len(levels)] = [level.name for level in levels]
    return rows


def _plain(values: "pd.Series | pd.Index") -> Any:
    if values.dtype == "float32":
        # Single precision holds 5.23 as 5.230000019; its shortest spelling is the number that was meant.
        return values.to_numpy().astype(str).astype(float)
    if values.dtype == "float64":
        # R marks a missing value with a NaN that makes NumPy warn at every use, so it is replaced by a plain one.
        return np.where(values.isna(), np.nan, values.to_numpy())
    cells = values.to_numpy(object, copy=True)
    cells[values.isna()] = ""
    return cells
