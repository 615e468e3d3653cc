"""Look for absurd results: fit the main models to random windows of four markets, and run each fit's uses.

    python benchmarks/sweep.py DATA_DIR               100 cases
    python benchmarks/sweep.py DATA_DIR --cases 12    the first 12 of them
    python benchmarks/sweep.py DATA_DIR --only 7      case 7 alone, with its tracebacks and the fit's summary

DATA_DIR holds, at any depth, LW_monthly.xlsx (US), data_set_full.csv.xz (euro area and UK) and jgbcme_all.csv (Japan).
The status is 1 if there is a traceback, a raw warning or an impossible number. Withheld intervals and clear refusals
are counted too, but they are no faults. The limits below are deliberately not those by which yieldlab withholds.
"""

import argparse
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import yieldlab as yl
from yieldlab.parts import Outcome
from yieldlab.support.errors import code_of

# Their number is odd, so each meets all four markets in turn. `acm` has no choice of noise.
FITS = [
    (model, noise)
    for model in ("vasicek", "cir2", "a0_2", "shadow2", "a0_3", "afns", "shadow3")
    for noise in ("white", "ar1")
] + [("acm", None)]
# Fits that are quick enough to be estimated again and again.
CHEAP = ("vasicek", "cir2", "a0_2", "acm")
MATURITIES = ["3m", "6m", "1y", "2y", "3y", "5y", "7y", "10y", "15y", "20y"]
SHORTEST_MONTHS = 60
LONGEST_MONTHS = 240

FAULTS = ("traceback", "raw warning", "impossible number")
KINDS = (*FAULTS, "withheld", "refusal")

# No yield in these markets has been under −1% or over 18%. Gaussian bands may go well beyond that, but not this far.
RATE = (-0.20, 0.40)
DIFFERENCE = (-0.25, 0.25)
ERROR = (0.0, 0.15)
SHARE = (0.0, 1.0)
POSITIVE = (0.0, np.inf)
# A larger premium on a bill means that the model's short rate has parted from the yields.
BILLS = ("3m", "6m")
LARGEST_BILL_PREMIUM = 0.03


def banded(name: str, limits: tuple[float, float]) -> dict[str, tuple[float, float]]:
    return {name: limits, f"{name}_lower": limits, f"{name}_upper": limits, f"{name}_se": ERROR}


# By step, the limits of its table's columns. "*" stands for every column. Factors and parameters have no natural units.
LIMITS = {
    "fit": {"*": RATE},
    "premia": {"fitted": RATE, "residual": DIFFERENCE} | banded("expected_rate", RATE) | banded("premium", DIFFERENCE),
    "forecast": {"mean": RATE, "lower": RATE, "upper": RATE, "std_error": ERROR},
    "scenarios": {"*": RATE},
    "smoothed states": {"std_error": POSITIVE},
    "diagnostics": {"mean": DIFFERENCE, "rmse": ERROR, "autocorr": (-1.0, 1.0), "error_sd": POSITIVE}
    | {f"{test}_pvalue": SHARE for test in ("ljung_box", "arch", "jarque_bera")},
    "shadow rate": dict.fromkeys(("shadow_rate", "lower", "upper", "bound", "short_rate"), RATE) | {"std_error": ERROR},
    "bound probability": dict.fromkeys(("probability", "lower", "upper", "throughout", "at_some_time"), SHARE),
    "backtest": {"mean_error": DIFFERENCE, "rmse": ERROR, "rmse_walk": ERROR, "pvalue": SHARE},
    "rolling estimates": {"std_error": POSITIVE},
}
# Columns that must be finite numbers, unless a warning says that they are withheld.
REQUIRED = {
    "fit": ["*"],
    "premia": ["fitted", "expected_rate", "premium", "premium_lower", "premium_upper"],
    "forecast": ["mean", "lower", "upper"],
    "scenarios": ["*"],
    "smoothed states": ["smoothed", "lower", "upper"],
    "diagnostics": ["mean", "rmse"],
    "shadow rate": ["shadow_rate", "lower", "upper"],
    "bound probability": ["probability", "lower", "upper"],
    "backtest": ["rmse"],
    "rolling estimates": [],
}


