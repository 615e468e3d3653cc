"""The regression estimator beside pyacm, in shorter samples, and the coverage of its bands.

python benchmarks/acm.py speed FOLDER      # needs pyacm, acm_input_monthly.csv and acm_term_premium_monthly.csv
python benchmarks/acm.py windows FOLDER    # needs the same two files
python benchmarks/acm.py coverage COUNT
"""

import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.data.panel import YieldPanel
from yieldlab.uses.premia import Premia


def new_york(folder: Path) -> pd.Series:
    table = pd.read_csv(folder / "acm_term_premium_monthly.csv", index_col=0, parse_dates=True)
    return table.ACMTP10.to_period("M") / 100


def timed(work: Callable[[], pd.Series]) -> tuple[pd.Series, float]:
    """Its result, and the mean CPU time of 20 more runs."""
    found = work()
    began = time.process_time()
    for _ in range(20):
        work()
    return found, (time.process_time() - began) / 20


def speed(folder: Path) -> None:
    """Each estimates the model, and splits all 120 yields on every date."""
    from pyacm import NominalACM

    panel = yl.read_yields(folder / "acm_input_monthly.csv")
    frame = panel.to_frame().set_axis(range(1, 121), axis=1)

    def ours() -> pd.Series:
        fit = estimate(panel, "acm")
        model, params, states = fit.factor_values()
        return (fit.fitted - model.expected_rate(params, states, panel.maturities))["10y"]

    def theirs() -> pd.Series:
        return NominalACM(frame, n_factors=5, selected_maturities=[6, *range(12, 121, 12)]).tp[120]

    for name, work in (("yieldlab", ours), ("pyacm", theirs)):
        premia, seconds = timed(work)
        gaps = (premia.to_period("M") - new_york(folder))[:"2017"]
        print(f"{name}: {1e3 * seconds:.0f} ms; {1e4 * np.sqrt((gaps**2).mean()):.2f} basis points from the series")


def windows(folder: Path) -> None:
    """How far the 10-year premium is from the New York Fed's since 1990, when only the sample changes."""
    panel = yl.read_yields(folder / "acm_input_monthly.csv")
    for start, end in ((1961, 2022), (1970, 2022), (1982, 2022), (1990, 2022), (2000, 2022), (1961, 2007)):
        table = Premia(maturities="10y").run(estimate(panel.select(start=start, end=end), "acm")).table
        gaps = 1e4 * (table.premium["10y"].to_period("M") - new_york(folder))["1990":]
        print(f"{start}-{end}: mean {gaps.mean():.0f}, root mean square {np.sqrt((gaps**2).mean()):.0f} basis points")


def coverage(count: int) -> None:
    """Of the 10-year premium's 90% bands, in 480 months from a fit to the bundled yields, with a little noise."""
    panel = yl.example_yields("mcculloch_kwon").select("3m,6m,1y,3y,5y,10y", start="1965")
    truth, ten = estimate(panel, "acm", factors=3), np.array([10.0])
    (model, params, _), rng, shares = truth.factor_values(), np.random.default_rng(0), []
    for _ in range(count):
        states = model.simulate(params, 480, 1 / 12, rng)
        yields = model.yields(params, states, panel.maturities) + 1e-4 * rng.standard_normal((480, 6))
        fit = estimate(YieldPanel.regular(yields, panel.maturities, 1 / 12), "acm", factors=3, noise="common")
        table = Premia(maturities="10y").run(fit).table
        true = (model.yields(params, states, ten) - model.expected_rate(params, states, ten))[:, 0]
        shares.append(((table.premium_lower <= true) & (true <= table.premium_upper)).mean())
    print(f"{np.mean(shares):.1%} (Monte Carlo s.e. {np.std(shares) / np.sqrt(count):.1%})")


if __name__ == "__main__":
    if sys.argv[1] == "speed":
        speed(Path(sys.argv[2]))
    elif sys.argv[1] == "windows":
        windows(Path(sys.argv[2]))
    else:
        coverage(int(sys.argv[2]))
