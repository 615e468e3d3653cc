"""Where the columns of a table of bond quotes are."""

import re
from typing import NamedTuple

from yieldlab.data.reader.sources.grid import Grid, cell_at
from yieldlab.data.reader.spellings.dates import readings
from yieldlab.support.errors import InputError

# Headings, in lower case and without punctuation.
_NAMES = "name|id|cusip|isin"
ANY_NAME = f"{_NAMES}|(isin|cusip)(code|number)|t?cusip8?|(ky)?crspid|(ky)?treasno|(bond|security)id|sedol|wkn"
_COLUMNS = {
    "date": "date|(quote|price|trade)date",
    "settlement": "(settle|settlement)date|settlement",
    "maturity": "maturity(date)?",
    "coupon": "(coupon(rate)?|rate)(pct|percent)?",
    "price": "(clean|mid)?price|clean|mid",
    "full_price": "(full|dirty)(price)?",
    "bid": "bid(price)?|sell",
    "ask": "ask(ed|price)?|buy",
    "frequency": "(coupon|cpn|payment|pay|interest)?freq(uency)?|(coupons|payments)(per|a)year",
    "name": _NAMES,
    "type": "(security|sec|instrument|bond|issue|coupon)?type",
    "call_date": "(first|next)?calldate",
    "callable": "(is)?call(able)?(flag)?",
    "discount": "(bank)?discount(rate)?(pct|percent)?",
}
# Vendors' headings count only where those above make no table of quotes. Those that start with t are CRSP's.
_VENDORS_COLUMNS = {
    "maturity": "(maturity|mat|redemption)(date|dt)?|tmatdt|matures|due(date)?",
    "coupon": "cpn(rate)?|interestrate|tcouprt|couprt",
    "price": "px(last|mid|cleanmid)|last(price)?|clos(e|ing)(price)?|(mid|market)cleanprice|t[dm]nomprc|endofday",
    "full_price": "pxdirty(mid)?|invoiceprice",
    "bid": "pxbid|t[dm]bid",
    "ask": "pxask|offer(price)?|askedprice|t[dm]ask",
}
# These count wherever the headings above leave their purpose open. Of several, the first is taken.
_FURTHER_COLUMNS = {
    "date": "m?caldt|qdate|today|(asof|cob|closeofbusiness|business|pricing|valuation|quotation|obs(ervation)?)(date)?",
    "settlement": "settle(dt)?|valuedate",
    "issue_date": "(first)?issue(date|dt)|dated(date)?|tdatdt",
    "accrued": "accrued(int(erest)?)?|accr?int|intacc|ai|t[dm]accint",
    "frequency": "tnippy|nippy",
    "name": ANY_NAME,
    "description": "(gilt|bond|security|instrument)?(name|des|description)|security|bond|gilt",
    "curve": "(issuer)?country(code)?|curve|issuer|currency|ccy|crncy",
    "call_date": "tfcaldt",
    "crsp_type": "itype",
    "crsp_flower": "iflwr",
    "crsp_tax": "itax",
    "yield": "(ask|asked|mid|bid)?(yield|yld|ytm)(ytm|tomaturity)?(ask|mid|bid|pct|percent)?",
}
_CRSP = "t[dm](nomprc|bid|ask)"
_LICENSED = f"{_CRSP}|px(last|mid|bid|ask|cleanmid|dirty(mid)?)"
_FEDINVEST = {"name": 0, "type": 1, "coupon": 2, "maturity": 3, "call_date": 4, "ask": 5, "bid": 6}
_DEEPEST_HEADINGS = 50


class Layout(NamedTuple):
    # Each column's place, by its purpose.
    columns: dict[str, int]
    first_row: int
    # The Treasury's FedInvest file has no headings.
    fedinvest: bool
    crsp: bool = False
    # The prices are under a vendor's code.
    restricted: bool = False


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


def key_of(heading: str) -> str:
    return re.sub(r"[^a-z]", "", heading.lower())


def is_licensed(heading: str) -> bool:
    """Say whether the heading is a vendor's code for a bond's price."""
    return bool(re.fullmatch(_LICENSED, key_of(heading)))


def _headed(grid: Grid, row: int) -> Layout | None:
    texts = grid.texts(row)
    keys = [key_of(text) for text in texts]
    further = _places(keys, _FURTHER_COLUMNS)
    found = _places(keys, _COLUMNS)
    if not _is_enough(found):
        found = _places(keys, _VENDORS_COLUMNS) | found
    if "coupon" not in found and "description" in further and _names_a_coupon(grid, row, further["description"][0]):
        found["coupon"] = further["description"][:1]
    if not _is_enough(found):
        return None
    for name, places in found.items():
        if len(places) > 1 and name != "name":
            both = " and ".join(repr(texts[place]) for place in places)
            raise grid.error(row, places[1], f"{both} could each be the {name}. Keep one.")
    columns = {name: places[0] for name, places in (further | found).items()}
    is_crsp = any(re.fullmatch(_CRSP, key) for key in keys)
    return Layout(columns, row + 1, fedinvest=False, crsp=is_crsp, restricted=any(map(is_licensed, texts)))


def _names_a_coupon(grid: Grid, row: int, column: int) -> bool:
    """Say whether the names under this heading hold the coupon, as "4¼% Treasury Gilt 2032" does."""
    below = range(row + 1, min(row + _DEEPEST_HEADINGS, grid.length))
    return any("%" in cell_at(grid.row(later), column) for later in below)


def _places(keys: list[str], forms: dict[str, str]) -> dict[str, list[int]]:
    found = {name: [at for at, key in enumerate(keys) if re.fullmatch(form, key)] for name, form in forms.items()}
    return {name: places for name, places in found.items() if places}


def _is_enough(found: dict[str, list[int]]) -> bool:
    return {"maturity", "coupon"} <= set(found) and bool({"price", "full_price", "bid"} & set(found))
