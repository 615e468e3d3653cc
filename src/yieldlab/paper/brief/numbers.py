"""What a briefing shows of one market. Rates are in per cent, and changes and misses in basis points."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from yieldlab.api import Fit
from yieldlab.data.terms import parse_terms
from yieldlab.paper.brief import cautions
from yieldlab.support.errors import InputError
from yieldlab.uses.premia import check_priced

TERMS = ["2y", "5y", "10y", "5y5y"]
LEVEL = 0.9
BANDED = [f"{part}{end}" for part in ("expected_rate", "premium") for end in ("", "_lower", "_upper")]
_COLUMNS = ["observed", "fitted", *BANDED]
# The months ahead at which the path of the short rate is given.
_PATH = (0, 3, 6, 9, 12, 18, 24, 30, 36, 48, 60, 72, 84, 96, 108, 120)
_HOPELESS = 150  # basis points, by which the model may miss a yield on the latest date or as a rule
# Each span of a change: its days, and by how many the nearest date may miss them.
_SPANS = {"month": (30, 18), "year": (365, 46)}


class Change(NamedTuple):
    """The change in each term from the date `since` to the latest."""

    since: pd.Timestamp
    table: pd.DataFrame


@dataclass(frozen=True)
class Market:
    """One market's part of a briefing. NaN is a number that is withheld, or a yield that was not observed."""

    name: str
    date: pd.Timestamp
    history: pd.DataFrame  # by term and date
    changes: dict[str, Change]  # by span; one is absent if the data have no date for it
    path: pd.DataFrame  # by years ahead
    curve: pd.DataFrame  # by fitted maturity
    cautions: list[str]
    method: list[str]

    @property
    def today(self) -> pd.DataFrame:
        """The split of each term on the latest date."""
        return self.history.xs(self.date, level="date")


def market_of(name: str, fit: Fit) -> Market:
    """Compute all that is shown of a fit."""
    if fit.panel.interval is not None:
        raise InputError("These yields are simulated, and their dates are only labels. Brief real ones.")
    check_priced(fit)
    curve = _curve(fit)
    _refuse_a_hopeless_fit(curve)
    ahead = [f"{months}m1m" if months else "1m" for months in _PATH]
    premia = fit.term_premia([*TERMS, *ahead], level=LEVEL)
    split = 100 * premia.table[_COLUMNS]
    date = split.index.get_level_values("date").max()
    history = split.loc[TERMS]
    path = _path(split.xs(date, level="date").loc[parse_terms(ahead).labels])
    changes = {span: change for span in _SPANS if (change := _change(fit, span))}
    shown = [history, path, *(change.table for change in changes.values())]
    withheld = any(table.drop(columns="observed", errors="ignore").isna().any(axis=None) for table in shown)
    doubts = cautions.for_a_reader(fit, premia.warnings, withheld)
    doubts += cautions.of_misses([history.xs(date, level="date") * 100, *(one.table for one in changes.values())])
    return Market(name, date, history, changes, path, curve, doubts, cautions.method(fit))


def _refuse_a_hopeless_fit(curve: pd.DataFrame) -> None:
    """A split of yields that are far from the market's is not worth forwarding, with any caution."""
    misses = curve[["miss", "usual_miss"]].abs().max(axis=1)
    if misses.max() > _HOPELESS:
        raise InputError(
            f"The model misses the {misses.idxmax()} yield by {misses.max():.0f} basis points, so its split says "
            "nothing of the market. Check the yields, and estimate again on six maturities or more."
        )


def _path(months_ahead: pd.DataFrame) -> pd.DataFrame:
    """The short rate expected in each of the `_PATH`'s months, beside the forward rate for that month."""
    path = months_ahead[[*BANDED[:3], "fitted"]].rename(columns={"fitted": "forward"})
    return path.set_axis(pd.Index(np.array(_PATH) / 12, name="years"))


def _change(fit: Fit, span: str) -> Change | None:
    """The change since the date that is nearest to a month or a year before the last."""
    days, slack = _SPANS[span]
    dates = fit.panel.dates.astype("M8[D]")
    misses = np.abs((dates[-1] - dates[:-1]).astype(int) - days)
    if misses.min() > slack:
        return None
    since = dates[misses.argmin()]
    outcome = fit.changes(str(since), str(dates[-1]), TERMS, level=LEVEL)
    return Change(pd.Timestamp(since), 1e4 * outcome.table.loc[TERMS, _COLUMNS])


def _curve(fit: Fit) -> pd.DataFrame:
    """The latest yields beside the model's, and the root mean square of the misses over all dates."""
    columns = {
        "years": fit.panel.maturities,
        "observed": 100 * fit.panel.yields[-1],
        "fitted": 100 * fit.fitted.iloc[-1].to_numpy(),
        "miss": 1e4 * fit.residuals.iloc[-1].to_numpy(),
        "usual_miss": 1e4 * np.sqrt((fit.residuals**2).mean().to_numpy()),
    }
    return pd.DataFrame(columns, pd.Index(fit.panel.labels, name="maturity"))
