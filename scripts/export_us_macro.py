"""Export the bundled macro series from gretl's copy of FRED. Needs Debian's `gretl-data`; nothing else here does.

Give the folder that holds fedstl.idx and fedstl.bin, if it is not the package's own.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

HEADER = """\
# US Bureau of Labor Statistics, through FRED (UNRATE and CPIAUCSL) and gretl 2022c. Seasonally adjusted, per cent
# The unemployment rate, and the growth of the consumer price index over twelve months
"""


def monthly_series(folder: Path, wanted: str) -> pd.Series:
    """Read one series. The index has two lines for each, and the data are their 4-byte floats, end to end."""
    lines = [line for line in (folder / "fedstl.idx").read_text("latin-1").splitlines() if not line.startswith("#")]
    values = np.fromfile(folder / "fedstl.bin", "<f4")
    offset = 0
    for title, span in zip(lines[::2], lines[1::2], strict=True):
        _, first, *_, count = span.split()
        if title.split()[0] == wanted:
            dates = pd.date_range(first.replace(".", "-"), periods=int(count), freq="ME", name="date")
            return pd.Series(values[offset : offset + int(count)], dates, float).round(3)
        offset += int(count)
    raise SystemExit(f"{folder} has no series {wanted}.")


database = Path(sys.argv[1] if len(sys.argv) > 1 else "/usr/share/gretl/db")
prices = monthly_series(database, "cpiaucsl")
macro = pd.DataFrame({"unemployment": monthly_series(database, "unrate"), "inflation": 100 * prices.pct_change(12)})
target = Path(__file__).parents[1] / "data" / "raw" / "us_macro.csv"
target.write_text(HEADER + macro.loc["1982":"2019"].to_csv(float_format="%.2f", lineterminator="\n"))
