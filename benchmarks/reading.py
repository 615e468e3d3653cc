"""How reading scales, and how far a bootstrap from a few par yields is from the true zero curve.

python benchmarks/reading.py                 CPU time and peak memory, each in a new process
python benchmarks/reading.py LW_monthly.xlsx bootstrap errors on Liu and Wu's curves, or any monthly zero curve
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from yieldlab import read_yields
from yieldlab.data.maturities import to_years_list
from yieldlab.data.quotes import par_to_zero

MATURITIES = 360
MEASURE = """
import sys, time, yieldlab
panel = yieldlab.read_yields(sys.argv[1])
peak = next(line.split()[1] for line in open("/proc/self/status") if line.startswith("VmHWM"))
print(panel.yields.size, time.process_time(), peak)
"""


def write(path: Path, days: int, long: bool) -> None:
    rng = np.random.default_rng(0)
    dates = np.busday_offset("1961-06-14", np.arange(days)).astype(str)
    labels = [f"{month}m" for month in range(1, MATURITIES + 1)]
    with path.open("w") as file:
        file.write("date,maturity,yield\n" if long else f"date,{','.join(labels)}\n")
        for date in dates:
            cells = [f"{value:.9f}" for value in (5 + rng.random(MATURITIES)).tolist()]
            if long:
                file.writelines(f"{date},{label},{cell}\n" for label, cell in zip(labels, cells, strict=True))
            else:
                file.write(f"{date},{','.join(cells)}\n")


def measure(name: str, path: Path) -> None:
    cells, seconds, peak = map(float, subprocess.check_output([sys.executable, "-c", MEASURE, path]).split())
    print(f"{name:22}{cells:12,.0f} cells{seconds:7.2f} s{peak / 1024:7.0f} MB", flush=True)


def scaling() -> None:
    measure("bundled", Path(__file__).parents[1] / "data" / "raw" / "mcculloch_kwon.csv")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "yields.csv")
        for days, long in [(3750, False), (7500, False), (15000, False), (1000, True), (2000, True)]:
            write(path, days, long)
            measure(f"{'long' if long else 'wide'} {days} x {MATURITIES}", path)


def bootstrap_errors(path: str) -> None:
    """Price par bonds on the true curve, keep a few, and bootstrap from those."""
    grid = np.arange(1, 61) / 2
    zeros = read_yields(path, maturities=grid).yields
    zeros = zeros[~np.isnan(zeros).any(axis=1)]
    prices = np.exp(-zeros * grid)
    par = 2 * (1 - prices) / prices.cumsum(axis=1)
    print(f"{len(zeros)} complete curves; absolute error in basis points at the worst maturity")
    for kept in (
        "6m,1y,2y,3y,5y,7y,10y",
        "6m,1y,2y,3y,5y,7y,10y,20y,30y",
        "6m,1y,2y,3y,5y,7y,10y,30y",
        "6m,10y",
        "10y",
    ):
        at = np.searchsorted(grid, to_years_list(kept))
        errors = 1e4 * np.abs(par_to_zero(par[:, at], grid[at], 2) - zeros[:, at])
        print(f"{kept:32} mean {errors.mean(axis=0).max():5.1f}   largest {errors.max():5.1f}")


if __name__ == "__main__":
    bootstrap_errors(sys.argv[1]) if sys.argv[1:] else scaling()
