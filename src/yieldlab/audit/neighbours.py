"""Fits that end at a neighbouring maximum on another platform.

Where a likelihood has kinks, rounding decides at which of two close maxima an optimiser stops. Two sets of estimates
pass for that if the likelihood, evaluated here at each, differs by as much as their stored log-likelihoods do. An
edited estimate would not have the likelihood that is stored beside it.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from yieldlab.audit.tolerance import estimates_agree
from yieldlab.estimators.result import Result
from yieldlab.studies.montecarlo.replications import FAILURES
from yieldlab.support.cells import Cell

# A likelihood-ratio test of one parameter rejects at 5% from 1.92 log points on.
FURTHEST = 2.0
# Moving an estimate by the tolerance, 2% of its standard error, costs at least twice as many log points.
_EVALUATION = 1e-4
_SHOWN_AS_ZERO = 1e-5  # a smaller estimate at its bound is 0 in the cells


class Place(NamedTuple):
    """Where one fit's estimates stand among the cells."""

    source: str
    table: str
    panel: str
    model: str
    estimator: str


class Neighbour(NamedTuple):
    """A fit that ended at two maxima, and a sentence that compares them."""

    place: Place
    account: str

    def accounts_for(self, cell: Cell) -> bool:
        """Whether a cell comes from this fit, or is a likelihood ratio in its table."""
        source, table, panel, model, estimator = self.place
        is_its_own = (cell.model, cell.estimator) == (model, estimator)
        is_a_ratio = (cell.table, cell.panel, cell.parameter) == (table, panel, "lr")
        return cell.source == source and (is_its_own or is_a_ratio)


Numbers = Mapping[tuple[str, str], float]  # by parameter and statistic
FitsOf = Callable[[str], Mapping[str, Result]]  # the fits of a source, such as "samples/bills", by name


def find_neighbours(stored: Iterable[Cell], fresh: Iterable[Cell], fits_of: FitsOf) -> list[Neighbour]:
    """Return the fits whose estimates differ beyond the tolerance because they are neighbouring maxima."""
    olds = _by_place(stored)
    neighbours = []
    for place, new in _by_place(fresh).items():
        old = olds.get(place, {})
        if old == new or not all(("loglik", "estimate") in side for side in (old, new)):
            continue
        fit = fits_of(place.source).get(f"{place.model}/{place.estimator}")
        if fit and (account := _account(fit, old, new)):
            neighbours.append(Neighbour(place, account))
    return neighbours


def _by_place(cells: Iterable[Cell]) -> dict[Place, dict[tuple[str, str], float]]:
    places: dict[Place, dict[tuple[str, str], float]] = {}
    for cell in cells:
        if cell.source.startswith("samples/"):
            place = Place(cell.source, cell.table, cell.panel, cell.model, cell.estimator)
            places.setdefault(place, {})[cell.parameter, cell.statistic] = cell.value
    return places


def _account(fit: Result, old: Numbers, new: Numbers) -> str:
    """Describe the two maxima, or return nothing if these are not two close maxima of the fit's likelihood."""
    moved = [name for name in fit.estimates.values if _has_moved(name, old, new)]
    if not moved:
        return ""
    # Differences are compared, because a table may leave out the likelihood's constant.
    gain = _loglik_at(fit, new) - _loglik_at(fit, old)
    stated_gain = new["loglik", "estimate"] - old["loglik", "estimate"]
    if not (abs(gain - stated_gain) <= _EVALUATION and abs(gain) <= FURTHEST):
        return ""
    name = max(moved, key=lambda name: _standard_errors_apart(name, old, new))
    distance = _standard_errors_apart(name, old, new)
    return (
        f"ends at a neighbouring maximum, {abs(gain):.2g} log points {'higher' if gain > 0 else 'lower'}, where "
        f"{name} is {new[name, 'estimate']:.4g} for {old[name, 'estimate']:.4g}"
        + (f" ({distance:.2g} standard errors)" if distance else "")
        + ". The stored estimates have the likelihood stored with them"
    )


def _both(name: str, statistic: str, old: Numbers, new: Numbers) -> list[float]:
    return [side.get((name, statistic), math.nan) for side in (old, new)]


def _has_moved(name: str, old: Numbers, new: Numbers) -> bool:
    return not estimates_agree(*_both(name, "estimate", old, new), *_both(name, "se", old, new))


def _standard_errors_apart(name: str, old: Numbers, new: Numbers) -> float:
    """Return the distance between two estimates in the larger of their errors, or zero if they have none."""
    errors = [error for error in _both(name, "se", old, new) if error > 0]
    return abs(new[name, "estimate"] - old[name, "estimate"]) / max(errors) if errors else 0.0


def _loglik_at(fit: Result, numbers: Numbers) -> float:
    """Evaluate the fit's likelihood at the estimates in the cells. It is NaN where that cannot be done."""
    values = {}
    for name, own in fit.estimates.values.items():
        value = numbers.get((name, "estimate"), math.nan)
        if not math.isfinite(value):
            return math.nan
        values[name] = own if value == 0 and abs(own) < _SHOWN_AS_ZERO else value
    try:
        return fit.refilter(values=values).loglik
    except FAILURES:
        return math.nan
