"""Where the columns of a table of bond quotes are."""

import re
from typing import NamedTuple

from yieldlab.data.reader.sources.grid import Grid, cell_at
from yieldlab.data.reader.spellings.dates import readings
from yieldlab.support.errors import InputError

# Headings, in lower case and without punctuation.
NAMES = "name|id|cusip|isin"
_COLUMNS = {
    "date": "date|(quote|price|trade|settle|settlement)date|settlement",
    "maturity": "maturity(date)?",
    "coupon": "(coupon(rate)?|rate)(pct|percent)?",
    "price": "(clean|mid)?price|clean|mid",
    "full_price": "(full|dirty)(price)?",
    "bid": "bid(price)?|sell",
    "ask": "ask(ed|price)?|buy",
    "frequency": "(coupon|cpn|payment|pay|interest)?freq(uency)?|(coupons|payments)(per|a)year",
    "name": NAMES,
    "type": "(security|sec|instrument|bond|issue|coupon)?type",
    "call_date": "(first|next)?calldate",
    "callable": "(is)?call(able)?(flag)?",
    "discount": "(bank)?discount(rate)?(pct|percent)?",
}
# Vendors' headings count only where those above make no table of quotes.
_VENDORS_COLUMNS = {
    "maturity": "(maturity|mat|redemption)(date)?",
    "coupon": "cpn(rate)?",
    "price": "px(last|mid)|last(price)?|close",
    "bid": "pxbid",
    "ask": "pxask",
}
_YIELD = "(ask|asked|mid|bid)?(yield|yld|ytm)(ytm|tomaturity)?(ask|mid|bid|pct|percent)?"
_FEDINVEST = {"name": 0, "type": 1, "coupon": 2, "maturity": 3, "call_date": 4, "ask": 5, "bid": 6}
_DEEPEST_HEADINGS = 50


class Layout(NamedTuple):
    # Each column's place, by its purpose.
    columns: dict[str, int]
    first_row: int
    # The Treasury's FedInvest file has no headings.
    fedinvest: bool


def find_layout(grid: Grid) -> Layout:
    """Find the row of headings, or the first row of FedInvest's file."""
    for row in range(min(grid.length, _DEEPEST_HEADINGS)):
        if layout := _fedinvest(grid, row) or _headed(grid, row):
            return layout
    raise InputError(
        f"{grid.name} has no table of bond quotes. Head its columns date, maturity, coupon and price "
        "(or full_price, or bid and ask)."
    )


def _fedinvest(grid: Grid, row: int) -> Layout | None:
    """Recognise the file by the type of security in this row, which is its second column."""
    for start, text in enumerate(grid.texts(row)[1:-5]):
        if re.fullmatch(r"market\sbased\s\w+|tips", text.lower()):
            columns = {name: start + place for name, place in _FEDINVEST.items()}
            dated = (above for above in range(row) if readings(cell_at(grid.row(above), columns["maturity"])))
            return Layout(columns, next(dated, row), fedinvest=True)
    return None


def _headed(grid: Grid, row: int) -> Layout | None:
    texts = grid.texts(row)
    keys = [re.sub(r"[^a-z]", "", text.lower()) for text in texts]
    found = _places(keys, _COLUMNS)
    if not _is_enough(found):
        found = _places(keys, _VENDORS_COLUMNS) | found
    if not _is_enough(found):
        return None
    for name, places in found.items():
        if len(places) > 1 and name != "name":
            both = " and ".join(repr(texts[place]) for place in places)
            raise grid.error(row, places[1], f"{both} could each be the {name}. Keep one.")
    found |= _places(keys, {"yield": _YIELD})
    return Layout({name: places[0] for name, places in found.items()}, row + 1, fedinvest=False)


def _places(keys: list[str], forms: dict[str, str]) -> dict[str, list[int]]:
    found = {name: [at for at, key in enumerate(keys) if re.fullmatch(form, key)] for name, form in forms.items()}
    return {name: places for name, places in found.items() if places}


def _is_enough(found: dict[str, list[int]]) -> bool:
    return {"maturity", "coupon"} <= set(found) and bool({"price", "full_price", "bid"} & set(found))
