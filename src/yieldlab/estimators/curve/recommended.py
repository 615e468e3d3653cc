"""The recommended fit for term premia: it chooses the data and the model, checks the result, and says what it did.

docs/evidence/premia.md compares the candidates on four markets, and `benchmarks/premia.py` repeats that comparison.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from yieldlab.data.maturities import listed
from yieldlab.data.panel import YieldPanel
from yieldlab.estimators import registry
from yieldlab.estimators.curve.bound_choice import at_a_bound
from yieldlab.estimators.result import Result
from yieldlab.models.base import Model
from yieldlab.support.errors import Doubt, InputError

# Single bond markets have had Sharpe ratios of 0.2 to 0.5 a year. The largest one in a market is at the top of that.
SHARPE = 0.5
_USUAL = np.array([0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0])
_NEAR = 1.25  # a maturity within this ratio of a usual one stands in for it
_ENOUGH = 6  # maturities; with fewer of the usual ones, others are added
_FEWEST_MONTHS = 36
_SHORT_YEARS = 10
_LEAST_DOUBLING = 7.0  # years, for a shock to an explosive factor
_STATIONARY = {"errors": "conditional"}  # a stationary start may shape the estimates, but must not narrow the bands
_GOOD_FIT = 0.0015  # the root mean square of the residuals


class Candidate(NamedTuple):
    model: str
    options: dict[str, Any]


def estimate(
    model: Model,
    panel: YieldPanel,
    start: Mapping[str, float] | None = None,
    fixed: Mapping[str, float] | None = None,
    *,
    sharpe: float | None = SHARPE,
    **series: Any,
) -> Result:
    """The first candidate that passes its checks, or else the one that fits best."""
    if not model.chooses_its_data:
        raise InputError(f"The estimator auto chooses its own model. For {model.name} use {model.default_estimator}.")
    if start is not None or fixed:
        raise InputError("auto chooses the model, so it takes no start or fixed values. Name a model, such as a0_3.")
    sample = chosen_sample(panel)
    options: dict[str, Any] = {"noise": "common", "sharpe": sharpe} | series
    if options.get("surveys") is not None:
        options.setdefault("survey_process", "ar1")
    tried: list[tuple[Result, str]] = []
    for name, own in _candidates(sample, series):
        fit = registry.estimate(sample, name, **own, **options)
        tried.append((fit, _fault(fit)))
        if not tried[-1][1]:
            break
    best, fault = min(tried, key=lambda pair: (bool(pair[1]), not pair[0].converged, miss(pair[0])))
    best.notes[:0] = _account(best, panel, [pair for pair in tried if pair[0] is not best])
    best.warnings += _doubts(best, fault)
    return best


def chosen_sample(panel: YieldPanel) -> YieldPanel:
    """Up to eight maturities, at the ends of months. The last date is kept, even if its month is not over."""
    sample = panel.select(_maturities(panel))
    rows = np.flatnonzero(np.isfinite(sample.yields).sum(axis=1) >= 2)
    if panel.interval is None and panel.step < 1 / 13:
        months = sample.dates[rows].astype("M8[M]").astype(np.int64)
        rows = rows[np.diff(months, append=months[-1:] + 1) > 0]
    if len(rows) < _FEWEST_MONTHS:
        raise InputError(
            f"auto needs at least {_FEWEST_MONTHS} months, or as many longer periods, with two yields or more. These "
            f"data have {len(rows)}. Add earlier data: term premia need ten years or more."
        )
    if panel.interval is not None:
        return sample
    by_date = None if sample.maturity_by_date is None else sample.maturity_by_date[rows]
    quoted = None if sample.as_quoted is None else sample.as_quoted[rows]
    return replace(
        sample, dates=sample.dates[rows], yields=sample.yields[rows], maturity_by_date=by_date, as_quoted=quoted
    )


def _maturities(panel: YieldPanel) -> list[float]:
    """The usual ones that the panel observes well, and others if those are too few."""
    counts = np.isfinite(panel.yields).sum(axis=0)
    offered = panel.maturities[(counts >= counts.max() / 3) & (panel.maturities > 0)]
    if len(offered) < 2:
        raise InputError("Term premia need at least two yields, and better six from 3 months to 10 years. Add some.")
    distances = np.abs(np.log(offered[:, None] / _USUAL))
    chosen = set(offered[distances.argmin(axis=0)[distances.min(axis=0) < np.log(_NEAR)]].tolist())
    # Yields under a month have quirks of their own, and the longest are priced worst.
    for lowest, highest, wanted in ((0.08, 10.0, _ENOUGH), (0.0, np.inf, 4)):
        others = [term for term in offered.tolist() if lowest <= term <= highest and term not in chosen]
        while others and len(chosen) < wanted:
            nearest = min(others, key=lambda term: abs(np.log(term / 3)))
            chosen.add(nearest)
            others.remove(nearest)
    return sorted(chosen)


def _candidates(sample: YieldPanel, series: Mapping[str, Any]) -> Iterator[Candidate]:
    """In the order in which they are tried. There are always more yields than factors."""
    factors = min(len(sample.labels) - 1, 3)
    gaussian = "vasicek" if factors == 1 else f"a0_{factors}"
    yield Candidate(gaussian, {"noise_process": "ar1", "initial": "conditional"})
    yield Candidate(gaussian, {"noise_process": "ar1"} | _STATIONARY)
    yield Candidate(gaussian, _STATIONARY)
    if factors > 1 and at_a_bound(sample) and series.get("macro") is None:
        yield Candidate(f"shadow{factors}", _STATIONARY)
    if factors == 3:
        yield Candidate("a0_2", {"noise_process": "ar1"} | _STATIONARY)


def miss(fit: Result) -> float:
    """The root mean square of observed less fitted yields."""
    return float(np.sqrt(np.nanmean(fit.residuals.to_numpy() ** 2)))


def _fault(fit: Result) -> str:
    """What is wrong with a candidate's fit, as a clause, if anything is."""
    if not fit.converged:
        return "its estimation did not converge"
    if fit.warned("not_identified"):
        return "it has no standard errors"
    if fit.curve.speeds(fit.curve.vector(fit.estimates.values)).min() < -np.log(2) / _LEAST_DOUBLING:
        return "its factors are explosive"
    if miss(fit) > _GOOD_FIT:
        return f"it misses the yields by {1e4 * miss(fit):.0f} basis points"
    return ""


