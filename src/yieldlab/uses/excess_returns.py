"""The return that a fit expects from each bond over a holding period, in excess of the safe one.

For a bond of n years that is held for h, with log returns a year:

    expected = (n y(n)[t] − (n − h) E y(n − h)[t + h]) / h − y(h)[t].
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated

import numpy as np
import pandas as pd

from yieldlab.data.maturities import label, listed, to_years_list
from yieldlab.data.panel import Maturities, YieldPanel
from yieldlab.data.terms import Terms, parse_terms
from yieldlab.display.style import COLORS, GREY, dated, legend, panels
from yieldlab.estimators.result import Result
from yieldlab.models.expectations import expected_states
from yieldlab.support.arrays import Array
from yieldlab.support.errors import InputError
from yieldlab.uses.common.arguments import Horizon, cautions, critical
from yieldlab.uses.common.drawing import BAND, a_few, interval_label, reference_line
from yieldlab.uses.common.evaluation import Evaluation, allowances, quadratic, with_estimation_error
from yieldlab.uses.common.options import Level, Option
from yieldlab.uses.common.outcome import Outcome, long_table
from yieldlab.uses.common.returns import Holding
from yieldlab.uses.common.use import Row, Use
from yieldlab.uses.premia import check_priced

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NUDGE = 1e-6  # of a factor


class ExcessReturns(Use):
    """Give the excess returns that a fit expects, by date."""

    name = "excess_returns"
    estimate = "expected"

    maturities: Annotated[
        Maturities | None, Option("The bonds' maturities, such as 2y,10y; by default those fitted.", "LIST", "--at")
    ] = None
    holding: Annotated[Horizon, Option("How long each bond is held.", "SPAN")] = "1y"
    level: Level = 0.9

    def compute(self, fit: Result) -> Outcome:
        panel = fit.panel
        evaluated = Evaluation(fit)
        check_priced(fit)
        holding = Holding.of(self.holding, panel)
        bonds = _bonds(self.maturities, holding, panel)

        def at_its_factors(at: Evaluation) -> Array:
            return _expected(at, at.filtered.mean, bonds.years, holding.years)

        expected, of_estimates, notes = with_estimation_error(fit, at_its_factors)
        nudged = evaluated.filtered.mean + _NUDGE * np.eye(evaluated.model.factors)[:, None]
        slopes = [(_expected(evaluated, states, bonds.years, holding.years) - expected) / _NUDGE for states in nudged]
        sd = np.sqrt(of_estimates + quadratic(np.stack(slopes, axis=-1), evaluated.filtered.cov))
        margin = critical(self.level) * sd
        columns = {"expected": expected, "std_error": sd, "lower": expected - margin, "upper": expected + margin}
        table = long_table(panel.dates, "maturity", bonds.labels, **columns, realised=_realised(panel, bonds, holding))

        sources = allowances(fit, "the filtered factors")
        notes = [
            f"Log returns a year from each date, less the {holding.label} yield. A realised return needs the bond's "
            "observed yield at both ends.",
            f"{100 * self.level:g}% bands for the expectation allow for {sources}, if the model is true.",
            *notes,
        ]
        title = f"Excess returns over {holding.label} expected by {fit.model.name}, per cent"
        return Outcome(title, table, notes, cautions(fit, bonds))

    def rates(self, table: pd.DataFrame) -> list[str]:
        return ["expected"]

    def digest(self, outcome: Outcome) -> pd.DataFrame:
        """On average, and on the last date."""
        by_maturity = (100 * outcome.table).groupby("maturity", sort=False)
        return pd.concat({"average": by_maturity.mean(), str(outcome.panel.dates[-1]): by_maturity.last(skipna=False)})

    def cells(self, outcome: Outcome) -> Iterator[Row]:
        """On the last date, with bands, and on average."""
        for maturity, own in outcome.table.groupby("maturity", sort=False):
            over_time = {"mean_expected": own.expected.mean(), "sd_expected": own.expected.std()}
            yield Row(f"yield_{maturity}", {**own.iloc[-1].drop("realised"), **over_time})

    def draw(self, outcome: Outcome) -> "Figure":
        labels = a_few(outcome.table.index.get_level_values("maturity"), 4)
        figure, axes = panels(len(labels), 2, height=2.0 if len(labels) > 2 else 2.4, sharex=True)
        for axis, name in zip(axes, labels, strict=True):
            own = 100 * outcome.table.loc[name]
            if own.realised.notna().any():
                axis.plot(own.index, own.realised, color=GREY, linewidth=0.6, label="Realised")
            axis.plot(own.index, own.expected, color=COLORS[0], linewidth=0.8, label="Expected")
            band = interval_label(self.level)
            axis.fill_between(own.index, own.lower, own.upper, color=COLORS[0], label=band, **BAND)
            reference_line(axis)
            dated(axis, f"{name} bond")
        for axis in axes[::2]:
            axis.set_ylabel("Per cent a year")
        legend(figure, max(axes, key=lambda axis: len(axis.lines)))
        return figure


def _bonds(maturities: Maturities | None, holding: Holding, panel: YieldPanel) -> Terms:
    """The maturities that were asked for, or else the fitted ones that outlast the holding period."""
    years = panel.maturities.tolist() if maturities is None else to_years_list(maturities)
    lasting = [one for one in years if one > holding.years + 1e-6]
    if not lasting or (maturities is not None and len(lasting) < len(years)):
        raise InputError(
            f"A bond must outlast the holding period of {holding.label}, and these are "
            f"{listed([label(one) for one in years]) or 'none'}. Ask for longer bonds or a shorter holding period."
        )
    return parse_terms(lasting)


def _expected(at: Evaluation, states: Array, years: Array, held: float) -> Array:
    """The equation above, from the factors (T, K) on each date, as (T, bonds)."""
    model = at.model
    move = model.transition(at.params, held)
    mean = next(expected_states(model, at.params, states, held, 1))
    cov = move.transition @ at.filtered.cov @ move.transition.T + move.variance
    cov = cov + np.tensordot(states, move.variance_slope, 1)
    bought = model.yields(at.params, states, years)
    sold = model.expected_yields(at.params, mean, cov, years - held)
    return _excess(bought, sold, model.yields(at.params, states, np.array([held])), years, held)


def _realised(panel: YieldPanel, bonds: Terms, holding: Holding) -> Array:
    """From the observed yields, and NaN where one of the three is missing."""

    def observed(years: Array) -> Array:
        return bonds._replace(years=years).pick(panel, panel.yields)

    sold = holding.at_the_end(observed(bonds.years - holding.years), panel)
    return _excess(observed(bonds.years), sold, observed(np.array([holding.years])), bonds.years, holding.years)


def _excess(bought: Array, sold: Array, safe: Array, years: Array, held: float) -> Array:
    """The excess return a year of bonds that are bought and sold at these yields."""
    return np.asarray((years * bought - (years - held) * sold) / held - safe)
