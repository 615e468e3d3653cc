"""Reading one rate that holds from each date until the next, such as a policy rate that serves as a lower bound."""

import warnings
from pathlib import Path
from typing import NamedTuple

import numpy as np

from yieldlab.data.reader.layout.columns import grids_of
from yieldlab.data.reader.layout.records import one_row_a_date
from yieldlab.data.reader.meaning.conventions import units_named
from yieldlab.data.reader.sources.grid import Grid
from yieldlab.data.reader.spellings import publishers
from yieldlab.data.reader.spellings.date_columns import parse_periods
from yieldlab.data.reader.spellings.dates import is_spelt_date, readings
from yieldlab.data.reader.spellings.numbers import is_number, number
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError, YieldlabWarning

_EXAMPLE = "Write a date and a rate on each line, such as 2014-06-11,-0.1%"
_HEAD_IT = "Head the column 'percent' or 'decimal'"
_SCALES = {"percent": 100.0, "basis_points": 10_000.0, "decimal": 1.0}


class _Line(NamedTuple):
    row: int
    date: str
    rate: str


def read_steps(path: Path) -> tuple[Array, Array]:
    """Return the first day of each step, and its rate in decimals. A month or a year counts from its first day."""
    sheets = [(grid, _dated_lines(grid)) for grid in map(one_row_a_date, grids_of(path))]
    if not any(lines for _, lines in sheets):
        raise InputError(f"{path.name} holds no rates by date. {_EXAMPLE}.")
    grid, lines = max(sheets, key=lambda sheet: len(sheet[1]))
    _refuse_other_lines(grid, lines)
    above = [cell for index in range(lines[0].row) for cell in grid.texts(index)]
    lines = [line for line in lines if is_number(line.rate)]
    if not lines:
        raise InputError(f"{path.name}: every rate is missing. {_EXAMPLE}.")
    days, _ = parse_periods([line.date for line in lines], lambda at, text: grid.error(lines[at].row, 0, text))
    rates = np.array([number(line.rate) for line in lines], float)
    marked = np.array(["%" in line.rate for line in lines])
    unit = _stated_unit(above) or _evident_unit(rates[~marked], grid.name)
    return days, rates / np.where(marked, 100.0, _SCALES[unit])


def _dated_lines(grid: Grid) -> list[_Line]:
    """Return the lines that hold a date, perhaps in several spellings, and then one number or none."""
    lines = []
    for index in range(grid.length):
        date, *rest = list(filter(None, grid.texts(index))) or [""]
        rest = [cell for cell in rest if not is_spelt_date(cell)] or [""]
        if readings(date) and len(rest) == 1 and number(rest[0]) is not None:
            lines.append(_Line(index, date, rest[0]))
    return lines


def _refuse_other_lines(grid: Grid, lines: list[_Line]) -> None:
    """Refuse a line that starts with a digit but is no step. Headings and notes may stay."""
    read = {line.row for line in lines}
    for index in range(grid.length):
        cells = list(filter(None, grid.texts(index)))
        if index in read or not cells:
            continue
        among_steps = lines[0].row < index < lines[-1].row
        if cells[0][0].isdigit() or is_spelt_date(cells[0]) or (among_steps and any(map(is_number, cells))):
            raise grid.error(index, 0, f"{','.join(cells)[:60]!r} is not a date and a rate. {_EXAMPLE}.")


def _stated_unit(above: list[str]) -> str:
    """Return the unit that the headings name, or that the file's publisher uses."""
    named = units_named("\n".join(above))
    if len(named) == 1:
        return named.pop()
    codes = [found[0] for found in map(publishers.by_code, above) if found]
    from_fred = "observation_date" in above
    return "percent" if from_fred or any(known.unit == "percent" for known in codes) else ""


def _evident_unit(rates: Array, name: str) -> str:
    """Tell decimals from per cent. No bound has been 3% from zero, and no policy rate near one is 10%."""
    if not len(rates) or np.abs(rates).max() <= 0.03:
        if rates.any() and np.allclose(rates, rates.round(2), rtol=0, atol=1e-12):
            text = f"The rates in {name} were read as decimals, so that 0.01 is 1%. {_HEAD_IT} to confirm."
            warnings.warn(YieldlabWarning(Doubt("unit_doubtful", text)), stacklevel=4)
        return "decimal"
    moved = np.abs(rates[rates != 0])
    mixed = np.mean(moved < 0.01) >= 0.2
    if mixed or (rates.min() >= -0.03 and rates.max() < 0.1):
        raise InputError(f"The rates in {name} may be in per cent or decimals. {_HEAD_IT}, and keep to that unit.")
    return "percent"
