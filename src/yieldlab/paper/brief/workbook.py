"""A briefing's numbers as a workbook. Each sheet is one plain table, with a column for the market."""

from collections.abc import Sequence
from datetime import date
from math import isfinite
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font

from yieldlab.paper.brief import cautions
from yieldlab.paper.brief.numbers import LEVEL, Market
from yieldlab.support.files import PathLike, replacing

_HEADINGS = {
    "market": "Market",
    "date": "Date",
    "maturity": "Term",
    "span": "Over a",
    "since": "Since",
    "years": "Years",
    "observed": "Market yield ({unit})",
    "fitted": "Model yield ({unit})",
    "expected_rate": "Expected short rate ({unit})",
    "expected_rate_lower": "Expected, lower ({unit})",
    "expected_rate_upper": "Expected, upper ({unit})",
    "premium": "Term premium ({unit})",
    "premium_lower": "Premium, lower ({unit})",
    "premium_upper": "Premium, upper ({unit})",
    "forward": "Forward rate ({unit})",
    "miss": "Market less model (bp)",
    "usual_miss": "Root mean square, all dates (bp)",
    "kind": "Kind",
    "text": "Text",
}
# A gap in these columns is a yield that the data lack. In any other, it is a number that is withheld.
_FROM_THE_DATA = ("observed", "miss", "usual_miss")
_UNITS = f"Rates are zero-coupon and continuously compounded. Lower and upper are the ends of a {LEVEL:.0%} band."


def write_workbook(markets: Sequence[Market], path: PathLike) -> None:
    book = Workbook()
    book.remove(book.worksheets[0])
    _add_sheet(book, "Today", "%", [_of(market, market.today) for market in markets])
    changes = [
        _of(market, change.table, span=span, since=change.since)
        for market in markets
        for span, change in market.changes.items()
    ]
    _add_sheet(book, "Changes", "bp", changes)
    _add_sheet(book, "History", "%", [_of(market, market.history) for market in markets])
    _add_sheet(book, "Policy path", "%", [_of(market, market.path) for market in markets])
    _add_sheet(book, "Fit", "%", [_of(market, market.curve) for market in markets])
    _add_sheet(book, "Notes", "", [_notes(markets)])
    with replacing(path) as partial:
        book.save(partial)


def _of(market: Market, table: pd.DataFrame, **labels: object) -> pd.DataFrame:
    """The table's rows, behind the market, the date and any further `labels`."""
    flat = table.reset_index()
    leading = {"market": market.name, "date": flat.get("date", market.date), **labels}
    return flat.assign(**leading)[list(dict.fromkeys([*leading, *flat]))]


def _notes(markets: Sequence[Market]) -> pd.DataFrame:
    shared = cautions.shared_out({market.name: market.cautions for market in markets})
    rows = [("", "Units", _UNITS), *((", ".join(names), "Caution", text) for names, text in shared)]
    rows += [(market.name, "Method", text) for market in markets for text in market.method]
    return pd.DataFrame(rows, columns=["market", "kind", "text"])


def _add_sheet(book: Workbook, title: str, unit: str, tables: list[pd.DataFrame]) -> None:
    if not tables:
        return
    table = pd.concat(tables)
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    for column, name in enumerate(table, 1):
        heading = sheet.cell(1, column, _HEADINGS[name].format(unit=unit))
        heading.font = Font(bold=True)
        heading.alignment = Alignment(wrap_text=True, vertical="top")
        sheet.column_dimensions[heading.column_letter].width = 120 if name == "text" else 15
        digits = "0.0" if heading.value.endswith("(bp)") else "0.00"
        for row, value in enumerate(table[name], 2):
            _put(sheet.cell(row, column), value, digits, None if name in _FROM_THE_DATA else "withheld")


def _put(cell: Any, value: Any, digits: str, gap: str | None) -> None:
    """Write a date, a number or text. Text is marked as such, so that none is taken for a formula."""
    if isinstance(value, str):
        cell.value = ILLEGAL_CHARACTERS_RE.sub(" ", value)
        cell.data_type = "s"
        if value.startswith(("=", "+", "-", "@")):
            cell.quotePrefix = True
        if len(value) > 100:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
    elif isinstance(value, date):
        cell.value = date(value.year, value.month, value.day)
    elif isfinite(value):
        cell.value = float(value)
        cell.number_format = digits
    else:
        cell.value = gap