def _described(fit: Result) -> str:
    noise = "white" if fit.parts()[1].is_white else "AR(1)"
    start = "conditional on the first date" if fit.options.get("initial") else "from a stationary start"
    return f"{fit.model.name} with {noise} noise, {start}"


def _account(fit: Result, offered: YieldPanel, passed_over: list[tuple[Result, str]]) -> list[str]:
    """What was chosen, in a few plain lines."""
    sample = fit.panel
    dates = "the last date of each month" if len(sample.dates) < len(offered.dates) / 2 else f"{sample.frequency} data"
    prior = "no prior" if fit.options["sharpe"] is None else f"a prior of {fit.options['sharpe']:g} on the Sharpe ratio"
    lines = [
        f"auto chose the yields at {listed(sample.labels)}, on {dates} from {sample.dates[0]} to {sample.dates[-1]}.",
        f"It chose {_described(fit)}, and {prior}. That fits the yields within {1e4 * miss(fit):.1f} basis points.",
        *(f"It passed over {_described(other)}, because {fault}." for other, fault in passed_over),
    ]
    return [Doubt("chosen", line) for line in lines]


def _doubts(fit: Result, fault: str) -> list[str]:
    doubts: list[str] = []
    if fault:
        text = f"No candidate passed its checks. This is the best, although {fault}. Check the yields for errors."
        doubts.append(Doubt("no_good_candidate", text))
    if (years := fit.panel.gaps.sum() * fit.panel.step) < _SHORT_YEARS:
        text = (
            f"With {years:.0f} years of data, the split of yields rests mostly on the prior. Add earlier data, or a "
            "view of the long run."
        )
        doubts.append(Doubt("few_years", text))
    return doubts
