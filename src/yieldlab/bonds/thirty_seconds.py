"""Prices in 32nds. Dealers write 100 + 14⅝/32 as 100-145, and newspapers as 100.145, which looks like a decimal."""

import re

import numpy as np

from yieldlab.bonds.cashflows import Bonds
from yieldlab.support.arrays import Array

_WITH_DASH = re.compile(r"(\d+)[-:']([0-2]\d|3[01])([0-7+]?)")
# A spreadsheet may have dropped zeros at the end, or added them.
_WITH_POINT = re.compile(r"(\d+)(?:[.,](\d{0,3})0*)?")
# About a quarter of decimals could be 32nds, so prices on this many different whole numbers all are with a chance of
# one in two hundred, and one in a million.
_SUSPICIOUS = 4
_CONCLUSIVE = 10


def with_dash(text: str) -> float | None:
    """Read 99-16 as 99.5. A third digit adds eighths of a 32nd, and + half of one."""
    match = _WITH_DASH.fullmatch(text)
    if not match:
        return None
    eighths = int(match[3].replace("+", "4") or 0)
    return int(match[1]) + (int(match[2]) + eighths / 8) / 32


def after_point(text: str) -> float | None:
    """Read 99.16 as 99.5, or return nothing if the digits cannot be 32nds."""
    match = _WITH_POINT.fullmatch(text)
    return with_dash(f"{match[1]}-{(match[2] or '').ljust(3, '0')}") if match else None


def may_follow_the_point(prices: list[str]) -> bool:
    """Say whether all the prices could be in 32nds with a point, and some would then differ."""
    if any(after_point(text) is None for text in prices):
        return False
    return any((after_point(text) or 0) % 1 for text in prices)


def settle(bonds: Bonds, rise: Array, prices: list[str], stated_yields: Array) -> tuple[bool, str]:
    """Say whether `prices` are in 32nds, and give the text of a warning, which may be empty.

    `bonds` have the prices as decimals, and 32nds would make them higher by `rise`. The file's own yields decide if
    they can. Otherwise the number of prices does.
    """
    decimals_miss = _miss(bonds, stated_yields, rise > 0)
    others_miss = _miss(bonds._replace(prices=bonds.prices + rise), stated_yields, rise > 0)
    count = _telling_count(prices)
    example = next(text for text in prices if (after_point(text) or 0) % 1)
    meaning = f"so that {example} is {after_point(example):.10g}"
    if decimals_miss < others_miss / 2:
        return False, ""
    if others_miss < decimals_miss / 2:
        return True, f"the prices were read in 32nds, {meaning}, since the file's own yields then agree with them."
    add_yields = "A column `yield`, with the bonds' yields to maturity, would settle it"
    if count >= _CONCLUSIVE:
        return True, f"the prices were read in 32nds, {meaning}, since no fraction passes .317. {add_yields}."
    if count >= _SUSPICIOUS:
        return False, f"the prices were read as decimals, but may be in 32nds, {meaning}. If so, write 99.16 as 99-16."
    return False, ""


def _miss(bonds: Bonds, stated: Array, telling: Array) -> float:
    """Return the median distance from the stated yields, which may be in per cent or decimals. NaN if none."""
    held = telling & np.isfinite(stated)
    if not held.any():
        return np.nan
    yields = bonds.yields(bonds.prices)[held]
    return float(min(np.median(np.abs(yields - scale * stated[held])) for scale in (0.01, 1.0)))


def _telling_count(prices: list[str]) -> int:
    """Count the different whole numbers among the prices, except where the fraction is a round one such as .25."""
    values = np.array([text.replace(",", ".") for text in prices], float)
    return len(np.unique(np.floor(values[values * 8 % 1 > 0])))
