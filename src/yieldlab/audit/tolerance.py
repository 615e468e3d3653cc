"""When two computations of a result agree. docs/explanation/rounding.md gives the rules.

Another processor rounds differently, so an optimiser stops at a slightly different point, and further away the flatter
the likelihood is. Gaps are therefore measured in standard errors wherever there is one.
"""

import math
from collections.abc import Iterable, Iterator, Mapping

from yieldlab.studies.montecarlo.replications import Row
from yieldlab.support.cells import Cell, Key, number_text

OF_MONTE_CARLO_ERROR = 0.5
OF_STANDARD_ERROR = 0.02
FLIPS = 2  # replications that may change sides in a count or a share
_RELATIVE, _RELATIVE_FOR_ERRORS, _ARITHMETIC, _LOGLIK, _ZERO = 0.01, 0.05, 1e-8, 0.01, 1e-9
_CRITERIA = ("loglik", "aic", "bic")
_SHARES = ("coverage", "reject", "share", "mean_df")  # means of whole numbers that rounding can move by one


def _within(old: float, new: float, absolute: float = 0.0, relative: float = _ARITHMETIC) -> bool:
    if not (math.isfinite(old) and math.isfinite(new)):
        return not (math.isfinite(old) or math.isfinite(new))
    return abs(old - new) <= max(absolute, relative * max(abs(old), abs(new)))


def _largest(*errors: float | None) -> float:
    return max((error for error in errors if error is not None and math.isfinite(error)), default=0.0)


def estimates_agree(old: float, new: float, old_error: float, new_error: float) -> bool:
    if error := _largest(old_error, new_error):
        return _within(old, new, OF_STANDARD_ERROR * error)
    return _within(old, new, _ZERO, _RELATIVE)


def _errors_agree(old: float, new: float, old_estimate: float, new_estimate: float) -> bool:
    # Along a ridge, or beside a bound where it comes and goes, a standard error only says "not told from zero".
    vague = [not error < abs(estimate) for error, estimate in ((old, old_estimate), (new, new_estimate))]
    return all(vague) or _within(old, new, 0.0, _RELATIVE_FOR_ERRORS)


def _cells_agree(old: Cell, new: Cell, olds: Mapping[Key, Cell], news: Mapping[Key, Cell], replications: int) -> bool:
    def beside(statistic: str) -> list[float]:
        key = (*old.key[:5], statistic)
        return [cells[key].value if key in cells else math.nan for cells in (olds, news)]

    if old.mc_se is not None or new.mc_se is not None or (old.statistic == "n" and old.parameter == "failed"):
        share = old.statistic.startswith(_SHARES)
        flips = FLIPS * (1 if old.statistic == "n" else 1 / max(replications, 1) if share else 0)
        return _within(old.value, new.value, max(OF_MONTE_CARLO_ERROR * _largest(old.mc_se, new.mc_se), flips * 1.01))
    if old.statistic in ("n", "df") or not old.model:
        return _within(old.value, new.value, _ZERO)
    if old.parameter in _CRITERIA:
        return _within(old.value, new.value, 2 * _LOGLIK if old.parameter != "loglik" else _LOGLIK)
    if old.statistic == "se":
        return _errors_agree(old.value, new.value, *beside("estimate"))
    if old.statistic == "pvalue":
        return _within(old.value, new.value, _RELATIVE)
    return estimates_agree(old.value, new.value, *(beside("se") if old.statistic == "estimate" else (0.0, 0.0)))


def _shown(cell: Cell) -> str:
    return f"{cell.value:.8g}" + (f" (mc_se {cell.mc_se:.3g})" if cell.mc_se else "")


def differing_cells(
    stored: Iterable[Cell], fresh: Iterable[Cell], sizes: Mapping[str, int], exactly: bool = False
) -> Iterator[str]:
    """A line for each cell that disagrees, or that only one side has. `sizes` gives the replications by source."""
    olds, news = {cell.key: cell for cell in stored}, {cell.key: cell for cell in fresh}
    for key in olds | news:
        old, new = olds.get(key), news.get(key)
        if old is None or new is None:
            agree = False
        elif exactly:
            agree = _within(old.value, new.value) and _within(_largest(old.mc_se), _largest(new.mc_se), _ZERO)
        else:
            agree = _cells_agree(old, new, olds, news, sizes.get(old.source, 0))
        if not agree:
            was, now = ("absent" if cell is None else _shown(cell) for cell in (old, new))
            yield f"{','.join(key)} is {was}, against {now}"


def differing_columns(stored: Row, fresh: Row) -> dict[str, str]:
    """Each column of one replication that disagrees, with a line about it."""

    def both(name: str) -> list[float]:
        return [float(row.get(name, math.nan)) for row in (stored, fresh)]

    found = {}
    if bool(stored["error"]) != bool(fresh["error"]):
        found["error"] = f"error is {stored['error']!r}, against {fresh['error']!r}"
    for name in (name for name in stored | fresh if name != "error"):
        old, new = both(name)
        if name.endswith(":se"):
            agree = _errors_agree(old, new, *both(name.removesuffix(":se")))
        elif name.endswith("pvalue"):
            agree = _within(old, new, _RELATIVE)
        else:
            agree = estimates_agree(old, new, *both(f"{name}:se"))
        if not agree:
            found[name] = f"{name} is {old:.8g}, against {new:.8g}"
    return found


def count_unequal(stored: Iterable[Cell], fresh: Iterable[Cell]) -> int:
    """Count the cells that cells.csv would show with other digits, or that only one side has."""

    def digits(cells: Iterable[Cell]) -> dict[Key, tuple[str, str]]:
        return {cell.key: (number_text(cell.value), number_text(cell.mc_se)) for cell in cells}

    olds = digits(stored)
    news = digits(fresh)
    return sum(olds.get(key) != news.get(key) for key in olds | news)


def rows_are_identical(stored: Row, fresh: Row) -> bool:
    """Whether two runs of a replication have the same bits. A file has NaN in the columns that a row lacks."""

    def numbers(row: Row) -> dict[str, float]:
        values = {name: float(value) for name, value in row.items() if name != "error"}
        return {name: value for name, value in values.items() if not math.isnan(value)}

    return bool(stored["error"]) == bool(fresh["error"]) and numbers(stored) == numbers(fresh)
