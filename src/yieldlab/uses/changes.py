"""The change in a yield or a forward rate between two dates, split into expectations and term premium."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
import pandas as pd

from yieldlab.data import sampling
from yieldlab.data.panel import YieldPanel
from yieldlab.data.terms import Terms
from yieldlab.display.style import COLORS, legend, panels
from yieldlab.estimators.result import Result
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError
from yieldlab.uses.common.arguments import cautions, terms_of
from yieldlab.uses.common.drawing import interval_label, reference_line
from yieldlab.uses.common.evaluation import Evaluation, allowances, quadratic, with_estimation_error
from yieldlab.uses.common.options import Level, Option, Reported
from yieldlab.uses.common.outcome import Outcome
from yieldlab.uses.common.persistence import correction
from yieldlab.uses.common.use import Row, Use
from yieldlab.uses.premia import check_priced, decompose, with_bands

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NUDGE = 1e-6
_IN_DIGEST = ["observed", "fitted", "expected_rate", "premium", "premium_lower", "premium_upper"]


class Changes(Use):
    """Split a change in yields into expectations and term premia."""

    name = "changes"

    first: Annotated[Any, Option("The earlier date; by default a year before the later.", "DATE")] = None
    second: Annotated[Any, Option("The later date; by default the last.", "DATE")] = None
    maturities: Reported = None
    level: Level = 0.9

    def compute(self, fit: Result) -> Outcome:
        panel = fit.panel
        model = fit.curve
        check_priced(fit)
        terms = terms_of(self.maturities, panel)
        rows = _rows(panel, self.first, self.second)
        evaluated = Evaluation(fit)
        tilt = correction(fit)
        _, of_estimates, notes = with_estimation_error(fit, partial(_change, terms, rows, tilt))
        sd = np.sqrt(of_estimates + _variance_from_factors(evaluated, terms, rows, tilt))
        columns = with_bands(_change(terms, rows, None, evaluated), sd, self.level)
        observed = np.diff(terms.combine(terms.pick(panel, panel.yields[rows])), axis=0)[0]
        columns |= {"observed": observed, "residual": observed - columns["fitted"]}
        table = pd.DataFrame(columns, pd.Index(terms.labels, name="maturity"))

        sources = allowances(fit, "the filtered factors on both dates")
        notes.insert(0, f"{100 * self.level:g}% bands for each change allow for {sources}, if the model is true.")
        warnings = cautions(fit, terms)
        for series in fit.parts()[1].supplements.values():
            warnings += series.doubts_about_bands()
        first, second = (str(day)[:10] for day in panel.dates[rows])
        title = f"Changes from {first} to {second} by {model.name}, basis points"
        return Outcome(title, table, notes, warnings, {"first": first, "second": second})

    def rates(self, table: pd.DataFrame) -> list[str]:
        return ["fitted", "expected_rate", "premium"]

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        return 1e4 * outcome.table[_IN_DIGEST]

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        for maturity, row in outcome.table.iterrows():
            yield Row(f"yield_{maturity}", row)

    def draw(self, outcome: Outcome) -> "Figure":
        table = 1e4 * outcome.table
        places = np.arange(len(table))
        figure, (axis,) = panels(height=2.6)
        parts = (("expected_rate", "Expected short rate", -0.18), ("premium", "Term premium", 0.18))
        for (name, label, shift), color in zip(parts, COLORS, strict=False):
            axis.bar(places + shift, table[name], width=0.34, color=color, alpha=0.7, label=label)
            axis.vlines(places + shift, table[f"{name}_lower"], table[f"{name}_upper"], color="black", linewidth=0.7)
        axis.plot(places, table["fitted"], "D", color="black", label="Fitted yield")
        axis.plot([], [], "|", color="black", markersize=9, label=interval_label(self.level))
        axis.set_xticks(places, table.index)
        axis.set_ylabel("Basis points")
        axis.set_title(f"Change from {outcome.details['first']} to {outcome.details['second']}", loc="left")
        reference_line(axis)
        legend(figure, axis)
        return figure


def _rows(panel: YieldPanel, first: object, second: object) -> Array:
    """The rows of the two dates. A year or a month stands for its last date, and a day for the last up to it."""
    days = panel.dates.astype("M8[D]")
    later = len(days) - 1 if second is None else _row(days, second, "second date", panel.step)
    if first is None:
        first = (
            (days[later].astype("M8[M]") - 12 * sampling.MONTH)
            if panel.step > 1 / 13
            else days[later] - 365 * sampling.DAY
        )
    earlier = _row(days, first, "first date", panel.step)
    if earlier >= later:
        raise InputError(f"The first date, {days[earlier]}, must come before the second, {days[later]}.")
    return np.array([earlier, later])


def _row(days: Array, when: object, what: str, step: float) -> int:
    begins, ends = sampling.span(when, what)
    row = int(np.searchsorted(days, ends, side="right")) - 1
    if row < 0 or begins > days[-1] + round(365 * step) * sampling.DAY:
        raise InputError(f"The {what}, {when}, is outside the data, which run from {days[0]} to {days[-1]}.")
    return row


def _change(terms: Terms, rows: Array, tilt: Array | None, at: Evaluation) -> Array:
    """The change in the expected rate and in the premium: (2, M)."""
    return np.diff(_split_on(at, rows, at.filtered.mean[rows], terms, tilt), axis=1)[:, 0]


def _split_on(at: Evaluation, rows: Array, states: Array, terms: Terms, tilt: Array | None) -> Array:
    return decompose(at.fit.curve.dated(at.panel.dates[rows]), at.params, states, terms, tilt)


def _variance_from_factors(at: Evaluation, terms: Terms, rows: Array, tilt: Array | None) -> Array:
    """The variance (2, M) that the errors of the filtered factors on both dates pass on to the change."""
    states = at.filtered.mean[rows]
    centre = _split_on(at, rows, states, terms, tilt)
    moved = [_split_on(at, rows, states + step, terms, tilt) for step in _NUDGE * np.eye(states.shape[1])]
    slopes = (np.stack(moved, axis=-1) - centre[..., None]) / _NUDGE  # (2, dates, M, K)
    return quadratic(np.concatenate([-slopes[:, 0], slopes[:, 1]], axis=-1), joint_covariance(at, *rows))


def joint_covariance(at: Evaluation, first: int, second: int) -> Array:
    """The covariance (2K, 2K) of the filtered factors' errors on two dates.

    Noise that persists makes nearby dates err alike. So the errors in the factors and in each yield's noise are
    followed from the first date to the second through a Kalman filter of the yields, linearised at the filtered
    factors. Other series are left out of that.
    """
    panel = at.panel
    K = at.model.factors
    cov = at.filtered.cov
    slopes = at.model.slopes(at.params, at.filtered.mean, panel.maturities)
    seen = np.isfinite(panel.yields)
    # The error in an observed yield's noise offsets that in its fitted value.
    start = np.vstack([np.eye(K), -slopes[first] * seen[first, :, None]])
    own = start @ cov[first] @ start.T + np.diag(np.append(np.zeros(K), at.spreads**2 * ~seen[first]))
    cross = start @ cov[first]
    for row in range(first + 1, second + 1):
        move, shocks = _step_with_noise(at, row)
        own = move @ own @ move.T + shocks
        loadings = np.hstack([slopes[row], np.eye(len(at.spreads))])[seen[row]]
        kept = (
            np.eye(len(own)) - own @ loadings.T @ np.linalg.pinv(loadings @ own @ loadings.T, hermitian=True) @ loadings
        )
        own = kept @ own @ kept.T
        cross = kept @ move @ cross
    return np.block([[cov[first], cross[:K].T], [cross[:K], cov[second]]])


def _step_with_noise(at: Evaluation, row: int) -> tuple[Array, Array]:
    """The transition matrix and the shocks' variance of the factors and the noise, from the date before to this one."""
    from scipy.linalg import block_diag

    years = at.panel.gaps[row] * at.panel.step
    factors = at.transition(years)
    variance = factors.variance + np.tensordot(at.filtered.mean[row - 1], factors.variance_slope, 1)
    share = float(at.measurement.noise.persistence(at.values, np.array(years)))
    move = block_diag(factors.transition, share * np.eye(len(at.spreads)))
    return move, block_diag(variance, np.diag((1 - share**2) * at.spreads**2))
