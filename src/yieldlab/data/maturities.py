"""Maturities as users write them (3m, 5y) and as years."""

import re

from yieldlab.errors import InputError

_PER_YEAR = {"d": 365.0, "w": 52.0, "m": 12.0, "y": 1.0}


def to_years(maturity: str | float) -> float:
    """'3m' -> 0.25. A number is already in years."""
    if not isinstance(maturity, str):
        return float(maturity)
    match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*([dwmy])\s*", maturity.lower())
    if not match:
        raise InputError(f"Cannot read the maturity {maturity!r}. Write a number and a unit: 4w, 3m, 5y.")
    return float(match[1]) / _PER_YEAR[match[2]]


def label(years: float) -> str:
    """0.25 -> '3m', 1 -> '1y', 1.5 -> '18m'."""
    for unit in "ymwd":
        count = years * _PER_YEAR[unit]
        if abs(count - round(count)) < 1e-6 and (count > 0 or unit == "m"):
            return f"{round(count)}{unit}"
    return f"{years * 12:.6g}m" if years < 2 else f"{years:.6g}y"
