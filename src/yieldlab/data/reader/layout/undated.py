"""Rows of numbers at either end of a table that have no date: headings, summaries, or yields that lost theirs."""

import re
from itertools import pairwise

from yieldlab.data.reader.sources.grid import cell_at
from yieldlab.data.reader.spellings.headings import DATE_HEADING, snapped
from yieldlab.data.reader.spellings.numbers import is_number, number

_SUMMARY = re.compile(
    r"\b(mean|average|avg|median|min(imum)?|max(imum)?|high(est)?|low(est)?|std|stdev|s\.?d|deviation|total|sum|count)\b",
    re.IGNORECASE,
)


def is_summary(corner: str) -> bool:
    return bool(_SUMMARY.search(corner))


def lost_its_date(cells: list[str], date_column: int, columns: list[int], near: list[list[str]]) -> bool:
    """Say whether a row continues the dated rows `near` it, which are given nearest first."""
    if DATE_HEADING.fullmatch(cell_at(cells, date_column)):
        return False
    # For each cell that tells: whether it is close to its neighbours, and whether it looks like a heading.
    close = []
    like_heading = []
    for column in columns:
        cell = cell_at(cells, column)
        others = [cell_at(row, column) for row in near]
        numbers = list(filter(is_number, others))
        if number(cell) is None:
            if numbers:
                return False
            if cell in others:
                # The long form repeats its labels in the rows below, as no heading does.
                like_heading.append(False)
        elif numbers and is_number(cell):
            close.append(_continues(cell, numbers))
            # Maturities, multipliers and codes are round where yields are not.
            like_heading.append(_is_round(cell) and not all(map(_is_round, numbers)))
    return 2 * sum(close) > len(close) and not all(like_heading)


def _continues(cell: str, neighbours: list[str]) -> bool:
    """Say whether the number is within a few ordinary steps of its nearest neighbour."""
    value, *values = (number(text) or 0.0 for text in (cell, *neighbours))
    step = max((abs(one - other) for one, other in pairwise(values)), default=0.0)
    return abs(value - values[0]) <= 5 * step + 0.1 * abs(values[0])


def _is_round(cell: str) -> bool:
    """Say whether the number would be whole months, if it were years."""
    months = 12 * snapped(number(cell) or 0.0, cell) if re.fullmatch(r"\d*[.,]?\d+", cell) else 0.5
    return abs(months - round(months)) < 1e-6
