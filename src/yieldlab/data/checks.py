"""Signs that numbers which were read without trouble are nevertheless not what they were taken for."""

import numpy as np

from yieldlab.arrays import Array
from yieldlab.data.values import Values
from yieldlab.errors import InputError

_LOWEST, _HIGHEST = -0.2, 2.0


def check_yields(values: Values, yields: Array, how: str, trusted: bool) -> list[str]:
    """Refuse impossible yields and mixed units, and return warnings. A `trusted` unit turns a doubt into a warning."""
    impossible = ~np.isnan(values.numbers) & ~((yields >= _LOWEST) & (yields <= _HIGHEST))
    if impossible.any():
        date, column = np.argwhere(impossible)[0]
        raise InputError(
            f"{values.place(date, column)}: {values.numbers[date, column]:.10g} is impossible for {how}: a yield must "
            f"lie between {_LOWEST:.0%} and {_HIGHEST:.0%}. Empty the cell if it marks a missing value, or give "
            "units= (--units) or quote= (--quote)."
        )
    warnings = []
    if doubt := _jump_in_time(values, yields) or _jump_across(values, yields):
        message = f"{doubt}, as if per cent and decimals were mixed."
        if not trusted:
            raise InputError(f"{message} Correct the file, or confirm its one unit with units= (--units).")
        warnings.append(message)
    with np.errstate(invalid="ignore"):
        lone = (yields[1:-1] == 0) & (np.minimum(yields[:-2], yields[2:]) > 0.01)
    if lone.any():
        date, column = np.argwhere(lone)[0]
        warnings.append(f"{values.place(date + 1, column)}: a zero between yields above 1% may mark a missing value.")
    return warnings


def _hundredfold(first: Array, second: Array) -> Array:
    low, high = np.minimum(first, second), np.maximum(first, second)
    return (high > 0.008) & (high > 65 * low) & (high < 150 * low)


def _jump_in_time(values: Values, yields: Array) -> str:
    for column, series in enumerate(yields.T):
        held = np.flatnonzero(~np.isnan(series))
        # Rates did go from 0.05% to 4% within the year 2022.
        close = np.diff(values.dates[held]).astype(int) < 100
        if (jumps := _hundredfold(series[held[:-1]], series[held[1:]]) & close).any():
            before, after = held[jumps.argmax() :][:2]
            old, new = values.numbers[[before, after], column]
            return f"{values.place(after, column)}: the values jump from {old:.6g} to {new:.6g}"
    return ""


def _jump_across(values: Values, yields: Array) -> str:
    for column in range(yields.shape[1] - 1):
        pair = yields[:, column : column + 2]
        both = np.flatnonzero(~np.isnan(pair).any(axis=1))
        if len(both) and _hundredfold(*pair[both].T).mean() > 0.8:
            names = " and ".join(repr(series.name) for series in values.series[column : column + 2])
            return f"{values.place(both[0], column + 1)}: {names} differ about a hundredfold"
    return ""