class Case(NamedTuple):
    number: int
    market: str
    panel: yl.YieldPanel
    model: str
    noise: str | None
    refits: bool  # whether it has a backtest and rolling estimates

    def __str__(self) -> str:
        first, last = self.panel.dates[[0, -1]].astype("M8[M]")
        noise = f" with {self.noise} noise" if self.noise else ""
        return f"{self.number}: {self.model}{noise}, {self.market} {first} to {last}, {','.join(self.panel.labels)}"


class Finding(NamedTuple):
    kind: str  # one of KINDS
    step: str
    text: str


def find(folder: Path, name: str) -> Path:
    if not (found := sorted(folder.rglob(name))):
        raise SystemExit(f"{name} is not under {folder}.")
    return found[0]


def read_markets(folder: Path) -> dict[str, yl.YieldPanel]:
    europe = find(folder, "data_set_full.csv.xz")
    with warnings.catch_warnings(action="ignore", category=yl.YieldlabWarning):
        return {
            "US": yl.read_yields(find(folder, "LW_monthly.xlsx"), maturities=MATURITIES),
            "EUR": yl.read_yields(europe, curve="EUR", maturities=MATURITIES, frequency="monthly"),
            "GBP": yl.read_yields(europe, curve="GBP", maturities=MATURITIES, frequency="monthly"),
            "JPY": yl.read_yields(find(folder, "jgbcme_all.csv"), maturities=MATURITIES[2:], frequency="monthly"),
        }


def draw_case(markets: dict[str, yl.YieldPanel], number: int, seed: int) -> Case:
    """Models and markets take turns. The window and the maturities depend only on the seed and the case's number."""
    rng = np.random.default_rng([seed, number])
    model, noise = FITS[number % len(FITS)]
    market = list(markets)[number % len(markets)]
    window = draw_window(markets[market], rng)
    # Five factors need more yields than the other models do.
    panel = window.select(draw_maturities(window, 6 if model == "acm" else 4, rng))
    refits = model in CHEAP and rng.random() < 0.5
    return Case(number, market, panel, model, noise, refits)


def draw_window(panel: yl.YieldPanel, rng: np.random.Generator) -> yl.YieldPanel:
    months = panel.dates.astype("M8[M]")
    length = rng.integers(SHORTEST_MONTHS, min(LONGEST_MONTHS, len(months)), endpoint=True)
    first = rng.integers(len(months) - length, endpoint=True)
    return panel.select(start=str(months[first]), end=str(months[first + length - 1]))


def draw_maturities(panel: yl.YieldPanel, fewest: int, rng: np.random.Generator) -> list[str]:
    """Up to eight of the maturities that have a yield on at least half of the dates."""
    usable = np.flatnonzero(np.isfinite(panel.yields).mean(axis=0) >= 0.5)
    count = min(rng.integers(fewest, 8, endpoint=True), len(usable))
    return [panel.labels[column] for column in sorted(rng.choice(usable, count, replace=False))]


def impossible_numbers(step: str, table: pd.DataFrame, withheld: bool) -> Iterator[str]:
    """Describe each column that breaks its limits or lacks a number, and each interval that is upside down."""
    for column, values in table.items():
        lowest, highest = LIMITS[step].get(column) or LIMITS[step].get("*") or (-np.inf, np.inf)
        if (values < lowest).any() or (values > highest).any():
            yield f"{column} runs from {values.min():.4g} to {values.max():.4g}"
        is_required = column in REQUIRED[step] or "*" in REQUIRED[step]
        if is_required and (np.isinf(values).any() or (values.isna().any() and not withheld)):
            yield f"{column} is not finite in {np.count_nonzero(~np.isfinite(values))} of {len(values)} rows"
        if column.endswith("lower") and (values > table[column.replace("lower", "upper")]).any():
            yield f"{column} is above the interval's upper end"
    if step == "premia":
        on_bills = table.premium[table.index.isin(BILLS, level="maturity")].abs()
        if (on_bills > LARGEST_BILL_PREMIUM).any():
            yield f"the premium on a bill reaches {on_bills.max():.4g} in size"


