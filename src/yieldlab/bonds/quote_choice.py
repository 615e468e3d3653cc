"""Which rows of a table of quotes count: those of one issuer, with fixed coupons and no special rights."""

import re
import unicodedata

import numpy as np

from yieldlab.bonds.listing import Reading
from yieldlab.bonds.quote_cells import QuoteCells
from yieldlab.data.maturities import listed
from yieldlab.data.reader.spellings.dates import readings
from yieldlab.data.reader.spellings.numbers import number
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError, unknown

_NOT_FIXED = r"tips|frn|float|index|inflation|linker"
_NOT_FIXED_IN_NAME = r"\b(tips|frn|floating|index.?linked|inflation|i/l)\b"
_CALLABLE = r"(?<!non)(?<!non.)(?<!not.)callable"
_YES = r"y(es)?|t(rue)?|1|callable"
_NO = r"no?|f(alse)?|0|(non|not).?callable|bullet|"
_ISIN = re.compile(r"([A-Z]{2})[A-Z0-9]{9}\d")
# CRSP's ITYPE: 1 to 4 are plain bonds, notes, certificates and bills. Its IFLWR and ITAX are 1 for a plain issue.
_CRSP_CALLABLE = (5, 6)
_CRSP_INDEXED = (11, 12)
_CRSP_LAST_PLAIN = 4


def countries(cells: QuoteCells) -> Array:
    """Return the first two letters of each row's ISIN, or nothing where its name is no ISIN."""
    return cells.column("name").map(lambda name: name[:2] if _ISIN.fullmatch(name) else "", "U2")


def choose_curve(cells: QuoteCells, reading: Reading) -> None:
    """Keep the rows of the curve that was asked for, by a column such as `country`, or else by their ISINs."""
    wanted = None if reading.curve is None else _plain(str(reading.curve))
    if wanted == "all" or (wanted is None and not reading.for_curves):
        return
    by_column = cells.column("curve").map(_plain, object)
    by_isin = np.char.lower(countries(cells))
    in_column = sorted({_plain(name): name for name in cells.live_texts("curve") if name}.values())
    in_isins = sorted(set(np.unique(countries(cells)).tolist()) - {""})
    # One currency may cover several countries. XS marks an international issue, and no country.
    known = in_column if len(in_column) > 1 else [code for code in in_isins if code != "XS"]
    if wanted is None:
        if len(known) > 1:
            raise InputError(
                f"{cells.grid.name} holds the bonds of several curves: {listed(known)}. "
                f"Choose one with curve={known[0]!r}, or pool them with curve='all'."
            )
        return
    chosen = (by_column == wanted) | (by_isin == wanted)
    if not in_column and not in_isins:
        raise InputError(f"{cells.grid.name} has no ISINs and no column `country` to choose by. Leave out curve=.")
    if not chosen.any():
        raise unknown("curve", reading.curve, [*in_column, *in_isins])
    cells.alive &= chosen


def _plain(name: str) -> str:
    """Return the same text for all the ways to type one name."""
    return unicodedata.normalize("NFKC", name).casefold().strip(" .")


def leave_out_special(cells: QuoteCells) -> None:
    """Leave out the bonds whose payments are uncertain, or whose prices reflect more than their payments."""
    crsp_type = cells.numbers("crsp_type")
    is_callable = _marked_callable(cells) | cells.matches("type", _CALLABLE) | np.isin(crsp_type, _CRSP_CALLABLE)
    cells.leave_out(is_callable, "It can be called.")
    is_indexed = cells.matches("type", _NOT_FIXED) | cells.matches("description", _NOT_FIXED_IN_NAME)
    cells.leave_out(is_indexed | np.isin(crsp_type, _CRSP_INDEXED), "Its payments are indexed or floating.")
    is_flower = cells.matches("type", "flower") | (cells.numbers("crsp_flower") > 1)
    is_special = (cells.numbers("crsp_tax") > 1) | (crsp_type > _CRSP_LAST_PLAIN)
    cells.leave_out(is_flower | is_special, "It has a tax privilege or another special feature.")


def _marked_callable(cells: QuoteCells) -> Array:
    flags = cells.column("callable")
    yes = flags.map(lambda flag: bool(re.fullmatch(_YES, flag.lower()) or readings(flag.lower())), bool)
    no = flags.map(lambda flag: bool(re.fullmatch(_NO, flag.lower())) or number(flag) is not None, bool)
    cells.require(yes | no, "callable", "does not say whether the bond is callable. Write yes or no.")
    return np.asarray(yes | cells.column("call_date").map(lambda day: bool(readings(day)), bool))
