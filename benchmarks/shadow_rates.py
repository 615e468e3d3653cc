"""Shadow-rate fits on publishers' files.

    python benchmarks/shadow_rates.py DATA_DIR search    the global search's time and maxima, on 396 months of 8 yields
    python benchmarks/shadow_rates.py DATA_DIR wu_xia    our shadow rate beside Wu and Xia's (2016); writes wu_xia.png
    python benchmarks/shadow_rates.py DATA_DIR markets   the euro area, the UK and Japan

DATA_DIR holds the files named below, at any depth.
"""

import argparse
import time
from copy import copy
from pathlib import Path

import numpy as np
import pandas as pd

import yieldlab as yl
from yieldlab.api import estimate
from yieldlab.display.style import DASHES, dated, legend, panels, save, styled
from yieldlab.models.curve import Outlook
from yieldlab.models.shadow.model import ShadowRate
from yieldlab.numerics.soft_floor import Nodes
from yieldlab.support.arrays import Array

MATURITIES = ["3m", "6m", "1y", "2y", "3y", "5y", "7y", "10y"]
# Of an independent implementation, by noise, bound and iterations. They are compared with, and start nothing.
MAXIMA = {
    ("maturity", 0, 1): 17794.734,
    ("maturity", 0, None): 17792.138,
    ("maturity", "estimated", 1): 17888.165,
    ("maturity", "estimated", None): 17891.736,
    ("common", 0, 1): 17441.792,
    ("common", 0, None): 17433.181,
    ("common", "estimated", 1): 17538.262,
    ("common", "estimated", None): 17547.360,
}


class OnForwards(ShadowRate):
    """Takes each column for the one-month forward rate that starts at its maturity, as Wu and Xia's data are."""

    def nodes(self, maturities: Array, outlooks: tuple[Outlook, ...] = ()) -> tuple[Array, Array, Nodes]:
        places = np.arange(len(maturities))
        return maturities + 1 / 24, 0 * places, Nodes(np.ones(len(places)), np.column_stack([places, places + 1]))


def find(folder: Path, name: str) -> Path:
    if not (found := sorted(folder.rglob(name))):
        raise SystemExit(f"{name} is not under {folder}.")
    return found[0]


def search(folder: Path) -> None:
    panel = yl.read_yields(find(folder, "LW_monthly.xlsx"), maturities=MATURITIES, start="1990-01", end="2022-12")
    estimate(panel.select(start="2015"), "shadow3", noise="common")  # compiles
    print("noise, bound, iterations: CPU seconds, maximum, with a finer quadrature, independent")
    for (noise, bound, iterations), expected in MAXIMA.items():
        options, began = {"noise": noise, "bound": bound, "iterations": iterations}, time.process_time()
        fit = estimate(panel, "shadow3", **options)
        seconds, fine = time.process_time() - began, copy(fit.model)
        fine.density = 40.0
        polished = estimate(panel, fine, start=fit.estimates.values, **options)
        print(f"{noise}, {bound}, {iterations}: {seconds:.1f}, {fit.loglik:.3f}, {polished.loglik:.3f}, {expected:.3f}")


def wu_xia(folder: Path) -> None:
    forwards = pd.read_csv(find(folder, "wu_xia_forwards_1990_2013.csv")).drop(columns="shadow_rate")
    forwards = forwards.rename(columns=lambda name: name.removeprefix("f"))
    panel, as_quoted = (yl.read_yields(forwards, quote=quote) for quote in ("forward_1m", "zero_continuous"))
    theirs = pd.read_csv(find(folder, "wu_xia_shadow_rate_us.csv")).shadow_rate.to_numpy()[: len(panel.dates)]
    paths = {"Wu and Xia": theirs}
    like = {"bound": 0.0025, "noise": "common", "iterations": 1}
    cases = {
        "Their bound and filter": like,
        "Fitted to the forwards": like,
        "Iterated": like | {"iterations": None},
        "Bound 0.20%": like | {"bound": 0.002},
        "Bound estimated": like | {"bound": "estimated"},
    }
    for name, options in cases.items():
        data, model = (as_quoted, OnForwards(3)) if name == "Fitted to the forwards" else (panel, "shadow3")
        fit = estimate(data, model, **options)
        paths[name] = 100 * fit.shadow_rate(sensitivity=0.0).table.shadow_rate.to_numpy()
        print(f"{name}: bound {fit.params['bound']:.2%}, log-likelihood {fit.loglik:.1f}")
    table = pd.DataFrame(paths, pd.DatetimeIndex(panel.dates))
    before, at_bound, gaps = slice(None, "2008"), slice("2009", None), table.sub(table["Wu and Xia"], axis=0)
    summary = {
        "rms gap to 2008": (gaps[before] ** 2).mean() ** 0.5,
        "rms gap from 2009": (gaps[at_bound] ** 2).mean() ** 0.5,
        "mean gap from 2009": gaps[at_bound].mean(),
        "correlation from 2009": table[at_bound].corr()["Wu and Xia"],
        "lowest": table.min(),
        "last": table.iloc[-1],
    }
    print(pd.DataFrame(summary).round(2).to_string())
    with styled():
        figure, (axis,) = panels(height=2.8)
        for number, name in enumerate(table):
            axis.plot(table.loc["2008-10":, name], DASHES[number % 4], label=name, linewidth=0.9 if number else 1.8)
        dated(axis, "Shadow rates, per cent")
        legend(figure, axis)
    save(figure, "wu_xia.png")


def markets(folder: Path) -> None:
    both, japan = find(folder, "data_set_full.csv.xz"), find(folder, "jgbcme_all.csv")
    curves = {name: yl.read_yields(both, curve=name, maturities=MATURITIES) for name in ("EUR", "GBP")}
    curves["JPY"] = yl.read_yields(japan, maturities=MATURITIES[2:], start="1990")
    for name, daily in curves.items():
        fit = estimate(daily.select(frequency="monthly"), "shadow3")
        sizes = (1e4 * (fit.residuals**2).mean() ** 0.5).round().to_dict()
        print(f"\n{name}: residuals in basis points {sizes}", *fit.notes, *fit.warnings, sep="\n")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (search, wu_xia, markets)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("part", choices=parts)
    arguments = parser.parse_args()
    parts[arguments.part](arguments.folder)
