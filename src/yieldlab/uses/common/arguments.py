"""The arguments that many uses share: horizons, maturities and levels."""

from numbers import Integral, Real

from scipy.special import ndtri

from yieldlab.data.maturities import to_years
from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.data.terms import LONGEST, Terms, parse_terms
from yieldlab.estimators.result import Result
from yieldlab.support.errors import Doubt, InputError

Horizon = int | str


def steps_of(horizon: Horizon, panel: YieldPanel, what: str = "horizon") -> int:
    """A whole number counts sampling intervals; text such as '6m' is rounded to them."""
    if isinstance(horizon, str) and not horizon.strip().isdecimal() and horizon.strip()[-1:].isalpha():
        try:
            count = round(to_years(horizon) / panel.step)
        except InputError:
            count = 0
    else:
        whole = isinstance(horizon, Integral) or (isinstance(horizon, str) and horizon.strip().isdecimal())
        count = int(horizon) if whole else 0
    if not 1 <= count <= LONGEST / panel.step:
        raise InputError(
            f"Cannot use the {what} {horizon!r} with {panel.frequency} data. Give a whole number of sampling intervals "
            f"or a span such as 6m or 2y, from one interval to {LONGEST:.0f} years."
        )
    return count


def ahead_label(steps: int, panel: YieldPanel) -> str:
    unit = {"daily": "day", "weekly": "week", "monthly": "month", "quarterly": "quarter", "annual": "year"}
    return f"{steps} {unit.get(panel.frequency, 'step')}{'s' if steps > 1 else ''} ahead"


def terms_of(maturities: Maturities | None, panel: YieldPanel) -> Terms:
    """The model prices any maturity, in the panel or not."""
    return parse_terms(panel.maturities.tolist() if maturities is None else maturities)


def cautions(fit: Result, terms: Terms) -> list[str]:
    """Warnings about the model's yields at these terms."""
    model, params, states = fit.factor_values()
    warnings = model.cautions(params, terms.years, states)
    if terms.years[-1] > 1.5 * fit.panel.maturities.max():
        text = f"The longest fitted yield is {fit.panel.labels[-1]}: those well beyond it rest on the model alone."
        warnings.append(Doubt("extrapolation", text))
    return warnings


def critical(level: float) -> float:
    """The normal quantile for a central interval."""
    if not isinstance(level, Real) or not 0 < level < 1:
        raise InputError(f"level is a probability between 0 and 1, such as 0.9, not {level!r}.")
    return float(ndtri(0.5 + level / 2))
