"""The dates on which samples end, for the tables and the text that depend on them."""

from collections.abc import Sequence
from datetime import date

from yieldlab.paper.results import Results
from yieldlab.support.cells import Cell
from yieldlab.support.errors import unknown

# The analyses whose cells are of a sample's last date, or count from it.
_OF_THE_LAST_DATE = ("premia", "forecast", "shadow_rate", "bound_probability")
# Not strftime's, which follow the locale.
_MONTHS = "January February March April May June July August September October November December"


def last_month(results: Results, sample: str) -> str:
    """The month of a sample's last date, such as 'March 2022', or a dash if it has no data."""
    if sample not in results.study.samples:
        raise unknown("sample", sample, results.study.samples)
    if not (last := _last_date(results, sample)):
        return "–"
    day = date.fromisoformat(last)
    return f"{_MONTHS.split()[day.month - 1]} {day.year}"


def differing_dates(results: Results, cells: Sequence[Cell]) -> list[str]:
    """A note with each sample's last date, if these cells are of last dates that differ."""
    dates = {}
    for source in dict.fromkeys(cell.source for cell in cells):
        kind, _, name = source.partition("/")
        if kind == "samples" and _reports_last_date(results, name, cells) and (last := _last_date(results, name)):
            dates[name] = last
    if len(set(dates.values())) < 2:
        return []
    each = "; ".join(f"{results.label('panel', name)}, {last}" for name, last in dates.items())
    return [f"The last dates differ: {each}."]


def _reports_last_date(results: Results, sample: str, cells: Sequence[Cell]) -> bool:
    """Whether one of the sample's analyses of its last date files cells in the same table as one of these."""
    if sample not in results.study.samples:
        return False
    tables = {one.table for one in results.study.samples[sample].analyses if one.kind in _OF_THE_LAST_DATE}
    return any(cell.table in tables and cell.source == f"samples/{sample}" for cell in cells)


def _last_date(results: Results, sample: str) -> str:
    span = results.sources.get(f"samples/{sample}", {}).get("span")
    return str(span[1])[:10] if span else ""
