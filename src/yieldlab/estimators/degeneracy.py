"""Maxima that mean nothing, told by what a factor does to the curve and not by its parameters, which vary by family."""

from collections.abc import Callable, Mapping

import numpy as np

from yieldlab.data.maturities import label
from yieldlab.data.panel import YieldPanel
from yieldlab.models.curve import CurveModel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, unknown

POLICIES = ("set_aside", "keep")  # the values of an estimator's option `degenerate`
_RUNAWAY = 1e12  # no parameter is near this, not even a mean whose speed is at its bound
_BEYOND = 5.0  # years past the longest yield, or its own maturity if that is less
_STEEPER = 1.5  # how many times its slope among the fitted yields the curve may have out there
_LEAST_ROOM = 0.01
_MOST_DATES = 100
_BILL = 0.5  # years: a yield this short stays near the short rate whatever the stance of policy
_LIFTED = 0.005  # a yield this far above its lowest value has left the bound


def defect(model: CurveModel, params: Array, panel: YieldPanel, states: Callable[[], Array]) -> str:
    """What makes the parameters degenerate, as a clause, if anything does. `states` gives the filtered factors."""
    if not all(abs(value) < _RUNAWAY for value in params.tolist()):
        return "a parameter has run off towards infinity"
    if model.speeds(params).max() * panel.step > 2 * np.log(2):
        return "a factor with a half-life under half a sampling interval only soaks up noise"
    if model.factors == 1:  # it has to carry the whole curve
        return ""
    try:
        factors = states()
    except InputError:
        return ""
    rows = np.flatnonzero(np.isfinite(factors).all(axis=1))[:: 1 + len(factors) // _MOST_DATES]
    shortest = panel.maturities.min()
    longest = panel.maturities.max()
    terms = np.array([0.0, shortest, longest, longest + min(longest, _BEYOND)])
    curves = model.dated(panel.dates[rows]).yields(params, factors[rows], terms)
    short, within, long = np.sqrt(np.mean(np.diff(curves) ** 2, axis=0))
    if shortest <= _BILL and np.isfinite(model.lower_bound(params)):
        short = max(short, _gap_off_the_bound(curves[:, 0], curves[:, 1]))
    # A factor that serves one end yield alone is huge just past it. Real curves flatten at the long end, and at the
    # short end they move by less than yields differ in all the data.
    steepest = _STEEPER * within * (terms[3] - longest) / max(longest - shortest, longest / 4, 1e-9)
    ends = [
        (long, max(steepest, _LEAST_ROOM), f"{label(terms[3])} yield", longest),
        (short, max(float(np.nanstd(panel.yields)) + within, 2 * _LEAST_ROOM), "short rate", shortest),
    ]
    for gap, room, name, near in ends:
        if not gap < room:
            size = f"{1e4 * gap:,.0f} basis points" if gap < 100 else "immeasurably far"
            return f"a factor only soaks up one yield's noise, and puts the {name} {size} from the {label(near)} one"
    return ""


def _gap_off_the_bound(short_rate: Array, bill: Array) -> float:
    """The root mean square gap between the two on the dates when the bill has left the lower bound.

    At the bound both are pinned together, so years there would hide any gap on the other dates.
    """
    lifted = bill > bill.min(initial=np.inf) + _LIFTED
    return float(np.sqrt(np.mean((bill - short_rate)[lifted] ** 2))) if lifted.any() else 0.0


def keeps_degenerate(policy: str) -> bool:
    """Check an estimator's option `degenerate`, and say whether it asks for the highest maximum of any kind."""
    if policy not in POLICIES:
        raise unknown("choice for degenerate", policy, POLICIES)
    return policy == "keep"


def degeneracy_warning(
    model: CurveModel, values: Mapping[str, float], panel: YieldPanel, states: Array | None, kept: bool = False
) -> Doubt:
    """The warning for estimates that were found to be degenerate. They are `kept` if the user asked for that."""
    factors = np.full((1, model.factors), 0.0) if states is None else states
    with np.errstate(all="ignore"):
        cause = defect(model, model.vector(values), panel, lambda: factors) or "a factor only soaks up noise"
    if kept:
        text = f"This maximum was kept as you asked, although it is degenerate: {cause}. Do not extrapolate its curve."
        return Doubt("degenerate_kept", text)
    remedy = "Fit fewer factors" if model.factors > 1 else "Fit more frequent data or a longer window"
    text = f"These estimates are degenerate: {cause}. No better were found. {remedy}."
    return Doubt("degenerate", text)


def set_aside(gain: float) -> Doubt:
    """The note for a degenerate maximum whose log-likelihood exceeds the estimate's by `gain`."""
    text = (
        f"A degenerate maximum, {gain:.1f} log points higher, was set aside. It is among the modes, and "
        "degenerate='keep' (--degenerate keep) makes it the estimate."
    )
    return Doubt("degenerate_set_aside", text)