def attempt(step: str, compute: Callable[[], Any], findings: list[Finding]) -> Any:
    """Return what `compute` gives, or None if it fails. Add whatever went wrong to `findings`."""
    result = None
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            result = compute()
        except yl.InputError as error:
            findings.append(Finding("refusal", step, str(error)))
        except Exception:
            findings.append(Finding("traceback", step, traceback.format_exc().strip()))
    raw = [one for one in caught if not issubclass(one.category, yl.YieldlabWarning)]
    texts = (f"{one.category.__name__} at {Path(one.filename).name}:{one.lineno}: {one.message}" for one in raw)
    findings += [Finding("raw warning", step, text) for text in dict.fromkeys(texts)]
    return result


def judge(step: str, table: pd.DataFrame, doubts: list[str]) -> list[Finding]:
    withheld = [Finding("withheld", step, doubt) for doubt in doubts if code_of(doubt) == "withheld"]
    impossible = [Finding("impossible number", step, text) for text in impossible_numbers(step, table, bool(withheld))]
    return withheld + impossible


def uses_of(fit: yl.Fit, case: Case) -> dict[str, Callable[[], Outcome]]:
    uses = {
        "premia": fit.term_premia,
        "forecast": partial(fit.forecast, "3y"),
        "scenarios": partial(fit.scenarios, "1y", paths=200),
        "smoothed states": fit.smoothed_states,
        "diagnostics": fit.residual_diagnostics,
    }
    if case.model.startswith("shadow"):
        uses["shadow rate"] = partial(fit.shadow_rate, sensitivity=0)
        uses["bound probability"] = fit.bound_probability
    if case.refits:
        uses["backtest"] = partial(fit.backtest, refit="3y")
        uses["rolling estimates"] = partial(fit.rolling_estimates, "4y", "4y")
    return uses


def run_case(case: Case) -> tuple[yl.Fit | None, list[Finding]]:
    """Fit the case's model, and compute and print each use, as a user would."""
    findings: list[Finding] = []
    options = {"noise_process": case.noise} if case.noise else {}
    fit = attempt("fit", partial(yl.fit, case.panel, case.model, **options), findings)
    if fit is None:
        return None, findings
    attempt("fit", fit.summary, findings)
    findings += judge("fit", fit.fitted, [])
    for step, use in uses_of(fit, case).items():
        if (outcome := attempt(step, use, findings)) is not None:
            attempt(step, partial(repr, outcome), findings)
            findings += judge(step, outcome.table, outcome.warnings)
    return fit, findings


def sweep(cases: list[Case], in_full: bool) -> Counter[str]:
    """Print each case with its findings, and count the cases that have each kind."""
    counts: Counter[str] = Counter()
    for case in cases:
        began = time.process_time()
        fit, findings = run_case(case)
        print(f"{case} ({time.process_time() - began:.1f} s)", flush=True)
        for kind, step, text in findings:
            print(
                f"    {kind.upper() if kind in FAULTS else kind}, {step}: {text if in_full else text.splitlines()[-1]}"
            )
        if in_full and fit is not None:
            print(f"\n{fit}")
        counts.update({finding.kind for finding in findings})
    return counts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path, metavar="DATA_DIR")
    parser.add_argument("--cases", type=int, default=100, metavar="N", help="how many cases to run")
    parser.add_argument("--only", type=int, nargs="+", metavar="N", help="run only the cases with these numbers")
    parser.add_argument("--seed", type=int, default=1, metavar="N", help="another seed gives other windows")
    arguments = parser.parse_args()

    markets = read_markets(arguments.folder)
    cases = [draw_case(markets, number, arguments.seed) for number in arguments.only or range(arguments.cases)]
    counts = sweep(cases, in_full=bool(arguments.only))
    print(f"\nCases of {len(cases)} with each kind of finding:")
    for kind in KINDS:
        print(f"{kind:>20} {counts[kind]:4}")
    return int(any(counts[kind] for kind in FAULTS))


if __name__ == "__main__":
    raise SystemExit(main())
