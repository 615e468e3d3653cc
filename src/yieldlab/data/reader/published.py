"""Term premia that others publish, to set ours beside. They never feed an estimate."""

from pathlib import Path

import numpy as np

from yieldlab.data.reader.layout.columns import tables
from yieldlab.data.reader.spellings.date_columns import parse_periods
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

# Of the 10-year premium: in the New York Fed's workbook and in its chart's data, at FRED, and in a table of one's own.
HEADINGS = ("acmtp10", "termyld", "threefytp10", "premium")


def read_premium(path: Path) -> tuple[Array, Array]:
    """The ascending dates, which are in the first column, and the premium on each in decimals."""
    for table in tables(path, lambda headings: bool(set(HEADINGS) & set(headings))):
        first = table.headings[0]
        values = table.numbers(next(name for name in HEADINGS if name in table.headings))
        if np.isfinite(values).any():
            dates = parse_periods(table.cells(first), table.refusing(first))[1]
            order = np.argsort(dates, kind="stable")
            order = order[np.isfinite(values[order])]
            return dates[order], values[order] / 100
    raise InputError(f"{path.name} holds no term premia. It needs dates and a column {' or '.join(HEADINGS)}.")
