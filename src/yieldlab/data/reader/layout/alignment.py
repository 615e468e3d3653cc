"""Putting a row of headings over the columns that it names."""

import re

from yieldlab.data.reader.sources.grid import cell_at
from yieldlab.data.reader.spellings.headings import DATE_HEADING, bare_maturity, stated_maturity
from yieldlab.data.reader.spellings.numbers import is_number
from yieldlab.data.reader.spellings.publishers import codes_a_maturity

_SMALL_WORDS = {"the", "of", "and", "are", "is", "in", "from", "to", "for", "at", "by", "on", "with"}


def spaced_headings(cells: list[str], width: int) -> list[str]:
    """Headings over space-separated columns; the dates may have none, or one of several words."""
    if width > 4 and sum(cell.lower() in _SMALL_WORDS or cell.endswith(",") for cell in cells[1 - width :]) > 1:
        # A sentence that happens to have as many words as the table has columns.
        return []
    if len(cells) == width - 1 and not DATE_HEADING.fullmatch(cells[0]):
        return ["", *cells]
    extra = len(cells) - width
    if extra > 0 and all(re.search(r"\d", cell) for cell in cells[extra + 1 :]) and not re.search(r"\d", cells[extra]):
        return [" ".join(cells[: extra + 1]), *cells[extra + 1 :]]
    return cells if not extra else []


def lined_up(cells: list[str], date_column: int, used: list[int], sample: list[list[str]]) -> list[str] | None:
    """Move the headings over the `used` columns, if they are as many and all stand the same distance beside them."""
    longest = max(map(len, sample))
    if date_column and len(cells) == longest - 1 and DATE_HEADING.fullmatch(cells[date_column - 1]):
        return ["", *cells]
    labels = [at for at, cell in enumerate(cells) if _names_a_maturity(cell)]
    # Row numbers need no heading.
    rates = [at for at in used if _holds_rates([cell for row in sample if (cell := cell_at(row, at))])]
    if not _stand_beside(cells, labels, rates, longest) or _are_yields([cells[at] for at in labels]):
        return None
    placed = [""] * max(longest, rates[-1] + 1)
    for column, at in zip(rates, labels, strict=True):
        placed[column] = cells[at]
    placed[date_column] = next(filter(DATE_HEADING.fullmatch, cells), "")
    return placed


def _stand_beside(cells: list[str], labels: list[int], rates: list[int], longest: int) -> bool:
    """Say whether the places of the maturities' `labels` are those of the columns of `rates`, all shifted alike."""
    if len(labels) != len(rates):
        return False
    shifts = {column - at for column, at in zip(rates, labels, strict=True)}
    if len(shifts) != 1 or shifts == {0}:
        return False
    # If a column of rates has some other heading, the last maturities may merely be empty.
    otherwise_headed = any(cell_at(cells, at) for at in rates if at not in labels)
    overhanging = shifts.pop() < 0 and labels[-1] >= longest
    return overhanging or not otherwise_headed


def _are_yields(labels: list[str]) -> bool:
    """Tell a row of yields that lost its date from bare maturities, which rise to a whole number."""
    if not all(map(is_number, labels)):
        return False
    values = [float(label) if re.fullmatch(r"[\d.]+", label) else 0 for label in labels]
    return len(values) < 2 or values != sorted(set(values)) or values[-1] % 1 > 0


def _names_a_maturity(cell: str) -> bool:
    return bool(stated_maturity(cell) or bare_maturity(cell) or codes_a_maturity(cell))


def _holds_rates(cells: list[str]) -> bool:
    numbers = [cell for cell in cells if is_number(cell)]
    counts = len(numbers) > 2 and all(map(str.isdigit, numbers)) and sorted(set(numbers), key=int) == numbers
    return bool(numbers) and not (counts and int(numbers[1]) - int(numbers[0]) == 1)
