"""Maturities as users write them (3m, 5y) and as years."""

import re
from collections.abc import Iterable, Sequence

from yieldlab.support.errors import InputError

UNITS_PER_YEAR = {"d": 365.0, "w": 52.0, "m": 12.0, "y": 1.0}


def to_years(maturity: str | float) -> float:
    """'3m' -> 0.25. A number is already in years."""
    if not isinstance(maturity, str):
        return float(maturity)
    match = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*([dwmy]?)\s*", maturity.lower())
    if not match:
        raise InputError(f"Cannot read the maturity {maturity!r}. Write a number and a unit: 4w, 3m, 5y.")
    return float(match[1]) / UNITS_PER_YEAR[match[2] or "y"]


def label(years: float) -> str:
    """0.25 -> '3m', 1 -> '1y', 1.5 -> '18m'."""
    for unit in "ymwd":
        count = years * UNITS_PER_YEAR[unit]
        if abs(count - round(count)) < 1e-6 and (count > 0 or unit == "m"):
            return f"{round(count)}{unit}"
    return f"{years * 12:.6g}m" if years < 2 else f"{years:.6g}y"


def to_years_list(maturities: str | float | Iterable[str | float]) -> list[float]:
    """One maturity, several, or several in one string with commas between them."""
    if isinstance(maturities, str):
        return [to_years(part) for part in maturities.split(",")]
    return [to_years(part) for part in maturities] if isinstance(maturities, Iterable) else [float(maturities)]


def listed(names: Sequence[str], most: int = 20) -> str:
    """Names for a message, with the middle of a long list left out."""
    if len(names) <= most:
        return ", ".join(names)
    return f"{', '.join(names[: most // 2])}, ..., {', '.join(names[-2:])} ({len(names)} in all)"
