"""A saved fit brought up to the latest day of newer yields."""

from typing import Any

import numpy as np
import pandas as pd

from yieldlab.api import Fit
from yieldlab.data.maturities import listed
from yieldlab.data.panel import YieldPanel
from yieldlab.support.errors import Doubt, InputError, code_of

# Two sources of one market's yields differ by less than this, by the most days that lie between their dates.
_SAME_MARKET = {7: 0.005, 45: 0.015}


def carried(fit: Fit, newer: YieldPanel, **series: Any) -> Fit:
    """Apply the fit to the last date of each month of `newer`, and to its latest day.

    The fit's own yields supply the months before, so `newer` may hold only the last few days.
    """
    own = fit.panel
    shared = [label for label in own.labels if label in newer.labels]
    if len(shared) < min(2, len(own.labels)):
        raise InputError(f"The fit is of {listed(own.labels)}, but the newer yields hold {listed(newer.labels)}.")
    start = str(own.dates[0])[:7] if newer.dates[0] < own.dates[0] else None
    newer = newer.select(shared, start=start)
    old = _frame(own)
    new = _frame(newer).dropna(thresh=min(2, len(shared)))
    _check_same_market(old[shared], new)
    for first, last in own.excluded:
        new = new.drop(new.loc[first:last].index)
    if new.empty:
        raise InputError(f"The newer yields have no date with two of {listed(shared)}. Check the file.")
    both = pd.concat([old[old.index < new.index[0]], new])
    monthly = both[~both.index.to_period("M").duplicated(keep="last")]
    panel = YieldPanel(
        monthly.index.to_numpy().astype("M8[D]"),
        own.maturities,
        monthly[list(own.labels)].to_numpy(),
        notes=newer.notes,
        restricted=own.restricted or newer.restricted,
        warnings=(*(text for text in newer.warnings if code_of(text) != "starts_late"), *_lacking(own, shared)),
        excluded=(*own.excluded, *newer.excluded),
    )
    return fit.apply(panel, **series)


def _frame(panel: YieldPanel) -> pd.DataFrame:
    return pd.DataFrame(panel.yields, pd.DatetimeIndex(panel.dates.astype("M8[s]")), list(panel.labels))


def _lacking(own: YieldPanel, shared: list[str]) -> list[Doubt]:
    absent = [label for label in own.labels if label not in shared]
    text = f"The newer data lack {listed(absent)}, so the split rests on the other yields."
    return [Doubt("maturities_missing", text)] if absent else []


def _check_same_market(old: pd.DataFrame, new: pd.DataFrame) -> None:
    """Refuse newer yields that are far from the fit's own on the dates where the two meet."""
    for days, most in _SAME_MARKET.items():
        nearest = new.reindex(old.index, method="nearest", tolerance=pd.Timedelta(days=days))
        gaps = (nearest - old).abs().to_numpy()
        if not np.isfinite(gaps).any():
            continue
        if (gap := np.nanmedian(gaps)) > most:
            raise InputError(
                f"The newer yields differ from the fit's own by {100 * gap:.1f} percentage points where their dates "
                "meet, so they seem to be of another market. To show them beside it, name them before the fit."
            )
        return
