"""Month-end yields at every month of maturity, from whichever dates and maturities a panel has."""

from typing import NamedTuple

import numpy as np

from yieldlab.data.maturities import listed
from yieldlab.data.panel import YieldPanel
from yieldlab.support.arrays import Array
from yieldlab.support.errors import Doubt, InputError

# A maturity that is missing in more than this share of the months is left out, and otherwise those months are.
_MOST_MISSING = 0.1


class MonthlyGrid(NamedTuple):
    panel: YieldPanel  # the month ends, with all the maturities
    columns: Array  # whether the grid is made from each maturity
    rows: Array  # whether each month has all of those
    spline: Array  # from those maturities to 1, 2, … months
    notes: list[str]
    warnings: list[str]

    @property
    def yields(self) -> Array:
        return np.asarray(self.panel.yields[self.rows][:, self.columns] @ self.spline)


def spline_weights(months: Array) -> Array:
    """From yields at these `months` to those at 1, 2, … months: a natural cubic spline, straight before its start."""
    grid = np.arange(1, int(months[-1] + 0.5) + 1)
    if len(months) == len(grid) and np.allclose(months, grid):
        return np.eye(len(grid))
    from scipy.interpolate import CubicSpline

    spline, first = CubicSpline(months, np.eye(len(months)), bc_type="natural"), months[0]
    return np.asarray(spline(np.maximum(grid, first)) + np.minimum(grid - first, 0)[:, None] * spline(first, 1)).T


def monthly_grid(panel: YieldPanel, user: str) -> MonthlyGrid:
    """`user` names what needs it."""
    if panel.maturity_by_date is not None:
        raise InputError(f"{user} needs the same maturities on every date. Use a0_3, which does not.")
    notes: list[str] = []
    warnings: list[str] = []
    if panel.frequency != "monthly":
        if panel.step > 1 / 12 or panel.interval:
            raise InputError(f"{user} needs one-month returns, which these {panel.frequency} data lack. Use a0_3.")
        notes.append(f"Estimated on the last date of each month, and applied to all the {panel.frequency} dates.")
        panel = panel.select(frequency="monthly")
    seen, labels = np.isfinite(panel.yields), np.array(panel.labels)
    columns = seen[seen.any(axis=1)].sum(axis=0) >= max((1 - _MOST_MISSING) * seen.any(axis=1).sum(), 1)
    if columns.sum() < 2:
        raise InputError(
            f"{user} needs a curve: several maturities that are quoted in {1 - _MOST_MISSING:.0%} of the months. "
            "Add maturities, or choose a window in which they are."
        )
    if not columns.all():
        text = (
            f"Missing in over {_MOST_MISSING:.0%} of the months, and so left out of the estimation: "
            f"{listed(labels[~columns].tolist())}. To use them, choose a window in which they are quoted."
        )
        warnings.append(Doubt("maturities_left_out", text))
    rows = np.asarray(seen[:, columns].all(axis=1))
    if not rows.all():
        notes.append(f"{(~rows).sum()} months lack a yield and were passed over in the estimation.")
    months = 12 * panel.maturities[columns]
    spline = spline_weights(months)
    if not np.isin(np.arange(1, spline.shape[1] + 1), months.round(6)).all():
        below = f", continued in a straight line below {labels[columns][0]}" if months[0] > 1.01 else ""
        notes.append(
            f"Yields at 1 to {spline.shape[1]} months are a natural cubic spline through "
            f"{listed(labels[columns].tolist())}{below}."
        )
    return MonthlyGrid(panel, columns, rows, spline, notes, warnings)
