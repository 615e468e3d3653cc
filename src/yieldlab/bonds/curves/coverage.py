"""Which maturities the bonds of a date can speak for. `spans` is (dates, 2): their shortest and longest, in years."""

import numpy as np

from yieldlab.data import doubts as local_doubts
from yieldlab.data.maturities import label, to_years_list
from yieldlab.data.panel import Maturities
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

_USUAL = np.array([1 / 12, 0.25, 0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30])
_LONGEST_ASKED = 200.0
# A curve is trusted a tenth beyond its longest bond, and a quarter or one month short of its shortest.
_BEYOND = 1.1
_SHORT_OF = 0.75
_MONTH = 1 / 12


def outside(years: Array, spans: Array) -> Array:
    """Mark, by date and maturity, where a rate would be an extrapolation."""
    shortest = spans[:, :1]
    longest = spans[:, 1:]
    return np.asarray((years < np.minimum(_SHORT_OF * shortest, shortest - _MONTH)) | (years > _BEYOND * longest))


def chosen_years(maturities: Maturities | None, spans: Array) -> Array:
    """Return the maturities in ascending years. The default is the usual ones that most dates' bonds span."""
    if maturities is None:
        usual = _USUAL[outside(_USUAL, spans).mean(axis=0) < 0.5]
        return usual if len(usual) else np.median(spans[:, 1:], axis=0)
    years = np.unique(to_years_list(maturities))
    if not len(years) or not ((years > 0) & (years <= _LONGEST_ASKED)).all():
        raise InputError(f"Give maturities above zero and up to {_LONGEST_ASKED:g} years, such as 3m,1y,10y.")
    return years


def doubts(dates: Array, years: Array, spans: Array, extrapolate: bool) -> list[Doubt]:
    """Return one warning for all the rates outside the bonds, or none. Its text names the longest maturity."""
    remedy = "so it is only the method's guess." if extrapolate else "so it is left empty. Ask for it with extrapolate."
    cases = []
    for term, is_outside in zip(years.tolist(), outside(years, spans).T, strict=True):
        if is_outside.any():
            shortest, longest = spans[is_outside.argmax()]
            text = (
                f"The maturity {label(term)} lies well outside the bonds {local_doubts.WHEN} "
                f"(they run from {shortest:.2g} to {longest:.3g} years), {remedy}"
            )
            cases.append(local_doubts.Case(text, dates[is_outside], np.array([term])))
    return local_doubts.local("beyond_bonds", reversed(cases))
