"""The last line of defence for every use of a fit: a number that cannot be true is withheld."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from yieldlab.estimators.result import Result
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt
from yieldlab.uses.common.arguments import critical
from yieldlab.uses.common.evaluation import has_errors

if TYPE_CHECKING:
    from yieldlab.uses.common.outcome import Outcome

# A standard error may be half the range of the yields and this much more, since a calm sample can have a wild future.
_SPARE_ERROR = 0.04
# A rate may be further from zero than any of the yields by their range and this much more.
_SPARE_RATE = 0.25


class _Interval(NamedTuple):
    """The columns of one interval."""

    estimate: str
    lower: str
    upper: str
    std_error: str


def withhold_the_absurd(outcome: "Outcome", fit: Result) -> None:
    """Put NaN for each impossible rate and interval in the outcome's table, and add one warning that says why."""
    table = outcome.table
    rates = outcome.use.rates(table)
    is_rate = outcome.use.is_rate(outcome)
    spread = float(np.nanmax(fit.panel.yields) - np.nanmin(fit.panel.yields))
    farthest = float(np.nanmax(np.abs(fit.panel.yields))) + spread + _SPARE_RATE
    widest = 2 * critical(getattr(outcome.use, "level", 0.9)) * (spread / 2 + _SPARE_ERROR)

    known, columns, why = outcome.use.impossible(outcome)
    _blank(table, known, columns)
    impossible = np.zeros(len(table), bool)
    for column in rates:
        wrong = (table[column].abs() > farthest).to_numpy() & is_rate
        _blank(table, wrong, [column])
        impossible |= wrong
    unknown = np.zeros(len(table), bool)
    wide = np.zeros(len(table), bool)
    for interval in _intervals(table, outcome.use.estimate):
        width = (table[interval.upper] - table[interval.lower]).to_numpy()
        has_estimate = table[interval.estimate].notna().to_numpy()
        too_wide = (width > widest) & is_rate & (interval.estimate in rates)
        unknown |= has_estimate & ~np.isfinite(width)
        wide |= has_estimate & too_wide
        _blank(table, ~has_estimate | ~np.isfinite(width) | too_wide, list(interval[1:]))
    if reasons := _reasons(fit, impossible, wide, unknown & ~wide, (known, why)):
        outcome.warnings.append(Doubt("withheld", f"{' '.join(reasons)} {_remedy(fit, bool(impossible.any()))}"))


def _intervals(table: pd.DataFrame, estimate: str) -> list[_Interval]:
    found = [_Interval(estimate, "lower", "upper", "std_error")]
    found += [_Interval(str(name), f"{name}_lower", f"{name}_upper", f"{name}_se") for name in table]
    return [interval for interval in found if all(column in table for column in interval[:3])]


def _blank(table: pd.DataFrame, rows: Array, columns: list[str]) -> None:
    if rows.any():
        table.loc[rows, [column for column in columns if column in table]] = np.nan


def _reasons(fit: Result, impossible: Array, wide: Array, unknown: Array, own: tuple[Array, str]) -> list[str]:
    """A sentence for each kind of row that was touched."""

    def rows(chosen: Array) -> str:
        return "In every row" if chosen.all() else f"In {chosen.sum():,} of {len(chosen):,} rows"

    span = f"{np.nanmin(fit.panel.yields):z.1%} to {np.nanmax(fit.panel.yields):z.1%}"
    why = "it is not finite" if has_errors(fit) else "the fit lacks standard errors"
    sentences = [
        (own[0], f"a rate is withheld, because {own[1]}."),
        (impossible, f"a rate is withheld, because it lies far outside the yields' own range of {span}."),
        (wide, f"an interval is withheld, because it is far wider than the yields' own range of {span}."),
        (unknown, f"an interval is withheld, because {why}."),
    ]
    return [f"{rows(chosen)} {text}" for chosen, text in sentences if chosen.any()]


def _remedy(fit: Result, has_impossible_rates: bool) -> str:
    smaller = " or fewer factors" if getattr(fit.model, "factors", 1) > 1 else ""
    nearer = ", or ask for a shorter horizon or maturity" if has_impossible_rates else ""
    return f"These data say too little about the model's dynamics. Fit a longer sample{smaller}{nearer}."
