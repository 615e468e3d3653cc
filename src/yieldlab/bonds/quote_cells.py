"""The cells of a table of bond quotes: how they are spelt, and which rows are still in play."""

import re
import unicodedata
from collections.abc import Callable
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from yieldlab.bonds import thirty_seconds
from yieldlab.bonds.quote_layout import find_layout
from yieldlab.data.reader.sources.grid import Grid, shown, text
from yieldlab.data.reader.spellings.numbers import number
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError

HIGHEST_PRICE = 500.0
# No bill that repays 100 within a year costs less: a smaller quote is a rate.
LOWEST_BILL_PRICE = 30.0
_FREQUENCIES = {
    "a|annual(ly)?|yearly|1y|12m": 1,
    "s|sa|semi.?(annual(ly)?)?|half.?yearly|6m": 2,
    "q|quarterly|3m": 4,
    "m|monthly|1m": 12,
}
_FRACTION = re.compile(r"(?:(\d+)[ -]+)?([1-7])/([248])\s*%?")
_RATE_IN_NAME = re.compile(r"(?:(?:\d+[ -]+)?\d/\d|\d+(?:[.,]\d+)?)\s*%")
_BATCH = 20_000


class Column(NamedTuple):
    """A long table repeats its dates, names and coupons, so each different text is kept and read once."""

    texts: list[str]
    codes: Array  # for each row, the place of its text

    def map(self, read: Callable[[str], Any], dtype: Any) -> Array:
        return np.asarray(np.array([read(one) for one in self.texts], dtype)[self.codes])


class QuoteCells:
    """The rows under the headings. Every array has an entry for each, and `alive` marks those not yet left out."""

    def __init__(self, grid: Grid, forgiving: bool) -> None:
        self.grid = grid
        self.forgiving = forgiving
        self.layout = find_layout(grid)
        self.headings = grid.texts(self.layout.first_row - 1) if self.layout.first_row else []
        # The places of the columns that have no purpose here, and are not empty.
        self.unused: set[int] = set()
        self.rows, self._columns = self._gather()
        self.alive = np.ones(len(self.rows), bool)
        self.reasons: dict[int, str] = {}
        # The rows that were left out for a mistake, and not for what they are.
        self.faulty: list[int] = []

    def _gather(self) -> tuple[Array, dict[str, Column]]:
        places = self.layout.columns
        width = max(len(self.headings), max(places.values()) + 1)
        others = set(range(len(self.headings))) - set(places.values())
        known: dict[int, dict[Any, int]] = {place: {} for place in places.values()}
        codes: dict[int, list[Array]] = {place: [np.zeros(0, np.int32)] for place in known}
        rows: list[int] = []
        numbered = ((row, self.grid.row(row)) for row in range(self.layout.first_row, self.grid.length))
        while batch := list(islice(numbered, _BATCH)):
            batch = [(row, cells) for row, cells in batch if self._is_quote(cells)]
            rows += [row for row, _ in batch]
            padded = [cells if len(cells) >= width else [*cells, *[""] * width] for _, cells in batch]
            for place, seen in known.items():
                codes[place].append(np.array([seen.setdefault(cells[place], len(seen)) for cells in padded], np.int32))
            self.unused |= {place for place in others - self.unused if any(text(cells[place]) for cells in padded)}
        columns = {place: Column(list(map(text, known[place])), np.concatenate(codes[place])) for place in known}
        return np.array(rows, int), {name: columns[place] for name, place in places.items()}

    def _is_quote(self, cells: Any) -> bool:
        """Titles and footnotes fill one cell, and pages that were pasted together repeat the headings."""
        if len(cells) < 2:
            return False
        first = text(cells[0])
        if first.startswith("# "):
            return False
        if first and text(cells[1]) and [first] != self.headings[:1]:
            return True
        texts = [text(cell) for cell in cells]
        return sum(map(bool, texts)) > 1 and texts != self.headings

    def has(self, column: str) -> bool:
        return column in self._columns

    def column(self, name: str) -> Column:
        """Return the column with this purpose, or an empty one."""
        return self._columns.get(name) or Column([""], np.zeros(len(self.rows), np.int32))

    def text(self, at: int, name: str) -> str:
        column = self.column(name)
        return column.texts[column.codes[at]]

    def live_texts(self, name: str) -> list[str]:
        """Return the different texts of a column, in the rows that are still in play."""
        column = self.column(name)
        return [column.texts[code] for code in np.unique(column.codes[self.alive]).tolist()]

    def matches(self, name: str, pattern: str) -> Array:
        compiled = re.compile(pattern, re.IGNORECASE)
        return self.column(name).map(lambda one: bool(compiled.search(one)), bool)

    def numbers(self, name: str, read: Callable[[str], float | None] = number) -> Array:
        """Return the column's numbers, with NaN where one is missing. Any other text is a fault."""
        texts, codes = self.column(name)
        values = [read(one) for one in texts]
        self.require(
            np.array([value is not None for value in values], bool)[codes], name, "is not a number. Correct it."
        )
        return np.asarray(np.array(values, float)[codes])

    def leave_out(self, unwanted: Array, reason: str) -> None:
        self.reasons |= dict.fromkeys(np.flatnonzero(unwanted & self.alive).tolist(), reason)
        self.alive &= ~unwanted

    def require(self, sound: Array, name: str, message: str) -> None:
        """Refuse the first row that is not sound, or leave out all such if that is allowed and they are the fewer."""
        faulty = np.flatnonzero(self.alive & ~sound).tolist()
        if faulty and (not self.forgiving or 2 * len(faulty) > self.alive.sum()):
            raise self._fault(faulty[0], name, message)
        self.reasons |= {at: str(self._fault(at, name, message)) for at in faulty}
        self.faulty += faulty
        self.alive[faulty] = False

    def error(self, at: int, name: str, message: str) -> InputError:
        return self.grid.error(int(self.rows[at]), self.layout.columns[name], message)

    def _fault(self, at: int, name: str, message: str) -> InputError:
        return self.error(at, name, f"{shown(self.text(at, name))} {message}")


def frequency(cell: str) -> float | None:
    return next((count for words, count in _FREQUENCIES.items() if re.fullmatch(words, cell.lower())), number(cell))


def decimal(cell: str) -> float | None:
    """Read a number, and be quick about a plain one."""
    if cell.isascii() and cell.replace(".", "", 1).isdigit():
        return float(cell)
    return number(cell.lstrip("$£€"))


def price(cell: str) -> float | None:
    """Read a decimal, or 32nds as dealers write them."""
    if (in_32nds := thirty_seconds.with_dash(cell)) is not None:
        return in_32nds
    return None if "'" in cell.lstrip("'") else decimal(cell)


def price_with_32nds_after_point(cell: str) -> float | None:
    value = price(cell)
    return thirty_seconds.after_point(cell) if value and value > LOWEST_BILL_PRICE else value


def coupon(cell: str) -> float | None:
    """Read 4.25, 4 1/4 or 4¼, or the rate in a name such as "4¼% Treasury Gilt 2032"."""
    spaced = re.sub("([¼½¾⅛⅜⅝⅞])", r" \1", cell)
    plain = unicodedata.normalize("NFKC", spaced).replace("\N{FRACTION SLASH}", "/").strip()
    if (value := number(plain)) is not None:
        return value
    if in_name := _RATE_IN_NAME.search(plain):
        plain = in_name[0]
    if fraction := _FRACTION.fullmatch(plain):
        return int(fraction[1] or 0) + int(fraction[2]) / int(fraction[3])
    return number(plain)
